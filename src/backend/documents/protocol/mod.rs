//! JSON that is both read and written: times, fields, and the lines that pass between Assay and a
//! program under test.
//!
//! Numbers go through `RawValue`, as their digits. A detour through `f64` would round a long time
//! or a large integer.

#[cfg(feature = "cli")]
mod messages;

use std::sync::Arc;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

#[cfg(feature = "cli")]
pub(crate) use self::messages::{Op, Output, Reply, Request};
use crate::base::text::normalized;
use crate::base::{IndexMap, Time};
use crate::semantics::model::Datum;

/// Seconds, as an exact decimal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "f64"))]
pub(crate) struct Seconds(pub Time);

impl Serialize for Seconds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = RawValue::from_string(self.0.seconds()).map_err(S::Error::custom)?;
        digits.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let digits = <&RawValue>::deserialize(deserializer)?;
        match Time::parse(digits.get(), Time::SECOND) {
            Ok(time) => Ok(Self(time)),
            Err(_) => Err(D::Error::custom("a time is a number of seconds, up to 292 years")),
        }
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
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut entries = Vec::with_capacity(self.0.len());
        for (name, value) in &self.0 {
            // A datum displays as JSON.
            let json = RawValue::from_string(value.to_string()).map_err(S::Error::custom)?;
            entries.push((&**name, json));
        }
        serializer.collect_map(entries)
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // A null counts as no fields.
        let entries = Option::<IndexMap<String, &RawValue>>::deserialize(deserializer)?;

        let mut fields = Vec::new();
        for (name, json) in entries.unwrap_or_default() {
            let Some(value) = Datum::parse(json.get()) else {
                return Err(D::Error::custom(format!("the field `{name}` holds an object")));
            };
            fields.push((normalized(&name).into(), value));
        }
        Ok(Self(fields))
    }
}
