//! From a reduced network to its event graph.
//!
//! The graph does not know single objects: its variables only count them. The objects that want to
//! leave a node by one route are an *offer*, and a node that the route leads to takes them one at a
//! time, in an event called a *pull*. A pull is scheduled when an object is offered and when a
//! place comes free. It tests its condition again when it happens, so simultaneous events cannot
//! overfill a node or take an object twice.
//!
//! `declare` makes the events and the variables that several nodes need. `pulls` then writes the
//! events in which objects enter a node, and `offers` those in which they become ready to leave.
//!
//! Names affect only the names in the graph. Two networks that are the same node for node get the
//! same graph, event for event, and the comparison of processes relies on that.

mod builder;
mod declare;
mod offers;
mod pulls;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::builder::{Builder, Guard};
use super::network::{Inlet, NodeId, QueueingNetwork};
use super::{EventGraph, Kind};
use crate::semantics::model::{EventId, Operation, Statement, StatementKind, Type, VarId};

// The priorities of events. At one instant objects move as far as they can, then work ends, and
// last new objects arrive.
const MOVE: i64 = 2;
const END: i64 = 1;
const ARRIVE: i64 = 0;

/// What a tracer needs beside the graph of a process, to follow its objects through the blocks.
pub(crate) struct ProcessInfo {
    pub network: QueueingNetwork,
    /// What each `emit` of the graph stands for, by the number of its output.
    pub movements: Vec<Movement>,
}

/// What happens to an object at an `emit`. A `route` is a position among the routes of `node`.
#[derive(Clone, Copy)]
pub(crate) enum Movement {
    /// A source makes an object.
    Create { node: NodeId },
    /// A source drops the object that it has just made.
    Drop { node: NodeId },
    /// The object that was made or finished last begins to wait for this route.
    Offer { node: NodeId, route: usize },
    /// The first object that waits for this route goes to `to`.
    Move { node: NodeId, route: usize, to: NodeId },
    /// An assembler takes its parts from its inlets, and begins work on a new object.
    Assemble { node: NodeId },
    /// The work on an object ends.
    Finish { node: NodeId },
}

/// The objects that wait to leave a node by one route.
#[derive(Clone, Copy)]
struct Offer {
    node: NodeId,
    route: usize,
    /// How many there are.
    ready: VarId,
    /// The value of `turn` when the offer last went to the back of the waiting order. Only an offer
    /// that competes with others for a node has it.
    since: Option<VarId>,
}

/// An offer that leads to a node, with the event that pulls it in.
#[derive(Clone, Copy)]
struct Feeder {
    offer: Offer,
    pull: usize,
}

/// The variables and events of one node.
#[derive(Default)]
struct NodeParts {
    /// Counts the objects that the node holds. In a source it counts those that were dropped, and a
    /// source that can drop none has no count.
    count: Option<VarId>,
    /// One for each route. An inlet has none, since its assembler takes the objects directly.
    offers: Vec<Offer>,
    feeders: Vec<Feeder>,
    /// The inlets of an assembler.
    inlets: Vec<Inlet>,
    /// The event in which an assembler takes its parts.
    assemble: Option<usize>,
    /// The event in which the node offers an object: a source's arrival, the end of work, or the
    /// choice that the head of a queue makes. A queue with one way out needs none.
    offer_event: Option<usize>,
    /// In a queue with several ways out, this is 1 while the object at the head has chosen a route.
    has_chosen: Option<VarId>,
}

struct Lowering<'n> {
    network: &'n QueueingNetwork,
    graph: Builder,
    /// Indexed by node.
    parts: Vec<NodeParts>,
    /// The event that pulls an offer into a node, by the offer's `ready` and that node.
    pulls: FxHashMap<(VarId, NodeId), usize>,
    /// A counter that numbers the competing offers in the order in which they begin to wait.
    turn: Option<VarId>,
    movements: Vec<Movement>,
}

/// The event graph of a reduced network.
pub(crate) fn lower(network: QueueingNetwork) -> EventGraph {
    let mut lowering = Lowering {
        network: &network,
        graph: Builder::new(network.name.span),
        parts: network.nodes.iter().map(|_| NodeParts::default()).collect(),
        pulls: FxHashMap::default(),
        turn: None,
        movements: Vec::new(),
    };

    let initial = lowering.graph.event("Run");
    lowering.declare();

    // Sources add their first arrivals to the initial event in this order. So the canonical order
    // of the nodes is what breaks the ties between them.
    for node in network.node_ids() {
        lowering.graph.span = network.nodes[node].name.span;
        lowering.write_pulls(node);
        lowering.write_assemble_event(node);
        lowering.write_offer_event(node, initial);
    }

    let Lowering { graph, movements, .. } = lowering;
    let graph = graph.finish(network.name.clone(), initial);
    EventGraph { graph: Arc::new(graph), process: Some(ProcessInfo { network, movements }) }
}

impl<'n> Lowering<'n> {
    fn kind(&self, node: NodeId) -> &'n Kind {
        &self.network.nodes[node].kind
    }

    fn parts(&self, node: NodeId) -> &NodeParts {
        &self.parts[node.index()]
    }

    fn parts_mut(&mut self, node: NodeId) -> &mut NodeParts {
        &mut self.parts[node.index()]
    }

    /// Declares the variable `NODE_ROLE`.
    fn variable(&mut self, node: NodeId, role: &str, ty: Type) -> VarId {
        self.graph.variable(&format!("{}_{role}", self.network.nodes[node].name), ty)
    }

    /// Declares the event `NODE_ROLE`.
    fn event(&mut self, node: NodeId, role: &str) -> usize {
        self.graph.event(&format!("{}_{role}", self.network.nodes[node].name))
    }

    fn count(&self, node: NodeId) -> VarId {
        self.parts(node).count.expect("every node that counts has declared it")
    }

    fn has_room(&self, node: NodeId) -> Guard {
        let capacity = self.kind(node).capacity()?;
        self.graph.compare(self.count(node), Operation::Less, capacity)
    }

    /// Whether every object that is offered by this node leaves it in the same instant.
    fn is_never_blocked(&self, node: NodeId) -> bool {
        self.network.never_wait(&self.network.nodes[node].routes)
    }

    /// An `emit` that tells a tracer of this movement.
    fn mark(&mut self, movement: Movement) -> Statement {
        let output = EventId::new(self.movements.len());
        self.movements.push(movement);
        self.graph.statement(StatementKind::Emit(output, Vec::new()))
    }
}
