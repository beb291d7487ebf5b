//! A model with its nesting undone: a list of machines, and routes straight between them.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Span, Time, define_id, limits};
use crate::semantics::model::{
    Connection, Direction, Event, EventId, Interface, Machine, Model, Port, System,
};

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
    /// The routes of the model's inputs, and then of each atom's outputs.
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
    first_route: usize,
}

/// A system inside the model.
#[derive(Clone)]
pub(crate) struct Boundary {
    pub path: Box<str>,
    pub interface: Arc<Interface>,
}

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
    pub(crate) fn atom_ids(&self) -> impl Iterator<Item = AtomId> + Clone + use<> {
        (0..self.atoms.len()).map(AtomId::new)
    }

    /// Each atom with its id.
    pub(crate) fn each_atom(&self) -> impl Iterator<Item = (AtomId, &Atom)> + Clone {
        self.atom_ids().zip(&self.atoms)
    }

    pub(crate) fn new(model: &Model) -> Result<Self, Box<Diagnostic>> {
        let network = Self {
            model: model.clone(),
            interface: model.interface().clone(),
            input_routes: (0..model.interface().inputs.len()).collect(),
            atoms: Vec::new(),
            boundaries: Vec::new(),
            routes: Vec::new(),
            targets: Vec::new(),
            connections: Vec::new(),
        };
        let mut builder = Builder {
            network,
            nodes: Vec::new(),
            places: Vec::new(),
            wiring: FxHashMap::default(),
            trail: Vec::new(),
            size: 0,
        };
        builder.place(model, String::new(), None)?;
        let inputs = (0..model.interface().inputs.len()).map(EventId::new);
        match model {
            Model::Machine(machine) => {
                let outputs = (0..machine.interface.outputs.len())
                    .map(|output| Target::Outside(EventId::new(output)));
                builder.network.targets = inputs
                    .map(|input| Target::Atom { atom: AtomId::new(0), input })
                    .chain(outputs)
                    .collect();
                builder.network.routes =
                    (0..builder.network.targets.len() as u32).map(|at| at..at + 1).collect();
                builder.network.atoms[0].first_route = machine.interface.inputs.len();
            }
            Model::System(_) => {
                for event in inputs {
                    builder.route(0, Port { part: None, event })?;
                }
                for (atom, (node, part)) in
                    std::mem::take(&mut builder.places).into_iter().enumerate()
                {
                    builder.network.atoms[atom].first_route = builder.network.routes.len();
                    for output in 0..builder.network.atoms[atom].machine.interface.outputs.len() {
                        builder
                            .route(node, Port { part: Some(part), event: EventId::new(output) })?;
                    }
                }
            }
        }
        Ok(builder.network)
    }

    pub(crate) fn interface(&self) -> &Arc<Interface> {
        &self.interface
    }

    /// The network with these inputs in place of its own, matched by name. It ignores a new one.
    pub(crate) fn with_inputs(mut self, inputs: &[Event]) -> Self {
        let own = |input: &Event| {
            self.interface.inputs.iter().position(|own| own.name.text == input.name.text)
        };
        self.input_routes = inputs
            .iter()
            .map(|input| own(input).map_or(self.routes.len(), |own| self.input_routes[own]))
            .collect();
        self.routes.push(0..0);
        self.interface = Arc::new(Interface {
            inputs: inputs.to_vec(),
            outputs: self.interface.outputs.clone(),
        });
        self
    }

    /// The network with `new` wherever it has `old`. The two have the same events and variables.
    pub(crate) fn with_machine(&self, old: &Machine, new: Machine) -> Self {
        let (mut changed, new) = (self.clone(), Arc::new(new));
        changed
            .atoms
            .iter_mut()
            .filter(|atom| std::ptr::eq(&*atom.machine, old))
            .for_each(|atom| atom.machine = new.clone());
        changed
    }

    /// Whether the two differ only in layout, comments and the names of states, variables and parts.
    pub(crate) fn is_written_like(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.interface.outputs, &other.interface.outputs);
        (&self.input_routes, &self.routes, &self.targets)
            == (&other.input_routes, &other.routes, &other.targets)
            && (self.atoms.len(), ours.len()) == (other.atoms.len(), theirs.len())
            && ours.iter().zip(theirs).all(|(a, b)| a.is_like(b))
            && self.atoms.iter().zip(&other.atoms).all(|(a, b)| {
                a.first_route == b.first_route && a.machine.is_written_like(&b.machine)
            })
    }

    /// Each machine once, however many parts it is.
    pub(crate) fn machines(&self) -> Vec<&Arc<Machine>> {
        let mut seen = rustc_hash::FxHashSet::default();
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
    pub(crate) fn patience(&self) -> Time {
        let longest = self
            .machines()
            .iter()
            .filter_map(|machine| machine.time_constants().max())
            .max()
            .unwrap_or_default();
        // Room is left for tests that wait many times.
        (longest + longest).min(Time::from_nanos(i64::MAX / 64).max(longest))
    }

    pub(crate) fn input_route(&self, input: EventId) -> usize {
        self.input_routes[input.index()]
    }

    pub(crate) fn output_route(&self, atom: AtomId, output: EventId) -> usize {
        self.atoms[atom].first_route + output.index()
    }

    pub(crate) fn connection(&self, route: usize, target: usize) -> Option<Span> {
        self.connections.get(self.routes[route].start as usize + target).copied()
    }

    /// Where a message goes, in the order of the `connect` lines.
    pub(crate) fn targets(&self, route: usize) -> &[Target] {
        let Range { start, end } = self.routes[route];
        &self.targets[start as usize..end as usize]
    }
}

