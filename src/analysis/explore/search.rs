//! Breadth-first search of all that one model, or two side by side, can do at any time.
//!
//! A node is the states and variables with a zone of clock values. Its successors come from the
//! simulator: run one point of the zone, note which clocks the run looked at, and take the part of
//! the zone that would have looked the same. The rest is run in turn. So the cost does not depend on
//! the size of the time constants, and the semantics stay in one place.

use super::observer::{Branch, Chooser, Observer};
use super::store::{Covering, Label, Store};
use super::zone::Zone;
use super::{Run, Sampler, Script};
use crate::base::{Time, limits, meter};
use crate::semantics::model::{EventId, Message};
use crate::semantics::sim::{AtomId, Config, Network, Simulator};

/// A zone's size is the square of this.
pub(crate) const MOST_CLOCKS: usize = 64;

/// An input, or the timeouts of one instant, from a node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edge {
    from: usize,
    label: Label,
}

impl std::ops::Deref for Edge {
    type Target = Label;

    fn deref(&self) -> &Label {
        &self.label
    }
}

/// A node that is being expanded.
struct Open {
    observer: u32,
    configs: Vec<Config>,
}

pub(crate) struct Search<'n> {
    networks: Vec<&'n Network>,
    simulators: Vec<Simulator<'n>>,
    runs: Vec<Run>,
    /// Each a side and an atom. The follower's clocks come after these.
    clocks: Vec<(usize, AtomId)>,
    follower_clocks: usize,
    first_values: Vec<Time>,
    store: Store,
    next: usize,
    pub sampler: Sampler,
    /// Whether the values tried so far stand for all values.
    pub is_exact: bool,
    /// The edges on which the follower found what it looks for.
    pub finds: Vec<Edge>,
    /// No path has more inputs than this.
    pub most_inputs: u32,
    work: usize,
    /// What the meter has counted for its nodes, and the bytes of the stores before this one.
    ticks: u64,
    earlier_bytes: usize,
    branches: Vec<Branch>,
}

impl<'n> Search<'n> {
    /// The networks share their inputs. `None` if they have too many clocks.
    pub(crate) fn new(simulators: Vec<Simulator<'n>>, sampler: Sampler) -> Option<Self> {
        let networks: Vec<&Network> = simulators.iter().map(Simulator::network).collect();
        let timed = |(side, network): (usize, &&'n Network)| {
            network
                .each_atom()
                .filter(|(_, atom)| atom.machine.is_timed())
                .map(move |(atom, _)| (side, atom))
        };
        let clocks: Vec<_> =
            networks.iter().enumerate().flat_map(timed).take(MOST_CLOCKS + 1).collect();
        let runs = networks.iter().map(|_| Run::default()).collect();
        let (first_values, store, finds, branches) = Default::default();
        (clocks.len() <= MOST_CLOCKS).then_some(Self {
            networks,
            simulators,
            runs,
            clocks,
            follower_clocks: 0,
            first_values,
            store,
            next: 0,
            sampler,
            is_exact: true,
            finds,
            most_inputs: u32::MAX,
            work: 0,
            ticks: 0,
            earlier_bytes: 0,
            branches,
        })
    }

    /// For a follower with this many clocks, which is told of every message. It has no node yet.
    pub(crate) fn followed(mut self, clocks: usize, covering: Covering) -> Option<Self> {
        self.runs.fill_with(Run::with_messages);
        (self.follower_clocks, self.store.covering) = (clocks, covering);
        self.first_values = vec![Time::ZERO; self.clocks.len() + clocks];
        (self.first_values.len() <= MOST_CLOCKS).then_some(self)
    }

    pub(crate) fn keep_choices(&mut self) {
        self.runs.fill_with(Run::with_choices);
    }

    /// Forgets all nodes, and starts from one settled configuration of each side.
    pub(crate) fn start(&mut self, configs: Vec<Config>) {
        self.earlier_bytes += self.bytes();
        (self.store, self.next, self.is_exact) = (Store::default(), 0, true);
        self.first_values =
            self.clocks.iter().map(|&(side, atom)| configs[side].parts[atom].elapsed).collect();
        self.simulators.iter_mut().zip(&configs).for_each(|(side, config)| side.restore(config));
        self.add((0, [None; 2]), Zone::point(&self.first_values), None);
    }

