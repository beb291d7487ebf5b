//! Looking for a mutant that a given suite does not find.

use super::{Mutant, compare, comparison_budget, faults};
use crate::analysis::case::{Case, Reference};
use crate::analysis::explore::{Comparison, Script, Side};
use crate::base::{Budget, Time, Verdict, progress};
use crate::semantics::sim::Network;

/// How many of an audit's steps it costs to run one step of a test on a mutant.
const AUDIT_STEPS_PER_TEST_STEP: u64 = 20;

/// The result of the search.
pub(in crate::analysis::suite) enum Survivor<'m> {
    /// The mutant passes every test, and `script` shows that it differs from the spec.
    Found { mutant: Box<Mutant<'m>>, script: Script },
    /// So many mutants failed a test, or were proved to behave as the spec does.
    NotFound { ruled_out: usize },
}

/// Tries the mutants in order, until one survives or running the tests has used up `steps`.
pub(in crate::analysis::suite) fn find_survivor<'m>(
    network: &'m Network,
    cases: &[Case],
    steps: u64,
) -> Survivor<'m> {
    let mut comparison_steps = comparison_budget();
    let mut test_steps = Budget::new(steps / AUDIT_STEPS_PER_TEST_STEP);
    let mut ruled_out = 0;
    let stage = progress::stage("trying mutants");
    let mutants = faults::seed(network, Time::NANOSECOND).mutants;
    let total = mutants.len();

    for (position, mutant) in mutants.into_iter().enumerate() {
        stage.reached(position, total);
        let mutated = mutant.applied(network);
        let mut implementation = Reference::of(&mutated);
        let run = run_until_failure(&mut implementation, cases);

        if run.has_passed {
            match compare(network, &mutated, Time::NANOSECOND, &mut comparison_steps) {
                Comparison::Alike => ruled_out += 1,
                // An error of the spec itself does not show the mutant to be wrong.
                Comparison::Different(script, difference)
                    if !difference.is_fault_of(Side::First) =>
                {
                    return Survivor::Found { mutant: Box::new(mutant), script };
                }
                Comparison::Different(..) | Comparison::Undecided { .. } => {}
            }
        } else {
            ruled_out += 1;
        }

        let payment = test_steps.spend(run.steps);
        if payment.is_err() {
            break;
        }
    }
    Survivor::NotFound { ruled_out }
}

/// How a mutant did on a suite.
struct SuiteRun {
    has_passed: bool,
    /// The resets and the steps of the tests that were started.
    steps: usize,
}

fn run_until_failure(implementation: &mut Reference<'_>, cases: &[Case]) -> SuiteRun {
    let mut steps = 0;
    for case in cases {
        steps += 1 + case.steps.len();
        let outcome = implementation.judge(case);
        if outcome.verdict != Verdict::Pass {
            return SuiteRun { has_passed: false, steps };
        }
    }
    SuiteRun { has_passed: true, steps }
}
