//! Properties: timed rules over a trace, and figures to collect.

use super::{Direction, Event, Expr, StateId, Statement, TraceView, Type, VarId, Variable};
use crate::base::{Name, Span, Window};

#[derive(Debug)]
pub(crate) struct Property {
    pub name: Name,
    pub doc: Option<String>,
    /// With no keys, the whole trace is one key.
    pub view: TraceView,
    pub events: Vec<Observed>,
    pub variables: Vec<Variable>,
    pub measures: Vec<Measure>,
    pub probes: Vec<Probe>,
    pub lines: Vec<(Claim, Span)>,
}

/// An event that a flow or a property can name.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    /// A system's inner event is called `part.port`.
    pub event: Event,
    /// `None` for one declared with `event`.
    pub direction: Option<Direction>,
    /// Whether an event of the other direction has the same name.
    pub needs_direction: bool,
}

/// `EVENT [as NAME] [if GUARD]`
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// A position in `Property::events`.
    pub event: usize,
    pub guard: Option<Expr>,
}

/// One line of a property. A guard may read the fields of the patterns written before its own.
#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Expect { trigger: Pattern, response: Pattern, within: Window },
    Forbid { trigger: Pattern, forbidden: Pattern, within: Window, until: Option<Pattern> },
    RequireEarlier { trigger: Pattern, earlier: Pattern, within: Window },
    Never(Pattern),
    Sequence(Vec<Pattern>),
    On(Pattern, Vec<Statement>),
    Always(Expr),
    Finally(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub name: Name,
    pub ty: Type,
    pub sample: Sample,
}

#[derive(Clone, Debug)]
pub(crate) enum Sample {
    Between(Pattern, Pattern),
    Value(Expr, Pattern),
}

/// What `always` and `finally` read beside variables. `parts` leads down through `System::parts`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Probe {
    Variable { parts: Vec<usize>, variable: VarId },
    InState { parts: Vec<usize>, state: StateId },
    Statistic { measure: usize, statistic: Statistic },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statistic {
    Count,
    Mean,
    Variance,
    Min,
    Max,
}