    /// Adds the start of the models, with the follower in `state` before it. Says whether the
    /// follower finds what it looks for there.
    pub(crate) fn add_start(&mut self, observer: &mut impl Observer, state: u32) -> bool {
        for (simulator, run) in self.simulators.iter_mut().zip(&mut self.runs) {
            run.clear();
            run.halt = simulator.reset(run).err();
        }
        let mut branches = Vec::new();
        observer.branches(state, &Edge::default(), (&self.runs, &self.simulators), &mut branches);
        branches.retain(|branch| branch.bounds.iter().all(|(low, _)| *low <= Time::ZERO));
        for next in branches.iter().filter_map(|branch| branch.next) {
            self.add((next, observer.horizons(next)), Zone::point(&self.first_values), None);
        }
        branches.iter().any(|branch| branch.next.is_none())
    }

    /// About how many steps of the model all searching so far has cost.
    pub(crate) fn work(&self) -> usize {
        let by_memory = (self.earlier_bytes + self.bytes()) / limits::BYTES_PER_STEP;
        (self.work + self.sampler.work).max(meter::steps(self.ticks)).max(by_memory)
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.ticks
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.memory.bytes()
    }

    /// Without one the search is whole, even if its last node took it past a budget.
    pub(crate) fn has_open_node(&self) -> bool {
        self.next < self.store.nodes.len()
    }

    pub(crate) fn explored(&self) -> usize {
        self.next
    }

    /// How many inputs there are on the way to the end of an edge.
    pub(crate) fn inputs_to(&self, edge: &Edge) -> u32 {
        self.store.nodes[edge.from].inputs + u32::from(edge.input.is_some())
    }

    /// Follows every edge until the work reaches `steps`, or a node is done for one of whose edges
    /// `is_enough` said so. Says whether it ran out of nodes.
    pub(crate) fn run_until(
        &mut self,
        steps: usize,
        mut is_enough: impl FnMut(&Edge, &[Run]) -> bool,
    ) -> bool {
        let (mut has_enough, mut is_finished) = (false, false);
        while !has_enough && !is_finished && (self.work() < steps || !self.has_open_node()) {
            is_finished = !self.expand(&mut |edge, runs| {
                has_enough |= is_enough(edge, runs);
                true
            });
        }
        is_finished
    }

    /// Visits every edge of the next node, and follows those for which `visit` says so. An edge on
    /// which a side halts is never followed. Says whether there was a node.
    pub(crate) fn expand(&mut self, visit: &mut impl FnMut(&Edge, &[Run]) -> bool) -> bool {
        self.follow(&mut Chooser(visit as &mut dyn FnMut(&Edge, &[Run]) -> bool))
    }

    /// Puts every edge of the next node to the follower. Says whether there was a node.
    pub(crate) fn follow(&mut self, observer: &mut impl Observer) -> bool {
        let start = meter::spent();
        let had_node = self.follow_next_node(observer);
        self.ticks += meter::spent() - start;
        had_node
    }

