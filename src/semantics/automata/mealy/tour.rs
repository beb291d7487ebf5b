//! The cheapest walks from the start that take every transition: a directed postman tour.
//!
//! One more node stands for "between tests". Any state may go to it for nothing, and leaving it for
//! the start costs one reset. A minimum-cost flow says which transitions to repeat so that every
//! node is left as often as it is entered, and an Euler circuit then takes them all.

use super::flow::{ANY, Flow, SINK, SOURCE};
use super::{Mealy, UNDEFINED, Word};
use crate::base::meter;

pub(crate) fn tour(machine: &Mealy) -> Vec<Word> {
    // The edges, the arcs of the flow and the circuit each have an entry for every transition.
    let mut memory = meter::Held::default();
    memory.add(128 * machine.states().len() * machine.inputs().len());

    let between = machine.states().len();
    let mut flow = Flow::new();
    let nodes: Vec<usize> = (0..=between).map(|_| flow.add_node()).collect();
    // Each node's edges, as an input and a target. There is at least one reset.
    let mut edges: Vec<Vec<(u32, usize)>> = machine
        .states()
        .map(|state| {
            machine.successors(state).map(|(input, target)| (input, target as usize)).collect()
        })
        .collect();
    edges.push(vec![(UNDEFINED, 0)]);
    let mut surplus = vec![0i64; between + 1];
    let mut repeats = Vec::new();
    for (node, own) in edges.iter().enumerate() {
        own.iter().for_each(|&(_, target)| surplus[target] += 1);
        surplus[node] -= own.len() as i64;
        let mut options = own.clone();
        options.sort_by_key(|&(_, target)| target);
        options.dedup_by_key(|&mut (_, target)| target);
        options.push((UNDEFINED, between));
        for edge in options.into_iter().filter(|&(_, target)| target != node) {
            repeats.push((
                node,
                edge,
                flow.add_arc(nodes[node], nodes[edge.1], ANY, u32::from(edge.1 != between)),
            ));
        }
    }
    for (node, &surplus) in surplus.iter().enumerate().filter(|(_, surplus)| **surplus != 0) {
        let (from, to) = if surplus > 0 { (SOURCE, nodes[node]) } else { (nodes[node], SINK) };
        flow.add_arc(from, to, surplus.unsigned_abs() as u32, 0);
    }
    flow.solve();
    for (node, edge, arc) in repeats {
        memory.add(64 * flow.along(arc) as usize);
        edges[node].extend(std::iter::repeat_n(edge, flow.along(arc) as usize));
    }
    let circuit = euler_circuit(edges, between);
    let tests = circuit.split(|&(_, target)| target == between).filter(|test| !test.is_empty());
    tests.map(|test| test[1..].iter().map(|&(input, _)| input).collect()).collect()
}

/// Hierholzer's algorithm.
fn euler_circuit(mut edges: Vec<Vec<(u32, usize)>>, start: usize) -> Vec<(u32, usize)> {
    edges.iter_mut().for_each(|own| own.reverse());
    let (mut trail, mut circuit) = (vec![(UNDEFINED, start)], Vec::new());
    while let Some(&(_, node)) = trail.last() {
        match edges[node].pop() {
            Some(edge) => trail.push(edge),
            None => circuit.extend(trail.pop()),
        }
    }
    circuit.reverse();
    circuit
}
