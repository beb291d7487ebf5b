//! Making a failed test short.

use crate::analysis::case::{Case, Outcome};
use crate::analysis::explore::Script;
use crate::base::{Time, Verdict};
use crate::semantics::sim::Network;

/// Drops inputs and waits for as long as the program still fails, trying at most `tries` tests.
/// The model says what each shorter test expects. `None` if nothing could go.
pub(crate) fn shrink(
    case: &Case,
    outcome: &Outcome,
    network: &Network,
    mut tries: usize,
    mut run: impl FnMut(&Case) -> Outcome,
) -> Option<(Case, Outcome)> {
    let (mut script, mut best) = (case.script(outcome.reached, network.interface())?, None);
    let mut length = script.inputs.len().div_ceil(2).max(1);
    while tries > 0 {
        let mut failure = |shorter: Script| {
            tries = tries.checked_sub(1)?;
            let candidate = Case::of_script(case.name.clone(), &shorter, network).ok()?;
            let outcome =
                Some(run(&candidate)).filter(|outcome| outcome.verdict == Verdict::Fail)?;
            Some((candidate.script(outcome.reached, network.interface())?, candidate, outcome))
        };
        match shorter(&script, length).into_iter().find_map(&mut failure) {
            Some((shorter, case, outcome)) => (script, best) = (shorter, Some((case, outcome))),
            None if length == 1 => break,
            None => length = length.div_ceil(2),
        }
    }
    best
}

/// The script without each run of `length` inputs, with and without the time that they took; and
/// for runs of one, without each wait.
fn shorter(script: &Script, length: usize) -> Vec<Script> {
    let mut found = Vec::new();
    for start in (0..script.inputs.len()).step_by(length) {
        let (before, (gone, after)) = (
            &script.inputs[..start],
            script.inputs[start..].split_at(length.min(script.inputs.len() - start)),
        );
        let (rest, took) = (
            Script { inputs: after.to_vec(), linger: script.linger },
            gone.iter().fold(Time::ZERO, |sum, (delay, _)| sum + *delay),
        );
        found.push(Script { inputs: before.to_vec(), linger: Time::ZERO }.then(&rest));
        if took > Time::ZERO {
            found.push(Script { inputs: before.to_vec(), linger: took }.then(&rest));
            found.extend((length == 1).then(|| {
                Script {
                    inputs: [before, &[(Time::ZERO, gone[0].1.clone())]].concat(),
                    linger: Time::ZERO,
                }
                .then(&rest)
            }));
        }
    }
    found
}
