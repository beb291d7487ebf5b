//! Follows the runs of one trace through one machine or system.

use std::collections::{BTreeSet, VecDeque};

use super::judge::Finding;
use super::{MachineMonitor, Tracker};
use crate::base::{IndexMap, Time};
use crate::runtime::monitor::signals::{Received, origin};
use crate::runtime::monitor::tally::Tally;
use crate::runtime::monitor::{
    Blank, Cause, Group, Judged, Pass, Passage, Position, Problem, Record, RecordPlace, Remedy,
    Stop, Violation, Watcher,
};
use crate::semantics::model::{Direction, LineId, Message};
use crate::semantics::sim::AtomId;

/// The number of steps before a violation that it shows.
const SHOWN_STEPS: usize = 6;

pub(super) struct MachineWatcher<'a, 'm> {
    monitor: &'a mut MachineMonitor<'m>,
    pass: Pass<'a>,
    /// By key, in the order of their first records.
    runs: IndexMap<String, Run<'m>>,

    // What this pass has found.
    failures: Vec<Failure>,
    tally: Tally,
    taken: BTreeSet<(AtomId, LineId)>,
}

/// One run of the model: the whole trace, or one value of its `case` column.
struct Run<'m> {
    /// `None` once the run has failed.
    tracker: Option<Tracker<'m>>,
    /// The position of its last record.
    last: Position,
    /// Its last steps, oldest first.
    recent: VecDeque<Step>,
    /// The number of all its steps.
    length: usize,
}

/// An input or an output that the model has allowed.
struct Step {
    direction: Direction,
    message: Message,
    time: Option<Time>,
}

/// How one run failed.
struct Failure {
    /// What the violations of one group have in common.
    kind: String,
    violation: Violation,
}

impl Run<'_> {
    fn push(&mut self, step: Step) {
        if self.recent.len() == SHOWN_STEPS {
            self.recent.pop_front();
        }
        self.recent.push_back(step);
        self.length += 1;
    }
}

impl<'a, 'm> MachineWatcher<'a, 'm> {
    pub(super) fn new(monitor: &'a mut MachineMonitor<'m>, pass: Pass<'a>) -> Self {
        let tally = Tally::new(monitor.signals.names());
        Self {
            monitor,
            pass,
            runs: IndexMap::default(),
            failures: Vec::new(),
            tally,
            taken: BTreeSet::new(),
        }
    }

    /// The time of a record. Only an untimed model can do without one.
    fn time_of(&self, record: &Record) -> Judged<Time> {
        if record.position.time.is_none() && self.monitor.is_timed {
            let message = "this record has no time, and the model is timed";
            return Err(Problem::new(message.into(), Remedy::SupplyTime));
        }
        Ok(record.position.time.unwrap_or_default())
    }

    /// Starts the model for a run whose first record is at `first`.
    fn start_run(&mut self, key: &str, first: Position, time: Time) -> Judged<()> {
        let monitor = &*self.monitor;
        let start = origin(time, self.pass.has_dates);
        let tracker = Tracker::new(monitor.network, start, monitor.settings.tolerance)
            .map_err(|deviation| monitor.problem(deviation))?;

        let run = Run { tracker: Some(tracker), last: first, recent: VecDeque::new(), length: 0 };
        self.runs.insert(key.to_owned(), run);
        Ok(())
    }

    /// Gives a verdict to each run that has not failed yet, by whether it still owes an output.
    fn close_runs(&mut self) {
        let monitor = &mut *self.monitor;

        // A run that has fallen silent is judged by the whole trace's clock. Times that count from
        // zero may be each run's own, so only dates prove an output missing.
        let end = self.runs.values().filter_map(|run| run.last.time).max().unwrap_or_default();
        let shares_clock = origin(end, self.pass.has_dates) != Time::ZERO;
        let overdue = end - monitor.settings.tolerance - Time::NANOSECOND;

        for (key, run) in &self.runs {
            let Some(tracker) = &run.tracker else { continue };
            let Some(owed) = tracker.owed(end) else {
                monitor.objects.pass += 1;
                continue;
            };
            let owed = monitor.shown(Direction::Output, &owed);
            let kind = format!("the trace ends while `{owed}` is due");

            let has_failed =
                monitor.settings.complete || (shares_clock && tracker.owed(overdue).is_some());
            if !has_failed {
                monitor.objects.unresolved += 1;
                let at = RecordPlace { trace: self.pass.trace, position: run.last };
                monitor.unfinished.push(group_of_one(kind, key.clone(), at));
                continue;
            }

            let last_step = run.recent.back();
            let event = last_step.map(|step| monitor.shown(step.direction, &step.message));
            let finding = Finding {
                cause: Cause::Unfinished,
                event: event.unwrap_or_default(),
                kind,
                expected: Some(owed),
                ..Finding::default()
            };
            self.failures.push(monitor.fail(self.pass, key, run, tracker, finding));
        }
    }
}

