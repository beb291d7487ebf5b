//! Telling a wrong answer from a lost race.
//!
//! When an input is sent close to a deadline, a small delay can put it on the other side. The
//! program then rightly answers something other than what the test expects.

use crate::analysis::case::{Entry, Happening, Outcome};
use crate::base::{Time, Verdict};
use crate::runtime::monitor::machine::Tracker;
use crate::semantics::sim::Network;

/// Whether the test failed although the model could have done just what the program did, with its
/// inputs and outputs off by no more than `tolerance`.
pub(super) fn is_lost_race(outcome: &Outcome, network: &Network, tolerance: Time) -> bool {
    outcome.verdict == Verdict::Fail && follow(&outcome.timeline, network, tolerance).is_some()
}

/// Turns a failure into a test that could not be carried out. It never becomes a pass.
pub(super) fn as_lost_race(outcome: Outcome, tolerance: Time) -> Outcome {
    let message =
        format!("{}; the spec allows that if times are off by {tolerance}", outcome.message);
    Outcome { verdict: Verdict::Unresolved, is_error: true, message, ..outcome }
}

/// Checks a timeline against the model as a monitor would. Returns `None` if it does not fit.
fn follow(timeline: &[Entry], network: &Network, tolerance: Time) -> Option<()> {
    let interface = network.interface();
    let mut tracker = Tracker::new(network, Time::ZERO, tolerance).ok()?;

    for Entry { time, what } in timeline {
        match what {
            Happening::Sent(input) => {
                let input = input.message(&interface.inputs).ok()?;
                tracker.input(*time, &input).ok()?;
            }
            Happening::Received(output) | Happening::Wrong { seen: Some(output), .. } => {
                let output = output.message(&interface.outputs).ok()?;
                tracker.output(*time, &output).ok()?;
            }
            // The judge waited out the tolerance, so the model must be able to stay silent past it.
            Happening::Wrong { seen: None, .. } => {
                tracker.tick(*time + tolerance + Time::NANOSECOND).ok()?;
            }
        }
    }
    Some(())
}
