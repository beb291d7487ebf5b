//! `zero-time-loop` between the parts of a system.
//!
//! Searching a system is costly, so a cheap test comes first. Each part is summed up by the outputs
//! that may follow each input in the same instant. If those links and the system's connections form
//! no cycle, every chain of messages ends. Only a system with such a cycle is searched.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashMap;

use super::proofs::may_be_instant;
use super::survey::Survey;
use crate::base::{Budget, Code, Diagnostic, limits};
use crate::semantics::model::{EventId, Machine, Model, Port, Reaction, Statement, System};
use crate::semantics::sim::Network;

/// For each input, the outputs that may follow in the same instant. It may list too many.
type Summary = Rc<Vec<BTreeSet<EventId>>>;

/// The summary of each machine and system so far, by its address.
#[derive(Default)]
pub(super) struct Summaries(FxHashMap<*const (), Summary>);

impl Summaries {
    pub(super) fn lint(
        &mut self,
        system: &Arc<System>,
        budget: &mut Budget,
        findings: &mut Vec<Diagnostic>,
    ) {
        if !self.instant_graph(system).has_cycle() {
            return;
        }

        let network = match Network::new(&Model::System(system.clone())) {
            Ok(network) => network,
            Err(error) => {
                findings.push(*error);
                return;
            }
        };
        let mut survey = Survey::new(&network);
        survey.extend(budget.up_to(limits::LINT_STEPS), Survey::has_faults);
        budget.charge(survey.work());

        // A part's other errors are its own machine's, and are reported there.
        findings.extend(survey.errors().filter(|error| error.code == Code::ZeroTimeLoop));

        if !survey.has_faults() && !survey.is_exhaustive() {
            let question =
                format!("whether the parts of `{}` can loop without time passing", system.name);
            let note = super::incomplete(&system.name, &question, survey.how_far());
            findings.push(note.help("its connections form a cycle of instant answers; a delay anywhere in it settles this"));
        }
    }

    fn summary(&mut self, model: &Model) -> Summary {
        let key = match model {
            Model::Machine(machine) => Arc::as_ptr(machine).cast(),
            Model::System(system) => Arc::as_ptr(system).cast(),
        };
        if let Some(known) = self.0.get(&key) {
            return known.clone();
        }

        let summary = match model {
            Model::Machine(machine) => summarise_machine(machine),
            Model::System(system) => {
                let graph = self.instant_graph(system);
                let inputs = (0..system.interface.inputs.len()).map(EventId::new);
                inputs.map(|input| graph.outputs_after(input)).collect()
            }
        };
        self.0.entry(key).or_insert(Rc::new(summary)).clone()
    }

    fn instant_graph(&mut self, system: &System) -> InstantGraph {
        let mut graph = InstantGraph::default();
        for connection in &system.connections {
            graph.link(End::Source(connection.from), End::Target(connection.to));
        }

        for (index, part) in system.parts.iter().enumerate() {
            let port = |event| Port { part: Some(index), event };
            for (input, outputs) in self.summary(&part.model).iter().enumerate() {
                for &output in outputs {
                    graph.link(End::Target(port(EventId::new(input))), End::Source(port(output)));
                }
            }
        }

        graph
    }
}

/// One end of a connection. A `Port` alone does not tell an input from an output.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    /// An output of a part, or an input of the system.
    Source(Port),
    /// An input of a part, or an output of the system.
    Target(Port),
}

/// The ways that a message may take through one system without time passing.
#[derive(Default)]
struct InstantGraph {
    graph: DiGraph<End, ()>,
    nodes: FxHashMap<End, NodeIndex>,
}

impl InstantGraph {
    fn node(&mut self, end: End) -> NodeIndex {
        *self.nodes.entry(end).or_insert_with(|| self.graph.add_node(end))
    }

    fn link(&mut self, from: End, to: End) {
        let from = self.node(from);
        let to = self.node(to);
        self.graph.add_edge(from, to, ());
    }

    fn has_cycle(&self) -> bool {
        petgraph::algo::toposort(&self.graph, None).is_err()
    }

    /// The outputs of the system that one of its inputs leads to.
    fn outputs_after(&self, input: EventId) -> BTreeSet<EventId> {
        let mut outputs = BTreeSet::new();
        let Some(&start) = self.nodes.get(&End::Source(Port { part: None, event: input })) else {
            return outputs;
        };

        for node in Dfs::new(&self.graph, start).iter(&self.graph) {
            if let End::Target(Port { part: None, event }) = self.graph[node] {
                outputs.insert(event);
            }
        }
        outputs
    }
}

fn summarise_machine(machine: &Machine) -> Vec<BTreeSet<EventId>> {
    let mut summary = vec![BTreeSet::new(); machine.interface.inputs.len()];
    for reaction in machine.states.iter().flat_map(|state| &state.reactions) {
        let bodies = instant_bodies(machine, reaction);
        let statements = bodies.into_iter().flatten().flat_map(Statement::flattened);
        summary[reaction.input.index()].extend(statements.filter_map(Statement::output));
    }
    summary
}

/// The body of a reaction, and those of all timeouts that may follow it without a delay.
fn instant_bodies<'m>(machine: &'m Machine, reaction: &'m Reaction) -> Vec<&'m [Statement]> {
    let mut bodies = vec![&reaction.body[..]];
    let mut pending = Vec::from_iter(reaction.target);
    let mut seen = BTreeSet::new();

    while let Some(state) = pending.pop() {
        for timeout in &machine.states[state].timeouts {
            if !may_be_instant(machine, timeout) {
                continue;
            }

            bodies.push(&timeout.body);
            if seen.insert(timeout.target) {
                pending.push(timeout.target);
            }
        }
    }

    bodies
}
