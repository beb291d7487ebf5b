//! The JSON types of a monitor document.
//!
//! The doc comments of these types are copied into `lang/schemas/`. Serde prints the names of the
//! types in its errors, so those are part of the format too.

use serde::{Deserialize, Serialize};

use crate::backend::documents::model;

/// Monitors for `assay monitor` to load.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-monitor")))]
    pub(super) format: String,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    pub(super) version: u32,
    pub(super) items: Vec<Item>,
    /// Machines and systems.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) models: Vec<model::Document>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Item {
    Flow(Flow),
    Property(Property),
}

/// An unknown key is refused, since passing over it could turn a failure into a pass.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Flow {
    pub name: String,
    /// Every viable prefix passes.
    pub repeating: bool,
    /// A record with an undeclared event is skipped.
    pub ignores_undeclared: bool,
    /// The columns of the key. With none, it is `case`.
    pub by: Vec<String>,
    /// The columns that give the event, joined with `+`. With none, it is `event`.
    pub reads: Vec<String>,
    #[serde(rename = "where", default, skip_serializing_if = "Option::is_none")]
    pub filter: Option<Condition>,
    pub events: Vec<Event>,
    /// The first is the start.
    pub rules: Vec<Rule>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(super) enum Event {
    Named(String),
    /// For a name that is both an input and an output.
    Directed {
        name: String,
        dir: Direction,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(super) enum Direction {
    In,
    Out,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Rule {
    pub name: String,
    /// Where the rule is in the spec, for reports.
    pub file: String,
    pub line: u32,
    pub alternatives: Vec<Alternative>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Alternative {
    pub line: u32,
    pub term: Term,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(super) enum Term {
    Empty,
    Event(Event),
    Rule(String),
    Sequence(Vec<Term>),
    Choice(Vec<Alternative>),
    Interleave(Vec<Term>),
    ZeroOrMore(Box<Term>),
    OneOrMore(Box<Term>),
    Optional(Box<Term>),
}

/// Expressions name events, fields, variables and probes by their positions.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Property {
    pub name: String,
    /// Where it is in the spec, for reports.
    pub file: String,
    /// The columns of the key. With none, the whole trace is one key.
    pub by: Vec<String>,
    pub reads: Vec<String>,
    #[serde(rename = "where", default, skip_serializing_if = "Option::is_none")]
    pub filter: Option<Condition>,
    pub events: Vec<PropertyEvent>,
    pub variables: Vec<(Typed, Condition)>,
    pub probes: Vec<Probe>,
    pub lines: Vec<PropertyLine>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct PropertyEvent {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dir: Option<Direction>,
    pub fields: Vec<Typed>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Typed {
    pub name: String,
    pub r#type: ValueType,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum ValueType {
    Bool,
    Int,
    Range(i64, i64),
    Real,
    Text,
    Time,
    Enum { name: String, variants: Vec<String> },
    List { of: Box<ValueType>, capacity: usize },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Probe {
    /// A variable of a part, or with none its state.
    Part { part: String, variable: Option<String>, r#type: ValueType },
    /// Measures count in the order of their lines.
    Statistic { measure: usize, function: String },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct PropertyLine {
    pub line: u32,
    pub text: String,
    pub claim: Claim,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Claim {
    Expect { whenever: Pattern, then: Pattern, within: Window },
    Forbid { whenever: Pattern, then: Pattern, within: Window, until: Option<Pattern> },
    RequireEarlier { whenever: Pattern, earlier: Pattern, within: Window },
    Never(Pattern),
    Sequence(Vec<Pattern>),
    On { pattern: Pattern, body: Vec<Assignment> },
    Always(Condition),
    MeasureTime { name: String, from: Pattern, to: Pattern },
    MeasureValue { name: String, r#type: ValueType, value: Condition, on: Pattern },
    Finally(Condition),
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Pattern {
    pub event: usize,
    #[serde(rename = "if", default, skip_serializing_if = "Option::is_none")]
    pub guard: Option<Condition>,
}

/// Seconds, as exact decimals.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Window {
    pub start: String,
    pub end: Option<String>,
    pub includes_end: bool,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Assignment {
    Set { variable: usize, value: Condition },
    If { condition: Condition, then: Vec<Assignment>, otherwise: Vec<Assignment> },
}

/// An expression in postfix order, which stays flat however long it is.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Condition(pub Vec<Step>);

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(super) enum Step {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(String),
    /// Seconds, as an exact decimal.
    Time(String),
    /// An enum's variant, by position.
    Variant(u32),
    Variable(u32),
    /// A field of the line's first (0) or a later event.
    Field {
        event: u32,
        field: u32,
    },
    Probe(u32),
    /// A record's value, read as `text`, `real`, `int`, `bool` or `time`.
    Column {
        name: String,
        r#type: String,
    },
    /// An operator or a function of the language, on this many of the values before it.
    Apply {
        operator: String,
        operands: usize,
    },
}
