//! Reports that must not read as a success.

use std::path::Path;

use super::Report;
use crate::base::Error;
use crate::base::text::listed_names;

/// An item or a trace of which nothing was judged is far more often a slip than a success.
pub(crate) fn nothing_judged(report: &Report, judged: &[u64], spec: &Path) -> Option<Error> {
    const HELP: &str = "compare the values in the trace with the events, `reads` and `where`";
    let (idle, busy): (Vec<_>, Vec<_>) = report.items.iter().partition(|item| !item.has_judged());
    if !idle.is_empty() {
        let error = Error::new(format!(
            "no record matches {}",
            listed_names(idle.iter().map(|item| &item.name), "or")
        ));
        let others: Vec<&str> = busy.iter().map(|item| item.name.as_str()).collect();
        return Some(error.help(match others[..] {
            [] => HELP.to_owned(),
            _ => format!("{HELP}, or check only `{}#{}`", spec.display(), others.join(",")),
        }));
    }
    let mut lines = report.items.iter().flat_map(|item| &item.lines);
    if let Some(line) = lines.find(|line| line.lacks_columns) {
        let error =
            Error::new(format!("no record has the states and variables for `{}`", line.text));
        return Some(
            error.help("add them as columns, or write the trace with `assay sim --states`"),
        );
    }
    let (trace, _) = report.traces.iter().zip(judged).find(|(_, judged)| **judged == 0)?;
    Some(Error::new(format!("no record of `{}` matches any item", trace.file)).help(HELP))
}
