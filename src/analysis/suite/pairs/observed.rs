//! The test steps that a script comes to from some state of a model, as pairs need them.
//!
//! Unlike `Case::of_script`, this starts wherever the simulator is, keeps messages resolved, and
//! notes the state after each step.

use crate::analysis::explore::{Move, Playback, Script};
use crate::semantics::model::{MessagePattern, StateId, TestStep, Transcriber};
use crate::semantics::sim::{Halt, Recording, Simulator};

/// A step that expects exactly what the model did.
pub(super) struct Observed {
    pub step: TestStep,
    /// The [`first_state`] at the end of the instant or the input that the step belongs to.
    pub state: StateId,
}

/// The state of a machine, or of a system's first part. It is what `given` refers to.
pub(super) fn first_state(simulator: &Simulator<'_>) -> StateId {
    simulator.config().parts.first().map_or(StateId::new(0), |part| part.state)
}

/// Plays the script. `recording` starts with the outputs that no earlier step has taken.
pub(super) fn observe(
    simulator: &mut Simulator<'_>,
    recording: &mut Recording,
    script: &Script,
) -> Result<Vec<Observed>, Halt> {
    let mut steps = Vec::new();
    let mut transcriber = Transcriber::starting_at(simulator.now());

    let mut playback = Playback::new(script, simulator);
    while let Some(upcoming) = playback.upcoming() {
        match upcoming {
            // A wait follows every input and every timeout, so all outputs are taken here.
            Move::Wait { .. } => {
                for (time, output) in recording.outputs.drain(..) {
                    let step = transcriber.output(time, MessagePattern::exactly(&output));
                    steps.push(Observed { step, state: first_state(simulator) });
                }
                recording.clear();
                playback.step(simulator, recording)?;
            }
            Move::Send(input) => {
                playback.step(simulator, recording)?;
                let step = transcriber.input(simulator.now(), input.clone());
                steps.push(Observed { step, state: first_state(simulator) });
            }
        }
    }

    if let Some(step) = transcriber.end(simulator.now()) {
        steps.push(Observed { step, state: first_state(simulator) });
    }
    Ok(steps)
}
