//! A site: one port of the model, or of one of its parts.

use super::{AtomId, Target};
use crate::semantics::model::{Direction, EventId};

/// What a port belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Model,
    Atom(AtomId),
    /// A system inside the model, by its index in `Network::boundaries`.
    Boundary(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub owner: Owner,
    pub direction: Direction,
    pub event: EventId,
}

impl From<Target> for Site {
    fn from(target: Target) -> Self {
        let (owner, direction, event) = match target {
            Target::Atom { atom, input } => (Owner::Atom(atom), Direction::Input, input),
            Target::Outside(event) => (Owner::Model, Direction::Output, event),
            Target::Boundary { boundary, direction, event } => {
                (Owner::Boundary(boundary), direction, event)
            }
        };
        Self { owner, direction, event }
    }
}
