//! Finds the edges of one node of a [`Search`], and the nodes that they lead to.
//!
//! No time passes on an edge, and no expression can read a clock. So the simulator depends on the
//! clock of an atom in only two ways:
//!
//! - It fires the atom's timeout if the clock equals the pending delay.
//! - When the atom receives a message, it tests the clock against the windows of the atom's state.
//!   Those tests change their answers only at the state's *window edges*.
//!
//! Two points that agree on the first for all atoms, and on the second for the atoms that one of
//! them consulted, therefore make the same run, step for step. Such points form a box, with one
//! interval for each clock, and that box is the edge's guard.

use super::clock::{ClockBound, ClockId, ClockSet, Interval, MOST_CLOCKS};
use super::observer::{Branch, Horizons, Next, OBSERVER_CLOCKS, Observer, ObserverState};
use super::search::ClockOwner;
use super::store::{Discrete, Label, NodeId};
use super::zone::{ClockLimit, Zone};
use super::{Edge, Search};
use crate::base::{Time, meter};
use crate::semantics::model::{EventId, Message};
use crate::semantics::sim::{Config, PartStatus};

/// About this many comparisons of two zones cost as much as one step of a model.
const COMPARISONS_PER_STEP: usize = 16;

/// A timeout that fires when its clock reaches `delay`.
#[derive(Clone, Copy)]
struct PendingTimeout {
    clock: ClockId,
    delay: Time,
}

/// A node's zone, divided by what can happen next.
struct Phases {
    /// The points at which no timeout is due. An input can come only here, since the timeouts of an
    /// instant fire before its inputs.
    waiting: Option<Zone>,
    /// The other points, divided by the first clock whose timeout is due.
    due: Vec<Zone>,
}

impl Phases {
    /// No clock in `zone` is past its timeout, so each is either at it or before it.
    fn of(zone: Zone, timeouts: &[PendingTimeout]) -> Self {
        let mut waiting = zone;
        let mut due = Vec::new();

        for &PendingTimeout { clock, delay } in timeouts {
            if waiting.allows(clock, Interval::exactly(delay)) {
                let mut part = waiting.clone();
                part.restrict(clock, Interval::exactly(delay));
                due.push(part);
            }

            if !waiting.allows(clock, Interval::before(delay)) {
                return Self { waiting: None, due };
            }
            waiting.restrict(clock, Interval::before(delay));
        }
        Self { waiting: Some(waiting), due }
    }
}

