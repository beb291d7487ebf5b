//! Holds a trace of inputs and outputs against a machine or a system.

mod tracker;

use std::collections::{BTreeSet, VecDeque};

pub(crate) use self::tracker::{Deviation, Tracker};
use super::signals::{Heard, Signals, origin};
use super::tally::Tally;
use super::*;
use crate::base::{IndexMap, Sources};
use crate::semantics::model::{Direction, LineId, Message, Model, Signal};
use crate::semantics::sim::{AtomId, Halt, Network};

/// Steps that a violation shows.
const RECALLED: usize = 6;

pub(crate) struct MachineMonitor<'m> {
    network: &'m Network,
    /// The spec's files, unless the model came from a monitor document.
    sources: Option<&'m Sources>,
    settings: &'m Settings,
    signals: Signals<'m>,
    key: Option<ColumnId>,
    is_timed: bool,
    tally: Tally,
    objects: Objects,
    violations: Earliest,
    /// One for each violation, with its kind as the message.
    failed: Vec<Group>,
    unfinished: Vec<Group>,
    taken: BTreeSet<(AtomId, LineId)>,
}

impl<'m> MachineMonitor<'m> {
    pub(crate) fn new(
        network: &'m Network,
        sources: Option<&'m Sources>,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Self {
        let signals = Signals::new(network, settings.time_unit, None, columns);
        let key = signals.key_column(columns);
        Self {
            network,
            sources,
            settings,
            tally: Tally::new(signals.names()),
            signals,
            key,
            is_timed: network.is_timed(),
            objects: Objects::default(),
            violations: Earliest::new(settings.max_violations),
            failed: Vec::new(),
            unfinished: Vec::new(),
            taken: BTreeSet::new(),
        }
    }
}

/// Like ones together, commonest first.
pub(super) fn grouped(single: impl Iterator<Item = Group>) -> Vec<Group> {
    let mut groups: IndexMap<String, Group> = IndexMap::default();
    single.for_each(|group| {
        groups.entry(group.message.clone()).or_insert(Group { count: 0, ..group }).count += 1
    });
    groups.sort_by(|_, a, _, b| b.count.cmp(&a.count));
    groups.into_values().collect()
}

impl Monitor for MachineMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.signals.begin_trace(pass.mark);
        Box::new(Runs {
            tally: Tally::new(self.signals.names()),
            monitor: self,
            pass,
            runs: IndexMap::default(),
            violations: Vec::new(),
            taken: BTreeSet::new(),
        })
    }

    fn report(&self) -> ItemReport {
        let mut failed = self.failed.clone();
        failed.sort_by_key(|group| group.first_at);
        let groups = if failed.len() > 1 { grouped(failed.into_iter()) } else { Vec::new() };
        ItemReport {
            name: self.network.model.name().to_string(),
            kind: if matches!(self.network.model, Model::Machine(_)) {
                "machine"
            } else {
                "system"
            },
            engine: "simulator",
            records: self.tally.records(),
            notes: self.tally.note_on_undeclared().into_iter().collect(),
            objects: self.objects,
            violations: self.violations.all(),
            groups,
            unfinished: grouped(self.unfinished.iter().cloned()),
            taken: self.taken.clone(),
            ..ItemReport::default()
        }
    }
}

/// One run of the model: the whole trace, or one value of its `case` column.
struct Run<'m> {
    /// `None` once it has failed.
    tracker: Option<Tracker<'m>>,
    last: Position,
    recent: VecDeque<(Direction, Message, Option<Time>)>,
    length: usize,
}

struct Runs<'a, 'm> {
    monitor: &'a mut MachineMonitor<'m>,
    pass: Pass<'a>,
    runs: IndexMap<String, Run<'m>>,
    /// Each with its kind.
    violations: Vec<(String, Violation)>,
    tally: Tally,
    taken: BTreeSet<(AtomId, LineId)>,
}

/// What went wrong, before it is known whose it is.
struct Finding {
    cause: Cause,
    event: String,
    /// The start of the message, which like violations share, and the rest.
    kind: String,
    detail: String,
    expected: Vec<String>,
    resembles: Option<String>,
}

