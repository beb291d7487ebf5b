//! Partition refinement that remembers why each block was split.
//!
//! The root holds every state. A node's children are the parts that one word splits it into, and
//! the leaves are the classes of equivalent states. This is Hopcroft's algorithm: once a node is
//! split, every block that an input leads into it is split by the child that it leads to, and the
//! largest child is never looked at, which makes the whole O(inputs · n · log n). Nodes are taken
//! in the order of their splitting, so the words are shortest (Smetsers, Moerman and Jansen).

use std::collections::VecDeque;
use std::ops::Range;

use super::predecessors::Predecessors;
use super::{Mealy, Word};
use crate::base::meter;

const ROOT: u32 = 0;

struct Node {
    /// Where its states are in `order`. Splitting only moves states within a leaf, so this stays
    /// true of the nodes above.
    range: Range<u32>,
    parent: u32,
    children: Range<u32>,
    /// The word that splits it. A leaf has none.
    witness: Option<Witness>,
}

impl Node {
    fn leaf(range: Range<u32>, parent: u32) -> Self {
        Self { range, parent, children: 0..0, witness: None }
    }
}

/// The word that splits a node, stored as a linked list.
#[derive(Clone, Copy)]
struct Witness {
    input: u32,
    /// The node whose witness follows, unless the output of `input` already splits.
    rest: Option<u32>,
}

/// The classes of equivalent states of a machine, and words that separate them.
///
/// A forbidden input counts as an output of its own.
pub(crate) struct SplittingTree {
    nodes: Vec<Node>,
    /// The states, arranged so that those of each node are together.
    order: Vec<u32>,
    /// For each state, its position in `order`.
    positions: Vec<u32>,
    /// For each state, its block. The states that a split does not mark keep their block, which
    /// gets a new leaf. So a split takes time only for the marked states.
    blocks: Vec<u32>,
    /// For each block, its leaf.
    leaves: Vec<u32>,
}

/// A state that is to be split from those of its block that have another key or no mark.
///
/// Sorting marks groups them by block, and then by key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mark {
    block: u32,
    key: u32,
    state: u32,
}

/// What is needed only while the tree is built.
#[derive(Default)]
struct Worklist {
    /// The marks for the next round of splits.
    marks: Vec<Mark>,
    /// The nodes that have been split and not yet used to split others, oldest first.
    splitters: VecDeque<u32>,
}

impl SplittingTree {
    pub(crate) fn new(machine: &Mealy) -> Self {
        let order: Vec<u32> = machine.states().collect();
        let mut tree = Self {
            nodes: vec![Node::leaf(machine.states(), ROOT)],
            positions: order.clone(),
            blocks: vec![0; order.len()],
            leaves: vec![ROOT],
            order,
        };

        let mut worklist = Worklist::default();
        tree.split_by_outputs(machine, &mut worklist);
        tree.split_by_targets(machine, &mut worklist);
        tree
    }

    /// Splits the states that give different outputs for a single input.
    fn split_by_outputs(&mut self, machine: &Mealy, worklist: &mut Worklist) {
        for input in machine.inputs() {
            for state in machine.states() {
                self.mark(state, machine.output(state, input), worklist);
            }
            self.split_marked(Witness { input, rest: None }, worklist);
        }
    }

    /// Splits the states that an input leads to different children of a node, until there are none.
    fn split_by_targets(&mut self, machine: &Mealy, worklist: &mut Worklist) {
        let predecessors = Predecessors::new(machine);
        let mut targets: Vec<(u32, u32)> = Vec::new();

        while let Some(splitter) = worklist.splitters.pop_front() {
            // The states that lead to the largest child are those that stay without a mark.
            let children = self.nodes[splitter as usize].children.clone();
            let largest =
                children.clone().max_by_key(|&child| self.nodes[child as usize].range.len());
            targets.clear();
            for child in children.filter(|&child| Some(child) != largest) {
                targets.extend(self.states(child).iter().map(|&state| (child, state)));
            }
            meter::spend(10 * targets.len() * machine.inputs().len());

            for input in machine.inputs() {
                for &(child, target) in &targets {
                    for &state in predecessors.of(machine, target, input) {
                        self.mark(state, child, worklist);
                    }
                }
                self.split_marked(Witness { input, rest: Some(splitter) }, worklist);
            }
        }
    }

