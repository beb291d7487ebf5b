//! From the results of monitors to the JSON types of a report.

use super::types::{
    Coverage, Coverages, Figure, Group, Item, Line, Measure, Missing, Opened, Probabilities,
    Record, Records, Report, Rule, Share, Trace, UndeclaredEvent, Violation,
};
use crate::backend::documents::VERSION;
use crate::backend::documents::protocol::Seconds;
use crate::base::{Error, Sources, Span, Time, Verdict};
use crate::runtime::monitor::{self, MeasureReport, OpeningEvent, RecordPlace};
use crate::semantics::lower::flow::CoverageKind;
use crate::semantics::model::Type;

impl<'a> Report<'a> {
    /// `error` says why the traces as a whole do not pass, if they do not.
    pub(crate) fn new(
        report: &'a monitor::Report,
        warnings: &'a [String],
        error: Option<&Error>,
        sources: &'a Sources,
    ) -> Self {
        let traces = report.traces.iter().map(|trace| {
            let columns = trace.columns.iter();
            Trace {
                file: &trace.file,
                format: trace.format,
                events: trace.events,
                columns: columns.map(|(name, column)| (name.as_str(), column.as_str())).collect(),
                notes: &trace.notes,
            }
        });
        let error_parts = error.cloned().map(Error::into_parts);

        Self {
            format: "assay-report",
            version: VERSION,
            events: report.events(),
            alpha: report.alpha,
            traces: traces.collect(),
            items: items(report, sources),
            warnings,
            error: error_parts.map(|(message, _help)| message),
        }
    }
}

/// The items of a report. The document of an experiment has them too.
pub(crate) fn items<'a>(report: &'a monitor::Report, sources: &'a Sources) -> Vec<Item<'a>> {
    let writer = Writer { report, sources };
    report.items.iter().map(|item| writer.item(item)).collect()
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    report: &'a monitor::Report,
    sources: &'a Sources,
}

