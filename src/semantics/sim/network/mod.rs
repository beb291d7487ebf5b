//! A flattened model: a list of machines, and routes straight between them.
//!
//! A *route* is the list of all places that a message from one port reaches. Following the
//! connections through nested systems is done once, here, so that a run only reads that list.

mod flatten;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::{Diagnostic, Span, Time, define_id};
use crate::semantics::model::{Direction, Event, EventId, Interface, Machine, Model};

define_id! {
    /// A machine in its place in a network. DEVS calls that an atomic model.
    AtomId => _
}

#[derive(Clone)]
pub(crate) struct Network {
    pub model: Model,
    interface: Arc<Interface>,
    /// The route of each input.
    input_routes: Vec<usize>,
    /// In declaration order, depth first.
    pub atoms: Vec<Atom>,
    pub boundaries: Vec<Boundary>,
    /// Each route as a range of `targets`: first those of the model's inputs, and then those of
    /// each atom's outputs.
    routes: Vec<Range<u32>>,
    targets: Vec<Target>,
    /// The `connect` line of each target. A lone machine has none.
    connections: Vec<Span>,
}

/// One machine in its place.
#[derive(Clone)]
pub(crate) struct Atom {
    pub machine: Arc<Machine>,
    /// `chain.middle`, or nothing for a lone machine.
    pub path: Box<str>,
    /// Where its variables are among all of the network's.
    pub variables: Range<usize>,
    /// The route of its first output. Those of the others follow it.
    first_route: usize,
}

/// A system inside the model.
#[derive(Clone)]
pub(crate) struct Boundary {
    pub path: Box<str>,
    pub interface: Arc<Interface>,
}

/// One place on a route.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Atom {
        atom: AtomId,
        input: EventId,
    },
    /// An output of the whole model.
    Outside(EventId),
    /// The message passes a port of an inner system on its way.
    Boundary {
        boundary: u32,
        direction: Direction,
        event: EventId,
    },
}

impl Network {
    pub(crate) fn new(model: &Model) -> Result<Self, Box<Diagnostic>> {
        flatten::flatten(model)
    }

    pub(crate) fn atom_ids(&self) -> impl Iterator<Item = AtomId> + Clone + use<> {
        (0..self.atoms.len()).map(AtomId::new)
    }

    /// Each atom with its id.
    pub(crate) fn each_atom(&self) -> impl Iterator<Item = (AtomId, &Atom)> + Clone {
        self.atom_ids().zip(&self.atoms)
    }

    /// The path of a part, or the name of a lone machine.
    pub(crate) fn part_name(&self, atom: AtomId) -> &str {
        let atom = &self.atoms[atom];
        if atom.path.is_empty() { atom.machine.name.as_str() } else { &atom.path }
    }

    pub(crate) fn interface(&self) -> &Arc<Interface> {
        &self.interface
    }

    /// The network with these inputs in place of its own, matched by name. It ignores a new one.
    pub(crate) fn with_inputs(mut self, inputs: &[Event]) -> Self {
        let nowhere = self.routes.len();
        self.routes.push(0..0);

        let route_of = |input: &Event| {
            let own = self.interface.inputs.iter().position(|own| own.name.text == input.name.text);
            own.map_or(nowhere, |own| self.input_routes[own])
        };
        self.input_routes = inputs.iter().map(route_of).collect();

        self.interface = Arc::new(Interface {
            inputs: inputs.to_vec(),
            outputs: self.interface.outputs.clone(),
        });
        self
    }

    /// The network with `new` wherever it has `old`. The two have the same events and variables.
    pub(crate) fn with_machine(&self, old: &Machine, new: Machine) -> Self {
        let new = Arc::new(new);
        let mut changed = self.clone();
        for atom in &mut changed.atoms {
            if std::ptr::eq(&*atom.machine, old) {
                atom.machine = new.clone();
            }
        }
        changed
    }

    /// Whether the two differ only in layout, comments and the names of states, variables and parts.
    pub(crate) fn is_written_like(&self, other: &Self) -> bool {
        let has_same_routes = self.input_routes == other.input_routes
            && self.routes == other.routes
            && self.targets == other.targets;
        let ours = &self.interface.outputs;
        let theirs = &other.interface.outputs;
        if !has_same_routes || self.atoms.len() != other.atoms.len() || ours.len() != theirs.len() {
            return false;
        }

        let is_alike = |(ours, theirs): (&Atom, &Atom)| {
            ours.first_route == theirs.first_route && ours.machine.is_written_like(&theirs.machine)
        };
        ours.iter().zip(theirs).all(|(ours, theirs)| ours.is_like(theirs))
            && self.atoms.iter().zip(&other.atoms).all(is_alike)
    }

    /// Each machine once, however many parts use it.
    pub(crate) fn machines(&self) -> Vec<&Arc<Machine>> {
        let mut seen = FxHashSet::default();
        self.atoms
            .iter()
            .map(|atom| &atom.machine)
            .filter(|machine| seen.insert(Arc::as_ptr(machine)))
            .collect()
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.machines().iter().any(|machine| machine.is_timed())
    }

    /// A wait that is long by the model's own measure: twice its largest time constant.
    pub(crate) fn long_wait(&self) -> Time {
        let machines = self.machines();
        let constants = machines.iter().flat_map(|machine| machine.time_constants());
        let longest = constants.max().unwrap_or_default();

        // The cap leaves room for tests that wait many times, before time overflows.
        let cap = Time::from_nanos(i64::MAX / 64).max(longest);
        (longest + longest).min(cap)
    }

    pub(crate) fn input_route(&self, input: EventId) -> usize {
        self.input_routes[input.index()]
    }

    pub(crate) fn output_route(&self, atom: AtomId, output: EventId) -> usize {
        self.atoms[atom].first_route + output.index()
    }

    /// The `connect` line that leads to one of the targets of a route.
    pub(crate) fn connection(&self, route: usize, target: usize) -> Option<Span> {
        self.connections.get(self.routes[route].start as usize + target).copied()
    }

    /// Where a message goes, in the order of the `connect` lines.
    pub(crate) fn targets(&self, route: usize) -> &[Target] {
        let Range { start, end } = self.routes[route];
        &self.targets[start as usize..end as usize]
    }
}
