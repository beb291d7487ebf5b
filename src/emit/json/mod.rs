//! JSON. Its types are separate from the inner ones, so that no refactoring changes a format.
//! `lang/schemas/` is made from them.

#[cfg(feature = "cli")]
pub(crate) mod diagnostic;
pub(crate) mod report;
#[cfg(all(test, feature = "cli"))]
mod schemas;
pub(crate) mod suite;

use serde::Serialize;
use serde_json::value::RawValue;

use crate::base::{IndexMap, Time};
use crate::model::{Event, Type, Value};

/// The version of every format.
pub(crate) const VERSION: u32 = 1;

/// Seconds, as an exact decimal.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "f64"))]
pub(crate) struct Seconds(pub Time);

impl Serialize for Seconds {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.seconds())
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

/// A field's value. A time is in seconds, and an enum's variant is its name.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum FieldValue<'v> {
    Bool(bool),
    Int(i64),
    Real(f64),
    Time(Seconds),
    Text(&'v str),
    List(Vec<FieldValue<'v>>),
}

impl<'v> FieldValue<'v> {
    pub(crate) fn new(value: &'v Value, ty: &'v Type) -> Self {
        match (value, ty) {
            (Value::Bool(value), _) => Self::Bool(*value),
            (Value::Int(value), _) => Self::Int(*value),
            (Value::Real(value), _) => Self::Real(value.get()),
            (Value::Time(time), _) => Self::Time(Seconds(*time)),
            (Value::Text(text), _) => Self::Text(text),
            (Value::Enum(variant), Type::Enum(of)) => {
                Self::Text(of.variants[*variant as usize].as_str())
            }
            (Value::List(items), Type::List { element, .. }) => {
                Self::List(items.iter().map(|item| Self::new(item, element)).collect())
            }
            (Value::Enum(_) | Value::List(_), _) => unreachable!("a value has its field's type"),
        }
    }
}

/// An event's fields by name, in declaration order.
#[derive(Clone, Debug, Default)]
#[cfg_attr(
    test,
    derive(schemars::JsonSchema),
    schemars(with = "std::collections::BTreeMap<String, FieldValue<'v>>")
)]
pub(crate) struct Fields<'v>(IndexMap<&'v str, FieldValue<'v>>);

impl<'v> Fields<'v> {
    pub(crate) fn new(event: &'v Event, values: &'v [Value]) -> Self {
        Self(
            event
                .fields
                .iter()
                .zip(values)
                .map(|(field, value)| (field.name.as_str(), FieldValue::new(value, &field.ty)))
                .collect(),
        )
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Serialize for Fields<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(&self.0)
    }
}

/// Writes `value` and a line end.
pub(crate) fn write_line(
    out: &mut (impl std::io::Write + ?Sized),
    value: &impl Serialize,
) -> std::io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

/// Writes `value` over several lines, for a document that people read too.
pub(crate) fn write_indented(
    out: &mut dyn std::io::Write,
    value: &impl Serialize,
) -> std::io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    out.write_all(b"\n")
}
