//! The nodes of a search, and the test for whether a new one is needed.
//!
//! A node is a few numbers. Its discrete part, its zone and the label of the edge that led to it
//! are each kept once, in a table, since many nodes share them.
//!
//! The nodes with one discrete part form a linked list, newest first. A new node is compared with
//! each in that list, so adding one takes time in proportion to the length of the list.

use super::Edge;
use super::clock::{ClockBound, ClockSet};
use super::observer::ObserverState;
use super::packing::Packer;
use super::zone::Zone;
use crate::base::meter::Held;
use crate::base::{IndexMap, IndexSet, define_id, meter};
use crate::semantics::model::Message;
use crate::semantics::sim::{Config, Network, Simulator};

/// About the memory that an entry of a hash table takes, beside what it points to.
pub(super) const ENTRY_BYTES: usize = 64;

define_id! {
    /// A node of a search. They are numbered in the order in which they are found.
    NodeId => _
}

impl NodeId {
    /// The end of a list. An `Option` would make each node larger.
    const NONE: Self = Self(u32::MAX);
}

/// What an edge takes, and what it does with the clocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    /// `None` for the timeouts of one instant.
    pub input: Option<Message>,
    /// What must hold of the clocks for the edge to be taken.
    pub(super) bounds: Vec<ClockBound>,
    /// The clocks that then start again from 0.
    pub(super) resets: ClockSet,
}

/// All of a node but its clocks.
pub(super) struct Discrete {
    pub observer: ObserverState,
    /// One for each side. Their elapsed times mean nothing.
    pub configs: Vec<Config>,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// A position in `Store::discretes`.
    discrete: u32,
    /// A position in `Store::zones`.
    zone: u32,
    /// The node that it was reached from, or `NONE` for a start.
    parent: NodeId,
    /// The position in `Store::labels` of the edge from its parent. A start has none.
    label: u32,
    /// The next older node in the list for its discrete part, or `NONE`.
    sibling: NodeId,
    /// How many inputs there are on the way to it.
    pub inputs: u32,
    /// A later node has made it needless. It is kept because paths may lead through it.
    pub is_covered: bool,
}

/// Which nodes may cover another, and so make it needless.
///
/// A node can only cover one that has the same discrete part and a zone within its own. Each rule
/// therefore finds the same reachable configurations. They differ in the paths that lead there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Covering {
    /// Only an earlier node. The search is breadth-first, so every path has the fewest edges.
    #[default]
    Earlier,
    /// Any node. This saves the most work.
    Any,
    /// Any node that is reached with no more inputs, so no path with the fewest inputs is lost.
    FewerInputs,
}

/// The outcome of comparing a new node with those that have its discrete part.
struct Subsumption {
    is_covered: bool,
    comparisons: usize,
}

#[derive(Default)]
pub(super) struct Store {
    /// Each packed discrete part, with the newest node in its list.
    discretes: IndexMap<Box<[u8]>, NodeId>,
    zones: IndexSet<Zone>,
    labels: IndexSet<Label>,
    nodes: Vec<Node>,
    packer: Packer,
    pub covering: Covering,
    /// About the memory that all of this takes.
    pub memory: Held,
}

impl Store {
    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn node(&self, id: NodeId) -> Node {
        self.nodes[id]
    }

    /// How many inputs there are on the way to the end of an edge.
    pub(super) fn inputs_after(&self, from: NodeId, label: &Label) -> u32 {
        self.nodes[from].inputs + u32::from(label.input.is_some())
    }

