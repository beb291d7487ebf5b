//! The normal form of a queueing network, in which two spellings of one process look the same.
//!
//! 1. A node that no object can wait in is removed, and the routes into it lead on to its targets.
//! 2. Queues in a row become one queue, with the sum of their capacities.
//! 3. The nodes are put in a canonical order, which the order of lines does not affect. Names
//!    decide only between nodes that look alike from every side.
//!
//! The first step multiplies out the odds of branches, which can give exponentially many routes. It
//! has a budget of [`limits::PROCESS_ROUTES`].

use petgraph::graph::{DiGraph, NodeIndex};

use super::network::{NodeId, Path, PathId, QueueingNetwork, Route, Target};
use super::{Fault, Kind, times};
use crate::base::text::{grouped, listed_names};
use crate::base::{Budget, Code, Diagnostic, IndexMap, Name, OverBudget, limits};

impl QueueingNetwork {
    /// The normal form. It is an error if an object can go round a loop without time passing, or if
    /// there are too many routes.
    pub(crate) fn reduced(self) -> Result<Self, Fault> {
        let instant = self.instant_nodes()?;
        let mut reduction = Reduction {
            is_removed: vec![false; self.nodes.len()],
            budget: Budget::new(limits::PROCESS_ROUTES as u64),
            network: self,
        };

        reduction.remove_pass_through_nodes(&instant)?;
        reduction.join_queues(&instant);
        Ok(reduction.into_canonical_order())
    }

    /// Whether an object can pass the node in no time.
    fn is_instant(&self, node: NodeId) -> bool {
        match &self.nodes[node].kind {
            Kind::Queue { .. } | Kind::Branch => true,
            Kind::Server { time, .. } => times::is_zero(time),
            _ => false,
        }
    }

    /// The nodes that take no time, each after those that it leads to. It is an error if they form
    /// a loop, in which case there is no such order.
    fn instant_nodes(&self) -> Result<Vec<NodeId>, Fault> {
        let graph = self.instant_links();

        // The components come in reverse topological order.
        let mut order = Vec::new();
        for mut component in petgraph::algo::kosaraju_scc(&graph) {
            component.sort();
            if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
                return Err(self.zero_time_loop(&component));
            }

            let node = NodeId::new(component[0].index());
            if self.is_instant(node) {
                order.push(node);
            }
        }
        Ok(order)
    }

    /// All nodes, with the links that an object can take out of those that take no time.
    fn instant_links(&self) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        for _ in &self.nodes {
            graph.add_node(());
        }

        for from in self.node_ids().filter(|&node| self.is_instant(node)) {
            let possible = self.nodes[from].routes.iter().filter(|route| route.odds > 0.0);
            for target in possible.flat_map(|route| &route.targets) {
                let to = NodeIndex::new(target.node.index());
                graph.add_edge(NodeIndex::new(from.index()), to, ());
            }
        }
        graph
    }

    fn zero_time_loop(&self, sorted_nodes: &[NodeIndex]) -> Fault {
        // The two nodes of a service have one name.
        let mut names: Vec<&Name> =
            sorted_nodes.iter().map(|node| &self.nodes[node.index()].name).collect();
        names.dedup();

        let blocks = listed_names(&names, "and");
        let message = format!("an object can go round {blocks} without time passing");
        Diagnostic::new(Code::ZeroTimeLoop, names[names.len() - 1].span, message)
            .help("put a block that takes time into the loop")
            .into()
    }

    fn add_path(&mut self, path: Path) -> PathId {
        self.paths.push(path);
        PathId::new(self.paths.len() - 1)
    }
}

/// A network on its way to the normal form. Removed nodes keep their ids until the last step.
struct Reduction {
    network: QueueingNetwork,
    is_removed: Vec<bool>,
    /// A step is one route, or one target of a route, that is made.
    budget: Budget,
}

