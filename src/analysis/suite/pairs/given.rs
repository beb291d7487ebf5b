//! Finding the steps that lead to the `given` state of a pair.
//!
//! In a scenario, a pair starts where the pairs before it have left the machine. So the machine is
//! run along the plan as that grows, and the way to each `given` state is searched from there.

use super::interface::translate;
use super::observed::{first_state, observe};
use crate::analysis::case::{WaitFor, wait_on_model};
use crate::analysis::explore::{Sampler, Script, Search};
use crate::base::{Budget, Time, limits};
use crate::semantics::model::{Interface, Leg, Model, StateId, TestStep};
use crate::semantics::sim::{AtomId, Halt, Network, Recording, Simulator};

/// A machine that is run along a plan. Its errors say in words why there is no way.
pub(super) struct Navigator<'n> {
    simulator: Simulator<'n>,
    /// It holds the outputs that no step has taken.
    recording: Recording,
    /// How many legs of the plan it has run, or `None` before the reset.
    legs_run: Option<usize>,
}

impl<'n> Navigator<'n> {
    pub(super) fn new(network: &'n Network) -> Self {
        Self { simulator: Simulator::new(network), recording: Recording::default(), legs_run: None }
    }

    pub(super) fn model(&self) -> &Model {
        &self.simulator.network().model
    }

    /// The steps that lead to `state` from the end of `legs`, which is the whole plan so far. The
    /// legs use the events of `interface`, and the steps use the machine's own.
    pub(super) fn way_to(
        &mut self,
        state: StateId,
        legs: &[Leg],
        interface: &Interface,
    ) -> Result<Vec<TestStep>, String> {
        self.catch_up(legs, interface)?;
        if first_state(&self.simulator) == state {
            return Ok(Vec::new());
        }

        // The way is played on a copy. It becomes part of the next leg, and is run with that.
        let mut simulator = self.simulator.clone();
        let mut recording = self.recording.clone();
        let script = self.search(state)?;
        let way = observe(&mut simulator, &mut recording, &script);

        let way = way.map_err(|halt| self.describe(halt))?;
        Ok(way.into_iter().map(|observed| observed.step).collect())
    }

    /// Runs the legs that were added since the last call.
    fn catch_up(&mut self, legs: &[Leg], interface: &Interface) -> Result<(), String> {
        if self.legs_run.is_none() {
            self.simulator.reset(&mut self.recording).map_err(|halt| self.describe(halt))?;
        }
        let new_legs = &legs[self.legs_run.unwrap_or(0)..];
        self.legs_run = Some(legs.len());

        for leg in new_legs {
            let got_through = self.run_leg(leg, interface).map_err(|halt| self.describe(halt))?;
            if !got_through {
                return Err(format!(
                    "`{}` cannot get through the earlier pair `{}`",
                    self.model().name(),
                    leg.pair.name
                ));
            }
        }
        Ok(())
    }

    /// Says whether the machine has all events of the leg, and each step comes to an end.
    fn run_leg(&mut self, leg: &Leg, interface: &Interface) -> Result<bool, Halt> {
        let own_interface = self.simulator.network().interface();
        for (step, _) in &leg.steps {
            let Some(step) = translate(step.clone(), interface, own_interface) else {
                return Ok(false);
            };
            let has_ended = self.run_step(&step)?;
            if !has_ended {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Says whether the step comes to an end. Its outputs are not judged: whether the machine passes
    /// a test is for a `verify` line to say, and a test must have its steps even if it does not.
    fn run_step(&mut self, step: &TestStep) -> Result<bool, Halt> {
        let Self { simulator, recording, .. } = self;
        let is_expectation = matches!(step, TestStep::Expect { .. });

        // An output without a deadline that never comes takes the clock to the end of time.
        let end_of_time = Time::NEVER - Time::NANOSECOND;
        let deadline = (simulator.now() + step.max_duration()).min(end_of_time);
        let wait_for = if is_expectation { WaitFor::FirstOutput } else { WaitFor::Deadline };
        let mut instants = Budget::new(limits::TIMEOUTS_IN_A_STEP as u64);
        wait_on_model(simulator, recording, deadline, wait_for, &mut instants, |recording| {
            recording.fired.clear();
        })?;

        // An expectation takes one output, and leaves the others of that instant to later steps.
        if !is_expectation {
            recording.outputs.clear();
        } else if !recording.outputs.is_empty() {
            recording.outputs.remove(0);
        }

        if let TestStep::Send { input, .. } = step {
            simulator.send(input, recording)?;
        }
        Ok(!instants.is_spent() && simulator.now() < end_of_time)
    }

    /// A script after which the machine rests in `state`, from where it is now.
    fn search(&self, state: StateId) -> Result<Script, String> {
        let name = &self.simulator.network().atoms[0].machine.states[state].name;
        let target = (AtomId::new(0), state);

        // If the first search runs out of steps, one that tries fewer values may get further.
        for sampler in [Sampler::for_proofs(), Sampler::coarse()] {
            let Some(mut search) = Search::new(vec![self.simulator.clone()], sampler) else {
                break;
            };
            search.start(vec![self.simulator.config()]);

            let mut found = None;
            let is_finished = search.run_until(limits::GOAL_STEPS / 2, |edge, runs| {
                // The machine rests in the last state that it enters, and passes through the others.
                let run = &runs[0];
                if found.is_none() && run.halt.is_none() && run.entered.last() == Some(&target) {
                    found = Some(edge.clone());
                }
                found.is_some()
            });

            if let Some(script) = found.and_then(|edge| search.script(&edge, Time::NANOSECOND)) {
                return Ok(script);
            }
            if is_finished && search.is_exact {
                return Err(format!("no run comes to rest in `{name}`"));
            }
        }
        Err(format!("a search for `{name}` ran out of steps"))
    }

    fn describe(&self, halt: Halt) -> String {
        format!("on the way, {}", halt.into_diagnostic(self.simulator.network()).message)
    }
}
