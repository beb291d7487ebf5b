//! Following each object through the user's own blocks, while the graph only counts them.

use std::collections::VecDeque;

use super::figures::{Entry, Figure, Level, Listener, Outflow, Unit, Verb};
use crate::base::Time;
use crate::semantics::lower::process::events::{Movement, Plant};
use crate::semantics::lower::process::network::{Kind, Way, WayId};
use crate::semantics::sim::RandomSource;
use crate::semantics::sim::graph::GraphTracer;

#[derive(Clone, Copy, Default)]
struct Object {
    number: u64,
    born: Time,
    /// When it entered the place where it is.
    since: Time,
}

#[derive(Default)]
struct Tally {
    entered: u64,
    left: u64,
    dropped: u64,
    held: Level,
    /// The objects whose work has ended, and which cannot leave.
    blocked: Level,
    /// The sum of the stays that have ended, in seconds.
    stays: f64,
}

pub(super) struct Objects<'o> {
    plant: &'o Plant,
    listener: Listener<'o>,
    /// For ways that differ only in the blocks that a trace names.
    random: RandomSource,
    now: Time,
    made: u64,
    /// Those at work. The event that ends the work has the position as its token.
    working: Vec<Object>,
    vacant: Vec<usize>,
    token: usize,
    current: Object,
    /// For each node, the objects in each place of a queue, or else those that wait for each route.
    lines: Vec<Vec<VecDeque<Object>>>,
    inlets: Vec<Vec<(usize, u64)>>,
    tallies: Vec<Tally>,
    pub outflows: Vec<Outflow>,
    pub inside: usize,
}

impl<'o> Objects<'o> {
    pub(super) fn new(plant: &'o Plant, random: RandomSource, listener: Listener<'o>) -> Self {
        let nodes = &plant.network.nodes;
        let mut inlets = vec![Vec::new(); nodes.len()];
        for (at, node) in nodes.iter().enumerate() {
            if let Kind::Inlet { need, .. } = node.kind {
                inlets[node.routes[0].targets[0].node].push((at, need));
            }
        }
        Self {
            plant,
            listener,
            random,
            now: Time::ZERO,
            made: 0,
            working: Vec::new(),
            vacant: Vec::new(),
            token: 0,
            current: Object::default(),
            lines: nodes
                .iter()
                .map(|it| vec![VecDeque::new(); it.places.len().max(it.routes.len())])
                .collect(),
            inlets,
            tallies: plant.network.places.iter().map(|_| Tally::default()).collect(),
            outflows: nodes.iter().map(|_| Outflow::default()).collect(),
            inside: 0,
        }
    }

    fn place_of(&self, node: usize) -> usize {
        self.plant.network.nodes[node].places[0].0
    }

    fn tell(&mut self, object: Object, place: usize, verb: Verb) {
        let name = self.plant.network.places[place].name.as_str();
        (self.listener)(&Entry {
            time: self.now,
            object: Some(object.number),
            name,
            verb,
            values: &[],
        });
    }

    fn make(&mut self, born: Time) -> Object {
        (self.made, self.inside) = (self.made + 1, self.inside + 1);
        Object { number: self.made, born, since: self.now }
    }

    fn enter(&mut self, object: &mut Object, place: usize) {
        let entered = &self.plant.network.places[place];
        match entered.kind {
            Kind::Assembler { .. } => self.tell(*object, place, Verb::Made),
            Kind::Server { .. } if entered.is_of_service => {}
            _ => self.tell(*object, place, Verb::Enter),
        }
        if entered.kind.time().is_some() {
            self.tell(*object, place, Verb::Begin);
        }
        object.since = self.now;
        self.tallies[place].entered += 1;
        self.tallies[place].held.change(self.now, 1.0);
    }

    fn leave(&mut self, object: Object, place: usize) {
        let tally = &mut self.tallies[place];
        tally.left += 1;
        tally.stays += (self.now - object.since).duration().as_secs_f64();
        tally.held.change(self.now, -1.0);
    }

    /// Enters a place that takes no time, though it may be a delay.
    fn enter_instant(&mut self, object: &mut Object, place: usize) {
        self.enter(object, place);
        if self.plant.network.places[place].kind.time().is_some() {
            self.tell(*object, place, Verb::End);
        }
    }

    fn pass(&mut self, object: &mut Object, mut way: WayId) {
        loop {
            way = match self.plant.network.ways[way] {
                Way::Direct => return,
                Way::Either { odds, first, second } => {
                    if self.random.unit() < odds {
                        first
                    } else {
                        second
                    }
                }
                Way::Through { place, then } => {
                    self.enter_instant(object, place);
                    self.leave(*object, place);
                    then
                }
            }
        }
    }

    /// Moves the first object in one place of a joined queue to the next, if there is room.
    fn advance(&mut self, node: usize, from: usize) -> bool {
        let network = &self.plant.network;
        let Some(&(place, way)) = network.nodes[node].places.get(from + 1) else { return false };
        let held = self.lines[node][from + 1].len() as u64;
        if network.places[place].kind.capacity().is_some_and(|capacity| held >= capacity) {
            return false;
        }
        let Some(mut object) = self.lines[node][from].pop_front() else { return false };
        self.leave(object, network.nodes[node].places[from].0);
        self.pass(&mut object, way);
        self.enter_instant(&mut object, place);
        self.lines[node][from + 1].push_back(object);
        true
    }

    fn take(&mut self, node: usize, route: usize) -> Object {
        let holder = &self.plant.network.nodes[node];
        let last = holder.places.len() - 1;
        let line = if holder.kind.is_queue() { last } else { route };
        let object = self.lines[node][line].pop_front().expect("the graph counts the same objects");
        self.leave(object, holder.places[last].0);
        if holder.kind.time().is_some() {
            self.tallies[holder.places[last].0].blocked.change(self.now, -1.0);
        }
        object
    }

