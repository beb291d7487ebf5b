//! What an experiment found.

use super::numbers::{duration, number};
use super::page::{Page, bold};
use super::table::coloured;
use crate::base::text::counted;
use crate::base::{IndexSet, Sources};
use crate::runtime::experiment::{Figure, Results};
use crate::runtime::monitor::statistics::Estimate;

impl<'a> Page<'a> {
    /// The figures of all models side by side, and then what each watcher found on each model.
    pub(crate) fn experiment(results: &'a Results, sources: &'a Sources, in_full: bool) -> String {
        let mut page = Self::new(sources);
        if in_full {
            page.show_all_rows();
        }

        let verdict = results.verdict();
        let word =
            if is_watched(results) { coloured(verdict, verdict.name()) } else { "done".to_owned() };
        let title = bold(&format!("experiment {}", results.name));
        page.styled(0, &format!("{title}: {word}"), &format!(" ({})", extent(results)));
        page.notes(&early_stops(results));
        page.figures(results);

        for model in &results.models {
            page.item_suffix = format!(" on {}", model.name);
            for (position, item) in model.report.items.iter().enumerate() {
                page.select_causes(&model.causes, position);
                page.item(item, model.report.alpha, &|_| true);
            }
        }
        page.text
    }

    fn figures(&mut self, results: &Results) {
        let rows = figure_rows(results);
        let has_only_header = rows.len() == 1;
        if has_only_header {
            return;
        }

        // One replication gives no interval.
        let how = if results.replications > 1 {
            format!(" ({})", method(results))
        } else {
            String::new()
        };
        self.heading("Figures", &how);
        self.table(4, 0, &rows);
    }
}

/// Whether any flow or property watched the runs. If not, there is nothing to pass or fail.
pub(super) fn is_watched(results: &Results) -> bool {
    results.models.iter().any(|model| !model.report.items.is_empty())
}

/// How much was run, and from which seed.
pub(super) fn extent(results: &Results) -> String {
    let until = results.until.map(|until| format!(" up to {until}")).unwrap_or_default();
    format!("{}{until}, seed {}", counted(results.replications, "replication"), results.seed)
}

/// A note for each model that a failure has stopped.
pub(super) fn early_stops(results: &Results) -> Vec<String> {
    let mut notes = Vec::new();
    for model in &results.models {
        if let Some(time) = model.stopped {
            notes.push(format!("`{}` was stopped at {time}, at its first failure", model.name));
        }
    }
    notes
}

/// What the figures of several replications are.
pub(super) fn method(results: &Results) -> String {
    let confidence = number(100.0 * results.confidence);
    format!("means over the replications, with {confidence}% confidence intervals")
}

/// A header, and then a row for each figure that any model has. Each model has a column, and each
/// but the first has another for its difference from the first.
pub(super) fn figure_rows(results: &Results) -> Vec<Vec<String>> {
    let mut header = vec![String::new()];
    for (position, model) in results.models.iter().enumerate() {
        header.push(model.name.clone());
        if position > 0 {
            header.push(format!("against {}", results.models[0].name));
        }
    }

    let figures = results.models.iter().flat_map(|model| &model.figures);
    let names: IndexSet<&str> = figures.map(|figure| figure.name.as_str()).collect();

    let mut rows = vec![header];
    for name in names {
        let mut row = vec![name.to_owned()];
        for (position, model) in results.models.iter().enumerate() {
            let figure = model.figures.iter().find(|figure| figure.name == name);
            row.push(figure.and_then(value).unwrap_or("-".into()));
            if position > 0 {
                row.push(figure.and_then(difference).unwrap_or("-".into()));
            }
        }
        rows.push(row);
    }
    rows
}

fn value(figure: &Figure) -> Option<String> {
    Some(with_margin(figure.estimate?, figure))
}

fn difference(figure: &Figure) -> Option<String> {
    let difference = figure.difference?;
    let sign = if difference.mean > 0.0 { "+" } else { "" };
    Some(format!("{sign}{}", with_margin(difference, figure)))
}

fn with_margin(Estimate { mean, margin, .. }: Estimate, figure: &Figure) -> String {
    // A margin and a difference are in the unit of the figure itself, to be compared with it.
    let scale = figure.estimate.map_or(mean, |own| own.mean);
    let shown = |value| if figure.is_time { duration(value, scale) } else { number(value) };

    match margin {
        Some(margin) => format!("{} ± {}", shown(mean), shown(margin)),
        None => shown(mean),
    }
}