    /// Adds the node that the simulators are in, unless another covers it. Returns the number of
    /// nodes that it was compared with.
    pub(super) fn add(
        &mut self,
        observer: ObserverState,
        sides: &[Simulator<'_>],
        zone: Zone,
        arrival: Option<&Edge>,
    ) -> usize {
        let discrete = self.intern_discrete(observer, sides);
        let inputs = arrival.map_or(0, |edge| self.inputs_after(edge.from, &edge.label));

        let Subsumption { is_covered, comparisons } = self.subsume(discrete, &zone, inputs);
        if is_covered {
            return comparisons;
        }

        let parent = arrival.map_or(NodeId::NONE, |edge| edge.from);
        let label = arrival.map_or(u32::MAX, |edge| self.intern_label(&edge.label));

        let zone_bytes = zone.bytes();
        let (zone, is_new_zone) = self.zones.insert_full(zone);
        let added_for_zone = if is_new_zone { ENTRY_BYTES + zone_bytes } else { 0 };
        self.memory.add(size_of::<Node>() + added_for_zone);
        meter::spend(200 + zone_bytes / 8);

        // The node becomes the head of its list.
        let id = NodeId::new(self.nodes.len());
        let sibling = std::mem::replace(&mut self.discretes[discrete], id);
        self.nodes.push(Node {
            discrete: discrete as u32,
            zone: zone as u32,
            parent,
            label,
            sibling,
            inputs,
            is_covered: false,
        });
        comparisons
    }

    /// Looks for a node that covers a new one, and on the way retires those that the new one
    /// covers.
    ///
    /// Covering is transitive. So a node that is retired stays covered, even if the new one then
    /// turns out to be covered itself and is never added.
    fn subsume(&mut self, discrete: usize, zone: &Zone, inputs: u32) -> Subsumption {
        let ignores_inputs = self.covering != Covering::FewerInputs;
        let covers_older = self.covering != Covering::Earlier;

        let mut comparisons = 0;
        let mut previous = NodeId::NONE;
        let mut current = self.discretes[discrete];
        while let Some(&other) = self.nodes.get(current.index()) {
            // The node and its zone lie far apart in memory, which is what makes this costly.
            meter::spend(90);
            comparisons += 1;

            let other_zone = &self.zones[other.zone as usize];
            if other_zone.includes(zone) && (ignores_inputs || other.inputs <= inputs) {
                return Subsumption { is_covered: true, comparisons };
            }

            let covers_other = covers_older
                && zone.includes(other_zone)
                && (ignores_inputs || inputs <= other.inputs);
            if covers_other {
                // Whatever it would cover, the new node covers too, so it leaves the list.
                self.nodes[current].is_covered = true;
                match self.nodes.get_mut(previous.index()) {
                    Some(newer) => newer.sibling = other.sibling,
                    None => self.discretes[discrete] = other.sibling,
                }
            } else {
                previous = current;
            }
            current = other.sibling;
        }
        Subsumption { is_covered: false, comparisons }
    }

    /// The position in `discretes` of where the observer and the simulators are.
    fn intern_discrete(&mut self, observer: ObserverState, sides: &[Simulator<'_>]) -> usize {
        let packed = self.packer.pack(observer, sides, &mut self.memory);
        if let Some(known) = self.discretes.get_index_of(packed) {
            return known;
        }

        self.memory.add(ENTRY_BYTES + packed.len());
        let (position, _) = self.discretes.insert_full(packed.into(), NodeId::NONE);
        position
    }

    /// The position of a label in `labels`.
    fn intern_label(&mut self, label: &Label) -> u32 {
        if let Some(known) = self.labels.get_index_of(label) {
            return known as u32;
        }

        let input_bytes = label.input.as_ref().map_or(0, Message::heap_bytes);
        self.memory.add(128 + 24 * label.bounds.len() + input_bytes);
        let (position, _) = self.labels.insert_full(label.clone());
        position as u32
    }

    /// The discrete part and the zone of a node.
    pub(super) fn unpack(&self, node: Node, networks: &[&Network]) -> (Discrete, Zone) {
        let entry = self.discretes.get_index(node.discrete as usize);
        let (packed, _) = entry.expect("a node's discrete part is in the table");

        let discrete = self.packer.unpack(packed, networks);
        (discrete, self.zones[node.zone as usize].clone())
    }

    /// The labels on the way from a start to a node, last first.
    pub(super) fn labels_back_from(&self, node: NodeId) -> impl Iterator<Item = &Label> {
        let parent = |node: &&Node| self.nodes.get(node.parent.index());
        let ancestors = std::iter::successors(self.nodes.get(node.index()), parent);
        ancestors.filter_map(|node| self.labels.get_index(node.label as usize))
    }
}
