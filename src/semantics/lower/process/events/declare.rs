//! Declaring the events and variables of each node, before any body refers to them.

use super::{Feeder, Lowering, Offer};
use crate::base::IndexSet;
use crate::semantics::lower::process::Kind;
use crate::semantics::lower::process::network::{NodeId, QueueingNetwork};
use crate::semantics::model::Type;

/// A route, by its node and its position there.
#[derive(Clone, Copy)]
struct RouteRef {
    node: NodeId,
    route: usize,
}

/// The routes that lead to each node, apart from those of inlets.
struct Incoming<'n> {
    network: &'n QueueingNetwork,
    routes: Vec<Vec<RouteRef>>,
}

impl<'n> Incoming<'n> {
    fn new(network: &'n QueueingNetwork) -> Self {
        let mut routes = vec![Vec::new(); network.nodes.len()];
        for node in network.node_ids().filter(|&node| !network.nodes[node].kind.is_inlet()) {
            for (position, route) in network.nodes[node].routes.iter().enumerate() {
                // A route can reach one node by several paths. Its targets are sorted.
                let mut targets = route.nodes();
                targets.dedup();
                for target in targets {
                    routes[target.index()].push(RouteRef { node, route: position });
                }
            }
        }
        Self { network, routes }
    }

    fn of(&self, node: NodeId) -> &[RouteRef] {
        &self.routes[node.index()]
    }

    /// Whether several offers can wait for one free place in this node.
    fn is_contended(&self, node: NodeId) -> bool {
        self.of(node).len() > 1 && !self.network.is_unbounded(node)
    }
}

/// The nodes in breadth-first order from the sources, and then those that no object reaches. This
/// is the order in which a reader of the graph wants its events listed.
fn reading_order(network: &QueueingNetwork) -> IndexSet<NodeId> {
    let mut order: IndexSet<NodeId> =
        network.node_ids().filter(|&node| network.nodes[node].kind.is_source()).collect();

    let mut visited = 0;
    while let Some(&node) = order.get_index(visited) {
        order.extend(network.nodes[node].targets().map(|target| target.node));
        visited += 1;
    }

    order.extend(network.node_ids());
    order
}

impl Lowering<'_> {
    pub(super) fn declare(&mut self) {
        let network = self.network;
        let order = reading_order(network);
        let incoming = Incoming::new(network);

        for (parts, inlets) in self.parts.iter_mut().zip(network.inlets()) {
            parts.inlets = inlets;
        }

        for &node in &order {
            self.declare_state(node);
            self.declare_offers(node, &incoming);
        }
        if network.node_ids().any(|node| incoming.is_contended(node)) {
            self.turn = Some(self.graph.variable("turn", Type::INT));
        }

        // A pull refers to an offer of another node, so the events need a second round.
        for &node in &order {
            self.graph.span = network.nodes[node].name.span;
            self.declare_pulls(node, &incoming);
            self.declare_offer_event(node);
        }
    }

    /// Declares the variables that describe what a node holds.
    fn declare_state(&mut self, node: NodeId) {
        let kind = self.kind(node);
        let counted = match kind {
            Kind::Source { .. } if self.is_never_blocked(node) => None,
            Kind::Source { .. } => Some("dropped"),
            Kind::Sink => Some("count"),
            Kind::Queue { .. } | Kind::Inlet { .. } => Some("waiting"),
            Kind::Server { .. } | Kind::Assembler { .. } | Kind::Branch => Some("busy"),
        };
        if let Some(role) = counted {
            let count = self.variable(node, role, Type::INT);
            self.parts_mut(node).count = Some(count);
        }

        let routes = &self.network.nodes[node].routes;
        let has_choice = routes.len() > 1 || routes.iter().any(|route| route.targets.len() > 1);
        if kind.is_queue() && has_choice {
            let has_chosen = self.variable(node, "chosen", Type::INT);
            self.parts_mut(node).has_chosen = Some(has_chosen);
        }
    }

    /// Declares an offer for each route of a node.
    fn declare_offers(&mut self, node: NodeId, incoming: &Incoming<'_>) {
        let nodes = &self.network.nodes;
        let kind = self.kind(node);
        if kind.is_inlet() {
            return;
        }

        let routes = &nodes[node].routes;
        for (position, route) in routes.iter().enumerate() {
            let suffix = match route.targets.first() {
                Some(target) if routes.len() > 1 => format!("_for_{}", nodes[target.node].name),
                _ => String::new(),
            };

            // In a queue with one way out, all objects wait for it, so the count serves.
            let ready = if kind.is_queue() && self.parts(node).has_chosen.is_none() {
                self.count(node)
            } else {
                self.variable(node, &format!("ready{suffix}"), Type::INT)
            };

            let mut since = None;
            if route.targets.iter().any(|target| incoming.is_contended(target.node)) {
                since = Some(self.variable(node, &format!("since{suffix}"), Type::INT));
            }

            self.parts_mut(node).offers.push(Offer { node, route: position, ready, since });
        }
    }

    /// Declares the events in which objects enter a node.
    fn declare_pulls(&mut self, node: NodeId, incoming: &Incoming<'_>) {
        let kind = self.kind(node);
        let role = if kind.time().is_some() { "begin" } else { "enter" };

        // Offers that compete share one pull, which chooses among them. In a node that is never
        // full, each offer has a pull of its own.
        let mut shared = None;
        if incoming.is_contended(node) || incoming.of(node).len() == 1 {
            shared = Some(self.event(node, role));
        }

        for from in incoming.of(node) {
            let offer = self.parts(from.node).offers[from.route];
            let pull = match shared {
                Some(pull) => pull,
                None => {
                    let sender = &self.network.nodes[from.node].name;
                    self.event(node, &format!("{role}_from_{sender}"))
                }
            };
            self.parts_mut(node).feeders.push(Feeder { offer, pull });
            self.pulls.insert((offer.ready, node), pull);
        }

        if let Kind::Assembler { .. } = kind {
            let assemble = self.event(node, role);
            self.parts_mut(node).assemble = Some(assemble);
        }
    }

    fn declare_offer_event(&mut self, node: NodeId) {
        let role = match self.kind(node) {
            Kind::Source { .. } => "arrive",
            Kind::Server { .. } | Kind::Assembler { .. } => "end",
            _ if self.parts(node).has_chosen.is_some() => "choose",
            _ => return,
        };
        let event = self.event(node, role);
        self.parts_mut(node).offer_event = Some(event);
    }
}