impl<'a> Writer<'a> {
    fn item(self, item: &'a monitor::ItemReport) -> Item<'a> {
        let violations = item.violations.iter().map(|violation| self.violation(violation));
        let probabilities = item.probabilities.iter().map(|test| self.probabilities(test));
        let measures = item.measures.iter().map(|report| (report.name.as_str(), measure(report)));
        let lines = item.lines.iter().map(|line| Line {
            rule: self.rule(&line.text, line.span),
            verdict: line.verdict_name(),
            triggered: line.count.triggered,
            failed: line.count.failed,
            open: line.count.open,
        });

        Item {
            name: &item.name,
            kind: item.kind,
            engine: item.engine,
            verdict: item.verdict().name(),
            pass: item.objects.pass,
            fail: item.objects.fail,
            unresolved: item.objects.unresolved,
            records: records(&item.records),
            violations: violations.collect(),
            violation_kinds: self.groups(&item.groups),
            unresolved_kinds: self.groups(&item.unfinished),
            probabilities: probabilities.collect(),
            coverage: self.coverages(&item.coverage),
            measures: measures.collect(),
            lines: lines.collect(),
            notes: &item.notes,
        }
    }

    fn violation(self, violation: &'a monitor::Violation) -> Violation<'a> {
        let mut rules: Vec<Rule<'a>> =
            violation.rules.iter().map(|rule| self.rule(rule.as_str(), rule.span)).collect();

        // The broken line of a property is listed as a rule.
        let broken = violation.broken.as_ref();
        if let Some(line) = broken {
            rules.push(self.rule(&line.text, line.span));
        }

        let opening = broken.and_then(|line| line.opened.as_ref());
        let opened = opening.map(|OpeningEvent { event, position }| Opened {
            event,
            record: position.number,
            line: position.line,
            time: position.time.map(Seconds),
        });

        Violation {
            at: self.record(&violation.key, violation.at),
            kind: violation.cause.name(),
            event: &violation.event,
            expected: &violation.expected,
            steps: &violation.steps,
            rules,
            opened,
            state: violation.state.as_deref(),
            message: &violation.message,
        }
    }

    fn groups(self, groups: &'a [monitor::Group]) -> Vec<Group<'a>> {
        let written = groups.iter().map(|group| Group {
            message: &group.message,
            count: group.count,
            first: self.record(&group.first_key, group.first_at),
        });
        written.collect()
    }

    fn record(self, key: &'a str, RecordPlace { trace, position }: RecordPlace) -> Record<'a> {
        // An experiment reads no files, and there `trace` counts the replications.
        let is_experiment = self.report.traces.is_empty();
        Record {
            key,
            file: self.report.traces.get(trace).map(|trace| trace.file.as_str()),
            replication: is_experiment.then_some(trace + 1),
            record: position.number,
            line: position.line,
            time: position.time.map(Seconds),
        }
    }

    fn rule(self, rule: &'a str, span: Span) -> Rule<'a> {
        Rule { rule, file: self.sources.name(span), line: self.sources.line(span) }
    }

    fn probabilities(self, test: &'a monitor::ProbabilityTest) -> Probabilities<'a> {
        let shares = test.shares.iter().map(|share| Share {
            text: &share.alternative,
            stated: share.stated,
            count: share.count,
            interval: share.interval.map(without_noise),
        });

        let verdict = test.verdict();
        let reason = match verdict {
            Verdict::Unresolved if test.is_ambiguous => Some("ambiguous"),
            Verdict::Unresolved => Some("too-little-data"),
            Verdict::Pass | Verdict::Fail => None,
        };

        Probabilities {
            rule: self.rule(&test.rule, test.span),
            choice: test.choice.as_deref(),
            verdict: verdict.name(),
            reason,
            p_value: test.p_value,
            adjusted_p_value: test.adjusted_p_value,
            count: test.total(),
            alternatives: shares.collect(),
        }
    }

    fn coverages(self, all: &'a [monitor::Coverage]) -> Coverages<'a> {
        let of_kind = |kind| {
            let coverage = all.iter().find(|coverage| coverage.kind == kind)?;
            Some(self.coverage(coverage))
        };
        Coverages {
            alternatives: of_kind(CoverageKind::Alternatives),
            links: of_kind(CoverageKind::Links),
            paths: of_kind(CoverageKind::Paths),
        }
    }

    fn coverage(self, coverage: &'a monitor::Coverage) -> Coverage<'a> {
        let missing = coverage.missing.iter().map(|missing| Missing {
            text: &missing.text,
            file: missing.span.map(|span| self.sources.name(span)),
            line: missing.span.map(|span| self.sources.line(span)),
            ambiguous: missing.is_disputed,
        });
        let verdict = if coverage.falls_short() { Verdict::Fail } else { Verdict::Pass };

        Coverage {
            length: coverage.length,
            seen: coverage.seen(),
            total: coverage.total,
            required: coverage.required,
            verdict: coverage.required.is_some().then_some(verdict.name()),
            missing: missing.collect(),
        }
    }
}

/// A bound of an interval to nine places. It was found by bisection, whose last digits are noise.
fn without_noise(bound: f64) -> f64 {
    (bound * 1e9).round() / 1e9
}

fn records(records: &monitor::Records) -> Records<'_> {
    let monitor::Records { counts, undeclared_events } = records;
    let undeclared_events =
        undeclared_events.iter().map(|(event, count)| UndeclaredEvent { event, count: *count });

    Records {
        matched: counts.matched,
        undeclared: counts.undeclared,
        left_out: counts.left_out,
        without_key: counts.without_key,
        internal: counts.internal,
        undeclared_events: undeclared_events.collect(),
    }
}

fn measure(report: &MeasureReport) -> Measure {
    let MeasureReport { ty, samples, open, .. } = report;
    let summary = &samples.summary;
    let is_time = *ty == Type::Time;
    let exact = |whole| whole_figure(whole, ty);
    let nearest = |value| nearest_figure(value, ty);

    // The mean of times is a time, but that of integers need not be an integer.
    let mean =
        if is_time { samples.mean_time().map(exact) } else { samples.mean().map(Figure::Real) };
    let variance = if is_time { samples.variance_of_time() } else { summary.variance() };

    // The summary holds `f64`s, so the exact ends of whole samples are kept beside it.
    let min = samples.ends.map(|(min, _)| exact(min)).or(summary.min().map(nearest));
    let max = samples.ends.map(|(_, max)| exact(max)).or(summary.max().map(nearest));
    let percentiles = MeasureReport::PERCENTILES
        .map(|percent| (format!("p{percent}"), summary.percentile(percent).map(nearest)));

    Measure {
        r#type: sample_type_name(ty),
        count: summary.count(),
        open: *open,
        mean,
        variance,
        min,
        max,
        percentiles: percentiles.into(),
        percentiles_exact: summary.is_exact() && !report.is_rounded(),
    }
}

fn sample_type_name(ty: &Type) -> &'static str {
    if *ty == Type::Time {
        "time"
    } else if *ty == Type::Real {
        "real"
    } else {
        "int"
    }
}

/// The figure for a whole sample, which for a time counts nanoseconds.
fn whole_figure(whole: i64, ty: &Type) -> Figure {
    if *ty == Type::Time {
        Figure::Time(Seconds(Time::from_nanos(whole)))
    } else {
        Figure::Whole(whole)
    }
}

/// The figure of the type `ty` that is nearest to `value`.
fn nearest_figure(value: f64, ty: &Type) -> Figure {
    if *ty == Type::Real { Figure::Real(value) } else { whole_figure(value.round() as i64, ty) }
}
