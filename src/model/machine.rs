//! Machines: states, timeouts and reactions.

use std::sync::Arc;

use super::{EventId, Expr, Interface, Statement, Type, Value, Variable};
use crate::base::{Name, Span, Window, define_id};

define_id! {
    /// A state of one machine.
    StateId => State
}

/// A machine with a value for each parameter. Other arguments make another machine.
#[derive(Debug)]
pub(crate) struct Machine {
    pub name: Name,
    pub doc: Option<String>,
    pub arguments: Vec<Argument>,
    pub interface: Arc<Interface>,
    pub variables: Vec<Variable>,
    pub invariants: Vec<Expr>,
    pub states: Vec<State>,
    pub initial: StateId,
    /// `otherwise forbid`: an input that no line takes is outside the contract.
    pub forbids_others: bool,
    pub partitions: Vec<Partition>,
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub name: Name,
    pub ty: Type,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub name: Name,
    /// Sorted by input, and as written within one input.
    pub reactions: Vec<Reaction>,
    pub timeouts: Vec<Timeout>,
}

impl State {
    pub(crate) fn new(name: Name, mut reactions: Vec<Reaction>, timeouts: Vec<Timeout>) -> Self {
        reactions.sort_by_key(|reaction| reaction.input);
        Self { name, reactions, timeouts }
    }

    /// The positions in `reactions` of the lines for one input.
    pub(crate) fn reactions_to(&self, input: EventId) -> std::ops::Range<usize> {
        let start = self.reactions.partition_point(|reaction| reaction.input < input);
        start..start + self.reactions[start..].iter().take_while(|r| r.input == input).count()
    }
}

/// An `on` line.
#[derive(Clone, Debug)]
pub(crate) struct Reaction {
    pub input: EventId,
    pub guard: Option<Expr>,
    pub window: Window,
    /// `None` is `stay`.
    pub target: Option<StateId>,
    pub body: Vec<Statement>,
    pub span: Span,
}

/// An `after` line.
#[derive(Clone, Debug)]
pub(crate) struct Timeout {
    pub delay: Expr,
    pub guard: Option<Expr>,
    pub target: StateId,
    pub body: Vec<Statement>,
    pub span: Span,
}

/// Categories for the fields of one input.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub input: EventId,
    pub categories: Vec<Category>,
    /// Conditions over `Slot::Choice`.
    pub excluded: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Category {
    pub name: Name,
    pub choices: Vec<(Name, Expr)>,
}
