//! One way in which the times of a trace can be those of a run of the model.
//!
//! There are two clocks: the trace's, and the model's, which starts at zero. They differ by an
//! offset. Each function says by which of them its times are.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::base::{Budget, OverBudget, Time, limits};
use crate::semantics::model::{LineId, Message};
use crate::semantics::sim::{AtomId, Halt, Network, Recording, Simulator};

/// The most other times that are tried for one input.
const MAX_OTHER_TIMES: usize = 8;
/// The most timeouts that are run to see which output would come next.
const MAX_TIMEOUTS_AHEAD: u64 = 1_000;

/// An output of the model, and when it is due.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Due {
    pub time: Time,
    pub output: Message,
}

/// Why an interpretation cannot go on. Its times are by the trace's clock.
#[derive(Clone, Debug)]
pub(crate) enum Deviation {
    /// The time for this output has passed.
    Missing(Due),
    /// An output came in place of this one, or of none.
    Unexpected(Option<Due>),
    Halted(Halt),
    /// Between two records the model times out too often to follow.
    TooBusy,
}

#[derive(Clone)]
pub(super) struct Interpretation<'n> {
    pub simulator: Simulator<'n>,
    /// The trace's clock minus the model's.
    offset: Time,
    /// The outputs that the model has given and the trace has not shown yet, by the model's clock.
    pending: VecDeque<Due>,
    /// Whether its timers count from when an output came, and not from when it was due.
    drifts: bool,
    /// The lines that have fired since they were last handed over.
    pub fired: FxHashSet<(AtomId, LineId)>,
}

/// The timeouts that may be run on the way to one record.
fn timeout_budget() -> Budget {
    Budget::new(limits::TIMEOUTS_BETWEEN_RECORDS as u64)
}

impl<'n> Interpretation<'n> {
    /// Starts the model at the trace's time `start`, with clocks that keep in step.
    pub(super) fn new(network: &'n Network, start: Time) -> Result<Self, Deviation> {
        let mut exact = Self {
            simulator: Simulator::new(network),
            offset: start,
            pending: VecDeque::new(),
            drifts: false,
            fired: FxHashSet::default(),
        };
        exact.run(|simulator, recording| simulator.reset(recording))?;
        Ok(exact)
    }

    /// A copy whose clock is set anew by each output.
    pub(super) fn drifting(&self) -> Self {
        Self { drifts: true, ..self.clone() }
    }

    /// All that its future depends on. Of two interpretations that agree in this, one is enough.
    pub(super) fn identity(&self) -> impl Eq + Hash + use<> {
        let simulator = &self.simulator;
        (simulator.config(), simulator.now(), self.offset, self.pending.clone(), self.drifts)
    }

    /// Converts a time from the trace's clock to the model's.
    pub(super) fn model_time(&self, time: Time) -> Time {
        time - self.offset
    }

    fn by_trace_clock(&self, due: Due) -> Due {
        Due { time: due.time + self.offset, ..due }
    }

