//! The cause of a violation, in the documents of experiments and proofs.

use serde::Serialize;

use super::protocol::Seconds;
use crate::base::{Sources, Span};
use crate::runtime::cause::Explanation;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Explained<'a> {
    /// `late event`, `early event`, `missing event`, `unwanted event`, `wrong value`,
    /// `wrong destination`, `wrong order` or `forbidden state`.
    kind: &'a str,
    summary: &'a str,
    /// The steps that matter, oldest first. One without a time stands for steps left out.
    chain: Vec<Remark<'a>>,
    /// The likeliest first.
    suspects: Vec<Remark<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Remark<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<Seconds>,
    /// Empty for an input from outside.
    part: &'a str,
    text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
}

impl<'a> Explained<'a> {
    pub(super) fn new(cause: &'a Explanation, sources: &'a Sources) -> Self {
        let chain = cause.chain.iter().map(|step| Remark {
            time: step.time.map(Seconds),
            ..Remark::new(&step.part, &step.text, step.span, sources)
        });
        let suspects = cause.suspects.iter();
        let suspects = suspects
            .map(|suspect| Remark::new(&suspect.part, &suspect.reason, suspect.span, sources));

        Self {
            kind: cause.kind,
            summary: &cause.summary,
            chain: chain.collect(),
            suspects: suspects.collect(),
        }
    }
}

impl<'a> Remark<'a> {
    /// A remark without a time.
    fn new(part: &'a str, text: &'a str, span: Option<Span>, sources: &'a Sources) -> Self {
        Self {
            time: None,
            part,
            text,
            file: span.map(|span| sources.name(span)),
            line: span.map(|span| sources.line(span)),
        }
    }
}
