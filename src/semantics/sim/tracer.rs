//! Watching a run.

use super::{AtomId, Network, Simulator, Site};
use crate::base::{Span, Time, meter};
use crate::semantics::model::{EventId, LineId, Message, StateId, Statement, Value, heap_bytes};

/// Is told what happens in a run, in order. A method that is not overridden costs nothing.
pub(crate) trait Tracer {
    /// An output of the whole model.
    fn output(&mut self, _time: Time, _event: EventId, _values: &[Value]) {}

    /// A message is at a port: one of the model's own, or one inside it.
    fn passed(&mut self, _time: Time, _site: Site, _values: &[Value]) {}

    /// The timeouts of an instant are about to fire.
    fn began(&mut self, _time: Time) {}

    /// The oldest message that a part has emitted is about to be delivered.
    fn delivering(&mut self) {}

    /// A statement has run. `_values` is the value that it assigned, or the fields that it emitted.
    fn ran(&mut self, _atom: AtomId, _statement: &Statement, _values: &[Value]) {}

    /// The model has settled after its start, after the timeouts of an instant, or after an input.
    fn settled(&mut self, _simulator: &Simulator<'_>) {}

    /// A line is about to run its body.
    fn fired(&mut self, _atom: AtomId, _line: LineId) {}

    /// No line took an input.
    fn ignored(&mut self, _atom: AtomId, _state: StateId, _input: EventId) {}

    /// An atom is about to choose a line for `input`, with these variables and field values.
    fn choosing(
        &mut self,
        _atom: AtomId,
        _state_and_time: (StateId, Time),
        _input: EventId,
        _variables: &[Value],
        _fields: &[Value],
    ) {
    }

    /// An atom has entered a state, so its clock starts again.
    fn entered(&mut self, _atom: AtomId, _state: StateId, _variables: &[Value]) {}
}

impl Tracer for () {}

/// The methods of a tracer that forwards to two others.
macro_rules! pass_on {
    () => {
        pass_on!(output(time: Time, event: EventId, values: &[Value]));
        pass_on!(passed(time: Time, site: Site, values: &[Value]));
        pass_on!(began(time: Time));
        pass_on!(delivering());
        pass_on!(ran(atom: AtomId, statement: &Statement, values: &[Value]));
        pass_on!(settled(simulator: &Simulator<'_>));
        pass_on!(fired(atom: AtomId, line: LineId));
        pass_on!(ignored(atom: AtomId, state: StateId, input: EventId));
        pass_on!(choosing(atom: AtomId, at: (StateId, Time), input: EventId, variables: &[Value], fields: &[Value]));
        pass_on!(entered(atom: AtomId, state: StateId, variables: &[Value]));
    };
    ($name:ident($($argument:ident: $type:ty),*)) => {
        #[inline]
        fn $name(&mut self, $($argument: $type),*) {
            self.0.$name($($argument),*);
            self.1.$name($($argument),*);
        }
    };
}

impl<A: Tracer, B: Tracer> Tracer for (A, B) {
    pass_on!();
}

/// Keeps the outputs and the lines that led to them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    pub outputs: Vec<(Time, Message)>,
    pub fired: Vec<(AtomId, LineId)>,
    pub ignored: Vec<(AtomId, StateId, EventId)>,
}

impl Recording {
    pub(crate) fn clear(&mut self) {
        self.outputs.clear();
        self.fired.clear();
        self.ignored.clear();
    }

    /// The line that answers an input, or else the state that ignores it. If there was no input, it is
    /// the last timeout.
    pub(crate) fn cause(&self, network: &Network, had_input: bool) -> Option<Span> {
        let line = if had_input { self.fired.first() } else { self.fired.last() };
        if let Some(&(atom, line)) = line {
            return Some(network.atoms[atom].machine.line(line).span);
        }

        let &(atom, state, _) = self.ignored.first()?;
        Some(network.atoms[atom].machine.states[state].name.span)
    }

    /// The outputs without their times.
    pub(crate) fn messages(&self) -> Vec<Message> {
        meter::spend(40 * self.outputs.len());
        self.outputs.iter().map(|(_, message)| message.clone()).collect()
    }
}

impl Tracer for Recording {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        meter::spend(20 + 15 * values.len());
        meter::require_room_to_push(&self.outputs, heap_bytes(values));
        self.outputs.push((time, Message { event, values: values.to_vec() }));
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        meter::require_room_to_push(&self.fired, 0);
        self.fired.push((atom, line));
    }

    fn ignored(&mut self, atom: AtomId, state: StateId, input: EventId) {
        meter::require_room_to_push(&self.ignored, 0);
        self.ignored.push((atom, state, input));
    }
}