impl MachineMonitor<'_> {
    fn shown(&self, direction: Direction, message: &Message) -> String {
        Signal::of(message, self.network.interface().events(direction)).to_string()
    }

    /// The error is for what is not the trace's fault.
    fn judge(
        &self,
        tracker: &mut Tracker<'_>,
        time: Time,
        heard: &Heard,
        name: &str,
    ) -> Judged<Option<Finding>> {
        let finding = |cause, event: &str, (kind, detail), expected| {
            Some(Finding {
                cause,
                event: event.to_owned(),
                kind,
                detail,
                expected,
                resembles: None,
            })
        };
        let (direction, message) = match heard {
            Heard::Message(direction, message) => (*direction, message),
            Heard::Inner => return Ok(None),
            Heard::Undeclared(resembles) => {
                let message =
                    (format!("`{name}` is not declared"), ", or not in this direction".into());
                return Ok(finding(Cause::Undeclared, name, message, Vec::new())
                    .map(|finding| Finding { resembles: resembles.clone(), ..finding }));
            }
        };
        let (event, output) =
            (&self.network.interface().events(direction)[message.event], |output: &Message| {
                self.shown(Direction::Output, output)
            });
        let outside =
            event.fields.iter().zip(&message.values).find(|(field, value)| !field.ty.holds(value));
        let outcome = match (direction, outside) {
            (_, Some((field, _))) => {
                return Ok(finding(
                    Cause::Unexpected,
                    name,
                    (
                        format!("`{}` is outside its type", self.shown(direction, message)),
                        format!(": `{}` is `{}`", field.name, field.ty),
                    ),
                    Vec::new(),
                ));
            }
            (Direction::Input, _) => tracker.input(time, message),
            (Direction::Output, _) => tracker.output(time, message),
        };
        let Err(deviation) = outcome else { return Ok(None) };
        let (seen, apart) =
            (self.shown(direction, message), |due: Time| (time - due).max(due - time));
        let is_same = |other: &Message| direction == Direction::Output && other == message;
        let by = |due| format!(", by {}", apart(due));
        let (kind, detail, expected) = match deviation {
            Deviation::Missing(due, missing) if is_same(&missing) => {
                (format!("`{seen}` is late"), by(due), Some(missing))
            }
            Deviation::Missing(due, missing) => (
                format!("`{}` is missing", output(&missing)),
                format!(": it was due {} before this", apart(due)),
                Some(missing),
            ),
            Deviation::Unexpected(Some((_, other))) if !is_same(&other) => (
                format!("`{seen}` came in place of `{}`", output(&other)),
                String::new(),
                Some(other),
            ),
            Deviation::Unexpected(next) => {
                match next.or_else(|| tracker.upcoming()).filter(|(_, next)| is_same(next)) {
                    Some((due, _)) => (format!("`{seen}` is early"), by(due), None),
                    None => (format!("`{seen}` came"), ", but no output was due".into(), None),
                }
            }
            Deviation::Halted(halt @ Halt::Forbidden { .. }) => (
                format!("`{seen}` is outside the contract"),
                format!(": {}", halt.into_diagnostic(self.network).message),
                None,
            ),
            other => return Err(self.problem(other)),
        };
        Ok(finding(Cause::Unexpected, name, (kind, detail), expected.iter().map(output).collect()))
    }

    fn problem(&self, deviation: Deviation) -> Box<Problem> {
        let Deviation::Halted(halt) = deviation else {
            let message = format!(
                "the model times out over {} times before this record",
                crate::base::text::grouped(crate::base::limits::TIMEOUTS_BETWEEN_RECORDS)
            );
            return Problem::new(message, "check `--time-unit`");
        };
        let fault = halt.into_diagnostic(self.network);
        let place = self
            .sources
            .map_or(String::new(), |sources| format!(" at {}", sources.place(fault.span())));
        Problem::new(
            format!("here the spec runs into an error of its own{place}: {}", fault.message),
            "`assay check` shows it",
        )
    }

    fn violation(
        &self,
        key: &str,
        run: &Run<'_>,
        tracker: &Tracker<'_>,
        trace: usize,
        finding: Finding,
    ) -> (String, Violation) {
        let config = tracker.simulator().config();
        let span = match &self.network.atoms[..] {
            [atom] => Some(atom.machine.states[config.parts[0].state].name.span),
            _ => None,
        };
        let place =
            self.sources.zip(span).map(|(sources, span)| format!(" ({})", sources.place(span)));
        let Finding { cause, event, kind, detail, expected, resembles } = finding;
        let steps: Vec<String> = run
            .recent
            .iter()
            .map(|(direction, message, _)| self.shown(*direction, message))
            .collect();
        let (has_earlier_steps, state) = (
            run.length > steps.len(),
            Some(config.describe(self.network) + &place.unwrap_or_default()),
        );
        let violation = Violation {
            key: key.to_owned(),
            at: (trace, run.last),
            cause,
            event,
            message: kind.clone() + &detail,
            steps,
            has_earlier_steps,
            expected,
            resembles,
            state,
            place: span,
            passages: run.recent.iter().map(|(direction, _, time)| (*time, *direction)).collect(),
            ..Violation::default()
        };
        (kind, violation)
    }
}

