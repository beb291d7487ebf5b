//! The layer of each node.

use super::simplex::{Constraint, solve};
use crate::backend::picture::diagram::{Diagram, Pin};

/// The ends of an edge are in different layers, with one between them if it has a label.
pub(super) fn assign(diagram: &Diagram) -> Vec<usize> {
    let (count, finished) = (diagram.nodes.len(), finishing_order(diagram));
    let edges = diagram.edges.iter().filter(|edge| edge.from != edge.to);
    let constraints: Vec<Constraint> = edges
        .map(|edge| {
            let goes_back = finished[edge.from] < finished[edge.to];
            let (from, to) = if goes_back { (edge.to, edge.from) } else { (edge.from, edge.to) };
            Constraint { from, to, distance: 1 + i32::from(!edge.label.is_empty()), weight: 1 }
        })
        .collect();
    let mut layers = solve(count, &constraints, false);
    // What is not connected starts in the same layer.
    let mut groups = petgraph::unionfind::UnionFind::new(count);
    constraints.iter().for_each(|it| _ = groups.union(it.from, it.to));
    let (groups, mut least) = (groups.into_labeling(), vec![i32::MAX; count]);
    groups.iter().zip(&layers).for_each(|(&group, &layer)| least[group] = least[group].min(layer));
    groups.iter().zip(&mut layers).for_each(|(&group, layer)| *layer -= least[group]);
    let last = layers.iter().copied().max().unwrap_or(0);
    let pinned = diagram.nodes.iter().zip(layers).map(|(node, layer)| match node.pin {
        Pin::First => 0,
        Pin::Free => layer as usize,
        Pin::Last => last as usize,
    });
    pinned.collect()
}

/// When a depth-first search is done with each node. Only an edge that closes a cycle leads to a
/// later one.
fn finishing_order(diagram: &Diagram) -> Vec<usize> {
    let count = diagram.nodes.len();
    let (mut next, mut is_entered) = (vec![Vec::new(); count], vec![false; count]);
    for edge in diagram.edges.iter().rev().filter(|edge| edge.from != edge.to) {
        next[edge.from].push(edge.to);
        is_entered[edge.to] = true;
    }
    let (mut finished, mut is_seen, mut clock) = (vec![0; count], vec![false; count], 0);
    for root in (0..count).filter(|&node| !is_entered[node]).chain(0..count) {
        let mut path = Vec::from_iter((!is_seen[root]).then_some(root));
        while let Some(&node) = path.last() {
            is_seen[node] = true;
            match next[node].pop() {
                Some(target) => path.extend((!is_seen[target]).then_some(target)),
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
