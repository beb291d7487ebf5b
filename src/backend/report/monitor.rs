//! What monitors found: how each trace was read, and a section for each item.

use super::numbers::VerdictCounts;
use super::page::{Page, TraceLabel, bold};
use super::table::coloured;
use crate::base::Sources;
use crate::base::text::{counted, grouped, listed};
use crate::runtime::experiment::Causes;
use crate::runtime::monitor::{Group, ItemReport, Reading, Report, Violation};

impl<'a> Page<'a> {
    /// The whole report. `is_listed` says whether a trace's violations still have to be shown,
    /// which those of a live stream do not.
    pub(crate) fn report(
        report: &'a Report,
        sources: &'a Sources,
        in_full: bool,
        is_listed: impl Fn(usize) -> bool,
    ) -> String {
        let mut page = Self::of(report, sources);
        if in_full {
            page.show_all_rows();
        }

        for trace in &report.traces {
            page.line(0, &how_read(trace));
            page.notes(&trace.notes);
        }
        for item in &report.items {
            page.item(item, report.alpha, &is_listed);
        }
        page.text
    }

    /// The section of just the item at `position`.
    pub(super) fn one_item(
        report: &'a Report,
        position: usize,
        causes: &'a Causes,
        sources: &'a Sources,
    ) -> String {
        let mut page = Self::of(report, sources);
        page.select_causes(causes, position);
        page.item(&report.items[position], report.alpha, &|_| true);
        page.text.trim_start().to_owned()
    }

    /// One violation on a live stream, which is shown as soon as it is found.
    pub(crate) fn live(
        item: &str,
        violation: &Violation,
        trace: &'a str,
        has_dates: bool,
        sources: &'a Sources,
    ) -> String {
        // Files may have come before the stream, and the violation names its trace by position.
        let trace_position = violation.at.trace;
        let mut page = Self::new(sources);
        page.traces = vec![TraceLabel { name: trace, has_dates }; trace_position + 1];

        page.violation(0, item, violation);
        page.text + "\n"
    }

    /// The section of an item. `alpha` is the level at which probabilities were tested.
    pub(super) fn item(
        &mut self,
        item: &ItemReport,
        alpha: f64,
        is_listed: &impl Fn(usize) -> bool,
    ) {
        let verdict = item.verdict();
        let title = bold(&format!("{} {}{}", item.kind, item.name, self.item_suffix));
        let headline = format!("{title}: {}", coloured(verdict, verdict.name()));
        self.blank_line();
        self.styled(0, &headline, &format!(" ({})", object_counts(item)));

        self.line(2, &record_counts(item));
        self.notes(&item.notes);
        if !item.has_judged() {
            return;
        }

        self.violations(item, is_listed);

        // A property's failures are counted by line, further down.
        if item.lines.is_empty() {
            self.groups("Failures by kind", &item.groups);
        }
        self.groups("Unresolved", &item.unfinished);

        self.lines(item);
        self.measures(&item.measures);
        for test in &item.probabilities {
            self.probabilities(test, alpha);
        }
        for coverage in item.coverage.iter().filter(|coverage| coverage.total > 0) {
            self.coverage(coverage);
        }
    }

    fn violations(&mut self, item: &ItemReport, is_listed: &impl Fn(usize) -> bool) {
        let mut has_listed_any = false;
        for (position, violation) in item.violations.iter().enumerate() {
            let trace = violation.at.trace;
            if !is_listed(trace) {
                continue;
            }
            has_listed_any = true;

            self.blank_line();
            self.violation(2, &item.name, violation);
            if let Some(cause) = self.cause_of(position) {
                self.cause(4, cause);
            }
        }

        let unlisted = item.objects.fail.saturating_sub(item.violations.len() as u64);
        if unlisted > 0 && has_listed_any {
            self.blank_line();
            self.more(2, unlisted);
        }
    }

    fn groups(&mut self, title: &str, groups: &[Group]) {
        if groups.is_empty() {
            return;
        }
        self.heading(title, "");
        self.short_table(4, 1, &self.group_rows(groups));
    }

    /// For each group its size, its message and its first member.
    pub(super) fn group_rows(&self, groups: &[Group]) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for group in groups {
            // The key is empty if the item has none.
            let first = format!("{} at {}", group.first_key, self.place(group.first_at));
            let first = format!("first: {}", first.trim_start());
            rows.push(vec![grouped(group.count), group.message.clone(), first]);
        }
        rows
    }
}

/// A trace's length, and each column that was taken for another name than its own.
pub(super) fn how_read(trace: &Reading) -> String {
    let renamed = trace.columns.iter().filter(|(name, column)| name != column);
    let renamed = listed(renamed.map(|(name, column)| format!("{name} from `{column}`")), "and");

    let with = if renamed.is_empty() { "" } else { ", with " };
    format!("{}: {}{with}{renamed}", trace.file, counted(trace.events, "event"))
}

/// How many of an item's objects, keys or runs have each verdict.
pub(super) fn object_counts(item: &ItemReport) -> String {
    let objects = item.objects;
    if objects.total() == 0 {
        return if item.has_judged() { "no key" } else { "it matched no record" }.to_owned();
    }

    let noun = match item.kind {
        "flow" => "object",
        "property" => "key",
        _ => "run",
    };
    let counts = VerdictCounts {
        total: objects.total(),
        passed: objects.pass,
        failed: objects.fail,
        unresolved: objects.unresolved,
    };
    counts.in_words(noun)
}

/// What became of each record.
pub(super) fn record_counts(item: &ItemReport) -> String {
    let counts = item.records.counts;
    let records = counted(counts.total(), "record");
    let mut text = format!("{records}: {} matched", grouped(counts.matched));

    for (count, what) in [
        (counts.undeclared, "undeclared"),
        (counts.left_out, "left out by `where`"),
        (counts.without_key, "without a key"),
        (counts.internal, "from inside the model"),
    ] {
        if count > 0 {
            text += &format!(", {} {what}", grouped(count));
        }
    }
    text
}
