//! What `verify` says about one claim.

use crate::analysis::explore::Script;
use crate::base::{Span, Verdict};
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::Violation;
use crate::semantics::model::Relation;
use crate::semantics::sim::Network;

/// One claim of a `verify` line, settled.
pub(crate) struct Answer {
    pub subject: String,
    pub relation: Relation,
    pub object: String,
    pub span: Span,
    /// Proved is a pass, and refuted a failure.
    pub verdict: Verdict,
    pub reason: String,
    pub notes: Vec<String>,
    /// How many nodes were explored, for a claim about a flow or a property.
    pub situations: Option<usize>,
    /// A run that fails, or on which the two differ.
    pub witness: Option<(Network, Script)>,
    /// What the monitor reports for that run.
    pub violation: Option<Violation>,
    pub cause: Option<Explanation>,
}

/// What has been established about the subject and the object, whatever was claimed of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    /// No run fails, or the two are the same.
    Conforms,
    /// Some run fails, or the two differ.
    Deviates,
}

impl Answer {
    pub(crate) fn claim(&self) -> String {
        format!("{} {} {}", self.subject, self.relation.keyword(), self.object)
    }

    pub(crate) fn verdict_name(&self) -> &'static str {
        match self.verdict {
            Verdict::Pass => "proved",
            Verdict::Unresolved => "undecided",
            Verdict::Fail => "refuted",
        }
    }

    /// Proves the claim if `fact` is what it says, and refutes it otherwise.
    pub(super) fn conclude(&mut self, fact: Fact, reason: String) {
        let claimed =
            if self.relation == Relation::Violates { Fact::Deviates } else { Fact::Conforms };

        self.verdict = if fact == claimed { Verdict::Pass } else { Verdict::Fail };
        self.reason = reason;
    }
}
