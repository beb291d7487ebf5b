//! The lines, measures and violations of a property.

use super::{Page, shown_time};
use crate::base::Time;
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::{
    Broken, Cause, ItemReport, LineReport, LineVerdict, MeasureReport, Violation,
};
use crate::semantics::model::Type;

/// Four significant digits, but for whole numbers, which are never rounded.
pub(super) fn number(value: f64) -> String {
    let decimals =
        if value == 0.0 { 0 } else { (3 - value.abs().log10().floor() as i32).clamp(0, 12) };
    let text = format!("{value:.*}", decimals as usize);
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// The unit that suits a number of seconds.
pub(super) fn unit_for(scale: f64) -> (&'static str, Time) {
    let fits = |&&(_, unit): &&(&str, Time)| {
        unit.nanos() as f64 * if unit > Time::SECOND { 2.0 } else { 1.0 } <= scale.abs() * 1e9
    };
    Time::UNITS.iter().rev().find(fits).copied().unwrap_or(("s", Time::SECOND))
}

/// A number of seconds, in a unit that suits `scale`.
pub(super) fn duration(seconds: f64, scale: f64) -> String {
    let (name, unit) = unit_for(scale);
    format!("{}{name}", number(seconds * 1e9 / unit.nanos() as f64))
}

impl Page<'_> {
    pub(super) fn facts_of_line(
        &self,
        item: &str,
        violation: &Violation,
        broken: &Broken,
    ) -> Vec<Vec<String>> {
        let (trace, at) = violation.at;
        let time = |time: Option<Time>| time.map(|time| shown_time(time, self.has_dates(trace)));
        let opened = broken.opened.as_ref().map(|(event, opened)| {
            let when = time(opened.time).map(|time| format!(", time {time}")).unwrap_or_default();
            format!("{event} (record {}{when})", grouped(opened.number))
        });
        let (label, record) = match violation.cause {
            Cause::Deadline => ("deadline", time(at.time)),
            Cause::Finally | Cause::Unfinished => ("at", None),
            Cause::State if self.traces.is_empty() => ("at", time(at.time)),
            _ => (
                "at",
                Some(format!(
                    "record {}{}",
                    grouped(at.number),
                    time(at.time).map(|it| format!(", time {it}")).unwrap_or_default()
                )),
            ),
        };
        let rows = [
            ("key", (!violation.key.is_empty()).then(|| format!("{} of {item}", violation.key))),
            ("opened by", opened),
            (label, record),
            ("by line", Some(format!("{} ({})", broken.text, self.sources.place(broken.span)))),
        ];
        rows.into_iter().filter_map(|(name, text)| Some(vec![name.to_owned(), text?])).collect()
    }

    pub(super) fn lines(&mut self, item: &ItemReport) {
        if item.lines.is_empty() {
            return;
        }
        self.heading("Lines", "");
        let rows = item
            .lines
            .iter()
            .map(|line| vec![line.verdict_name().to_owned(), how_often(line), line.text.clone()]);
        self.table(4, 0, rows.collect(), usize::MAX);
    }

    pub(super) fn measures(&mut self, measures: &[MeasureReport]) {
        if measures.is_empty() {
            return;
        }
        self.heading("Measures", "");
        self.table(4, 9, measure_rows(measures), usize::MAX);
    }
}

pub(super) fn how_often(line: &LineReport) -> String {
    let count = line.count;
    let counts = [(count.failed, "failed"), (count.open, "open")]
        .into_iter()
        .filter(|(count, _)| *count > 0);
    let counts: String =
        counts.map(|(count, what)| format!(", {} {what}", grouped(count))).collect();
    match line.verdict {
        LineVerdict::Vacuous if count.triggered == 0 => "never triggered".to_owned(),
        _ => counted(count.triggered, "time") + &counts,
    }
}

/// With a header. The name comes last.
pub(super) fn measure_rows(measures: &[MeasureReport]) -> Vec<Vec<String>> {
    let percentiles = MeasureReport::PERCENTILES.map(|percent| format!("p{percent}"));
    let header = [
        &["count", "mean", "variance", "min"].map(str::to_owned)[..],
        &percentiles,
        &["max".into(), String::new()],
    ];
    let rows = measures.iter().map(|measure| {
        let MeasureReport { name, ty, samples, .. } = measure;
        let (summary, is_time) = (&samples.summary, *ty == Type::Time);
        let shown = |value: Option<f64>| match value {
            Some(nanos) if is_time => duration(nanos / 1e9, nanos / 1e9),
            other => other.map_or("-".into(), number),
        };
        let variance = if is_time {
            samples.variance_of_time().map(|it| number(it) + "s²")
        } else {
            summary.variance().map(number)
        };
        let mut percentiles =
            MeasureReport::PERCENTILES.map(|percent| shown(summary.percentile(percent)));
        let mut mean = shown(samples.mean());
        let mut min = shown(summary.min());
        let mut max = shown(summary.max());

        // Only the ends and the sum of so wide numbers are kept with all their digits.
        if let Some((least, greatest)) = samples.ends.filter(|_| !is_time && measure.is_rounded()) {
            min = least.to_string();
            max = greatest.to_string();
            mean = samples.mean_time().map_or(mean, |nearest| nearest.to_string());
            percentiles = percentiles.map(|rounded| format!("~{rounded}"));
        }

        let first = [grouped(summary.count()), mean, variance.unwrap_or("-".into()), min];
        [&first[..], &percentiles, &[max, name.clone()]].concat()
    });
    std::iter::once(header.concat()).chain(rows).collect()
}
