//! The nodes of a search, packed: what many share is kept once.

use super::zone::Zone;
use crate::base::meter::Held;
use crate::base::{IndexMap, IndexSet, Time, meter};
use crate::semantics::model::{Message, StateId, Value};
use crate::semantics::sim::{Config, Network, PartConfig, Simulator};

const NONE: u32 = u32::MAX;

/// What an edge takes, and what it does with the clocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    /// With none, the timeouts of one instant.
    pub input: Option<Message>,
    /// Each a clock, and the closed range that it is in.
    pub(super) bounds: Vec<(usize, Time, Time)>,
    /// A bit for each clock that starts again.
    pub(super) resets: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    place: u32,
    zone: u32,
    /// The node before it and the edge's label, unless it is a start.
    arrival: (u32, u32),
    /// The next older node of its place.
    sibling: u32,
    /// On the way to it.
    pub inputs: u32,
    /// A later node has all of its zone.
    pub is_covered: bool,
}

/// When one node makes another needless.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Covering {
    /// Only an earlier one does, so every path found has the fewest edges.
    #[default]
    Earlier,
    Any,
    /// Any that is reached with no more inputs.
    FewerInputs,
}

#[derive(Default)]
pub(super) struct Store {
    /// The follower's state and each side's states and variables, with the newest node that has them.
    places: IndexMap<Box<[u8]>, u32>,
    /// Values that do not pack into a number.
    values: IndexSet<Value>,
    zones: IndexSet<Zone>,
    labels: IndexSet<Label>,
    pub nodes: Vec<Node>,
    pub covering: Covering,
    /// About the memory that it takes.
    pub memory: Held,
    packed: Vec<u8>,
}

fn pack(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn unpack(bytes: &mut std::slice::Iter<'_, u8>) -> u64 {
    let mut number = 0;
    for (shift, byte) in (0..).step_by(7).zip(bytes) {
        number |= u64::from(byte & 0x7f) << shift;
        if *byte < 0x80 {
            break;
        }
    }
    number
}

/// Whole numbers below this are packed as they are, and any other value by its place in a table.
const SMALL: i64 = 1 << 62;

impl Store {
    /// Adds a node unless one makes it needless. Gives the number of nodes that it was held against.
    pub(super) fn add(
        &mut self,
        (observer, sides): (u32, &[Simulator<'_>]),
        zone: Zone,
        arrival: Option<(usize, &Label)>,
    ) -> usize {
        self.pack_place(observer, sides);
        let place = self.places.get_index_of(self.packed.as_slice()).unwrap_or_else(|| {
            self.memory.add(64 + self.packed.len());
            self.places.insert_full(self.packed.as_slice().into(), NONE).0
        });
        let inputs = arrival
            .map_or(0, |(from, label)| self.nodes[from].inputs + u32::from(label.input.is_some()));
        let counts = self.covering == Covering::FewerInputs;
        let (mut at, mut newer, mut compared) = (self.places[place], NONE, 0);
        while let Some(&other) = self.nodes.get(at as usize) {
            compared += 1;
            // The node and its zone lie far apart in memory.
            meter::spend(90);
            let theirs = &self.zones[other.zone as usize];
            if theirs.includes(&zone) && !(counts && other.inputs > inputs) {
                return compared;
            }
            if self.covering != Covering::Earlier
                && zone.includes(theirs)
                && !(counts && inputs > other.inputs)
            {
                self.nodes[at as usize].is_covered = true;
                *self
                    .nodes
                    .get_mut(newer as usize)
                    .map_or(&mut self.places[place], |it| &mut it.sibling) = other.sibling;
            } else {
                newer = at;
            }
            at = other.sibling;
        }
        let arrival = arrival.map_or((NONE, NONE), |(from, label)| {
            let known = self.labels.get_index_of(label).unwrap_or_else(|| {
                let input = label.input.as_ref().map_or(0, Message::heap_bytes);
                self.memory.add(128 + 24 * label.bounds.len() + input);
                self.labels.insert_full(label.clone()).0
            });
            (from as u32, known as u32)
        });
        let (bytes, (zone, is_new)) = (zone.bytes(), self.zones.insert_full(zone));
        self.memory.add(size_of::<Node>() + if is_new { 64 + bytes } else { 0 });
        meter::spend(200 + bytes / 8);
        let sibling = std::mem::replace(&mut self.places[place], self.nodes.len() as u32);
        self.nodes.push(Node {
            place: place as u32,
            zone: zone as u32,
            arrival,
            sibling,
            inputs,
            is_covered: false,
        });
        compared
    }

    fn pack_place(&mut self, observer: u32, sides: &[Simulator<'_>]) {
        let bytes = &mut self.packed;
        bytes.clear();
        pack(bytes, observer.into());
        for simulator in sides {
            meter::spend(
                100 + 10 * (simulator.network().atoms.len() + simulator.variables().len()),
            );
            for (state, timeout, delay) in simulator.parts() {
                pack(bytes, (state.index() as u64) << 1 | u64::from(delay != Time::NEVER));
                if delay != Time::NEVER {
                    pack(bytes, timeout.into());
                    pack(bytes, delay.nanos() as u64);
                }
            }
            for value in simulator.variables() {
                let number = if let Value::Int(whole @ 0..SMALL) = *value {
                    (whole as u64) << 1
                } else {
                    meter::spend(20);
                    let weight = value.weigh();
                    let known = self.values.get_index_of(value).unwrap_or_else(|| {
                        let is_list = matches!(value, Value::List(_));
                        self.memory.add(64 + if is_list { weight } else { 0 });
                        self.values.insert_full(value.clone()).0
                    });
                    (known as u64) << 1 | 1
                };
                pack(bytes, number);
            }
        }
    }

    /// The follower's state, each side's configuration without its clocks, and the zone.
    pub(super) fn open(&self, node: Node, networks: &[&Network]) -> (u32, Vec<Config>, Zone) {
        let bytes =
            &mut self.places.get_index(node.place as usize).map_or(&[][..], |(it, _)| it).iter();
        let observer = unpack(bytes) as u32;
        let config = |network: &&Network| {
            let parts = network.atoms.iter().map(|_| {
                let head = unpack(bytes);
                let (timeout, delay) = match head & 1 {
                    1 => (unpack(bytes) as u32, Time::from_nanos(unpack(bytes) as i64)),
                    _ => (0, Time::NEVER),
                };
                PartConfig {
                    state: StateId::new((head >> 1) as usize),
                    timeout,
                    delay,
                    elapsed: Time::ZERO,
                }
            });
            let (parts, count) =
                (parts.collect(), network.atoms.last().map_or(0, |atom| atom.variables.end));
            let variables = (0..count).map(|_| match unpack(bytes) {
                number if number & 1 == 0 => Value::Int((number >> 1) as i64),
                number => self.values[(number >> 1) as usize].clone(),
            });
            Config { parts, variables: variables.collect() }
        };
        (observer, networks.iter().map(config).collect(), self.zones[node.zone as usize].clone())
    }

    /// The labels on the way to a node, last first.
    pub(super) fn way_to(&self, node: usize) -> impl Iterator<Item = &Label> {
        let nodes = std::iter::successors(self.nodes.get(node), |node| {
            self.nodes.get(node.arrival.0 as usize)
        });
        nodes.filter_map(|node| self.labels.get_index(node.arrival.1 as usize))
    }
}
