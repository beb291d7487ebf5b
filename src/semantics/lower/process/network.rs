//! A process as a network of nodes that each do one thing. A service is a queue and a server, and
//! an assembler has a further node for each inlet.
//!
//! Reduction removes and joins nodes, but traces and figures must still name the user's blocks. So
//! the network keeps each node as it was written, as a [`Place`]. A node lists the places that it
//! stands for, and each link has the [`Path`] of places that were removed along it.

use std::ops::IndexMut;

use super::Kind;
use crate::base::{Name, define_id};
use crate::semantics::automata::isomorphism::LabelledGraph;
use crate::semantics::model::{Block, BlockKind, LinkEnd, Process};

define_id!(
    /// A node of a queueing network. Reordering the network gives its nodes new ids.
    NodeId => Node
);
define_id!(
    /// A place of a queueing network. It keeps its id through every reduction.
    PlaceId => Place
);
define_id!(
    /// A path of a queueing network.
    PathId => Path
);

impl IndexMut<NodeId> for Vec<Node> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self[id.index()]
    }
}

impl PathId {
    /// The id of [`Path::Direct`], which is the first path of every network.
    pub(crate) const DIRECT: Self = Self(0);
}

/// The nodes of a process, and the routes between them.
#[derive(Clone)]
pub(crate) struct QueueingNetwork {
    pub name: Name,
    pub nodes: Vec<Node>,
    /// The places of one block are next to each other, and the blocks are in the user's order.
    pub places: Vec<Place>,
    pub paths: Vec<Path>,
}

#[derive(Clone)]
pub(crate) struct Node {
    /// What its events, variables and random streams are named after.
    pub name: Name,
    pub kind: Kind,
    /// The places that it stands for, from first to last. Only queues in a row make several.
    pub stages: Vec<Stage>,
    /// One route is drawn for each object that leaves. A sink has none.
    pub routes: Vec<Route>,
}

/// One of the places that a node stands for.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub place: PlaceId,
    /// How an object gets here from the stage before.
    pub path: PathId,
}

/// One way out of a node.
#[derive(Clone)]
pub(crate) struct Route {
    /// The probability that an object takes this route.
    pub odds: f64,
    /// The object goes to any of these that has room. With none, it stays for ever.
    pub targets: Vec<Target>,
}

/// A node that a route leads to.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub node: NodeId,
    pub path: PathId,
}

/// A node as it was before any reduction.
#[derive(Clone)]
pub(crate) struct Place {
    pub name: Name,
    /// The position of its block in the process.
    pub block: usize,
    pub kind: Kind,
    pub is_of_service: bool,
}

/// The places that an object passes in no time between two nodes. They show in traces and figures,
/// but make no difference to the event graph.
#[derive(Clone, Copy)]
pub(crate) enum Path {
    Direct,
    Through {
        place: PlaceId,
        then: PathId,
    },
    /// The object takes `first` with the probability `odds`, and `second` otherwise.
    Either {
        odds: f64,
        first: PathId,
        second: PathId,
    },
}

/// An inlet of an assembler, with the number of parts that one product takes from it.
#[derive(Clone, Copy)]
pub(crate) struct Inlet {
    pub node: NodeId,
    pub need: u64,
}

impl Node {
    /// The place where objects enter the node.
    pub(crate) fn first_place(&self) -> PlaceId {
        self.stages[0].place
    }

    /// The place from which objects leave the node.
    pub(crate) fn last_place(&self) -> PlaceId {
        self.stages[self.stages.len() - 1].place
    }

    /// The targets of all its routes.
    pub(crate) fn targets(&self) -> impl Iterator<Item = &Target> {
        self.routes.iter().flat_map(|route| &route.targets)
    }

    /// The assembler that this node, which must be an inlet, belongs to.
    pub(crate) fn assembler(&self) -> NodeId {
        self.routes[0].targets[0].node
    }
}

impl Route {
    pub(crate) fn nodes(&self) -> Vec<NodeId> {
        self.targets.iter().map(|target| target.node).collect()
    }

    /// The odds to nine digits, which hides the rounding errors that depend on the order in which
    /// they were multiplied. Routes are compared by this text.
    pub(crate) fn odds_label(&self) -> String {
        format!("{:.8e}", self.odds)
    }

    /// The number that [`odds_label`](Self::odds_label) spells.
    pub(crate) fn rounded_odds(&self) -> f64 {
        self.odds_label().parse().unwrap_or(self.odds)
    }
}

/// The nodes of one block. Its inlets are the nodes from `first` on, and its outlets are the routes
/// of `last`.
struct BlockNodes {
    first: NodeId,
    last: NodeId,
}

