//! The normal form of a network. Whatever an object cannot wait in becomes part of a route, queues
//! in a row become one, and the nodes are put in an order that names and lines do not decide.

use petgraph::graph::{DiGraph, NodeIndex};

use super::network::{Kind, Network, Route, Target, Way, WayId};
use super::{Fault, times};
use crate::base::text::{grouped, listed_names};
use crate::base::{Code, Diagnostic, IndexMap, limits};

impl Network {
    pub(crate) fn reduced(mut self) -> Result<Self, Fault> {
        let mut is_gone = vec![false; self.nodes.len()];
        let (instant, mut budget) = (self.instant_nodes()?, limits::PROCESS_ROUTES);
        for &node in &instant {
            self.resolve(node, &is_gone, &mut budget)?;
            let routes = &self.nodes[node].routes;
            let capacity = self.nodes[node].kind.capacity();
            is_gone[node] = capacity == Some(0) || self.never_wait(routes);
            // With one route, it makes no difference that only the head of a queue chooses.
            if routes.len() == 1 {
                self.nodes[node].kind = Kind::Queue { capacity };
            }
        }
        for node in 0..self.nodes.len() {
            if !self.is_instant(node) {
                self.resolve(node, &is_gone, &mut budget)?;
            }
        }
        self.join_queues(&instant, &mut is_gone);
        let mut kept: Vec<usize> = (0..is_gone.len()).filter(|&node| !is_gone[node]).collect();
        kept.sort_by_key(|&node| self.nodes[node].name.as_str());
        let by_name = self.reordered(&kept);
        let mut order = by_name.labelled().order();
        order.retain(|&vertex| vertex < kept.len());
        Ok(by_name.reordered(&order))
    }

    fn is_instant(&self, node: usize) -> bool {
        match &self.nodes[node].kind {
            Kind::Queue { .. } | Kind::Branch => true,
            Kind::Server { time, .. } => times::is_zero(time),
            _ => false,
        }
    }

