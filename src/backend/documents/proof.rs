//! The `assay-verify` document.

use serde::Serialize;

use super::VERSION;
use super::cause::Explained;
use super::protocol::{Fields, Seconds};
use crate::analysis::explore::Script;
use crate::base::{Sources, Verdict};
use crate::runtime::verify::Answer;
use crate::semantics::model::Signal;
use crate::semantics::sim::Network;

/// What `assay verify` found.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Document<'a> {
    #[cfg_attr(test, schemars(extend("const" = "assay-verify")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    proved: usize,
    refuted: usize,
    undecided: usize,
    claims: Vec<Claim<'a>>,
    /// What an import could not carry over.
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    warnings: &'a [String],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Claim<'a> {
    subject: &'a str,
    /// `satisfies`, `violates` or `equals`.
    relation: &'a str,
    object: &'a str,
    file: &'a str,
    line: usize,
    /// `proved`, `refuted` or `undecided`.
    verdict: &'a str,
    message: &'a str,
    /// How many the search went through: states and variables, each with a zone of clock values.
    #[serde(skip_serializing_if = "Option::is_none")]
    situations: Option<usize>,
    notes: &'a [String],
    /// The inputs of a run that fails, or on which the two differ. As JSON Lines they are a trace
    /// for `sim --input`.
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Vec<Input>>,
    /// The end of that run.
    #[serde(skip_serializing_if = "Option::is_none")]
    until: Option<Seconds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<Explained<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Input {
    time: Seconds,
    dir: &'static str,
    event: String,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    fields: Fields,
}

impl<'a> Document<'a> {
    pub(crate) fn new(answers: &'a [Answer], warnings: &'a [String], sources: &'a Sources) -> Self {
        let count = |verdict| answers.iter().filter(|answer| answer.verdict == verdict).count();
        Self {
            format: "assay-verify",
            version: VERSION,
            proved: count(Verdict::Pass),
            refuted: count(Verdict::Fail),
            undecided: count(Verdict::Unresolved),
            claims: answers.iter().map(|answer| Claim::new(answer, sources)).collect(),
            warnings,
        }
    }
}

impl<'a> Claim<'a> {
    fn new(answer: &'a Answer, sources: &'a Sources) -> Self {
        let witness = answer.witness.as_ref();
        Self {
            subject: &answer.subject,
            relation: answer.relation.keyword(),
            object: &answer.object,
            file: sources.name(answer.span),
            line: sources.line(answer.span),
            verdict: answer.verdict_name(),
            message: &answer.reason,
            situations: answer.situations,
            notes: &answer.notes,
            trace: witness.map(|(network, script)| inputs(network, script)),
            until: witness.map(|(_, script)| Seconds(script.length())),
            cause: answer.cause.as_ref().map(|cause| Explained::new(cause, sources)),
        }
    }
}

/// The inputs of a script, as the records of a trace.
fn inputs(network: &Network, script: &Script) -> Vec<Input> {
    let mut inputs = Vec::new();
    for (time, message) in script.timed() {
        let Signal { event, fields } = Signal::of(message, &network.interface().inputs);
        inputs.push(Input {
            time: Seconds(time),
            dir: "in",
            event: event.to_string(),
            fields: Fields(fields),
        });
    }
    inputs
}
