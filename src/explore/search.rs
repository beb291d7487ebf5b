//! Breadth-first search of all that one model, or two side by side, can do at any time.
//!
//! A node is the states and variables with a zone of clock values. Its successors come from the
//! simulator: run one point of the zone, note which clocks the run looked at, and take the part of
//! the zone that would have looked the same. The rest is run in turn. So the cost does not depend on
//! the size of the time constants, and the semantics stay in one place.

use super::zone::Zone;
use super::{Sampler, Script};
use crate::base::{IndexMap, Time};
use crate::model::{EventId, LineId, Message, StateId, Value};
use crate::sim::{Config, Halt, Network, Observer, Recording, Simulator};

/// A zone's size is the square of this.
const MOST_CLOCKS: usize = 64;

/// An input, or the timeouts of one instant, from a node.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    from: usize,
    pub input: Option<Message>,
    /// Each a clock, and the closed range that it is in.
    bounds: Vec<(usize, Time, Time)>,
    /// A bit for each clock that starts again.
    resets: u64,
}

/// A machine choosing among its `on` lines for `input`, or with none among its `after` lines.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub atom: usize,
    pub state: StateId,
    pub input: Option<(EventId, Vec<Value>)>,
    pub variables: Vec<Value>,
    pub elapsed: Time,
}

/// What one side did on an edge.
#[derive(Default)]
pub(crate) struct Run {
    pub recording: Recording,
    pub halt: Option<Halt>,
    /// Kept only if the search is asked to.
    pub choices: Vec<Choice>,
    keeps_choices: bool,
    pub entered: Vec<(usize, StateId)>,
    /// The atoms whose clock from before the edge had a say.
    consulted: Vec<usize>,
}

impl Run {
    pub(crate) fn with_choices() -> Self {
        Self { keeps_choices: true, ..Self::default() }
    }

    fn clear(&mut self) {
        self.recording.clear();
        self.halt = None;
        self.choices.clear();
        self.entered.clear();
        self.consulted.clear();
    }
}

impl Observer for Run {
    fn output(&mut self, time: Time, event: EventId, values: &[Value]) {
        self.recording.output(time, event, values);
    }

    fn fired(&mut self, atom: usize, line: LineId) {
        self.recording.fired(atom, line);
    }

    fn ignored(&mut self, atom: usize, state: StateId, input: EventId) {
        self.recording.ignored(atom, state, input);
    }

    fn choosing(
        &mut self,
        atom: usize,
        (state, elapsed): (StateId, Time),
        input: EventId,
        variables: &[Value],
        fields: &[Value],
    ) {
        if !self.entered.iter().take(1_000).any(|entry| entry.0 == atom)
            && !self.consulted.contains(&atom)
        {
            self.consulted.push(atom);
        }
        if self.keeps_choices {
            self.choices.push(Choice {
                atom,
                state,
                input: Some((input, fields.to_vec())),
                variables: variables.to_vec(),
                elapsed,
            });
        }
    }

    fn entered(&mut self, atom: usize, state: StateId, variables: &[Value]) {
        self.entered.push((atom, state));
        if self.keeps_choices {
            self.choices.push(Choice {
                atom,
                state,
                input: None,
                variables: variables.to_vec(),
                elapsed: Time::ZERO,
            });
        }
    }
}

struct Node {
    place: usize,
    zone: Zone,
    arrival: Option<Edge>,
}

pub(crate) struct Search<'n> {
    networks: Vec<&'n Network>,
    simulators: Vec<Simulator<'n>>,
    runs: Vec<Run>,
    /// Each a side and an atom.
    clocks: Vec<(usize, usize)>,
    first_values: Vec<Time>,
    /// Each side's states and variables, with the nodes that have them.
    places: IndexMap<Vec<Config>, Vec<usize>>,
    nodes: Vec<Node>,
    next: usize,
    pub sampler: Sampler,
    /// Whether the values tried so far stand for all values.
    pub is_exact: bool,
    work: usize,
}

