//! Holds a recorded trace against a pair or a scenario.
//!
//! The trace must have the test's inputs at their times. One that has others is no run of this test,
//! and stays unresolved.

use super::signals::{Heard, Signals, origin};
use super::tally::Tally;
use super::*;
use crate::base::text::{grouped, on_one_line};
use crate::base::{IndexMap, Sources, Span, Verdict};
use crate::semantics::model::{Direction, Message, Plan, Signal, TestStep, window_in_words};

pub(crate) struct ScenarioMonitor<'m> {
    plan: &'m Plan,
    steps: Vec<(usize, &'m TestStep, Span)>,
    sources: &'m Sources,
    settings: &'m Settings,
    signals: Signals<'m>,
    key: Option<ColumnId>,
    tally: Tally,
    /// Each run that has ended, with its key and its trace.
    runs: Vec<(String, usize, Run)>,
}

/// The whole trace, or one value of its `case` column.
struct Run {
    /// The step that is under way, and when it began.
    step: usize,
    began: Time,
    last: Position,
    /// Unless it passes: the verdict, the event, and why.
    ending: Option<(Verdict, String, String)>,
}

struct Runs<'a, 'm> {
    monitor: &'a mut ScenarioMonitor<'m>,
    pass: Pass<'a>,
    runs: IndexMap<String, Run>,
    tally: Tally,
}

impl<'m> ScenarioMonitor<'m> {
    pub(crate) fn new(
        plan: &'m Plan,
        sources: &'m Sources,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Self {
        let signals = Signals::of_interface(&plan.interface, settings.time_unit, None, columns);
        columns.measures_time = true;
        let key = signals.key_column(columns);
        Self {
            plan,
            steps: plan.steps().map(|at| (at.leg, at.step, at.span)).collect(),
            sources,
            settings,
            tally: Tally::new(signals.names()),
            signals,
            key,
            runs: Vec::new(),
        }
    }

    fn wanted(&self, run: &Run) -> String {
        match self.steps.get(run.step).map(|(_, step, _)| step) {
            Some(TestStep::Send { input, after }) => format!(
                "the input `{}` after {after}",
                Signal::of(input, &self.plan.interface.inputs)
            ),
            Some(TestStep::Expect { output, within }) => {
                format!("`{}` {}", output.signal(&self.plan.interface), window_in_words(*within))
            }
            Some(TestStep::Quiet(time)) => format!("nothing for {time}"),
            None => "nothing more".to_owned(),
        }
    }

    /// Ends the silences that are over before an event at `time`. An input may come at a silence's
    /// last instant, and an output may not.
    fn let_pass(&self, run: &mut Run, time: Time, direction: Direction) {
        while let Some(&(_, &TestStep::Quiet(length), _)) = self.steps.get(run.step) {
            let end = run.began + length;
            if time + self.settings.tolerance < end || time <= end && direction == Direction::Output
            {
                return;
            }
            (run.step, run.began) = (run.step + 1, end);
        }
    }

    fn admits(&self, step: usize, planned: &Message, input: &Message) -> bool {
        let (leg, _, span) = self.steps[step];
        self.plan.legs[leg].admits(span, planned, input)
    }

    /// The error is the verdict, and why.
    fn take(
        &self,
        run: &mut Run,
        time: Time,
        direction: Direction,
        message: &Message,
    ) -> Result<(), (Verdict, String)> {
        self.let_pass(run, time, direction);
        let (waited, tolerance) = (time - run.began, self.settings.tolerance);
        let is_within =
            |[low, high]: [Time; 2]| low <= waited + tolerance && waited <= high + tolerance;
        let fields = self.plan.interface.events(direction)[message.event].fields.iter();
        let is_typed = fields.zip(&message.values).all(|(field, value)| field.ty.holds(value));
        let verdict = match (self.steps.get(run.step).map(|(_, step, _)| step), direction) {
            (None, Direction::Output) if waited <= Time::ZERO => Verdict::Fail,
            (None, _) => {
                // The test is over, and later records are none of its business.
                run.began = Time::ZERO - Time::NEVER;
                return Ok(());
            }
            (Some(TestStep::Send { input, after }), Direction::Input)
                if self.admits(run.step, input, message) && is_within([*after; 2]) =>
            {
                Verdict::Pass
            }
            (Some(TestStep::Expect { output, within }), Direction::Output)
                if output.matches(message) && is_typed && is_within(*within) =>
            {
                Verdict::Pass
            }
            (Some(TestStep::Expect { within: [_, high], .. }), Direction::Input)
                if waited >= *high + tolerance =>
            {
                Verdict::Fail
            }
            (Some(TestStep::Send { after, .. }), Direction::Output)
                if waited > *after + tolerance =>
            {
                Verdict::Unresolved
            }
            (_, Direction::Output) => Verdict::Fail,
            (_, Direction::Input) => Verdict::Unresolved,
        };
        let seen = Signal::of(message, self.plan.interface.events(direction));
        match verdict {
            Verdict::Pass => (run.step, run.began) = (run.step + 1, time),
            Verdict::Fail => {
                return Err((
                    verdict,
                    format!("expected {}, but `{seen}` came after {waited}", self.wanted(run)),
                ));
            }
            Verdict::Unresolved => {
                return Err((
                    verdict,
                    format!("the trace leaves the test, which goes on with {}", self.wanted(run)),
                ));
            }
        }
        Ok(())
    }

