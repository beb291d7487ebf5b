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
    /// `variables` are those whose values the entry has. `run` names the run, in an experiment
    /// that has several.
    pub(crate) fn new(entry: &Entry<'r>, variables: &[Variable], run: Option<&str>) -> Self {
        // Each run counts its objects from 1, so only the two together tell objects apart.
        let case = match (run, entry.object) {
            (Some(run), Some(object)) => Some(Case::OfRun(format!("{run}/{object}"))),
            (Some(run), None) => Some(Case::OfRun(run.to_owned())),
            (None, Some(object)) => Some(Case::Object(object)),
            (None, None) => None,
        };

        // Without an object, the name is that of a graph's event.
        let block = entry.object.is_some().then_some(entry.name);
        let values = variables.iter().zip(entry.values);
        let fields =
            values.map(|(variable, value)| (variable.name.text.clone(), Datum::new(value)));

        Self {
            time: Seconds(entry.time),
            case,
            event: [entry.name, entry.verb.suffix()].concat(),
            block,
            fields: Fields(fields.collect()),
        }
    }
}
