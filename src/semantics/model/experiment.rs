//! Experiments and `verify` lines: what a spec asks to have run or proved.

use super::{EventId, Expr, Form};
use crate::base::{Name, Span, Time};

#[derive(Debug)]
pub(crate) struct Experiment {
    pub name: Name,
    /// Machines, systems, processes or graphs.
    pub models: Vec<Form>,
    /// Each model as written, with its arguments.
    pub names: Vec<String>,
    pub stimuli: Vec<Stimulus>,
    pub until: Option<Time>,
    pub replications: u64,
    /// Flows and properties.
    pub watchers: Vec<Form>,
}

#[derive(Clone, Debug)]
pub(crate) struct Stimulus {
    /// For each model, its input and the field values.
    pub messages: Vec<(EventId, Vec<Expr>)>,
    pub timing: Timing,
}

#[derive(Clone, Debug)]
pub(crate) enum Timing {
    Every(Expr),
    At(Vec<Time>),
}

/// A `verify` line.
#[derive(Debug)]
pub(crate) struct Verification {
    pub subject: FormReference,
    pub relation: Relation,
    pub objects: Vec<FormReference>,
}

/// A form, and the place in a `verify` line that names it.
#[derive(Debug)]
pub(crate) struct FormReference {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Satisfies,
    Violates,
    Equals,
}

impl Relation {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Satisfies => "satisfies",
            Self::Violates => "violates",
            Self::Equals => "equals",
        }
    }
}
