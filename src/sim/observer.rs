//! Watching a run.

use super::Network;
use crate::base::{Span, Time};
use crate::model::{Direction, EventId, LineId, Message, StateId, Value};

/// Is told what happens, in order. Whatever is not overridden costs nothing.
pub(crate) trait Observer {
    /// An output of the whole model.
    fn output(&mut self, _time: Time, _event: EventId, _values: &[Value]) {}

    /// An atom is handed an input or emits an output.
    fn port(
        &mut self,
        _time: Time,
        _atom: usize,
        _direction: Direction,
        _event: EventId,
        _values: &[Value],
    ) {
    }

    /// A message passes a port of an inner system.
    fn boundary(
        &mut self,
        _time: Time,
        _boundary: usize,
        _direction: Direction,
        _event: EventId,
        _values: &[Value],
    ) {
    }

    fn fired(&mut self, _atom: usize, _line: LineId) {}

    /// No line took an input.
    fn ignored(&mut self, _atom: usize, _state: StateId, _input: EventId) {}

    /// An atom is about to choose a line for `input`, with these variables and field values.
    fn choosing(
        &mut self,
        _atom: usize,
        _state_and_time: (StateId, Time),
        _input: EventId,
        _variables: &[Value],
        _fields: &[Value],
    ) {
    }

    /// An atom has entered a state, so its clock starts again.
    fn entered(&mut self, _atom: usize, _state: StateId, _variables: &[Value]) {}
}

impl Observer for () {}

/// Keeps the outputs and the lines that led to them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    pub outputs: Vec<(Time, Message)>,
    pub fired: Vec<(usize, LineId)>,
    pub ignored: Vec<(usize, StateId, EventId)>,
}

impl Recording {
    pub(crate) fn clear(&mut self) {
        self.outputs.clear();
        self.fired.clear();
        self.ignored.clear();
    }

    /// The line that answers an input, or else the state that ignores it. With no input, the last
    /// timeout.
    pub(crate) fn cause(&self, network: &Network, had_input: bool) -> Option<Span> {
        let line = if had_input { self.fired.first() } else { self.fired.last() };
        let state = || {
            self.ignored
                .first()
                .map(|&(atom, state, _)| network.atoms[atom].machine.states[state].name.span)
        };
        line.map(|&(atom, line)| network.atoms[atom].machine.line(line).span).or_else(state)
    }

    pub(crate) fn messages(&self) -> Vec<Message> {
        self.outputs.iter().map(|(_, message)| message.clone()).collect()
    }
}

impl Observer for Recording {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        self.outputs.push((time, Message { event, values: values.to_vec() }));
    }

    fn fired(&mut self, atom: usize, line: LineId) {
        self.fired.push((atom, line));
    }

    fn ignored(&mut self, atom: usize, state: StateId, input: EventId) {
        self.ignored.push((atom, state, input));
    }
}
