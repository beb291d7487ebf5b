//! The `assay-report` document.

use serde::Serialize;

use super::{Seconds, VERSION};
use crate::base::{IndexMap, Sources, Time, Verdict};
use crate::runtime::monitor;
use crate::runtime::monitor::Whereabouts;
use crate::semantics::lower::flow::CoverageKind;
use crate::semantics::model::Type;

/// What `assay monitor` found.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Report<'a> {
    #[cfg_attr(test, schemars(extend("const" = "assay-report")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    /// The records of all traces.
    events: u64,
    /// The chance that any true probability is rejected.
    alpha: f64,
    traces: Vec<Trace<'a>>,
    items: Vec<Item<'a>>,
    /// Where an imported model may differ from its original.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
    /// Why the traces as a whole do not pass, whatever the items say: one matched nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Trace<'a> {
    file: &'a str,
    /// `csv`, `tsv`, `jsonl`, `xes`, or `memory` from the library.
    format: &'a str,
    events: u64,
    /// The column that was taken for each name.
    columns: std::collections::BTreeMap<&'a str, &'a str>,
    notes: &'a [String],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Item<'a> {
    name: &'a str,
    kind: &'a str,
    /// For a flow `dfa`, `lr1` or `earley`.
    engine: &'a str,
    /// `pass`, `fail` or `unresolved`. An item that matched no record is unresolved.
    verdict: &'a str,
    /// The numbers of objects.
    pass: u64,
    fail: u64,
    unresolved: u64,
    records: Records<'a>,
    /// The first violation of each failed object, earliest first, up to `--max-violations`.
    violations: Vec<Violation<'a>>,
    /// All violations by kind, commonest first.
    violation_kinds: Vec<Group<'a>>,
    /// Where the unresolved objects stopped, commonest first.
    unresolved_kinds: Vec<Group<'a>>,
    probabilities: Vec<Probabilities<'a>>,
    coverage: Coverages<'a>,
    /// Of a property.
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Measure>"))]
    measures: IndexMap<&'a str, Measure>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lines: Vec<Line<'a>>,
    notes: &'a [String],
}

/// What became of each record. The five counts add up to the records of all traces.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Records<'a> {
    /// Those with an event that the item declares.
    matched: u64,
    undeclared: u64,
    /// By `where`.
    left_out: u64,
    /// Those with no key, and an event that no line of the property names.
    without_key: u64,
    /// Those from inside a model: its inner ports, and that it has settled.
    internal: u64,
    /// The commonest first, up to 100.
    undeclared_events: Vec<UndeclaredEvent<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct UndeclaredEvent<'a> {
    event: &'a str,
    count: u64,
}

impl<'a> Records<'a> {
    fn new(monitor::Records { counts, undeclared_events }: &'a monitor::Records) -> Self {
        let events = undeclared_events.iter();
        Self {
            matched: counts.matched,
            undeclared: counts.undeclared,
            left_out: counts.left_out,
            without_key: counts.without_key,
            internal: counts.internal,
            undeclared_events: events
                .map(|(event, count)| UndeclaredEvent { event, count: *count })
                .collect(),
        }
    }
}

/// A line of a property.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Line<'a> {
    #[serde(flatten)]
    rule: Rule<'a>,
    /// `pass`, `fail`, `unresolved`, or `vacuous` if it never triggered.
    verdict: &'a str,
    triggered: u64,
    failed: u64,
    /// Obligations that were open at the end, or windows of a `forbid`, which fail nothing.
    open: u64,
}

/// Times are in seconds. All but the counts are null without samples.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Measure {
    /// `time`, `int` or `real`.
    r#type: &'static str,
    count: u64,
    /// Starts that had no end.
    open: u64,
    mean: Option<Figure>,
    /// The sample variance.
    variance: Option<f64>,
    min: Option<Figure>,
    max: Option<Figure>,
    /// `p50`, `p90`, `p95` and `p99`.
    percentiles: std::collections::BTreeMap<String, Option<Figure>>,
    /// False once there are so many different values that near ones are counted together.
    percentiles_exact: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum Figure {
    Time(Seconds),
    Whole(i64),
    Real(f64),
}