impl Search<'_> {
    /// Shows every edge of a node to the observer, and adds the nodes that its branches lead to.
    pub(super) fn add_successors(&mut self, from: NodeId, observer: &mut impl Observer) {
        // The node that covers this one is expanded in its place, or is covered in turn.
        let node = self.store.node(from);
        if node.is_covered || node.inputs > self.max_inputs {
            return;
        }

        let (source, zone) = self.store.unpack(node, &self.networks);
        let timeouts = self.pending_timeouts(&source.configs);
        if let Some(deadline) = observer.deadline(source.observer) {
            self.accept_at_deadline(from, &zone, deadline, &timeouts);
        }

        let phases = Phases::of(zone, &timeouts);
        let mut edge = Edge { from, label: Label::default() };

        if let Some(waiting) = phases.waiting
            && node.inputs < self.max_inputs
        {
            let input_count = self.networks[0].interface().inputs.len();
            for event in (0..input_count).map(EventId::new) {
                // Fields are never compared with clocks, so the same values serve the whole zone.
                let samples = self.sampler.samples(&self.networks, &source.configs, event);
                self.is_exact &= samples.is_exact;

                for values in &samples.rows {
                    edge.label.input = Some(Message { event, values: values.clone() });
                    self.run_whole_zone(&source, waiting.clone(), &mut edge, observer);
                }
            }
        }

        edge.label.input = None;
        for zone in phases.due {
            self.run_whole_zone(&source, zone, &mut edge, observer);
        }
    }

    fn pending_timeouts(&self, configs: &[Config]) -> Vec<PendingTimeout> {
        let mut timeouts = Vec::new();
        for (clock, ClockOwner { side, atom }) in each_clock(&self.model_clocks) {
            let delay = configs[side].parts[atom].delay;
            if delay != Time::NEVER {
                timeouts.push(PendingTimeout { clock, delay });
            }
        }
        timeouts
    }

    /// The clock of the search for one of the observer's own.
    fn observer_clock(&self, position: usize) -> ClockId {
        ClockId::new(self.model_clocks.len() + position)
    }

    /// Accepts if the observer's first clock can reach `deadline` by waiting in the node.
    fn accept_at_deadline(
        &mut self,
        from: NodeId,
        zone: &Zone,
        deadline: Time,
        timeouts: &[PendingTimeout],
    ) {
        let clock = self.observer_clock(0);
        let interval = Interval::at_least(deadline);
        if !zone.allows(clock, interval) {
            return;
        }

        // This edge only waits. A script is timed from bounds alone, so they must also say that
        // the wait goes past no timeout.
        let not_past = |timeout: &PendingTimeout| ClockBound {
            clock: timeout.clock,
            interval: Interval::at_most(timeout.delay),
        };
        let mut bounds: Vec<ClockBound> = timeouts.iter().map(not_past).collect();
        bounds.push(ClockBound { clock, interval });

        let label = Label { input: None, bounds, resets: ClockSet::default() };
        self.accepted.push(Edge { from, label });
    }

    /// Runs the edge's input, or the due timeouts, at every point of `zone`.
    ///
    /// Each round takes at least the point that it ran out of what remains, together with all of
    /// its box. There are finitely many boxes, so the loop ends.
    fn run_whole_zone(
        &mut self,
        source: &Discrete,
        mut zone: Zone,
        edge: &mut Edge,
        observer: &mut impl Observer,
    ) {
        let mut remaining = Vec::new();
        loop {
            self.run_earliest_point(&source.configs, &zone, edge.input.as_ref());
            self.label_run(&source.configs, &zone, &mut edge.label);

            for &bound in &edge.bounds {
                split_off_outside(&mut zone, bound, &mut remaining);
            }
            self.take_branches(source.observer, zone, edge, observer);

            let Some(next) = remaining.pop() else { return };
            zone = next;
        }
    }

    /// Runs each side from the zone's earliest point. The results are in `runs` and `simulators`.
    fn run_earliest_point(&mut self, configs: &[Config], zone: &Zone, input: Option<&Message>) {
        let clocks = &self.model_clocks;

        for (side, (simulator, run)) in self.simulators.iter_mut().zip(&mut self.runs).enumerate() {
            // An atom with no clock behaves the same at all times.
            let elapsed = |atom| match clocks.binary_search(&ClockOwner { side, atom }) {
                Ok(position) => zone.earliest(ClockId::new(position)),
                Err(_) => Time::ZERO,
            };
            simulator.restore_at(&configs[side], elapsed);

            // The simulator is now at time 0, so advancing to 0 fires just what is due.
            run.clear();
            let outcome = match input {
                Some(input) => simulator.send(input, run),
                None => simulator.advance(Time::ZERO, run),
            };
            run.halt = outcome.err();

            let zone_cost = clocks.len().pow(2) / 4;
            let size = run.recording.fired.len() + configs[side].parts.len() + zone_cost;
            self.work += 1 + size / 4;
        }
    }

    /// Writes into the label the box of the points that would have made the run just made, and the
    /// clocks that the run reset.
    fn label_run(&self, configs: &[Config], zone: &Zone, label: &mut Label) {
        let entries: usize = self.runs.iter().map(|run| 8 + run.entered.len()).sum();
        meter::spend(100 + self.model_clocks.len() * entries);

        label.bounds.clear();
        label.resets = ClockSet::default();

        for (clock, ClockOwner { side, atom }) in each_clock(&self.model_clocks) {
            let part = configs[side].parts[atom];
            let run = &self.runs[side];
            let value = zone.earliest(clock);

            // The same timeouts must be due.
            let mut interval = match part.delay {
                Time::NEVER => Interval::ALL,
                delay if value == delay => Interval::exactly(delay),
                delay => Interval::before(delay),
            };

            // The same windows must be open, if the run tested them.
            if run.consulted.contains(&atom) {
                let state = &self.networks[side].atoms[atom].machine.states[part.state];
                interval = interval.intersection(between_window_edges(&state.edges, value));
            }

            if interval != Interval::ALL {
                label.bounds.push(ClockBound { clock, interval });
            }
            if run.has_entered(atom) {
                label.resets.insert(clock);
            }
        }
    }

    /// Asks the observer about the run just made, which holds for all of `zone`, and takes each of
    /// its branches.
    fn take_branches(
        &mut self,
        state: ObserverState,
        zone: Zone,
        edge: &mut Edge,
        observer: &mut impl Observer,
    ) {
        let mut branches = std::mem::take(&mut self.branches);
        observer.branches(state, edge, &self.runs, &self.simulators, &mut branches);

        // If no line fired, the models are as they were. A branch that leaves the observer as it
        // was too leads back into the node that is being expanded.
        if self.runs.iter().all(|run| run.recording.fired.is_empty()) {
            branches.retain(|branch| {
                branch.next != Next::State(state) || branch.resets.contains(&true)
            });
        }

        // The last branch, which is usually the only one, needs no copy of the zone.
        let last = branches.pop();
        for branch in branches.drain(..) {
            self.take_branch(branch, zone.clone(), edge, observer);
        }
        if let Some(branch) = last {
            self.take_branch(branch, zone, edge, observer);
        }

        self.branches = branches;
    }

    /// Goes to where the simulators now are, from the points of `zone` that the branch allows.
    fn take_branch(
        &mut self,
        branch: Branch,
        mut zone: Zone,
        edge: &mut Edge,
        observer: &impl Observer,
    ) {
        let model_bounds = edge.bounds.len();
        let model_resets = edge.resets;

        let is_possible = self.add_observer_guard(&branch, &mut zone, &mut edge.label);
        if is_possible {
            match branch.next {
                Next::State(next) => {
                    for clock in ClockId::all(self.first_values.len()) {
                        if edge.resets.contains(clock) {
                            zone.reset(clock);
                        }
                    }
                    self.add_node(next, observer.horizons(next), zone, Some(edge));
                }
                Next::Accept => self.accepted.push(edge.clone()),
            }
        }

        // The next branch starts from the models' own label again.
        edge.label.bounds.truncate(model_bounds);
        edge.label.resets = model_resets;
    }

    /// Restricts the zone to the branch's bounds, and adds its bounds and resets to the label.
    /// Returns false, with the work half done, if no point of the zone meets the bounds.
    fn add_observer_guard(&self, branch: &Branch, zone: &mut Zone, label: &mut Label) -> bool {
        for position in 0..self.observer_clocks {
            let clock = self.observer_clock(position);
            let interval = branch.bounds[position];

            if !zone.allows(clock, interval) {
                return false;
            }
            zone.restrict(clock, interval);

            if interval != Interval::ALL {
                label.bounds.push(ClockBound { clock, interval });
            }
            if branch.resets[position] {
                label.resets.insert(clock);
            }
        }
        true
    }

    /// Adds the node that the simulators are in, unless it is needless. `zone` has the values of
    /// the clocks on arrival. A start has no `arrival`.
    pub(super) fn add_node(
        &mut self,
        observer: ObserverState,
        horizons: Horizons,
        mut zone: Zone,
        arrival: Option<&Edge>,
    ) {
        // In a zone, the clocks of the models come first, and the observer's follow.
        let mut limits = [ClockLimit::UNUSED; MOST_CLOCKS + OBSERVER_CLOCKS];
        let (of_models, of_observer) = limits.split_at_mut(self.model_clocks.len());
        for (limit, &owner) in of_models.iter_mut().zip(&self.model_clocks) {
            *limit = self.clock_limit(owner);
        }
        for (limit, horizon) in of_observer.iter_mut().zip(horizons) {
            limit.horizon = horizon;
        }

        if self.have_sides_merged(&zone, &limits) {
            return;
        }

        // A node includes all the waiting that is possible before the next timeout.
        zone.elapse(&limits);
        let comparisons = self.store.add(observer, &self.simulators, zone, arrival);
        self.work += comparisons / COMPARISONS_PER_STEP;
    }

    /// The limit of an atom's clock in the state that its simulator is in.
    ///
    /// Only that state counts, because entering any state resets the clock.
    fn clock_limit(&self, ClockOwner { side, atom }: ClockOwner) -> ClockLimit {
        let PartStatus { state, delay, .. } = self.simulators[side].part(atom);

        // The clock never gets to a window edge that lies past the timeout.
        if delay != Time::NEVER {
            return ClockLimit { horizon: Some(delay), timeout: delay };
        }

        let window_edges = &self.networks[side].atoms[atom].machine.states[state].edges;
        ClockLimit { horizon: window_edges.last().copied(), timeout: Time::NEVER }
    }

    /// Whether the sides are two copies of one model that are in the same configuration at every
    /// point of the zone. A model is deterministic, so they then stay the same for ever.
    fn have_sides_merged(&self, zone: &Zone, limits: &[ClockLimit]) -> bool {
        let [first, second] = &self.simulators[..] else { return false };

        let clocks_each = self.model_clocks.len() / 2;
        let agrees_with_twin = |clock: ClockId| {
            let twin = ClockId::new(clock.index() + clocks_each);
            limits[clock].horizon.is_none() || zone.are_equal(clock, twin)
        };

        std::ptr::eq(first.network(), second.network())
            && first.parts().eq(second.parts())
            && first.variables() == second.variables()
            && ClockId::all(clocks_each).all(agrees_with_twin)
    }
}

