//! The mutants at one place in a spec, which may explain why a program failed its tests.

use super::faults::{Mutant, Seeder, triggers};
use crate::base::{Span, Time};
use crate::semantics::sim::Network;

/// The mutants of the line at `span`, or of what the state that is named there ignores.
pub(crate) fn mutants_at(network: &Network, span: Span, resolution: Time) -> Vec<Mutant<'_>> {
    let mut mutants = Vec::new();
    for machine in network.machines() {
        let mut seeder = Seeder::new(network, machine, resolution, &mut mutants);
        for line in machine.lines().filter(|line| line.span == span) {
            seeder.seed_line(line);
        }

        for state in machine.state_ids().filter(|&state| machine.states[state].name.span == span) {
            for input in triggers(machine) {
                seeder.seed_sneak_paths(state, input);
            }
        }
    }
    mutants
}
