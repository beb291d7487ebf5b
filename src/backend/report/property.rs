//! The lines and the measures of a property.

use super::numbers::{NANOS_PER_SECOND, duration, number};
use super::page::Page;
use super::table::row;
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::{ItemReport, LineReport, LineVerdict, MeasureReport};
use crate::semantics::model::Type;

impl Page<'_> {
    pub(super) fn lines(&mut self, item: &ItemReport) {
        if item.lines.is_empty() {
            return;
        }

        let cells = |line: &LineReport| row(&[line.verdict_name(), &how_often(line), &line.text]);
        let rows: Vec<_> = item.lines.iter().map(cells).collect();
        self.heading("Lines", "");
        self.table(4, 0, &rows);
    }

    pub(super) fn measures(&mut self, measures: &[MeasureReport]) {
        if measures.is_empty() {
            return;
        }

        let rows = measure_rows(measures);
        let all_but_the_name = rows[0].len() - 1;
        self.heading("Measures", "");
        self.table(4, all_but_the_name, &rows);
    }
}

/// How often a line was triggered, and how often it then failed or stayed open.
pub(super) fn how_often(line: &LineReport) -> String {
    let count = line.count;
    if line.verdict == LineVerdict::Vacuous && count.triggered == 0 {
        return "never triggered".to_owned();
    }

    let mut text = counted(count.triggered, "time");
    if count.failed > 0 {
        text += &format!(", {} failed", grouped(count.failed));
    }
    if count.open > 0 {
        text += &format!(", {} open", grouped(count.open));
    }
    text
}

/// A header, and then a row for each measure, with its name last.
pub(super) fn measure_rows(measures: &[MeasureReport]) -> Vec<Vec<String>> {
    let mut header = row(&["count", "mean", "variance", "min"]);
    header.extend(MeasureReport::PERCENTILES.map(|percent| format!("p{percent}")));
    header.extend(row(&["max", ""]));

    let mut rows = vec![header];
    rows.extend(measures.iter().map(measure_row));
    rows
}

fn measure_row(measure: &MeasureReport) -> Vec<String> {
    let samples = &measure.samples;
    let summary = &samples.summary;
    let is_time = measure.ty == Type::Time;
    let shown = |value: Option<f64>| match value {
        Some(nanos) if is_time => duration(nanos / NANOS_PER_SECOND, nanos / NANOS_PER_SECOND),
        Some(value) => number(value),
        None => "-".to_owned(),
    };

    let variance = if is_time {
        samples.variance_of_time().map(|variance| number(variance) + "s²")
    } else {
        summary.variance().map(number)
    };
    let mut percentiles =
        MeasureReport::PERCENTILES.map(|percent| shown(summary.percentile(percent)));
    let mut mean = shown(samples.mean());
    let mut min = shown(summary.min());
    let mut max = shown(summary.max());

    // Of whole numbers too wide for a real, only the ends and the sum keep all their digits.
    if let Some((least, greatest)) = samples.ends.filter(|_| !is_time && measure.is_rounded()) {
        min = least.to_string();
        max = greatest.to_string();
        mean = samples.mean_time().map_or(mean, |nearest| nearest.to_string());
        percentiles = percentiles.map(|rounded| format!("~{rounded}"));
    }

    let mut cells = vec![grouped(summary.count()), mean, variance.unwrap_or("-".into()), min];
    cells.extend(percentiles);
    cells.extend([max, measure.name.clone()]);
    cells
}
