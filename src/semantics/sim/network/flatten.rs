//! Flattening a model: placing its machines, and following its connections to their ends.

use rustc_hash::FxHashMap;

use super::{Atom, AtomId, Boundary, Network, Target};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Span, limits};
use crate::semantics::model::{Connection, Direction, EventId, Machine, Model, Port, System};

pub(super) fn flatten(model: &Model) -> Result<Network, Box<Diagnostic>> {
    let network = Network {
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
        instances: Vec::new(),
        atom_slots: Vec::new(),
        connections_from: FxHashMap::default(),
        trail: Vec::new(),
        size: 0,
    };

    // Every part is placed first, since a route names the atoms at which it ends.
    builder.place(model, String::new(), None)?;
    match model {
        Model::Machine(machine) => builder.route_lone_machine(machine),
        Model::System(_) => builder.route_system()?,
    }
    Ok(builder.network)
}

/// One use of a system. Its index is also that of its [`Boundary`].
struct Instance<'m> {
    system: &'m System,
    /// `None` for the whole model.
    slot: Option<PartSlot>,
    /// What each of its parts became.
    children: Vec<Child>,
}

/// Where a part stands: in which instance, and as which of its parts.
#[derive(Clone, Copy)]
struct PartSlot {
    instance: usize,
    part: usize,
}

#[derive(Clone, Copy)]
enum Child {
    Atom(AtomId),
    Instance(usize),
}

/// A port that connections start from, as one instance sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Source {
    instance: usize,
    port: Port,
}

impl Source {
    /// An input of a system, seen from inside.
    fn input(instance: usize, event: EventId) -> Self {
        Self { instance, port: Port { part: None, event } }
    }

    /// An output of a part, seen from the system that holds it.
    fn output(slot: PartSlot, event: EventId) -> Self {
        Self { instance: slot.instance, port: Port { part: Some(slot.part), event } }
    }
}

struct Builder<'m> {
    network: Network,
    instances: Vec<Instance<'m>>,
    /// One for each atom of a system.
    atom_slots: Vec<PartSlot>,
    /// Each system's connections, by where they start. All its instances share them.
    connections_from: FxHashMap<(*const System, Port), Vec<&'m Connection>>,
    /// The ports that the route being followed has passed.
    trail: Vec<Source>,
    /// The parts placed so far.
    size: usize,
}

impl<'m> Builder<'m> {
    /// Adds the atoms and instances of a model, depth first.
    fn place(
        &mut self,
        model: &'m Model,
        path: String,
        slot: Option<PartSlot>,
    ) -> Result<Child, Box<Diagnostic>> {
        // A long path takes the memory of several parts.
        self.size += 1 + path.len() / 256;
        if self.size > limits::NETWORK_PARTS {
            return Err(too_large(self.network.model.name().span, limits::NETWORK_PARTS, "parts"));
        }

        match model {
            Model::Machine(machine) => {
                let atoms = &mut self.network.atoms;
                let id = AtomId::new(atoms.len());
                let first = atoms.last().map_or(0, |atom| atom.variables.end);
                let variables = first..first + machine.variables.len();

                atoms.push(Atom {
                    machine: machine.clone(),
                    path: path.into(),
                    variables,
                    first_route: 0,
                });
                if let Some(slot) = slot {
                    self.atom_slots.push(slot);
                }
                Ok(Child::Atom(id))
            }
            Model::System(system) => self.place_system(system, &path, slot),
        }
    }

    fn place_system(
        &mut self,
        system: &'m System,
        path: &str,
        slot: Option<PartSlot>,
    ) -> Result<Child, Box<Diagnostic>> {
        let instance = self.instances.len();
        self.instances.push(Instance { system, slot, children: Vec::new() });
        self.network
            .boundaries
            .push(Boundary { path: path.into(), interface: system.interface.clone() });
        self.index_connections(system);

        for (index, part) in system.parts.iter().enumerate() {
            let path =
                if path.is_empty() { part.label() } else { format!("{path}.{}", part.label()) };
            let child = self.place(&part.model, path, Some(PartSlot { instance, part: index }))?;
            self.instances[instance].children.push(child);
        }

        Ok(Child::Instance(instance))
    }

