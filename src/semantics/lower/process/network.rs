//! A process as nodes that each do one thing: a service is a queue and a server, and an assembler
//! has a node for each inlet.

use super::times;
use crate::base::Name;
use crate::semantics::automata::isomorphism::Labelled;
use crate::semantics::model::{BlockKind, Expr, Process};

#[derive(Clone)]
pub(crate) struct Network {
    pub(crate) name: Name,
    pub(crate) nodes: Vec<Node>,
    /// What each node was before any reduction.
    pub(crate) places: Vec<Place>,
    pub(crate) ways: Vec<Way>,
}

#[derive(Clone)]
pub(crate) struct Node {
    /// What its events, variables and random streams are named after.
    pub name: Name,
    pub kind: Kind,
    /// The places that it stands for, from first to last, each with the way there from the one
    /// before. Only queues in a row make several.
    pub places: Vec<(usize, WayId)>,
    /// One is drawn for each object. A sink has none.
    pub routes: Vec<Route>,
}

/// A count of `None` has no bound.
#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Source {
        every: Expr,
        first: Expr,
        batch: u64,
        limit: Option<u64>,
    },
    Queue {
        capacity: Option<u64>,
    },
    /// A queue that its one target, an assembler, takes `need` objects from at a time.
    Inlet {
        capacity: Option<u64>,
        need: u64,
    },
    Server {
        time: Expr,
        capacity: Option<u64>,
    },
    Assembler {
        time: Expr,
        capacity: Option<u64>,
    },
    Branch,
    Sink,
}

#[derive(Clone)]
pub(crate) struct Route {
    pub odds: f64,
    /// The object goes to any of these that has room. With none, it stays for ever.
    pub targets: Vec<Target>,
}

#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub node: usize,
    pub way: WayId,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub name: Name,
    /// The position of its block in the process.
    pub block: usize,
    pub kind: Kind,
    pub is_of_service: bool,
}

/// A position in `Network::ways`.
pub(crate) type WayId = usize;
pub(crate) const DIRECT: WayId = 0;

/// The places that an object passes in no time between two nodes. Only traces tell.
#[derive(Clone, Copy)]
pub(crate) enum Way {
    Direct,
    Through { place: usize, then: WayId },
    Either { odds: f64, first: WayId, second: WayId },
}

impl Kind {
    /// How many objects it holds at most.
    pub(crate) fn capacity(&self) -> Option<u64> {
        match self {
            Self::Queue { capacity }
            | Self::Inlet { capacity, .. }
            | Self::Server { capacity, .. }
            | Self::Assembler { capacity, .. } => *capacity,
            Self::Branch => Some(0),
            Self::Source { .. } | Self::Sink => None,
        }
    }

    pub(crate) fn is_queue(&self) -> bool {
        matches!(self, Self::Queue { .. } | Self::Inlet { .. })
    }

    pub(crate) fn time(&self) -> Option<&Expr> {
        match self {
            Self::Server { time, .. } | Self::Assembler { time, .. } => Some(time),
            _ => None,
        }
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Source { .. } => "source",
            Self::Queue { .. } => "queue",
            Self::Inlet { .. } => "inlet",
            Self::Server { .. } => "delay",
            Self::Assembler { .. } => "assembler",
            Self::Branch => "branch",
            Self::Sink => "sink",
        }
    }

    /// Every setting by name, as source. Two kinds with the same noun and settings are the same.
    pub(crate) fn settings(&self) -> Vec<(&'static str, String)> {
        let time = times::show;
        let count = |count: &Option<u64>| count.map_or("unlimited".into(), |it| it.to_string());
        match self {
            Self::Source { every, first, batch, limit } => vec![
                ("every", time(every)),
                ("first", time(first)),
                ("batch", batch.to_string()),
                ("limit", count(limit)),
            ],
            Self::Queue { capacity } => vec![("capacity", count(capacity))],
            Self::Inlet { capacity, need } => {
                vec![
                    ("needs", need.to_string()),
                    ("capacity", count(&capacity.map(|it| it - need))),
                ]
            }
            Self::Server { time: takes, capacity } | Self::Assembler { time: takes, capacity } => {
                vec![("time", time(takes)), ("servers", count(capacity))]
            }
            Self::Branch | Self::Sink => Vec::new(),
        }
    }
}

impl Route {
    pub(crate) fn nodes(&self) -> Vec<usize> {
        self.targets.iter().map(|target| target.node).collect()
    }

