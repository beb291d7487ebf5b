//! The `assay-audit` document.

use serde::Serialize;

use super::VERSION;
use crate::analysis::suite::audit::Audit;
use crate::base::Verdict;

/// What `assay audit` found.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Document<'a> {
    #[cfg_attr(test, schemars(extend("const" = "assay-audit")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    /// `complete`, `incomplete` or `undecided`.
    pub verdict: &'static str,
    extra_states: u16,
    message: &'a str,
    /// How the implementation that slips through differs, or what is left open.
    details: &'a [String],
    /// Inputs that show that implementation to be wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    inputs: Option<&'a [String]>,
    /// For an untimed model, all its transitions. The first is from the start.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    implementation: Vec<Transition<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Transition<'a> {
    state: &'a str,
    input: &'a str,
    /// With commas between. `(another answer)` stands for anything but the spec's.
    outputs: &'a str,
    target: &'a str,
}

impl<'a> Document<'a> {
    pub(crate) fn new(audit: &'a Audit, extra_states: u16) -> Self {
        let verdict = match audit.verdict {
            Verdict::Pass => "complete",
            Verdict::Unresolved => "undecided",
            Verdict::Fail => "incomplete",
        };
        let transitions = audit
            .implementation
            .iter()
            .map(|[state, input, outputs, target]| Transition { state, input, outputs, target });

        Self {
            format: "assay-audit",
            version: VERSION,
            verdict,
            extra_states,
            message: &audit.summary,
            details: &audit.details,
            inputs: audit.inputs.as_deref(),
            implementation: transitions.collect(),
        }
    }
}
