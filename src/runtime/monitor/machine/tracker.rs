//! Follows one run of a machine or a system, and says when the trace cannot be the model's.
//!
//! With no tolerance the model is simply run along. With one, an input near a window's end or a
//! timeout may have fallen on either side of it, and timers may count from when an output was due
//! or from when it came. Each such reading is followed until the trace rules it out.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::base::{Time, limits};
use crate::semantics::model::{LineId, Message};
use crate::semantics::sim::{AtomId, Halt, Network, Recording, Simulator};

const MOST_READINGS: usize = 64;
const MOST_BOUNDARIES: usize = 8;

/// Why a reading ended.
#[derive(Clone, Debug)]
pub(crate) enum Deviation {
    /// This was due then, and its time has passed.
    Missing(Time, Message),
    /// An output came in place of this, or of nothing.
    Unexpected(Option<(Time, Message)>),
    Halted(Halt),
    /// Between two records the model times out too often to follow.
    TooBusy,
}

#[derive(Clone)]
struct Reading<'n> {
    simulator: Simulator<'n>,
    /// The trace's clock less the model's.
    offset: Time,
    /// Outputs that are due, by the model's clock, and have not been seen.
    pending: VecDeque<(Time, Message)>,
    /// Whether its timers count from when an output came.
    drifts: bool,
    /// The lines that have fired since they were last asked for.
    fired: FxHashSet<(AtomId, LineId)>,
}

pub(crate) struct Tracker<'n> {
    tolerance: Time,
    /// Never empty. The first takes the times as they are written.
    readings: Vec<Reading<'n>>,
}

impl Reading<'_> {
    /// Runs the next instant if it is `limit` at the latest, and says so.
    fn step(&mut self, limit: Time, stamina: &mut usize) -> Result<bool, Deviation> {
        if self.simulator.next_timeout().is_none_or(|next| next > limit) {
            return Ok(false);
        }
        *stamina = stamina.checked_sub(1).ok_or(Deviation::TooBusy)?;
        self.run(|simulator, recording| simulator.step(limit, recording).map(drop)).map(|()| true)
    }

    fn run(
        &mut self,
        action: impl FnOnce(&mut Simulator<'_>, &mut Recording) -> Result<(), Halt>,
    ) -> Result<(), Deviation> {
        let mut recording = Recording::default();
        action(&mut self.simulator, &mut recording).map_err(Deviation::Halted)?;
        self.pending.extend(recording.outputs);
        self.fired.extend(recording.fired);
        Ok(())
    }

    /// Runs to just before `earliest`, by which time every output so far must have been seen.
    fn catch_up(&mut self, earliest: Time) -> Result<(), Deviation> {
        let (limit, mut stamina) =
            (earliest - self.offset - Time::NANOSECOND, limits::TIMEOUTS_BETWEEN_RECORDS);
        while self.pending.is_empty() && self.step(limit, &mut stamina)? {}
        match self.pending.front().filter(|(due, _)| *due <= limit) {
            Some((due, output)) => Err(Deviation::Missing(*due + self.offset, output.clone())),
            None => Ok(()),
        }
    }

    /// `at` is by the model's clock.
    fn take(&mut self, at: Time, input: &Message) -> Result<(), Deviation> {
        let (at, mut stamina) = (at.max(self.simulator.now()), limits::TIMEOUTS_BETWEEN_RECORDS);
        while self.step(at, &mut stamina)? {}
        self.run(|simulator, recording| {
            simulator.advance(at, recording).and_then(|()| simulator.send(input, recording))
        })
    }

    /// The other side of each window's end and each timeout that is within `tolerance` of `at`.
    fn other_times(&self, at: Time, tolerance: Time) -> Vec<Time> {
        let (mut scout, mut times, mut stamina) =
            (self.clone(), Vec::new(), limits::TIMEOUTS_BETWEEN_RECORDS);
        let mut from = (at - tolerance).max(scout.simulator.now());
        while times.len() < MOST_BOUNDARIES {
            while scout.step(from, &mut stamina).unwrap_or(false) {}
            let Some(boundary) =
                scout.simulator.next_boundary(from).filter(|&boundary| boundary <= at + tolerance)
            else {
                break;
            };
            times.push(if boundary <= at { boundary - Time::NANOSECOND } else { boundary });
            from = boundary;
        }
        times
    }

    fn see(&mut self, time: Time, tolerance: Time, output: &Message) -> Result<(), Deviation> {
        let (latest, mut stamina) =
            (time + tolerance - self.offset, limits::TIMEOUTS_BETWEEN_RECORDS);
        while self.pending.is_empty() && self.step(latest, &mut stamina)? {}
        match self.pending.pop_front() {
            Some((due, expected)) if expected == *output && due <= latest => {
                self.offset = if self.drifts { time - due } else { self.offset };
                Ok(())
            }
            other => Err(Deviation::Unexpected(
                other.map(|(due, expected)| (due + self.offset, expected)),
            )),
        }
    }
}

