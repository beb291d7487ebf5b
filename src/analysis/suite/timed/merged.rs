//! Tests for the nodes of a sampled graph that are merged with another.
//!
//! A complete suite says that it fires every line, and tries both sides of each bound and of each
//! window's ends. That is checked on the whole graph, but the suite is built from the
//! representatives' edges alone. A merged node behaves as its representative does, and may still
//! have other lines, another clock, or other values in its comparisons.
//!
//! So each run is broken into [`Trial`]s: the decisions that its atoms make, each with what it
//! depends on. An edge needs a test of its own just if it has a trial that the suite so far has not.
//! The suite then makes every decision that the graph does, in every class in which it does.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::SampledModel;
use super::conditions::{Conditions, Evaluation};
use crate::analysis::explore::Script;
use crate::analysis::suite::draft::Scripts;
use crate::base::{Time, meter};
use crate::semantics::model::{EventId, LineId, Machine, StateId, Statement, Value, heap_bytes};
use crate::semantics::sim::{AtomId, Halt, Network, Simulator, Tracer};

/// An edge of the sampled graph.
#[derive(Clone, Copy)]
pub(super) struct EdgeId {
    pub node: usize,
    /// Its position among the edges of the node.
    pub position: usize,
}

/// The edges that need a test beside `scripts`. `classes` has the representative of each node.
pub(super) fn untried_edges(
    model: &SampledModel<'_>,
    classes: &[usize],
    scripts: &Scripts,
) -> Vec<EdgeId> {
    let has_merged_node = classes.iter().enumerate().any(|(node, &class)| class != node);
    if !has_merged_node {
        return Vec::new();
    }

    // The suite takes every edge of a representative, but perhaps from another node of its class.
    // So only what it really does is counted as tried. A run that halts has still made its trials
    // so far, so a halt is ignored.
    let network = model.request.network;
    let mut simulator = Simulator::new(network);
    let mut trials = Trials::new(model, classes);
    for (_, script) in scripts {
        let declared = network.atoms.iter().flat_map(|atom| &atom.machine.variables);
        trials.start(declared.map(|variable| variable.initial.clone()).collect());
        if simulator.reset(&mut trials).is_ok() {
            _ = trials.play(script, &mut simulator);
        }
    }

    let mut untried = Vec::new();
    for (node, config) in model.graph.configs.iter().enumerate() {
        for (position, edge) in model.graph.nodes[node].edges.iter().enumerate() {
            let known = trials.seen.len();
            simulator.restore(config);
            trials.start(config.variables.to_vec());
            _ = trials.play(&edge.script, &mut simulator);

            if trials.seen.len() > known {
                untried.push(EdgeId { node, position });
            }
        }
    }
    untried
}

/// A decision, and where it is made. The classes count because a wrong decision may show in one
/// class, and be hidden in another.
#[derive(PartialEq, Eq, Hash)]
struct Trial {
    decision: Decision,
    /// The class in which the input from outside came. It is `None` for a timeout.
    from: Option<usize>,
    /// The class in which the model then settled.
    to: usize,
}

/// The conditions are taken together, since one of them decides only where the others let it.
#[derive(PartialEq, Eq, Hash)]
struct Decision {
    atom: AtomId,
    occasion: Occasion,
    /// The fields of the input, and then the deciding values of each of the [`Conditions`] of the
    /// lines that are considered.
    values: Vec<Vec<Value>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Occasion {
    /// An input comes, and is taken by a line or is ignored.
    Input {
        state: StateId,
        elapsed: Time,
        input: EventId,
    },
    Timeout(LineId),
}

/// Collects the trials of runs.
struct Trials<'m> {
    model: &'m SampledModel<'m>,
    network: &'m Network,
    classes: &'m [usize],
    /// Those of each line so far, by the address of its machine.
    conditions: FxHashMap<(*const Machine, LineId), Conditions>,
    /// Those of all atoms, kept up to date for the bodies of timeouts.
    variables: Vec<Value>,
    /// For each of those variables, the integers that it holds anywhere in the graph, ascending.
    integers: Vec<Vec<i64>>,
    /// The class in which the input that is being delivered came, if there is one.
    from: Option<usize>,
    /// The decisions since the model last settled.
    pending: Vec<Decision>,
    seen: FxHashSet<Trial>,
    memory: meter::Held,
}

impl<'m> Trials<'m> {
    fn new(model: &'m SampledModel<'m>, classes: &'m [usize]) -> Self {
        Self {
            model,
            network: model.request.network,
            classes,
            conditions: FxHashMap::default(),
            variables: Vec::new(),
            integers: integers_of_variables(model),
            from: None,
            pending: Vec::new(),
            seen: FxHashSet::default(),
            memory: meter::Held::default(),
        }
    }