fn each_clock(owners: &[ClockOwner]) -> impl Iterator<Item = (ClockId, ClockOwner)> {
    ClockId::all(owners.len()).zip(owners.iter().copied())
}

/// The times at which the same windows are open as at `value`. `edges` are the times, ascending,
/// at which a window has just opened or closed.
fn between_window_edges(edges: &[Time], value: Time) -> Interval {
    let (passed, coming) = edges.split_at(edges.partition_point(|&edge| edge <= value));
    Interval {
        low: passed.last().copied().unwrap_or(Time::ZERO),
        high: coming.first().map_or(Time::NEVER, |&edge| edge - Time::NANOSECOND),
    }
}

/// Restricts `zone` to a bound that one of its points meets, and adds to `outside` the parts above
/// and below the bound. The three are disjoint, and together they are the old zone.
fn split_off_outside(zone: &mut Zone, bound: ClockBound, outside: &mut Vec<Zone>) {
    let ClockBound { clock, interval } = bound;
    let mut split_off = |beyond: Interval| {
        if zone.allows(clock, beyond) {
            let mut part = zone.clone();
            part.restrict(clock, beyond);
            outside.push(part);
        }
    };

    if interval.high < Time::NEVER {
        split_off(Interval::after(interval.high));
    }
    split_off(Interval::before(interval.low));

    zone.restrict(clock, interval);
}