    fn follow_next_node(&mut self, observer: &mut impl Observer) -> bool {
        let Some(&node) = self.store.nodes.get(self.next) else { return false };
        crate::base::cancel::checkpoint();
        let from = self.next;
        self.next += 1;
        if node.is_covered || node.inputs > self.most_inputs {
            return true;
        }
        let (state, configs, zone) = self.store.open(node, &self.networks);
        let (open, own) = (Open { observer: state, configs }, self.clocks.len());
        let deadlines: Vec<_> = self.deadlines(&open.configs).collect();
        if let Some(time) =
            observer.deadline(state).filter(|&time| zone.allows(own, time, Time::NEVER))
        {
            let bounds = deadlines.iter().map(|&(clock, delay)| (clock, Time::ZERO, delay));
            let bounds = bounds.chain([(own, time, Time::NEVER)]).collect();
            self.finds.push(Edge { from, label: Label { input: None, bounds, resets: 0 } });
        }
        let (mut waiting, mut due_zones) = (Some(zone), Vec::new());
        for (clock, delay) in deadlines {
            let Some(zone) = &mut waiting else { break };
            if zone.allows(clock, delay, delay) {
                let mut due = zone.clone();
                due.restrict(clock, delay, delay);
                due_zones.push(due);
            }
            let last = delay - Time::NANOSECOND;
            waiting = waiting.filter(|zone| zone.allows(clock, Time::ZERO, last));
            waiting.iter_mut().for_each(|zone| zone.restrict(clock, Time::ZERO, last));
        }
        let mut edge = Edge { from, label: Label::default() };
        if let Some(zone) = waiting.filter(|_| node.inputs < self.most_inputs) {
            for event in (0..self.networks[0].interface().inputs.len()).map(EventId::new) {
                let samples = self.sampler.samples(&self.networks, &open.configs, event);
                self.is_exact &= samples.is_exact;
                for values in &samples.rows {
                    edge.label.input = Some(Message { event, values: values.clone() });
                    self.cover(&open, zone.clone(), &mut edge, observer);
                }
            }
        }
        edge.label.input = None;
        for zone in due_zones {
            self.cover(&open, zone, &mut edge, observer);
        }
        true
    }

    fn deadlines(&self, configs: &[Config]) -> impl Iterator<Item = (usize, Time)> {
        let delays = self.clocks.iter().map(|&(side, atom)| configs[side].parts[atom].delay);
        delays.enumerate().filter(|&(_, delay)| delay != Time::NEVER)
    }

    /// Runs the edge's input, or the due timeouts, over the whole of `zone`.
    fn cover(&mut self, open: &Open, zone: Zone, edge: &mut Edge, observer: &mut impl Observer) {
        let (mut pending, mut next) = (Vec::new(), Some(zone));
        while let Some(mut zone) = next.take().or_else(|| pending.pop()) {
            self.run(&open.configs, &zone, &mut edge.label);
            for &(clock, low, high) in &edge.bounds {
                let outside = [
                    (high < Time::NEVER).then(|| (high + Time::NANOSECOND, Time::NEVER)),
                    Some((Time::ZERO, low - Time::NANOSECOND)),
                ];
                for (low, high) in outside
                    .into_iter()
                    .flatten()
                    .filter(|&(low, high)| zone.allows(clock, low, high))
                {
                    let mut rest = zone.clone();
                    rest.restrict(clock, low, high);
                    pending.push(rest);
                }
                zone.restrict(clock, low, high);
            }
            let mut branches = std::mem::take(&mut self.branches);
            observer.branches(open.observer, edge, (&self.runs, &self.simulators), &mut branches);
            if self.runs.iter().all(|run| run.recording.fired.is_empty()) {
                branches.retain(|branch| {
                    branch.next != Some(open.observer) || branch.resets != [false; 2]
                });
            }
            let last = branches.pop();
            for branch in branches.drain(..) {
                self.take(branch, zone.clone(), edge, observer);
            }
            last.into_iter()
                .zip([zone])
                .for_each(|(branch, zone)| self.take(branch, zone, edge, observer));
            self.branches = branches;
        }
    }

    /// Goes where the simulators now are, if the follower's clocks allow it.
    fn take(&mut self, branch: Branch, mut zone: Zone, edge: &mut Edge, observer: &impl Observer) {
        let (bounds, resets) = (edge.bounds.len(), edge.resets);
        let is_possible = (0..self.follower_clocks).all(|own| {
            let (clock, (low, high)) = (self.clocks.len() + own, branch.bounds[own]);
            edge.label.resets |= u64::from(branch.resets[own]) << clock;
            edge.label
                .bounds
                .extend(((low, high) != (Time::ZERO, Time::NEVER)).then_some((clock, low, high)));
            zone.allows(clock, low, high).then(|| zone.restrict(clock, low, high)).is_some()
        });
        match branch.next {
            Some(next) if is_possible => {
                let clocks = 0..self.first_values.len();
                clocks
                    .filter(|clock| edge.resets >> clock & 1 == 1)
                    .for_each(|clock| zone.reset(clock));
                self.add((next, observer.horizons(next)), zone, Some(edge));
            }
            None if is_possible => self.finds.push(edge.clone()),
            _ => {}
        }
        edge.label.bounds.truncate(bounds);
        edge.label.resets = resets;
    }

