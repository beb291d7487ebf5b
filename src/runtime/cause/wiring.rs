//! Where messages can go, judged by the connections alone.
//!
//! Any input of an atom is assumed to be able to cause any of its outputs, so this overestimates
//! what the model can do.

use std::collections::VecDeque;

use super::history::History;
use super::step::{Change, EffectId};
use crate::base::Span;
use crate::semantics::model::{Direction, EventId};
use crate::semantics::sim::{AtomId, Network, Owner, Site, Target};

pub(super) fn outputs(network: &Network, atom: AtomId) -> impl Iterator<Item = EventId> + use<> {
    (0..network.atoms[atom].machine.interface.outputs.len()).map(EventId::new)
}

/// Where an output of an atom is delivered.
pub(super) fn targets_of(network: &Network, atom: AtomId, output: EventId) -> &[Target] {
    network.targets(network.output_route(atom, output))
}

/// The atoms from which a message could reach one of some ports.
pub(super) struct Upstream<'n> {
    network: &'n Network,
    ports: Vec<Site>,
    /// For each atom, the fewest atoms between it and a port, or `None` if it can reach no port.
    pub distances: Vec<Option<usize>>,
}

impl<'n> Upstream<'n> {
    /// Searches breadth first from the ports, against the direction of the connections.
    pub(super) fn new(network: &'n Network, ports: &[Site]) -> Self {
        let distances = vec![None; network.atoms.len()];
        let mut upstream = Self { network, ports: ports.to_vec(), distances };

        // No distance is known yet, so this finds just the atoms that send to a port directly.
        let mut pending = VecDeque::new();
        for atom in network.atom_ids() {
            if outputs(network, atom).any(|output| upstream.leads_there(atom, output)) {
                pending.push_back((atom, 0));
            }
        }

        let senders = senders_to_each_atom(network);
        while let Some((atom, distance)) = pending.pop_front() {
            if upstream.distances[atom].is_none() {
                upstream.distances[atom] = Some(distance);
                pending.extend(senders[atom].iter().map(|&sender| (sender, distance + 1)));
            }
        }
        upstream
    }

    pub(super) fn contains(&self, atom: AtomId) -> bool {
        self.distances[atom].is_some()
    }

    /// Whether the target is one of the ports, or an atom that can reach one.
    pub(super) fn is_on_the_way(&self, target: Target) -> bool {
        self.ports.contains(&target.into())
            || matches!(target, Target::Atom { atom, .. } if self.contains(atom))
    }

    /// Whether an output of an atom is one of the ports, or can reach one.
    pub(super) fn leads_there(&self, atom: AtomId, output: EventId) -> bool {
        let site = Site { owner: Owner::Atom(atom), direction: Direction::Output, event: output };
        let targets = targets_of(self.network, atom, output);
        self.ports.contains(&site) || targets.iter().any(|&target| self.is_on_the_way(target))
    }
}

/// For each atom, the atoms that have an output connected to it.
fn senders_to_each_atom(network: &Network) -> Vec<Vec<AtomId>> {
    let mut senders = vec![Vec::new(); network.atoms.len()];
    for sender in network.atom_ids() {
        for output in outputs(network, sender) {
            for target in targets_of(network, sender, output) {
                if let Target::Atom { atom: receiver, .. } = *target {
                    senders[receiver].push(sender);
                }
            }
        }
    }
    senders
}

/// One place at which a message ended: an input of an atom, or an output of the model.
pub(super) struct Delivery {
    pub target: Target,
    /// The `connect` line that took it there.
    pub connection: Option<Span>,
}

impl History<'_> {
    /// The route that a message took, or `None` if the effect is a write or has been forgotten.
    pub(super) fn route_of(&self, message: EffectId) -> Option<usize> {
        let Change::Emit(event) = self.effect(message)?.change else { return None };
        Some(match self.step(message.step)?.atom() {
            Some(atom) => self.network.output_route(atom, event),
            None => self.network.input_route(event),
        })
    }

    /// Where a message went. The ports of inner systems, which it only passes, are left out.
    pub(super) fn deliveries(&self, message: EffectId) -> Vec<Delivery> {
        let Some(route) = self.route_of(message) else { return Vec::new() };

        let mut deliveries = Vec::new();
        for (position, &target) in self.network.targets(route).iter().enumerate() {
            if !matches!(target, Target::Boundary { .. }) {
                let connection = self.network.connection(route, position);
                deliveries.push(Delivery { target, connection });
            }
        }
        deliveries
    }

    /// Whether a message went to any place from which it could reach the ports of `upstream`.
    pub(super) fn is_headed_for(&self, message: EffectId, upstream: &Upstream<'_>) -> bool {
        self.deliveries(message).iter().any(|delivery| upstream.is_on_the_way(delivery.target))
    }
}
