//! A shortest separating word for each pair of states.
//!
//! In a partial machine, only a word that both states allow can separate them. "Cannot be
//! separated" is then not transitive, so no partition describes it, and pairs are needed.
//!
//! The method is a breadth-first search backwards over pairs of states, from those that one input
//! separates. It takes O(inputs · n²) time and O(n²) memory.

use std::collections::VecDeque;

use super::predecessors::Predecessors;
use super::{Mealy, UNDEFINED, Word};
use crate::base::meter;

pub(super) struct Pairs {
    states: usize,
    /// For each ordered pair, the first input of a shortest separating word, or `UNDEFINED`.
    first_inputs: Vec<u32>,
    /// For each ordered pair, the length of that word, or 0.
    distances: Vec<u32>,
}

impl Pairs {
    pub(super) fn new(machine: &Mealy) -> Self {
        let states = machine.states().len();
        let mut pairs = Self {
            states,
            first_inputs: vec![UNDEFINED; states * states],
            distances: vec![0; states * states],
        };

        let separated = pairs.separate_by_one_input(machine);
        pairs.separate_predecessors(machine, separated);
        pairs
    }

    /// Records and returns the pairs that a single input separates.
    fn separate_by_one_input(&mut self, machine: &Mealy) -> VecDeque<(u32, u32)> {
        let mut separated = VecDeque::new();
        for a in machine.states() {
            let allowed: Vec<u32> = machine.successors(a).map(|(input, _)| input).collect();
            meter::spend(a as usize * (5 + allowed.len()));

            for b in 0..a {
                let separates = |&input: &u32| machine.separating_length(a, b, &[input]).is_some();
                if let Some(input) = allowed.iter().copied().find(separates) {
                    self.record(a, b, input, 1);
                    separated.push_back((a, b));
                }
            }
        }
        separated
    }

    /// Records each pair that some word leads to a separated pair. The queue is in order of
    /// distance, so the first word found for a pair is a shortest one.
    fn separate_predecessors(&mut self, machine: &Mealy, mut queue: VecDeque<(u32, u32)>) {
        let predecessors = Predecessors::new(machine);
        while let Some((a, b)) = queue.pop_front() {
            meter::spend(5 * machine.inputs().len());
            let distance = self.distance(a, b) + 1;

            for input in machine.inputs() {
                for &before_a in predecessors.of(machine, a, input) {
                    let sources_of_b = predecessors.of(machine, b, input);
                    meter::spend(3 * sources_of_b.len());

                    for &before_b in sources_of_b {
                        if !self.are_separable(before_a, before_b) {
                            self.record(before_a, before_b, input, distance);
                            queue.push_back((before_a, before_b));
                        }
                    }
                }
            }
        }
    }

    #[inline]
    fn position(&self, a: u32, b: u32) -> usize {
        a as usize * self.states + b as usize
    }

    fn record(&mut self, a: u32, b: u32, first_input: u32, distance: u32) {
        for position in [self.position(a, b), self.position(b, a)] {
            self.first_inputs[position] = first_input;
            self.distances[position] = distance;
        }
    }

    /// The length of a shortest word that separates two states, or 0 if none does.
    #[inline]
    pub(super) fn distance(&self, a: u32, b: u32) -> u32 {
        self.distances[self.position(a, b)]
    }

    pub(super) fn are_separable(&self, a: u32, b: u32) -> bool {
        self.first_inputs[self.position(a, b)] != UNDEFINED
    }

    /// A shortest word that separates two states, which must be separable.
    pub(super) fn separator(&self, machine: &Mealy, mut a: u32, mut b: u32) -> Word {
        let mut word = Word::new();
        loop {
            let input = self.first_inputs[self.position(a, b)];
            word.push(input);
            if machine.output(a, input) != machine.output(b, input) {
                return word;
            }

            a = machine.target(a, input).expect("both states allow their separator");
            b = machine.target(b, input).expect("both states allow their separator");
        }
    }

    /// Two states that no word separates, if there are any. The lower one comes first.
    pub(super) fn inseparable_pair(&self) -> Option<(u32, u32)> {
        for b in 0..self.states as u32 {
            if let Some(a) = (0..b).find(|&a| !self.are_separable(a, b)) {
                return Some((a, b));
            }
        }
        None
    }

    /// Sets of pairwise separable states, such that every state is in at least one.
    ///
    /// Larger cliques make for shorter tests. They are grown greedily, and the states that can be
    /// separated from the most others are tried first.
    pub(super) fn cliques(&self) -> Vec<Vec<u32>> {
        let states = 0..self.states as u32;
        let inseparable_count =
            |&a: &u32| states.clone().filter(|&b| !self.are_separable(a, b)).count();
        let mut candidates: Vec<u32> = states.clone().collect();
        candidates.sort_by_cached_key(inseparable_count);

        let mut cliques = Vec::new();
        let mut is_covered = vec![false; self.states];
        for &seed in &candidates {
            if is_covered[seed as usize] {
                continue;
            }

            // No state is separable from itself, so none joins twice.
            let mut clique = vec![seed];
            for &state in &candidates {
                if clique.iter().all(|&member| self.are_separable(state, member)) {
                    clique.push(state);
                }
            }

            for &state in &clique {
                is_covered[state as usize] = true;
            }
            cliques.push(clique);
        }
        cliques
    }
}