/// One use of a system.
struct Node<'m> {
    system: &'m System,
    /// The node that holds it, and its position among that one's parts.
    parent: Option<(usize, usize)>,
    children: Vec<Child>,
}

#[derive(Clone, Copy)]
enum Child {
    Atom(AtomId),
    Node(usize),
}

struct Builder<'m> {
    network: Network,
    nodes: Vec<Node<'m>>,
    /// Each atom's node and position in it.
    places: Vec<(usize, usize)>,
    /// Each system's connections by where they start.
    wiring: FxHashMap<(*const System, Port), Vec<&'m Connection>>,
    /// The ports that the route being followed has passed.
    trail: Vec<(usize, Port)>,
    /// The parts placed so far.
    size: usize,
}

impl<'m> Builder<'m> {
    fn place(
        &mut self,
        model: &'m Model,
        path: String,
        parent: Option<(usize, usize)>,
    ) -> Result<Child, Box<Diagnostic>> {
        let atoms = &mut self.network.atoms;
        // A long path takes the memory of several parts.
        self.size += 1 + path.len() / 256;
        if self.size > limits::NETWORK_PARTS {
            return Err(too_large(self.network.model.name().span, limits::NETWORK_PARTS, "parts"));
        }
        let system = match model {
            Model::Machine(machine) => {
                let first = atoms.last().map_or(0, |atom| atom.variables.end);
                let variables = first..first + machine.variables.len();
                atoms.push(Atom {
                    machine: machine.clone(),
                    path: path.into(),
                    variables,
                    first_route: 0,
                });
                self.places.extend(parent);
                return Ok(Child::Atom(AtomId::new(atoms.len() - 1)));
            }
            Model::System(system) => &**system,
        };
        let node = self.nodes.len();
        self.nodes.push(Node { system, parent, children: Vec::new() });
        self.network
            .boundaries
            .push(Boundary { path: path.as_str().into(), interface: system.interface.clone() });
        let is_new = system
            .connections
            .first()
            .is_some_and(|first| !self.wiring.contains_key(&(system, first.from)));
        for connection in system.connections.iter().filter(|_| is_new) {
            self.wiring.entry((system, connection.from)).or_default().push(connection);
        }
        for (position, part) in system.parts.iter().enumerate() {
            let path =
                if path.is_empty() { part.label() } else { format!("{path}.{}", part.label()) };
            let child = self.place(&part.model, path, Some((node, position)))?;
            self.nodes[node].children.push(child);
        }
        Ok(Child::Node(node))
    }

    fn route(&mut self, node: usize, from: Port) -> Result<(), Box<Diagnostic>> {
        let start = self.network.targets.len() as u32;
        self.follow(node, from)?;
        self.network.routes.push(start..self.network.targets.len() as u32);
        Ok(())
    }

    fn follow(&mut self, node: usize, from: Port) -> Result<(), Box<Diagnostic>> {
        let connections =
            self.wiring.get(&(self.nodes[node].system, from)).cloned().unwrap_or_default();
        self.trail.push((node, from));
        for &Connection { to: Port { part, event }, span, .. } in connections {
            if self.network.targets.len() >= limits::NETWORK_ROUTES
                || self.trail.len() > 4 * limits::DEFINITION_DEPTH
            {
                return Err(too_large(span, limits::NETWORK_ROUTES, "connections"));
            }
            let crossing = |boundary: usize, direction| Target::Boundary {
                boundary: boundary as u32,
                direction,
                event,
            };
            let (target, onward) =
                match (part.map(|part| self.nodes[node].children[part]), self.nodes[node].parent) {
                    (Some(Child::Atom(atom)), _) => (Target::Atom { atom, input: event }, None),
                    (Some(Child::Node(inner)), _) => (
                        crossing(inner, Direction::Input),
                        Some((inner, Port { part: None, event })),
                    ),
                    (None, Some((outer, part))) => (
                        crossing(node, Direction::Output),
                        Some((outer, Port { part: Some(part), event })),
                    ),
                    (None, None) => (Target::Outside(event), None),
                };
            self.network.targets.push(target);
            self.network.connections.push(span);
            match onward {
                Some(next) if self.trail.contains(&next) => {
                    let error = Diagnostic::new(
                        Code::ZeroTimeLoop,
                        span,
                        "these connections form a loop with no machine in it",
                    );
                    return Err(error
                        .label("a message would go round for ever")
                        .help("remove a connection, or put a machine in the loop")
                        .into());
                }
                Some((node, port)) => self.follow(node, port)?,
                None => {}
            }
        }
        self.trail.pop();
        Ok(())
    }
}

fn too_large(span: Span, limit: usize, what: &str) -> Box<Diagnostic> {
    let message =
        format!("with its nesting undone, this system has more than {} {what}", grouped(limit));
    Diagnostic::new(Code::Limit, span, message).help("use smaller arrays, or less nesting").into()
}
