//! The JSON types of a model document.
//!
//! The doc comments of these types are copied into `lang/schemas/`. Serde prints the names of the
//! types in its errors, so those are part of the format too.

use serde::{Deserialize, Serialize};

use crate::backend::documents::protocol::Seconds;

/// An executable model.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Model"))]
#[serde(deny_unknown_fields)]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-model")))]
    pub(super) format: String,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    pub(super) version: u32,
    /// The machine, system or graph to run. The others are its parts.
    pub item: String,
    pub(super) enums: Vec<Enum>,
    pub(super) machines: Vec<Machine>,
    pub(super) systems: Vec<System>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) graphs: Vec<Graph>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Enum {
    pub name: String,
    pub variants: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Type {
    Bool,
    /// 64 bits; overflow is an error.
    Int,
    /// Both ends included.
    Range(i64, i64),
    Real,
    Text,
    Time,
    Enum(String),
    List {
        of: Box<Type>,
        capacity: usize,
    },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Event {
    pub name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Field>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Field {
    pub name: String,
    pub r#type: Type,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Variable {
    pub name: String,
    pub r#type: Type,
    pub initial: Expression,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Machine {
    pub name: String,
    pub inputs: Vec<Event>,
    pub outputs: Vec<Event>,
    pub variables: Vec<Variable>,
    pub invariants: Vec<Expression>,
    /// An input that no line takes is outside the contract. Otherwise it is ignored.
    pub forbids_others: bool,
    pub initial: String,
    pub states: Vec<State>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct State {
    pub name: String,
    pub on: Vec<Reaction>,
    pub after: Vec<Timeout>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Reaction {
    pub input: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard: Option<Expression>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub during: Option<Window>,
    /// Null is `stay`.
    pub target: Option<String>,
    pub body: Vec<Statement>,
}

/// With neither `to` nor `before`, it has no end.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Window {
    pub from: Seconds,
    /// An end that is included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<Seconds>,
    /// An end that is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<Seconds>,
}

/// Its guard and delay are evaluated once, on entering the state.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Timeout {
    pub delay: Expression,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard: Option<Expression>,
    pub target: String,
    pub body: Vec<Statement>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Statement {
    Assign {
        variable: String,
        value: Expression,
    },
    /// The values are in the order of the output's fields.
    Emit {
        output: String,
        values: Vec<Expression>,
    },
    If {
        condition: Expression,
        then: Vec<Statement>,
        r#else: Vec<Statement>,
    },
    /// An edge of a graph. Simultaneous events go by higher priority, then in the order scheduled.
    Schedule {
        event: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        delay: Option<Expression>,
        #[serde(skip_serializing_if = "Option::is_none")]
        guard: Option<Expression>,
        priority: i64,
    },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct System {
    pub name: String,
    pub inputs: Vec<Event>,
    pub outputs: Vec<Event>,
    /// In the order in which simultaneous timeouts fire.
    pub parts: Vec<Part>,
    /// In the order in which a message is delivered.
    pub connections: Vec<Connection>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Part {
    pub name: String,
    /// The name of a machine or a system.
    pub item: String,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Connection {
    pub from: Port,
    pub to: Port,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Port {
    /// Left out for the system's own input or output.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    pub event: String,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Graph {
    pub name: String,
    pub variables: Vec<Variable>,
    /// The event that happens at time 0.
    pub initial: String,
    pub events: Vec<GraphEvent>,
    /// Which event schedules which, for drawing. It follows from the bodies, and is not read back.
    #[serde(default)]
    pub edges: Vec<[String; 2]>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct GraphEvent {
    pub name: String,
    pub body: Vec<Statement>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Expression {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(String),
    Time(Seconds),
    Variant {
        r#enum: String,
        name: String,
    },
    Variable(String),
    /// A field of the line's input.
    Field(String),
    /// An operator or a function of the language, or `negate`, `if`, `list`, `index`, `int` or `real`.
    Apply {
        operator: String,
        operands: Vec<Expression>,
    },
    /// Only in a graph. A delay that comes out below 0 by a draw is 0.
    Draw {
        distribution: String,
        /// Each with its name.
        arguments: Vec<(String, Expression)>,
    },
}
