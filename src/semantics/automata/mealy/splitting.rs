//! Partition refinement that remembers why each block was split.
//!
//! The root holds every state. A node's children are the parts that one sequence splits it into,
//! and the leaves are the classes of equivalent states. This is Hopcroft's algorithm: once a node
//! is split, every block that an input leads into it is split by the child that it leads to, and
//! the largest child is never looked at, which makes the whole O(inputs · n · log n). Nodes are
//! taken in the order of their splitting, so the sequences are shortest (Smetsers, Moerman and
//! Jansen).

use std::collections::VecDeque;
use std::ops::Range;

use super::{Mealy, Word};
use crate::base::meter;

struct Node {
    /// Its states are these in `order`. Splitting only moves states within a leaf.
    range: Range<u32>,
    parent: u32,
    children: Range<u32>,
    /// The sequence that splits it: an input, and then the sequence of another node.
    witness: Option<(u32, Option<u32>)>,
}

/// A forbidden input counts as an answer of its own.
pub(crate) struct SplittingTree {
    nodes: Vec<Node>,
    order: Vec<u32>,
    positions: Vec<u32>,
    /// Each state's block, and each block's leaf.
    blocks: Vec<u32>,
    leaves: Vec<u32>,
}

/// A state's block, the key to split by, and the state.
type Mark = (u32, u32, u32);

impl SplittingTree {
    pub(crate) fn new(machine: &Mealy) -> Self {
        let order: Vec<u32> = machine.states().collect();
        let root = Node { range: machine.states(), parent: 0, children: 0..0, witness: None };
        let mut tree = Self {
            nodes: vec![root],
            positions: order.clone(),
            blocks: vec![0; order.len()],
            leaves: vec![0],
            order,
        };
        let (mut pending, mut marks) = (VecDeque::new(), Vec::new());
        for input in machine.inputs() {
            let open = machine.states().filter(|&state| tree.is_shared(state));
            marks.extend(
                open.map(|state| {
                    (tree.blocks[state as usize], machine.output(state, input), state)
                }),
            );
            tree.split_marked(&mut marks, (input, None), &mut pending);
        }
        let predecessors = Predecessors::new(machine);
        let mut smaller: Vec<(u32, u32)> = Vec::new();
        while let Some(node) = pending.pop_front() {
            let children = tree.nodes[node as usize].children.clone();
            let largest =
                children.clone().max_by_key(|&child| tree.nodes[child as usize].range.len());
            smaller.clear();
            for child in children.filter(|&child| Some(child) != largest) {
                smaller.extend(tree.states(child).iter().map(|&state| (child, state)));
            }
            meter::spend(10 * smaller.len() * machine.inputs().len());
            for input in machine.inputs() {
                for &(child, target) in &smaller {
                    let sources = predecessors
                        .of(machine, target, input)
                        .iter()
                        .filter(|&&state| tree.is_shared(state));
                    marks.extend(sources.map(|&state| (tree.blocks[state as usize], child, state)));
                }
                tree.split_marked(&mut marks, (input, Some(node)), &mut pending);
            }
        }
        tree
    }

    /// The same for two states exactly if they are equivalent.
    pub(crate) fn leaf(&self, state: u32) -> u32 {
        self.leaves[self.blocks[state as usize] as usize]
    }

    fn is_shared(&self, state: u32) -> bool {
        self.nodes[self.leaf(state) as usize].range.len() > 1
    }

    fn states(&self, node: u32) -> &[u32] {
        let range = &self.nodes[node as usize].range;
        &self.order[range.start as usize..range.end as usize]
    }

    fn split_marked(
        &mut self,
        marks: &mut Vec<Mark>,
        witness: (u32, Option<u32>),
        pending: &mut VecDeque<u32>,
    ) {
        meter::spend(10 + 40 * marks.len());
        marks.sort_unstable();
        for marked in marks.chunk_by(|a, b| a.0 == b.0) {
            let (block, first_key, state) = marked[0];
            if marked.len() < self.states(self.leaf(state)).len()
                || first_key != marked[marked.len() - 1].1
            {
                pending.push_back(self.split(block, marked, witness));
            }
        }
        marks.clear();
    }

    /// Splits a block by the keys of its marked states. The others stay in it, and are not
    /// touched. Gives the node that was its leaf.
    fn split(&mut self, block: u32, marked: &[Mark], witness: (u32, Option<u32>)) -> u32 {
        let (parent, first_child) = (self.leaves[block as usize], self.nodes.len() as u32);
        let Range { start: mut at, end } = self.nodes[parent as usize].range;
        for group in marked.chunk_by(|a, b| a.1 == b.1) {
            let start = at;
            for &(_, _, state) in group {
                let (from, displaced) = (self.positions[state as usize], self.order[at as usize]);
                self.order.swap(from as usize, at as usize);
                (self.positions[displaced as usize], self.positions[state as usize]) = (from, at);
                self.blocks[state as usize] = self.leaves.len() as u32;
                at += 1;
            }
            self.leaves.push(self.nodes.len() as u32);
            self.nodes.push(Node { range: start..at, parent, children: 0..0, witness: None });
        }
        if at < end {
            self.leaves[block as usize] = self.nodes.len() as u32;
            self.nodes.push(Node { range: at..end, parent, children: 0..0, witness: None });
        }
        self.nodes[parent as usize].children = first_child..self.nodes.len() as u32;
        self.nodes[parent as usize].witness = Some(witness);
        parent
    }

    /// A shortest sequence that some two of `states` answer differently. It is empty if they are
    /// all equivalent.
    pub(crate) fn separator(&self, states: impl Iterator<Item = u32>) -> Word {
        let (first, last) = states
            .map(|state| self.positions[state as usize])
            .fold((u32::MAX, 0), |(first, last), at| (first.min(at), last.max(at)));
        let mut node = &self.nodes[self.leaf(self.order[first as usize]) as usize];
        while node.range.end <= last {
            node = &self.nodes[node.parent as usize];
        }
        let steps =
            std::iter::successors(node.witness, |&(_, rest)| self.nodes[rest? as usize].witness);
        steps.map(|(input, _)| input).collect()
    }
}

/// The machine's table, read backwards.
pub(super) struct Predecessors {
    starts: Vec<u32>,
    states: Vec<u32>,
}

impl Predecessors {
    pub(super) fn new(machine: &Mealy) -> Self {
        let edges = || {
            machine.states().flat_map(|state| {
                machine
                    .successors(state)
                    .map(move |(input, target)| (machine.transition(target, input), state))
            })
        };
        let mut starts = vec![0; machine.table.len() + 1];
        edges().for_each(|(slot, _)| starts[slot] += 1);
        for slot in 1..starts.len() {
            starts[slot] += starts[slot - 1];
        }
        let mut states = vec![0; starts[starts.len() - 1] as usize];
        for (slot, state) in edges() {
            starts[slot] -= 1;
            states[starts[slot] as usize] = state;
        }
        Self { starts, states }
    }

    /// The states that `input` leads to `target` from.
    pub(super) fn of(&self, machine: &Mealy, target: u32, input: u32) -> &[u32] {
        let slot = machine.transition(target, input);
        &self.states[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }
}