    fn start(&mut self, variables: Vec<Value>) {
        self.variables = variables;
        self.from = None;
        self.pending.clear();
    }

    fn play(&mut self, script: &Script, simulator: &mut Simulator<'_>) -> Result<(), Halt> {
        for (delay, input) in &script.inputs {
            simulator.advance(simulator.now() + *delay, self)?;

            self.from = self.class_of(simulator);
            simulator.send(input, self)?;
            self.from = None;
        }
        simulator.advance(simulator.now() + script.final_wait, self)
    }

    /// `None` where a test has left the graph, by a value or a wait that is not sampled.
    fn class_of(&self, simulator: &Simulator<'_>) -> Option<usize> {
        let node = self.model.graph.configs.get_index_of(&simulator.config())?;
        Some(self.classes[node])
    }

    fn machine(&self, atom: AtomId) -> &'m Machine {
        &self.network.atoms[atom].machine
    }

    fn add_deciding_values(
        &mut self,
        atom: AtomId,
        line: LineId,
        fields: &[Value],
        values: &mut Vec<Vec<Value>>,
    ) {
        let machine = self.machine(atom);
        let conditions = self.conditions.entry((machine, line));
        let conditions = conditions.or_insert_with(|| Conditions::of(machine, line));

        let own = self.network.atoms[atom].variables.clone();
        let evaluation = Evaluation {
            variables: &self.variables[own.clone()],
            fields,
            integers: &self.integers[own],
        };
        values.extend(conditions.deciding_values(evaluation));
    }

    /// The time in a state, as the graph would have it. Without a timeout, its clock stops at the
    /// last edge of a window. The first time that a test can have there is the one that tries it.
    fn as_sampled(&self, atom: AtomId, state: StateId, elapsed: Time) -> Time {
        let state = &self.machine(atom).states[state];
        if !state.timeouts.is_empty() {
            return elapsed;
        }

        let resolution = self.model.request.options.resolution;
        match state.edges.last() {
            None => Time::ZERO,
            Some(&edge) if elapsed <= edge.rounded_up(resolution) => elapsed.min(edge),
            Some(_) => Time::NEVER,
        }
    }
}

fn integers_of_variables(model: &SampledModel<'_>) -> Vec<Vec<i64>> {
    let count = model.request.network.atoms.last().map_or(0, |atom| atom.variables.end);
    let mut integers = vec![BTreeSet::new(); count];

    for config in &model.graph.configs {
        meter::spend(20 * count);
        for (seen, value) in integers.iter_mut().zip(&config.variables) {
            if let Value::Int(number) = value {
                seen.insert(*number);
            }
        }
    }

    integers.into_iter().map(Vec::from_iter).collect()
}

impl Tracer for Trials<'_> {
    fn choosing(
        &mut self,
        atom: AtomId,
        (state, elapsed): (StateId, Time),
        input: EventId,
        _: &[Value],
        fields: &[Value],
    ) {
        let mut values = vec![fields.to_vec()];
        for index in self.machine(atom).states[state].reactions_to(input) {
            let line = LineId::Reaction { state, index: index as u32 };
            self.add_deciding_values(atom, line, fields, &mut values);
        }

        let elapsed = self.as_sampled(atom, state, elapsed);
        let occasion = Occasion::Input { state, elapsed, input };
        self.pending.push(Decision { atom, occasion, values });
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        if line.is_timeout() {
            let mut values = Vec::new();
            self.add_deciding_values(atom, line, &[], &mut values);
            self.pending.push(Decision { atom, occasion: Occasion::Timeout(line), values });
        }
    }

    fn ran(&mut self, atom: AtomId, statement: &Statement, values: &[Value]) {
        if let Some(variable) = statement.assigned() {
            let first = self.network.atoms[atom].variables.start;
            self.variables[first + variable.index()] = values[0].clone();
        }
    }

    fn settled(&mut self, simulator: &Simulator<'_>) {
        let Some(to) = self.class_of(simulator) else {
            self.pending.clear();
            return;
        };

        for decision in self.pending.drain(..) {
            let heap = size_of_val(&*decision.values)
                + decision.values.iter().map(|values| heap_bytes(values)).sum::<usize>();
            meter::spend(100);
            if self.seen.insert(Trial { decision, from: self.from, to }) {
                self.memory.add(2 * size_of::<Trial>() + heap);
            }
        }
    }
}
