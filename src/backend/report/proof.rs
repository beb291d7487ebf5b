//! What `assay verify` found.

use super::table::coloured;
use super::{BOLD, Page};
use crate::base::text::{counted, grouped, printable};
use crate::base::{Sources, Verdict};
use crate::runtime::verify::Answer;

impl<'a> Page<'a> {
    /// `replay` says how to run its trace again.
    pub(crate) fn answer(answer: &Answer, replay: Option<String>, sources: &'a Sources) -> String {
        let mut page = Self::new(sources);
        let (verdict, claim) = (
            coloured(answer.verdict, answer.verdict_name()),
            printable(&answer.claim()).into_owned(),
        );
        let searched = answer
            .situations
            .map(|count| format!(", {}", counted(count, "situation")))
            .unwrap_or_default();
        page.styled(
            0,
            &format!("{verdict}: {BOLD}{claim}{BOLD:#}"),
            &format!(" ({}{searched})", sources.place(answer.span)),
        );
        let inputs = answer.witness.as_ref().map(|(network, script)| {
            match script.outline(network.interface()).join(", ") {
                none if none.is_empty() => "at the start, before any input".to_owned(),
                steps => steps,
            }
        });
        let broken = answer.violation.as_ref().and_then(|violation| violation.broken.as_ref());
        let rules =
            answer.violation.iter().flat_map(|it| &it.rules).map(|rule| (rule.as_str(), rule.span));
        let line = broken.map(|it| (it.text.as_str(), it.span)).into_iter().chain(rules).next();
        match inputs {
            None => page.line(2, &answer.reason),
            Some(inputs) => {
                let rows = [
                    ("run", Some(inputs)),
                    ("then", Some(answer.reason.clone())),
                    (
                        if broken.is_some() { "by line" } else { "by rule" },
                        line.map(|(text, span)| format!("{text} ({})", sources.place(span))),
                    ),
                    ("replay", replay),
                ];
                let rows =
                    rows.into_iter().filter_map(|(name, text)| Some(vec![name.to_owned(), text?]));
                page.table(2, 0, rows.collect(), usize::MAX);
            }
        }
        answer.notes.iter().for_each(|note| page.line(2, &format!("note: {note}")));
        answer.cause.iter().for_each(|cause| page.cause(2, cause));
        page.text + "\n"
    }

    pub(crate) fn tally(answers: &[Answer]) -> String {
        let [proved, refuted, undecided] =
            [Verdict::Pass, Verdict::Fail, Verdict::Unresolved].map(|verdict| {
                grouped(answers.iter().filter(|answer| answer.verdict == verdict).count())
            });
        format!(
            "{}: {proved} proved, {refuted} refuted, {undecided} undecided\n",
            counted(answers.len(), "claim")
        )
    }
}
