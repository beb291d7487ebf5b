//! The JSON types of a report.
//!
//! The doc comments of these types are copied into `lang/schemas/`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::backend::documents::protocol::Seconds;
use crate::base::IndexMap;

/// What `assay monitor` found.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Report<'a> {
    #[cfg_attr(test, schemars(extend("const" = "assay-report")))]
    pub(super) format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    pub(super) version: u32,
    /// The records of all traces.
    pub(super) events: u64,
    /// The chance that any true probability is rejected.
    pub(super) alpha: f64,
    pub(super) traces: Vec<Trace<'a>>,
    pub(super) items: Vec<Item<'a>>,
    /// Where an imported model may differ from its original.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub(super) warnings: &'a [String],
    /// Why the traces as a whole do not pass, whatever the items say: one matched nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) error: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Trace<'a> {
    pub file: &'a str,
    /// `csv`, `tsv`, `jsonl`, `xes`, or `memory` from the library.
    pub format: &'a str,
    pub events: u64,
    /// The column that was taken for each name.
    pub columns: BTreeMap<&'a str, &'a str>,
    pub notes: &'a [String],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Item<'a> {
    pub(super) name: &'a str,
    pub(super) kind: &'a str,
    /// For a flow `dfa`, `lr1` or `earley`.
    pub(super) engine: &'a str,
    /// `pass`, `fail` or `unresolved`. An item that matched no record is unresolved.
    pub(super) verdict: &'a str,
    /// The numbers of objects.
    pub(super) pass: u64,
    pub(super) fail: u64,
    pub(super) unresolved: u64,
    pub(super) records: Records<'a>,
    /// The first violation of each failed object, earliest first, up to `--max-violations`.
    pub(super) violations: Vec<Violation<'a>>,
    /// All violations by kind, commonest first.
    pub(super) violation_kinds: Vec<Group<'a>>,
    /// Where the unresolved objects stopped, commonest first.
    pub(super) unresolved_kinds: Vec<Group<'a>>,
    pub(super) probabilities: Vec<Probabilities<'a>>,
    pub(super) coverage: Coverages<'a>,
    /// Of a property.
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Measure>"))]
    pub(super) measures: IndexMap<&'a str, Measure>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) lines: Vec<Line<'a>>,
    pub(super) notes: &'a [String],
}

/// What became of each record. The five counts add up to the records of all traces.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Records<'a> {
    /// Those with an event that the item declares.
    pub matched: u64,
    pub undeclared: u64,
    /// By `where`.
    pub left_out: u64,
    /// Those with no key, and an event that no line of the property names.
    pub without_key: u64,
    /// Those from inside a model: its inner ports, and that it has settled.
    pub internal: u64,
    /// The commonest first, up to 100.
    pub undeclared_events: Vec<UndeclaredEvent<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct UndeclaredEvent<'a> {
    pub event: &'a str,
    pub count: u64,
}

/// A line of a property.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Line<'a> {
    #[serde(flatten)]
    pub rule: Rule<'a>,
    /// `pass`, `fail`, `unresolved`, or `vacuous` if it never triggered.
    pub verdict: &'a str,
    pub triggered: u64,
    pub failed: u64,
    /// Obligations that were open at the end, or windows of a `forbid`, which fail nothing.
    pub open: u64,
}

/// Times are in seconds. All but the counts are null without samples.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Measure {
    /// `time`, `int` or `real`.
    pub r#type: &'static str,
    pub count: u64,
    /// Starts that had no end.
    pub open: u64,
    pub mean: Option<Figure>,
    /// The sample variance.
    pub variance: Option<f64>,
    pub min: Option<Figure>,
    pub max: Option<Figure>,
    /// `p50`, `p90`, `p95` and `p99`.
    pub percentiles: BTreeMap<String, Option<Figure>>,
    /// False once there are so many different values that near ones are counted together.
    pub percentiles_exact: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(super) enum Figure {
    Time(Seconds),
    Whole(i64),
    Real(f64),
}

/// The event that opened a window.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Opened<'a> {
    pub event: &'a str,
    pub record: u64,
    pub line: u64,
    pub time: Option<Seconds>,
}

/// An object, and one of its records.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Record<'a> {
    pub key: &'a str,
    /// Left out in an experiment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'a str>,
    /// In an experiment, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replication: Option<usize>,
    /// Counts the file's events from 1.
    pub record: u64,
    pub line: u64,
    /// Seconds, since 1970 for a date.
    pub time: Option<Seconds>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Violation<'a> {
    #[serde(flatten)]
    pub at: Record<'a>,
    /// `unexpected`, `undeclared`, `always`, `finally`; `unfinished`, whose record is the object's
    /// last or the one not answered; or `deadline`, whose record opened the window and whose time
    /// is the window's end.
    pub kind: &'a str,
    pub event: &'a str,
    pub expected: &'a [String],
    /// The last events that were allowed, oldest first.
    pub steps: &'a [String],
    /// The rules that have the expected events, or the line of a property.
    pub rules: Vec<Rule<'a>>,
    /// For a machine or a system, the state that it was in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opened: Option<Opened<'a>>,
    pub message: &'a str,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Rule<'a> {
    pub rule: &'a str,
    pub file: &'a str,
    pub line: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Group<'a> {
    pub message: &'a str,
    pub count: u64,
    pub first: Record<'a>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Probabilities<'a> {
    #[serde(flatten)]
    pub rule: Rule<'a>,
    /// The choice in brackets, if it is not the rule's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub choice: Option<&'a str>,
    pub verdict: &'a str,
    /// Why it is unresolved: `ambiguous` or `too-little-data`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'a str>,
    /// Null if there was nothing to test.
    pub p_value: Option<f64>,
    /// Corrected for the other tests. It is this that is held against `alpha`.
    pub adjusted_p_value: Option<f64>,
    pub count: u64,
    pub alternatives: Vec<Share<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Share<'a> {
    pub text: &'a str,
    pub stated: f64,
    pub count: u64,
    /// For the true share, at confidence 1 - `alpha`.
    pub interval: [f64; 2],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Coverages<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternatives: Option<Coverage<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<Coverage<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<Coverage<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Coverage<'a> {
    /// For paths, the number of events up to which they are told apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<usize>,
    pub seen: usize,
    pub total: usize,
    /// With `--min-coverage`, the share that must be seen, and `pass` or `fail`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub required: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<&'a str>,
    pub missing: Vec<Missing<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Missing<'a> {
    pub text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// An object with two derivations did it in one of them.
    pub ambiguous: bool,
}
