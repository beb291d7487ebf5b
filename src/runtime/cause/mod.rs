//! Why a run broke a rule: the chain of steps that led to the violation, and the parts to suspect.
//!
//! An explanation is made in four stages.
//!
//! 1. A [`History`] traces the run, and records each `step` with what triggered it.
//! 2. `evidence` restates the violation in terms of that history: which message is wrong, and how.
//! 3. `explain` tries the rules of `state`, `value`, `timing` and `routing` in a fixed order. They
//!    walk the history with `lineage` and `dead_end`, and the model's connections with `wiring`.
//! 4. `narration` puts the chosen steps into words.
//!
//! The rules are heuristics that see one run. They have no part in any verdict.

mod dead_end;
mod evidence;
mod explain;
mod history;
mod lineage;
mod narration;
mod routing;
mod state;
mod step;
mod timing;
mod value;
mod wiring;

pub(crate) use history::History;

use crate::base::{Span, Time};

/// The likely cause of one violation.
#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    /// The kind of fault, such as "late event".
    pub kind: &'static str,
    pub summary: String,
    /// The steps that led to the violation, oldest first.
    pub chain: Vec<Hop>,
    /// The parts that may be at fault, the likeliest first.
    pub suspects: Vec<Suspect>,
}

/// One row of a chain: a step in words.
#[derive(Clone, Debug)]
pub(crate) struct Hop {
    /// `None` for a row that stands for steps that are left out.
    pub time: Option<Time>,
    /// Empty for an input from outside.
    pub part: String,
    pub text: String,
    pub span: Option<Span>,
}

/// A part that may be at fault, with the place in the spec to look at.
#[derive(Clone, Debug)]
pub(crate) struct Suspect {
    pub part: String,
    pub span: Option<Span>,
    /// A phrase whose subject is the part, such as "takes 3s".
    pub reason: String,
}
