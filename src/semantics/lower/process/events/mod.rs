//! From a reduced network to its event graph.
//!
//! An object that wants to leave a node is an *offer*, and the node that it goes to pulls it in.
//! Every new offer and every place that comes free schedules one pull. A pull tests its condition
//! again when it happens, so simultaneous events cannot overfill a node or take an object twice.

mod builder;

use std::sync::Arc;

use self::builder::{Builder, Guard};
use super::EventGraph;
use super::network::{Kind, Network};
use crate::semantics::model::Operation::{Equal, GreaterOrEqual, Less, Min};
use crate::semantics::model::{EventId, Graph, Statement, StatementKind, Type, VarId};

/// At one instant objects move as far as they can, then work ends, and last new objects arrive.
const MOVE: i64 = 2;
const END: i64 = 1;
const ARRIVE: i64 = 0;

pub(crate) struct Plant {
    pub network: Network,
    /// What each `emit` of the graph stands for.
    pub movements: Vec<Movement>,
}

#[derive(Clone, Copy)]
pub(crate) enum Movement {
    Create {
        node: usize,
    },
    Drop {
        node: usize,
    },
    /// The object that was made or finished last waits for this route.
    Offer {
        node: usize,
        route: usize,
    },
    Move {
        node: usize,
        route: usize,
        to: usize,
    },
    Assemble {
        node: usize,
    },
    Finish {
        node: usize,
    },
}

#[derive(Clone, Copy)]
struct Offer {
    node: usize,
    route: usize,
    /// How many objects wait for the route.
    ready: VarId,
    /// When the first of them began to wait, where several offers compete for one node.
    since: Option<VarId>,
}

#[derive(Default)]
struct Parts {
    /// The objects that it holds; in a source those that it dropped.
    count: Option<VarId>,
    offers: Vec<Offer>,
    /// The offers that lead here, each with the event that pulls it.
    feeders: Vec<(Offer, usize)>,
    /// An assembler's inlets, and the event that takes a part from each.
    inlets: Vec<(usize, u64)>,
    assemble: Option<usize>,
    /// A source's arrival, the end of work, or the choice that the head of a queue makes.
    own_event: Option<usize>,
    /// 1 once the head of a queue has chosen.
    has_chosen: Option<VarId>,
}

struct Lowering<'n> {
    network: &'n Network,
    graph: Builder,
    parts: Vec<Parts>,
    /// The event that pulls an offer, by its `ready` and the target.
    pulls: rustc_hash::FxHashMap<(VarId, usize), usize>,
    turn: Option<VarId>,
    movements: Vec<Movement>,
}

pub(crate) fn lower(network: Network) -> EventGraph {
    let mut lowering = Lowering {
        network: &network,
        graph: Builder::new(network.name.span),
        parts: network.nodes.iter().map(|_| Parts::default()).collect(),
        pulls: Default::default(),
        turn: None,
        movements: Vec::new(),
    };
    let initial = lowering.graph.event("Run");
    let order = downstream(&network);
    lowering.declare(&order);
    for node in 0..network.nodes.len() {
        lowering.graph.span = network.nodes[node].name.span;
        lowering.pulls_of(node);
        lowering.own_event(node, initial);
    }
    let Lowering { graph: Builder { variables, events, .. }, movements, .. } = lowering;
    let graph = Graph { name: network.name.clone(), doc: None, variables, events, initial };
    EventGraph { graph: Arc::new(graph), plant: Some(Plant { network, movements }) }
}

/// The nodes as objects meet them, which is how a reader wants the events listed.
fn downstream(network: &Network) -> Vec<usize> {
    let all = 0..network.nodes.len();
    let mut order: crate::base::IndexSet<usize> = all
        .clone()
        .filter(|&node| matches!(network.nodes[node].kind, Kind::Source { .. }))
        .collect();
    let mut at = 0;
    while let Some(&node) = order.get_index(at) {
        order.extend(network.nodes[node].routes.iter().flat_map(|route| route.nodes()));
        at += 1;
    }
    order.extend(all);
    order.into_iter().collect()
}

