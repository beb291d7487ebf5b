//! Events and their fields.

use super::{Type, Value, combinations};
use crate::base::{Name, define_id};

define_id! {
    /// An event among the inputs, the outputs or the declared events of one item.
    EventId => Event
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub name: Name,
    pub doc: Option<String>,
    pub fields: Vec<Field>,
}

impl Event {
    /// Whether a message of one is a message of the other: the names and the types agree.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let agree =
            |(a, b): (&Field, &Field)| a.name.text == b.name.text && a.ty.has_the_values_of(&b.ty);
        self.name.text == other.name.text
            && self.fields.len() == other.fields.len()
            && self.fields.iter().zip(&other.fields).all(agree)
    }

    /// Every combination of field values, or `None` if there are more than `limit`.
    pub(crate) fn values(&self, limit: usize) -> Option<Vec<Vec<Value>>> {
        let columns: Vec<_> =
            self.fields.iter().map(|field| field.ty.values(limit)).collect::<Option<_>>()?;
        combinations(&columns, limit)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Input,
    Output,
}

impl Direction {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
        }
    }
}

/// What goes in and out. Inputs and outputs are separate namespaces.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interface {
    pub inputs: Vec<Event>,
    pub outputs: Vec<Event>,
}

impl Interface {
    pub(crate) fn events(&self, direction: Direction) -> &Vec<Event> {
        match direction {
            Direction::Input => &self.inputs,
            Direction::Output => &self.outputs,
        }
    }
}

/// An event with a value for each field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Message {
    pub event: EventId,
    pub values: Vec<Value>,
}

impl Message {
    /// Whether it says the same as a message of another model, going by names.
    pub(crate) fn is_like(&self, events: &[Event], other: &Self, other_events: &[Event]) -> bool {
        if std::ptr::eq(events, other_events) {
            return self == other;
        }

        let ours = &events[self.event.index()];
        let theirs = &other_events[other.event.index()];
        let has = |(field, value): (&Field, &Value)| {
            let mut others = theirs.fields.iter().zip(&other.values);
            others.any(|(other, given)| other.name.text == field.name.text && given.is_like(value))
        };
        ours.name.text == theirs.name.text
            && ours.fields.len() == theirs.fields.len()
            && ours.fields.iter().zip(&self.values).all(has)
    }

    /// `reply(3)`, where `events` is the list that the message's event is from.
    pub(crate) fn show(&self, events: &[Event]) -> String {
        let event = &events[self.event.index()];
        if self.values.is_empty() {
            return event.name.to_string();
        }
        let values: Vec<String> = self.values.iter().map(Value::show).collect();
        format!("{}({})", event.name, values.join(", "))
    }
}