    /// Does something with the simulator, and keeps the outputs and the lines that come of it.
    fn run(
        &mut self,
        action: impl FnOnce(&mut Simulator<'_>, &mut Recording) -> Result<(), Halt>,
    ) -> Result<(), Deviation> {
        let mut recording = Recording::default();
        action(&mut self.simulator, &mut recording).map_err(Deviation::Halted)?;

        let outputs = recording.outputs.into_iter().map(|(time, output)| Due { time, output });
        self.pending.extend(outputs);
        self.fired.extend(recording.fired);
        Ok(())
    }

    /// Whether a timeout is due by `limit`, on the model's clock.
    fn has_timeout_by(&mut self, limit: Time) -> bool {
        self.simulator.next_timeout().is_some_and(|next| next <= limit)
    }

    /// Runs the next timeout, which is due by `limit`.
    fn run_timeout(&mut self, limit: Time, budget: &mut Budget) -> Result<(), Deviation> {
        budget.spend(1).map_err(|OverBudget| Deviation::TooBusy)?;
        self.run(|simulator, recording| simulator.step(limit, recording).map(drop))
    }

    /// Runs all the timeouts up to `limit`, on the model's clock.
    fn run_until(&mut self, limit: Time, budget: &mut Budget) -> Result<(), Deviation> {
        while self.has_timeout_by(limit) {
            self.run_timeout(limit, budget)?;
        }
        Ok(())
    }

    /// Like [`Self::run_until`], but stops as soon as an output is pending.
    fn run_until_output(&mut self, limit: Time, mut budget: Budget) -> Result<(), Deviation> {
        while self.pending.is_empty() && self.has_timeout_by(limit) {
            self.run_timeout(limit, &mut budget)?;
        }
        Ok(())
    }

    /// Runs to just before `earliest`, on the trace's clock. Every output until then must have been
    /// seen.
    pub(super) fn catch_up(&mut self, earliest: Time) -> Result<(), Deviation> {
        let limit = self.model_time(earliest) - Time::NANOSECOND;
        self.run_until_output(limit, timeout_budget())?;

        match self.pending.front() {
            Some(due) if due.time <= limit => {
                Err(Deviation::Missing(self.by_trace_clock(due.clone())))
            }
            _ => Ok(()),
        }
    }

    /// Gives the model an input at `time`, on the model's clock.
    pub(super) fn take_input(&mut self, time: Time, input: &Message) -> Result<(), Deviation> {
        // The model may have run ahead to give an output that came early, and it cannot go back.
        let time = time.max(self.simulator.now());
        self.run_until(time, &mut timeout_budget())?;

        self.run(|simulator, recording| {
            simulator.advance(time, recording)?;
            simulator.send(input, recording)
        })
    }

    /// The other times at which an input at `time` may have come, and would be taken differently.
    ///
    /// A *boundary* is a timeout, or the opening or closing of a window. For each that is within
    /// `tolerance`, this gives the nearest time on its other side. All are on the model's clock.
    pub(super) fn other_times(&self, time: Time, tolerance: Time) -> Vec<Time> {
        let mut ahead = self.clone();
        let mut budget = timeout_budget();
        let mut from = (time - tolerance).max(ahead.simulator.now());

        let mut times = Vec::new();
        while times.len() < MAX_OTHER_TIMES {
            // This only looks ahead. An error counts when an interpretation itself runs into it.
            _ = ahead.run_until(from, &mut budget);

            let Some(boundary) = ahead.simulator.next_boundary(from) else { break };
            if boundary > time + tolerance {
                break;
            }
            times.push(if boundary <= time { boundary - Time::NANOSECOND } else { boundary });
            from = boundary;
        }
        times
    }

    /// Matches an output at `time`, on the trace's clock, with the model's next. It may be up to
    /// `tolerance` early. That it is not too late is for [`Self::catch_up`] to check.
    pub(super) fn match_output(
        &mut self,
        time: Time,
        tolerance: Time,
        output: &Message,
    ) -> Result<(), Deviation> {
        let latest = self.model_time(time + tolerance);
        self.run_until_output(latest, timeout_budget())?;

        match self.pending.pop_front() {
            Some(due) if due.output == *output && due.time <= latest => {
                if self.drifts {
                    self.offset = time - due.time;
                }
                Ok(())
            }
            other => Err(Deviation::Unexpected(other.map(|due| self.by_trace_clock(due)))),
        }
    }

    /// The first output that is pending, or will be by `time` on the trace's clock.
    pub(super) fn owed(&self, time: Time) -> Option<Message> {
        let mut ahead = self.clone();
        ahead.run_until_output(self.model_time(time), timeout_budget()).ok()?;
        ahead.pending.pop_front().map(|due| due.output)
    }

    /// The output that would come next if no input did, on the trace's clock.
    pub(super) fn upcoming(&self) -> Option<Due> {
        let mut ahead = self.clone();
        let end_of_time = Time::NEVER - Time::NANOSECOND;
        ahead.run_until_output(end_of_time, Budget::new(MAX_TIMEOUTS_AHEAD)).ok()?;
        ahead.pending.pop_front().map(|due| self.by_trace_clock(due))
    }
}
