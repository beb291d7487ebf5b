//! One pass of a scenario's monitor over a trace, which may hold many runs.

use super::run::{Ending, Run};
use super::{FinishedRun, ScenarioMonitor};
use crate::base::{IndexMap, Time, Verdict};
use crate::runtime::monitor::signals::{Received, origin};
use crate::runtime::monitor::tally::Tally;
use crate::runtime::monitor::{Blank, Pass, Problem, Record, Remedy, Stop, Watcher};

/// What it finds reaches the monitor only when it finishes, since a pass may be started again.
pub(super) struct ScenarioWatcher<'a, 'm> {
    monitor: &'a mut ScenarioMonitor<'m>,
    pass: Pass<'a>,
    /// By key.
    runs: IndexMap<String, Run>,
    tally: Tally,
    /// The greatest time of any record, including those of runs that have ended.
    end_of_trace: Option<Time>,
}

impl<'a, 'm> ScenarioWatcher<'a, 'm> {
    pub(super) fn new(monitor: &'a mut ScenarioMonitor<'m>, pass: Pass<'a>) -> Self {
        let tally = Tally::new(monitor.signals.names());
        Self { monitor, pass, runs: IndexMap::default(), tally, end_of_trace: None }
    }
}

impl Watcher for ScenarioWatcher<'_, '_> {
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let monitor = &*self.monitor;
        let rules = &monitor.rules;
        let key = monitor.key.map_or("", |column| record.cell(column));
        let time = record.position.time.ok_or_else(missing_time)?;
        self.end_of_trace = self.end_of_trace.max(Some(time));

        if !self.runs.contains_key(key) {
            let run = rules.start(origin(time, self.pass.has_dates), record.position);
            self.runs.insert(key.to_owned(), run);
        }
        let received = monitor.signals.read(record)?;
        let run = &mut self.runs[key];
        if record.position.time < run.last.time {
            return Err(self.pass.backwards());
        }

        // The records of a run that has ended are still counted.
        let event = monitor.signals.name(record);
        self.tally.add_received(&received, event);
        if run.ending.is_some() {
            return Ok(());
        }

        run.last = record.position;
        run.ending = match received {
            Received::Message(direction, message) => {
                rules.take(run, time, direction, &message, event)
            }
            _ if rules.is_over(run, time) => None,
            Received::Undeclared(similar) => Some(undeclared(event, similar)),
            Received::Inner => Some(undeclared(event, None)),
        };
        announce_failure(monitor, &self.pass, key, run);
        Ok(())
    }

    fn blanks(&self) -> Vec<Blank> {
        self.monitor.signals.blanks()
    }

    fn finish(self: Box<Self>) -> Result<u64, Box<Problem>> {
        let Self { monitor, pass, runs, tally, end_of_trace } = *self;
        let matched = tally.counts.matched;
        monitor.tally.absorb(tally);

        // A trace with none of the test's events holds no run of it.
        if matched == 0 {
            return Ok(0);
        }

        // Dates are on one clock, which has reached the last of them for every run. Times that count
        // from zero may be each run's own.
        let end_of_trace = end_of_trace.unwrap_or_default();
        let shares_clock = origin(end_of_trace, pass.has_dates) != Time::ZERO;

        for (key, mut run) in runs {
            if run.ending.is_none() {
                let own_end = run.last.time.unwrap_or(end_of_trace);
                monitor.rules.conclude(&mut run, if shares_clock { end_of_trace } else { own_end });
                announce_failure(monitor, &pass, &key, &run);
            }
            monitor.finished.push(FinishedRun { key, trace: pass.trace, run });
        }
        Ok(matched)
    }
}

/// Tells the pass's listener at once if the run has failed.
fn announce_failure(monitor: &ScenarioMonitor<'_>, pass: &Pass<'_>, key: &str, run: &Run) {
    if let Some(violation) = monitor.violation(key, pass.trace, run)
        && let Some(listener) = pass.listener
    {
        listener(monitor.rules.plan.name.as_str(), &violation);
    }
}

fn missing_time() -> Box<Problem> {
    Problem::new("this record has no time, and pairs are timed".into(), Remedy::SupplyTime)
}

/// The ending at an event that the test does not know. `similar` is a declared one that it resembles.
fn undeclared(event: &str, similar: Option<String>) -> Ending {
    let message = match similar {
        Some(similar) => format!("`{event}` is not declared; the spec has `{similar}`"),
        None => format!("`{event}` is not declared, or not in this direction"),
    };
    Ending { verdict: Verdict::Fail, event: event.to_owned(), message }
}
