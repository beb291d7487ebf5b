//! Cutting a model's run on a script into actions, each with the model's answer.

use crate::analysis::explore::{Move, Playback, Played, Script};
use crate::base::Time;
use crate::semantics::model::Message;
use crate::semantics::sim::{Config, Halt, Recording, Simulator};

/// What a generated test does between two looks at the outputs.
///
/// An action and the outputs at its last instant are the compact form of test steps, which a suite
/// keeps in a table. [`CaseBuilder`](super::CaseBuilder) derives the steps themselves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Send(Message),
    /// No output may come before the time is up.
    Wait(Time),
}

/// Plays a script from a reset, and shows `visit` each action with the configuration before it and
/// a recording of what the model did in it.
///
/// Each input is an action. A wait is cut after every instant that has outputs, so that outputs
/// come only at the end of an action. Outputs at the reset belong to a wait of no length, which
/// has no configuration before it.
pub(crate) fn walk(
    simulator: &mut Simulator<'_>,
    script: &Script,
    mut visit: impl FnMut(Option<Config>, Action, &Recording),
) -> Result<(), Halt> {
    let mut recording = Recording::default();
    simulator.reset(&mut recording)?;
    if !recording.outputs.is_empty() {
        visit(None, Action::Wait(Time::ZERO), &recording);
    }

    let mut playback = Playback::new(script, simulator);
    while let Some(upcoming) = playback.upcoming() {
        match upcoming {
            Move::Wait { until } if simulator.now() < until => {
                let before = simulator.config();
                let began = simulator.now();
                recording.clear();
                wait_for_output(&mut playback, simulator, &mut recording)?;
                visit(Some(before), Action::Wait(simulator.now() - began), &recording);
            }
            // The present instant has been run in full, so the end of this wait is no action.
            Move::Wait { .. } => _ = playback.step(simulator, &mut recording)?,
            Move::Send(input) => {
                let before = simulator.config();
                recording.clear();
                playback.step(simulator, &mut recording)?;
                visit(Some(before), Action::Send(input.clone()), &recording);
            }
        }
    }
    Ok(())
}

/// Goes on with the present wait until it is over, or an instant has outputs.
fn wait_for_output(
    playback: &mut Playback<'_>,
    simulator: &mut Simulator<'_>,
    recording: &mut Recording,
) -> Result<(), Halt> {
    while recording.outputs.is_empty() {
        if playback.step(simulator, recording)? != Played::Timeouts {
            break;
        }

        // A wait may have very many silent timeouts, and only its last line is ever asked for.
        let earlier_lines = recording.fired.len().saturating_sub(1);
        recording.fired.drain(..earlier_lines);
    }
    Ok(())
}
