//! Following each object through the user's own blocks.
//!
//! The event graph of a process only counts objects, and only in the nodes of the reduced network.
//! Its `emit` statements say when one moves. This tracer keeps the objects themselves, and takes
//! each through the places that reduction has removed or joined, so that the trace and the figures
//! are those of the process as it was written. Nothing here affects the run.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::figures::{Entry, Figure, Listener, Verb};
use super::statistics::Outflow;
use super::tally::{BlockSummary, Tally};
use crate::base::Time;
use crate::semantics::lower::process::events::{Movement, ProcessInfo};
use crate::semantics::lower::process::network::{Inlet, NodeId, Path, PathId, PlaceId};
use crate::semantics::lower::process::{Kind, QueueingNetwork};
use crate::semantics::sim::RandomSource;
use crate::semantics::sim::graph::GraphTracer;

#[derive(Clone, Copy, Default)]
struct Object {
    number: u64,
    /// When it was made. For a product, this is when its oldest part was made.
    created: Time,
    /// When it entered the place where it is.
    since: Time,
}

pub(super) struct ObjectTracer<'o> {
    network: &'o QueueingNetwork,
    movements: &'o [Movement],
    listener: Listener<'o>,
    /// Chooses between paths to the same node, which differ only in the blocks that a trace names.
    random: RandomSource,
    now: Time,
    /// How many objects have been made.
    made: u64,
    /// The objects that are being worked on. The event that ends the work on an object has its slot
    /// here as its token.
    working: Vec<Object>,
    /// The slots of `working` that can be used again.
    free_slots: Vec<usize>,
    /// The slot of the object that the present event is for, or on which work has just begun.
    token: usize,
    /// The object that was made or finished last, and is about to be offered or dropped.
    current: Object,
    /// For each node, the objects that wait in it. A queue has one line for each of its stages, and
    /// any other node has one for each of its routes.
    lines: Vec<Vec<VecDeque<Object>>>,
    /// For each node, its inlets.
    inlets: Vec<Vec<Inlet>>,
    /// One for each place.
    tallies: Vec<Tally>,
    /// One for each node. Only those of sinks are used.
    pub outflows: Vec<Outflow>,
    /// How many objects are in the process now.
    pub in_system: usize,
}

impl<'o> ObjectTracer<'o> {
    pub(super) fn new(
        process: &'o ProcessInfo,
        random: RandomSource,
        listener: Listener<'o>,
    ) -> Self {
        let network = &process.network;

        let lines = (network.nodes.iter())
            .map(|node| vec![VecDeque::new(); node.stages.len().max(node.routes.len())])
            .collect();

        Self {
            network,
            movements: &process.movements,
            listener,
            random,
            now: Time::ZERO,
            made: 0,
            working: Vec::new(),
            free_slots: Vec::new(),
            token: 0,
            current: Object::default(),
            lines,
            inlets: network.inlets(),
            tallies: network.places.iter().map(|_| Tally::default()).collect(),
            outflows: network.nodes.iter().map(|_| Outflow::default()).collect(),
            in_system: 0,
        }
    }

    /// The figures of the run up to `end`, block by block.
    pub(super) fn figures(&self, end: Time) -> Vec<Figure> {
        let places = &self.network.places;
        let mut times_in_system = FxHashMap::<PlaceId, Option<f64>>::default();
        for (node, outflow) in self.network.nodes.iter().zip(&self.outflows) {
            times_in_system.insert(node.first_place(), outflow.times_in_system.mean());
        }

        // The places of a block are consecutive, and objects leave the block from the last of them.
        let mut figures = Vec::new();
        let ids: Vec<PlaceId> = (0..places.len()).map(PlaceId::new).collect();
        for of_block in ids.chunk_by(|&a, &b| places[a].block == places[b].block) {
            let last = of_block[of_block.len() - 1];
            let queues = of_block.iter().filter(|&&place| places[place].kind.is_queue());
            let summary = BlockSummary {
                place: &places[last],
                tally: &self.tallies[last.index()],
                queues: queues.map(|place| &self.tallies[place.index()]).collect(),
                time_in_system: times_in_system.get(&last).copied().flatten(),
                end,
            };
            figures.extend(summary.figures());
        }
        figures
    }