impl Measure {
    fn new(measure: &monitor::MeasureReport) -> Self {
        let monitor::MeasureReport { ty, samples, open, .. } = measure;
        let (summary, is_time) = (&samples.summary, *ty == Type::Time);
        let whole = |whole| {
            if is_time {
                Figure::Time(Seconds(Time::from_nanos(whole)))
            } else {
                Figure::Whole(whole)
            }
        };
        let near = |value: f64| {
            if *ty == Type::Real { Figure::Real(value) } else { whole(value.round() as i64) }
        };
        let percentile = |percent| (format!("p{percent}"), summary.percentile(percent).map(near));
        Self {
            r#type: if is_time {
                "time"
            } else if *ty == Type::Real {
                "real"
            } else {
                "int"
            },
            count: summary.count(),
            open: *open,
            mean: if is_time {
                samples.mean_time().map(whole)
            } else {
                samples.mean().map(Figure::Real)
            },
            variance: if is_time { samples.variance_of_time() } else { summary.variance() },
            min: samples.ends.map(|(min, _)| whole(min)).or(summary.min().map(near)),
            max: samples.ends.map(|(_, max)| whole(max)).or(summary.max().map(near)),
            percentiles: monitor::MeasureReport::PERCENTILES.map(percentile).into(),
            percentiles_exact: summary.is_exact() && !measure.is_rounded(),
        }
    }
}

/// The event that opened a window.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Opened<'a> {
    event: &'a str,
    record: u64,
    line: u64,
    time: Option<Seconds>,
}

