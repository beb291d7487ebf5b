//! The page of `assay run`.

use super::painting::Blame;
use super::{ALL_IN_JSON, Headline, Html, Markup, badge, code, prose, shortened, text};
use crate::analysis::case::{Case, Happening, Outcome};
use crate::backend::picture::sequence::{Sequence, Step, StepKind};
use crate::backend::picture::{Picture, Tone};
use crate::backend::report::run;
use crate::backend::report::run::DETAILED;
use crate::base::text::{counted, grouped, on_one_line};
use crate::base::{Sources, Span, Verdict};
use crate::runtime::runner::Results;
use crate::semantics::model::{EventId, LineId, StateId};
use crate::semantics::sim::{Network, Simulator, Tracer};

const MOST_TESTS: usize = 100;
const MOST_STEPS: usize = 40;

/// `network` is the model that the tests are about.
pub(crate) fn tested(
    results: &Results,
    network: Option<&Network>,
    caveats: &[String],
    sources: &Sources,
) -> String {
    let subject = network.map_or("program", |it| it.model.name().as_str());
    let mut html = Html::new(sources);
    html.within("<section>", "</section>", |html| {
        if let Some(network) = network {
            html.coverage_of_tests(results, network);
        }
        html.suspects(results);
        html.pairs(results);
        for (verdict, title) in [(Verdict::Fail, "Failures"), (Verdict::Unresolved, "Unresolved")] {
            let tests = results.tests.iter().enumerate();
            let mut tests: Vec<_> = tests.filter(|(_, (_, it))| it.verdict == verdict).collect();
            tests.sort_by_key(|(_, (_, outcome))| outcome.reached);
            if !tests.is_empty() {
                html.heading(text(title));
            }
            for (rank, (position, (case, outcome))) in tests.iter().take(MOST_TESTS).enumerate() {
                let shrunk = results.reproductions.iter().find(|(of, ..)| of == position);
                let test = shrunk.map_or((case, outcome), |(_, case, outcome)| (case, outcome));
                let words =
                    format!("{}{}: {}", case.name, run::in_pair(case, outcome), outcome.message);
                let summary =
                    Markup(format!("{} {}", badge(verdict, verdict.name()), prose(&words)));
                html.details(rank < DETAILED, summary, |html| {
                    let title =
                        if shrunk.is_some() { "a shorter test that fails too" } else { &case.name };
                    html.figure(timeline(title, subject, test.1).svg());
                    network
                        .filter(|_| verdict == Verdict::Fail)
                        .inspect(|it| html.last_line(test, it));
                });
            }
            html.more(tests.len().saturating_sub(MOST_TESTS) as u64, ALL_IN_JSON);
        }
        if network.is_none() {
            html.remark(
                "These tests come with no model, so there is no picture of what they cover.",
            );
        }
    });
    let (verdict, counts) = run::summary(results);
    html.finish(Headline::new(verdict, format!("run {}", results.item), counts), caveats, |_| ())
}

