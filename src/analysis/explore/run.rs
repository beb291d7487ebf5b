//! Records what a model did on one edge of a search, as the simulator's tracer.

use crate::base::{Time, meter};
use crate::semantics::model::{EventId, LineId, StateId, Value, heap_bytes};
use crate::semantics::sim::{AtomId, Halt, Recording, Site, Tracer};

/// How many entries of a run are searched to see whether an atom's clock has been reset.
const ENTRIES_SEARCHED: usize = 1_000;

/// A moment at which a machine chose a line, with all that the choice could depend on.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub atom: AtomId,
    pub state: StateId,
    /// The input for which it chose an `on` line. `None` if it chose an `after` line, on entering
    /// the state.
    pub input: Option<(EventId, Vec<Value>)>,
    pub variables: Vec<Value>,
    /// How long it had been in the state.
    pub elapsed: Time,
}

/// A message at a port. Its values are the next `value_count` of `Run::values`.
struct MessageHeader {
    site: Site,
    value_count: usize,
}

/// What one side did on an edge.
#[derive(Default)]
pub(crate) struct Run {
    /// The lines that fired. It has the outputs too, unless the run keeps all messages.
    pub recording: Recording,
    /// Why the run stopped before the model had settled, if it did.
    pub halt: Option<Halt>,
    /// Empty unless the run was made [`with_choices`](Self::with_choices).
    pub choices: Vec<Choice>,
    keeps_choices: bool,
    /// Each state that was entered, in order. Entering one resets the atom's clock.
    pub entered: Vec<(AtomId, StateId)>,
    /// The atoms whose clocks, with their values from before the edge, may have decided a choice.
    pub(super) consulted: Vec<AtomId>,
    /// Every message at a port, if the run was made [`with_messages`](Self::with_messages).
    messages: Option<Vec<MessageHeader>>,
    /// The values of those messages, one after the other.
    values: Vec<Value>,
}

impl Run {
    pub(crate) fn with_choices() -> Self {
        Self { keeps_choices: true, ..Self::default() }
    }

    pub(crate) fn with_messages() -> Self {
        Self { messages: Some(Vec::new()), ..Self::default() }
    }

    /// Every message at a port, in the order in which they passed.
    pub(crate) fn messages(&self) -> impl Iterator<Item = (Site, &[Value])> {
        let mut remaining = self.values.as_slice();
        let headers = self.messages.as_deref().unwrap_or_default();
        headers.iter().map(move |header| {
            let (values, later) = remaining.split_at(header.value_count);
            remaining = later;
            (header.site, values)
        })
    }

    pub(super) fn has_entered(&self, atom: AtomId) -> bool {
        self.entered.iter().any(|&(entering, _)| entering == atom)
    }

    fn add_choice(&mut self, choice: Choice) {
        meter::spend(60 + 10 * choice.variables.len());
        meter::require_room_to_push(&self.choices, heap_bytes(&choice.variables));
        self.choices.push(choice);
    }

    /// Makes it ready for the next edge, and keeps its buffers.
    pub(super) fn clear(&mut self) {
        if let Some(messages) = &mut self.messages {
            messages.clear();
        }
        self.values.clear();
        self.recording.clear();
        self.halt = None;
        self.choices.clear();
        self.entered.clear();
        self.consulted.clear();
    }
}

impl Tracer for Run {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        if self.messages.is_none() {
            self.recording.output(time, event, values);
        }
    }

    fn passed(&mut self, _: Time, site: Site, values: &[Value]) {
        if let Some(messages) = &mut self.messages {
            meter::spend(10 + 8 * values.len());
            meter::require_room_to_push(messages, heap_bytes(values));
            messages.push(MessageHeader { site, value_count: values.len() });
            self.values.extend_from_slice(values);
        }
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        self.recording.fired(atom, line);
    }

    fn ignored(&mut self, atom: AtomId, state: StateId, input: EventId) {
        self.recording.ignored(atom, state, input);
    }

    fn choosing(
        &mut self,
        atom: AtomId,
        (state, elapsed): (StateId, Time),
        input: EventId,
        variables: &[Value],
        fields: &[Value],
    ) {
        let searched = &self.entered[..self.entered.len().min(ENTRIES_SEARCHED)];
        meter::spend(searched.len() + self.consulted.len() / 4);

        // Once an atom has entered a state on this edge, its clock is 0 whatever it was before. To
        // overlook such an entry is safe: the zone is then only split more finely than it need be.
        let is_reset = searched.iter().any(|&(entering, _)| entering == atom);
        if !is_reset && !self.consulted.contains(&atom) {
            self.consulted.push(atom);
        }

        if self.keeps_choices {
            self.add_choice(Choice {
                atom,
                state,
                input: Some((input, fields.to_vec())),
                variables: variables.to_vec(),
                elapsed,
            });
        }
    }

    fn entered(&mut self, atom: AtomId, state: StateId, variables: &[Value]) {
        meter::require_room_to_push(&self.entered, 0);
        self.entered.push((atom, state));
        if self.keeps_choices {
            self.add_choice(Choice {
                atom,
                state,
                input: None,
                variables: variables.to_vec(),
                elapsed: Time::ZERO,
            });
        }
    }
}
