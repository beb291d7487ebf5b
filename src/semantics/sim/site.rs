//! A port in its place, by number and by name.

use super::{AtomId, Network, Target};
use crate::semantics::model::{Direction, Event, EventId, Interface};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Model,
    Atom(AtomId),
    Boundary(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub owner: Owner,
    pub direction: Direction,
    pub event: EventId,
}

impl Site {
    pub(crate) fn is_outer_input(self) -> bool {
        (self.owner, self.direction) == (Owner::Model, Direction::Input)
    }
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

impl Network {
    /// Its path, which is empty for the model itself, and its ports.
    pub(crate) fn owner(&self, owner: Owner) -> (&str, &Interface) {
        match owner {
            Owner::Model => ("", self.interface()),
            Owner::Atom(atom) => (&self.atoms[atom].path, &self.atoms[atom].machine.interface),
            Owner::Boundary(at) => {
                (&self.boundaries[at as usize].path, &self.boundaries[at as usize].interface)
            }
        }
    }

    pub(crate) fn event_at(&self, site: Site) -> &Event {
        &self.owner(site.owner).1.events(site.direction)[site.event]
    }

    /// `deliver`, or inside the model `chain.middle.forward`.
    pub(crate) fn name_of(&self, site: Site) -> String {
        match self.owner(site.owner).0 {
            "" => self.event_at(site).name.to_string(),
            path => format!("{path}.{}", self.event_at(site).name),
        }
    }

    /// Every port that has a name of its own, the model's first.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> {
        let atoms = self.atom_ids().map(Owner::Atom);
        let inner = atoms.chain((0..self.boundaries.len() as u32).map(Owner::Boundary));
        let owners =
            std::iter::once(Owner::Model).chain(inner.filter(|&it| !self.owner(it).0.is_empty()));
        owners.flat_map(move |owner| {
            [Direction::Input, Direction::Output].into_iter().flat_map(move |direction| {
                let events = 0..self.owner(owner).1.events(direction).len();
                events.map(move |event| Site { owner, direction, event: EventId::new(event) })
            })
        })
    }

    /// The path of a part, or the name of a lone machine.
    pub(crate) fn part_name(&self, atom: AtomId) -> &str {
        let atom = &self.atoms[atom];
        if atom.path.is_empty() { atom.machine.name.as_str() } else { &atom.path }
    }
}
