//! A machine's transitions, indexed by their targets.

use super::Mealy;

/// For each target and input, the states that the input leads from to that target.
pub(super) struct Predecessors {
    /// Where each list begins in `states`, by target and input. It ends where the next begins.
    starts: Vec<u32>,
    states: Vec<u32>,
}

impl Predecessors {
    /// Builds the index with a counting sort.
    pub(super) fn new(machine: &Mealy) -> Self {
        let mut starts = vec![0; machine.table.len() + 1];
        for state in machine.states() {
            for (input, target) in machine.successors(state) {
                starts[machine.transition(target, input)] += 1;
            }
        }

        // The running sums are the ends of the lists.
        for list in 1..starts.len() {
            starts[list] += starts[list - 1];
        }

        // Filling each list from the back turns its end into its start.
        let mut states = vec![0; starts[starts.len() - 1] as usize];
        for state in machine.states() {
            for (input, target) in machine.successors(state) {
                let list = machine.transition(target, input);
                starts[list] -= 1;
                states[starts[list] as usize] = state;
            }
        }

        Self { starts, states }
    }

    /// The states in which `input` leads to `target`.
    pub(super) fn of(&self, machine: &Mealy, target: u32, input: u32) -> &[u32] {
        let list = machine.transition(target, input);
        &self.states[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
