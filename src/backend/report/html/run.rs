//! The page of `assay run`.

use std::cmp::Reverse;

use super::markup::{Markup, badge, code, prose, shortened, text};
use super::model_painting::Blame;
use super::page::{ALL_IN_JSON, Headline, Html};
use crate::analysis::case::{Happening, Outcome};
use crate::backend::picture::sequence::{Sequence, Step, StepKind};
use crate::backend::picture::{Picture, Tone};
use crate::backend::report::run;
use crate::base::text::{counted, grouped, on_one_line};
use crate::base::{Sources, Verdict};
use crate::runtime::replay::{RankedTest, Replay, ranked};
use crate::runtime::runner::Results;

/// The page lists this many tests of each verdict.
pub(crate) const MAX_TESTS: usize = 100;
/// The picture of a test has this many steps, from its end.
const MAX_STEPS: usize = 40;

/// The page of a suite's results. There is a `replay` if the tests come with a model.
pub(crate) fn tested(
    results: &Results,
    replay: Option<&Replay<'_>>,
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut html = Html::new(sources);
    html.within("<section>", "</section>", |html| {
        if let Some(replay) = replay {
            // These suspects name no part, which the empty name stands for.
            let suspects = results.suspects.iter().map(|suspect| ("", Some(suspect.span)));
            html.painted_model(replay.network, Some(&replay.taken), &Blame::ranked(suspects));
        }

        html.suspects(results);
        html.pairs(results);
        html.tests("Failures", &ranked(results, Verdict::Fail), replay);
        html.tests("Unresolved", &ranked(results, Verdict::Unresolved), replay);

        if replay.is_none() {
            html.remark(
                "These tests come with no model, so there is no picture of what they cover.",
            );
        }
    });

    let (verdict, counts) = run::summary(results);
    let headline = Headline::new(verdict, format!("run {}", results.item), counts);
    html.finish(headline, caveats, |_| ())
}

impl Html<'_> {
    fn tests(&mut self, title: &str, tests: &[RankedTest<'_>], replay: Option<&Replay<'_>>) {
        if tests.is_empty() {
            return;
        }

        self.heading(text(title));
        for (rank, test) in tests.iter().take(MAX_TESTS).enumerate() {
            let verdict = test.outcome.verdict;
            let words = run::describe(test.case, test.outcome);
            let summary = Markup(format!("{} {}", badge(verdict, verdict.name()), prose(&words)));
            self.details(rank < run::DETAILED, summary, |html| html.test(test, replay));
        }
        self.more(tests.len().saturating_sub(MAX_TESTS) as u64, ALL_IN_JSON);
    }

    /// The picture of one test, and the line of the spec at which it stopped.
    fn test(&mut self, test: &RankedTest<'_>, replay: Option<&Replay<'_>>) {
        let painted_item = replay.map_or("program", |replay| replay.network.model.name().as_str());
        let picture = match test.shrunk {
            Some((_, outcome)) => timeline("a shorter test that fails too", painted_item, outcome),
            None => timeline(&test.case.name, painted_item, test.outcome),
        };
        self.figure(picture.svg());

        if let Some(&span) = replay.and_then(|replay| replay.stops.get(&test.position)) {
            self.remark("Where the spec was by then:");
            self.spec_line(span);
        }
    }

    fn suspects(&mut self, results: &Results) {
        if results.suspects.is_empty() {
            return;
        }

        let mut rows = Vec::new();
        for (rank, suspect) in (1..).zip(&results.suspects) {
            // A state is described in words, and a line is quoted as it stands.
            let line = run::suspected(suspect, self.sources);
            let line = if suspect.is_state { prose(&line) } else { code(&line) };
            let fault = match &suspect.fault {
                Some(fault) => prose(&format!("as if: {fault}")),
                None => Markup::default(),
            };
            rows.push(vec![
                text(&rank.to_string()),
                text(&grouped(suspect.failed)),
                text(&grouped(suspect.passed)),
                text(&self.sources.place(suspect.span)),
                line,
                fault,
            ]);
        }

        self.heading(text("The lines that best explain the failures"));
        self.table(&["suspect", "failed", "passed", "place", "line", ""], 0..3, rows);
    }

    fn pairs(&mut self, results: &Results) {
        let mut requirements = results.requirements();
        if requirements.is_empty() {
            return;
        }

        // The worst come first, since a long table is cut short.
        requirements.sort_by_key(|pair| Reverse(pair.verdict.unwrap_or(Verdict::Unresolved)));

        let mut rows = Vec::new();
        for pair in &requirements {
            let verdict = match pair.verdict {
                Some(verdict) => badge(verdict, verdict.name()),
                None => badge(Verdict::Unresolved, "not run"),
            };
            let doc = on_one_line(pair.section.doc.as_deref().unwrap_or(""));
            rows.push(vec![verdict, text(&pair.section.name), prose(&doc)]);
        }

        self.heading(text("Pairs"));
        self.table(&[], 0..0, rows);
    }
}

/// The last steps of a test, between the tester and `painted_item`.
fn timeline(title: &str, painted_item: &str, outcome: &Outcome) -> Picture {
    let mut sequence = Sequence::between(shortened(title), "test", painted_item);
    let steps = &mut sequence.steps;

    let hidden = outcome.timeline.len().saturating_sub(MAX_STEPS);
    if hidden > 0 {
        steps.push(Step::new("", StepKind::Section, counted(hidden, "earlier step")));
    }

    for entry in &outcome.timeline[hidden..] {
        let step = |kind, words: String| Step::new(entry.time.to_string(), kind, shortened(&words));
        match &entry.what {
            Happening::Sent(input) => steps.push(step(Sequence::SEND, input.to_string())),
            Happening::Received(output) => steps.push(step(Sequence::ANSWER, output.to_string())),
            Happening::Wrong { expected, seen: Some(seen) } => {
                steps.push(step(Sequence::ANSWER, seen.to_string()).toned(Tone::Bad));
                steps.push(
                    step(Sequence::OUTSIDE_NOTE, format!("expected {expected}")).toned(Tone::Bad),
                );
            }
            Happening::Wrong { expected, seen: None } => {
                let words = format!("expected {expected}, but nothing came");
                steps.push(step(Sequence::OUTSIDE_NOTE, words).toned(Tone::Bad));
            }
        }
    }

    if outcome.verdict == Verdict::Unresolved {
        steps.push(
            Step::new("", Sequence::OUTSIDE_NOTE, shortened(&outcome.message)).toned(Tone::Missed),
        );
    }
    Picture::Sequence(sequence)
}
