//! Findings about processes and graphs.
//!
//! A process must have a normal form, and should have all its ports connected. In a graph, every
//! event should be reachable, no loop may be certain to stop time, and the start of one run must be
//! free of errors.

use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

use super::Purpose;
use crate::base::text::{listed, listed_names};
use crate::base::{Code, Diagnostic, IndexMap, Name, Span, Time, limits};
use crate::semantics::lower::process::{EventGraph, QueueingNetwork, times};
use crate::semantics::model::{Block, BlockKind, Form, Graph, GraphEvent, LinkEnd, Process};
use crate::semantics::sim::graph::Run;

pub(super) fn lint(form: &Form, purpose: Purpose, findings: &mut Vec<Diagnostic>) {
    match form {
        Form::Process(process) => lint_process(process, findings),
        Form::Graph(graph) if purpose == Purpose::Review => lint_graph(graph, findings),
        _ => {}
    }
}

fn lint_process(process: &Process, findings: &mut Vec<Diagnostic>) {
    if let Err(fault) = QueueingNetwork::as_written(process).reduced() {
        findings.push(*fault);
    }

    let used_outlets: FxHashSet<_> = process.links.iter().map(|link| link.from).collect();
    let used_inlets: FxHashSet<_> = process.links.iter().map(|link| link.to).collect();
    for (position, block) in process.blocks.iter().enumerate() {
        let inlets = unconnected_ports(&block.name, block.kind.inlets(), |port| {
            used_inlets.contains(&LinkEnd { block: position, port })
        });
        let outlets = unconnected_ports(&block.name, block.kind.outlets(), |port| {
            used_outlets.contains(&LinkEnd { block: position, port })
        });

        if !inlets.is_empty() || !outlets.is_empty() {
            findings.push(not_fully_connected(block, &inlets, &outlets));
        }
    }
}

/// The inlets or the outlets of a block that no link uses, as a `connect` line would name them.
fn unconnected_ports(block: &Name, count: usize, is_used: impl Fn(usize) -> bool) -> Vec<String> {
    (0..count)
        .filter(|&port| !is_used(port))
        .map(|port| if count > 1 { format!("{block}[{port}]") } else { block.to_string() })
        .collect()
}

fn not_fully_connected(block: &Block, inlets: &[String], outlets: &[String]) -> Diagnostic {
    let mut gaps = Vec::new();
    if !inlets.is_empty() {
        gaps.push(format!("nothing enters {}", listed_names(inlets, "or")));
    }
    if !outlets.is_empty() {
        let consequence = match block.kind {
            BlockKind::Source { .. } => "every arrival is dropped",
            _ => "objects wait there for ever",
        };
        gaps.push(format!("nothing leaves {}, so {consequence}", listed_names(outlets, "or")));
    }

    let message = format!("the block `{}` is not fully connected", block.name);
    Diagnostic::new(Code::UnconnectedPort, block.name.span, message)
        .label(listed(gaps, "and"))
        .help("add a `connect` line, or put `#[allow(unconnected-port)]` before this if that is meant")
}

fn lint_graph(graph: &Arc<Graph>, findings: &mut Vec<Diagnostic>) {
    let reached = reachable_events(graph);
    for (event, GraphEvent { name, .. }) in graph.events.iter().enumerate() {
        if !reached.contains(&event) {
            findings.push(never_happens(name));
        }
    }

    // A trial run could only run into such a loop, and report it again.
    let loops = certain_loops(graph, &reached);
    if !loops.is_empty() {
        findings.extend(loops);
    } else if let Some(error) = error_of_trial_run(graph) {
        findings.push(error);
    }
}

/// The events of a graph, with these edges between them.
fn with_edges(graph: &Graph, edges: impl Iterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut digraph = DiGraph::new();
    for _ in &graph.events {
        digraph.add_node(());
    }
    for (from, to) in edges {
        digraph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    digraph
}

/// The events that a chain of `schedule` statements leads to, whatever their conditions.
fn reachable_events(graph: &Graph) -> FxHashSet<usize> {
    let digraph = with_edges(graph, graph.edges().map(|(from, schedule)| (from, schedule.event)));
    let search = Dfs::new(&digraph, NodeIndex::new(graph.initial));
    search.iter(&digraph).map(NodeIndex::index).collect()
}

fn never_happens(event: &Name) -> Diagnostic {
    let message = format!("the event `{event}` never happens");
    Diagnostic::new(Code::UnreachableState, event.span, message)
        .label("no chain of `schedule` leads here from the initial event")
        .help("schedule it, or remove it")
}

/// A `schedule` with neither a condition nor a delay.
struct CertainEdge {
    from: usize,
    to: usize,
    span: Span,
}

fn certain_edges(graph: &Graph, reached: &FxHashSet<usize>) -> Vec<CertainEdge> {
    let mut edges = Vec::new();
    for (from, GraphEvent { body, .. }) in graph.events.iter().enumerate() {
        if !reached.contains(&from) {
            continue;
        }

        // Whatever is inside an `if` has a condition, so only the top level counts.
        for statement in body {
            if let Some(schedule) = statement.schedule()
                && schedule.guard.is_none()
                && schedule.delay.as_ref().is_none_or(times::is_zero)
            {
                edges.push(CertainEdge { from, to: schedule.event, span: statement.span });
            }
        }
    }
    edges
}

/// An error for each group of events that schedule each other for ever without time passing.
fn certain_loops(graph: &Graph, reached: &FxHashSet<usize>) -> Vec<Diagnostic> {
    let edges = certain_edges(graph, reached);
    let digraph = with_edges(graph, edges.iter().map(|edge| (edge.from, edge.to)));

    let components = petgraph::algo::kosaraju_scc(&digraph);
    let mut component_of = vec![0; graph.events.len()];
    for (component, events) in components.iter().enumerate() {
        for event in events {
            component_of[event.index()] = component;
        }
    }

    // An edge lies on a cycle just if both its ends are in one component. The last such edge of
    // each component is the one that is shown.
    let mut closing_edges = IndexMap::<usize, Span>::default();
    for edge in &edges {
        if component_of[edge.from] == component_of[edge.to] {
            closing_edges.insert(component_of[edge.from], edge.span);
        }
    }

    closing_edges
        .into_iter()
        .map(|(component, span)| zero_time_loop(graph, components[component].clone(), span))
        .collect()
}

fn zero_time_loop(graph: &Graph, mut events: Vec<NodeIndex>, closing_edge: Span) -> Diagnostic {
    events.sort();
    let names = events.iter().map(|event| &graph.events[event.index()].name);

    let message = format!("time stands still in a loop of {}", listed_names(names, "and"));
    Diagnostic::new(Code::ZeroTimeLoop, closing_edge, message)
        .label("this closes the loop")
        .help("give an edge of the loop a delay, or a condition that ends it")
}

/// The error that the start of a run with seed 0 meets, if there is one.
fn error_of_trial_run(graph: &Arc<Graph>) -> Option<Diagnostic> {
    let model = EventGraph::of_graph(graph.clone());
    let mut run = Run::new(&model, 0, 0);

    // The last instant is always run to its end, since time may be standing still in it.
    while run.happened() < limits::TRIAL_EVENTS || run.next_time() == Some(run.now()) {
        match run.step(Time::NEVER, &mut ()) {
            Ok(true) => {}
            Ok(false) => break,
            // A shorter run may well stay within the limit, so this is no mistake in the graph.
            Err(fault) if fault.code == Code::Limit => break,
            Err(fault) => return Some(fault.note("`assay sim` runs into this")),
        }
    }
    None
}
