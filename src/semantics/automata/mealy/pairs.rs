//! Telling the states of a partial machine apart, pair by pair.
//!
//! Only a sequence that both states allow can separate them, so "cannot be told apart" is not
//! transitive, and no partition describes it.

use std::collections::VecDeque;

use super::splitting::Predecessors;
use super::{Mealy, UNDEFINED, Word};
use crate::base::meter;

pub(super) struct Pairs {
    count: usize,
    /// For each ordered pair, the first input of a shortest separating sequence.
    first_inputs: Vec<u32>,
    /// And its length.
    lengths: Vec<u32>,
}

impl Pairs {
    pub(super) fn new(machine: &Mealy) -> Self {
        let count = machine.states().len();
        let mut pairs = Self {
            count,
            first_inputs: vec![UNDEFINED; count * count],
            lengths: vec![0; count * count],
        };
        let mut pending = VecDeque::new();
        for a in machine.states() {
            let allowed: Vec<u32> = machine.successors(a).map(|(input, _)| input).collect();
            meter::spend(a as usize * (5 + allowed.len()));
            for b in 0..a {
                if let Some(&input) = allowed
                    .iter()
                    .find(|&&input| machine.separating_length(a, b, &[input]).is_some())
                {
                    pairs.set(a, b, input, 1);
                    pending.push_back((a, b));
                }
            }
        }
        let predecessors = Predecessors::new(machine);
        while let Some((a, b)) = pending.pop_front() {
            meter::spend(5 * machine.inputs().len());
            for input in machine.inputs() {
                for &before_a in predecessors.of(machine, a, input) {
                    meter::spend(3 * predecessors.of(machine, b, input).len());
                    for &before_b in predecessors.of(machine, b, input) {
                        if !pairs.differ(before_a, before_b) {
                            pairs.set(before_a, before_b, input, pairs.between(a, b) + 1);
                            pending.push_back((before_a, before_b));
                        }
                    }
                }
            }
        }
        pairs
    }

    fn set(&mut self, a: u32, b: u32, input: u32, length: u32) {
        for pair in [(a, b), (b, a)].map(|(a, b)| a as usize * self.count + b as usize) {
            (self.first_inputs[pair], self.lengths[pair]) = (input, length);
        }
    }

    /// The length of a shortest sequence that separates them, or 0 if none does.
    #[inline]
    pub(super) fn between(&self, a: u32, b: u32) -> u32 {
        self.lengths[a as usize * self.count + b as usize]
    }

    pub(super) fn differ(&self, a: u32, b: u32) -> bool {
        self.first_inputs[a as usize * self.count + b as usize] != UNDEFINED
    }

    /// A shortest sequence that separates two states that [`differ`](Self::differ).
    pub(super) fn separator(&self, machine: &Mealy, mut a: u32, mut b: u32) -> Word {
        let mut word = Word::new();
        loop {
            let input = self.first_inputs[a as usize * self.count + b as usize];
            word.push(input);
            match machine.target(a, input).zip(machine.target(b, input)) {
                Some(targets) if machine.output(a, input) == machine.output(b, input) => {
                    (a, b) = targets
                }
                _ => return word,
            }
        }
    }

    /// Two states that cannot be told apart, if there are any.
    pub(super) fn lookalikes(&self) -> Option<(u32, u32)> {
        (0..self.count as u32).find_map(|b| (0..b).find(|&a| !self.differ(a, b)).map(|a| (a, b)))
    }

    /// Large sets of states that differ pairwise, which between them hold every state.
    pub(super) fn cliques(&self) -> Vec<Vec<u32>> {
        let states = 0..self.count as u32;
        let mut by_degree: Vec<u32> = states.clone().collect();
        by_degree.sort_by_cached_key(|&a| states.clone().filter(|&b| !self.differ(a, b)).count());
        let (mut cliques, mut is_covered) = (Vec::new(), vec![false; self.count]);
        for &seed in &by_degree {
            if is_covered[seed as usize] {
                continue;
            }
            let mut clique = vec![seed];
            for &state in &by_degree {
                if clique.iter().all(|&member| self.differ(state, member)) {
                    clique.push(state);
                }
            }
            clique.iter().for_each(|&state| is_covered[state as usize] = true);
            cliques.push(clique);
        }
        cliques
    }
}
