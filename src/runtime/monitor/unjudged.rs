//! Reports that must not read as a success.
//!
//! When nothing of an item or a trace was judged, there is no violation to report. But that is far
//! more often a mistake, such as a misspelled event, than a sign that all is well.

use std::path::Path;

use super::{Refusal, Remedy, Report};
use crate::base::text::listed_names;

const HELP: &str = "compare the values in the trace with the events, `reads` and `where`";

/// The error for the first item, line or trace of which nothing was judged.
///
/// `judged` has, for each trace of the report, the number of its records that were judged.
pub(crate) fn nothing_judged(report: &Report, judged: &[u64], spec: &Path) -> Option<Refusal> {
    unmatched_items(report, spec)
        .or_else(|| line_without_columns(report))
        .or_else(|| unmatched_trace(report, judged))
}

fn unmatched_items(report: &Report, spec: &Path) -> Option<Refusal> {
    let (matched, unmatched): (Vec<_>, Vec<_>) =
        report.items.iter().partition(|item| item.has_judged());
    if unmatched.is_empty() {
        return None;
    }

    let names = listed_names(unmatched.iter().map(|item| &item.name), "or");
    let help = if matched.is_empty() {
        HELP.to_owned()
    } else {
        let others: Vec<&str> = matched.iter().map(|item| item.name.as_str()).collect();
        format!("{HELP}, or check only `{}#{}`", spec.display(), others.join(","))
    };
    Some(Refusal::new(format!("no record matches {names}"), help))
}

fn line_without_columns(report: &Report) -> Option<Refusal> {
    let mut lines = report.items.iter().flat_map(|item| &item.lines);
    let line = lines.find(|line| line.lacks_columns)?;
    let message = format!("no record has the states and variables for `{}`", line.text);
    Some(Refusal::new(message, Remedy::SupplyStates))
}

fn unmatched_trace(report: &Report, judged: &[u64]) -> Option<Refusal> {
    let (trace, _) = report.traces.iter().zip(judged).find(|(_, records)| **records == 0)?;
    Some(Refusal::new(format!("no record of `{}` matches any item", trace.file), HELP))
}
