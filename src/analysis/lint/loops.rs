//! `zero-time-loop` between the parts of a system. A system is searched only if its connections
//! and its parts' instant answers form a cycle.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashMap;

use super::behaviour::Survey;
use super::proofs::may_be_instant;
use crate::base::{Budget, Code, Diagnostic, limits};
use crate::semantics::model::*;
use crate::semantics::sim::Network;

/// For each input, the outputs that may follow in the same instant.
type Summary = Rc<Vec<BTreeSet<EventId>>>;

/// A port, with whether connections start at it.
type Side = (Port, bool);

#[derive(Default)]
pub(super) struct Summaries(FxHashMap<*const (), Summary>);

impl Summaries {
    pub(super) fn lint(
        &mut self,
        system: &Arc<System>,
        budget: &mut Budget,
        findings: &mut Vec<Diagnostic>,
    ) {
        if petgraph::algo::toposort(&self.instant_graph(system).0, None).is_ok() {
            return;
        }
        let network = match Network::new(&Model::System(system.clone())) {
            Ok(network) => network,
            Err(error) => return findings.push(*error),
        };
        let mut survey = Survey::new(&network);
        survey.extend(budget.up_to(limits::LINT_STEPS), Survey::has_faults);
        budget.charge(survey.work());
        // A part's other errors are its own machine's, and reported there.
        findings.extend(survey.errors().filter(|error| error.code == Code::ZeroTimeLoop));
        if !survey.has_faults() && !survey.is_exhaustive() {
            let note = super::incomplete(
                &system.name,
                &format!("whether the parts of `{}` can loop without time passing", system.name),
                survey.how_far(),
            );
            findings.push(note.help("its connections form a cycle of instant answers; a delay anywhere in it settles this"));
        }
    }

    fn of(&mut self, model: &Model) -> Summary {
        let key = match model {
            Model::Machine(machine) => Arc::as_ptr(machine).cast(),
            Model::System(system) => Arc::as_ptr(system).cast(),
        };
        if let Some(known) = self.0.get(&key) {
            return known.clone();
        }
        let summary = match model {
            Model::Machine(machine) => of_machine(machine),
            Model::System(system) => {
                let (graph, nodes) = self.instant_graph(system);
                let reached = |input: usize| {
                    let start = nodes.get(&(Port { part: None, event: EventId::new(input) }, true));
                    let ends = start
                        .into_iter()
                        .flat_map(|&start| Dfs::new(&graph, start).iter(&graph))
                        .map(|node| graph[node]);
                    ends.filter(|(port, is_source)| port.part.is_none() && !is_source)
                        .map(|(port, _)| port.event)
                        .collect()
                };
                (0..system.interface.inputs.len()).map(reached).collect()
            }
        };
        self.0.entry(key).or_insert(Rc::new(summary)).clone()
    }

    fn instant_graph(
        &mut self,
        system: &System,
    ) -> (DiGraph<Side, ()>, FxHashMap<Side, NodeIndex>) {
        let (mut graph, mut nodes) = (DiGraph::new(), FxHashMap::default());
        let mut link = |from: Side, to: Side| {
            let [from, to] =
                [from, to].map(|end| *nodes.entry(end).or_insert_with(|| graph.add_node(end)));
            graph.add_edge(from, to, ());
        };
        system
            .connections
            .iter()
            .for_each(|connection| link((connection.from, true), (connection.to, false)));
        for (position, part) in system.parts.iter().enumerate() {
            let port = |event| Port { part: Some(position), event };
            for (input, outputs) in self.of(&part.model).iter().enumerate() {
                outputs.iter().for_each(|&output| {
                    link((port(EventId::new(input)), false), (port(output), true))
                });
            }
        }
        (graph, nodes)
    }
}

fn of_machine(machine: &Machine) -> Vec<BTreeSet<EventId>> {
    let mut summary = vec![BTreeSet::new(); machine.interface.inputs.len()];
    for reaction in machine.states.iter().flat_map(|state| &state.reactions) {
        let (mut bodies, mut pending, mut seen) =
            (vec![&reaction.body[..]], Vec::from_iter(reaction.target), BTreeSet::new());
        while let Some(state) = pending.pop() {
            for timeout in machine.states[state]
                .timeouts
                .iter()
                .filter(|timeout| may_be_instant(machine, timeout))
            {
                bodies.push(&timeout.body);
                pending.extend(seen.insert(timeout.target).then_some(timeout.target));
            }
        }
        summary[reaction.input.index()].extend(
            bodies
                .into_iter()
                .flatten()
                .flat_map(Statement::flattened)
                .filter_map(Statement::output),
        );
    }
    summary
}
