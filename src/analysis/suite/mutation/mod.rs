//! Mutation: single faults, and which tests find them.

mod change;
mod edits;
mod faults;
mod judge;
mod score;

pub(super) use self::change::with_guard;
pub(crate) use self::faults::{Mutant, mutants_at};
use self::judge::Judge;
pub(crate) use self::score::{Fate, Scores, score};
use super::Request;
use crate::analysis::explore::{Comparer, Comparison, Contract, Script, Side};
use crate::base::text::{counted, grouped};
use crate::base::{Budget, Time, limits, meter, progress};
use crate::semantics::sim::Network;

/// A mutant that has not settled after this many rounds of one instant has hung.
const PATIENCE: usize = 10_000;

/// Compares a mutant with the model, out of what is left of a budget for all.
fn compare(
    network: &Network,
    mutated: &Network,
    resolution: Time,
    budget: &mut Budget,
) -> Comparison {
    let mut comparer = Comparer::new([network, mutated], resolution, PATIENCE);
    let comparison = comparer
        .starting_afresh(Contract::Shared, limits::MUTANT_STEPS.min(budget.left() as usize / 20));
    budget.charge(comparer.work());
    comparison
}

/// A mutant that passes every test and behaves differently, with a way to see it. If there is none,
/// how many were tried.
#[cfg(feature = "cli")]
pub(super) fn survivor<'m>(
    network: &'m Network,
    cases: &[crate::analysis::case::Case],
    steps: u64,
) -> Result<(Mutant<'m>, Script), usize> {
    let (mut budget, mut left, mut tried) =
        (Budget::new(limits::MUTANT_STEPS_IN_ALL as u64), steps / 20, 0);
    let stage = progress::stage("trying mutants");
    let (mutants, _) = faults::mutants(network, Time::NANOSECOND);
    let total = mutants.len();

    for (position, mutant) in mutants.into_iter().enumerate() {
        stage.reached(position, total);
        let mutated = mutant.applied(network);
        let (mut subject, mut checks) = (crate::analysis::case::Reference::of(&mutated), 0);
        let passes = cases.iter().all(|case| {
            checks += 1 + case.steps.len() as u64;
            subject.judge(case).verdict == crate::base::Verdict::Pass
        });
        match passes.then(|| compare(network, &mutated, Time::NANOSECOND, &mut budget)) {
            Some(Comparison::Different(script, difference))
                if !difference.is_fault_of(Side::First) =>
            {
                return Ok((mutant, script));
            }
            None | Some(Comparison::Alike) => tried += 1,
            Some(_) => {}
        }
        left = left.checked_sub(checks).ok_or(tried)?;
    }
    Err(tried)
}

/// Adds a shortest test for each mutant that passes the others. Gives a sentence for the guarantee.
pub(super) fn kill_survivors(request: &Request<'_>, scripts: &mut Vec<(String, Script)>) -> String {
    let (network, resolution) = (request.network, request.options.resolution);
    let (mutants, is_all) = faults::mutants(network, resolution);
    let stage = progress::stage("trying mutants");
    let mut budget = Budget::new(limits::MUTANT_STEPS_IN_ALL as u64);
    let mut killed = 0;
    let mut alike = 0;

    // The mutants that this does not get to are undecided.
    _ = meter::within(meter::Allowance::of_the_rest(60), || {
        let mut judge = Judge::new(network, scripts.iter().map(|(_, it)| it.clone()));
        for (position, mutant) in mutants.iter().enumerate() {
            stage.reached(position, mutants.len());
            let mutated = mutant.applied(network);
            if judge.kills(mutant, &mutated) {
                killed += 1;
                continue;
            }

            match compare(network, &mutated, resolution, &mut budget) {
                Comparison::Alike => alike += 1,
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

    let undecided = mutants.len() - killed - alike;
    let among = if is_all { "" } else { " of a sample" };
    let rest = match undecided {
        0 => "the others behave as the spec does".to_owned(),
        _ => format!("for {} more, no test was found and none was ruled out", grouped(undecided)),
    };
    format!(" The suite also finds {}{among}; {rest}.", counted(killed, "single-fault mutant"))
}
