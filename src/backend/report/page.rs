//! A page of text for a terminal.

use std::fmt::Write;

use clap::builder::styling::Style;

use super::table::aligned;
use crate::base::Sources;
use crate::base::text::{grouped, printable};
use crate::runtime::cause::Explanation;
use crate::runtime::experiment::Causes;
use crate::runtime::monitor::{RecordPlace, Report};

/// A list shows this many rows, unless the user asks for all.
const USUAL_ROWS: usize = 10;

/// Lines in the making. All text passes through [`printable`], so a trace cannot steer a terminal.
pub(crate) struct Page<'a> {
    pub(super) text: String,
    pub(super) sources: &'a Sources,
    /// The traces that the results come from. With none, they come from replications.
    pub(super) traces: Vec<TraceLabel<'a>>,
    max_rows: usize,
    /// What follows an item's name, such as the model that it watched.
    pub(super) item_suffix: String,
    /// The causes for the item being written, each with the position of its violation.
    causes: Vec<(usize, &'a Explanation)>,
}

/// What it takes to name a place in a trace.
#[derive(Clone, Copy)]
pub(super) struct TraceLabel<'a> {
    pub name: &'a str,
    /// Whether its times are shown as dates.
    pub has_dates: bool,
}

impl<'a> Page<'a> {
    pub(super) fn new(sources: &'a Sources) -> Self {
        Self {
            text: String::new(),
            sources,
            traces: Vec::new(),
            max_rows: USUAL_ROWS,
            item_suffix: String::new(),
            causes: Vec::new(),
        }
    }

    /// An empty page that knows the traces of a report.
    pub(super) fn of(report: &'a Report, sources: &'a Sources) -> Self {
        let mut page = Self::new(sources);
        for trace in &report.traces {
            page.traces.push(TraceLabel { name: &trace.file, has_dates: trace.has_dates });
        }
        page
    }

    pub(super) fn show_all_rows(&mut self) {
        self.max_rows = usize::MAX;
    }

    /// Takes the causes that belong to the item at this position, which is written next.
    pub(super) fn select_causes(&mut self, causes: &'a Causes, position: usize) {
        self.causes.clear();
        for ((item, violation), cause) in causes {
            if *item == position {
                self.causes.push((*violation, cause));
            }
        }
    }

    /// The cause of the current item's violation at this position, if one was found.
    pub(super) fn cause_of(&self, position: usize) -> Option<&'a Explanation> {
        let &(_, cause) = self.causes.iter().find(|(violation, _)| *violation == position)?;
        Some(cause)
    }

    /// A file and a line, or else a time in a replication.
    pub(super) fn place(&self, RecordPlace { trace, position }: RecordPlace) -> String {
        match self.traces.get(trace) {
            Some(file) => format!("{}:{}", file.name, position.line),
            None => {
                let time = position.time.unwrap_or_default();
                format!("{time} in replication {}", grouped(trace + 1))
            }
        }
    }

    pub(super) fn has_dates(&self, trace: usize) -> bool {
        self.traces.get(trace).is_some_and(|trace| trace.has_dates)
    }

    pub(super) fn blank_line(&mut self) {
        self.text.push('\n');
    }

    pub(super) fn line(&mut self, indent: usize, text: &str) {
        self.styled(indent, "", text);
    }

    /// A line that starts with `styled`. That keeps its escape codes, so the caller must have made
    /// any user's text in it printable.
    pub(super) fn styled(&mut self, indent: usize, styled: &str, text: &str) {
        _ = writeln!(self.text, "{:indent$}{styled}{}", "", printable(text).trim_end());
    }

    /// A bold title after a blank line, with `rest` on the same line.
    pub(super) fn heading(&mut self, title: &str, rest: &str) {
        self.blank_line();
        self.styled(2, &bold(title), rest);
    }

    pub(super) fn notes(&mut self, notes: &[String]) {
        for note in notes {
            self.line(2, &format!("note: {note}"));
        }
    }

    /// Aligned columns, of which the first `numbers` are flush right.
    pub(super) fn table(&mut self, indent: usize, numbers: usize, rows: &[Vec<String>]) {
        for row in aligned(numbers, rows) {
            self.line(indent, &row);
        }
    }

    /// A [table](Self::table) that is cut short unless the user has asked for all rows.
    pub(super) fn short_table(&mut self, indent: usize, numbers: usize, rows: &[Vec<String>]) {
        // One row more takes no more room than the line that would stand for it.
        let excess = rows.len().saturating_sub(self.max_rows);
        if excess > 1 {
            self.table(indent, numbers, &rows[..self.max_rows]);
            self.more(indent, excess as u64);
        } else {
            self.table(indent, numbers, rows);
        }
    }

    /// Says that `count` entries of a list are left out.
    pub(super) fn more(&mut self, indent: usize, count: u64) {
        self.line(indent, &format!("and {} more; `--max-violations 0` lists all", grouped(count)));
    }
}

/// A text made printable, in bold.
pub(super) fn bold(text: &str) -> String {
    const BOLD: Style = Style::new().bold();
    format!("{BOLD}{}{BOLD:#}", printable(text))
}
