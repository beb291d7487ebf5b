//! Deterministic Mealy machines, and the input sequences that test them.
//!
//! `docs/completeness.md` defines the terms used here and proves the suites complete.
//!
//! | Module | Job |
//! |---|---|
//! | `cover` | A shortest word to each state. These words are the basis of the proofs. |
//! | `splitting`, `pairs` | Shortest separating words, in complete and in partial machines. |
//! | `identifiers` | The sets of separating words that the methods W, Wp and HSI apply. |
//! | `traversal`, `counting` | The tests of those methods ("Separate checks" in the manual). |
//! | `chain` | The tests of the default method ("Chained checks"). |
//! | `tour` | Tests that take every transition, and are not complete. |
//! | `flow` | Minimum-cost flows, for `tour` and `chain`. |
//! | `audit` | An independent decision on whether a given suite is complete. |

#[cfg(feature = "cli")]
pub(crate) mod audit;
pub(crate) mod chain;
mod counting;
mod cover;
mod flow;
mod identifiers;
mod pairs;
mod predecessors;
mod splitting;
mod tour;
mod traversal;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use counting::Depth;
pub(crate) use cover::Cover;
pub(crate) use identifiers::{Identifiers, Separation};
use rustc_hash::FxHashMap;
pub(crate) use splitting::SplittingTree;
pub(crate) use tour::tour;
pub(crate) use traversal::{Origin, Traversal};

/// A sequence of inputs.
pub(crate) type Word = Vec<u32>;

/// A state, and an input that it allows.
pub(crate) type Transition = (u32, u32);

/// Stands for the target and the output of an input that a state does not allow.
pub(crate) const UNDEFINED: u32 = u32::MAX;

/// A deterministic Mealy machine whose states, inputs and outputs are numbers.
///
/// State 0 is the initial state, and every state can be reached from it. The machine is *complete*
/// if every state allows every input, and *partial* otherwise.
#[derive(Clone, Debug)]
pub(crate) struct Mealy {
    states: usize,
    inputs: usize,
    /// A row for each state, with an entry for each input.
    table: Arc<[Entry]>,
}

/// What one input does in one state.
#[derive(Clone, Copy, Debug)]
struct Entry {
    target: u32,
    output: u32,
}

impl Mealy {
    /// Makes a machine from a table that has a row for each state, and in it a target and an output
    /// for each input.
    pub(crate) fn new(states: usize, inputs: usize, table: Vec<(u32, u32)>) -> Self {
        assert_eq!(table.len(), states * inputs, "a table has an entry for each state and input");
        let table = table.into_iter().map(|(target, output)| Entry { target, output }).collect();
        Self { states, inputs, table }
    }

    pub(crate) fn states(&self) -> Range<u32> {
        0..self.states as u32
    }

    pub(crate) fn inputs(&self) -> Range<u32> {
        0..self.inputs as u32
    }

    /// The position of a state and an input in any table that has a column for each input.
    pub(crate) fn transition(&self, state: u32, input: u32) -> usize {
        state as usize * self.inputs + input as usize
    }

    /// The state that `input` leads to, or `None` if `state` does not allow it.
    pub(crate) fn target(&self, state: u32, input: u32) -> Option<u32> {
        let target = self.table[self.transition(state, input)].target;
        (target != UNDEFINED).then_some(target)
    }

    pub(crate) fn output(&self, state: u32, input: u32) -> u32 {
        self.table[self.transition(state, input)].output
    }

    /// The inputs that `state` allows, in ascending order, each with its target.
    pub(crate) fn successors(&self, state: u32) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.inputs().filter_map(move |input| Some((input, self.target(state, input)?)))
    }

    /// Whether every state allows every input.
    pub(crate) fn is_complete(&self) -> bool {
        self.table.iter().all(|entry| entry.target != UNDEFINED)
    }

    /// The longest prefix of `word` that `state` allows.
    fn allowed_prefix<'w>(&self, mut state: u32, word: &'w [u32]) -> &'w [u32] {
        for (position, &input) in word.iter().enumerate() {
            match self.target(state, input) {
                Some(target) => state = target,
                None => return &word[..position],
            }
        }
        word
    }

    /// The length of the shortest prefix of `word` that separates two states: both allow it, and
    /// they give different outputs for it.
    fn separating_length(&self, mut a: u32, mut b: u32, word: &[u32]) -> Option<usize> {
        for (position, &input) in word.iter().enumerate() {
            let after_a = self.target(a, input)?;
            let after_b = self.target(b, input)?;
            if self.output(a, input) != self.output(b, input) {
                return Some(position + 1);
            }
            a = after_a;
            b = after_b;
        }
        None
    }

    /// Merges the states that allow the same words and give the same outputs for them.
    ///
    /// Returns the merged machine and, for each of its states, the first of the original states
    /// that it stands for.
    pub(crate) fn minimised(&self) -> (Self, Vec<u32>) {
        let tree = SplittingTree::new(self);

        // Classes are numbered in the order of their first states, so state 0 stays initial.
        let mut class_of_leaf = FxHashMap::default();
        let mut class_of_state = Vec::with_capacity(self.states);
        let mut representatives = Vec::new();
        for state in self.states() {
            let new_class = representatives.len() as u32;
            let class = *class_of_leaf.entry(tree.leaf(state)).or_insert(new_class);
            if class == new_class {
                representatives.push(state);
            }
            class_of_state.push(class);
        }

        let mut table = Vec::with_capacity(representatives.len() * self.inputs);
        for &state in &representatives {
            for input in self.inputs() {
                let target = self.target(state, input);
                let class = target.map_or(UNDEFINED, |target| class_of_state[target as usize]);
                table.push((class, self.output(state, input)));
            }
        }

        (Self::new(representatives.len(), self.inputs, table), representatives)
    }
}

/// Sorts the words in ascending order, and drops duplicates and each word that is a prefix of
/// another.
pub(crate) fn drop_prefixes<W: AsRef<[u32]>>(words: &mut Vec<W>) {
    // In descending order, a word comes right after the words that extend it.
    words.sort_unstable_by(|a, b| b.as_ref().cmp(a.as_ref()));
    words.dedup_by(|shorter, longer| longer.as_ref().starts_with(shorter.as_ref()));
    words.reverse();
}
