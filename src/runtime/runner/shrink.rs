//! Making a failed test short, by delta debugging.
//!
//! Chunks of inputs are left out, starting with halves. Whenever the program fails a shorter test,
//! that test takes over. When no chunk can go, the chunks are halved, down to single inputs.

use super::TestRun;
use crate::analysis::case::{Case, Outcome};
use crate::analysis::explore::Script;
use crate::base::{Budget, Time, Verdict};
use crate::semantics::model::Message;
use crate::semantics::sim::Network;

/// Drops inputs and waits for as long as the program still fails, trying at most `max_tries` tests.
/// The model says what each shorter test expects. Returns `None` if nothing could be dropped.
pub(super) fn shrink(
    failure: &TestRun,
    network: &Network,
    max_tries: usize,
    run: impl FnMut(&Case) -> Outcome,
) -> Option<TestRun> {
    let tries = Budget::new(max_tries as u64);
    let mut shrinker = Shrinker { name: &failure.case.name, network, tries, run };

    let mut script = script_up_to_failure(failure, network)?;
    // The length is at least 1 even for a script without inputs, since it is used as a step.
    let mut chunk_length = script.inputs.len().div_ceil(2).max(1);
    let mut shortest = None;
    while !shrinker.tries.is_spent() {
        match shrinker.first_failing(candidates(&script, chunk_length)) {
            Some((shorter, test)) => {
                script = shorter;
                shortest = Some(test);
            }
            None if chunk_length == 1 => break,
            None => chunk_length = chunk_length.div_ceil(2),
        }
    }
    shortest
}

struct Shrinker<'s, Run> {
    /// The name of the failed test, which its shorter versions keep.
    name: &'s str,
    network: &'s Network,
    tries: Budget,
    /// Runs a test on the program.
    run: Run,
}

impl<Run: FnMut(&Case) -> Outcome> Shrinker<'_, Run> {
    /// The first of the scripts that the program fails, cut off at the failure, and its test.
    fn first_failing(&mut self, candidates: Vec<Script>) -> Option<(Script, TestRun)> {
        for candidate in candidates {
            self.tries.spend(1).ok()?;

            // Without some of its inputs, a script may make the model itself halt.
            let Ok(case) = Case::of_script(self.name.to_owned(), &candidate, self.network) else {
                continue;
            };

            let outcome = (self.run)(&case);
            let test = TestRun { case, outcome };
            if test.outcome.verdict == Verdict::Fail
                && let Some(script) = script_up_to_failure(&test, self.network)
            {
                return Some((script, test));
            }
        }
        None
    }
}

/// The steps after the one that failed were never run, so they can go without a try.
fn script_up_to_failure(test: &TestRun, network: &Network) -> Option<Script> {
    test.case.script(test.outcome.reached, network.interface())
}

/// The shorter scripts to try, in order, for chunks of `chunk_length` inputs.
fn candidates(script: &Script, chunk_length: usize) -> Vec<Script> {
    let mut candidates = Vec::new();
    for start in (0..script.inputs.len()).step_by(chunk_length) {
        let end = (start + chunk_length).min(script.inputs.len());
        let before = &script.inputs[..start];
        let chunk = &script.inputs[start..end];
        let after = Script { inputs: script.inputs[end..].to_vec(), final_wait: script.final_wait };
        let joined =
            |inputs: Vec<(Time, Message)>, final_wait| Script { inputs, final_wait }.then(&after);

        candidates.push(joined(before.to_vec(), Time::ZERO));

        let chunk_duration = chunk.iter().fold(Time::ZERO, |sum, (delay, _)| sum + *delay);
        if chunk_duration > Time::ZERO {
            // The failure may need the time that the chunk took, and not its inputs.
            candidates.push(joined(before.to_vec(), chunk_duration));

            // Or it may need the input, and not the wait before it.
            if chunk_length == 1 {
                let (_, input) = &chunk[0];
                let mut inputs = before.to_vec();
                inputs.push((Time::ZERO, input.clone()));
                candidates.push(joined(inputs, Time::ZERO));
            }
        }
    }
    candidates
}
