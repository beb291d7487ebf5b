//! The records that a history is made of: steps, their effects, and messages at ports.

use crate::base::{Span, Time};
use crate::semantics::model::{EventId, LineId, StateId, Value, VarId};
use crate::semantics::sim::{AtomId, Site};

/// A line that fires, an input that a part ignores, or an input from outside.
#[derive(Clone, Debug)]
pub(super) struct Step {
    /// Steps are numbered from 0 in the order in which they happen.
    pub id: u64,
    pub time: Time,
    /// `None` for an input from outside.
    pub place: Option<Place>,
    /// `None` for an input that is ignored or comes from outside.
    pub line: Option<LineId>,
    /// `None` for a timeout, and for an input from outside, which is an effect of its step.
    pub input: Option<Input>,
    /// The step that entered the state, or `None` if the atom has been there since the start.
    pub entered: Option<u64>,
    /// The atom's variables before the step. Empty if no line fired.
    pub before: Box<[Stored]>,
    pub effects: Vec<Effect>,
}

impl Step {
    pub(super) fn atom(&self) -> Option<AtomId> {
        self.place.map(|place| place.atom)
    }

    /// The message that the step received.
    pub(super) fn message(&self) -> Option<EffectId> {
        self.input.as_ref().map(|input| input.message)
    }

    /// The step that triggered this one: the sender of its input, or the start of its timeout.
    pub(super) fn parent(&self) -> Option<u64> {
        self.message().map(|message| message.step).or(self.entered)
    }

    pub(super) fn emits(&self) -> bool {
        self.effects.iter().any(|effect| matches!(effect.change, Change::Emit(_)))
    }

    pub(super) fn effect_ids(&self) -> impl Iterator<Item = EffectId> + use<> {
        let step = self.id;
        (0..self.effects.len() as u32).map(move |index| EffectId { step, index })
    }
}

/// The atom that took a step, and the state that it was in before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub atom: AtomId,
    pub state: StateId,
}

/// A message as an atom received it.
#[derive(Clone, Debug)]
pub(super) struct Input {
    pub event: EventId,
    pub values: Box<[Value]>,
    /// The effect that sent it.
    pub message: EffectId,
}

/// The value of a variable, and where it came from.
#[derive(Clone, Debug)]
pub(super) struct Stored {
    pub value: Value,
    /// `None` if the variable has never been written.
    pub writer: Option<EffectId>,
}

/// A message that a step sends, or a write to a variable.
#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub change: Change,
    /// The fields of the message, or the one value that is written.
    pub values: Box<[Value]>,
    /// The span of its statement. An input from outside has none.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Write(VarId),
    /// An output of the step's atom, or an input of the model if the step has no atom.
    Emit(EventId),
}

/// Names one effect of one step. A message is known by the effect that sent it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EffectId {
    pub step: u64,
    /// The position among the step's effects.
    pub index: u32,
}

/// A message at a port. One message passes several ports between its sender and its receivers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    /// Its line in the trace that `sim --all` writes.
    pub number: u64,
    pub time: Time,
    pub site: Site,
    pub message: EffectId,
}
