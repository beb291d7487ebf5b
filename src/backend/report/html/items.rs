//! What traces or replications have shown about one item.

use super::failures::Failure;
use super::painting::Subject;
use super::{Headline, Html, Markup, badge, charts, code, prose, text};
use crate::backend::report::{Page, property};
use crate::base::Verdict;
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::{Coverage, ItemReport, LineVerdict, ProbabilityTest};
use crate::semantics::sim::Network;

const MOST_FAILURES: usize = 100;
const OPEN_FAILURES: usize = 2;

impl Html<'_> {
    /// `network` is the model that was watched, in an experiment.
    pub(super) fn item(
        &mut self,
        page: &Page<'_>,
        (item, alpha): (&ItemReport, f64),
        subject: Option<Subject<'_>>,
        network: Option<&Network>,
    ) {
        let title = format!("{} {}{}", item.kind, item.name, page.owner);
        self.section(Headline::new(item.verdict(), title, tally(item)), |html| {
            html.remark(&Page::records(item));
            item.notes.iter().for_each(|note| html.remark(&format!("Note: {note}")));
            if !item.has_judged() {
                return;
            }
            if let Some(subject) = subject {
                html.painted(item, subject);
            }
            let groups = [("Failures by kind", &item.groups), ("Unresolved", &item.unfinished)];
            for (title, groups) in groups.into_iter().skip(usize::from(!item.lines.is_empty())) {
                if !groups.is_empty() {
                    html.heading(text(title));
                    html.plain_table(&[], 0..1, &page.group_rows(groups));
                }
            }
            html.property_lines(item);
            if !item.violations.is_empty() {
                html.heading(text("Failures"));
            }
            for (position, violation) in item.violations.iter().take(MOST_FAILURES).enumerate() {
                let cause = page.causes.iter().find(|(own, _)| *own == position).map(|it| it.1);
                let failure = Failure { item: &item.name, violation, subject, cause, network };
                html.failure(page, &failure, position < OPEN_FAILURES);
            }
            let all = item.objects.fail.max(item.violations.len() as u64);
            let shown = item.violations.len().min(MOST_FAILURES) as u64;
            html.more(all - shown, "`--format json --max-violations 0` lists all");
            html.measures(item);
            item.probabilities.iter().for_each(|test| html.probabilities(test, alpha));
            item.coverage.iter().filter(|it| it.total > 0).for_each(|it| html.coverage(it));
        });
    }

    fn property_lines(&mut self, item: &ItemReport) {
        if item.lines.is_empty() {
            return;
        }
        let rows = item.lines.iter().map(|line| {
            let verdict = match line.verdict {
                LineVerdict::Pass => Verdict::Pass,
                LineVerdict::Fail => Verdict::Fail,
                LineVerdict::Vacuous | LineVerdict::Unresolved => Verdict::Unresolved,
            };
            let source = code(&line.text);
            vec![badge(verdict, line.verdict_name()), source, text(&property::how_often(line))]
        });
        self.heading(text("Lines"));
        self.table(&[], 0..0, rows.collect());
    }

    fn measures(&mut self, item: &ItemReport) {
        if item.measures.is_empty() {
            return;
        }
        self.heading(text("Measures"));
        let mut rows = property::measure_rows(&item.measures);
        rows.iter_mut().for_each(|row| row.rotate_right(1));
        let header: Vec<&str> = rows[0].iter().map(String::as_str).collect();
        self.plain_table(&header, 1..header.len(), &rows[1..]);
        item.measures.iter().filter_map(charts::histogram).for_each(|svg| self.figure(Ok(svg)));
    }

    fn probabilities(&mut self, test: &ProbabilityTest, alpha: f64) {
        let (title, word, why) = Page::finding(test);
        self.heading(Markup(format!("{} {}", text(&title), badge(test.verdict(), word))));
        self.remark(&format!("{why}; {}", self.sources.place(test.span)));
        if test.p_value.is_some() {
            self.figure(Ok(charts::shares(test)));
            let rows = Page::share_rows(test, alpha);
            let header: Vec<&str> = rows[0].iter().map(String::as_str).collect();
            self.details(false, text("Counts and intervals"), |html| {
                html.plain_table(&header, 0..4, &rows[1..])
            });
        }
    }

    fn coverage(&mut self, coverage: &Coverage) {
        let (title, share, shortfall) = Page::extent(coverage);
        let shortfall = shortfall.map(|it| badge(Verdict::Fail, &it)).unwrap_or_default();
        self.heading(Markup(format!("{} {shortfall}", text(&format!("{title}: {share}")))));
        if !coverage.missing.is_empty() {
            let rows = Page::missing_rows(coverage, self.sources);
            let summary = prose(&format!("{} never seen", grouped(rows.len())));
            self.details(coverage.falls_short() || rows.len() <= 3, summary, |html| {
                html.plain_table(&[], 0..0, &rows)
            });
        }
    }
}

/// The counts, and what else fails the item even if every object passed.
fn tally(item: &ItemReport) -> String {
    let rejected = item.probabilities.iter().filter(|it| it.verdict() == Verdict::Fail).count();
    let failed = item.lines.iter().filter(|line| line.verdict == LineVerdict::Fail).count();
    let mut text = Page::counts(item);
    text.extend((failed > 0).then(|| format!("; {} broken", counted(failed, "line"))));
    text.extend(
        (rejected > 0)
            .then(|| format!("; the probabilities of {} rejected", counted(rejected, "choice"))),
    );
    text.extend(item.coverage.iter().any(Coverage::falls_short).then_some("; too little coverage"));
    text
}