    /// Writes one record of the trace.
    fn record(&mut self, object: Object, place: PlaceId, verb: Verb) {
        let name = self.network.places[place].name.as_str();
        let entry = Entry { time: self.now, object: Some(object.number), name, verb, values: &[] };
        (self.listener)(&entry);
    }

    fn new_object(&mut self, created: Time) -> Object {
        self.made += 1;
        self.in_system += 1;
        Object { number: self.made, created, since: self.now }
    }

    /// Records that an object enters a place, and that work on it begins if the place works.
    fn enter(&mut self, object: &mut Object, place: PlaceId) {
        let entered = &self.network.places[place];
        match entered.kind {
            Kind::Assembler { .. } => self.record(*object, place, Verb::Made),
            // The object has entered the service already, at its queue.
            Kind::Server { .. } if entered.is_of_service => {}
            _ => self.record(*object, place, Verb::Enter),
        }
        if entered.kind.time().is_some() {
            self.record(*object, place, Verb::Begin);
        }

        object.since = self.now;
        let tally = &mut self.tallies[place.index()];
        tally.entered += 1;
        tally.held.change(self.now, 1.0);
    }

    /// Enters a place that takes no time. If it is a delay, no event ends its work, so this does.
    fn enter_instant(&mut self, object: &mut Object, place: PlaceId) {
        self.enter(object, place);
        if self.network.places[place].kind.time().is_some() {
            self.record(*object, place, Verb::End);
        }
    }

    fn leave(&mut self, object: Object, place: PlaceId) {
        let tally = &mut self.tallies[place.index()];
        tally.left += 1;
        tally.stays += (self.now - object.since).duration().as_secs_f64();
        tally.held.change(self.now, -1.0);
    }

    /// Takes an object into and out of each place along a path.
    fn follow(&mut self, object: &mut Object, mut path: PathId) {
        loop {
            match self.network.paths[path] {
                Path::Direct => return,
                Path::Either { odds, first, second } => {
                    let draw = self.random.unit();
                    path = if draw < odds { first } else { second };
                }
                Path::Through { place, then } => {
                    self.enter_instant(object, place);
                    self.leave(*object, place);
                    path = then;
                }
            }
        }
    }

    /// Moves the first object in one stage of a joined queue to the next stage, if there is one and
    /// it has room. Returns whether an object moved.
    fn advance(&mut self, node: NodeId, stage: usize) -> bool {
        let network = self.network;
        let stages = &network.nodes[node].stages;
        let Some(next) = stages.get(stage + 1) else { return false };

        let lines = &mut self.lines[node.index()];
        let held = lines[stage + 1].len() as u64;
        if network.places[next.place].kind.capacity().is_some_and(|capacity| held >= capacity) {
            return false;
        }
        let Some(mut object) = lines[stage].pop_front() else { return false };

        self.leave(object, stages[stage].place);
        self.follow(&mut object, next.path);
        self.enter_instant(&mut object, next.place);
        self.lines[node.index()][stage + 1].push_back(object);
        true
    }

    /// Takes the next object that leaves a node by a route.
    fn take(&mut self, node: NodeId, route: usize) -> Object {
        let sender = &self.network.nodes[node];
        let line = if sender.kind.is_queue() { sender.stages.len() - 1 } else { route };
        let object =
            self.lines[node.index()][line].pop_front().expect("the graph counts the same objects");

        let place = sender.last_place();
        self.leave(object, place);
        if sender.kind.time().is_some() {
            self.tallies[place.index()].blocked.change(self.now, -1.0);
        }
        object
    }

    /// Fills the gap that [`take`](Self::take) left in a joined queue, from its head backwards.
    fn close_up(&mut self, node: NodeId) {
        let stage_count = self.network.nodes[node].stages.len();
        for stage in (0..stage_count - 1).rev() {
            self.advance(node, stage);
        }
    }

