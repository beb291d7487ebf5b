//! Events as they travel outside: by name, with values that carry no type.

use std::fmt;
use std::sync::Arc;

use super::decimal::{Decimal, is_abbreviated, is_same_number};
use super::{Event, EventId, Message, Real, Type, Value};
use crate::base::Time;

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
    fn overlaps(&self, other: &Self) -> bool {
        let are_open = matches!((self, other), (Self::Any(_), Self::Any(_)));
        are_open || self.meets(other) || other.meets(self)
    }

    /// A value of a type like `ty`. It may still be outside its range.
    pub(crate) fn value(&self, ty: &Type) -> Option<Value> {
        let digits = || if let Self::Number(digits) = self { Some(digits) } else { None };
        let text = || if let Self::Text(text) = self { Some(text) } else { None };

        match ty {
            Type::Bool => {
                let Self::Bool(holds) = self else { return None };
                Some(Value::Bool(*holds))
            }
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
            serde_json::Value::String(text) => {
                Self::Text(crate::base::text::normalized(&text).into())
            }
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
                write!(f, "[{}]", items.iter().map(Self::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// An event with named values.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub event: Arc<str>,
    pub fields: Vec<(Arc<str>, Datum)>,
}

impl Signal {
    pub(crate) fn new(event: &Event, values: &[Value]) -> Self {
        let fields = event
            .fields
            .iter()
            .zip(values)
            .map(|(field, value)| (field.name.text.clone(), Datum::new(value)));
        Self { event: event.name.text.clone(), fields: fields.collect() }
    }

    pub(crate) fn of(message: &Message, events: &[Event]) -> Self {
        Self::new(&events[message.event.index()], &message.values)
    }

    /// Whether it is the expected event, with each expected field.
    pub(crate) fn meets(&self, expected: &Self) -> bool {
        let has = |(name, wanted): &(Arc<str>, Datum)| {
            self.fields.iter().any(|(own, seen)| own == name && seen.meets(wanted))
        };
        self.event == expected.event && expected.fields.iter().all(has)
    }

    /// Whether one event can meet both.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let clashes = |(name, ours): &(Arc<str>, Datum)| {
            other.fields.iter().any(|(own, theirs)| own == name && !ours.overlaps(theirs))
        };
        self.event == other.event && !self.fields.iter().any(clashes)
    }

    /// The message among `events`. The error says why there is none.
    pub(crate) fn message(&self, events: &[Event]) -> Result<Message, String> {
        let position = events
            .iter()
            .position(|event| event.name.text == self.event)
            .ok_or_else(|| format!("there is no such event as `{}`", self.event))?;
        let value = |field: &super::Field| {
            let (_, given) = self
                .fields
                .iter()
                .find(|(name, _)| *name == field.name.text)
                .ok_or_else(|| format!("`{}` has no value for `{}`", self.event, field.name))?;
            given.value(&field.ty).filter(|value| field.ty.holds(value)).ok_or_else(|| {
                format!("`{}` is {given}, which is not of the type `{}`", field.name, field.ty)
            })
        };
        Ok(Message {
            event: EventId::new(position),
            values: events[position].fields.iter().map(value).collect::<Result<_, _>>()?,
        })
    }
}

/// `reply(id = 3)`
impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<String> =
            self.fields.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if fields.is_empty() {
            f.write_str(&self.event)
        } else {
            write!(f, "{}({})", self.event, fields.join(", "))
        }
    }
}
