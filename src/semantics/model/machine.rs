//! Machines: states, timeouts and reactions.

use std::cmp::Ordering;
use std::ops::Bound;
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
    /// Of two lines that hold together the first wins, as in most programs. Only a mutant is like
    /// that.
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
        let for_input =
            self.reactions[start..].iter().take_while(|reaction| reaction.input == input);
        start..start + for_input.count()
    }
}

/// A line of one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LineId {
    /// An `on` line, by its index in [`State::reactions`].
    Reaction { state: StateId, index: u32 },
    /// An `after` line, by its index in [`State::timeouts`].
    Timeout { state: StateId, index: u32 },
}

impl LineId {
    pub(crate) fn state(self) -> StateId {
        match self {
            Self::Reaction { state, .. } | Self::Timeout { state, .. } => state,
        }
    }

    pub(crate) fn is_timeout(self) -> bool {
        matches!(self, Self::Timeout { .. })
    }
}

/// The order of [`Machine::lines`]: by state, and within a state the reactions first.
impl Ord for LineId {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |line: Self| match line {
            Self::Reaction { state, index } => (state, false, index),
            Self::Timeout { state, index } => (state, true, index),
        };
        key(*self).cmp(&key(*other))
    }
}

impl PartialOrd for LineId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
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

/// Two lines are equal if they say the same, wherever they stand in the source.
impl PartialEq for Line<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
            && self.input == other.input
            && self.guard == other.guard
            && self.target == other.target
            && self.body == other.body
    }
}

impl Machine {
    pub(crate) fn line(&self, id: LineId) -> Line<'_> {
        match id {
            LineId::Reaction { state, index } => {
                let reaction = &self.states[state].reactions[index as usize];
                Line {
                    id,
                    input: Some(reaction.input),
                    guard: reaction.guard.as_deref(),
                    target: reaction.target,
                    body: &reaction.body,
                    span: reaction.span,
                }
            }
            LineId::Timeout { state, index } => {
                let timeout = &self.states[state].timeouts[index as usize];
                Line {
                    id,
                    input: None,
                    guard: timeout.guard.as_ref(),
                    target: Some(timeout.target),
                    body: &timeout.body,
                    span: timeout.span,
                }
            }
        }
    }

    /// The line, if it is an `on` line.
    pub(crate) fn reaction(&self, id: LineId) -> Option<&Reaction> {
        let LineId::Reaction { state, index } = id else { return None };
        Some(&self.states[state].reactions[index as usize])
    }

    /// The line, if it is an `after` line.
    pub(crate) fn timeout(&self, id: LineId) -> Option<&Timeout> {
        let LineId::Timeout { state, index } = id else { return None };
        Some(&self.states[state].timeouts[index as usize])
    }

    /// The place of a line in [`Self::lines_of`] its state.
    pub(crate) fn rank(&self, id: LineId) -> usize {
        match id {
            LineId::Reaction { index, .. } => index as usize,
            LineId::Timeout { state, index } => self.states[state].reactions.len() + index as usize,
        }
    }

    /// The reactions of a state, and then its timeouts.
    pub(crate) fn lines_of(&self, state: StateId) -> impl Iterator<Item = Line<'_>> {
        let State { reactions, timeouts, .. } = &self.states[state];
        let reactions =
            (0..reactions.len() as u32).map(move |index| LineId::Reaction { state, index });
        let timeouts =
            (0..timeouts.len() as u32).map(move |index| LineId::Timeout { state, index });
        reactions.chain(timeouts).map(|id| self.line(id))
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
        let reactions = self.states.iter().flat_map(|state| &state.reactions);
        let ends = reactions.flat_map(|Reaction { window, .. }| match window.end {
            Bound::Included(end) | Bound::Excluded(end) => [window.start, end],
            Bound::Unbounded => [window.start, Time::ZERO],
        });

        let timeouts = self.states.iter().flat_map(|state| &state.timeouts);
        let delays = timeouts.map(|timeout| timeout.fixed_delay().unwrap_or(Time::SECOND));

        ends.chain(delays).filter(|&time| time > Time::ZERO)
    }

    /// Whether the two have the same lines and types, in the same order, whatever their names.
    pub(crate) fn is_written_like(&self, other: &Self) -> bool {
        if self.structure() != other.structure() {
            return false;
        }

        // Types count too, since a narrower one makes an error of what the other allows.
        let ours = self.declared_types();
        let theirs = other.declared_types();
        ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(ours, theirs)| ours.has_the_values_of(theirs))
    }

    fn structure(&self) -> Structure<'_> {
        let reactions = self.states.iter().flat_map(|state| &state.reactions);
        let timeouts = self.states.iter().flat_map(|state| &state.timeouts);
        Structure {
            initial: self.initial,
            forbids_others: self.forbids_others,
            takes_first: self.takes_first,
            invariants: &self.invariants,
            lines: self.lines().collect(),
            windows: reactions.map(|reaction| reaction.window).collect(),
            delays: timeouts.map(|timeout| &timeout.delay).collect(),
            initial_values: self.variables.iter().map(|variable| &variable.initial).collect(),
        }
    }

    /// The types of its variables, and then those of the fields of its events.
    fn declared_types(&self) -> Vec<&Type> {
        let events = self.interface.inputs.iter().chain(&self.interface.outputs);
        let fields = events.flat_map(|event| &event.fields).map(|field| &field.ty);
        self.variables.iter().map(|variable| &variable.ty).chain(fields).collect()
    }

    /// Whether time can matter: it has a window, or a timeout other than `after 0`.
    pub(crate) fn is_timed(&self) -> bool {
        let waits = |timeout: &Timeout| timeout.fixed_delay() != Some(Time::ZERO);
        self.states.iter().any(|state| !state.edges.is_empty() || state.timeouts.iter().any(waits))
    }
}

/// Everything but the types that decides what a machine does. It has no names and no places.
#[derive(PartialEq)]
struct Structure<'m> {
    initial: StateId,
    forbids_others: bool,
    takes_first: bool,
    invariants: &'m [Expr],
    lines: Vec<Line<'m>>,
    windows: Vec<Window>,
    delays: Vec<&'m Expr>,
    initial_values: Vec<&'m Value>,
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
