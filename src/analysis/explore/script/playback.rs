//! The one loop that plays a script's waits and inputs on a model.
//!
//! It stops after each move of the simulator, so that a caller can look at the model, take the
//! outputs or give up between any two. [`Script::run`] is the caller that does none of these.

use super::Script;
use crate::base::Time;
use crate::semantics::model::Message;
use crate::semantics::sim::{Halt, Simulator, Tracer};

/// A position in a script that is being played.
pub(crate) struct Playback<'s> {
    script: &'s Script,
    /// How many inputs have been sent.
    sent: usize,
    upcoming: Option<Move<'s>>,
}

/// What a playback does next. Waits and inputs alternate, and a wait may have no length.
#[derive(Clone, Copy)]
pub(crate) enum Move<'s> {
    /// This remains the next move until every timeout up to and including `until` has fired.
    Wait {
        until: Time,
    },
    Send(&'s Message),
}

/// What one step of a playback did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Played {
    /// It ran one instant at which timeouts were due.
    Timeouts,
    /// No timeout was left in the wait, so it moved the clock to the wait's end.
    RestOfWait,
    Input,
    /// The script had ended.
    Nothing,
}

impl<'s> Playback<'s> {
    /// The start of `script`, whose first delay counts from the simulator's present time.
    pub(crate) fn new(script: &'s Script, simulator: &Simulator<'_>) -> Self {
        let until = simulator.now() + script.wait_after(0);
        Self { script, sent: 0, upcoming: Some(Move::Wait { until }) }
    }

    /// The next move, or `None` at the end of the script.
    pub(crate) fn upcoming(&self) -> Option<Move<'s>> {
        self.upcoming
    }

    /// Sends the next input, or waits until the next instant at which something happens.
    #[inline]
    pub(crate) fn step(
        &mut self,
        simulator: &mut Simulator<'_>,
        tracer: &mut impl Tracer,
    ) -> Result<Played, Halt> {
        match self.upcoming {
            Some(Move::Wait { until }) => {
                let has_run_timeouts = simulator.step(until, tracer)?;
                // The wait stays the upcoming move until no timeout is left in it. So a timeout at
                // its very end goes before the next input.
                if has_run_timeouts {
                    return Ok(Played::Timeouts);
                }

                let next_input = self.script.inputs.get(self.sent);
                self.upcoming = next_input.map(|(_, input)| Move::Send(input));
                Ok(Played::RestOfWait)
            }
            Some(Move::Send(input)) => {
                simulator.send(input, tracer)?;
                self.sent += 1;

                let until = simulator.now() + self.script.wait_after(self.sent);
                self.upcoming = Some(Move::Wait { until });
                Ok(Played::Input)
            }
            None => Ok(Played::Nothing),
        }
    }
}
