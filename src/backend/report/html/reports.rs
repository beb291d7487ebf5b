//! The pages of `monitor`, `verify` and experiments.

use std::sync::Arc;

use super::page::{ALL_IN_JSON, Headline, Html, MAX_ROWS};
use super::painting::PaintedItem;
use crate::backend::picture::{Picture, witness};
use crate::backend::report::monitor::how_read;
use crate::backend::report::numbers::VerdictCounts;
use crate::backend::report::{Page, experiment};
use crate::base::text::counted;
use crate::base::{Sources, Verdict};
use crate::runtime::experiment::{Outcome, Results};
use crate::runtime::monitor::{ItemReport, Reading, Report};
use crate::runtime::transcript::Transcript;
use crate::runtime::verify::Answer;
use crate::semantics::model::{Experiment, Form};
use crate::semantics::sim::Network;

/// The page of what monitors found. `painted_items` go with the report's items, one for one.
/// With an `error`, the job was not done, and so it cannot pass.
pub(crate) fn monitored(
    spec: &str,
    report: &Report,
    painted_items: &[PaintedItem<'_>],
    caveats: &[String],
    error: Option<String>,
    sources: &Sources,
) -> String {
    let mut html = Html::new(sources);
    let page = Page::of(report, sources);
    for (item, painted_item) in report.items.iter().zip(painted_items) {
        html.item(&page, item, report.alpha, Some(*painted_item), None);
    }

    // Verdicts are ordered best first, so the greatest is the worst. An error turns a pass into
    // unresolved, and leaves a failure as it is.
    let worst = report.items.iter().map(ItemReport::verdict).max();
    let mut verdict = worst.unwrap_or(Verdict::Unresolved);
    let mut caveats = caveats.to_vec();
    if let Some(error) = error {
        verdict = verdict.max(Verdict::Unresolved);
        caveats.insert(0, error);
    }

    let counts = item_counts(report.items.iter());
    let headline = Headline::new(verdict, format!("monitor {spec}"), counts);
    html.finish(headline, &caveats, |html| html.traces(&report.traces))
}

/// The page of `assay verify`. `transcripts` go with `answers`, one for one.
pub(crate) fn claims(
    spec: &str,
    answers: &[Answer],
    transcripts: &[Option<Transcript<'_>>],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut html = Html::new(sources);
    for (answer, transcript) in answers.iter().zip(transcripts) {
        let headline = Headline {
            verdict: answer.verdict,
            word: answer.verdict_name(),
            title: answer.claim(),
            detail: answer.reason.clone(),
        };
        html.section(headline, |html| html.answer(answer, transcript.as_ref()));
    }

    let worst = answers.iter().max_by_key(|answer| answer.verdict);
    let headline = Headline {
        verdict: worst.map_or(Verdict::Unresolved, |answer| answer.verdict),
        word: worst.map_or("undecided", Answer::verdict_name),
        title: format!("verify {spec}"),
        detail: Page::answer_counts(answers).trim_end().to_owned(),
    };
    html.finish(headline, caveats, |_| ())
}

/// The page of some experiments. `all` has the results of each of them.
pub(crate) fn experiments(
    experiments: &[Arc<Experiment>],
    all: &[Results],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut html = Html::new(sources);
    for (experiment, results) in experiments.iter().zip(all) {
        html.experiment_figures(results);

        for (model, outcome) in experiment.models.iter().zip(&results.models) {
            let mut suffix = format!(" on {}", outcome.name);
            if all.len() > 1 {
                suffix += &format!(" in {}", results.name);
            }
            html.watched_model(model, outcome, &experiment.watchers, suffix);
        }
    }
    html.finish(headline_of_experiments(all), caveats, |_| ())
}

fn headline_of_experiments(all: &[Results]) -> Headline {
    let verdict = all.iter().map(Results::verdict).max().unwrap_or(Verdict::Unresolved);
    let title = match all {
        [only] => format!("experiment {}", only.name),
        _ => counted(all.len(), "experiment"),
    };

    if !all.iter().any(experiment::is_watched) {
        return Headline {
            verdict,
            word: "done",
            title,
            detail: "Nothing was watched.".to_owned(),
        };
    }
    let models = all.iter().flat_map(|results| &results.models);
    let items = models.flat_map(|model| &model.report.items);
    Headline::new(verdict, title, item_counts(items))
}

fn item_counts<'i>(items: impl Iterator<Item = &'i ItemReport> + Clone) -> String {
    let count = |verdict| items.clone().filter(|item| item.verdict() == verdict).count();
    let counts = VerdictCounts {
        total: items.clone().count(),
        passed: count(Verdict::Pass),
        failed: count(Verdict::Fail),
        unresolved: count(Verdict::Unresolved),
    };
    counts.in_words("item")
}

impl Html<'_> {
    /// Says how each trace was read.
    fn traces(&mut self, traces: &[Reading]) {
        let mut remarks = Vec::new();
        for trace in traces {
            remarks.push(how_read(trace));
            remarks.extend(trace.notes.iter().map(|note| format!("Note: {note}")));
        }

        for remark in remarks.iter().take(MAX_ROWS) {
            self.remark(remark);
        }
        self.more(remarks.len().saturating_sub(MAX_ROWS) as u64, ALL_IN_JSON);
    }

    fn answer(&mut self, answer: &Answer, transcript: Option<&Transcript<'_>>) {
        self.notes(&answer.notes);
        if let Some(count) = answer.situations {
            self.remark(&format!("{} searched.", counted(count, "situation")));
        }
        self.spec_line(answer.span);

        if let Some(transcript) = transcript {
            self.figure(Picture::Sequence(witness::counterexample(answer, transcript)).svg());
        }
        if let Some(violation) = &answer.violation {
            self.broken_lines(violation);
        }
        if let Some(cause) = &answer.cause {
            self.cause(cause, answer.witness.as_ref().map(|(network, _)| network));
        }
    }

    /// The section with an experiment's verdict and the figures of its models.
    fn experiment_figures(&mut self, results: &Results) {
        let title = format!("experiment {}", results.name);
        let mut headline = Headline::new(results.verdict(), title, experiment::extent(results));
        if !experiment::is_watched(results) {
            headline.word = "done";
        }

        self.section(headline, |html| {
            html.notes(&experiment::early_stops(results));

            let rows = experiment::figure_rows(results);
            html.headed_table(1..rows[0].len(), &rows);
            if rows.len() > 1 && results.replications > 1 {
                html.remark(&format!("Figures are {}.", experiment::method(results)));
            }
        });
    }

    /// A section for each watcher of one model. `suffix` follows the watcher's name.
    fn watched_model(
        &mut self,
        model: &Form,
        outcome: &Outcome,
        watchers: &[Form],
        suffix: String,
    ) {
        // Suspects are painted on a machine or a system, and not on a process.
        let network = match model {
            Form::Model(model) => Network::new(model).ok(),
            _ => None,
        };

        let mut page = Page::new(self.sources);
        page.item_suffix = suffix;
        for (position, item) in outcome.report.items.iter().enumerate() {
            page.select_causes(&outcome.causes, position);
            let painted_item = watchers.get(position).and_then(PaintedItem::watcher);
            self.item(&page, item, outcome.report.alpha, painted_item, network.as_ref());
        }
    }
}