    /// `end` is the last time that the run's clock is known to have reached.
    fn conclude(&self, run: &mut Run, end: Time) {
        self.let_pass(
            run,
            if self.settings.complete { Time::NEVER } else { end },
            Direction::Input,
        );
        let Some(&(_, step, _)) = self.steps.get(run.step) else { return };
        run.ending = Some(match step {
            TestStep::Expect { within: [_, high], .. }
                if end > run.began + *high + self.settings.tolerance =>
            {
                (
                    Verdict::Fail,
                    String::new(),
                    format!("expected {}, but nothing came", self.wanted(run)),
                )
            }
            _ => (
                Verdict::Unresolved,
                String::new(),
                format!("the trace ends while the test waits for {}", self.wanted(run)),
            ),
        });
    }

    fn verdict(&self, run: &Run) -> Verdict {
        match run.ending {
            None => Verdict::Pass,
            Some((verdict, ..)) => {
                if self.settings.complete {
                    Verdict::Fail
                } else {
                    verdict
                }
            }
        }
    }

    fn violation(&self, key: &str, trace: usize, run: &Run) -> Option<Violation> {
        let (verdict, event, message) =
            run.ending.clone().filter(|_| self.verdict(run) == Verdict::Fail)?;
        let (leg, _, span) = self.steps[run.step.min(self.steps.len() - 1)];
        Some(Violation {
            key: key.to_owned(),
            at: (trace, run.last),
            cause: if verdict == Verdict::Fail { Cause::Unexpected } else { Cause::Unfinished },
            event,
            message,
            steps: Vec::new(),
            has_earlier_steps: false,
            expected: vec![self.wanted(run)],
            could_end: false,
            rules: Vec::new(),
            resembles: None,
            broken: None,
            place: Some(span),
            passages: Vec::new(),
            state: Some(format!(
                "{} ({})",
                self.plan.legs[leg].pair.name,
                self.sources.place(span)
            )),
        })
    }

    /// One line for each pair: how the runs that got to it fared.
    fn matrix(&self) -> Vec<String> {
        let mut rows = IndexMap::<Span, (usize, [usize; 3])>::default();
        for (at, leg) in self.plan.legs.iter().enumerate() {
            let (_, counts) = rows.entry(leg.pair.name.span).or_insert((at, [0; 3]));
            for (_, _, run) in &self.runs {
                let stop = run
                    .ending
                    .as_ref()
                    .map_or(usize::MAX, |_| self.steps[run.step.min(self.steps.len() - 1)].0);
                counts[if at == stop { self.verdict(run) } else { Verdict::Pass } as usize] +=
                    usize::from(at <= stop);
            }
        }
        let row = |(at, counts): (usize, [usize; 3])| {
            let (pair, [pass, unresolved, fail]) = (&self.plan.legs[at].pair, counts.map(grouped));
            let doc =
                pair.doc.as_ref().map_or(String::new(), |doc| format!(": {}", on_one_line(doc)));
            format!(
                "pair {} ({pass} passed, {fail} failed, {unresolved} unresolved){doc}",
                self.plan.legs[at].label
            )
        };
        rows.into_values().map(row).collect()
    }
}

