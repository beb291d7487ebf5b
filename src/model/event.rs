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
    /// `reply(3)`, where `events` is the list that the message's event is from.
    pub(crate) fn show(&self, events: &[Event]) -> String {
        let event = &events[self.event.index()];
        if self.values.is_empty() {
            return event.name.to_string();
        }
        let fields = self.values.iter().zip(&event.fields);
        let values: Vec<String> = fields.map(|(value, field)| value.show(&field.ty)).collect();
        format!("{}({})", event.name, values.join(", "))
    }
}
