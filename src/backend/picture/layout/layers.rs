//! The layer of each node.
//!
//! The edges that close a cycle are turned round, and the simplex method then makes the edges as
//! short as it can, in sum.

use petgraph::unionfind::UnionFind;

use super::simplex::{self, Constraint, Ties};
use crate::backend::picture::diagram::{Diagram, Pin};

/// The ends of an edge are in different layers, with one between them if it has a label.
pub(super) fn assign(diagram: &Diagram) -> Vec<usize> {
    let constraints = constraints(diagram);
    let mut layers = simplex::solve(diagram.nodes.len(), &constraints, Ties::Leave);
    start_components_at_zero(&mut layers, &constraints);

    let last = layers.iter().copied().max().unwrap_or(0);
    let pinned = diagram.nodes.iter().zip(layers).map(|(node, layer)| match node.pin {
        Pin::First => 0,
        Pin::Free => layer as usize,
        Pin::Last => last as usize,
    });
    pinned.collect()
}

/// A constraint for each edge but the loops. They have no cycle, since each leads to a node that
/// the search finished earlier.
fn constraints(diagram: &Diagram) -> Vec<Constraint> {
    let finished = finishing_times(diagram);

    let mut constraints = Vec::new();
    for edge in diagram.edges.iter().filter(|edge| edge.from != edge.to) {
        let distance = if edge.label.is_empty() { 1 } else { 2 };
        let mut constraint = Constraint { from: edge.from, to: edge.to, distance, weight: 1 };

        let closes_cycle = finished[edge.from] < finished[edge.to];
        if closes_cycle {
            std::mem::swap(&mut constraint.from, &mut constraint.to);
        }
        constraints.push(constraint);
    }
    constraints
}

/// The solver places each connected component by itself, so let them all start in the same layer.
fn start_components_at_zero(layers: &mut [i32], constraints: &[Constraint]) {
    let mut components = UnionFind::new(layers.len());
    for constraint in constraints {
        components.union(constraint.from, constraint.to);
    }
    let component_of = components.into_labeling();

    let mut first_layers = vec![i32::MAX; layers.len()];
    for (&component, &layer) in component_of.iter().zip(&*layers) {
        first_layers[component] = first_layers[component].min(layer);
    }
    for (&component, layer) in component_of.iter().zip(layers) {
        *layer -= first_layers[component];
    }
}

/// When a depth-first search is done with each node. Only an edge that closes a cycle leads to a
/// later time.
fn finishing_times(diagram: &Diagram) -> Vec<usize> {
    let count = diagram.nodes.len();

    // Successors are listed backwards, so that popping takes them in the order of the edges.
    let mut successors = vec![Vec::new(); count];
    let mut has_edge_in = vec![false; count];
    for edge in diagram.edges.iter().rev().filter(|edge| edge.from != edge.to) {
        successors[edge.from].push(edge.to);
        has_edge_in[edge.to] = true;
    }

    // Starting at the sources, such as a machine's start, lets the picture flow from there.
    let sources = (0..count).filter(|&node| !has_edge_in[node]);
    let mut finished = vec![0; count];
    let mut is_seen = vec![false; count];
    let mut clock = 0;
    for root in sources.chain(0..count) {
        if is_seen[root] {
            continue;
        }

        let mut path = vec![root];
        while let Some(&node) = path.last() {
            is_seen[node] = true;
            match successors[node].pop() {
                Some(target) if is_seen[target] => {}
                Some(target) => path.push(target),
                None => {
                    clock += 1;
                    finished[node] = clock;
                    path.pop();
                }
            }
        }
    }
    finished
}
