//! The lines that pass between Assay and a program under test. The doc comments of the types are
//! copied into the schemas.

use serde::{Deserialize, Serialize};

use super::{Fields, Seconds};
use crate::analysis::case::Outputs;
use crate::base::Time;
use crate::base::text::normalized;
use crate::semantics::model::Signal;

/// A line to the program under test.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Request {
    pub op: Op,
    /// Since the reset. It never goes back, and a `send` is always at the present time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Seconds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
    #[serde(default, skip_serializing_if = "Fields::is_empty")]
    pub fields: Fields,
    /// Stop after the first instant that has an output.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub until_output: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Op {
    Reset,
    Advance,
    Send,
}

impl Request {
    pub(crate) fn new(op: Op, time: Option<Time>) -> Self {
        Self {
            op,
            time: time.map(Seconds),
            event: None,
            fields: Fields::default(),
            until_output: false,
        }
    }

    pub(crate) fn send(time: Time, input: &Signal) -> Self {
        Self {
            event: Some(input.event.to_string()),
            fields: Fields(input.fields.clone()),
            ..Self::new(Op::Send, Some(time))
        }
    }
}

/// The answer to a request: the outputs since the last.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Reply {
    pub outputs: Vec<Output>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Output {
    /// It may be left out where the request lets no time pass, and on a real clock.
    pub time: Option<Seconds>,
    pub event: String,
    #[serde(default, skip_serializing_if = "Fields::is_empty")]
    pub fields: Fields,
}

impl Reply {
    pub(crate) fn new(outputs: Outputs) -> Self {
        let outputs = outputs.into_iter().map(|(time, signal)| Output {
            time: Some(Seconds(time)),
            event: signal.event.to_string(),
            fields: Fields(signal.fields),
        });
        Self { outputs: outputs.collect() }
    }
}

impl Output {
    pub(crate) fn into_signal(self) -> Signal {
        self.fields.into_signal(&self.event)
    }
}

impl Fields {
    /// The event with these fields. Its name is normalised, as the names in a spec are.
    pub(crate) fn into_signal(self, event: &str) -> Signal {
        Signal { event: normalized(event).into(), fields: self.0 }
    }
}
