//! A timed model with data as a graph of concrete configurations.
//!
//! From each, the edges are a few values of each input, sent at once, and one wait: to the next
//! time that matters to some part, which is either side of a window's end, the last moment before a
//! timeout, or the timeout. So the graph's size does not depend on the size of time constants.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::logic::{conditions, reads_field};
use super::{Sampler, Script};
use crate::base::meter::Held;
use crate::base::{Diagnostic, IndexSet, Time, meter, progress};
use crate::semantics::model::{EventId, LineId, Machine, Message, Value};
use crate::semantics::sim::{
    AtomId, Config, Halt, Network, PartConfig, Recording, Simulator, reader,
};

/// The most edges with each configuration apart, with each class apart, and in any case.
const BUDGETS: [usize; 3] = [60_000, 6_000, 200_000];

/// A large edge counts as one more for each so many ticks, and for each so many bytes.
const TICKS_PER_EDGE: u64 = 30_000;
const BYTES_PER_EDGE: usize = 2_000;

pub(crate) struct Sampled<'n> {
    network: &'n Network,
    /// The first is the start.
    pub configs: IndexSet<Config>,
    pub nodes: Vec<Node>,
    /// The lines that fire at the start.
    pub opening: Recording,
    resolution: Time,
    /// Whether times on a boundary itself are avoided.
    keeps_clear: bool,
    grain: Grain,
    features: FxHashSet<u64>,
    pending: std::collections::VecDeque<usize>,
    /// Edges, and the solver's questions.
    edge_count: usize,
    memory: Held,
    /// How long to wait where nothing should ever happen.
    patience: Time,
}

#[derive(Default)]
pub(crate) struct Node {
    /// The node and the position among its edges by which this one was first reached.
    arrival: Option<(usize, usize)>,
    pub edges: Vec<Step>,
    /// If not, the node is only the end of an edge: one of its class stands for it.
    pub is_expanded: bool,
}

pub(crate) struct Step {
    pub script: Script,
    pub target: usize,
    pub fired: Vec<(AtomId, LineId)>,
}

/// Which configurations get edges of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grain {
    Each,
    /// The first with each combination of its parts' classes.
    Class,
    /// The first in which some part is in a new class.
    PartClass,
}

impl<'n> Sampled<'n> {
    /// As fine as its budget allows. Several clocks drift apart without end, so they go by classes.
    pub(crate) fn new(
        network: &'n Network,
        sampler: &mut Sampler,
        resolution: Time,
        keeps_clear: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let _stage = progress::stage("sampling configurations");
        let has_one_clock =
            network.atoms.iter().filter(|atom| atom.machine.is_timed()).nth(1).is_none();
        let mut grains = [Grain::Each, Grain::Class, Grain::PartClass]
            .into_iter()
            .zip(BUDGETS)
            .skip(usize::from(!has_one_clock))
            .peekable();
        loop {
            let (grain, budget) = grains.next().unwrap_or((Grain::PartClass, 0));
            let (mut simulator, mut opening) = (Simulator::new(network), Recording::default());
            simulator.reset(&mut opening).map_err(|halt| {
                Script::default().explain(halt.into_diagnostic(network), network.interface())
            })?;
            let (configs, nodes, features, pending) = Default::default();
            let patience = network.patience().rounded_up(resolution);
            let mut graph = Self {
                network,
                configs,
                nodes,
                opening,
                resolution,
                keeps_clear,
                grain,
                features,
                pending,
                edge_count: 0,
                memory: Held::default(),
                patience,
            };
            graph.reach(simulator.config(), None, true);
            if graph.grow(sampler, budget / network.atoms.len().div_ceil(16).max(1))?
                || grains.peek().is_none()
            {
                return Ok(graph);
            }
        }
    }

    /// Whether every edge leads to a node that has edges.
    pub(crate) fn is_closed(&self) -> bool {
        self.nodes.iter().all(|node| node.is_expanded)
    }

