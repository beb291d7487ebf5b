//! Findings about processes and graphs.

use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

use crate::base::text::{listed, listed_names};
use crate::base::{Code, Diagnostic, Time, limits};
use crate::semantics::lower::process::{Network, ProcessOrGraph};
use crate::semantics::model::{BlockKind, Graph, Process, Schedule, Value};
use crate::semantics::sim::graph::Run;

pub(super) fn process(process: &Process, findings: &mut Vec<Diagnostic>) {
    findings.extend(Network::written(process).reduced().err().map(|fault| *fault));
    let outlets: FxHashSet<_> = process.links.iter().map(|link| link.from).collect();
    let inlets: FxHashSet<_> = process.links.iter().map(|link| link.to).collect();
    for (at, block) in process.blocks.iter().enumerate() {
        let loose = |count: usize, connected: &FxHashSet<(usize, usize)>| {
            let name = |port| {
                if count > 1 { format!("{}[{port}]", block.name) } else { block.name.to_string() }
            };
            listed_names(
                (0..count).filter(|&port| !connected.contains(&(at, port))).map(name),
                "or",
            )
        };
        let (empty, stuck) =
            (loose(block.kind.inlets(), &inlets), loose(block.kind.outlets(), &outlets));
        let fate = match block.kind {
            BlockKind::Source { .. } => "every arrival is dropped",
            _ => "objects wait there for ever",
        };
        let gaps = [
            (!empty.is_empty()).then(|| format!("nothing enters {empty}")),
            (!stuck.is_empty()).then(|| format!("nothing leaves {stuck}, so {fate}")),
        ];
        if gaps.iter().any(Option::is_some) {
            let warning = Diagnostic::new(
                Code::UnconnectedPort,
                block.name.span,
                format!("the block `{}` is not fully connected", block.name),
            );
            findings.push(
                warning
                    .label(listed(gaps.into_iter().flatten(), "and"))
                    .help("add a `connect` line, or put `#[allow(unconnected-port)]` before this if that is meant"),
            );
        }
    }
}

fn linked<'s>(
    graph: &Graph,
    edges: impl Iterator<Item = (usize, &'s Schedule)>,
) -> DiGraph<(), ()> {
    let mut linked = DiGraph::new();
    graph.events.iter().for_each(|_| _ = linked.add_node(()));
    linked.extend_with_edges(
        edges.map(|(from, edge)| (NodeIndex::new(from), NodeIndex::new(edge.event))),
    );
    linked
}

pub(super) fn graph(graph: &Arc<Graph>, findings: &mut Vec<Diagnostic>) {
    let all = linked(graph, graph.edges());
    let reached: FxHashSet<usize> =
        Dfs::new(&all, NodeIndex::new(graph.initial)).iter(&all).map(NodeIndex::index).collect();
    for (_, (name, _)) in graph.events.iter().enumerate().filter(|(at, _)| !reached.contains(at)) {
        let warning = Diagnostic::new(
            Code::UnreachableState,
            name.span,
            format!("the event `{name}` never happens"),
        );
        findings.push(
            warning
                .label("no chain of `schedule` leads here from the initial event")
                .help("schedule it, or remove it"),
        );
    }
    let before = findings.len();
    certain_loops(graph, &reached, findings);
    if findings.len() == before {
        findings.extend(trial(graph));
    }
}

/// Cycles of edges that have neither a condition nor a delay.
fn certain_loops(graph: &Graph, reached: &FxHashSet<usize>, findings: &mut Vec<Diagnostic>) {
    let is_zero =
        |delay: &crate::semantics::model::Expr| delay.constant() == Some(&Value::Time(Time::ZERO));
    let bodies = graph.events.iter().enumerate().filter(|(at, _)| reached.contains(at));
    let certain: Vec<_> = bodies
        .flat_map(|(from, (_, body))| body.iter().map(move |statement| (from, statement)))
        .filter_map(|(from, statement)| {
            let edge = statement.schedule()?;
            let is_certain = edge.guard.is_none() && edge.delay.as_ref().is_none_or(is_zero);
            is_certain.then_some((from, edge, statement.span))
        })
        .collect();
    let groups =
        petgraph::algo::kosaraju_scc(&linked(graph, certain.iter().map(|it| (it.0, it.1))));
    let mut group_of = vec![0; graph.events.len()];
    groups
        .iter()
        .enumerate()
        .for_each(|(at, group)| group.iter().for_each(|it| group_of[it.index()] = at));
    let closing: crate::base::IndexMap<_, _> = certain
        .iter()
        .filter(|it| group_of[it.0] == group_of[it.1.event])
        .map(|it| (group_of[it.0], it.2))
        .collect();
    for (group, span) in closing {
        let mut events = groups[group].clone();
        events.sort();
        let names = listed_names(events.iter().map(|event| &graph.events[event.index()].0), "and");
        let error = Diagnostic::new(
            Code::ZeroTimeLoop,
            span,
            format!("time stands still in a loop of {names}"),
        );
        findings.push(
            error
                .label("this closes the loop")
                .help("give an edge of the loop a delay, or a condition that ends it"),
        );
    }
}

/// The error that the start of one run meets, if it does.
fn trial(graph: &Arc<Graph>) -> Option<Diagnostic> {
    let model = ProcessOrGraph::Graph(graph.clone()).event_graph().ok()?;
    let mut run = Run::new(&model, 0, 0);
    let goes_on =
        |run: &Run<'_>| run.happened() < limits::TRIAL_EVENTS || run.next_time() == Some(run.now());
    while goes_on(&run) {
        match run.step(Time::NEVER, &mut ()) {
            Ok(true) => {}
            Ok(false) => break,
            Err(fault) => {
                return (fault.code != Code::Limit)
                    .then(|| fault.note("`assay sim` runs into this"));
            }
        }
    }
    None
}
