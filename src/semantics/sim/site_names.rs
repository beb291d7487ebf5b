//! Sites by name, for traces, monitors and reports.

use super::{Network, Owner, Site};
use crate::semantics::model::{Direction, Event, EventId, Interface};

impl Site {
    /// Whether it is an input of the whole model.
    pub(crate) fn is_outer_input(self) -> bool {
        self.owner == Owner::Model && self.direction == Direction::Input
    }
}

impl Network {
    /// The path of an owner, which is empty for the model itself, and its ports.
    pub(crate) fn owner(&self, owner: Owner) -> (&str, &Interface) {
        match owner {
            Owner::Model => ("", self.interface()),
            Owner::Atom(atom) => {
                let atom = &self.atoms[atom];
                (&atom.path, &atom.machine.interface)
            }
            Owner::Boundary(index) => {
                let boundary = &self.boundaries[index as usize];
                (&boundary.path, &boundary.interface)
            }
        }
    }

    pub(crate) fn event_at(&self, site: Site) -> &Event {
        let (_, interface) = self.owner(site.owner);
        &interface.events(site.direction)[site.event]
    }

    /// `deliver`, or inside the model `chain.middle.forward`.
    pub(crate) fn name_of(&self, site: Site) -> String {
        let (path, _) = self.owner(site.owner);
        let event = &self.event_at(site).name;
        if path.is_empty() { event.to_string() } else { format!("{path}.{event}") }
    }

    /// Every port that has a name of its own, the model's first.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> {
        let atoms = self.atom_ids().map(Owner::Atom);
        let boundaries = (0..self.boundaries.len() as u32).map(Owner::Boundary);

        // A lone machine, and the outermost system, are the model itself, and have no path.
        let inner = atoms.chain(boundaries).filter(|&owner| {
            let (path, _) = self.owner(owner);
            !path.is_empty()
        });

        std::iter::once(Owner::Model).chain(inner).flat_map(|owner| self.sites_of(owner))
    }

    fn sites_of(&self, owner: Owner) -> impl Iterator<Item = Site> {
        let (_, interface) = self.owner(owner);
        [Direction::Input, Direction::Output].into_iter().flat_map(move |direction| {
            let events = (0..interface.events(direction).len()).map(EventId::new);
            events.map(move |event| Site { owner, direction, event })
        })
    }
}
