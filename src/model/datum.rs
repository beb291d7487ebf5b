//! Events as they travel outside: by name, with values that carry no type.

use std::fmt;
use std::sync::Arc;

use super::{Event, EventId, Message, Real, Type, Value};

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

/// `1` is `1.0`, but two whole numbers are compared in full.
impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) | (Self::Any(_), Self::Any(_)) => true,
            (Self::Any(None), seen) | (seen, Self::Any(None)) => !matches!(seen, Self::Null),
            (Self::Any(Some(ty)), seen) | (seen, Self::Any(Some(ty))) => {
                seen.value(ty).is_some_and(|value| ty.holds(&value))
            }
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => match (a.parse::<i128>(), b.parse::<i128>()) {
                (Ok(a), Ok(b)) => a == b,
                _ => a.parse::<f64>() == b.parse::<f64>(),
            },
            _ => false,
        }
    }
}

impl Datum {
    /// A time is in seconds, and a variant is its name.
    pub(crate) fn new(value: &Value, ty: &Type) -> Self {
        match (value, ty) {
            (Value::Bool(holds), _) => Self::Bool(*holds),
            (Value::Int(_) | Value::Real(_), _) => Self::Number(value.show(ty)),
            (Value::Time(time), _) => Self::Number(time.seconds()),
            (Value::Text(text), _) => Self::Text(text.clone()),
            (Value::List(items), Type::List { element, .. }) => {
                Self::List(items.iter().map(|item| Self::new(item, element)).collect())
            }
            _ => Self::Text(value.show(ty).into()),
        }
    }

    /// A value of a type like `ty`. It may still be outside its range.
    pub(crate) fn value(&self, ty: &Type) -> Option<Value> {
        Some(match (self, ty) {
            (Self::Bool(holds), Type::Bool) => Value::Bool(*holds),
            (Self::Number(digits), Type::Int { .. }) => Value::Int(
                digits
                    .split_once('.')
                    .filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'))
                    .map_or(&**digits, |(whole, _)| whole)
                    .parse()
                    .ok()?,
            ),
            (Self::Number(digits), Type::Real) => Value::Real(Real::new(digits.parse().ok()?)?),
            (Self::Number(digits), Type::Time) => {
                Value::Time(crate::base::Time::parse(digits, crate::base::Time::SECOND).ok()?)
            }
            (Self::Text(text), Type::Text) => Value::Text(text.clone()),
            (Self::Text(text), Type::Enum(of)) => {
                Value::Enum(of.variants.iter().position(|variant| variant.text == *text)? as u32)
            }
            (Self::List(items), Type::List { element, .. }) => {
                Value::List(items.iter().map(|item| item.value(element)).collect::<Option<_>>()?)
            }
            _ => return None,
        })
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
#[derive(Clone, Debug, PartialEq)]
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
            .map(|(field, value)| (field.name.text.clone(), Datum::new(value, &field.ty)));
        Self { event: event.name.text.clone(), fields: fields.collect() }
    }

    pub(crate) fn of(message: &Message, events: &[Event]) -> Self {
        Self::new(&events[message.event.index()], &message.values)
    }

    /// Whether it is the expected event, with each expected field.
    pub(crate) fn meets(&self, expected: &Self) -> bool {
        self.event == expected.event
            && expected.fields.iter().all(|field| self.fields.contains(field))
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