    /// The leaf that holds a state. Two states have the same leaf exactly if they are equivalent.
    pub(crate) fn leaf(&self, state: u32) -> u32 {
        self.leaves[self.blocks[state as usize] as usize]
    }

    fn states(&self, node: u32) -> &[u32] {
        let range = &self.nodes[node as usize].range;
        &self.order[range.start as usize..range.end as usize]
    }

    /// Marks a state, unless it is already alone in its block.
    #[inline]
    fn mark(&self, state: u32, key: u32, worklist: &mut Worklist) {
        if self.nodes[self.leaf(state) as usize].range.len() > 1 {
            worklist.marks.push(Mark { block: self.blocks[state as usize], key, state });
        }
    }

    /// Splits every block whose states are not all marked alike, and clears the marks.
    fn split_marked(&mut self, witness: Witness, worklist: &mut Worklist) {
        let Worklist { marks, splitters } = worklist;
        meter::spend(10 + 40 * marks.len());
        marks.sort_unstable();

        for of_block in marks.chunk_by(|a, b| a.block == b.block) {
            let first = of_block[0];
            let last = of_block[of_block.len() - 1];
            let leaf = self.leaves[first.block as usize];

            let has_unmarked = of_block.len() < self.states(leaf).len();
            if has_unmarked || first.key != last.key {
                self.split(first.block, of_block, witness);
                splitters.push_back(leaf);
            }
        }
        marks.clear();
    }

    /// Gives the leaf of a block one child for each key, and one for the unmarked states, if any.
    fn split(&mut self, block: u32, marks: &[Mark], witness: Witness) {
        let parent = self.leaves[block as usize];
        let first_child = self.nodes.len() as u32;
        let Range { start: mut next_position, end } = self.nodes[parent as usize].range;

        // The marked states move to the front of the range, and those of each key get a new block.
        for same_key in marks.chunk_by(|a, b| a.key == b.key) {
            let start = next_position;
            let new_block = self.leaves.len() as u32;
            for &Mark { state, .. } in same_key {
                self.move_state(state, next_position);
                self.blocks[state as usize] = new_block;
                next_position += 1;
            }
            self.leaves.push(self.nodes.len() as u32);
            self.nodes.push(Node::leaf(start..next_position, parent));
        }

        if next_position < end {
            self.leaves[block as usize] = self.nodes.len() as u32;
            self.nodes.push(Node::leaf(next_position..end, parent));
        }

        self.nodes[parent as usize].children = first_child..self.nodes.len() as u32;
        self.nodes[parent as usize].witness = Some(witness);
    }

    /// Swaps a state with the one that is at position `to` of `order`.
    #[inline]
    fn move_state(&mut self, state: u32, to: u32) {
        let from = self.positions[state as usize];
        let displaced = self.order[to as usize];
        self.order.swap(from as usize, to as usize);
        self.positions[displaced as usize] = from;
        self.positions[state as usize] = to;
    }

    /// A shortest word that separates some two of `states`. It is empty if they are all equivalent.
    pub(crate) fn separator(&self, states: impl Iterator<Item = u32>) -> Word {
        let mut first = u32::MAX;
        let mut last = 0;
        for state in states {
            let position = self.positions[state as usize];
            first = first.min(position);
            last = last.max(position);
        }

        // The lowest node that holds the first and the last state holds all between them too, and
        // its witness separates those two.
        let mut node = &self.nodes[self.leaf(self.order[first as usize]) as usize];
        while node.range.end <= last {
            node = &self.nodes[node.parent as usize];
        }

        let mut word = Word::new();
        let mut witness = node.witness;
        while let Some(Witness { input, rest }) = witness {
            word.push(input);
            witness = rest.and_then(|rest| self.nodes[rest as usize].witness);
        }
        word
    }
}