impl QueueingNetwork {
    /// The network of a process before any reduction, with one node for each place.
    pub(crate) fn as_written(process: &Process) -> Self {
        let mut network = Self {
            name: process.name.clone(),
            nodes: Vec::new(),
            places: Vec::new(),
            paths: vec![Path::Direct],
        };

        let mut blocks = Vec::new();
        for (position, block) in process.blocks.iter().enumerate() {
            blocks.push(network.add_block(position, block));
        }

        for link in &process.links {
            let LinkEnd { block: from_block, port: outlet } = link.from;
            let LinkEnd { block: to_block, port: inlet } = link.to;
            let to = NodeId::new(blocks[to_block].first.index() + inlet);

            // A link that is written twice must not make its target twice as likely.
            let targets = &mut network.nodes[blocks[from_block].last].routes[outlet].targets;
            if targets.iter().all(|known| known.node != to) {
                targets.push(Target { node: to, path: PathId::DIRECT });
            }
        }
        network
    }

    /// Adds the nodes and places of a block, with only the links inside it.
    fn add_block(&mut self, position: usize, block: &Block) -> BlockNodes {
        let kinds = Kind::of_block(&block.kind);
        let first = NodeId::new(self.nodes.len());
        let last = NodeId::new(self.nodes.len() + kinds.len() - 1);
        let odds: &[f64] = match &block.kind {
            BlockKind::Branch { odds } => odds,
            BlockKind::Sink => &[],
            _ => &[1.0],
        };

        for kind in kinds {
            let stage = Stage { place: PlaceId::new(self.places.len()), path: PathId::DIRECT };
            self.places.push(Place {
                name: block.name.clone(),
                block: position,
                kind: kind.clone(),
                is_of_service: matches!(block.kind, BlockKind::Service { .. }),
            });

            // The queue of a service and the inlets of an assembler lead to the block's servers.
            let mut targets = Vec::new();
            if self.nodes.len() < last.index() {
                targets.push(Target { node: last, path: PathId::DIRECT });
            }
            let routes =
                odds.iter().map(|&odds| Route { odds, targets: targets.clone() }).collect();
            self.nodes.push(Node { name: block.name.clone(), kind, stages: vec![stage], routes });
        }
        BlockNodes { first, last }
    }

    pub(crate) fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// For each node its inlets, which only an assembler has.
    pub(crate) fn inlets(&self) -> Vec<Vec<Inlet>> {
        let mut inlets = vec![Vec::new(); self.nodes.len()];
        for node in self.node_ids() {
            if let Kind::Inlet { need, .. } = self.nodes[node].kind {
                let assembler = self.nodes[node].assembler();
                inlets[assembler.index()].push(Inlet { node, need });
            }
        }
        inlets
    }

    /// Whether the node has room for any number of objects.
    pub(crate) fn is_unbounded(&self, node: NodeId) -> bool {
        self.nodes[node].kind.capacity().is_none()
    }

    /// Whether an object moves on at once whichever of these routes it takes, because each has one
    /// target, which is never full.
    pub(crate) fn never_wait(&self, routes: &[Route]) -> bool {
        routes.iter().all(|route| match route.targets[..] {
            [only] => self.is_unbounded(only.node),
            _ => false,
        })
    }

    /// The network without its names, for the search for an isomorphism. The nodes are the first
    /// vertices, and each route is a further vertex between its node and its targets.
    pub(crate) fn labelled(&self) -> LabelledGraph {
        let mut graph = LabelledGraph::default();
        for node in &self.nodes {
            graph.add_vertex(node.kind.label());
        }

        for (from, node) in self.nodes.iter().enumerate() {
            for route in &node.routes {
                let vertex = graph.add_vertex(route.odds_label());
                graph.add_edge(from, vertex, 0);
                for target in &route.targets {
                    graph.add_edge(vertex, target.node.index(), 0);
                }
            }
        }
        graph
    }

    /// The network with only these nodes, in this order. No route of theirs may lead to another.
    pub(crate) fn reordered(mut self, order: &[NodeId]) -> Self {
        let mut new_ids = vec![NodeId::new(0); self.nodes.len()];
        for (position, node) in order.iter().enumerate() {
            new_ids[node.index()] = NodeId::new(position);
        }
        self.nodes = order.iter().map(|&node| self.nodes[node].clone()).collect();

        // Targets and routes are sorted, so that the order of the nodes decides theirs too.
        for node in &mut self.nodes {
            for route in &mut node.routes {
                for target in &mut route.targets {
                    target.node = new_ids[target.node.index()];
                }
                route.targets.sort_by_key(|target| target.node);
            }
            node.routes.sort_by_cached_key(Route::nodes);
        }
        self
    }

    /// The names of the blocks that a node stands for.
    pub(crate) fn blocks_of(&self, node: NodeId) -> Vec<String> {
        let stages = &self.nodes[node].stages;
        stages.iter().map(|stage| self.places[stage.place].name.to_string()).collect()
    }
}
