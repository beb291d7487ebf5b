//! Finds the node in which a machine starts.

use super::Fallible;
use super::graph::{Graph, NodeId};
use crate::base::{Code, Diagnostic, Span};

/// A place that marks a node as the initial state.
struct StartMark {
    node: NodeId,
    span: Span,
}

/// The target of the start marker's edge, or else the red node, or else the first state. A graph
/// with no states gets an id that must not be used.
pub(super) fn initial_node(graph: &Graph<'_>) -> Fallible<NodeId> {
    let mut marks = edges_from_markers(graph);
    if marks.is_empty() {
        marks = red_states(graph);
    }

    let Some(first) = marks.first() else {
        return Ok(graph.states().next().unwrap_or(NodeId::new(0)));
    };
    // To mark the same node twice is harmless.
    let Some(other) = marks.iter().find(|mark| mark.node != first.node) else {
        return Ok(first.node);
    };

    let error = Diagnostic::new(Code::DuplicateName, other.span, "this graph has two start states")
        .label("marked as the start again")
        .related(first.span, "first marked here")
        .help("keep one edge `__start -> state`; it outranks any red node");
    Err(error.into())
}

fn edges_from_markers(graph: &Graph<'_>) -> Vec<StartMark> {
    let is_marker = |node| graph.node(node).is_marker;
    let edges = graph.edges.iter().filter(|edge| is_marker(edge.from) && !is_marker(edge.to));
    edges.map(|edge| StartMark { node: edge.to, span: edge.span }).collect()
}

fn red_states(graph: &Graph<'_>) -> Vec<StartMark> {
    let red = graph.states().filter(|&node| graph.node(node).attributes.is_red == Some(true));
    red.map(|node| StartMark { node, span: graph.node(node).span }).collect()
}
