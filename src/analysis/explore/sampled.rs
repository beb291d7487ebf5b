//! A timed model with data as a graph of concrete configurations.
//!
//! From each, the edges are a few values of each input, sent at once, and one wait: to the next
//! time that matters to some part, which is either side of a window's end, the last moment before a
//! timeout, or the timeout. So the graph's size does not depend on the size of time constants.
//!
//! # What the graph can guarantee
//!
//! Every edge is a run of the simulator, and two configurations share a node only if they are equal.
//! So every path is a real run, and is safe to make a test of.
//!
//! If the graph [is closed](Sampled::is_closed), it is the whole model under the sampled inputs and
//! waits: a finite machine, for which a suite can be complete. Such a suite says nothing of other
//! values and times. It must also fire each line that can fire, and pass
//! [`Targets::missed`](super::bounds::Targets::missed), before it may say that those samples straddle
//! every bound.
//!
//! A graph that grows too large is made again with a coarser [`Grain`], in which only the first node
//! of each class gets edges. Classes are a heuristic, and no guarantee rests on them: a node that is
//! skipped for its class, or for the budget, is not expanded, and the graph is then not closed.

use std::collections::{BTreeSet, VecDeque};
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::finite::fault;
use super::logic::{conditions, reads_field};
use super::{Sampler, Script};
use crate::base::meter::Held;
use crate::base::{Diagnostic, IndexSet, Time, meter, progress};
use crate::semantics::model::{EventId, LineId, Machine, Message, StateId, Value, Variable};
use crate::semantics::sim::{
    AtomId, Config, Halt, Network, PartConfig, Recording, Simulator, reader,
};

/// A large edge counts as one more for each so many ticks, and for each so many bytes.
const TICKS_PER_EDGE: u64 = 30_000;
const BYTES_PER_EDGE: usize = 2_000;
/// So much of the sampler's work counts as an edge.
const SAMPLER_WORK_PER_EDGE: usize = 30;
/// A configuration grows with the parts, so the budget is shared out among groups of so many.
const PARTS_PER_BUDGET: usize = 16;
/// The edges by which the graph may grow after a way has been added.
const EDGES_AFTER_WAY: usize = 6_000;

pub(crate) struct Sampled<'n> {
    network: &'n Network,
    /// The first is the start.
    pub configs: IndexSet<Config>,
    /// One for each of `configs`.
    pub nodes: Vec<Node>,
    /// What the model does before any input.
    pub opening: Recording,

    /// The smallest step in time.
    resolution: Time,
    /// Whether times on a boundary itself are avoided.
    keeps_clear: bool,
    /// How long to wait where nothing should ever happen.
    idle_wait: Time,

    grain: Grain,
    /// The hashes of the classes that have a node.
    known_classes: FxHashSet<u64>,
    /// The nodes to expand. Some may be expanded already.
    pending: VecDeque<usize>,
    /// The edges so far, with other work and memory counted as edges too.
    cost: usize,
    memory: Held,
}

pub(crate) struct Node {
    /// The start has none.
    arrival: Option<Arrival>,
    pub edges: Vec<SampledEdge>,
    /// Whether all sampled inputs and the wait were tried here.
    pub is_expanded: bool,
}

pub(crate) struct SampledEdge {
    pub script: Script,
    pub target: usize,
    /// The lines that fire along it, sorted and each once.
    pub fired: Vec<(AtomId, LineId)>,
}

/// The edge by which a node was first reached.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    /// Its position among the edges of `from`.
    edge: usize,
}

/// Which nodes get edges of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grain {
    Each,
    /// The first with each combination of its parts' classes.
    Class,
    /// The first in which some part is in a new class.
    PartClass,
}

impl Grain {
    /// The budget for a graph, in edges.
    fn most_edges(self) -> usize {
        match self {
            Self::Each => 60_000,
            Self::Class => 6_000,
            Self::PartClass => 200_000,
        }
    }

    /// A variable with no more values than this has its value in the class.
    fn most_values(self) -> usize {
        match self {
            Self::Class => 16,
            Self::Each | Self::PartClass => 4,
        }
    }
}

/// When the target of an edge is expanded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expand {
    /// Only if it is new, and the grain tells it from the nodes so far.
    IfNovel,
    Always,
}