impl<'n> Tracker<'n> {
    /// `start` is the trace's time at which the model starts.
    pub(crate) fn new(
        network: &'n Network,
        start: Time,
        tolerance: Time,
    ) -> Result<Self, Deviation> {
        let mut exact = Reading {
            simulator: Simulator::new(network),
            fired: FxHashSet::default(),
            offset: start,
            pending: VecDeque::new(),
            drifts: false,
        };
        exact.run(|simulator, recording| simulator.reset(recording))?;
        let drifting = (tolerance > Time::ZERO).then(|| Reading { drifts: true, ..exact.clone() });
        Ok(Self { tolerance, readings: std::iter::once(exact).chain(drifting).collect() })
    }

    /// Keeps the readings that survive. If none does, the first is kept to explain why.
    fn sift(
        &mut self,
        mut test: impl FnMut(usize, &mut Reading<'n>) -> Result<(), Deviation>,
    ) -> Result<(), Deviation> {
        if let [only] = &mut self.readings[..] {
            return test(0, only);
        }
        let mut outcomes: Vec<_> = self
            .readings
            .iter_mut()
            .enumerate()
            .map(|(position, reading)| test(position, reading))
            .collect();
        if outcomes.iter().all(Result::is_err) {
            return outcomes.swap_remove(0);
        }
        let mut outcomes = outcomes.into_iter();
        self.readings.retain(|_| outcomes.next().is_some_and(|outcome| outcome.is_ok()));
        Ok(())
    }

    /// The trace's clock has reached `time`.
    pub(crate) fn tick(&mut self, time: Time) -> Result<(), Deviation> {
        let earliest = time - self.tolerance;
        self.sift(|_, reading| reading.catch_up(earliest))
    }

    pub(crate) fn input(&mut self, time: Time, input: &Message) -> Result<(), Deviation> {
        self.tick(time)?;
        let mut times: Vec<Time> =
            self.readings.iter().map(|reading| time - reading.offset).collect();
        for position in (0..times.len()).filter(|_| self.tolerance > Time::ZERO) {
            for other in self.readings[position].other_times(times[position], self.tolerance) {
                self.readings.push(self.readings[position].clone());
                times.push(other);
            }
        }
        self.sift(|position, reading| reading.take(times[position], input))?;
        if self.readings.len() > 2 {
            let mut seen = FxHashSet::default();
            self.readings.retain(|it| {
                seen.insert((
                    it.simulator.config(),
                    it.simulator.now(),
                    it.offset,
                    it.pending.clone(),
                    it.drifts,
                ))
            });
            self.readings.truncate(MOST_READINGS);
        }
        Ok(())
    }

    pub(crate) fn output(&mut self, time: Time, output: &Message) -> Result<(), Deviation> {
        self.tick(time)?;
        let tolerance = self.tolerance;
        self.sift(|_, reading| reading.see(time, tolerance, output))
    }

    /// An output that is due by `time` and may yet come, unless some reading owes none.
    pub(crate) fn owed(&self, time: Time) -> Option<Message> {
        let owed = |reading: &Reading<'_>| {
            let (mut reading, mut stamina) = (reading.clone(), limits::TIMEOUTS_BETWEEN_RECORDS);
            while reading.pending.is_empty()
                && reading.step(time - reading.offset, &mut stamina).unwrap_or(false)
            {}
            reading.pending.pop_front().map(|(_, output)| output)
        };
        self.readings.iter().map(owed).collect::<Option<Vec<_>>>()?.into_iter().next()
    }

    /// Adds the lines that have fired since the last call, as the first reading has them.
    pub(crate) fn hand_over_lines(&mut self, taken: &mut impl Extend<(AtomId, LineId)>) {
        taken.extend(self.readings[0].fired.iter().copied());
        self.readings.iter_mut().for_each(|reading| reading.fired.clear());
    }

    /// The model as the first reading has it.
    pub(crate) fn simulator(&self) -> &Simulator<'n> {
        &self.readings[0].simulator
    }

    /// What the first reading would emit next if no input came, and when.
    pub(crate) fn upcoming(&self) -> Option<(Time, Message)> {
        let (mut reading, mut stamina) = (self.readings[0].clone(), 1_000);
        while reading.pending.is_empty()
            && reading.step(Time::NEVER - Time::NANOSECOND, &mut stamina).ok()?
        {}
        reading.pending.pop_front().map(|(due, output)| (due + reading.offset, output))
    }
}
