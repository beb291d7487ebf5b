//! What `assay verify` found.

use super::page::{Page, bold};
use super::table::coloured;
use super::violation::Facts;
use crate::base::text::{counted, grouped};
use crate::base::{Sources, Verdict};
use crate::runtime::monitor::Violation;
use crate::runtime::verify::Answer;

impl<'a> Page<'a> {
    /// The answer to one claim. `replay` is the command that runs its witness again.
    pub(crate) fn answer(answer: &Answer, replay: Option<String>, sources: &'a Sources) -> String {
        let mut page = Self::new(sources);

        let verdict = coloured(answer.verdict, answer.verdict_name());
        let mut details = sources.place(answer.span);
        if let Some(count) = answer.situations {
            details += &format!(", {}", counted(count, "situation"));
        }
        page.styled(0, &format!("{verdict}: {}", bold(&answer.claim())), &format!(" ({details})"));

        match witness_facts(answer, replay, sources) {
            Some(facts) => page.table(2, 0, &facts.rows),
            None => page.line(2, &answer.reason),
        }

        page.notes(&answer.notes);
        if let Some(cause) = &answer.cause {
            page.cause(2, cause);
        }
        page.text + "\n"
    }

    /// One line that counts the answers by verdict.
    pub(crate) fn answer_counts(answers: &[Answer]) -> String {
        let count = |verdict| answers.iter().filter(|answer| answer.verdict == verdict).count();
        format!(
            "{}: {} proved, {} refuted, {} undecided\n",
            counted(answers.len(), "claim"),
            grouped(count(Verdict::Pass)),
            grouped(count(Verdict::Fail)),
            grouped(count(Verdict::Unresolved))
        )
    }
}

/// The run that comes with an answer and what it leads to, if there is such a run.
fn witness_facts(answer: &Answer, replay: Option<String>, sources: &Sources) -> Option<Facts> {
    let (network, script) = answer.witness.as_ref()?;
    let mut inputs = script.outline(network.interface()).join(", ");
    if inputs.is_empty() {
        inputs = "at the start, before any input".to_owned();
    }

    let mut facts = Facts::default();
    facts.add("run", inputs);
    facts.add("then", answer.reason.clone());
    if let Some(violation) = &answer.violation {
        add_what_is_broken(&mut facts, violation, sources);
    }
    if let Some(command) = replay {
        facts.add("replay", command);
    }
    Some(facts)
}

/// Adds the line of a property, or else the first rule of a flow, that a violation breaks.
fn add_what_is_broken(facts: &mut Facts, violation: &Violation, sources: &Sources) {
    if let Some(line) = &violation.broken {
        facts.add("by line", format!("{} ({})", line.text, sources.place(line.span)));
    } else if let Some(rule) = violation.rules.first() {
        facts.add("by rule", format!("{rule} ({})", sources.place(rule.span)));
    }
}
