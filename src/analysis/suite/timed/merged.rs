//! Tests for the nodes of a sampled graph that are merged with another.
//!
//! A complete suite says that it fires every line, and tries both sides of each bound and of each
//! window's ends. That is checked on the whole graph, but the suite is built from the
//! representatives' edges alone. A merged node behaves as its representative does, and may still
//! have other lines, another clock, or other values in its comparisons.
//!
//! So each run is broken into [`Trial`]s: the decisions that its atoms make, each with all that it
//! depends on. An edge needs a test of its own just if it has a trial that the suite so far has not.
//! The suite then makes every decision that the graph does.

use rustc_hash::FxHashSet;

use super::SampledModel;
use crate::analysis::explore::Script;
use crate::analysis::explore::logic::slots;
use crate::analysis::suite::draft::Scripts;
use crate::base::{Time, meter};
use crate::semantics::model::{
    EventId, Expr, Line, LineId, Machine, Operation, Slot, StateId, Statement, Type, Value,
    heap_bytes,
};
use crate::semantics::sim::{AtomId, Network, Simulator, Tracer};

/// An edge of the sampled graph.
#[derive(Clone, Copy)]
pub(super) struct EdgeId {
    pub node: usize,
    /// Its position among the edges of the node.
    pub position: usize,
}

/// The edges that need a test beside `scripts`. There are none if no node is merged.
pub(super) fn untried_edges(
    model: &SampledModel<'_>,
    is_merged: impl Fn(usize) -> bool,
    scripts: &Scripts,
) -> Vec<EdgeId> {
    let nodes = &model.graph.nodes;
    if !(0..nodes.len()).any(is_merged) {
        return Vec::new();
    }

    // The suite takes every edge of a representative, but perhaps from another node of its class.
    // So only what it really does is counted as tried.
    let mut simulator = Simulator::new(model.request.network);
    let mut trials = Trials::new(model.request.network);
    for (_, script) in scripts {
        trials.add_test(&mut simulator, script);
    }

    let mut untried = Vec::new();
    for (node, entry) in nodes.iter().enumerate() {
        for position in 0..entry.edges.len() {
            let edge = EdgeId { node, position };
            let known = trials.seen.len();
            trials.add_edge(&mut simulator, model, edge);
            if trials.seen.len() > known {
                untried.push(edge);
            }
        }
    }
    untried
}

/// One decision of one atom, with everything that can bear on it.
#[derive(PartialEq, Eq, Hash)]
struct Trial {
    atom: AtomId,
    occasion: Occasion,
    /// The fields of the input, and then the variables that the conditions depend on.
    values: Vec<Value>,
}

#[derive(PartialEq, Eq, Hash)]
enum Occasion {
    /// An input comes, and is taken by a line or is ignored.
    Input { state: StateId, elapsed: Time, input: EventId },
    /// A state is entered, and chooses its timeout.
    Entry(StateId),
    /// A timeout runs its body.
    Timeout(LineId),
}

/// Collects the trials of runs.
struct Trials<'n> {
    network: &'n Network,
    /// Those of all atoms, kept up to date for the bodies of timeouts.
    variables: Vec<Value>,
    seen: FxHashSet<Trial>,
    memory: meter::Held,
}

impl<'n> Trials<'n> {
    fn new(network: &'n Network) -> Self {
        Self {
            network,
            variables: Vec::new(),
            seen: FxHashSet::default(),
            memory: meter::Held::default(),
        }
    }

    // A run that halts has still made its trials so far, so the two methods below ignore a halt.

    fn add_test(&mut self, simulator: &mut Simulator<'_>, script: &Script) {
        let declared = self.network.atoms.iter().flat_map(|atom| &atom.machine.variables);
        self.variables = declared.map(|variable| variable.initial.clone()).collect();

        if simulator.reset(self).is_ok() {
            _ = script.run(simulator, self);
        }
    }

    fn add_edge(&mut self, simulator: &mut Simulator<'_>, model: &SampledModel<'_>, edge: EdgeId) {
        let config = &model.graph.configs[edge.node];
        self.variables = config.variables.to_vec();

        simulator.restore(config);
        _ = model.graph.nodes[edge.node].edges[edge.position].script.run(simulator, self);
    }

    /// Notes a decision that evaluates `exprs`.
    fn add(&mut self, atom: AtomId, occasion: Occasion, fields: &[Value], exprs: &[&Expr]) {
        let mut values = fields.to_vec();

        // Without a condition there is no bound, so a counter that is only counted makes no trials.
        if exprs.iter().any(|expr| has_condition(expr)) {
            let variables = &self.variables[self.network.atoms[atom].variables.clone()];
            for slot in exprs.iter().flat_map(|expr| slots(expr)) {
                if let Slot::Variable(variable) = slot {
                    values.push(variables[variable.index()].clone());
                }
            }
        }

        meter::spend(60 + 15 * values.len());
        let bytes = size_of::<Trial>() + heap_bytes(&values);
        if self.seen.insert(Trial { atom, occasion, values }) {
            self.memory.add(2 * bytes);
        }
    }

    fn machine(&self, atom: AtomId) -> &'n Machine {
        &self.network.atoms[atom].machine
    }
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
        let machine = self.machine(atom);
        let declared = &machine.states[state];

        // With no timeout, all times past the last edge of a window are alike.
        let last_edge = declared.edges.last().copied().unwrap_or_default();
        let elapsed = if declared.timeouts.is_empty() { elapsed.min(last_edge) } else { elapsed };

        let lines = declared
            .reactions_to(input)
            .map(|index| machine.line(LineId::Reaction { state, index: index as u32 }));
        let exprs: Vec<&Expr> =
            lines.flat_map(|line| line.guard.into_iter().chain(body_expressions(line))).collect();
        self.add(atom, Occasion::Input { state, elapsed, input }, fields, &exprs);
    }

    fn entered(&mut self, atom: AtomId, state: StateId, _: &[Value]) {
        let timeouts = &self.machine(atom).states[state].timeouts;
        let exprs: Vec<&Expr> = timeouts
            .iter()
            .flat_map(|timeout| timeout.guard.iter().chain([&timeout.delay]))
            .collect();
        self.add(atom, Occasion::Entry(state), &[], &exprs);
    }

    fn fired(&mut self, atom: AtomId, line: LineId) {
        if line.is_timeout() {
            let exprs: Vec<&Expr> = body_expressions(self.machine(atom).line(line)).collect();
            self.add(atom, Occasion::Timeout(line), &[], &exprs);
        }
    }

    fn ran(&mut self, atom: AtomId, statement: &Statement, values: &[Value]) {
        if let Some(variable) = statement.assigned() {
            let first = self.network.atoms[atom].variables.start;
            self.variables[first + variable.index()] = values[0].clone();
        }
    }
}

fn body_expressions(line: Line<'_>) -> impl Iterator<Item = &Expr> {
    line.body.iter().flat_map(Statement::flattened).flat_map(Statement::expressions)
}

/// Whether it has a truth value that is no constant, or an operation that compares its operands.
fn has_condition(expr: &Expr) -> bool {
    let mut has_condition = false;
    expr.walk(&mut |part| {
        let compares =
            matches!(part.operation(), Some(Operation::Min | Operation::Max | Operation::Abs));
        has_condition |= compares || (part.ty == Type::Bool && part.constant().is_none());
    });
    has_condition
}