impl Monitor for ScenarioMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.signals.begin_trace(pass.mark);
        let tally = Tally::new(self.signals.names());
        Box::new(Runs { monitor: self, pass, runs: IndexMap::default(), tally })
    }

    fn report(&self) -> ItemReport {
        let count = |verdict| {
            self.runs.iter().filter(|(_, _, run)| self.verdict(run) == verdict).count() as u64
        };
        let mut violations: Vec<_> = self
            .runs
            .iter()
            .filter_map(|(key, trace, run)| self.violation(key, *trace, run))
            .collect();
        violations.sort_by_key(|violation| violation.at);
        violations.truncate(self.settings.max_violations);
        let unfinished = self
            .runs
            .iter()
            .filter(|(_, _, run)| self.verdict(run) == Verdict::Unresolved)
            .filter_map(|(key, trace, run)| {
                Some(Group {
                    step: None,
                    message: run.ending.clone()?.2,
                    count: 1,
                    first_key: key.clone(),
                    first_at: (*trace, run.last),
                })
            });
        ItemReport {
            taken: Default::default(),
            name: self.plan.name.to_string(),
            kind: if self.plan.is_pair() { "pair" } else { "scenario" },
            engine: "steps",
            records: self.tally.records(),
            objects: Objects {
                pass: count(Verdict::Pass),
                fail: count(Verdict::Fail),
                unresolved: count(Verdict::Unresolved),
            },
            violations,
            groups: Vec::new(),
            unfinished: super::machine::grouped(unfinished),
            probabilities: Vec::new(),
            coverage: Vec::new(),
            lines: Vec::new(),
            measures: Vec::new(),
            notes: self.matrix().into_iter().chain(self.tally.note_on_undeclared()).collect(),
        }
    }
}

impl Watcher for Runs<'_, '_> {
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let (monitor, key) = (&*self.monitor, self.monitor.key.map_or("", |key| record.cell(key)));
        let time = record.position.time.ok_or_else(|| {
            Problem::new(
                "this record has no time, and pairs are timed".into(),
                "add a column `time`, or name it with `--column time=NAME`",
            )
        })?;
        if !self.runs.contains_key(key) {
            // With dates the start is not recorded, so the first input is taken to be on time.
            let began = match (origin(time, self.pass.has_dates), monitor.steps[0].1) {
                (start, TestStep::Send { after, .. }) if start != Time::ZERO => start - *after,
                (start, _) => start,
            };
            self.runs.insert(
                key.to_owned(),
                Run { step: 0, began, last: record.position, ending: None },
            );
        }
        let (heard, run) = (monitor.signals.read(record)?, &mut self.runs[key]);
        if record.position.time < run.last.time {
            return Err(self.pass.backwards());
        }
        self.tally.add_heard(&heard, monitor.signals.name(record));
        if run.ending.is_some() {
            return Ok(());
        }
        run.last = record.position;
        let name = monitor.signals.name(record);
        let outcome = match heard {
            Heard::Message(direction, message) => monitor.take(run, time, direction, &message),
            _ if run.step == monitor.steps.len() && time > run.began => Ok(()),
            Heard::Undeclared(Some(twin)) => {
                Err((Verdict::Fail, format!("`{name}` is not declared; the spec has `{twin}`")))
            }
            _ => {
                Err((Verdict::Fail, format!("`{name}` is not declared, or not in this direction")))
            }
        };
        run.ending = outcome.err().map(|(verdict, message)| (verdict, name.to_owned(), message));
        if let Some((listener, violation)) =
            self.pass.listener.zip(monitor.violation(key, self.pass.trace, run))
        {
            listener(monitor.plan.name.as_str(), &violation);
        }
        Ok(())
    }

    fn blanks(&self) -> Vec<Blank> {
        self.monitor.signals.blanks()
    }

    fn finish(self: Box<Self>) -> Result<u64, Box<Problem>> {
        let Self { monitor, pass, runs, tally } = *self;
        let judged = tally.counts.matched;
        monitor.tally.absorb(tally);

        let end = runs.values().filter_map(|run| run.last.time).max().unwrap_or_default();
        // Times that count from zero may be each run's own.
        let shares_clock = origin(end, pass.has_dates) != Time::ZERO;
        for (key, mut run) in runs.into_iter().filter(|_| judged > 0) {
            if run.ending.is_none() {
                let own_end = run.last.time.filter(|_| !shares_clock).unwrap_or(end);
                monitor.conclude(&mut run, own_end);
                pass.listener.zip(monitor.violation(&key, pass.trace, &run)).inspect(
                    |(listener, violation)| listener(monitor.plan.name.as_str(), violation),
                );
            }
            monitor.runs.push((key, pass.trace, run));
        }
        Ok(judged)
    }
}
