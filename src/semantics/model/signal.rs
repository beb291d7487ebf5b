//! Events as they travel outside: by name, and with no ids that tie them to one model.

use std::fmt;
use std::sync::Arc;

use super::{Datum, Event, EventId, Field, Message, Value};

/// An event with named values.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub event: Arc<str>,
    pub fields: Vec<(Arc<str>, Datum)>,
}

impl Signal {
    pub(crate) fn new(event: &Event, values: &[Value]) -> Self {
        let named = |(field, value): (&Field, &Value)| (field.name.text.clone(), Datum::new(value));
        let fields = event.fields.iter().zip(values).map(named);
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
        let Some(index) = events.iter().position(|event| event.name.text == self.event) else {
            return Err(format!("there is no such event as `{}`", self.event));
        };

        let values = events[index].fields.iter().map(|field| self.value_of(field));
        Ok(Message { event: EventId::new(index), values: values.collect::<Result<_, _>>()? })
    }

    fn value_of(&self, field: &Field) -> Result<Value, String> {
        let Some((_, given)) = self.fields.iter().find(|(name, _)| *name == field.name.text) else {
            return Err(format!("`{}` has no value for `{}`", self.event, field.name));
        };

        match given.value(&field.ty) {
            Some(value) if field.ty.holds(&value) => Ok(value),
            _ => {
                Err(format!("`{}` is {given}, which is not of the type `{}`", field.name, field.ty))
            }
        }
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