    pub(crate) fn fired_lines(&self) -> BTreeSet<(AtomId, LineId)> {
        let edges = self.nodes.iter().flat_map(|node| &node.edges);
        meter::spend(edges.map(|edge| 10 + 30 * edge.fired.len()).sum());

        self.nodes
            .iter()
            .flat_map(|node| &node.edges)
            .flat_map(|edge| &edge.fired)
            .chain(&self.opening.fired)
            .copied()
            .collect()
    }

    /// The way from the start to a node.
    pub(crate) fn access(&self, node: usize) -> Script {
        let mut steps: Vec<(usize, usize)> =
            std::iter::successors(self.nodes[node].arrival, |&(before, _)| {
                self.nodes[before].arrival
            })
            .collect();
        steps.reverse();
        steps.into_iter().fold(Script::default(), |script, (from, edge)| {
            script.then(&self.nodes[from].edges[edge].script)
        })
    }

    /// Adds a way that sampling missed: one edge from the start to just before its last step, and that step.
    pub(crate) fn add_way(
        &mut self,
        way: &Script,
        sampler: &mut Sampler,
    ) -> Result<(), Box<Diagnostic>> {
        let (before, last) = way.split_last(self.resolution);
        let mut simulator = Simulator::new(self.network);
        if let Some(node) = self.follow(&mut simulator, 0, before, true)? {
            self.follow(&mut simulator, node, last, true)?;
        }
        self.grow(sampler, self.edge_count + BUDGETS[1]).map(drop)
    }

    /// Says whether it finished within the budget.
    fn grow(&mut self, sampler: &mut Sampler, budget: usize) -> Result<bool, Box<Diagnostic>> {
        let mut simulator = Simulator::new(self.network);
        while let Some(node) = self.pending.pop_front() {
            self.edge_count += std::mem::take(&mut sampler.work) / 30;
            if self.edge_count > budget {
                self.pending.clear();
                return Ok(false);
            }
            if std::mem::replace(&mut self.nodes[node].is_expanded, true) {
                continue;
            }
            let config = self.configs[node].clone();
            let ticks_before = meter::spent();
            let bytes_before = self.memory.bytes();
            let edges_before = self.edge_count;

            for event in (0..self.network.interface().inputs.len()).map(EventId::new) {
                for values in
                    &sampler.samples(&[self.network], std::slice::from_ref(&config), event).rows
                {
                    self.follow(
                        &mut simulator,
                        node,
                        Script::untimed([Message { event, values: values.clone() }]),
                        false,
                    )?;
                }
            }
            let parts = self.network.atoms.iter().zip(&config.parts);
            let waits = parts.filter_map(|(atom, part)| {
                self.moments(&atom.machine, part)
                    .filter(|&moment| moment > part.elapsed)
                    .min()
                    .map(|next| next - part.elapsed)
            });
            let linger = waits.min().unwrap_or(self.patience);
            if linger > Time::ZERO {
                self.follow(&mut simulator, node, Script { inputs: Vec::new(), linger }, false)?;
            }

            let by_work = ((meter::spent() - ticks_before) / TICKS_PER_EDGE) as usize;
            let by_memory = (self.memory.bytes() - bytes_before) / BYTES_PER_EDGE;
            self.edge_count = self.edge_count.max(edges_before + by_work.max(by_memory));
        }
        Ok(true)
    }

    /// The times in a part's state at which inputs are tried, and its timeout.
    fn moments(&self, machine: &Machine, part: &PartConfig) -> impl Iterator<Item = Time> {
        let (resolution, delay) = (self.resolution, part.delay);
        let gap = if self.keeps_clear { resolution } else { Time::NANOSECOND };
        let just_before = move |edge: Time| (edge - gap).rounded_down(resolution);
        let sides = machine.states[part.state].edges.iter().flat_map(move |&edge| {
            [just_before(edge), (edge + gap - Time::NANOSECOND).rounded_up(resolution)]
        });
        // The side of one edge may be on another.
        let (edges, margin) =
            (&machine.states[part.state].edges, Time::from_nanos(gap.nanos() / 2));
        let is_clear =
            move |side: Time| edges.iter().all(|&edge| (side - edge).max(edge - side) >= margin);
        sides
            .filter(move |&side| side < delay && is_clear(side))
            .chain([just_before(delay), delay].into_iter().filter(move |_| delay != Time::NEVER))
    }

