//! Results for people and for CI: terminal text, HTML and JUnit XML.

mod cause;
pub(crate) mod comparison;
mod experiment;
pub(crate) mod html;
pub(crate) mod junit;
pub(crate) mod mutation;
mod proof;
mod property;
pub(crate) mod run;
pub(crate) mod table;

use std::fmt::Write;

use clap::builder::styling::Style;

use self::table::{aligned, coloured};
use crate::base::text::{counted, grouped, listed, printable};
use crate::base::{Sources, Time, Verdict};
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::{
    Cause, Coverage, Group, ItemReport, ProbabilityTest, Reading, Report, Violation, Whereabouts,
};

/// Rows of a list that are shown unless the user asks for all.
const ROWS: usize = 10;
const BOLD: Style = Style::new().bold();

/// Lines in the making. All text passes through [`printable`], so a trace cannot steer a terminal.
pub(crate) struct Page<'a> {
    text: String,
    sources: &'a Sources,
    /// Each trace's name, and whether its times are dates. With none, they are replications.
    traces: Vec<(&'a str, bool)>,
    rows: usize,
    /// What follows an item's name.
    owner: String,
    /// For the item being written, by the position of the violation.
    causes: Vec<(usize, &'a Explanation)>,
}

impl<'a> Page<'a> {
    fn new(sources: &'a Sources) -> Self {
        let (text, traces, owner, causes) = Default::default();
        Self { text, sources, traces, rows: ROWS, owner, causes }
    }

    fn of(report: &'a Report, sources: &'a Sources) -> Self {
        let traces = report.traces.iter().map(|trace| (trace.file.as_str(), trace.has_dates));
        Self { traces: traces.collect(), ..Self::new(sources) }
    }

    pub(crate) fn one_item(
        report: &'a Report,
        (position, causes): (usize, &'a crate::runtime::experiment::Causes),
        sources: &'a Sources,
    ) -> String {
        let causes = causes
            .iter()
            .filter(|((item, _), _)| *item == position)
            .map(|((_, at), cause)| (*at, cause));
        let mut page = Self { causes: causes.collect(), ..Self::of(report, sources) };
        page.item(&report.items[position], report.alpha, &|_| true);
        page.text.trim_start().to_owned()
    }

    /// `is_listed` says whether a trace's violations still have to be shown.
    pub(crate) fn report(
        report: &'a Report,
        sources: &'a Sources,
        in_full: bool,
        is_listed: impl Fn(usize) -> bool,
    ) -> String {
        let mut page =
            Self { rows: if in_full { usize::MAX } else { ROWS }, ..Self::of(report, sources) };
        report.traces.iter().for_each(|trace| page.reading(trace));
        for item in &report.items {
            page.item(item, report.alpha, &is_listed);
        }
        page.text
    }

    /// A violation on a live stream, whose times may be dates or not.
    pub(crate) fn live(
        item: &str,
        violation: &Violation,
        trace: &'a str,
        has_dates: bool,
        sources: &'a Sources,
    ) -> String {
        let traces = vec![(trace, has_dates); violation.at.0 + 1];
        let mut page = Self { traces, ..Self::new(sources) };
        page.violation(0, item, violation);
        page.text + "\n"
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.styled(indent, "", text);
    }

    /// `styled` is our own text, with its escape codes.
    fn styled(&mut self, indent: usize, styled: &str, text: &str) {
        let _ = writeln!(self.text, "{:indent$}{styled}{}", "", printable(text).trim_end());
    }

    fn heading(&mut self, title: &str, rest: &str) {
        self.text.push('\n');
        self.styled(2, &format!("{BOLD}{}{BOLD:#}", printable(title)), rest);
    }

    fn place(&self, (trace, position): Whereabouts) -> String {
        match (self.traces.get(trace), position.time) {
            (Some((file, _)), _) => format!("{file}:{}", position.line),
            (None, time) => {
                format!("{} in replication {}", time.unwrap_or_default(), grouped(trace + 1))
            }
        }
    }

    fn has_dates(&self, trace: usize) -> bool {
        self.traces.get(trace).is_some_and(|(_, has_dates)| *has_dates)
    }

    /// Columns of the same width, of which the first `numbers` are flush right.
    fn table(&mut self, indent: usize, numbers: usize, mut rows: Vec<Vec<String>>, shown: usize) {
        let hidden = rows.len().saturating_sub(shown.saturating_add(1));
        rows.truncate(if hidden > 0 { shown } else { rows.len() });
        aligned(numbers, &rows).iter().for_each(|row| self.line(indent, row));
        if hidden > 0 {
            self.line(
                indent,
                &format!("and {} more; `--max-violations 0` lists all", grouped(hidden + 1)),
            );
        }
    }

    fn how_read(trace: &Reading) -> String {
        let renamed = trace.columns.iter().filter(|(name, column)| name != column);
        let renamed =
            listed(renamed.map(|(name, column)| format!("{name} from `{column}`")), "and");
        let with = if renamed.is_empty() { "" } else { ", with " };
        format!("{}: {}{with}{renamed}", trace.file, counted(trace.events, "event"))
    }

    fn reading(&mut self, trace: &Reading) {
        self.line(0, &Self::how_read(trace));
        trace.notes.iter().for_each(|note| self.line(2, &format!("note: {note}")));
    }

    pub(crate) fn counts(item: &ItemReport) -> String {
        let objects = item.objects;
        let [pass, fail, unresolved] =
            [objects.pass, objects.fail, objects.unresolved].map(grouped);
        let noun = match item.kind {
            "flow" => "object",
            "property" => "key",
            _ => "run",
        };
        match objects.total() {
            0 if item.has_judged() => "no key".to_owned(),
            0 => "it matched no record".to_owned(),
            total => format!(
                "{}: {pass} passed, {fail} failed, {unresolved} unresolved",
                counted(total, noun)
            ),
        }
    }

    /// What became of each record.
    pub(crate) fn records(item: &ItemReport) -> String {
        let counts = item.records.counts;
        let others = [
            (counts.undeclared, "undeclared"),
            (counts.left_out, "left out by `where`"),
            (counts.without_key, "without a key"),
            (counts.internal, "from inside the model"),
        ];
        let mut text =
            format!("{}: {} matched", counted(counts.total(), "record"), grouped(counts.matched));
        for (count, what) in others.into_iter().filter(|(count, _)| *count > 0) {
            text += &format!(", {} {what}", grouped(count));
        }
        text
    }

    /// The account of an item's records and its notes, for a report with no section for each item.
    pub(crate) fn remarks(item: &ItemReport) -> impl Iterator<Item = String> {
        let account = format!("{} {}, {}", item.kind, item.name, Self::records(item));
        std::iter::once(account).chain(item.notes.iter().cloned())
    }

    fn item(&mut self, item: &ItemReport, alpha: f64, is_listed: &impl Fn(usize) -> bool) {
        let (objects, verdict, counts) = (item.objects, item.verdict(), Self::counts(item));
        let name = printable(&format!("{}{}", item.name, self.owner)).into_owned();
        self.text.push('\n');
        self.styled(
            0,
            &format!("{BOLD}{} {name}{BOLD:#}: {}", item.kind, coloured(verdict, verdict.name())),
            &format!(" ({counts})"),
        );
        self.line(2, &Self::records(item));
        item.notes.iter().for_each(|note| self.line(2, &format!("note: {note}")));
        if !item.has_judged() {
            return;
        }
        let violations =
            item.violations.iter().enumerate().filter(|(_, violation)| is_listed(violation.at.0));
        for (position, violation) in violations.clone() {
            self.text.push('\n');
            self.violation(2, &item.name, violation);
            if let Some(&(_, cause)) = self.causes.iter().find(|(own, _)| *own == position) {
                self.cause(4, cause);
            }
        }
        let unlisted = objects.fail.saturating_sub(item.violations.len() as u64);
        if unlisted > 0 && violations.count() > 0 {
            self.text.push('\n');
            self.line(
                2,
                &format!("and {} more; `--max-violations 0` lists all", grouped(unlisted)),
            );
        }
        if item.lines.is_empty() {
            self.groups("Failures by kind", &item.groups);
        }
        self.groups("Unresolved", &item.unfinished);
        self.lines(item);
        self.measures(&item.measures);
        item.probabilities.iter().for_each(|test| self.probabilities(test, alpha));
        item.coverage
            .iter()
            .filter(|coverage| coverage.total > 0)
            .for_each(|coverage| self.coverage(coverage));
    }

    fn violation(&mut self, indent: usize, item: &str, violation: &Violation) {
        let Violation { at, message, .. } = violation;
        self.styled(
            indent,
            &coloured(Verdict::Fail, "fail"),
            &format!(
                " {}{}: {message}",
                if self.traces.is_empty() { "at " } else { "" },
                self.place(*at)
            ),
        );
        self.table(indent + 2, 0, self.facts(item, violation), usize::MAX);
    }

    /// Each a name and its text.
    fn facts(&self, item: &str, violation: &Violation) -> Vec<Vec<String>> {
        let Violation { key, at, cause, event, steps, expected, .. } = violation;
        if let Some(broken) = &violation.broken {
            return self.facts_of_line(item, violation, broken);
        }
        let time =
            at.1.time.map(|time| format!(", time {}", shown_time(time, self.has_dates(at.0))));
        let earlier = violation.has_earlier_steps.then(|| "…".to_owned());
        let last = if *cause == Cause::Unfinished {
            "[end of trace]".to_owned()
        } else {
            format!("[{event}]")
        };
        let steps: Vec<String> =
            earlier.into_iter().chain(steps.iter().cloned()).chain([last]).collect();
        let allowed = match (&expected[..], violation.could_end) {
            ([], true) => {
                "nothing: it had finished (if keys come again, use `--reuse-keys`)".to_owned()
            }
            ([], false) => "nothing".to_owned(),
            (_, could_end) => listed(
                expected.iter().map(String::as_str).chain(could_end.then_some("the end")),
                "or",
            ),
        };
        let rules = violation
            .rules
            .iter()
            .map(|rule| format!("{rule} ({})", self.sources.place(rule.span)));
        let is_flow = violation.state.is_none();
        let record = format!("record {}{}", grouped(at.1.number), time.unwrap_or_default());
        let rows = [
            if key.is_empty() {
                ("at", Some(record))
            } else {
                ("object", Some(format!("{key} of {item} ({record})")))
            },
            ("steps", Some(steps.join(" → "))),
            ("state", violation.state.clone()),
            ("allowed", is_flow.then_some(allowed)),
            ("by rule", is_flow.then(|| listed(rules, "and"))),
            (
                "help",
                violation.resembles.as_ref().map(|name| {
                    format!("the {} has `{name}`", if is_flow { "flow" } else { "model" })
                }),
            ),
        ];
        rows.into_iter().filter_map(|(name, text)| Some(vec![name.to_owned(), text?])).collect()
    }

    fn groups(&mut self, title: &str, groups: &[Group]) {
        if groups.is_empty() {
            return;
        }
        self.heading(title, "");
        self.table(4, 1, self.group_rows(groups), self.rows);
    }

    fn group_rows(&self, groups: &[Group]) -> Vec<Vec<String>> {
        let rows = groups.iter().map(|group| {
            let first = format!(
                "first: {}",
                [&group.first_key, "at", &self.place(group.first_at)].join(" ").trim_start()
            );
            vec![grouped(group.count), group.message.clone(), first]
        });
        rows.collect()
    }

    /// A title, the verdict in words, and its grounds.
    fn finding(test: &ProbabilityTest) -> (String, &'static str, String) {
        let (total, verdict) = (test.total(), test.verdict());
        let p_value = match test.adjusted_p_value.unwrap_or(1.0) {
            p if p < 1e-9 => "p < 1e-9".to_owned(),
            p if p < 1e-3 => format!("p = {p:.1e}"),
            p => format!("p = {p:.3}"),
        };
        let choices = counted(total, "choice");
        let (word, why) = match verdict {
            Verdict::Fail => ("rejected", format!("{p_value} over {choices}")),
            Verdict::Pass => ("not rejected", format!("{p_value} over {choices}")),
            _ if test.is_ambiguous => (
                "not tested",
                "objects have derivations that choose differently here, so counts mean nothing"
                    .into(),
            ),
            _ => (
                "too little data",
                format!("{choices}, and a pass needs {}", grouped(test.enough())),
            ),
        };
        let choice = test.choice.as_ref().map(|choice| format!("{choice} in ")).unwrap_or_default();
        (format!("Probabilities of {choice}{}", test.rule), word, why)
    }

    fn probabilities(&mut self, test: &ProbabilityTest, alpha: f64) {
        let ((title, word, why), verdict) = (Self::finding(test), test.verdict());
        let title = format!("{BOLD}{}{BOLD:#}: {}", printable(&title), coloured(verdict, word));
        self.text.push('\n');
        self.styled(2, &title, &format!(" ({why}; {})", self.sources.place(test.span)));
        if test.p_value.is_some() {
            self.table(4, 4, Self::share_rows(test, alpha), usize::MAX);
        }
    }

    /// With a header.
    fn share_rows(test: &ProbabilityTest, alpha: f64) -> Vec<Vec<String>> {
        let interval = format!("{}% interval", ((1.0 - alpha) * 1e8).round() / 1e6);
        let header = ["count", "stated", "seen", &interval, ""].map(str::to_owned).to_vec();
        let rows = test.shares.iter().map(|share| {
            let [stated, seen, low, high] = [
                share.stated,
                share.count as f64 / test.total() as f64,
                share.interval[0],
                share.interval[1],
            ]
            .map(percent);
            vec![
                grouped(share.count),
                stated,
                seen,
                format!("{low} to {high}"),
                share.alternative.clone(),
            ]
        });
        std::iter::once(header).chain(rows).collect()
    }

    /// A title, how much was seen, and what that falls short of.
    fn extent(coverage: &Coverage) -> (String, String, Option<String>) {
        let length = coverage.length.map(|length| format!(" up to {}", counted(length, "event")));
        let title = format!("Coverage of {}{}", coverage.kind.name(), length.unwrap_or_default());
        // Rounded down, so that 100% means all.
        let share = 100 * coverage.seen() / coverage.total;
        let seen =
            format!("{} of {} ({share}%)", grouped(coverage.seen()), grouped(coverage.total));
        let required = coverage.required.filter(|_| coverage.falls_short());
        (title, seen, required.map(|share| format!("below {}%", (share * 1e6).round() / 1e4)))
    }

    fn coverage(&mut self, coverage: &Coverage) {
        let (title, seen, shortfall) = Self::extent(coverage);
        let mut line = format!("{BOLD}{title}{BOLD:#}: {seen}");
        line.extend(shortfall.map(|words| format!(", {}", coloured(Verdict::Fail, &words))));
        if !self.text.ends_with("%)\n") {
            self.text.push('\n');
        }
        self.styled(2, &line, if coverage.missing.is_empty() { "" } else { "; never seen:" });
        self.table(4, 0, Self::missing_rows(coverage, self.sources), self.rows);
    }

    fn missing_rows(coverage: &Coverage, sources: &Sources) -> Vec<Vec<String>> {
        let rows = coverage.missing.iter().map(|missing| {
            let doubt =
                if missing.is_disputed { " (perhaps seen: the flow is ambiguous)" } else { "" };
            let place = missing.span.map(|span| sources.place(span));
            place.into_iter().chain([format!("{}{doubt}", missing.text)]).collect()
        });
        rows.collect()
    }
}

fn percent(share: f64) -> String {
    let decimals = if share > 0.0 && share < 0.001 { 4 } else { 1 };
    format!("{:.decimals$}%", 100.0 * share)
}

fn shown_time(time: Time, is_date: bool) -> String {
    match jiff::Timestamp::from_nanosecond(time.nanos().into()) {
        Ok(date) if is_date => date.to_string(),
        _ => time.to_string(),
    }
}
