//! Telling a wrong answer from a lost race.

use crate::analysis::case::{Happening, Outcome};
use crate::base::{Time, Verdict};
use crate::runtime::monitor::machine::Tracker;
use crate::semantics::sim::Network;

/// A failure becomes unresolved if the model could have done just that, with its inputs and
/// outputs off by no more than `tolerance`.
pub(crate) fn excused(outcome: Outcome, network: &Network, tolerance: Time) -> Outcome {
    let interface = network.interface();
    let fits = || {
        let mut tracker = Tracker::new(network, Time::ZERO, tolerance).ok()?;
        for entry in &outcome.timeline {
            match &entry.what {
                Happening::Sent(input) => {
                    tracker.input(entry.time, &input.message(&interface.inputs).ok()?)
                }
                Happening::Came(output) | Happening::Wrong { seen: Some(output), .. } => {
                    tracker.output(entry.time, &output.message(&interface.outputs).ok()?)
                }
                Happening::Wrong { seen: None, .. } => {
                    tracker.tick(entry.time + tolerance + Time::NANOSECOND)
                }
            }
            .ok()?;
        }
        Some(())
    };
    if outcome.verdict != Verdict::Fail || fits().is_none() {
        return outcome;
    }
    let message =
        format!("{}; the spec allows that if times are off by {tolerance}", outcome.message);
    Outcome { verdict: Verdict::Unresolved, is_trouble: true, message, ..outcome }
}
