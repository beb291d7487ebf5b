//! Machines: states, timeouts and reactions.

use std::sync::Arc;

use super::{EventId, Expr, Interface, Statement, StatementKind, Type, Value, Variable};
use crate::base::{Name, Span, Time, Window, define_id};

define_id! {
    /// A state of one machine.
    StateId => State
}

/// A machine with a value for each parameter. Other arguments make another machine.
#[derive(Clone, Debug)]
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
    /// Where its parameters are used.
    pub parameter_uses: Vec<Span>,
    /// Of two lines that hold together the first wins, as in most programs. Only a mutant is like that.
    pub takes_first: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub name: Name,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub name: Name,
    /// Sorted by input, and as written within one input.
    pub reactions: Vec<Reaction>,
    pub timeouts: Vec<Timeout>,
    /// The times in this state, ascending, at which a window has just opened or closed.
    pub edges: Vec<Time>,
}

impl State {
    pub(crate) fn new(name: Name, mut reactions: Vec<Reaction>, timeouts: Vec<Timeout>) -> Self {
        reactions.sort_by_key(|reaction| reaction.input);
        let mut edges: Vec<Time> =
            reactions.iter().flat_map(|reaction| reaction.window.edges()).collect();
        edges.sort_unstable();
        edges.dedup();
        Self { name, reactions, timeouts, edges }
    }

    /// The positions in `reactions` of the lines for one input.
    pub(crate) fn reactions_to(&self, input: EventId) -> std::ops::Range<usize> {
        let start = self.reactions.partition_point(|reaction| reaction.input < input);
        start..start + self.reactions[start..].iter().take_while(|r| r.input == input).count()
    }
}

/// An `on` or `after` line of one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LineId {
    pub state: StateId,
    /// Counts the state's reactions, and then its timeouts.
    pub position: u32,
}

/// What the two kinds of line have in common.
#[derive(Clone, Copy)]
pub(crate) struct Line<'m> {
    pub id: LineId,
    /// `None` for a timeout.
    pub input: Option<EventId>,
    pub guard: Option<&'m Expr>,
    pub target: Option<StateId>,
    pub body: &'m [Statement],
    pub span: Span,
}

impl Machine {
    pub(crate) fn line(&self, id: LineId) -> Line<'_> {
        let (state, position) = (&self.states[id.state], id.position as usize);
        match state.reactions.get(position) {
            Some(Reaction { input, guard, target, body, span, .. }) => Line {
                id,
                input: Some(*input),
                guard: guard.as_deref(),
                target: *target,
                body,
                span: *span,
            },
            None => {
                let Timeout { guard, target, body, span, .. } =
                    &state.timeouts[position - state.reactions.len()];
                Line {
                    id,
                    input: None,
                    guard: guard.as_ref(),
                    target: Some(*target),
                    body,
                    span: *span,
                }
            }
        }
    }

    /// The line, if it is an `after` line.
    pub(crate) fn timeout(&self, id: LineId) -> Option<&Timeout> {
        let state = &self.states[id.state];
        state.timeouts.get((id.position as usize).checked_sub(state.reactions.len())?)
    }

    pub(crate) fn lines_of(&self, state: StateId) -> impl Iterator<Item = Line<'_>> {
        let count = self.states[state].reactions.len() + self.states[state].timeouts.len();
        (0..count as u32).map(move |position| self.line(LineId { state, position }))
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.state_ids().flat_map(|state| self.lines_of(state))
    }

    pub(crate) fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// Its guards, the conditions of its `if` statements, and its invariants.
    pub(crate) fn decisions(&self) -> impl Iterator<Item = &Expr> {
        let statements = self.lines().flat_map(|line| line.body).flat_map(Statement::flattened);
        let branches = statements.filter_map(|statement| {
            let StatementKind::If { condition, .. } = &statement.kind else { return None };
            Some(&**condition)
        });
        self.lines().filter_map(|line| line.guard).chain(branches).chain(&self.invariants)
    }

    /// The ends of its windows and its constant delays, above 0. A delay that varies counts as a second.
    pub(crate) fn time_constants(&self) -> impl Iterator<Item = Time> {
        let ends = self.states.iter().flat_map(|state| &state.reactions).flat_map(
            |Reaction { window, .. }| match window.end {
                std::ops::Bound::Included(end) | std::ops::Bound::Excluded(end) => {
                    [window.start, end]
                }
                std::ops::Bound::Unbounded => [window.start, Time::ZERO],
            },
        );
        let delays = self
            .states
            .iter()
            .flat_map(|state| &state.timeouts)
            .map(|timeout| timeout.fixed_delay().unwrap_or(Time::SECOND));
        ends.chain(delays).filter(|&time| time > Time::ZERO)
    }

    /// Whether the two have the same lines and types, in the same order, whatever their names.
    pub(crate) fn is_written_like(&self, other: &Self) -> bool {
        fn parts(machine: &Machine) -> impl PartialEq {
            let lines: Vec<_> = machine
                .lines()
                .map(|line| (line.id, line.input, line.guard, line.target, line.body))
                .collect();
            let windows: Vec<_> = machine
                .states
                .iter()
                .flat_map(|state| &state.reactions)
                .map(|line| line.window)
                .collect();
            let delays: Vec<_> = machine
                .states
                .iter()
                .flat_map(|state| &state.timeouts)
                .map(|line| &line.delay)
                .collect();
            let values: Vec<_> =
                machine.variables.iter().map(|variable| &variable.initial).collect();
            let rules = (machine.forbids_others, machine.takes_first, &machine.invariants);
            (machine.initial, rules, lines, windows, delays, values)
        }
        // A narrower type makes an error of what the other allows.
        fn types(machine: &Machine) -> Vec<&Type> {
            let events = machine.interface.inputs.iter().chain(&machine.interface.outputs);
            let fields = events.flat_map(|event| &event.fields).map(|field| &field.ty);
            machine.variables.iter().map(|variable| &variable.ty).chain(fields).collect()
        }
        let (ours, theirs) = (types(self), types(other));
        parts(self) == parts(other)
            && ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(a, b)| a.has_the_values_of(b))
    }

    /// Whether time can matter: it has a window, or a timeout other than `after 0`.
    pub(crate) fn is_timed(&self) -> bool {
        let waits = |timeout: &Timeout| timeout.fixed_delay() != Some(Time::ZERO);
        self.states.iter().any(|state| !state.edges.is_empty() || state.timeouts.iter().any(waits))
    }
}

/// An `on` line.
#[derive(Clone, Debug)]
pub(crate) struct Reaction {
    pub input: EventId,
    pub guard: Option<Box<Expr>>,
    pub window: Window,
    /// `None` is `stay`.
    pub target: Option<StateId>,
    /// Most are one `emit`, and a learned machine has very many.
    pub body: smallvec::SmallVec<[Statement; 1]>,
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

impl Timeout {
    pub(crate) fn fixed_delay(&self) -> Option<Time> {
        let Value::Time(delay) = self.delay.constant()? else { return None };
        Some(*delay)
    }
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
    pub choices: Vec<(Name, Expr)>,
}
