//! Mutation: copies of a model with a single fault, and which tests find them.
//!
//! `faults` and `edits` list the mutants, `change` builds one, and `judge` runs tests on it. A
//! mutant that no test finds is compared with the model by a search, which proves the two alike,
//! gives a test that separates them, or runs out of budget.

mod change;
mod edits;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod faults;
mod judge;
#[cfg(feature = "cli")]
mod located;
#[cfg(feature = "cli")]
mod score;
#[cfg(feature = "cli")]
mod survivor;

pub(super) use self::change::with_guard;
pub(crate) use self::faults::Mutant;
use self::judge::Judge;
#[cfg(feature = "cli")]
pub(crate) use self::located::mutants_at;
#[cfg(feature = "cli")]
pub(crate) use self::score::{Fate, Scores, score};
#[cfg(feature = "cli")]
pub(super) use self::survivor::{Survivor, find_survivor};
use super::Request;
use super::draft::Scripts;
use crate::analysis::explore::{Comparer, Comparison, Contract, Side};
use crate::base::meter::{self, Allowance};
use crate::base::text::{counted, grouped};
use crate::base::{Budget, Time, limits, progress};
use crate::semantics::sim::Network;

/// A mutant that has not settled after this many rounds of one instant has hung.
const MAX_ROUNDS: usize = 10_000;

/// One comparison may take one of this many parts of the steps that are left for all of them.
const COMPARISON_PARTS: usize = 20;

/// The percentage of the job's remaining work that adding tests for mutants may take.
const KILLING_SHARE: u64 = 60;

/// The steps for all comparisons of one model with its mutants.
fn comparison_budget() -> Budget {
    Budget::new(limits::MUTANT_STEPS_IN_ALL as u64)
}

/// Compares a mutant with the model, on the inputs that both allow, and charges `budget` for it.
fn compare(
    network: &Network,
    mutated: &Network,
    resolution: Time,
    budget: &mut Budget,
) -> Comparison {
    let mut comparer = Comparer::new([network, mutated], resolution, MAX_ROUNDS);
    let steps = limits::MUTANT_STEPS.min(budget.left() as usize / COMPARISON_PARTS);
    let comparison = comparer.starting_afresh(Contract::Shared, steps);
    budget.charge(comparer.work());
    comparison
}

/// Adds a shortest test for each mutant that passes the other tests. Gives a sentence on the
/// result, to be appended to the guarantee.
pub(super) fn kill_survivors(request: &Request<'_>, scripts: &mut Scripts) -> String {
    let network = request.network;
    let resolution = request.options.resolution;
    let faults::Seeded { mutants, is_all } = faults::seed(network, resolution);
    let stage = progress::stage("trying mutants");
    let mut budget = comparison_budget();
    let mut killed = 0;
    let mut equivalent = 0;

    // This may be cut short anywhere. A mutant is counted only once its test is among the scripts,
    // so those that it does not get to are undecided.
    _ = meter::within(Allowance::of_the_rest(KILLING_SHARE), || {
        let mut judge = Judge::new(network, scripts.iter().map(|(_, script)| script.clone()));
        for (position, mutant) in mutants.iter().enumerate() {
            stage.reached(position, mutants.len());
            let mutated = mutant.applied(network);
            if judge.kills(mutant, &mutated) {
                killed += 1;
                continue;
            }

            match compare(network, &mutated, resolution, &mut budget) {
                Comparison::Alike => equivalent += 1,
                // A run in which the spec itself has an error cannot be a test.
                Comparison::Different(script, difference)
                    if !difference.is_fault_of(Side::First) =>
                {
                    let state = &mutant.machine.states[mutant.state].name;
                    let subject = format!("{state} against a mutant ({})", mutant.description);
                    judge.add(script.clone());
                    scripts.push((subject, script));
                    killed += 1;
                }
                Comparison::Different(..) | Comparison::Undecided { .. } => {}
            }
        }
    });

    let undecided = mutants.len() - killed - equivalent;
    let among = if is_all { "" } else { " of a sample" };
    let rest = match undecided {
        0 => "the others behave as the spec does".to_owned(),
        _ => format!("for {} more, no test was found and none was ruled out", grouped(undecided)),
    };
    format!(" The suite also finds {}{among}; {rest}.", counted(killed, "single-fault mutant"))
}