impl Reduction {
    /// Removes the nodes that no object can wait in, and leads every route past them.
    fn remove_pass_through_nodes(&mut self, downstream_first: &[NodeId]) -> Result<(), Fault> {
        // In this order, the routes of a node are final before any other node looks through it.
        for &node in downstream_first {
            self.reroute(node)?;

            let routes = &self.network.nodes[node].routes;
            let capacity = self.network.nodes[node].kind.capacity();
            self.is_removed[node.index()] = capacity == Some(0) || self.network.never_wait(routes);

            // A delay of no time differs from a queue only in that each object chooses its route,
            // and not just the one at the head. With one route there is no choice.
            if routes.len() == 1 {
                self.network.nodes[node].kind = Kind::Queue { capacity };
            }
        }

        for node in self.network.node_ids() {
            if !self.network.is_instant(node) {
                self.reroute(node)?;
            }
        }
        Ok(())
    }

    /// Leads the routes of a node past the removed nodes, and drops those that no object takes.
    fn reroute(&mut self, node: NodeId) -> Result<(), Fault> {
        let mut rerouted = Vec::new();
        for route in std::mem::take(&mut self.network.nodes[node].routes) {
            if route.odds == 0.0 {
                continue;
            }
            match self.expand(&route) {
                Ok(routes) => rerouted.extend(routes),
                Err(OverBudget) => return Err(too_many_routes(&self.network.nodes[node].name)),
            }
        }

        self.network.nodes[node].routes = self.merge(rerouted);
        Ok(())
    }

    /// The routes that one route becomes when its removed targets give way to their own routes.
    fn expand(&mut self, route: &Route) -> Result<Vec<Route>, OverBudget> {
        let mut onward = Vec::new();
        for &target in &route.targets {
            onward.push(self.routes_through(target));
        }
        self.budget.spend(onward.iter().map(Vec::len).sum())?;

        let all_have_room = onward.iter().all(|routes| self.network.never_wait(routes));
        if onward.is_empty() || !all_have_room {
            return self.combinations(route.odds, onward);
        }

        // Every target always has room, so each gets an equal share and there is no need to
        // multiply them out.
        let share = route.odds / onward.len() as f64;
        let routes = onward.into_iter().flatten();
        Ok(routes.map(|next| Route { odds: next.odds * share, ..next }).collect())
    }

    /// One route for each way to pick a route from every list in `onward`. The picks are
    /// independent, and the object may go to the targets of any of them.
    fn combinations(
        &mut self,
        odds: f64,
        onward: Vec<Vec<Route>>,
    ) -> Result<Vec<Route>, OverBudget> {
        let mut combined = vec![Route { odds, targets: Vec::new() }];
        for routes in onward {
            // A sole route is certain, so its targets are added in place.
            if let [only] = &routes[..] {
                self.budget.spend(combined.len())?;
                for route in &mut combined {
                    route.targets.extend(&only.targets);
                }
                continue;
            }

            let cost = combined.iter().map(|route| (route.targets.len() + 1) * routes.len()).sum();
            self.budget.spend(cost)?;

            let mut product = Vec::new();
            for earlier in &combined {
                for pick in &routes {
                    let targets = [&earlier.targets[..], &pick.targets].concat();
                    product.push(Route { odds: earlier.odds * pick.odds, targets });
                }
            }
            combined = product;
        }
        Ok(combined)
    }

    /// Where an object that is sent to `target` ends up: there, unless that node is removed.
    fn routes_through(&mut self, target: Target) -> Vec<Route> {
        if !self.is_removed[target.node.index()] {
            return vec![Route { odds: 1.0, targets: vec![target] }];
        }

        let removed = &self.network.nodes[target.node];
        let place = removed.first_place();
        let mut routes = removed.routes.clone();
        for next in routes.iter_mut().flat_map(|route| &mut route.targets) {
            next.path = self.network.add_path(Path::Through { place, then: next.path });
        }
        routes
    }

    /// Leaves one route for each list of targets, with odds that add up to 1.
    fn merge(&mut self, routes: Vec<Route>) -> Vec<Route> {
        let mut merged = IndexMap::<Vec<NodeId>, Route>::default();
        for mut route in routes {
            route.targets.sort_by_key(|target| target.node);
            for part in self.split_by_odds(route) {
                let nodes = part.nodes();
                match merged.get_mut(&nodes) {
                    Some(known) => self.absorb(known, part),
                    None => {
                        merged.insert(nodes, part);
                    }
                }
            }
        }

        let sum: f64 = merged.values().map(|route| route.odds).sum();
        merged.into_values().map(|route| Route { odds: route.odds / sum, ..route }).collect()
    }