impl<'n> Search<'n> {
    /// The networks share their inputs. `None` if they have too many clocks.
    pub(crate) fn new(simulators: Vec<Simulator<'n>>, sampler: Sampler) -> Option<Self> {
        let networks: Vec<&Network> = simulators.iter().map(Simulator::network).collect();
        let timed = |(side, network): (usize, &&'n Network)| {
            network
                .atoms
                .iter()
                .enumerate()
                .filter(|(_, atom)| atom.machine.is_timed())
                .map(move |(atom, _)| (side, atom))
        };
        let clocks: Vec<_> =
            networks.iter().enumerate().flat_map(timed).take(MOST_CLOCKS + 1).collect();
        let runs = networks.iter().map(|_| Run::default()).collect();
        let (first_values, places, nodes) = Default::default();
        (clocks.len() <= MOST_CLOCKS).then_some(Self {
            networks,
            simulators,
            runs,
            clocks,
            first_values,
            places,
            nodes,
            next: 0,
            sampler,
            is_exact: true,
            work: 0,
        })
    }

    pub(crate) fn keep_choices(&mut self) {
        self.runs.fill_with(Run::with_choices);
    }

    /// Forgets all nodes, and starts from one settled configuration of each side.
    pub(crate) fn start(&mut self, configs: Vec<Config>) {
        self.places.clear();
        self.nodes.clear();
        (self.next, self.is_exact) = (0, true);
        self.first_values =
            self.clocks.iter().map(|&(side, atom)| configs[side].parts[atom].elapsed).collect();
        self.add(configs, Zone::point(&self.first_values), None);
    }

    /// About how many steps of the model all searching so far has cost.
    pub(crate) fn work(&self) -> usize {
        self.work + self.sampler.work
    }

    pub(crate) fn explored(&self) -> usize {
        self.next
    }

