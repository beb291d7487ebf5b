//! Removes the empty moves of a graph, and keeps their marks.
//!
//! The states are the start and the nodes that a terminal leads to. Each run of empty moves that
//! ends in a terminal becomes one edge. Several runs to the same node become one edge whose way is
//! ambiguous, so a word with two paths is still seen to have two.

use std::collections::VecDeque;

use super::construction::{Graph, Node, Read};
use super::{Edge, MOVE_COST, Nfa, State, Way};
use crate::base::{Budget, IndexSet, OverBudget};

pub(super) fn remove(graph: &Graph, budget: &mut Budget) -> Result<Nfa, OverBudget> {
    let mut closure = Closure {
        nodes: &graph.nodes,
        ways: vec![None; graph.nodes.len()],
        first_moves: vec![None; graph.nodes.len()],
    };
    // The node of each state.
    let mut kept = IndexSet::from_iter([graph.start]);
    let mut states = Vec::new();

    while let Some(&source) = kept.get_index(states.len()) {
        let mut state = State::default();
        for node in closure.explore(source, budget)? {
            // Taking the way also clears the table for the next state.
            let way = closure.ways[node as usize].take().unwrap_or_default();
            if let Some(Read { terminal, to, origin }) = graph.nodes[node as usize].read {
                let (target, _) = kept.insert_full(to);
                state.edges.push(Edge { terminal, to: target as u32, way, origin });
            } else if node == graph.end {
                state.accept = Some(way);
            }
        }
        state.edges.sort_by_key(|edge| edge.terminal);
        states.push(state);
    }
    Ok(Nfa { states })
}

#[derive(Clone, Copy, PartialEq)]
struct MoveId {
    from: u32,
    index: usize,
}

/// The tables for following the empty moves from one node.
struct Closure<'g> {
    nodes: &'g [Node],
    /// For each node that has been reached, the way to it.
    ways: Vec<Option<Way>>,
    /// For each node that has been reached, the move that first led there. The source has none.
    first_moves: Vec<Option<MoveId>>,
}

impl Closure<'_> {
    /// The nodes that empty moves lead to from `source`, with itself. Their ways are left in `ways`.
    fn explore(&mut self, source: u32, budget: &mut Budget) -> Result<Vec<u32>, OverBudget> {
        self.ways[source as usize] = Some(Way::default());
        self.first_moves[source as usize] = None;
        let mut reached = vec![source];
        let mut pending = VecDeque::from([source]);

        while let Some(from) = pending.pop_front() {
            let so_far = self.ways[from as usize].clone().unwrap_or_default();
            for (index, step) in self.nodes[from as usize].empty_moves.iter().enumerate() {
                let mut way = so_far.then(&step.way);
                budget.spend(MOVE_COST + way.tally.marks().len())?;

                let to = step.to as usize;
                let this_move = Some(MoveId { from, index });
                if self.ways[to].is_none() {
                    reached.push(step.to);
                    self.first_moves[to] = this_move;
                }
                // The same move comes again when the way to `from` has changed. Only a different
                // move is a second path.
                way.is_ambiguous |= self.first_moves[to] != this_move;

                let has_changed = Way::merge_into(&mut self.ways[to], way);
                if has_changed {
                    pending.push_back(step.to);
                }
            }
        }
        Ok(reached)
    }
}
