//! The events in which an object becomes ready to leave its node: a source makes it, its work ends,
//! or it comes to the head of a queue. Each draws a route, and offers the object there.

use super::builder::Guard;
use super::{ARRIVE, Lowering, MOVE, Movement, Offer};
use crate::semantics::lower::process::Kind;
use crate::semantics::lower::process::network::{NodeId, Route};
use crate::semantics::model::Operation::{Equal, Less};
use crate::semantics::model::{Expr, Statement, Type, VarId};

/// The threshold between two routes is rounded to 15 decimals, which hides the errors of adding up
/// their odds.
const THRESHOLD_SCALE: f64 = 1e15;

/// What is done with an object that takes one route.
struct Arm {
    /// The least draw from 0 to 1 that selects this route: the sum of the odds before it.
    threshold: f64,
    body: Vec<Statement>,
}

impl Lowering<'_> {
    /// Writes the event in which a node offers an object, if it has one. A source also adds its
    /// first arrival to the event `initial`.
    pub(super) fn write_offer_event(&mut self, node: NodeId, initial: usize) {
        let Some(event) = self.parts(node).offer_event else { return };
        let dispatch = self.dispatch(node);

        let body = if let Kind::Source { every, first, batch, limit } = self.kind(node) {
            if *limit != Some(0) {
                let start = self.graph.schedule(event, Some(first), None, ARRIVE);
                self.graph.append(initial, vec![start]);
            }

            let mut body = vec![self.mark(Movement::Create { node })];
            body.extend(dispatch);
            let next_arrival = self.next_arrival(node, event, every, *limit);
            body.extend(self.rest_of_batch(node, event, *batch, next_arrival));
            body
        } else if let Some(has_chosen) = self.parts(node).has_chosen {
            self.choice_of_head(node, has_chosen, dispatch)
        } else {
            self.end_of_work(node, dispatch)
        };
        self.graph.append(event, body);
    }

    /// Schedules a source's next arrival, unless it has reached its limit.
    fn next_arrival(
        &mut self,
        node: NodeId,
        arrive: usize,
        every: &Expr,
        limit: Option<u64>,
    ) -> Vec<Statement> {
        let Some(limit) = limit else {
            return vec![self.graph.schedule(arrive, Some(every), None, ARRIVE)];
        };

        let arrivals = self.variable(node, "arrivals", Type::INT);
        let is_below_limit = self.graph.compare(arrivals, Less, limit);
        vec![
            self.graph.add(arrivals, 1),
            self.graph.schedule(arrive, Some(every), is_below_limit, ARRIVE),
        ]
    }

    /// Repeats the event `arrive` at once until the batch is complete, and then does
    /// `next_arrival`. With one object in each event, each has moved on before the next is made.
    fn rest_of_batch(
        &mut self,
        node: NodeId,
        arrive: usize,
        batch: u64,
        next_arrival: Vec<Statement>,
    ) -> Vec<Statement> {
        if batch <= 1 {
            return next_arrival;
        }

        let made = self.variable(node, "of_batch", Type::INT);
        let graph = &self.graph;
        let same_batch = vec![graph.schedule(arrive, None, None, ARRIVE)];
        let mut next_batch = vec![graph.set(made, graph.int(0))];
        next_batch.extend(next_arrival);

        let mut body = vec![graph.add(made, 1)];
        body.extend(graph.if_else(graph.compare(made, Less, batch), same_batch, next_batch));
        body
    }

    /// The object at the head of a queue draws its route. Every object that enters schedules this
    /// event, so it does nothing if the head has chosen already.
    fn choice_of_head(
        &self,
        node: NodeId,
        has_chosen: VarId,
        dispatch: Vec<Statement>,
    ) -> Vec<Statement> {
        let graph = &self.graph;
        let has_head = graph.is_positive(self.count(node));
        let is_undecided = graph.compare(has_chosen, Equal, 0);

        let mut body = vec![graph.set(has_chosen, graph.int(1))];
        body.extend(dispatch);
        graph.when(graph.all([has_head, is_undecided]), body)
    }

    fn end_of_work(&mut self, node: NodeId, dispatch: Vec<Statement>) -> Vec<Statement> {
        let mut body = vec![self.mark(Movement::Finish { node })];
        body.extend(dispatch);

        // An object that may have to wait keeps its server until it is pulled.
        if self.is_never_blocked(node) {
            body.push(self.graph.subtract(self.count(node), 1));
            if let Some(pull) = self.refill(node) {
                body.push(pull);
            }
        }
        body
    }

    /// Draws a route for one object, and offers the object there.
    fn dispatch(&mut self, node: NodeId) -> Vec<Statement> {
        let offers = self.parts(node).offers.clone();
        let routes = &self.network.nodes[node].routes;

        // The odds are rounded as they are for a comparison, so that processes which compare as
        // equal get the same thresholds.
        let mut arms = Vec::new();
        let mut threshold = 0.0;
        for (offer, route) in offers.into_iter().zip(routes) {
            let body = self.take_route(offer, route);
            arms.push(Arm { threshold, body });
            threshold += route.rounded_odds();
        }
        if arms.len() == 1 {
            return arms.remove(0).body;
        }

        let dice = self.variable(node, "dice", Type::Real);
        let draw = self.graph.uniform(self.graph.real(0.0), self.graph.real(1.0));
        let mut body = vec![self.graph.set(dice, draw)];
        body.extend(self.select_arm(dice, arms));
        body
    }

    /// Runs the arm that the value of `dice` selects. A binary search keeps the nesting of `if`
    /// statements logarithmic in the number of arms.
    fn select_arm(&self, dice: VarId, mut arms: Vec<Arm>) -> Vec<Statement> {
        if arms.len() == 1 {
            return arms.remove(0).body;
        }

        let graph = &self.graph;
        let upper = arms.split_off(arms.len() / 2);
        let threshold = (upper[0].threshold * THRESHOLD_SCALE).round() / THRESHOLD_SCALE;
        let is_lower = Some(graph.binary(graph.read(dice), Less, graph.real(threshold)));
        graph.if_else(is_lower, self.select_arm(dice, arms), self.select_arm(dice, upper))
    }

    /// Offers an object on the route that it has drawn. A source drops it if no target has room.
    fn take_route(&mut self, offer: Offer, route: &Route) -> Vec<Statement> {
        let node = offer.node;
        let mut body = self.offer_object(offer);

        // A tracer knows which object leaves a queue next, so a queue needs no mark.
        if !self.kind(node).is_queue() {
            let mark = self.mark(Movement::Offer { node, route: offer.route });
            body.insert(0, mark);
        }

        if self.kind(node).is_source()
            && let Some(dropped) = self.parts(node).count
        {
            let drop_object = vec![self.mark(Movement::Drop { node }), self.graph.add(dropped, 1)];
            let rooms = route.targets.iter().map(|target| self.has_room(target.node));
            return self.graph.if_else(self.graph.any(rooms), body, drop_object);
        }
        body
    }

    /// Adds one object to an offer, and schedules the pull of each target that has room.
    pub(super) fn offer_object(&mut self, offer: Offer) -> Vec<Statement> {
        let mut body = vec![self.graph.add(offer.ready, 1)];

        // An offer that was empty begins to wait now.
        if offer.since.is_some() {
            let is_first = self.graph.compare(offer.ready, Equal, 1);
            body.extend(self.graph.when(is_first, self.send_to_back(offer)));
        }

        // The pull that is scheduled first happens first, and gets the object. The others follow in
        // case another object has taken that place meanwhile.
        let targets = self.network.nodes[offer.node].routes[offer.route].nodes();
        if targets.len() > 1 {
            body.extend(self.schedule_random_pull(offer, &targets));
        }
        for &target in &targets {
            body.push(self.schedule_pull(offer, target, self.has_room(target)));
        }
        body
    }

    /// Schedules the pull of one of the targets that have room, each with the same probability.
    fn schedule_random_pull(&mut self, offer: Offer, targets: &[NodeId]) -> Vec<Statement> {
        let pick = self.variable(offer.node, "pick", Type::INT);
        let graph = &self.graph;

        // Count the targets that have room.
        let mut body = vec![graph.set(pick, graph.int(0))];
        for &target in targets {
            body.extend(graph.when(self.has_room(target), vec![graph.add(pick, 1)]));
        }

        // Draw a number from 1 to that count.
        let draw = graph.uniform(graph.int(1), graph.read(pick));
        body.extend(graph.when(graph.is_positive(pick), vec![graph.set(pick, draw)]));

        // Count down over the same targets, and take the one at which the number reaches 0.
        for &target in targets {
            let pull = self.schedule_pull(offer, target, graph.compare(pick, Equal, 0));
            body.extend(graph.when(self.has_room(target), vec![graph.subtract(pick, 1), pull]));
        }
        body
    }

    fn schedule_pull(&self, offer: Offer, target: NodeId, guard: Guard) -> Statement {
        self.graph.schedule(self.pulls[&(offer.ready, target)], None, guard, MOVE)
    }
}
