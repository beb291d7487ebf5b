//! Follows one run of a machine or a system, and says when the trace cannot be the model's.
//!
//! With no tolerance, the model is simply run along with the trace. With one, an input near the end
//! of a window or a timeout may have fallen on either side of it, and timers may count from when an
//! output was due or from when it came. Each such [`Interpretation`] is followed until the trace
//! rules it out, and the run deviates when none is left.
//!
//! All times here are by the trace's clock.

use rustc_hash::FxHashSet;

use super::interpretation::{Deviation, Due, Interpretation};
use crate::base::Time;
use crate::semantics::model::{LineId, Message};
use crate::semantics::sim::{AtomId, Network, Simulator};

/// The most interpretations that are followed. Dropping one can only make a run fail, never pass.
const MAX_INTERPRETATIONS: usize = 64;

pub(crate) struct Tracker<'n> {
    tolerance: Time,
    /// Never empty. The first takes the times as they are written, until the trace rules that out.
    interpretations: Vec<Interpretation<'n>>,
}

impl<'n> Tracker<'n> {
    /// `start` is the time at which the model starts.
    pub(crate) fn new(
        network: &'n Network,
        start: Time,
        tolerance: Time,
    ) -> Result<Self, Deviation> {
        let exact = Interpretation::new(network, start)?;
        let interpretations = if tolerance > Time::ZERO {
            let drifting = exact.drifting();
            vec![exact, drifting]
        } else {
            vec![exact]
        };
        Ok(Self { tolerance, interpretations })
    }

    /// Moves each interpretation on by `step`, which also gets its index, and keeps those that
    /// succeed. If none does, all are kept, and the first one's deviation explains why.
    fn step_all(
        &mut self,
        mut step: impl FnMut(usize, &mut Interpretation<'n>) -> Result<(), Deviation>,
    ) -> Result<(), Deviation> {
        // The usual case needs no list of outcomes.
        if let [only] = &mut self.interpretations[..] {
            return step(0, only);
        }

        let mut outcomes = Vec::with_capacity(self.interpretations.len());
        for (index, interpretation) in self.interpretations.iter_mut().enumerate() {
            outcomes.push(step(index, interpretation));
        }
        if outcomes.iter().all(Result::is_err) {
            return outcomes.swap_remove(0);
        }

        // `retain` visits each element once, in order.
        let mut outcomes = outcomes.into_iter();
        self.interpretations.retain(|_| matches!(outcomes.next(), Some(Ok(()))));
        Ok(())
    }

    /// The clock has reached `time`, so an output that is overdue by more than the tolerance is
    /// missing.
    pub(crate) fn tick(&mut self, time: Time) -> Result<(), Deviation> {
        let earliest = time - self.tolerance;
        self.step_all(|_, interpretation| interpretation.catch_up(earliest))
    }

    /// The trace shows an input.
    pub(crate) fn input(&mut self, time: Time, input: &Message) -> Result<(), Deviation> {
        self.tick(time)?;

        let model_times = self.branch_at(time);
        self.step_all(|index, interpretation| {
            interpretation.take_input(model_times[index], input)
        })?;

        // Up to two are what the tracker starts with, and are not worth comparing.
        if self.interpretations.len() > 2 {
            let mut seen = FxHashSet::default();
            self.interpretations.retain(|interpretation| seen.insert(interpretation.identity()));
            self.interpretations.truncate(MAX_INTERPRETATIONS);
        }
        Ok(())
    }

    /// Adds a copy of each interpretation for each other time at which an input at `time` may have
    /// come. Returns, for all of them, the time on the model's clock at which to take the input.
    fn branch_at(&mut self, time: Time) -> Vec<Time> {
        let as_written = self.interpretations.iter().map(|known| known.model_time(time));
        let mut model_times: Vec<Time> = as_written.collect();
        if self.tolerance <= Time::ZERO {
            return model_times;
        }

        for index in 0..model_times.len() {
            let others =
                self.interpretations[index].other_times(model_times[index], self.tolerance);
            for other in others {
                self.interpretations.push(self.interpretations[index].clone());
                model_times.push(other);
            }
        }
        model_times
    }

    /// The trace shows an output.
    pub(crate) fn output(&mut self, time: Time, output: &Message) -> Result<(), Deviation> {
        self.tick(time)?;

        let tolerance = self.tolerance;
        self.step_all(|_, interpretation| interpretation.match_output(time, tolerance, output))
    }

    /// An output that is due by `time` and has not come, unless some interpretation owes none.
    pub(crate) fn owed(&self, time: Time) -> Option<Message> {
        let (first, others) = self.interpretations.split_first()?;
        let owed = first.owed(time)?;
        others.iter().all(|other| other.owed(time).is_some()).then_some(owed)
    }

    /// Adds the lines that have fired since the last call, as the first interpretation has them.
    pub(crate) fn hand_over_lines(&mut self, taken: &mut impl Extend<(AtomId, LineId)>) {
        taken.extend(self.interpretations[0].fired.iter().copied());
        for interpretation in &mut self.interpretations {
            interpretation.fired.clear();
        }
    }

    /// The model as the first interpretation has it.
    pub(crate) fn simulator(&self) -> &Simulator<'n> {
        &self.interpretations[0].simulator
    }

    /// What the first interpretation would give next if no input came, and when.
    pub(super) fn upcoming(&self) -> Option<Due> {
        self.interpretations[0].upcoming()
    }
}
