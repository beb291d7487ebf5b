//! The state cover: a shortest word from the initial state to every state.
//!
//! The words are the paths of a breadth-first tree, so every prefix of one is also in the cover.
//! The proofs of completeness need that of their basis.

use super::{Mealy, Transition, Word};

/// The breadth-first tree of a machine.
#[derive(Clone)]
pub(crate) struct Cover {
    /// For each state but the initial one, the transition by which the tree reaches it.
    parents: Vec<Option<Transition>>,
    depths: Vec<u32>,
}

impl Cover {
    pub(crate) fn new(machine: &Mealy) -> Self {
        let count = machine.states().len();
        let mut parents = vec![None; count];
        let mut depths = vec![0; count];

        let mut queue = vec![0];
        let mut next = 0;
        while let Some(&state) = queue.get(next) {
            for (input, target) in machine.successors(state) {
                let is_new = target != 0 && parents[target as usize].is_none();
                if is_new {
                    parents[target as usize] = Some((state, input));
                    depths[target as usize] = depths[state as usize] + 1;
                    queue.push(target);
                }
            }
            next += 1;
        }

        Self { parents, depths }
    }

    /// Whether the tree reaches `target` by `input` in `state`.
    pub(crate) fn has_edge(&self, state: u32, input: u32, target: u32) -> bool {
        self.parents[target as usize] == Some((state, input))
    }

    /// The length of the word that leads to `state`.
    pub(crate) fn depth(&self, state: u32) -> u32 {
        self.depths[state as usize]
    }

    /// The word that leads from the initial state to `state`.
    pub(crate) fn word(&self, mut state: u32) -> Word {
        let mut word = Word::new();
        while let Some((parent, input)) = self.parents[state as usize] {
            word.push(input);
            state = parent;
        }
        word.reverse();
        word
    }

    /// The states whose words are not a prefix of another state's word.
    pub(crate) fn leaves(&self) -> Vec<u32> {
        let mut is_leaf = vec![true; self.parents.len()];
        for &(parent, _) in self.parents.iter().flatten() {
            is_leaf[parent as usize] = false;
        }
        (0..is_leaf.len() as u32).filter(|&state| is_leaf[state as usize]).collect()
    }
}