impl Watcher for MachineWatcher<'_, '_> {
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let key = self.monitor.key_column.map_or("", |column| record.cell(column));
        let time = self.time_of(record)?;
        if !self.runs.contains_key(key) {
            self.start_run(key, record.position, time)?;
        }

        // Runs do not affect each other, so only each one's own order matters.
        let run = &mut self.runs[key];
        if record.position.time < run.last.time {
            return Err(self.pass.backwards());
        }
        run.last = record.position;

        // The records of a run that has failed are still read and counted, but not judged.
        let monitor = &*self.monitor;
        let received = monitor.signals.read(record)?;
        let name = monitor.signals.name(record);
        self.tally.add_received(&received, name);
        let Some(tracker) = &mut run.tracker else { return Ok(()) };

        let judged = monitor.judge(tracker, time, &received, name);
        let finding = judged.map_err(|problem| self.pass.stop_for_spec_error(problem))?;
        if let Some(finding) = finding {
            if let Some(tracker) = run.tracker.take() {
                self.failures.push(monitor.fail(self.pass, key, run, &tracker, finding));
            }
        } else if let Received::Message(direction, message) = received {
            tracker.hand_over_lines(&mut self.taken);
            run.push(Step { direction, message, time: record.position.time });
        }
        Ok(())
    }

    fn blanks(&self) -> Vec<Blank> {
        self.monitor.signals.blanks()
    }

    fn finish(mut self: Box<Self>) -> Judged<u64> {
        // A trace with none of the model's events is about something else, so its runs get no verdict.
        let judged = self.tally.counts.matched;
        if judged == 0 {
            self.monitor.tally.absorb(self.tally);
            return Ok(0);
        }
        self.close_runs();

        let Self { monitor, failures, tally, mut taken, .. } = *self;
        monitor.tally.absorb(tally);
        monitor.taken.append(&mut taken);
        monitor.objects.fail += failures.len() as u64;
        for Failure { kind, violation } in failures {
            monitor.failed.push(group_of_one(kind, violation.key.clone(), violation.at));
            monitor.violations.list(violation);
        }
        Ok(judged)
    }
}

impl MachineMonitor<'_> {
    /// Describes the failure of a run at its last record, and tells the pass's listener of it.
    fn fail(
        &self,
        pass: Pass<'_>,
        key: &str,
        run: &Run<'_>,
        tracker: &Tracker<'_>,
        finding: Finding,
    ) -> Failure {
        // Only a lone machine is in one state, which can then be pointed to in the spec.
        let config = tracker.simulator().config();
        let place = match &self.network.atoms[..] {
            [atom] => Some(atom.machine.states[config.parts[0].state].name.span),
            _ => None,
        };
        let mut state = config.describe(self.network);
        if let Some(sources) = self.sources
            && let Some(span) = place
        {
            state.push_str(&format!(" ({})", sources.place(span)));
        }

        let Finding { cause, event, kind, detail, expected, resembles } = finding;
        let steps = run.recent.iter().map(|step| self.shown(step.direction, &step.message));
        let violation = Violation {
            key: key.to_owned(),
            at: RecordPlace { trace: pass.trace, position: run.last },
            cause,
            event,
            message: format!("{kind}{detail}"),
            steps: steps.collect(),
            has_earlier_steps: run.length > run.recent.len(),
            expected: Vec::from_iter(expected),
            resembles,
            state: Some(state),
            place,
            passages: run
                .recent
                .iter()
                .map(|step| Passage { time: step.time, direction: step.direction })
                .collect(),
            ..Violation::default()
        };

        if let Some(listener) = pass.listener {
            listener(self.network.model.name().as_str(), &violation);
        }
        Failure { kind, violation }
    }
}

fn group_of_one(message: String, key: String, at: RecordPlace) -> Group {
    Group { message, count: 1, first_key: key, first_at: at, step: None }
}
