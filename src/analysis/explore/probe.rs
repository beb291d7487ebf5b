//! A probe is a script that is tried on a configuration, and an observation is what comes back.

use super::Script;
use crate::base::Time;
use crate::semantics::model::Message;
use crate::semantics::sim::{Config, Recording, Simulator};

/// A script that stops early where the model would emit or time out for too long.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Probe {
    pub(super) script: Script,
    /// It has seen enough after this many steps with outputs.
    pub(super) max_responses: usize,
    /// It is cut short after more steps than this. A step is an input or an instant with timeouts.
    pub(super) max_steps: usize,
}

/// A point in the course of a script. Later points are greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    /// How many inputs have been sent.
    sent: usize,
    time: Time,
}

impl Position {
    /// Later than every point of every script.
    pub(super) const END: Self = Self { sent: usize::MAX, time: Time::NEVER };
}

/// The outputs of one step.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Response {
    position: Position,
    pub outputs: Vec<Message>,
}

/// What a configuration answers to a probe. Observations are ordered lexicographically.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Observation {
    /// The steps that have outputs. An empty response at `END` closes the list, so that no list is
    /// a proper prefix of another.
    pub responses: Vec<Response>,
    /// The last position that could be run, or `END` if the probe ran its course.
    pub cut: Position,
}

impl Observation {
    pub(super) fn is_complete(&self) -> bool {
        self.cut == Position::END
    }

    /// The first position at which the outputs of the two differ, or `END` if they never do.
    pub(super) fn first_difference(&self, other: &Self) -> Position {
        let mut pairs = self.responses.iter().zip(&other.responses);
        match pairs.find(|(ours, theirs)| ours != theirs) {
            Some((ours, theirs)) => ours.position.min(theirs.position),
            None => Position::END,
        }
    }

    /// Whether `other` goes at least as far, and agrees with this one as far as this one goes.
    pub(super) fn is_prefix_of(&self, other: &Self) -> bool {
        self.cut <= other.cut && (self.first_difference(other) > self.cut || self == other)
    }
}

impl Probe {
    /// As much of the probe as can be run from `config`.
    pub(crate) fn fitted(&self, simulator: &mut Simulator<'_>, config: &Config) -> Script {
        let (observation, _) = self.observe(simulator, config);

        let last_needed = observation.responses.get(self.max_responses.saturating_sub(1));
        let enough = last_needed.map_or(Position::END, |response| response.position);
        self.script_up_to(observation.cut.min(enough))
    }

    pub(super) fn script_up_to(&self, position: Position) -> Script {
        self.script.up_to((position.sent, position.time))
    }

    /// Runs the probe from `config`. Returns what it saw, and the number of steps that it took.
    pub(super) fn observe(
        &self,
        simulator: &mut Simulator<'_>,
        config: &Config,
    ) -> (Observation, usize) {
        simulator.restore(config);

        let mut responses = Vec::new();
        let mut steps = 0;
        let cut = self.run(simulator, &mut responses, &mut steps);

        responses.push(Response { position: Position::END, outputs: Vec::new() });
        (Observation { responses, cut }, steps)
    }

    /// Runs the script one step at a time, and returns the position at which it was cut.
    fn run(
        &self,
        simulator: &mut Simulator<'_>,
        responses: &mut Vec<Response>,
        steps: &mut usize,
    ) -> Position {
        let mut recording = Recording::default();

        for (sent, (delay, mut unsent)) in self.script.steps().enumerate() {
            let until = simulator.now() + delay;
            loop {
                recording.clear();

                // A test must stop short of a halt, so the cut is just before the step that halts.
                let Ok(has_timed_out) = simulator.step(until, &mut recording) else {
                    return Position { sent, time: simulator.now() - Time::NANOSECOND };
                };
                let position = if has_timed_out {
                    Position { sent, time: simulator.now() }
                } else {
                    let Some(input) = unsent.take() else { break };
                    if simulator.send(input, &mut recording).is_err() {
                        return Position { sent, time: until };
                    }
                    Position { sent: sent + 1, time: until }
                };

                if !recording.outputs.is_empty() {
                    responses.push(Response { position, outputs: recording.messages() });
                }

                *steps += 1;
                if *steps > self.max_steps {
                    return position;
                }
                if responses.len() >= self.max_responses {
                    return Position::END;
                }
            }
        }
        Position::END
    }
}
