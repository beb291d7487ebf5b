//! The cheapest tests that together take every transition: a directed postman tour.
//!
//! The graph of the machine gets one more node, which stands for "between tests". Any state may go
//! to it for nothing, and the edge from it to the initial state is a reset, which costs as much as
//! one input. A minimum-cost flow says which edges to repeat so that every node is left as often as
//! it is entered. An Euler circuit then takes all edges, and the extra node cuts it into tests.

use super::flow::{Flow, SINK, SOURCE, UNLIMITED};
use super::{Mealy, UNDEFINED, Word};
use crate::base::meter;

/// The edges, the arcs of the flow and the circuit each have an entry for every transition.
const BYTES_PER_TRANSITION: usize = 128;
const BYTES_PER_REPEAT: usize = 64;

#[derive(Clone, Copy)]
struct Edge {
    /// `UNDEFINED` on the edges to and from the node between tests.
    input: u32,
    target: usize,
}

/// An edge that the tour must take `count` more times than the graph has it.
struct Repeat {
    source: usize,
    edge: Edge,
    count: usize,
}

pub(crate) fn tour(machine: &Mealy) -> Vec<Word> {
    let mut memory = meter::Held::default();
    memory.add(BYTES_PER_TRANSITION * machine.states().len() * machine.inputs().len());

    let mut edges: Vec<Vec<Edge>> = Vec::new();
    for state in machine.states() {
        let edge = |(input, target): (u32, u32)| Edge { input, target: target as usize };
        edges.push(machine.successors(state).map(edge).collect());
    }

    // The first test begins with a reset, so the tour must take that edge like any other.
    let between_tests = edges.len();
    edges.push(vec![Edge { input: UNDEFINED, target: 0 }]);

    for Repeat { source, edge, count } in balancing_repeats(&edges, between_tests) {
        memory.add(BYTES_PER_REPEAT * count);
        edges[source].extend(std::iter::repeat_n(edge, count));
    }

    let circuit = euler_circuit(edges, between_tests);
    let mut tests = Vec::new();
    for stretch in circuit.split(|edge| edge.target == between_tests) {
        if let [_reset, transitions @ ..] = stretch {
            tests.push(transitions.iter().map(|edge| edge.input).collect());
        }
    }
    tests
}

/// The cheapest edges to add so that every node is left as often as it is entered.
fn balancing_repeats(
    edges: &[Vec<Edge>],
    between_tests: usize,
) -> impl Iterator<Item = Repeat> + use<> {
    let mut flow = Flow::new();
    let nodes: Vec<usize> = edges.iter().map(|_| flow.add_node()).collect();

    // A unit of flow along an arc is one more traversal of its edge.
    let mut arcs = Vec::new();
    for (source, leaving) in edges.iter().enumerate() {
        // Of parallel edges, the first will do. A self-loop cannot help to balance anything.
        let mut options = leaving.clone();
        options.sort_by_key(|edge| edge.target);
        options.dedup_by_key(|edge| edge.target);
        options.push(Edge { input: UNDEFINED, target: between_tests });
        options.retain(|edge| edge.target != source);

        for edge in options {
            let cost = if edge.target == between_tests { 0 } else { 1 };
            let arc = flow.add_arc(nodes[source], nodes[edge.target], UNLIMITED, cost);
            arcs.push((source, edge, arc));
        }
    }

    // The flow goes from the nodes that are entered too often to those that are left too often.
    for (&node, surplus) in nodes.iter().zip(surpluses(edges)) {
        let amount = surplus.unsigned_abs() as u32;
        if surplus > 0 {
            flow.add_arc(SOURCE, node, amount, 0);
        } else if surplus < 0 {
            flow.add_arc(node, SINK, amount, 0);
        }
    }
    flow.solve();

    arcs.into_iter().map(move |(source, edge, arc)| Repeat {
        source,
        edge,
        count: flow.along(arc) as usize,
    })
}

/// For each node, how many more edges enter it than leave it.
fn surpluses(edges: &[Vec<Edge>]) -> Vec<i64> {
    let mut surpluses = vec![0; edges.len()];
    for (source, leaving) in edges.iter().enumerate() {
        for edge in leaving {
            surpluses[edge.target] += 1;
        }
        surpluses[source] -= leaving.len() as i64;
    }
    surpluses
}

/// A circuit that takes each edge of a balanced, connected graph once, by Hierholzer's algorithm.
/// It begins with a placeholder edge into `start`.
fn euler_circuit(mut edges: Vec<Vec<Edge>>, start: usize) -> Vec<Edge> {
    // Edges are taken from the back, and the first input should be tried first.
    for leaving in &mut edges {
        leaving.reverse();
    }

    let mut trail = vec![Edge { input: UNDEFINED, target: start }];
    let mut circuit = Vec::new();
    while let Some(&last) = trail.last() {
        match edges[last.target].pop() {
            Some(edge) => trail.push(edge),
            // No unused edge leaves this node, so all that follows `last` is in the circuit.
            None => {
                trail.pop();
                circuit.push(last);
            }
        }
    }

    circuit.reverse();
    circuit
}
