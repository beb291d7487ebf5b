//! JSON that is both read and written: times, fields, and the lines that pass between Assay and a
//! program under test.

use std::sync::Arc;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::base::Time;
use crate::base::text::normalized;
use crate::semantics::model::{Datum, Signal};

/// Seconds, as an exact decimal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "f64"))]
pub(crate) struct Seconds(pub Time);

impl Serialize for Seconds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.seconds()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?;
        Time::parse(raw.get(), Time::SECOND)
            .map(Self)
            .map_err(|_| D::Error::custom("a time is a number of seconds, up to 292 years"))
    }
}

/// An event's fields by name. A time is in seconds, and an enum's variant is its name.
#[derive(Clone, Debug, Default)]
#[cfg_attr(
    test,
    derive(schemars::JsonSchema),
    schemars(with = "serde_json::Map<String, serde_json::Value>")
)]
pub(crate) struct Fields(pub Vec<(Arc<str>, Datum)>);

impl Fields {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn of(self, event: &str) -> Signal {
        Signal { event: normalized(event).into(), fields: self.0 }
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let raw = self
            .0
            .iter()
            .map(|(name, value)| Ok((&**name, RawValue::from_string(value.to_string())?)));
        serializer
            .collect_map(raw.collect::<serde_json::Result<Vec<_>>>().map_err(S::Error::custom)?)
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Option::<crate::base::IndexMap<String, &RawValue>>::deserialize(deserializer)?
            .unwrap_or_default();
        let field = |(name, raw): (String, &RawValue)| match Datum::parse(raw.get()) {
            Some(value) => Ok((normalized(&name).into(), value)),
            None => Err(D::Error::custom(format!("the field `{name}` holds an object"))),
        };
        raw.into_iter().map(field).collect::<Result<_, _>>().map(Self)
    }
}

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
    pub(crate) fn new(outputs: Vec<(Time, Signal)>) -> Self {
        let output = |(time, signal): (Time, Signal)| Output {
            time: Some(Seconds(time)),
            event: signal.event.to_string(),
            fields: Fields(signal.fields),
        };
        Self { outputs: outputs.into_iter().map(output).collect() }
    }
}