/// What a coarse grain sees of one part of a configuration.
#[derive(Hash)]
struct PartClass {
    atom: AtomId,
    state: StateId,
    /// Which of the state's timeouts is pending.
    timeout: u32,
    /// Where its clock is among the times that matter.
    moments_passed: usize,
    has_just_entered: bool,
    /// For each variable, what [`abstracted`] leaves of its value.
    variables: Vec<Value>,
    /// How each condition on the variables alone comes out, if it has a value.
    outcomes: Vec<Option<bool>>,
}

impl<'n> Sampled<'n> {
    /// The graph with the finest grain that stays within its budget, or else as much of the coarsest
    /// as does. It is an error if a sampled run of the model is one.
    pub(crate) fn new(
        network: &'n Network,
        sampler: &mut Sampler,
        resolution: Time,
        keeps_clear: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let _stage = progress::stage("sampling configurations");
        let shares = network.atoms.len().div_ceil(PARTS_PER_BUDGET).max(1);

        // Several clocks drift apart without end, so they go by classes from the start.
        let mut timed_parts = network.atoms.iter().filter(|atom| atom.machine.is_timed());
        let has_several_clocks = timed_parts.nth(1).is_some();
        let mut grain = if has_several_clocks { Grain::Class } else { Grain::Each };

        loop {
            let mut graph = Self::start(network, grain, resolution, keeps_clear)?;
            let is_finished = graph.grow(sampler, grain.most_edges() / shares)?;
            grain = match grain {
                Grain::Each if !is_finished => Grain::Class,
                Grain::Class if !is_finished => Grain::PartClass,
                Grain::Each | Grain::Class | Grain::PartClass => return Ok(graph),
            };
        }
    }

    /// A graph that has only the start, which is pending.
    fn start(
        network: &'n Network,
        grain: Grain,
        resolution: Time,
        keeps_clear: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let mut simulator = Simulator::new(network);
        let mut opening = Recording::default();
        simulator.reset(&mut opening).map_err(|halt| fault(network, halt, &Script::default()))?;

        let mut graph = Self {
            network,
            configs: IndexSet::default(),
            nodes: Vec::new(),
            opening,
            resolution,
            keeps_clear,
            idle_wait: network.long_wait().rounded_up(resolution),
            grain,
            known_classes: FxHashSet::default(),
            pending: VecDeque::new(),
            cost: 0,
            memory: Held::default(),
        };
        graph.node_for(simulator.config(), None, Expand::Always);
        Ok(graph)
    }

    /// Whether every node is expanded, so that no sampled input or wait leads out of the graph.
    pub(crate) fn is_closed(&self) -> bool {
        self.nodes.iter().all(|node| node.is_expanded)
    }

    /// The lines that fire at the start or along some edge.
    pub(crate) fn fired_lines(&self) -> BTreeSet<(AtomId, LineId)> {
        let edges = self.nodes.iter().flat_map(|node| &node.edges);
        meter::spend(edges.clone().map(|edge| 10 + 30 * edge.fired.len()).sum());

        edges.flat_map(|edge| &edge.fired).chain(&self.opening.fired).copied().collect()
    }

    /// The way from the start to a node.
    pub(crate) fn access(&self, node: usize) -> Script {
        let earlier = |arrival: &Arrival| self.nodes[arrival.from].arrival;
        let backwards: Vec<Arrival> =
            std::iter::successors(self.nodes[node].arrival, earlier).collect();

        let mut way = Script::default();
        for Arrival { from, edge } in backwards.into_iter().rev() {
            way = way.then(&self.nodes[from].edges[edge].script);
        }
        way
    }

    /// Adds a way that sampling missed, as one edge from the start to just before its last step and
    /// one for that step. The graph then grows on from the nodes that these lead to.
    pub(crate) fn add_path(
        &mut self,
        way: &Script,
        sampler: &mut Sampler,
    ) -> Result<(), Box<Diagnostic>> {
        let (before, last) = way.split_last(self.resolution);
        let mut simulator = Simulator::new(self.network);
        if let Some(node) = self.add_edge(&mut simulator, 0, before, Expand::Always)? {
            self.add_edge(&mut simulator, node, last, Expand::Always)?;
        }

        // If this does not finish, it leaves nodes that are not expanded, which `is_closed` reports.
        self.grow(sampler, self.cost + EDGES_AFTER_WAY)?;
        Ok(())
    }