impl Html<'_> {
    /// A test covers no more than the checks that it began.
    fn coverage_of_tests(&mut self, results: &Results, network: &Network) {
        let mut model = crate::analysis::case::Reference::of(network);
        for (case, outcome) in results.tests.iter().filter(|(_, it)| it.reached > 0) {
            model.judge(&as_far_as(case, outcome));
        }
        let blames = Blame::ranked(results.suspects.iter().map(|it| ("", Some(it.span))));
        let taken = model.fired.iter().copied().collect();
        self.painted_model(network, Some(&taken), &blames);
    }

    /// The line that the spec took last before the test stopped.
    fn last_line(&mut self, (case, outcome): (&Case, &Outcome), network: &Network) {
        let Some(script) = case.script(outcome.reached, network.interface()) else { return };
        let (mut simulator, mut seen) = (Simulator::new(network), LastLine(None, network));
        _ = simulator.reset(&mut seen).and_then(|()| script.run(&mut simulator, &mut seen));
        if let Some(span) = seen.0 {
            self.remark("Where the spec was by then:");
            self.spec_line(span);
        }
    }

    fn suspects(&mut self, results: &Results) {
        if results.suspects.is_empty() {
            return;
        }
        let rows = results.suspects.iter().zip(1..).map(|(it, rank)| {
            let line = run::suspected(it, self.sources);
            let line = if it.is_state { prose(&line) } else { code(&line) };
            let cells = [
                rank.to_string(),
                grouped(it.failed),
                grouped(it.passed),
                self.sources.place(it.span),
            ];
            let fault = it
                .fault
                .as_ref()
                .map(|fault| prose(&format!("as if: {fault}")))
                .unwrap_or_default();
            cells.iter().map(|cell| text(cell)).chain([line, fault]).collect()
        });
        let rows = rows.collect();
        self.heading(text("The lines that best explain the failures"));
        self.table(&["suspect", "failed", "passed", "place", "line", ""], 0..3, rows);
    }

    fn pairs(&mut self, results: &Results) {
        let mut requirements = results.requirements();
        if requirements.is_empty() {
            return;
        }
        requirements.sort_by_key(|it| std::cmp::Reverse(it.verdict.unwrap_or(Verdict::Unresolved)));
        let rows = requirements.iter().map(|it| {
            let verdict =
                it.verdict.map_or(badge(Verdict::Unresolved, "not run"), |it| badge(it, it.name()));
            let doc = on_one_line(it.section.doc.as_deref().unwrap_or(""));
            vec![verdict, text(&it.section.name), prose(&doc)]
        });
        self.heading(text("Pairs"));
        self.table(&[], 0..0, rows.collect());
    }
}

fn as_far_as(case: &Case, outcome: &Outcome) -> Case {
    let checks = case.checks.iter().take(outcome.reached).cloned().collect();
    Case { name: String::new(), checks, sections: Vec::new() }
}

struct LastLine<'n>(Option<Span>, &'n Network);

impl Tracer for LastLine<'_> {
    fn fired(&mut self, atom: usize, line: LineId) {
        self.0 = Some(self.1.atoms[atom].machine.line(line).span);
    }

    fn ignored(&mut self, atom: usize, state: StateId, _: EventId) {
        self.0 = Some(self.1.atoms[atom].machine.states[state].name.span);
    }
}

fn timeline(title: &str, item: &str, outcome: &Outcome) -> Picture {
    let mut sequence = Sequence::between(shortened(title), "test", item);
    let hidden = outcome.timeline.len().saturating_sub(MOST_STEPS);
    sequence.steps.extend(
        (hidden > 0).then(|| Step::new("", StepKind::Section, counted(hidden, "earlier step"))),
    );
    for entry in &outcome.timeline[hidden..] {
        let step = |kind, words: &dyn ToString| {
            Step::new(entry.time.to_string(), kind, shortened(&words.to_string()))
        };
        match &entry.what {
            Happening::Sent(input) => sequence.steps.push(step(Sequence::SEND, input)),
            Happening::Came(output) => sequence.steps.push(step(Sequence::ANSWER, output)),
            Happening::Wrong { expected, seen } => {
                sequence
                    .steps
                    .extend(seen.iter().map(|seen| step(Sequence::ANSWER, seen).toned(Tone::Bad)));
                let words = format!(
                    "expected {expected}{}",
                    if seen.is_some() { "" } else { ", but nothing came" }
                );
                sequence.steps.push(step(StepKind::Note { lane: 0 }, &words).toned(Tone::Bad));
            }
        }
    }
    if outcome.verdict == Verdict::Unresolved {
        sequence.steps.push(
            Step::new("", StepKind::Note { lane: 0 }, shortened(&outcome.message))
                .toned(Tone::Missed),
        );
    }
    Picture::Sequence(sequence)
}
