//! What a model did on one edge of a search.

use crate::base::{Time, meter};
use crate::semantics::model::{EventId, LineId, StateId, Value, heap_bytes};
use crate::semantics::sim::{AtomId, Halt, Recording, Site, Tracer};

/// A machine choosing among its `on` lines for `input`, or with none among its `after` lines.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub atom: AtomId,
    pub state: StateId,
    pub input: Option<(EventId, Vec<Value>)>,
    pub variables: Vec<Value>,
    pub elapsed: Time,
}

/// What one side did on an edge.
#[derive(Default)]
pub(crate) struct Run {
    pub recording: Recording,
    pub halt: Option<Halt>,
    /// Kept only if the search is asked to.
    pub choices: Vec<Choice>,
    keeps_choices: bool,
    pub entered: Vec<(AtomId, StateId)>,
    /// The atoms whose clock from before the edge had a say.
    pub(super) consulted: Vec<AtomId>,
    /// Every message at a port, if the search is asked to keep them: where, and how many of
    /// `values` are its.
    messages: Option<Vec<(Site, usize)>>,
    values: Vec<Value>,
}

impl Run {
    pub(crate) fn with_choices() -> Self {
        Self { keeps_choices: true, ..Self::default() }
    }

    pub(crate) fn with_messages() -> Self {
        Self { messages: Some(Vec::new()), ..Self::default() }
    }

    pub(crate) fn messages(&self) -> impl Iterator<Item = (Site, &[Value])> {
        let mut values = self.values.as_slice();
        let messages = self.messages.iter().flatten();
        messages.map(move |&(site, count)| (site, values.split_off(..count).unwrap_or_default()))
    }

    fn add_choice(&mut self, choice: Choice) {
        meter::spend(60 + 10 * choice.variables.len());
        meter::require_room_to_push(&self.choices, heap_bytes(&choice.variables));
        self.choices.push(choice);
    }

    pub(super) fn clear(&mut self) {
        self.messages.iter_mut().for_each(Vec::clear);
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
            messages.push((site, values.len()));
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
        meter::spend(self.entered.len().min(1_000) + self.consulted.len() / 4);
        if !self.entered.iter().take(1_000).any(|entry| entry.0 == atom)
            && !self.consulted.contains(&atom)
        {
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