    /// Gives each target a route of its own, if the choice between them never depends on which has
    /// room. That is so if all of them always have room, or if all are the same node.
    fn split_by_odds(&self, route: Route) -> Vec<Route> {
        let targets = &route.targets;
        let Some(first) = targets.first() else { return vec![route] };

        let all_have_room = targets.iter().all(|target| self.network.is_unbounded(target.node));
        let all_are_one = targets.iter().all(|target| target.node == first.node);
        if !all_have_room && !all_are_one {
            return vec![route];
        }

        let odds = route.odds / targets.len() as f64;
        targets.iter().map(|&target| Route { odds, targets: vec![target] }).collect()
    }

    /// Adds a route to one with the same targets. Each path stays as likely as it was.
    fn absorb(&mut self, known: &mut Route, route: Route) {
        known.odds += route.odds;
        let odds = route.odds / known.odds;

        for (known_target, target) in known.targets.iter_mut().zip(route.targets) {
            let either = Path::Either { odds, first: target.path, second: known_target.path };
            known_target.path = self.network.add_path(either);
        }
    }

    /// Joins each queue with the queue or inlet after it, if nothing else leads there.
    fn join_queues(&mut self, downstream_first: &[NodeId]) {
        let mut links_into = vec![0; self.network.nodes.len()];
        for node in self.kept_nodes() {
            for target in self.network.nodes[node].targets() {
                links_into[target.node.index()] += 1;
            }
        }

        // In this order, the next queue has already taken in the rest of the row.
        for &node in downstream_first {
            if let Some(next) = self.sole_target(node)
                && links_into[next.node.index()] == 1
            {
                self.join(node, next);
            }
        }
    }

    /// Where all objects go from a node, if it is kept and they all go to one place.
    fn sole_target(&self, node: NodeId) -> Option<Target> {
        if self.is_removed[node.index()] {
            return None;
        }
        let [route] = &self.network.nodes[node].routes[..] else { return None };
        let [target] = route.targets[..] else { return None };
        Some(target)
    }

    /// Makes `node` stand for `next` too, if the first is a queue and the second a queue or inlet.
    fn join(&mut self, node: NodeId, next: Target) {
        let nodes = &mut self.network.nodes;
        let Kind::Queue { capacity: own } = nodes[node].kind else { return };
        let plus_own = |more: Option<u64>| Some(own?.saturating_add(more?));
        nodes[node].kind = match nodes[next.node].kind {
            Kind::Queue { capacity } => Kind::Queue { capacity: plus_own(capacity) },
            Kind::Inlet { capacity, need } => Kind::Inlet { capacity: plus_own(capacity), need },
            _ => return,
        };

        let mut stages = std::mem::take(&mut nodes[next.node].stages);
        stages[0].path = next.path;
        nodes[node].stages.extend(stages);
        nodes[node].routes = std::mem::take(&mut nodes[next.node].routes);
        self.is_removed[next.node.index()] = true;
    }

    fn kept_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.network.node_ids().filter(|node| !self.is_removed[node.index()])
    }

    /// Drops the removed nodes, and puts the others in the canonical order.
    fn into_canonical_order(self) -> QueueingNetwork {
        // The canonical order breaks its last ties by position. Sorting first makes that a matter
        // of names, and not of the order of lines.
        let mut kept: Vec<NodeId> = self.kept_nodes().collect();
        kept.sort_by_key(|&node| self.network.nodes[node].name.as_str());
        let by_name = self.network.reordered(&kept);

        // The vertices after the nodes are routes.
        let vertices = by_name.labelled().canonical_order();
        let order: Vec<NodeId> =
            vertices.into_iter().filter(|&vertex| vertex < kept.len()).map(NodeId::new).collect();
        by_name.reordered(&order)
    }
}

fn too_many_routes(node: &Name) -> Fault {
    let message = format!("objects can take more than {} routes", grouped(limits::PROCESS_ROUTES));
    Diagnostic::new(Code::Limit, node.span, message)
        .label("the limit is reached here")
        .help("put a queue before each branch that shares an outlet with others")
        .into()
}