    /// Follows every edge until the work reaches `steps`, or a node is done for one of whose edges
    /// `is_enough` said so. Says whether it ran out of nodes.
    pub(crate) fn run_until(
        &mut self,
        steps: usize,
        mut is_enough: impl FnMut(&Edge, &[Run]) -> bool,
    ) -> bool {
        let (mut has_enough, mut is_finished) = (false, false);
        while !has_enough && !is_finished && self.work() < steps {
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
        let Some(node) = self.nodes.get(self.next) else { return false };
        let (from, mut waiting) = (self.next, Some(node.zone.clone()));
        let configs = self
            .places
            .get_index(node.place)
            .map(|(configs, _)| configs.clone())
            .unwrap_or_default();
        self.next += 1;
        let mut due_zones = Vec::new();
        for (clock, delay) in self.deadlines(&configs).collect::<Vec<_>>() {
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
        if let Some(zone) = waiting {
            for event in (0..self.networks[0].interface().inputs.len()).map(EventId::new) {
                let samples = self.sampler.samples(&self.networks, &configs, event);
                self.is_exact &= samples.is_exact;
                for values in &samples.rows {
                    self.cover(
                        from,
                        &configs,
                        zone.clone(),
                        Some(Message { event, values: values.clone() }),
                        visit,
                    );
                }
            }
        }
        for zone in due_zones {
            self.cover(from, &configs, zone, None, visit);
        }
        true
    }

    fn deadlines(&self, configs: &[Config]) -> impl Iterator<Item = (usize, Time)> {
        let delays = self.clocks.iter().map(|&(side, atom)| configs[side].parts[atom].delay);
        delays.enumerate().filter(|&(_, delay)| delay != Time::NEVER)
    }

    /// Runs `input`, or the due timeouts, over the whole of `zone`.
    fn cover(
        &mut self,
        from: usize,
        configs: &[Config],
        zone: Zone,
        input: Option<Message>,
        visit: &mut impl FnMut(&Edge, &[Run]) -> bool,
    ) {
        let (mut pending, mut next, mut edge) =
            (Vec::new(), Some(zone), Edge { from, input, bounds: Vec::new(), resets: 0 });
        while let Some(mut zone) = next.take().or_else(|| pending.pop()) {
            self.run(configs, &zone, &mut edge);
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
            let is_idle = self.runs.iter().all(|run| run.recording.fired.is_empty());
            if visit(&edge, &self.runs)
                && !is_idle
                && self.runs.iter().all(|run| run.halt.is_none())
            {
                (0..self.clocks.len())
                    .filter(|clock| edge.resets >> clock & 1 == 1)
                    .for_each(|clock| zone.reset(clock));
                self.add(
                    self.simulators.iter().map(Simulator::config).collect(),
                    zone,
                    Some(&edge),
                );
            }
        }
    }

    /// Runs the zone's earliest point, and fills in the edge's bounds and resets.
    fn run(&mut self, configs: &[Config], zone: &Zone, edge: &mut Edge) {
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

    fn add(&mut self, mut configs: Vec<Config>, mut zone: Zone, arrival: Option<&Edge>) {
        configs
            .iter_mut()
            .flat_map(|config| &mut config.parts)
            .for_each(|part| part.elapsed = Time::ZERO);
        let horizon = |&(side, atom): &(usize, usize)| {
            let part = configs[side].parts[atom];
            Some(part.delay).filter(|&delay| delay != Time::NEVER).or(self.networks[side].atoms
                [atom]
                .machine
                .states[part.state]
                .edges
                .last()
                .copied())
        };
        let horizons: Vec<Option<Time>> = self.clocks.iter().map(horizon).collect();
        // Two copies of one model that have become the same stay the same.
        let half = self.clocks.len() / 2;
        if matches!((&self.networks[..], &configs[..]), ([a, b], [ours, theirs]) if std::ptr::eq(*a, *b) && ours == theirs)
            && (0..half)
                .all(|clock| horizons[clock].is_none() || zone.are_equal(clock, clock + half))
        {
            return;
        }
        zone.elapse(&horizons);
        self.deadlines(&configs).for_each(|(clock, delay)| zone.restrict(clock, Time::ZERO, delay));
        let entry = self.places.entry(configs);
        let (place, known) = (entry.index(), entry.or_default());
        self.work += known.len() / 16;
        if !known.iter().rev().any(|&node| self.nodes[node].zone.includes(&zone)) {
            known.push(self.nodes.len());
            self.nodes.push(Node { place, zone, arrival: arrival.cloned() });
        }
    }

    /// The earliest way to take an edge, in which every input waits a multiple of `resolution`
    /// after the edge before. `None` if there is no such way.
    pub(crate) fn script(&self, last: &Edge, resolution: Time) -> Option<Script> {
        let mut path: Vec<&Edge> =
            std::iter::successors(Some(last), |edge| self.nodes[edge.from].arrival.as_ref())
                .collect();
        path.reverse();
        // `times[later] - times[earlier]` is in `low..=high`. Time 0 is the start, and `k` the k-th edge.
        let (mut distances, mut started) = (Vec::new(), vec![0; self.clocks.len()]);
        for (later, edge) in (1..).zip(&path) {
            distances.push((later - 1, later, Time::ZERO, Time::NEVER));
            for &(clock, low, high) in &edge.bounds {
                let head_start =
                    if started[clock] == 0 { self.first_values[clock] } else { Time::ZERO };
                distances.push((
                    started[clock],
                    later,
                    low - head_start,
                    if high == Time::NEVER { high } else { high - head_start },
                ));
            }
            started
                .iter_mut()
                .enumerate()
                .filter(|(clock, _)| edge.resets >> clock & 1 == 1)
                .for_each(|(_, start)| *start = later);
        }
        let mut times = vec![Time::ZERO; path.len() + 1];
        let is_settled = (0..2 * path.len() + 8).any(|_| {
            let before = times.clone();
            for &(earlier, later, low, _) in &distances {
                times[later] = times[later].max(times[earlier] + low).max(times[later - 1]);
                if path[later - 1].input.is_some() {
                    times[later] =
                        times[later - 1] + (times[later] - times[later - 1]).rounded_up(resolution);
                }
            }
            for &(earlier, later, _, high) in
                distances.iter().rev().filter(|distance| distance.3 != Time::NEVER)
            {
                times[earlier] = times[earlier].max(times[later] - high);
            }
            times == before || times[0] > Time::ZERO
        });
        let mut script = Script::default();
        for (edge, gap) in path.iter().zip(times.windows(2)) {
            script.wait(gap[1] - gap[0]);
            edge.input.iter().for_each(|input| script.send(input.clone()));
        }
        (is_settled && times[0] == Time::ZERO && times[path.len()] < Time::NEVER).then_some(script)
    }
}