    /// Puts an object into a node: at the back of a queue, into a sink, or onto a server.
    fn put(&mut self, mut object: Object, node: NodeId) {
        let receiver = &self.network.nodes[node];
        let place = receiver.first_place();

        if receiver.kind.is_queue() {
            self.enter_instant(&mut object, place);
            self.lines[node.index()][0].push_back(object);
            self.advance_while_room(node);
            return;
        }

        self.enter(&mut object, place);
        if receiver.kind == Kind::Sink {
            let outflow = &mut self.outflows[node.index()];
            outflow.record(self.now);
            outflow.times_in_system.add(self.now - object.created);
            self.in_system -= 1;
        } else {
            self.begin_work(object);
        }
    }

    /// Moves a new object in a joined queue as far forwards as there is room.
    fn advance_while_room(&mut self, node: NodeId) {
        for stage in 0.. {
            let has_moved = self.advance(node, stage);
            if !has_moved {
                return;
            }
        }
    }

    /// Keeps an object in a slot. The graph schedules the end of its work later in the same event,
    /// and so that event gets the slot as its token.
    fn begin_work(&mut self, object: Object) {
        match self.free_slots.pop() {
            Some(slot) => {
                self.token = slot;
                self.working[slot] = object;
            }
            None => {
                self.token = self.working.len();
                self.working.push(object);
            }
        }
    }

    /// Ends the work on the object of the present event. It is blocked until it is taken.
    fn finish_work(&mut self, node: NodeId) {
        self.current = self.working[self.token];
        self.free_slots.push(self.token);

        let place = self.network.nodes[node].first_place();
        self.record(self.current, place, Verb::End);
        self.tallies[place.index()].blocked.change(self.now, 1.0);
    }

    fn create(&mut self, source: NodeId) {
        let mut object = self.new_object(self.now);
        self.enter(&mut object, self.network.nodes[source].first_place());
        self.current = object;
    }

    fn drop_current(&mut self, source: NodeId) {
        let place = self.network.nodes[source].first_place();
        self.record(self.current, place, Verb::Dropped);
        self.tallies[place.index()].dropped += 1;
        self.in_system -= 1;
    }

    fn transfer(&mut self, from: NodeId, route: usize, to: NodeId) {
        let path = self.choose_path(from, route, to);
        let mut object = self.take(from, route);
        self.follow(&mut object, path);
        self.put(object, to);
        self.close_up(from);
    }

    /// One of the paths by which a route reaches a node, each with the same probability.
    fn choose_path(&mut self, from: NodeId, route: usize, to: NodeId) -> PathId {
        // The targets are sorted by node.
        let targets = &self.network.nodes[from].routes[route].targets;
        let first = targets.partition_point(|target| target.node < to);
        let count = targets[first..].partition_point(|target| target.node == to);

        let chosen = if count > 1 { (self.random.unit() * count as f64) as usize } else { 0 };
        targets[first + chosen].path
    }

    /// Replaces a set of parts by their product.
    fn assemble(&mut self, assembler: NodeId) {
        let mut oldest = self.now;
        for inlet in self.inlets[assembler.index()].clone() {
            for _ in 0..inlet.need {
                let part = self.take(inlet.node, 0);
                oldest = oldest.min(part.created);
                self.close_up(inlet.node);
                self.in_system -= 1;
            }
        }

        let product = self.new_object(oldest);
        self.put(product, assembler);
    }
}

impl GraphTracer for ObjectTracer<'_> {
    fn begin(&mut self, time: Time, _: usize, token: usize) {
        self.now = time;
        self.token = token;
    }

    fn token(&self) -> usize {
        self.token
    }

    fn emitted(&mut self, output: usize) {
        match self.movements[output] {
            Movement::Create { node } => self.create(node),
            Movement::Drop { node } => self.drop_current(node),
            Movement::Offer { node, route } => {
                self.lines[node.index()][route].push_back(self.current);
            }
            Movement::Finish { node } => self.finish_work(node),
            Movement::Move { node, route, to } => self.transfer(node, route, to),
            Movement::Assemble { node } => self.assemble(node),
        }
    }
}