    /// Expands the pending nodes breadth first, and says whether it finished before its cost passed
    /// `most_edges`.
    fn grow(&mut self, sampler: &mut Sampler, most_edges: usize) -> Result<bool, Box<Diagnostic>> {
        let mut simulator = Simulator::new(self.network);

        while let Some(node) = self.pending.pop_front() {
            self.cost += std::mem::take(&mut sampler.work) / SAMPLER_WORK_PER_EDGE;
            if self.cost > most_edges {
                self.pending.clear();
                return Ok(false);
            }

            if !self.nodes[node].is_expanded {
                self.expand(&mut simulator, sampler, node)?;
            }
        }
        Ok(true)
    }

    /// Adds an edge for each sample of each input, and one for the wait.
    fn expand(
        &mut self,
        simulator: &mut Simulator<'_>,
        sampler: &mut Sampler,
        node: usize,
    ) -> Result<(), Box<Diagnostic>> {
        self.nodes[node].is_expanded = true;
        let config = self.configs[node].clone();
        let ticks_before = meter::spent();
        let bytes_before = self.memory.bytes();
        let cost_before = self.cost;

        for event in (0..self.network.interface().inputs.len()).map(EventId::new) {
            let samples = sampler.samples(&[self.network], std::slice::from_ref(&config), event);
            for values in &samples.rows {
                let script = Script::untimed([Message { event, values: values.clone() }]);
                self.add_edge(simulator, node, script, Expand::IfNovel)?;
            }
        }

        let final_wait = self.time_to_next_moment(&config).unwrap_or(self.idle_wait);
        if final_wait > Time::ZERO {
            let script = Script { inputs: Vec::new(), final_wait };
            self.add_edge(simulator, node, script, Expand::IfNovel)?;
        }

        // The node costs its edges, its work or its memory, whichever is most.
        let by_work = ((meter::spent() - ticks_before) / TICKS_PER_EDGE) as usize;
        let by_memory = (self.memory.bytes() - bytes_before) / BYTES_PER_EDGE;
        self.cost = self.cost.max(cost_before + by_work.max(by_memory));
        Ok(())
    }

    /// The wait until the next time that matters to some part. `None` if there is none.
    fn time_to_next_moment(&self, config: &Config) -> Option<Time> {
        let parts = self.network.atoms.iter().zip(&config.parts);
        let waits = parts.filter_map(|(atom, part)| {
            let moments = self.moments(&atom.machine, part);
            let next = moments.filter(|&moment| moment > part.elapsed).min()?;
            Some(next - part.elapsed)
        });
        waits.min()
    }

    /// The times in a part's state at which inputs are tried, and its timeout. They are in no order.
    fn moments(&self, machine: &Machine, part: &PartConfig) -> impl Iterator<Item = Time> {
        let resolution = self.resolution;
        let deadline = part.delay;

        // A boundary is the first instant at which a window has opened or closed. It is therefore
        // on the later side itself, unless tests keep clear of it.
        let boundaries = &machine.states[part.state].edges;
        let gap = if self.keeps_clear { resolution } else { Time::NANOSECOND };
        let before = move |boundary: Time| (boundary - gap).rounded_down(resolution);
        let after =
            move |boundary: Time| (boundary + gap - Time::NANOSECOND).rounded_up(resolution);
        let sides =
            boundaries.iter().flat_map(move |&boundary| [before(boundary), after(boundary)]);

        // The side of one boundary may be on another.
        let margin = Time::from_nanos(gap.nanos() / 2);
        let is_clear = move |side: Time| {
            boundaries.iter().all(|&boundary| (side - boundary).max(boundary - side) >= margin)
        };
        let around_windows = sides.filter(move |&side| side < deadline && is_clear(side));

        let has_timeout = deadline != Time::NEVER;
        let around_timeout = [before(deadline), deadline].into_iter().filter(move |_| has_timeout);
        around_windows.chain(around_timeout)
    }

