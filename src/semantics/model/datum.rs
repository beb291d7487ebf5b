//! Values as they travel outside, in JSON, where they carry no type.

use std::fmt;
use std::sync::Arc;

use super::decimal::{Decimal, is_abbreviated, is_same_number};
use super::{Real, Type, Value};
use crate::base::Time;
use crate::base::text::normalized;

/// A JSON value other than an object.
#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Null,
    Bool(bool),
    /// Its digits, so that nothing is rounded.
    Number(String),
    Text(Arc<str>),
    List(Vec<Datum>),
    /// Only in what is expected: any value, of this type where that is known.
    Any(Option<Type>),
}

impl Datum {
    /// A time is in seconds, and a variant is its name.
    pub(crate) fn new(value: &Value) -> Self {
        match value {
            Value::Bool(holds) => Self::Bool(*holds),
            Value::Int(_) | Value::Real(_) => Self::Number(value.show()),
            Value::Time(time) => Self::Number(time.seconds()),
            Value::Text(text) => Self::Text(text.clone()),
            Value::Enum(variant) => Self::Text(variant.name().text.clone()),
            Value::List(items) => Self::List(items.iter().map(Self::new).collect()),
        }
    }

    /// Whether it is what was expected. `1.0` meets `1`, but no integer is rounded.
    pub(crate) fn meets(&self, expected: &Self) -> bool {
        match expected {
            Self::Null => matches!(self, Self::Null),
            Self::Any(None) => !matches!(self, Self::Null),
            Self::Any(Some(ty)) => self.value(ty).is_some_and(|value| ty.holds(&value)),
            Self::Bool(wanted) => matches!(self, Self::Bool(seen) if seen == wanted),
            Self::Text(wanted) => matches!(self, Self::Text(seen) if seen == wanted),
            Self::Number(wanted) => {
                matches!(self, Self::Number(seen) if seen == wanted || is_same_number(seen, wanted))
            }
            Self::List(wanted) => {
                let Self::List(seen) = self else { return false };
                seen.len() == wanted.len() && seen.iter().zip(wanted).all(|(a, b)| a.meets(b))
            }
        }
    }

    /// Whether one value can meet both.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let are_open = matches!((self, other), (Self::Any(_), Self::Any(_)));
        are_open || self.meets(other) || other.meets(self)
    }

    /// This as a value of a type like `ty`. The value may still be outside the range of `ty`.
    pub(crate) fn value(&self, ty: &Type) -> Option<Value> {
        let digits = || if let Self::Number(digits) = self { Some(digits) } else { None };
        let text = || if let Self::Text(text) = self { Some(text) } else { None };

        match ty {
            Type::Bool => {
                let Self::Bool(holds) = self else { return None };
                Some(Value::Bool(*holds))
            }
            // An id that a spreadsheet has shortened would be read as another number.
            Type::Int { .. } if is_abbreviated(digits()?) => None,
            Type::Int { .. } => Decimal::parse(digits()?)?.whole().map(Value::Int),
            Type::Real => Real::new(digits()?.parse().ok()?).map(Value::Real),
            Type::Time => Time::parse(digits()?, Time::SECOND).ok().map(Value::Time),
            Type::Text => text().cloned().map(Value::Text),
            Type::Enum(of) => Value::variant_named(of, text()?),
            Type::List { element, .. } => {
                let Self::List(items) = self else { return None };
                items.iter().map(|item| item.value(element)).collect::<Option<_>>().map(Value::List)
            }
            Type::Unknown => None,
        }
    }

    /// `None` if `json` is malformed or holds an object.
    pub(crate) fn parse(json: &str) -> Option<Self> {
        // Going through `Value` first bounds the nesting.
        Some(match serde_json::from_str(json).ok()? {
            serde_json::Value::Null => Self::Null,
            serde_json::Value::Bool(holds) => Self::Bool(holds),
            serde_json::Value::Number(_) => Self::Number(json.trim().to_owned()),
            serde_json::Value::String(text) => Self::Text(normalized(&text).into()),
            serde_json::Value::Array(_) => {
                let items: Vec<&serde_json::value::RawValue> = serde_json::from_str(json).ok()?;
                Self::List(items.iter().map(|item| Self::parse(item.get())).collect::<Option<_>>()?)
            }
            serde_json::Value::Object(_) => return None,
        })
    }
}

/// As JSON, but for `_`.
impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Any(_) => f.write_str("_"),
            Self::Bool(holds) => holds.fmt(f),
            Self::Number(digits) => f.write_str(digits),
            Self::Text(text) => serde_json::Value::from(&**text).fmt(f),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(","))
            }
        }
    }
}
