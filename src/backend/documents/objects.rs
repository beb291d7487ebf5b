//! A run of a process or a graph, as JSON Lines that `assay monitor` reads.

use serde::Serialize;

use super::protocol::{Fields, Seconds};
use crate::runtime::process::figures::Entry;
use crate::semantics::model::{Datum, Variable};

/// An object enters a block or meets its fate there, or an event of a graph happens.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "ObjectRecord"))]
pub(crate) struct Record<'r> {
    time: Seconds,
    /// The object, counted from 1. A graph has none. In an experiment with several runs it is
    /// text, with the model and the replication before the object.
    #[serde(skip_serializing_if = "Option::is_none")]
    case: Option<Case>,
    /// The block, which `.dropped`, `.made`, `.begin` or `.end` may follow, or a graph's event.
    event: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    block: Option<&'r str>,
    /// The variables of a graph after the event.
    #[serde(skip_serializing_if = "Fields::is_empty")]
    fields: Fields,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum Case {
    Object(u64),
    OfRun(String),
}

impl<'r> Record<'r> {
    pub(crate) fn new(entry: &Entry<'r>, variables: &[Variable], run: Option<&str>) -> Self {
        let fields = variables.iter().zip(entry.values);
        Self {
            time: Seconds(entry.time),
            case: match (run, entry.object) {
                (Some(run), Some(object)) => Some(Case::OfRun(format!("{run}/{object}"))),
                (Some(run), None) => Some(Case::OfRun(run.to_owned())),
                (None, object) => object.map(Case::Object),
            },
            event: [entry.name, entry.verb.suffix()].concat(),
            block: entry.object.map(|_| entry.name),
            fields: Fields(
                fields.map(|(it, value)| (it.name.text.clone(), Datum::new(value))).collect(),
            ),
        }
    }
}
