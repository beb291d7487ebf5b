//! What an experiment found.

use super::property::{duration, number};
use super::table::coloured;
use super::{BOLD, Page, ROWS};
use crate::base::Sources;
use crate::base::text::{counted, printable};
use crate::runtime::experiment::{Figure, Results};
use crate::runtime::monitor::statistics::Estimate;

fn estimate(estimate: Option<Estimate>, figure: &Figure, is_signed: bool) -> String {
    let Some(Estimate { mean, margin, .. }) = estimate else { return "-".into() };
    let scale = figure.estimate.map_or(mean, |own| own.mean);
    let shown = |value| if figure.is_time { duration(value, scale) } else { number(value) };
    let sign = if is_signed && mean > 0.0 { "+" } else { "" };
    format!(
        "{sign}{}{}",
        shown(mean),
        margin.map(|margin| format!(" ± {}", shown(margin))).unwrap_or_default()
    )
}

impl<'a> Page<'a> {
    pub(crate) fn experiment(results: &'a Results, sources: &'a Sources, in_full: bool) -> String {
        let mut page = Self { rows: if in_full { usize::MAX } else { ROWS }, ..Self::new(sources) };
        let (verdict, is_watched) =
            (results.verdict(), results.models.iter().any(|it| !it.report.items.is_empty()));
        let word = if is_watched { coloured(verdict, verdict.name()) } else { "done".to_owned() };
        page.styled(
            0,
            &format!("{BOLD}experiment {}{BOLD:#}: {word}", printable(&results.name)),
            &format!(" ({})", extent(results)),
        );
        stops(results).for_each(|note| page.line(2, &format!("note: {note}")));
        page.figures(results);
        for model in &results.models {
            page.owner = format!(" on {}", model.name);
            for (position, item) in model.report.items.iter().enumerate() {
                let causes = model.causes.iter().filter(|((own, _), _)| *own == position);
                page.causes = causes.map(|((_, violation), cause)| (*violation, cause)).collect();
                page.item(item, model.report.alpha, &|_| true);
            }
        }
        page.text
    }

    fn figures(&mut self, results: &Results) {
        let (rows, intervals) = (figure_rows(results), format!(" ({})", method(results)));
        if rows.len() > 1 {
            self.heading("Figures", if results.replications > 1 { &intervals } else { "" });
            self.table(4, 0, rows, usize::MAX);
        }
    }
}

pub(super) fn extent(results: &Results) -> String {
    let until = results.until.map(|until| format!(" up to {until}")).unwrap_or_default();
    format!("{}{until}, seed {}", counted(results.replications, "replication"), results.seed)
}

pub(super) fn stops(results: &Results) -> impl Iterator<Item = String> {
    results.models.iter().filter_map(|model| {
        Some(format!("`{}` was stopped at {}, at its first failure", model.name, model.stopped?))
    })
}

pub(super) fn method(results: &Results) -> String {
    let confidence = number(100.0 * results.confidence);
    format!("means over the replications, with {confidence}% confidence intervals")
}

/// With a header.
pub(super) fn figure_rows(results: &Results) -> Vec<Vec<String>> {
    let all = results.models.iter().flat_map(|model| &model.figures);
    let names = crate::base::IndexSet::from_iter(all.map(|figure| figure.name.as_str()));
    let mut rows: Vec<Vec<String>> =
        [""].into_iter().chain(names.iter().copied()).map(|name| vec![name.to_owned()]).collect();
    for (position, model) in results.models.iter().enumerate() {
        let against = format!("against {}", results.models[0].name);
        rows[0].extend([model.name.clone()].into_iter().chain((position > 0).then_some(against)));
        for (row, name) in rows[1..].iter_mut().zip(&names) {
            let figure = model.figures.iter().find(|figure| figure.name == *name);
            row.push(figure.map_or("-".into(), |it| estimate(it.estimate, it, false)));
            row.extend(
                (position > 0)
                    .then(|| figure.map_or("-".into(), |it| estimate(it.difference, it, true))),
            );
        }
    }
    rows
}
