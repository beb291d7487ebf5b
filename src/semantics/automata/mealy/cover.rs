//! A shortest way to every state.

use super::{Mealy, Word};

/// The breadth-first tree of a machine.
#[derive(Clone)]
pub(crate) struct Cover {
    /// For each state but the start, the state and the input before it.
    parents: Vec<Option<(u32, u32)>>,
    depths: Vec<u32>,
}

impl Cover {
    pub(crate) fn new(machine: &Mealy) -> Self {
        let count = machine.states().len();
        let (mut parents, mut depths, mut order) = (vec![None; count], vec![0; count], vec![0]);
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            for (input, target) in machine.successors(state) {
                if target != 0 && parents[target as usize].is_none() {
                    parents[target as usize] = Some((state, input));
                    depths[target as usize] = depths[state as usize] + 1;
                    order.push(target);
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

    pub(crate) fn depth(&self, state: u32) -> u32 {
        self.depths[state as usize]
    }

    pub(crate) fn word(&self, state: u32) -> Word {
        let steps = std::iter::successors(self.parents[state as usize], |&(before, _)| {
            self.parents[before as usize]
        });
        let mut word: Word = steps.map(|(_, input)| input).collect();
        word.reverse();
        word
    }

    /// The states that the way to no other state goes through.
    pub(crate) fn leaves(&self) -> Vec<u32> {
        let mut is_leaf = vec![true; self.parents.len()];
        self.parents.iter().flatten().for_each(|&(parent, _)| is_leaf[parent as usize] = false);
        (0..is_leaf.len() as u32).filter(|&state| is_leaf[state as usize]).collect()
    }
}