    /// Runs the zone's earliest point, and fills in the label's bounds and resets.
    fn run(&mut self, configs: &[Config], zone: &Zone, edge: &mut Label) {
        for (side, (simulator, run)) in self.simulators.iter_mut().zip(&mut self.runs).enumerate() {
            let clock = |atom| {
                self.clocks
                    .binary_search(&(side, atom))
                    .map_or(Time::ZERO, |clock| zone.earliest(clock))
            };
            simulator.restore_at(&configs[side], clock);
            run.clear();
            run.halt = match &edge.input {
                Some(input) => simulator.send(input, run),
                None => simulator.advance(Time::ZERO, run),
            }
            .err();
            self.work += 1
                + (run.recording.fired.len()
                    + configs[side].parts.len()
                    + self.clocks.len().pow(2) / 4)
                    / 4;
        }
        let entries: usize = self.runs.iter().map(|run| 8 + run.entered.len()).sum();
        meter::spend(100 + self.clocks.len() * entries);

        (edge.resets, _) = (0, edge.bounds.clear());
        for (clock, &(side, atom)) in self.clocks.iter().enumerate() {
            let (part, run, value) =
                (configs[side].parts[atom], &self.runs[side], zone.earliest(clock));
            let (mut low, mut high) = match part.delay {
                Time::NEVER => (Time::ZERO, Time::NEVER),
                delay if value == delay => (delay, delay),
                delay => (Time::ZERO, delay - Time::NANOSECOND),
            };
            if run.consulted.contains(&atom) {
                let edges = &self.networks[side].atoms[atom].machine.states[part.state].edges;
                let (passed, coming) = edges.split_at(edges.partition_point(|&edge| edge <= value));
                low = low.max(passed.last().copied().unwrap_or_default());
                high =
                    high.min(coming.first().map_or(Time::NEVER, |&edge| edge - Time::NANOSECOND));
            }
            edge.bounds
                .extend(((low, high) != (Time::ZERO, Time::NEVER)).then_some((clock, low, high)));
            edge.resets |= u64::from(run.entered.iter().any(|entry| entry.0 == atom)) << clock;
        }
    }

    /// Adds the node that the simulators are in, given the follower's state and its horizons.
    fn add(
        &mut self,
        (observer, own): (u32, [Option<Time>; 2]),
        mut zone: Zone,
        arrival: Option<&Edge>,
    ) {
        let mut limits = [(None, Time::NEVER); MOST_CLOCKS + 2];
        for (limit, &(side, atom)) in limits.iter_mut().zip(&self.clocks) {
            let (state, _, delay) = self.simulators[side].part(atom);
            let last_edge =
                || self.networks[side].atoms[atom].machine.states[state].edges.last().copied();
            *limit = (if delay == Time::NEVER { last_edge() } else { Some(delay) }, delay);
        }
        limits[self.clocks.len()..][..2]
            .copy_from_slice(&own.map(|horizon| (horizon, Time::NEVER)));
        // Two copies of one model that have become the same stay the same.
        let half = self.clocks.len() / 2;
        if matches!(&self.simulators[..], [a, b] if std::ptr::eq(a.network(), b.network()) && a.parts().eq(b.parts()) && a.variables() == b.variables())
            && (0..half)
                .all(|clock| limits[clock].0.is_none() || zone.are_equal(clock, clock + half))
        {
            return;
        }
        zone.elapse(&limits);
        let arrival = arrival.map(|edge| (edge.from, &edge.label));
        self.work += self.store.add((observer, &self.simulators), zone, arrival) / 16;
    }

    /// The earliest way to take an edge, in which every input waits a multiple of `resolution`
    /// after the edge before. `None` if there is no such way.
    pub(crate) fn script(&self, last: &Edge, resolution: Time) -> Option<Script> {
        let mut path: Vec<&Label> =
            [&last.label].into_iter().chain(self.store.way_to(last.from)).collect();
        path.reverse();
        super::timing::earliest(&path, &self.first_values, resolution)
    }
}
