//! Systems: machines coupled by their ports.

use std::sync::Arc;

use super::{EventId, Interface, Machine};
use crate::base::{Name, Span};

/// A machine or a system. Wherever one is accepted, the other is.
#[derive(Clone, Debug)]
pub(crate) enum Model {
    Machine(Arc<Machine>),
    System(Arc<System>),
}

impl Model {
    pub(crate) fn name(&self) -> &Name {
        match self {
            Self::Machine(machine) => &machine.name,
            Self::System(system) => &system.name,
        }
    }

    pub(crate) fn doc(&self) -> Option<&str> {
        match self {
            Self::Machine(machine) => machine.doc.as_deref(),
            Self::System(system) => system.doc.as_deref(),
        }
    }

    pub(crate) fn interface(&self) -> &Arc<Interface> {
        match self {
            Self::Machine(machine) => &machine.interface,
            Self::System(system) => &system.interface,
        }
    }
}

#[derive(Debug)]
pub(crate) struct System {
    pub name: Name,
    pub doc: Option<String>,
    /// The whole item.
    pub span: Span,
    pub interface: Arc<Interface>,
    /// In declaration order, with each element of an array as a part of its own.
    pub parts: Vec<Part>,
    /// In the order of the `connect` lines, with loops unrolled.
    pub connections: Vec<Connection>,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: Name,
    /// Its place in an array.
    pub index: Option<usize>,
    pub model: Model,
}

impl Part {
    /// `first` or `stage[2]`.
    pub(crate) fn label(&self) -> String {
        match self.index {
            Some(index) => format!("{}[{index}]", self.name),
            None => self.name.to_string(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Connection {
    /// A part's output, or the system's own input.
    pub from: Port,
    /// A part's input, or the system's own output.
    pub to: Port,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    /// A position in `System::parts`, or `None` for the system itself.
    pub part: Option<usize>,
    pub event: EventId,
}
