//! How much of what a flow allows was seen in the traces.

use crate::base::Span;
use crate::semantics::lower::flow::{CoverageKind, GoalAlternative};

/// The coverage of one kind of goal.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub kind: CoverageKind,
    /// For paths, the number of events up to which they are told apart.
    pub length: Option<usize>,
    /// The number of goals.
    pub total: usize,
    pub missing: Vec<Missing>,
    /// The share that must be seen.
    pub required: Option<f64>,
}

impl Coverage {
    pub(crate) fn seen(&self) -> usize {
        self.total - self.missing.len()
    }

    /// Whether less than the required share was seen.
    pub(crate) fn falls_short(&self) -> bool {
        /// Far below one goal, but enough to absorb the rounding in a share like 0.7.
        const MARGIN: f64 = 1e-6;

        self.required.is_some_and(|share| (self.seen() as f64) + MARGIN < share * self.total as f64)
    }
}

/// Something that the spec allows and no object was seen to do.
#[derive(Clone, Debug)]
pub(crate) struct Missing {
    pub text: String,
    pub span: Option<Span>,
    pub alternative: Option<GoalAlternative>,
    /// Whether an object with two derivations did it in one of them.
    pub is_disputed: bool,
}
