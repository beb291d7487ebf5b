//! The pages of `monitor`, `verify` and experiments.

use std::sync::Arc;

use super::painting::Subject;
use super::{Headline, Html};
use crate::backend::picture::{Picture, witness};
use crate::backend::report::{Page, experiment};
use crate::base::text::{counted, grouped};
use crate::base::{Sources, Verdict};
use crate::runtime::experiment::Results;
use crate::runtime::monitor::{ItemReport, Report};
use crate::runtime::transcript::Transcript;
use crate::runtime::verify::Answer;
use crate::semantics::model::{Experiment, Form};
use crate::semantics::sim::Network;

fn verdicts<'i>(items: impl Iterator<Item = &'i ItemReport> + Clone) -> String {
    let [pass, fail, unresolved] = [Verdict::Pass, Verdict::Fail, Verdict::Unresolved]
        .map(|verdict| grouped(items.clone().filter(|item| item.verdict() == verdict).count()));
    format!(
        "{}: {pass} passed, {fail} failed, {unresolved} unresolved",
        counted(items.count(), "item")
    )
}

/// `subjects` go with the report's items. With `trouble`, the job was not done, and cannot pass.
pub(crate) fn monitored(
    spec: &str,
    (report, subjects): (&Report, &[Subject<'_>]),
    (caveats, trouble): (&[String], Option<String>),
    sources: &Sources,
) -> String {
    let (mut html, page) = (Html::new(sources), Page::of(report, sources));
    for (item, subject) in report.items.iter().zip(subjects) {
        html.item(&page, (item, report.alpha), Some(*subject), None);
    }
    let worst = report.items.iter().map(ItemReport::verdict).max().unwrap_or(Verdict::Unresolved);
    let verdict = if trouble.is_some() { worst.max(Verdict::Unresolved) } else { worst };
    let caveats = Vec::from_iter(trouble.into_iter().chain(caveats.iter().cloned()));
    let headline = Headline::new(verdict, format!("monitor {spec}"), verdicts(report.items.iter()));
    html.finish(headline, &caveats, |html| {
        let rows = report.traces.iter().flat_map(|trace| {
            let notes = trace.notes.iter().map(|note| format!("Note: {note}"));
            std::iter::once(Page::how_read(trace)).chain(notes)
        });
        rows.clone().take(super::MOST_ROWS).for_each(|row| html.remark(&row));
        html.more(rows.skip(super::MOST_ROWS).count() as u64, super::ALL_IN_JSON);
    })
}

pub(crate) fn claims(
    spec: &str,
    answers: &[Answer],
    transcripts: &[Option<Transcript<'_>>],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut html = Html::new(sources);
    for (answer, transcript) in answers.iter().zip(transcripts) {
        let headline = Headline::new(answer.verdict, answer.claim(), answer.reason.clone());
        html.section(Headline { word: answer.verdict_name(), ..headline }, |html| {
            answer.notes.iter().for_each(|note| html.remark(&format!("Note: {note}")));
            answer.situations.inspect(|count| {
                html.remark(&format!("{} searched.", counted(count, "situation")))
            });
            html.spec_line(answer.span);
            if let Some(transcript) = transcript {
                let sequence = witness::counterexample(answer, transcript);
                html.figure(Picture::Sequence(sequence).svg());
            }
            answer.violation.iter().for_each(|violation| html.broken_lines(violation));
            if let Some(cause) = &answer.cause {
                html.cause(cause, answer.witness.as_ref().map(|(network, _)| network));
            }
        });
    }
    let worst = answers.iter().max_by_key(|answer| answer.verdict);
    let (verdict, word) =
        worst.map_or((Verdict::Unresolved, "undecided"), |it| (it.verdict, it.verdict_name()));
    let (title, detail) = (format!("verify {spec}"), Page::tally(answers).trim_end().to_owned());
    html.finish(Headline { verdict, word, title, detail }, caveats, |_| ())
}

/// `all` has the results of each of `experiments`.
pub(crate) fn experiments(
    experiments: &[Arc<Experiment>],
    all: &[Results],
    caveats: &[String],
    sources: &Sources,
) -> String {
    let mut html = Html::new(sources);
    let items =
        |results: &'_ Results| results.models.iter().map(|it| it.report.items.len()).sum::<usize>();
    for (written, results) in experiments.iter().zip(all) {
        let title = format!("experiment {}", results.name);
        let headline = Headline::new(results.verdict(), title, experiment::extent(results));
        let word = if items(results) > 0 { headline.word } else { "done" };
        html.section(Headline { word, ..headline }, |html| {
            experiment::stops(results).for_each(|note| html.remark(&format!("Note: {note}")));
            let rows = experiment::figure_rows(results);
            let header: Vec<&str> = rows[0].iter().map(String::as_str).collect();
            html.plain_table(&header, 1..header.len(), &rows[1..]);
            if rows.len() > 1 && results.replications > 1 {
                html.remark(&format!("Figures are {}.", experiment::method(results)));
            }
        });
        for (model, outcome) in written.models.iter().zip(&results.models) {
            let network =
                if let Form::Model(model) = model { Network::new(model).ok() } else { None };
            let mut page = Page { owner: format!(" on {}", outcome.name), ..Page::new(sources) };
            page.owner.extend((all.len() > 1).then(|| format!(" in {}", results.name)));
            for (position, item) in outcome.report.items.iter().enumerate() {
                let causes = outcome.causes.iter().filter(|((own, _), _)| *own == position);
                page.causes = causes.map(|((_, violation), cause)| (*violation, cause)).collect();
                let subject = written.watchers.get(position).and_then(Subject::watcher);
                html.item(&page, (item, outcome.report.alpha), subject, network.as_ref());
            }
        }
    }
    let verdict = all.iter().map(Results::verdict).max().unwrap_or(Verdict::Unresolved);
    let title = match all {
        [only] => format!("experiment {}", only.name),
        _ => counted(all.len(), "experiment"),
    };
    let watched = all.iter().flat_map(|it| &it.models).flat_map(|it| &it.report.items);
    let headline = match watched.clone().next() {
        Some(_) => Headline::new(verdict, title, verdicts(watched)),
        None => {
            Headline { verdict, word: "done", title, detail: "Nothing was watched.".to_owned() }
        }
    };
    html.finish(headline, caveats, |_| ())
}
