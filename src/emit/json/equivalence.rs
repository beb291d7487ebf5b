//! The verdict of `assay equiv`, as JSON.

use serde::Serialize;

use super::VERSION;
use super::suite::Test;
use crate::suite::equivalence::Equivalence;

/// Whether two models are the same.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Equivalence"))]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-equiv")))]
    format: &'static str,
    version: u32,
    #[cfg_attr(test, schemars(extend("enum" = ["equivalent", "different", "undecided"])))]
    verdict: &'static str,
    #[cfg_attr(test, schemars(extend("enum" = ["behaviour", "structure"])))]
    basis: &'static str,
    /// What differs, or how far the search went.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// A shortest test that the first passes and the second fails. There is none if the second
    /// only allows more inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<Test>,
}

impl Document {
    pub(crate) fn new(equivalence: Equivalence) -> Self {
        let plain = Self {
            format: "assay-equiv",
            version: VERSION,
            verdict: "equivalent",
            basis: "behaviour",
            reason: None,
            test: None,
        };
        match equivalence {
            Equivalence::Equivalent { by_behaviour: true } => plain,
            Equivalence::Equivalent { .. } => Self { basis: "structure", ..plain },
            Equivalence::Undecided(reason) => {
                Self { verdict: "undecided", reason: Some(reason), ..plain }
            }
            Equivalence::Different { reason, test, .. } => Self {
                verdict: "different",
                reason: Some(reason),
                test: test.map(Test::new),
                ..plain
            },
        }
    }
}