    /// Fills the gap that [`take`](Self::take) left in a joined queue.
    fn close_up(&mut self, node: usize) {
        for from in (0..self.plant.network.nodes[node].places.len() - 1).rev() {
            self.advance(node, from);
        }
    }

    fn put(&mut self, mut object: Object, node: usize) {
        let (kind, place) = (&self.plant.network.nodes[node].kind, self.place_of(node));
        if kind.is_queue() {
            self.enter_instant(&mut object, place);
            self.lines[node][0].push_back(object);
            (0..).find(|&from| !self.advance(node, from));
            return;
        }
        self.enter(&mut object, place);
        if *kind == Kind::Sink {
            self.outflows[node].note(self.now);
            self.outflows[node].times_in_system.add(self.now - object.born);
            self.inside -= 1;
            return;
        }
        self.token = self.vacant.pop().unwrap_or(self.working.len());
        self.working.resize(self.working.len().max(self.token + 1), object);
        self.working[self.token] = object;
    }

    /// For the run up to `end`, block by block.
    pub(super) fn figures(&self, end: Time) -> Vec<Figure> {
        let (network, mut figures) = (&self.plant.network, Vec::new());
        let places: Vec<_> = network.places.iter().zip(&self.tallies).enumerate().collect();
        let outflows: rustc_hash::FxHashMap<usize, &Outflow> =
            (0..network.nodes.len()).map(|node| self.place_of(node)).zip(&self.outflows).collect();
        for block in places.chunk_by(|a, b| a.1.0.block == b.1.0.block) {
            let (at, (place, last)) = block[block.len() - 1];
            let mut add = |what, unit, value: Option<f64>| {
                figures.push(Figure { of: place.name.text.clone(), what, unit, value })
            };
            let lines: Vec<&Tally> =
                block.iter().filter(|it| it.1.0.kind.is_queue()).map(|it| it.1.1).collect();
            let sum = |of: &dyn Fn(&Tally) -> f64| lines.iter().map(|tally| of(tally)).sum::<f64>();
            let entered =
                if lines.is_empty() { last.entered as f64 } else { sum(&|it| it.entered as f64) };
            add("count", Unit::Number, Some(entered));
            if !lines.is_empty() {
                let left = sum(&|it| it.left as f64);
                add("wait", Unit::Seconds, (left > 0.0).then(|| sum(&|it| it.stays) / left));
                add("length", Unit::Number, lines.iter().map(|it| it.held.mean(end)).sum());
            }
            match (&place.kind, place.kind.capacity()) {
                (Kind::Source { .. }, _) => add("dropped", Unit::Number, Some(last.dropped as f64)),
                (Kind::Sink, _) => {
                    add("time_in_system", Unit::Seconds, outflows[&at].times_in_system.mean())
                }
                (kind, capacity) if kind.time().is_some() => {
                    add("served", Unit::Number, Some(last.left as f64));
                    let blocked = match kind
                        .time()
                        .is_some_and(crate::semantics::lower::process::times::is_zero)
                    {
                        true => last.held.mean(end),
                        false => last.blocked.mean(end),
                    };
                    let busy = last
                        .held
                        .mean(end)
                        .zip(blocked)
                        .map(|(held, blocked)| (held - blocked).max(0.0));
                    match capacity.map(|capacity| capacity as f64) {
                        Some(servers) => {
                            add("utilisation", Unit::Share, busy.map(|busy| busy / servers));
                            add("blocked", Unit::Share, blocked.map(|blocked| blocked / servers));
                        }
                        None => add("busy", Unit::Number, busy),
                    }
                }
                _ => {}
            }
        }
        figures
    }
}

impl GraphTracer for Objects<'_> {
    fn begin(&mut self, time: Time, _: usize, token: usize) {
        (self.now, self.token) = (time, token);
    }

    fn token(&self) -> usize {
        self.token
    }

    fn emitted(&mut self, number: usize) {
        match self.plant.movements[number] {
            Movement::Create { node } => {
                let mut object = self.make(self.now);
                self.enter(&mut object, self.place_of(node));
                self.current = object;
            }
            Movement::Drop { node } => {
                let place = self.place_of(node);
                self.tell(self.current, place, Verb::Dropped);
                self.tallies[place].dropped += 1;
                self.inside -= 1;
            }
            Movement::Offer { node, route } => self.lines[node][route].push_back(self.current),
            Movement::Finish { node } => {
                let place = self.place_of(node);
                self.current = self.working[self.token];
                self.vacant.push(self.token);
                self.tell(self.current, place, Verb::End);
                self.tallies[place].blocked.change(self.now, 1.0);
            }
            Movement::Move { node, route, to } => {
                let targets = &self.plant.network.nodes[node].routes[route].targets;
                let first = targets.partition_point(|target| target.node < to);
                let ways = targets[first..].partition_point(|target| target.node == to);
                let chosen = if ways > 1 { (self.random.unit() * ways as f64) as usize } else { 0 };
                let mut object = self.take(node, route);
                self.pass(&mut object, targets[first + chosen].way);
                self.put(object, to);
                self.close_up(node);
            }
            Movement::Assemble { node } => {
                let mut born = self.now;
                for (inlet, need) in self.inlets[node].clone() {
                    for _ in 0..need {
                        born = born.min(self.take(inlet, 0).born);
                        self.close_up(inlet);
                        self.inside -= 1;
                    }
                }
                let product = self.make(born);
                self.put(product, node);
            }
        }
    }
}