    /// Files a system's connections under their ports, unless an earlier instance has.
    fn index_connections(&mut self, system: &'m System) {
        let Some(first) = system.connections.first() else { return };
        if self.connections_from.contains_key(&(system, first.from)) {
            return;
        }

        for connection in &system.connections {
            self.connections_from.entry((system, connection.from)).or_default().push(connection);
        }
    }

    /// Each input goes straight to the one atom, and each output straight outside.
    fn route_lone_machine(&mut self, machine: &Machine) {
        let network = &mut self.network;
        let atom = AtomId::new(0);

        for input in (0..machine.interface.inputs.len()).map(EventId::new) {
            network.targets.push(Target::Atom { atom, input });
        }
        network.atoms[atom].first_route = network.targets.len();
        for output in (0..machine.interface.outputs.len()).map(EventId::new) {
            network.targets.push(Target::Outside(output));
        }

        network.routes =
            (0..network.targets.len() as u32).map(|target| target..target + 1).collect();
    }

    fn route_system(&mut self) -> Result<(), Box<Diagnostic>> {
        // The whole model was placed first, so it is instance 0.
        for input in (0..self.network.interface.inputs.len()).map(EventId::new) {
            self.add_route(Source::input(0, input))?;
        }

        for (atom, slot) in self.network.atom_ids().zip(std::mem::take(&mut self.atom_slots)) {
            self.network.atoms[atom].first_route = self.network.routes.len();
            let outputs = self.network.atoms[atom].machine.interface.outputs.len();
            for output in (0..outputs).map(EventId::new) {
                self.add_route(Source::output(slot, output))?;
            }
        }

        Ok(())
    }

    fn add_route(&mut self, source: Source) -> Result<(), Box<Diagnostic>> {
        let start = self.network.targets.len() as u32;
        self.follow(source)?;
        self.network.routes.push(start..self.network.targets.len() as u32);
        Ok(())
    }

    /// Adds every target that a message from `source` reaches, depth first.
    fn follow(&mut self, source: Source) -> Result<(), Box<Diagnostic>> {
        let system = self.instances[source.instance].system;
        let connections =
            self.connections_from.get(&(system, source.port)).cloned().unwrap_or_default();

        self.trail.push(source);
        for &Connection { to, span, .. } in connections {
            // The bound on the trail bounds the depth of this recursion.
            if self.network.targets.len() >= limits::NETWORK_ROUTES
                || self.trail.len() > 4 * limits::DEFINITION_DEPTH
            {
                return Err(too_large(span, limits::NETWORK_ROUTES, "connections"));
            }

            let (target, onward) = self.destination(source.instance, to);
            self.network.targets.push(target);
            self.network.connections.push(span);

            let Some(onward) = onward else { continue };
            if self.trail.contains(&onward) {
                return Err(loop_of_connections(span));
            }
            self.follow(onward)?;
        }
        self.trail.pop();

        Ok(())
    }

    /// What a connection of an instance ends at, and from where the message goes on if that is the
    /// boundary of a system.
    fn destination(&self, instance: usize, to: Port) -> (Target, Option<Source>) {
        let event = to.event;
        let crossing = |boundary: usize, direction| Target::Boundary {
            boundary: boundary as u32,
            direction,
            event,
        };

        let Instance { slot, children, .. } = &self.instances[instance];
        match (to.part.map(|part| children[part]), *slot) {
            (Some(Child::Atom(atom)), _) => (Target::Atom { atom, input: event }, None),
            (Some(Child::Instance(inner)), _) => {
                (crossing(inner, Direction::Input), Some(Source::input(inner, event)))
            }
            (None, Some(slot)) => {
                (crossing(instance, Direction::Output), Some(Source::output(slot, event)))
            }
            (None, None) => (Target::Outside(event), None),
        }
    }
}

fn loop_of_connections(span: Span) -> Box<Diagnostic> {
    Diagnostic::new(Code::ZeroTimeLoop, span, "these connections form a loop with no machine in it")
        .label("a message would go round for ever")
        .help("remove a connection, or put a machine in the loop")
        .into()
}

fn too_large(span: Span, limit: usize, what: &str) -> Box<Diagnostic> {
    let message =
        format!("with its nesting undone, this system has more than {} {what}", grouped(limit));
    Diagnostic::new(Code::Limit, span, message).help("use smaller arrays, or less nesting").into()
}