impl Lowering<'_> {
    fn kind(&self, node: usize) -> &Kind {
        &self.network.nodes[node].kind
    }

    fn variable(&mut self, node: usize, role: &str, ty: Type) -> VarId {
        self.graph.variable(&format!("{}_{role}", self.network.nodes[node].name), ty)
    }

    fn event(&mut self, node: usize, role: &str) -> usize {
        self.graph.event(&format!("{}_{role}", self.network.nodes[node].name))
    }

    fn count(&self, node: usize) -> VarId {
        self.parts[node].count.expect("every node that counts has declared it")
    }

    fn mark(&mut self, movement: Movement) -> Statement {
        self.movements.push(movement);
        self.graph
            .statement(StatementKind::Emit(EventId::new(self.movements.len() - 1), Vec::new()))
    }

    fn declare(&mut self, order: &[usize]) {
        let network = self.network;
        let mut feeders = vec![Vec::new(); order.len()];
        for (node, holder) in network.nodes.iter().enumerate() {
            for (route, way) in holder.routes.iter().enumerate() {
                let mut targets = way.nodes();
                targets.dedup();
                match holder.kind {
                    Kind::Inlet { need, .. } => self.parts[targets[0]].inlets.push((node, need)),
                    _ => targets.into_iter().for_each(|to| feeders[to].push((node, route))),
                }
            }
        }
        let competes =
            |to: usize| feeders[to].len() > 1 && network.nodes[to].kind.capacity().is_some();
        for &node in order {
            let (kind, routes) = (&network.nodes[node].kind, &network.nodes[node].routes);
            let role = match kind {
                Kind::Source { .. } => (!network.never_wait(routes)).then_some("dropped"),
                Kind::Sink => Some("count"),
                _ => Some(if kind.is_queue() { "waiting" } else { "busy" }),
            };
            self.parts[node].count = role.map(|role| self.variable(node, role, Type::INT));
            let chooses = routes.len() > 1 || routes.iter().any(|route| route.targets.len() > 1);
            self.parts[node].has_chosen =
                (kind.is_queue() && chooses).then(|| self.variable(node, "chosen", Type::INT));
            for (route, way) in routes.iter().enumerate() {
                let is_inlet = matches!(kind, Kind::Inlet { .. });
                let goal = way.targets.first().filter(|_| routes.len() > 1);
                let goal = goal
                    .map_or(String::new(), |it| format!("_for_{}", network.nodes[it.node].name));
                let ready = match kind.is_queue() && !chooses {
                    true => self.count(node),
                    false => self.variable(node, &format!("ready{goal}"), Type::INT),
                };
                let since = (!is_inlet && way.targets.iter().any(|it| competes(it.node)))
                    .then(|| self.variable(node, &format!("since{goal}"), Type::INT));
                self.parts[node].offers.extend((!is_inlet).then_some(Offer {
                    node,
                    route,
                    ready,
                    since,
                }));
            }
        }
        self.turn = (0..order.len()).any(competes).then(|| self.graph.variable("turn", Type::INT));
        for &node in order {
            let kind = &network.nodes[node].kind;
            self.graph.span = network.nodes[node].name.span;
            let role = if kind.time().is_some() { "begin" } else { "enter" };
            let shared =
                (competes(node) || feeders[node].len() == 1).then(|| self.event(node, role));
            for &(from, route) in &feeders[node] {
                let offer = self.parts[from].offers[route];
                let event = shared.unwrap_or_else(|| {
                    self.event(node, &format!("{role}_from_{}", network.nodes[from].name))
                });
                self.parts[node].feeders.push((offer, event));
                self.pulls.insert((offer.ready, node), event);
            }
            self.parts[node].assemble =
                matches!(kind, Kind::Assembler { .. }).then(|| self.event(node, role));
            let own = match kind {
                Kind::Source { .. } => Some("arrive"),
                _ if kind.time().is_some() => Some("end"),
                _ => self.parts[node].has_chosen.map(|_| "choose"),
            };
            self.parts[node].own_event = own.map(|role| self.event(node, role));
        }
    }

    fn has_room(&self, node: usize) -> Guard {
        self.kind(node).capacity().map(|capacity| self.graph.with(self.count(node), Less, capacity))
    }

    fn can_assemble(&self, node: usize) -> Guard {
        let has = |&(inlet, need): &(usize, u64)| {
            Some(self.graph.with(self.count(inlet), GreaterOrEqual, need))
        };
        self.graph.all(self.parts[node].inlets.iter().map(has).chain([self.has_room(node)]))
    }

    /// The events that take objects into a node.
    fn pulls_of(&mut self, node: usize) {
        let feeders = self.parts[node].feeders.clone();
        for sharing in feeders.chunk_by(|a, b| a.1 == b.1) {
            self.graph.events[sharing[0].1].1 = match *sharing {
                [(offer, _)] => {
                    let (graph, targets) =
                        (&self.graph, &self.network.nodes[offer.node].routes[offer.route].targets);
                    let is_sure = targets.len() == 1 && self.has_room(node).is_none();
                    let guard = graph.all([graph.is_positive(offer.ready), self.has_room(node)]);
                    let then = self.transfer(offer, node);
                    self.graph.when(guard.filter(|_| !is_sure), then)
                }
                _ => self.longest_waiting(node, sharing),
            };
        }
        if let Some(event) = self.parts[node].assemble {
            let (inlets, mut then) =
                (self.parts[node].inlets.clone(), vec![self.mark(Movement::Assemble { node })]);
            then.extend(
                inlets.iter().map(|&(inlet, need)| self.graph.subtract(self.count(inlet), need)),
            );
            then.extend(self.arrival(node));
            then.extend(inlets.iter().flat_map(|&(inlet, _)| self.refill(inlet)));
            self.graph.events[event].1 = self.graph.when(self.can_assemble(node), then);
        }
    }

    fn longest_waiting(&mut self, node: usize, feeders: &[(Offer, usize)]) -> Vec<Statement> {
        let oldest = self.variable(node, "oldest", Type::INT);
        let turn = self.turn.expect("offers compete");
        let (mut search, mut moves) =
            (vec![self.graph.set(oldest, self.graph.read(turn))], Vec::new());
        for &(offer, _) in feeders {
            let then = self.transfer(offer, node);
            let graph = &self.graph;
            let since = graph.read(offer.since.expect("it competes"));
            let earlier = graph.set(oldest, graph.apply(graph.read(oldest), Min, since.clone()));
            search.extend(graph.when(graph.is_positive(offer.ready), vec![earlier]));
            let is_oldest = Some(graph.apply(since, Equal, graph.read(oldest)));
            moves.extend(graph.when(graph.all([graph.is_positive(offer.ready), is_oldest]), then));
        }
        self.graph.when(self.has_room(node), [search, moves].concat())
    }

    /// Sends an offer to the back of those that compete.
    fn stamp(&self, offer: Offer) -> Vec<Statement> {
        let Some((since, turn)) = offer.since.zip(self.turn) else { return Vec::new() };
        vec![self.graph.add(turn, 1), self.graph.set(since, self.graph.read(turn))]
    }

    fn transfer(&mut self, offer: Offer, to: usize) -> Vec<Statement> {
        let Offer { node, route, ready, .. } = offer;
        let mut body =
            vec![self.mark(Movement::Move { node, route, to }), self.graph.subtract(ready, 1)];
        body.extend(self.stamp(offer));
        let holds = match self.kind(node) {
            Kind::Source { .. } => false,
            kind => kind.is_queue() || !self.network.never_wait(&self.network.nodes[node].routes),
        };
        if holds && self.count(node) != ready {
            body.push(self.graph.subtract(self.count(node), 1));
        }
        body.extend(
            self.parts[node].has_chosen.map(|chosen| self.graph.set(chosen, self.graph.int(0))),
        );
        body.extend(self.arrival(to));
        if let (Some(_), Some(choose)) = (self.parts[node].has_chosen, self.parts[node].own_event) {
            body.push(self.graph.schedule(
                choose,
                None,
                self.graph.is_positive(self.count(node)),
                MOVE,
            ));
        }
        body.extend(self.refill(node).filter(|_| holds));
        // An assembler frees several places at once, so one pull leads to the next.
        body.extend(self.refill(to).filter(|_| matches!(self.kind(to), Kind::Inlet { .. })));
        body
    }

    /// What follows when a node has taken an object.
    fn arrival(&mut self, node: usize) -> Vec<Statement> {
        let (graph, parts) = (&self.graph, &self.parts[node]);
        let counted = graph.add(self.count(node), 1);
        match (self.kind(node), parts.own_event) {
            (Kind::Inlet { .. }, _) => {
                let assembler = self.network.nodes[node].routes[0].targets[0].node;
                [counted].into_iter().chain(self.refill(assembler)).collect()
            }
            (Kind::Queue { .. }, None) => self.offered(parts.offers[0]),
            (Kind::Queue { .. }, Some(choose)) => {
                vec![counted, graph.schedule(choose, None, None, MOVE)]
            }
            (kind, Some(end)) => vec![counted, graph.schedule(end, kind.time(), None, END)],
            _ => vec![counted],
        }
    }

    /// The pull that a node schedules when a place in it comes free.
    fn refill(&self, node: usize) -> Option<Statement> {
        let parts = &self.parts[node];
        if let Some(assemble) = parts.assemble {
            return Some(self.graph.schedule(assemble, None, self.can_assemble(node), MOVE));
        }
        self.kind(node).capacity()?;
        let can_wait =
            |(offer, _): &&(Offer, usize)| !matches!(self.kind(offer.node), Kind::Source { .. });
        let &(offer, pull) = parts.feeders.iter().find(can_wait)?;
        let guard = self.graph.is_positive(offer.ready).filter(|_| parts.feeders.len() == 1);
        Some(self.graph.schedule(pull, None, guard, MOVE))
    }

    /// One more object waits for a route. Of several targets with room, one drawn at random pulls
    /// first.
    fn offered(&mut self, offer: Offer) -> Vec<Statement> {
        let targets = self.network.nodes[offer.node].routes[offer.route].nodes();
        let pick = (targets.len() > 1).then(|| self.variable(offer.node, "pick", Type::INT));
        let graph = &self.graph;
        let mut body = vec![graph.add(offer.ready, 1)];
        if offer.since.is_some() {
            body.extend(graph.when(Some(graph.with(offer.ready, Equal, 1)), self.stamp(offer)));
        }
        let pull =
            |to: usize, guard| graph.schedule(self.pulls[&(offer.ready, to)], None, guard, MOVE);
        if let Some(pick) = pick {
            body.push(graph.set(pick, graph.int(0)));
            body.extend(
                targets
                    .iter()
                    .flat_map(|&to| graph.when(self.has_room(to), vec![graph.add(pick, 1)])),
            );
            let draw = graph.uniform(vec![graph.int(1), graph.read(pick)]);
            body.extend(graph.when(graph.is_positive(pick), vec![graph.set(pick, draw)]));
            for &to in &targets {
                let then =
                    vec![graph.subtract(pick, 1), pull(to, Some(graph.with(pick, Equal, 0)))];
                body.extend(graph.when(self.has_room(to), then));
            }
        }
        body.extend(targets.iter().map(|&to| pull(to, self.has_room(to))));
        body
    }

    /// Draws a route for one object and offers it there. A source drops what cannot go at once.
    fn dispatch(&mut self, node: usize) -> Vec<Statement> {
        let (network, mut arms, mut sum) = (self.network, Vec::new(), 0.0);
        for (offer, route) in
            self.parts[node].offers.clone().into_iter().zip(&network.nodes[node].routes)
        {
            let mut arm = self.offered(offer);
            if !self.kind(node).is_queue() {
                arm.insert(0, self.mark(Movement::Offer { node, route: offer.route }));
            }
            if let (Kind::Source { .. }, Some(dropped)) = (self.kind(node), self.parts[node].count)
            {
                let otherwise =
                    vec![self.mark(Movement::Drop { node }), self.graph.add(dropped, 1)];
                let has_room =
                    self.graph.any(route.targets.iter().map(|it| self.has_room(it.node)));
                arm = self.graph.choose(has_room, arm, otherwise);
            }
            arms.push((sum, arm));
            sum += route.rounded_odds().parse().unwrap_or(route.odds);
        }
        if arms.len() == 1 {
            return arms.remove(0).1;
        }
        let dice = self.variable(node, "dice", Type::Real);
        let ends = vec![self.graph.real(0.0), self.graph.real(1.0)];
        let roll = self.graph.set(dice, self.graph.uniform(ends));
        [vec![roll], self.by_halves(dice, arms)].concat()
    }

    /// Each arm has the least roll that takes it.
    fn by_halves(&self, dice: VarId, mut arms: Vec<(f64, Vec<Statement>)>) -> Vec<Statement> {
        if arms.len() == 1 {
            return arms.remove(0).1;
        }
        let (graph, upper) = (&self.graph, arms.split_off(arms.len() / 2));
        let border = graph.real((upper[0].0 * 1e15).round() / 1e15);
        let is_lower = Some(graph.apply(graph.read(dice), Less, border));
        graph.choose(is_lower, self.by_halves(dice, arms), self.by_halves(dice, upper))
    }

    fn own_event(&mut self, node: usize, initial: usize) {
        let Some(event) = self.parts[node].own_event else { return };
        let (network, dispatch) = (self.network, self.dispatch(node));
        self.graph.events[event].1 = match (&network.nodes[node].kind, self.parts[node].has_chosen)
        {
            (Kind::Source { every, first, batch, limit }, _) => {
                if *limit != Some(0) {
                    let start = self.graph.schedule(event, Some(first), None, ARRIVE);
                    self.graph.events[initial].1.push(start);
                }
                let mut body = [vec![self.mark(Movement::Create { node })], dispatch].concat();
                let arrivals = limit.map(|_| self.variable(node, "arrivals", Type::INT));
                let made = (*batch > 1).then(|| self.variable(node, "of_batch", Type::INT));
                let graph = &self.graph;
                let goes_on =
                    arrivals.zip(*limit).map(|(arrivals, limit)| graph.with(arrivals, Less, limit));
                let mut next = Vec::from_iter(arrivals.map(|arrivals| graph.add(arrivals, 1)));
                next.push(graph.schedule(event, Some(every), goes_on, ARRIVE));
                if let Some(made) = made {
                    // One object at a time, so that each has gone its way before the next.
                    body.push(graph.add(made, 1));
                    next.insert(0, graph.set(made, graph.int(0)));
                    let same_batch = vec![graph.schedule(event, None, None, ARRIVE)];
                    next = graph.choose(Some(graph.with(made, Less, *batch)), same_batch, next);
                }
                [body, next].concat()
            }
            (_, Some(chosen)) => {
                let graph = &self.graph;
                let guard = graph
                    .all([graph.is_positive(self.count(node)), Some(graph.with(chosen, Equal, 0))]);
                graph.when(guard, [vec![graph.set(chosen, graph.int(1))], dispatch].concat())
            }
            _ => {
                let mut body = [vec![self.mark(Movement::Finish { node })], dispatch].concat();
                if network.never_wait(&network.nodes[node].routes) {
                    body.push(self.graph.subtract(self.count(node), 1));
                    body.extend(self.refill(node));
                }
                body
            }
        };
    }
}
