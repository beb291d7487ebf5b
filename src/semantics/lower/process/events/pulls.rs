//! The events in which objects enter a node: its pulls, and an assembler's taking of parts.

use super::builder::Guard;
use super::{END, Feeder, Lowering, MOVE, Movement, Offer};
use crate::semantics::lower::process::Kind;
use crate::semantics::lower::process::network::NodeId;
use crate::semantics::model::Operation::{Equal, GreaterOrEqual, Min};
use crate::semantics::model::{Statement, Type};

impl Lowering<'_> {
    pub(super) fn write_pulls(&mut self, node: NodeId) {
        let feeders = self.parts(node).feeders.clone();
        for sharing in feeders.chunk_by(|a, b| a.pull == b.pull) {
            let body = match sharing {
                [only] => self.pull_one(node, only.offer),
                _ => self.pull_longest_waiting(node, sharing),
            };
            self.graph.append(sharing[0].pull, body);
        }
    }

    /// The body of a pull that serves one offer.
    fn pull_one(&mut self, node: NodeId, offer: Offer) -> Vec<Statement> {
        let transfer = self.transfer(offer, node);

        // If no other node can take the object and this one is never full, then each offered object
        // schedules just one pull, which is sure to find it.
        let targets = &self.network.nodes[offer.node].routes[offer.route].targets;
        if targets.len() == 1 && self.network.is_unbounded(node) {
            return transfer;
        }

        let guard = self.graph.all([self.graph.is_positive(offer.ready), self.has_room(node)]);
        self.graph.when(guard, transfer)
    }

    /// The body of a pull that serves whichever of several offers has waited longest.
    ///
    /// It first finds the least `since` among the offers that have an object, and then transfers
    /// from the offer that has it. No two waiting offers have the same `since`, so one object moves
    /// at most.
    fn pull_longest_waiting(&mut self, node: NodeId, feeders: &[Feeder]) -> Vec<Statement> {
        let oldest = self.variable(node, "oldest", Type::INT);
        let turn = self.turn.expect("offers compete");

        // No `since` is above `turn`.
        let mut search = vec![self.graph.set(oldest, self.graph.read(turn))];
        let mut transfers = Vec::new();
        for &Feeder { offer, .. } in feeders {
            let transfer = self.transfer(offer, node);
            let graph = &self.graph;
            let since = graph.read(offer.since.expect("it competes"));
            let is_waiting = graph.is_positive(offer.ready);

            let earlier = graph.binary(graph.read(oldest), Min, since.clone());
            search.extend(graph.when(is_waiting.clone(), vec![graph.set(oldest, earlier)]));

            let is_oldest = Some(graph.binary(since, Equal, graph.read(oldest)));
            transfers.extend(graph.when(graph.all([is_waiting, is_oldest]), transfer));
        }

        self.graph.when(self.has_room(node), [search, transfers].concat())
    }

    /// Writes the event in which an assembler takes a set of parts. Other nodes have none.
    pub(super) fn write_assemble_event(&mut self, node: NodeId) {
        let Some(event) = self.parts(node).assemble else { return };
        let inlets = self.parts(node).inlets.clone();

        let mut body = vec![self.mark(Movement::Assemble { node })];
        for inlet in &inlets {
            body.push(self.graph.subtract(self.count(inlet.node), inlet.need));
        }
        body.extend(self.receive(node));
        body.extend(inlets.iter().filter_map(|inlet| self.refill(inlet.node)));

        let guarded = self.graph.when(self.can_assemble(node), body);
        self.graph.append(event, guarded);
    }

    /// Holds if every inlet has its parts and a server is free.
    fn can_assemble(&self, node: NodeId) -> Guard {
        let mut conditions = Vec::new();
        for inlet in &self.parts(node).inlets {
            conditions.push(self.graph.compare(self.count(inlet.node), GreaterOrEqual, inlet.need));
        }
        conditions.push(self.has_room(node));
        self.graph.all(conditions)
    }

    /// Sends an offer to the back of the waiting order, if it competes with others.
    pub(super) fn send_to_back(&self, offer: Offer) -> Vec<Statement> {
        let Some((since, turn)) = offer.since.zip(self.turn) else { return Vec::new() };
        vec![self.graph.add(turn, 1), self.graph.set(since, self.graph.read(turn))]
    }

    /// Moves one object of an offer into a node, and schedules whatever that makes possible.
    fn transfer(&mut self, offer: Offer, to: NodeId) -> Vec<Statement> {
        let from = offer.node;
        let has_chosen = self.parts(from).has_chosen;
        // A source holds nothing, and a server that is never blocked has freed the object's place
        // at the end of its work.
        let frees_a_place = match self.kind(from) {
            Kind::Source { .. } => false,
            kind => kind.is_queue() || !self.is_never_blocked(from),
        };

        // The object leaves.
        let mut body = vec![
            self.mark(Movement::Move { node: from, route: offer.route, to }),
            self.graph.subtract(offer.ready, 1),
        ];
        body.extend(self.send_to_back(offer));
        if frees_a_place && self.count(from) != offer.ready {
            body.push(self.graph.subtract(self.count(from), 1));
        }
        if let Some(has_chosen) = has_chosen {
            body.push(self.graph.set(has_chosen, self.graph.int(0)));
        }

        body.extend(self.receive(to));

        // The next object in a queue comes to the head, and another can take the free place.
        if has_chosen.is_some()
            && let Some(choose) = self.parts(from).offer_event
        {
            let has_next = self.graph.is_positive(self.count(from));
            body.push(self.graph.schedule(choose, None, has_next, MOVE));
        }
        if frees_a_place && let Some(pull) = self.refill(from) {
            body.push(pull);
        }

        // An assembler frees several places of an inlet at once, so one pull leads to the next.
        if self.kind(to).is_inlet()
            && let Some(pull) = self.refill(to)
        {
            body.push(pull);
        }
        body
    }

    /// What a node does with an object that it has just taken.
    fn receive(&mut self, node: NodeId) -> Vec<Statement> {
        let mut body = vec![self.graph.add(self.count(node), 1)];

        match (self.kind(node), self.parts(node).offer_event) {
            (Kind::Inlet { .. }, _) => {
                if let Some(assemble) = self.refill(self.network.nodes[node].assembler()) {
                    body.push(assemble);
                }
            }
            // The count of this queue is also the `ready` of its one offer, so offering the object
            // is what counts it.
            (Kind::Queue { .. }, None) => return self.offer_object(self.parts(node).offers[0]),
            (Kind::Queue { .. }, Some(choose)) => {
                body.push(self.graph.schedule(choose, None, None, MOVE));
            }
            (kind, Some(end)) => body.push(self.graph.schedule(end, kind.time(), None, END)),
            // A sink only counts.
            (_, None) => {}
        }
        body
    }

    /// Schedules the event that fills a free place in a node. It is `None` if no object can be
    /// waiting for that place.
    pub(super) fn refill(&self, node: NodeId) -> Option<Statement> {
        let parts = self.parts(node);
        if let Some(assemble) = parts.assemble {
            return Some(self.graph.schedule(assemble, None, self.can_assemble(node), MOVE));
        }

        // Nothing waits for a node that is never full, and a source drops what cannot go at once.
        if self.network.is_unbounded(node) {
            return None;
        }
        let feeder =
            parts.feeders.iter().find(|feeder| !self.kind(feeder.offer.node).is_source())?;

        // Several feeders of a bounded node share one pull, which looks at all their offers.
        let guard = match parts.feeders[..] {
            [_] => self.graph.is_positive(feeder.offer.ready),
            _ => None,
        };
        Some(self.graph.schedule(feeder.pull, None, guard, MOVE))
    }
}
