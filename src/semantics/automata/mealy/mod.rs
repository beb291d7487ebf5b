//! Deterministic Mealy machines, and the sequences that test them.

#[cfg(feature = "cli")]
pub(crate) mod audit;
pub(crate) mod chain;
mod counting;
mod cover;
mod flow;
mod identifiers;
mod pairs;
mod splitting;
mod tour;
mod traversal;

pub(crate) use counting::Depth;
pub(crate) use cover::Cover;
pub(crate) use identifiers::{Identifiers, Separation};
pub(crate) use splitting::SplittingTree;
pub(crate) use tour::tour;
pub(crate) use traversal::{Origin, Traversal};

/// A sequence of inputs.
pub(crate) type Word = Vec<u32>;

/// Stands for the target and the output of an input that a state does not allow.
pub(crate) const UNDEFINED: u32 = u32::MAX;

/// State 0 is the start, and every state can be reached from it.
#[derive(Clone, Debug)]
pub(crate) struct Mealy {
    states: usize,
    inputs: usize,
    /// A row for each state, with a target and an output for each input.
    table: std::sync::Arc<[(u32, u32)]>,
}

impl Mealy {
    pub(crate) fn new(states: usize, inputs: usize, table: Vec<(u32, u32)>) -> Self {
        assert_eq!(table.len(), states * inputs, "a table has an entry for each state and input");
        Self { states, inputs, table: table.into() }
    }

    pub(crate) fn states(&self) -> std::ops::Range<u32> {
        0..self.states as u32
    }

    pub(crate) fn inputs(&self) -> std::ops::Range<u32> {
        0..self.inputs as u32
    }

    /// A number for each pair of a state and an input.
    pub(crate) fn transition(&self, state: u32, input: u32) -> usize {
        state as usize * self.inputs + input as usize
    }

    pub(crate) fn target(&self, state: u32, input: u32) -> Option<u32> {
        Some(self.table[self.transition(state, input)].0).filter(|&target| target != UNDEFINED)
    }

    pub(crate) fn output(&self, state: u32, input: u32) -> u32 {
        self.table[self.transition(state, input)].1
    }

    /// The inputs that `state` allows, each with its target.
    pub(crate) fn successors(&self, state: u32) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.inputs().filter_map(move |input| Some((input, self.target(state, input)?)))
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.table.iter().all(|&(target, _)| target != UNDEFINED)
    }

    /// The longest start of `word` that `state` allows.
    fn allowed<'w>(&self, mut state: u32, word: &'w [u32]) -> &'w [u32] {
        let length = word
            .iter()
            .position(|&input| self.target(state, input).map(|next| state = next).is_none());
        &word[..length.unwrap_or(word.len())]
    }

    /// The length of the shortest start of `word` that both states allow and answer differently.
    fn separating_length(&self, mut a: u32, mut b: u32, word: &[u32]) -> Option<usize> {
        for (position, &input) in word.iter().enumerate() {
            let targets = (self.target(a, input)?, self.target(b, input)?);
            if self.output(a, input) != self.output(b, input) {
                return Some(position + 1);
            }
            (a, b) = targets;
        }
        None
    }

    /// The machine without repeated states, and for each of its states the first that it merges.
    /// States merge if they allow the same sequences and answer them alike.
    pub(crate) fn minimised(&self) -> (Self, Vec<u32>) {
        let tree = SplittingTree::new(self);
        let (mut class_of_leaf, mut originals) = (rustc_hash::FxHashMap::default(), Vec::new());
        let mut class = |state: u32| {
            *class_of_leaf.entry(tree.leaf(state)).or_insert_with(|| {
                originals.push(state);
                originals.len() as u32 - 1
            })
        };
        let classes: Vec<u32> = self.states().map(&mut class).collect();
        let entry = |state, input| {
            (
                self.target(state, input).map_or(UNDEFINED, |target| classes[target as usize]),
                self.output(state, input),
            )
        };
        let table = originals
            .iter()
            .flat_map(|&state| self.inputs().map(move |input| entry(state, input)))
            .collect();
        (Self::new(originals.len(), self.inputs, table), originals)
    }
}

/// Sorts the words and drops each that is the start of another.
pub(crate) fn drop_prefixes<W: AsRef<[u32]>>(words: &mut Vec<W>) {
    words.sort_unstable_by(|a, b| b.as_ref().cmp(a.as_ref()));
    words.dedup_by(|shorter, longer| longer.as_ref().starts_with(shorter.as_ref()));
    words.reverse();
}