    /// Those that take no time, each after those that it leads to.
    fn instant_nodes(&self) -> Result<Vec<usize>, Fault> {
        let mut graph = DiGraph::<(), ()>::new();
        self.nodes.iter().for_each(|_| _ = graph.add_node(()));
        for from in (0..self.nodes.len()).filter(|&node| self.is_instant(node)) {
            let routes = self.nodes[from].routes.iter().filter(|route| route.odds > 0.0);
            for target in routes.flat_map(|route| &route.targets) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(target.node), ());
            }
        }
        let mut order = Vec::new();
        for mut group in petgraph::algo::kosaraju_scc(&graph) {
            group.sort();
            if group.len() > 1 || graph.contains_edge(group[0], group[0]) {
                let mut names: Vec<_> =
                    group.iter().map(|it| &self.nodes[it.index()].name).collect();
                names.dedup();
                let message = format!(
                    "an object can go round {} without time passing",
                    listed_names(&names, "and")
                );
                let error =
                    Diagnostic::new(Code::ZeroTimeLoop, names[names.len() - 1].span, message);
                return Err(error.help("put a block that takes time into the loop").into());
            }
            order.extend(Some(group[0].index()).filter(|&node| self.is_instant(node)));
        }
        Ok(order)
    }

    /// Whether whatever takes these routes goes on at once.
    pub(crate) fn never_wait(&self, routes: &[Route]) -> bool {
        routes.iter().all(|route| {
            matches!(route.targets[..], [target] if self.nodes[target.node].kind.capacity().is_none())
        })
    }

    fn way(&mut self, way: Way) -> WayId {
        self.ways.push(way);
        self.ways.len() - 1
    }

    /// Leads the routes of a node past the nodes that are gone.
    fn resolve(&mut self, node: usize, is_gone: &[bool], budget: &mut usize) -> Result<(), Fault> {
        let name = self.nodes[node].name.clone();
        let mut spend = |routes: usize| {
            *budget = budget.checked_sub(routes).ok_or_else(|| {
                let message = format!(
                    "objects can take more than {} routes",
                    grouped(limits::PROCESS_ROUTES)
                );
                Diagnostic::new(Code::Limit, name.span, message)
                    .label("the limit is reached here")
                    .help("put a queue before each branch that shares an outlet with others")
            })?;
            Ok::<_, Fault>(())
        };
        let mut resolved = Vec::new();
        for route in std::mem::take(&mut self.nodes[node].routes) {
            if route.odds == 0.0 {
                continue;
            }
            let choices: Vec<_> =
                route.targets.iter().map(|&it| self.beyond(it, is_gone)).collect();
            spend(choices.iter().map(Vec::len).sum())?;
            if !choices.is_empty() && choices.iter().all(|routes| self.never_wait(routes)) {
                let share = route.odds / choices.len() as f64;
                resolved.extend(
                    choices.into_iter().flatten().map(|it| Route { odds: it.odds * share, ..it }),
                );
                continue;
            }
            let mut combined = vec![Route { odds: route.odds, targets: Vec::new() }];
            for routes in choices {
                if let [only] = &routes[..] {
                    spend(combined.len())?;
                    combined.iter_mut().for_each(|route| route.targets.extend(&only.targets));
                    continue;
                }
                spend(combined.iter().map(|it| (it.targets.len() + 1) * routes.len()).sum())?;
                let pairs = combined.iter().flat_map(|a| routes.iter().map(move |b| (a, b)));
                let both = |(a, b): (&Route, &Route)| Route {
                    odds: a.odds * b.odds,
                    targets: [&a.targets[..], &b.targets].concat(),
                };
                combined = pairs.map(both).collect();
            }
            resolved.extend(combined);
        }
        self.nodes[node].routes = self.merged(resolved);
        Ok(())
    }

    fn beyond(&mut self, target: Target, is_gone: &[bool]) -> Vec<Route> {
        if !is_gone[target.node] {
            return vec![Route { odds: 1.0, targets: vec![target] }];
        }
        let mut routes = self.nodes[target.node].routes.clone();
        for next in routes.iter_mut().flat_map(|route| &mut route.targets) {
            next.way = self.way(Way::Through { place: target.node, then: next.way });
        }
        routes
    }

    /// One route for each set of targets.
    fn merged(&mut self, routes: Vec<Route>) -> Vec<Route> {
        let mut merged = IndexMap::<Vec<usize>, Route>::default();
        for mut route in routes {
            route.targets.sort_by_key(|target| target.node);
            let all = route.targets.clone();
            let is_open = |it: &Target| self.nodes[it.node].kind.capacity().is_none();
            // Where every target has room, or all are one, the choice is a matter of odds.
            let is_odds = !all.is_empty()
                && (all.iter().all(is_open) || all.iter().all(|it| it.node == all[0].node));
            let alone =
                |&target| Route { odds: route.odds / all.len() as f64, targets: vec![target] };
            let parts = if is_odds { all.iter().map(alone).collect() } else { vec![route] };
            for route in parts {
                let Some(known) = merged.get_mut(&route.nodes()) else {
                    merged.insert(route.nodes(), route);
                    continue;
                };
                known.odds += route.odds;
                for (known_target, target) in known.targets.iter_mut().zip(route.targets) {
                    let (odds, first, second) =
                        (route.odds / known.odds, target.way, known_target.way);
                    known_target.way = self.way(Way::Either { odds, first, second });
                }
            }
        }
        let sum: f64 = merged.values().map(|route| route.odds).sum();
        merged.into_values().map(|route| Route { odds: route.odds / sum, ..route }).collect()
    }

    /// A queue takes in the next one, if nothing else leads there.
    fn join_queues(&mut self, downstream_first: &[usize], is_gone: &mut [bool]) {
        let mut feeders = vec![0; self.nodes.len()];
        for (node, _) in self.nodes.iter().zip(&*is_gone).filter(|(_, is_gone)| !**is_gone) {
            node.routes
                .iter()
                .flat_map(|route| &route.targets)
                .for_each(|it| feeders[it.node] += 1);
        }
        for &node in downstream_first {
            let (Kind::Queue { capacity }, [Route { targets, .. }], false) =
                (&self.nodes[node].kind, &self.nodes[node].routes[..], is_gone[node])
            else {
                continue;
            };
            let &[Target { node: next, way }] = &targets[..] else { continue };
            let sum = |more: Option<u64>| Some((*capacity)?.saturating_add(more?));
            self.nodes[node].kind = match self.nodes[next].kind {
                Kind::Queue { capacity } if feeders[next] == 1 => {
                    Kind::Queue { capacity: sum(capacity) }
                }
                Kind::Inlet { capacity, need } if feeders[next] == 1 => {
                    Kind::Inlet { capacity: sum(capacity), need }
                }
                _ => continue,
            };
            let mut places = std::mem::take(&mut self.nodes[next].places);
            places[0].1 = way;
            self.nodes[node].places.extend(places);
            self.nodes[node].routes = std::mem::take(&mut self.nodes[next].routes);
            is_gone[next] = true;
        }
    }
}
