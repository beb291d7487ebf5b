//! What traces or replications have shown about one item.

use super::charts;
use super::failures::Failure;
use super::markup::{Markup, badge, code, prose, text};
use super::page::{Headline, Html};
use super::painting::PaintedItem;
use crate::backend::report::coverage::{Extent, missing_rows};
use crate::backend::report::monitor::{object_counts, record_counts};
use crate::backend::report::probability::{Finding, NUMBER_COLUMNS, share_rows};
use crate::backend::report::{Page, property};
use crate::base::Verdict;
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::{Coverage, Group, ItemReport, LineVerdict, ProbabilityTest};
use crate::semantics::sim::Network;

/// This many failures are listed, of which the first few are unfolded.
const MAX_FAILURES: usize = 100;
const OPEN_FAILURES: usize = 2;
/// A list of what was never seen is unfolded if it is this short.
const OPEN_MISSING: usize = 3;

impl Html<'_> {
    /// The section of an item. `page` words its places and has its causes. In an experiment,
    /// `network` is the model that was watched.
    pub(super) fn item(
        &mut self,
        page: &Page<'_>,
        item: &ItemReport,
        alpha: f64,
        painted_item: Option<PaintedItem<'_>>,
        network: Option<&Network>,
    ) {
        let title = format!("{} {}{}", item.kind, item.name, page.item_suffix);
        self.section(Headline::new(item.verdict(), title, detail(item)), |html| {
            html.remark(&record_counts(item));
            html.notes(&item.notes);
            if !item.has_judged() {
                return;
            }

            if let Some(painted_item) = painted_item {
                html.painted(item, painted_item);
            }

            // A property's failures are counted by line instead.
            if item.lines.is_empty() {
                html.groups(page, "Failures by kind", &item.groups);
            }
            html.groups(page, "Unresolved", &item.unfinished);
            html.property_lines(item);
            html.failures(page, item, painted_item, network);

            html.measures(item);
            for test in &item.probabilities {
                html.probabilities(test, alpha);
            }
            for coverage in item.coverage.iter().filter(|coverage| coverage.total > 0) {
                html.coverage(coverage);
            }
        });
    }

    fn groups(&mut self, page: &Page<'_>, title: &str, groups: &[Group]) {
        if !groups.is_empty() {
            self.heading(text(title));
            self.plain_table(&[], 0..1, &page.group_rows(groups));
        }
    }

    fn property_lines(&mut self, item: &ItemReport) {
        if item.lines.is_empty() {
            return;
        }

        let mut rows = Vec::new();
        for line in &item.lines {
            let verdict = match line.verdict {
                LineVerdict::Pass => Verdict::Pass,
                LineVerdict::Fail => Verdict::Fail,
                LineVerdict::Vacuous | LineVerdict::Unresolved => Verdict::Unresolved,
            };
            let badge = badge(verdict, line.verdict_name());
            rows.push(vec![badge, code(&line.text), text(&property::how_often(line))]);
        }

        self.heading(text("Lines"));
        self.table(&[], 0..0, rows);
    }

    fn failures(
        &mut self,
        page: &Page<'_>,
        item: &ItemReport,
        painted_item: Option<PaintedItem<'_>>,
        network: Option<&Network>,
    ) {
        if !item.violations.is_empty() {
            self.heading(text("Failures"));
        }
        for (position, violation) in item.violations.iter().take(MAX_FAILURES).enumerate() {
            let cause = page.cause_of(position);
            let failure = Failure { item: &item.name, violation, painted_item, cause, network };
            self.failure(page, &failure, position < OPEN_FAILURES);
        }

        // The monitor may have kept fewer violations than objects failed, or several for one key.
        let all = item.objects.fail.max(item.violations.len() as u64);
        let shown = item.violations.len().min(MAX_FAILURES) as u64;
        self.more(all - shown, "`--format json --max-violations 0` lists all");
    }

    fn measures(&mut self, item: &ItemReport) {
        if item.measures.is_empty() {
            return;
        }

        // A terminal has the name last, and here it comes first.
        let mut rows = property::measure_rows(&item.measures);
        for row in &mut rows {
            row.rotate_right(1);
        }
        self.heading(text("Measures"));
        self.headed_table(1..rows[0].len(), &rows);

        for svg in item.measures.iter().filter_map(charts::histogram) {
            self.figure(Ok(svg));
        }
    }

    fn probabilities(&mut self, test: &ProbabilityTest, alpha: f64) {
        let Finding { title, verdict, grounds } = Finding::of(test);
        self.heading(Markup(format!("{} {}", text(&title), badge(test.verdict(), verdict))));
        self.remark(&format!("{grounds}; {}", self.sources.place(test.span)));

        if test.p_value.is_some() {
            self.figure(Ok(charts::shares(test)));
            self.details(false, text("Counts and intervals"), |html| {
                html.headed_table(0..NUMBER_COLUMNS, &share_rows(test, alpha));
            });
        }
    }

    fn coverage(&mut self, coverage: &Coverage) {
        let Extent { title, seen, shortfall } = Extent::of(coverage);
        let title = text(&format!("{title}: {seen}"));
        let shortfall = shortfall.map(|words| badge(Verdict::Fail, &words)).unwrap_or_default();
        self.heading(Markup(format!("{title} {shortfall}")));

        let rows = missing_rows(coverage, self.sources);
        if !rows.is_empty() {
            let summary = prose(&format!("{} never seen", grouped(rows.len())));
            let is_open = coverage.falls_short() || rows.len() <= OPEN_MISSING;
            self.details(is_open, summary, |html| html.plain_table(&[], 0..0, &rows));
        }
    }
}

/// The counts, and what else fails the item even if every object passed.
fn detail(item: &ItemReport) -> String {
    let mut text = object_counts(item);

    let broken = item.lines.iter().filter(|line| line.verdict == LineVerdict::Fail).count();
    if broken > 0 {
        text += &format!("; {} broken", counted(broken, "line"));
    }

    let rejected = item.probabilities.iter().filter(|test| test.verdict() == Verdict::Fail).count();
    if rejected > 0 {
        text += &format!("; the probabilities of {} rejected", counted(rejected, "choice"));
    }

    if item.coverage.iter().any(Coverage::falls_short) {
        text += "; too little coverage";
    }
    text
}
