//! The cause of a violation, in the documents of experiments and proofs.

use serde::Serialize;

use super::Seconds;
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
        let remark = |time, part, text, span: Option<Span>| Remark {
            time,
            part,
            text,
            file: span.map(|span| sources.name(span)),
            line: span.map(|span| sources.line(span)),
        };
        Self {
            kind: cause.kind,
            summary: &cause.summary,
            chain: cause
                .chain
                .iter()
                .map(|it| remark(it.time.map(Seconds), &it.part, &it.text, it.span))
                .collect(),
            suspects: cause
                .suspects
                .iter()
                .map(|it| remark(None, &it.part, &it.reason, it.span))
                .collect(),
        }
    }
}
