//! Where messages can go, by the connections alone.

use std::collections::VecDeque;

use super::history::{Change, History, Source};
use crate::base::Span;
use crate::semantics::model::{Direction, EventId};
use crate::semantics::sim::{AtomId, Network, Owner, Site, Target};

/// The parts from which a message could come to some ports.
pub(super) struct Upstream<'n> {
    network: &'n Network,
    ports: Vec<Site>,
    /// For each atom, how many atoms lie between.
    pub distances: Vec<Option<usize>>,
}

pub(super) fn outputs(network: &Network, atom: AtomId) -> impl Iterator<Item = EventId> + use<> {
    (0..network.atoms[atom].machine.interface.outputs.len()).map(EventId::new)
}

impl<'n> Upstream<'n> {
    pub(super) fn new(network: &'n Network, ports: &[Site]) -> Self {
        let mut upstream =
            Self { network, ports: ports.to_vec(), distances: vec![None; network.atoms.len()] };
        let (mut senders, mut pending) = (vec![Vec::new(); network.atoms.len()], VecDeque::new());
        for atom in network.atom_ids() {
            for output in outputs(network, atom) {
                for target in network.targets(network.output_route(atom, output)) {
                    if let Target::Atom { atom: receiver, .. } = *target {
                        senders[receiver].push(atom);
                    }
                }
            }
            pending.extend(
                outputs(network, atom)
                    .any(|output| upstream.leads_there(atom, output))
                    .then_some((atom, 0)),
            );
        }
        while let Some((atom, distance)) = pending.pop_front() {
            if upstream.distances[atom].is_none() {
                upstream.distances[atom] = Some(distance);
                pending.extend(senders[atom].iter().map(|&sender| (sender, distance + 1)));
            }
        }
        upstream
    }

    pub(super) fn is_on_the_way(&self, target: Target) -> bool {
        self.ports.contains(&target.into())
            || matches!(target, Target::Atom { atom, .. } if self.distances[atom].is_some())
    }

    pub(super) fn leads_there(&self, atom: AtomId, event: EventId) -> bool {
        let targets = self.network.targets(self.network.output_route(atom, event));
        self.ports.contains(&Site { owner: Owner::Atom(atom), direction: Direction::Output, event })
            || targets.iter().any(|&target| self.is_on_the_way(target))
    }
}

impl History<'_> {
    pub(super) fn route_of(&self, message: Source) -> Option<usize> {
        let Change::Emit(event) = self.effect(message)?.change else { return None };
        Some(match self.step(message.step)?.atom() {
            Some(atom) => self.network.output_route(atom, event),
            None => self.network.input_route(event),
        })
    }

    /// Where a message went, each with the `connect` line that took it there.
    pub(super) fn deliveries(&self, message: Source) -> Vec<(Target, Option<Span>)> {
        let Some(route) = self.route_of(message) else { return Vec::new() };
        let targets = self.network.targets(route).iter().enumerate();
        let ends = targets.filter(|(_, target)| !matches!(target, Target::Boundary { .. }));
        ends.map(|(position, &target)| (target, self.network.connection(route, position))).collect()
    }
}