/// An object, and one of its records.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Record<'a> {
    key: &'a str,
    /// Left out in an experiment.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    /// In an experiment, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    replication: Option<usize>,
    /// Counts the file's events from 1.
    record: u64,
    line: u64,
    /// Seconds, since 1970 for a date.
    time: Option<Seconds>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Violation<'a> {
    #[serde(flatten)]
    at: Record<'a>,
    /// `unexpected`, `undeclared`, `always`, `finally`; `unfinished`, whose record is the object's
    /// last or the one not answered; or `deadline`, whose record opened the window and whose time
    /// is the window's end.
    kind: &'a str,
    event: &'a str,
    expected: &'a [String],
    /// The last events that were allowed, oldest first.
    steps: &'a [String],
    /// The rules that have the expected events, or the line of a property.
    rules: Vec<Rule<'a>>,
    /// For a machine or a system, the state that it was in.
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    opened: Option<Opened<'a>>,
    message: &'a str,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Rule<'a> {
    rule: &'a str,
    file: &'a str,
    line: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Group<'a> {
    message: &'a str,
    count: u64,
    first: Record<'a>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Probabilities<'a> {
    #[serde(flatten)]
    rule: Rule<'a>,
    /// The choice in brackets, if it is not the rule's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    choice: Option<&'a str>,
    verdict: &'a str,
    /// Why it is unresolved: `ambiguous` or `too-little-data`.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    /// Null if there was nothing to test.
    p_value: Option<f64>,
    /// Corrected for the other tests. It is this that is held against `alpha`.
    adjusted_p_value: Option<f64>,
    count: u64,
    alternatives: Vec<Share<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Share<'a> {
    text: &'a str,
    stated: f64,
    count: u64,
    /// For the true share, at confidence 1 - `alpha`.
    interval: [f64; 2],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Coverages<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives: Option<Coverage<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<Coverage<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<Coverage<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Coverage<'a> {
    /// For paths, the number of events up to which they are told apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<usize>,
    seen: usize,
    total: usize,
    /// With `--min-coverage`, the share that must be seen, and `pass` or `fail`.
    #[serde(skip_serializing_if = "Option::is_none")]
    required: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    verdict: Option<&'a str>,
    missing: Vec<Missing<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Missing<'a> {
    text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    /// An object with two derivations did it in one of them.
    ambiguous: bool,
}

impl<'a> Report<'a> {
    pub(crate) fn new(
        report: &'a monitor::Report,
        warnings: &'a [String],
        trouble: Option<&crate::base::Error>,
        sources: &'a Sources,
    ) -> Self {
        let traces = report.traces.iter().map(|trace| Trace {
            file: &trace.file,
            format: trace.format,
            events: trace.events,
            columns: trace
                .columns
                .iter()
                .map(|(name, column)| (name.as_str(), column.as_str()))
                .collect(),
            notes: &trace.notes,
        });
        Self {
            format: "assay-report",
            version: VERSION,
            events: report.events(),
            alpha: report.alpha,
            traces: traces.collect(),
            items: items(report, sources),
            warnings,
            error: trouble.map(|error| error.clone().into_parts().0),
        }
    }
}

pub(super) fn items<'a>(report: &'a monitor::Report, sources: &'a Sources) -> Vec<Item<'a>> {
    report.items.iter().map(|item| Writer { report, sources }.item(item)).collect()
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    report: &'a monitor::Report,
    sources: &'a Sources,
}

impl<'a> Writer<'a> {
    fn item(self, item: &'a monitor::ItemReport) -> Item<'a> {
        let groups = |groups: &'a [monitor::Group]| {
            let group = |it: &'a monitor::Group| Group {
                message: &it.message,
                count: it.count,
                first: self.record(&it.first_key, it.first_at),
            };
            groups.iter().map(group).collect()
        };
        let coverage =
            |kind| item.coverage.iter().find(|it| it.kind == kind).map(|it| self.coverage(it));
        Item {
            name: &item.name,
            kind: item.kind,
            engine: item.engine,
            verdict: item.verdict().name(),
            pass: item.objects.pass,
            fail: item.objects.fail,
            unresolved: item.objects.unresolved,
            records: Records::new(&item.records),
            violations: item.violations.iter().map(|violation| self.violation(violation)).collect(),
            violation_kinds: groups(&item.groups),
            unresolved_kinds: groups(&item.unfinished),
            probabilities: item.probabilities.iter().map(|test| self.probabilities(test)).collect(),
            coverage: Coverages {
                alternatives: coverage(CoverageKind::Alternatives),
                links: coverage(CoverageKind::Links),
                paths: coverage(CoverageKind::Paths),
            },
            measures: item.measures.iter().map(|it| (it.name.as_str(), Measure::new(it))).collect(),
            lines: item
                .lines
                .iter()
                .map(|line| Line {
                    rule: self.rule(&line.text, line.span),
                    verdict: line.verdict_name(),
                    triggered: line.count.triggered,
                    failed: line.count.failed,
                    open: line.count.open,
                })
                .collect(),
            notes: &item.notes,
        }
    }

    fn record(self, key: &'a str, (trace, at): Whereabouts) -> Record<'a> {
        let time = at.time.map(Seconds);
        Record {
            key,
            file: self.report.traces.get(trace).map(|trace| trace.file.as_str()),
            replication: self.report.traces.is_empty().then_some(trace + 1),
            record: at.number,
            line: at.line,
            time,
        }
    }

    fn rule(self, rule: &'a str, span: crate::base::Span) -> Rule<'a> {
        Rule { rule, file: self.sources.name(span), line: self.sources.line(span) }
    }

    fn violation(self, violation: &'a monitor::Violation) -> Violation<'a> {
        let rules = violation.rules.iter().map(|rule| self.rule(rule.as_str(), rule.span));
        let broken = violation.broken.as_ref();
        Violation {
            at: self.record(&violation.key, violation.at),
            kind: violation.cause.name(),
            event: &violation.event,
            expected: &violation.expected,
            steps: &violation.steps,
            rules: rules.chain(broken.map(|line| self.rule(&line.text, line.span))).collect(),
            opened: broken.and_then(|line| line.opened.as_ref()).map(|(event, at)| Opened {
                event,
                record: at.number,
                line: at.line,
                time: at.time.map(Seconds),
            }),
            state: violation.state.as_deref(),
            message: &violation.message,
        }
    }

    fn probabilities(self, test: &'a monitor::ProbabilityTest) -> Probabilities<'a> {
        let shares = test.shares.iter().map(|share| Share {
            text: &share.alternative,
            stated: share.stated,
            count: share.count,
            // The bisection's last digits are noise.
            interval: share.interval.map(|bound| (bound * 1e9).round() / 1e9),
        });
        let reason = if test.is_ambiguous { "ambiguous" } else { "too-little-data" };
        Probabilities {
            rule: self.rule(&test.rule, test.span),
            choice: test.choice.as_deref(),
            verdict: test.verdict().name(),
            reason: (test.verdict() == Verdict::Unresolved).then_some(reason),
            p_value: test.p_value,
            adjusted_p_value: test.adjusted_p_value,
            count: test.total(),
            alternatives: shares.collect(),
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
            verdict: coverage.required.map(|_| verdict.name()),
            missing: missing.collect(),
        }
    }
}