    /// The odds without the noise of multiplying them in another order.
    pub(crate) fn rounded_odds(&self) -> String {
        format!("{:.8e}", self.odds)
    }
}

impl Network {
    /// Block for block, as the user drew it.
    pub(crate) fn written(process: &Process) -> Self {
        let mut network = Self {
            name: process.name.clone(),
            nodes: Vec::new(),
            places: Vec::new(),
            ways: vec![Way::Direct],
        };
        // A block's inlets are its first nodes, and its outlets the routes of its last.
        let mut ends = Vec::new();
        for (position, block) in process.blocks.iter().enumerate() {
            let kinds = kinds(&block.kind);
            let (first, last) = (network.nodes.len(), network.nodes.len() + kinds.len() - 1);
            for (node, kind) in (first..).zip(kinds) {
                let route = |&odds: &f64| Route {
                    odds,
                    targets: Vec::from_iter(
                        (node < last).then_some(Target { node: last, way: DIRECT }),
                    ),
                };
                let routes = match &block.kind {
                    BlockKind::Branch { odds } => odds.iter().map(route).collect(),
                    BlockKind::Sink => Vec::new(),
                    _ => vec![route(&1.0)],
                };
                let (name, is_of_service) =
                    (block.name.clone(), matches!(block.kind, BlockKind::Service { .. }));
                network.places.push(Place {
                    name: name.clone(),
                    block: position,
                    kind: kind.clone(),
                    is_of_service,
                });
                network.nodes.push(Node { name, kind, places: vec![(node, DIRECT)], routes });
            }
            ends.push((first, last));
        }
        for link in &process.links {
            let target = Target { node: ends[link.to.0].0 + link.to.1, way: DIRECT };
            let targets = &mut network.nodes[ends[link.from.0].1].routes[link.from.1].targets;
            if targets.iter().all(|known| known.node != target.node) {
                targets.push(target);
            }
        }
        network
    }

    /// The nodes are the first vertices.
    pub(crate) fn labelled(&self) -> Labelled {
        let mut graph = Labelled::default();
        for node in &self.nodes {
            graph.vertex(format!("{} {:?}", node.kind.noun(), node.kind.settings()));
        }
        for (from, node) in self.nodes.iter().enumerate() {
            for route in &node.routes {
                let vertex = graph.vertex(route.rounded_odds());
                graph.edge(from, vertex, 0);
                route.targets.iter().for_each(|target| graph.edge(vertex, target.node, 0));
            }
        }
        graph
    }

    /// With these nodes only, in this order.
    pub(crate) fn reordered(mut self, order: &[usize]) -> Self {
        let mut position = vec![0; self.nodes.len()];
        order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
        self.nodes = order.iter().map(|&node| self.nodes[node].clone()).collect();
        for node in &mut self.nodes {
            for route in &mut node.routes {
                route.targets.iter_mut().for_each(|target| target.node = position[target.node]);
                route.targets.sort_by_key(|target| target.node);
            }
            node.routes.sort_by_cached_key(Route::nodes);
        }
        self
    }

    /// The names of the blocks that a node stands for.
    pub(crate) fn blocks_of(&self, node: usize) -> Vec<String> {
        let places = self.nodes[node].places.iter();
        places.map(|&(place, _)| self.places[place].name.to_string()).collect()
    }
}

fn kinds(block: &BlockKind) -> Vec<Kind> {
    match *block {
        BlockKind::Source { ref every, batch, ref first, limit } => {
            let [every, first] = [every, first.as_ref().unwrap_or(every)].map(times::of_block);
            vec![Kind::Source { every, first, batch, limit }]
        }
        BlockKind::Queue { capacity } => vec![Kind::Queue { capacity }],
        BlockKind::Delay { ref time, capacity } => {
            vec![Kind::Server { time: times::of_block(time), capacity }]
        }
        BlockKind::Service { ref time, servers, queue } => vec![
            Kind::Queue { capacity: queue },
            Kind::Server { time: times::of_block(time), capacity: servers },
        ],
        BlockKind::Assembler { ref time, ref needs, servers } => {
            let inlets = needs.iter().map(|&need| Kind::Inlet { capacity: Some(need), need });
            inlets
                .chain([Kind::Assembler { time: times::of_block(time), capacity: servers }])
                .collect()
        }
        BlockKind::Branch { .. } => vec![Kind::Branch],
        BlockKind::Sink => vec![Kind::Sink],
    }
}