impl Watcher for Runs<'_, '_> {
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        let (monitor, key) = (&*self.monitor, self.monitor.key.map_or("", |key| record.cell(key)));
        let time = match record.position.time {
            None if monitor.is_timed => {
                return Err(Problem::new(
                    "this record has no time, and the model is timed".into(),
                    "add a column `time`, or name it with `--column time=NAME`",
                )
                .into());
            }
            time => time.unwrap_or_default(),
        };
        if !self.runs.contains_key(key) {
            let tracker = Tracker::new(
                monitor.network,
                origin(time, self.pass.has_dates),
                monitor.settings.tolerance,
            )
            .map_err(|deviation| monitor.problem(deviation))?;
            self.runs.insert(
                key.to_owned(),
                Run {
                    tracker: Some(tracker),
                    last: record.position,
                    recent: VecDeque::new(),
                    length: 0,
                },
            );
        }
        let run = &mut self.runs[key];
        if record.position.time < run.last.time {
            return Err(self.pass.backwards());
        }
        run.last = record.position;
        let heard = monitor.signals.read(record)?;
        self.tally.add_heard(&heard, monitor.signals.name(record));
        let Some(tracker) = &mut run.tracker else { return Ok(()) };
        let judged = monitor.judge(tracker, time, &heard, monitor.signals.name(record));
        match (judged.map_err(|problem| self.pass.stumbled(problem))?, heard) {
            (Some(finding), _) => {
                let violation = run
                    .tracker
                    .take()
                    .map(|tracker| monitor.violation(key, run, &tracker, self.pass.trace, finding));
                self.pass.listener.zip(violation.as_ref()).inspect(|(listener, (_, violation))| {
                    listener(monitor.network.model.name().as_str(), violation)
                });
                self.violations.extend(violation);
            }
            (None, Heard::Message(direction, message)) => {
                run.recent.drain(..(run.recent.len() + 1).saturating_sub(RECALLED));
                run.recent.push_back((direction, message, record.position.time));
                tracker.hand_over_lines(&mut self.taken);
                run.length += 1;
            }
            (None, _) => {}
        }
        Ok(())
    }

    fn blanks(&self) -> Vec<Blank> {
        self.monitor.signals.blanks()
    }

    fn finish(mut self: Box<Self>) -> Result<u64, Box<Problem>> {
        let judged = self.tally.counts.matched;
        self.monitor.tally.absorb(self.tally);
        // A trace with none of the model's events is about something else.
        if judged == 0 {
            return Ok(0);
        }

        // A run that has fallen silent is judged by the whole trace's clock. Times that count from
        // zero may be each run's own, so only dates prove an output missing.
        let end = self.runs.values().filter_map(|run| run.last.time).max().unwrap_or_default();
        let shares_clock = origin(end, self.pass.has_dates) != Time::ZERO;
        let overdue = end - self.monitor.settings.tolerance - Time::NANOSECOND;
        for (key, run) in &self.runs {
            let Some(tracker) = &run.tracker else { continue };
            let Some(owed) =
                tracker.owed(end).map(|owed| self.monitor.shown(Direction::Output, &owed))
            else {
                self.monitor.objects.pass += 1;
                continue;
            };
            let message = format!("the trace ends while `{owed}` is due");
            if self.monitor.settings.complete || shares_clock && tracker.owed(overdue).is_some() {
                let event = run
                    .recent
                    .back()
                    .map(|(direction, last, _)| self.monitor.shown(*direction, last))
                    .unwrap_or_default();
                let violation = self.monitor.violation(
                    key,
                    run,
                    tracker,
                    self.pass.trace,
                    Finding {
                        cause: Cause::Unfinished,
                        event,
                        kind: message,
                        detail: String::new(),
                        expected: vec![owed],
                        resembles: None,
                    },
                );
                self.pass.listener.inspect(|listener| {
                    listener(self.monitor.network.model.name().as_str(), &violation.1)
                });
                self.violations.push(violation);
            } else {
                self.monitor.objects.unresolved += 1;
                self.monitor.unfinished.push(Group {
                    message,
                    count: 1,
                    first_key: key.clone(),
                    first_at: (self.pass.trace, run.last),
                    step: None,
                });
            }
        }
        self.monitor.taken.append(&mut self.taken);
        self.monitor.objects.fail += self.violations.len() as u64;
        for (message, violation) in self.violations {
            let (first_key, first_at) = (violation.key.clone(), violation.at);
            self.monitor.failed.push(Group { message, count: 1, first_key, first_at, step: None });
            self.monitor.violations.list(violation);
        }
        Ok(judged)
    }
}