    /// Adds an edge, unless it is outside the contract, and gives its target.
    fn follow(
        &mut self,
        simulator: &mut Simulator<'_>,
        from: usize,
        script: Script,
        must_expand: bool,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        meter::spend(500 + 5 * self.nodes[from].edges.len());
        if let Some(known) = self.nodes[from].edges.iter().find(|edge| edge.script == script) {
            self.pending.extend(must_expand.then_some(known.target));
            return Ok(Some(known.target));
        }
        let mut recording = Recording::default();
        simulator.restore(&self.configs[from]);
        match script.run(simulator, &mut recording) {
            Ok(()) => {}
            Err(Halt::Forbidden { .. }) => return Ok(None),
            Err(halt) => {
                return Err(self
                    .access(from)
                    .then(&script)
                    .explain(halt.into_diagnostic(self.network), self.network.interface())
                    .into());
            }
        }
        recording.fired.sort_unstable();
        recording.fired.dedup();
        recording.fired.shrink_to_fit();
        self.memory.add(200 + size_of_val(recording.fired.as_slice()));
        let target =
            self.reach(simulator.config(), Some((from, self.nodes[from].edges.len())), must_expand);
        self.nodes[from].edges.push(Step { script, target, fired: recording.fired });
        self.edge_count += 1;
        Ok(Some(target))
    }

    fn reach(
        &mut self,
        config: Config,
        arrival: Option<(usize, usize)>,
        must_expand: bool,
    ) -> usize {
        let (node, is_new) = self.configs.insert_full(config);
        if is_new {
            let earlier = &self.configs[arrival.map_or(node, |(from, _)| from)];
            self.memory.add(self.configs[node].bytes_beyond(earlier));
            self.nodes.push(Node { arrival, ..Node::default() });
        }
        if is_new && self.is_novel(node) || must_expand {
            self.pending.push_back(node);
        }
        node
    }

    fn is_novel(&mut self, node: usize) -> bool {
        let classes = self.network.atom_ids().map(|atom| self.class(&self.configs[node], atom));
        let features: Vec<u64> = match self.grain {
            Grain::Each => return true,
            Grain::Class => vec![FxBuildHasher.hash_one(classes.collect::<Vec<_>>())],
            Grain::PartClass => classes.map(|class| FxBuildHasher.hash_one(class)).collect(),
        };
        features.into_iter().filter(|&feature| self.features.insert(feature)).count() > 0
    }

    /// A part's state, where its clock is among the times that matter, the values of its small
    /// variables, and how its conditions on the others come out.
    fn class(&self, config: &Config, atom: AtomId) -> impl Hash + use<> {
        let (place, part) = (&self.network.atoms[atom], &config.parts[atom]);
        let (machine, values) = (&*place.machine, &config.variables[place.variables.clone()]);
        let passed = self.moments(machine, part).filter(|&moment| moment <= part.elapsed).count();
        meter::spend(200 + 80 * values.len() + 120 * machine.states.len());
        let most_values = if self.grain == Grain::Class { 16 } else { 4 };
        let small = machine.variables.iter().zip(values).map(|(variable, value)| match value {
            Value::List(items) => Some(Value::Int(items.len().min(2) as i64)),
            Value::Bool(_)
            | Value::Int(_)
            | Value::Real(_)
            | Value::Text(_)
            | Value::Time(_)
            | Value::Enum(_) => variable
                .ty
                .values(most_values)
                .map_or(Some(Value::Bool(*value == variable.initial)), |_| Some(value.clone())),
        });
        let outcomes = machine
            .decisions()
            .flat_map(conditions)
            .filter(|condition| !reads_field(condition))
            .map(|condition| condition.holds(&reader(values, &[])).ok());
        (
            atom,
            part.state,
            part.timeout,
            passed,
            part.elapsed == Time::ZERO,
            small.collect::<Vec<_>>(),
            outcomes.collect::<Vec<_>>(),
        )
    }
}