    /// Adds the edge that runs `script` from a node, unless it is there, and gives its target. `None`
    /// if the script has an input that is forbidden, and so is outside the contract.
    fn add_edge(
        &mut self,
        simulator: &mut Simulator<'_>,
        from: usize,
        script: Script,
        expand: Expand,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        meter::spend(500 + 5 * self.nodes[from].edges.len());
        if let Some(known) = self.nodes[from].edges.iter().find(|edge| edge.script == script) {
            // The target may have been skipped for its class or for the budget. If it was expanded,
            // `grow` passes over it.
            if expand == Expand::Always {
                self.pending.push_back(known.target);
            }
            return Ok(Some(known.target));
        }

        let mut recording = Recording::default();
        simulator.restore(&self.configs[from]);
        match script.run(simulator, &mut recording) {
            Ok(()) => {}
            Err(Halt::Forbidden { .. }) => return Ok(None),
            Err(halt) => return Err(fault(self.network, halt, &self.access(from).then(&script))),
        }

        // Only which lines fired matters, not their order or how often.
        let mut fired = recording.fired;
        fired.sort_unstable();
        fired.dedup();
        fired.shrink_to_fit();
        self.memory.add(200 + size_of_val(fired.as_slice()));

        let arrival = Arrival { from, edge: self.nodes[from].edges.len() };
        let target = self.node_for(simulator.config(), Some(arrival), expand);
        self.nodes[from].edges.push(SampledEdge { script, target, fired });
        self.cost += 1;
        Ok(Some(target))
    }

    /// The node of a configuration. It is added if it is new, and made pending as `expand` says.
    fn node_for(&mut self, config: Config, arrival: Option<Arrival>, expand: Expand) -> usize {
        let (node, is_new) = self.configs.insert_full(config);

        let mut is_novel = false;
        if is_new {
            // It may share lists with the configuration that it came from.
            let source = &self.configs[arrival.map_or(node, |arrival| arrival.from)];
            self.memory.add(self.configs[node].bytes_beyond(source));
            self.nodes.push(Node { arrival, edges: Vec::new(), is_expanded: false });
            is_novel = self.note_classes(node);
        }

        if is_novel || expand == Expand::Always {
            self.pending.push_back(node);
        }
        node
    }

    /// Notes the classes of a new node, and says whether the grain tells it from all earlier ones.
    fn note_classes(&mut self, node: usize) -> bool {
        let classes = self.network.atom_ids().map(|atom| self.class(&self.configs[node], atom));
        let hashes: Vec<u64> = match self.grain {
            Grain::Each => return true,
            Grain::Class => vec![FxBuildHasher.hash_one(classes.collect::<Vec<_>>())],
            Grain::PartClass => classes.map(|class| FxBuildHasher.hash_one(class)).collect(),
        };

        let known_before = self.known_classes.len();
        self.known_classes.extend(hashes);
        self.known_classes.len() > known_before
    }

    /// What a coarse grain keeps of one atom in a configuration.
    fn class(&self, config: &Config, atom: AtomId) -> PartClass {
        let machine = &*self.network.atoms[atom].machine;
        let values = &config.variables[self.network.atoms[atom].variables.clone()];
        let part = &config.parts[atom];
        meter::spend(200 + 80 * values.len() + 120 * machine.states.len());

        let most_values = self.grain.most_values();
        let variables = machine.variables.iter().zip(values);
        let variables = variables.map(|(variable, value)| abstracted(variable, value, most_values));

        // Values that are abstracted alike are still told apart if a condition tells them apart.
        // One that reads a field has no outcome until an input comes.
        let all_conditions = machine.decisions().flat_map(conditions);
        let on_variables = all_conditions.filter(|condition| !reads_field(condition));
        let outcomes = on_variables.map(|condition| condition.holds(&reader(values, &[])).ok());

        // The clock counts only by how many of the state's moments it has reached, and by whether
        // it is zero.
        let passed = self.moments(machine, part).filter(|&moment| moment <= part.elapsed);
        PartClass {
            atom,
            state: part.state,
            timeout: part.timeout,
            moments_passed: passed.count(),
            has_just_entered: part.elapsed == Time::ZERO,
            variables: variables.collect(),
            outcomes: outcomes.collect(),
        }
    }
}

/// What a class keeps of a variable. Of a list, that is whether it has no items, one or more. Of
/// anything else it is the value, or if the type has over `most_values`, whether it is the initial one.
fn abstracted(variable: &Variable, value: &Value, most_values: usize) -> Value {
    if let Value::List(items) = value {
        Value::Int(items.len().min(2) as i64)
    } else if variable.ty.values(most_values).is_some() {
        value.clone()
    } else {
        Value::Bool(*value == variable.initial)
    }
}
