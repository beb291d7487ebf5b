//! Follows the keys of one trace through one property.

use super::findings::Findings;
use super::reader::Read;
use super::rules::{Fault, Interpreter, Sighting, probed};
use super::{Plan, wording};
use crate::base::Time;
use crate::runtime::monitor::keys::Keys;
use crate::runtime::monitor::view::shown_key;
use crate::runtime::monitor::{
    Blank, Broken, Cause, Judged, Pass, Position, Problem, Record, Stop, Violation, Watcher,
};
use crate::semantics::automata::windows::engine::{Breach, Engine};
use crate::semantics::automata::windows::lines;
use crate::semantics::automata::windows::lines::Line;
use crate::semantics::model::{Claim, Probe, Slot, Value};

pub(super) struct PropertyWatcher<'a> {
    plan: &'a Plan<'a>,
    pass: Pass<'a>,
    engine: Engine<Interpreter<'a>>,
    keys: Keys,
    /// Whether a key's first violation has been told. The last is for lines about the whole model.
    is_told: (fixedbitset::FixedBitSet, bool),
    /// By probe. A statistic counts as known.
    parts: Vec<Option<Value>>,
    found: Findings,
    total: &'a mut Findings,
    last: Position,
    /// The records at which the lines about the model were tested.
    states_judged: u64,
    is_whole: bool,
    sighting: Sighting,
    /// For keys and events that are made of several columns.
    scratch: [String; 2],
}

impl<'a> PropertyWatcher<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, pass: Pass<'a>, total: &'a mut Findings) -> Self {
        let Plan { property, lowered, settings, .. } = plan;
        let rules = Interpreter { property, lowered, parts: Vec::new() };
        let unread =
            |probe: &Probe| matches!(probe, Probe::Statistic { .. }).then_some(Value::Int(0));
        let mut watcher = Self {
            plan,
            pass,
            engine: Engine::new(rules, lowered.lines.clone(), property.is_keyed()),
            keys: Keys::default(),
            is_told: Default::default(),
            parts: property.probes.iter().map(unread).collect(),
            found: Findings::new(property, settings.max_violations),
            total,
            last: Position::default(),
            states_judged: 0,
            is_whole: true,
            sighting: Sighting::default(),
            scratch: Default::default(),
        };
        if settings.is_simulated {
            watcher.make_only_key();
        }
        watcher
    }

    fn make_only_key(&mut self) {
        if !self.plan.property.is_keyed() && self.keys.number("", None).1 {
            self.engine.add_key();
        }
    }

    #[cold]
    fn problem(&self, fault: &Fault) -> Box<Problem> {
        let Plan { property, sources, .. } = self.plan;
        let place = sources.place(fault.span);
        let message =
            format!("property `{}` cannot go on: {} ({place})", property.name, fault.cause);
        Problem::new(message, "widen the type, or rule the case out with a guard")
    }

    fn key_name(&self, key: Option<u32>) -> String {
        key.map_or_else(String::new, |key| shown_key(self.keys.name(key as usize)))
    }

    /// Counts what the engine has found, and lists each key's first.
    #[cold]
    fn tell_breaches(&mut self) {
        for breach in std::mem::take(&mut self.engine.breaches) {
            let cause = match (&breach.event, &breach.opened) {
                (None, Some(_)) => Cause::Deadline,
                _ if matches!(self.engine.lines()[breach.line], Line::Always { .. }) => {
                    Cause::State
                }
                _ => Cause::Unexpected,
            };
            self.tell(&breach, cause);
        }
    }

    fn tell(&mut self, breach: &Breach<Sighting>, cause: Cause) {
        let mut position = match (cause, &breach.opened) {
            (Cause::Deadline | Cause::Unfinished, Some((_, opened))) => opened.position,
            _ => self.last,
        };
        if cause == Cause::Deadline {
            position.time = Some(Time::from_nanos(breach.time));
        }
        let at = (self.pass.trace, position);
        if cause != Cause::Unfinished && self.found.firsts[breach.line][0].is_none() {
            self.found.firsts[breach.line][0] = Some((at, self.key_name(breach.key)));
        }
        let was_told = match breach.key {
            _ if cause == Cause::Finally => false,
            Some(key) => {
                self.is_told.0.grow(self.keys.len());
                self.is_told.0.put(key as usize)
            }
            None => std::mem::replace(&mut self.is_told.1, true),
        };
        if !was_told && (self.pass.listener.is_some() || self.found.violations.would_list(at)) {
            let violation = self.violation(breach, cause, position);
            if let Some(listener) = self.pass.listener {
                listener(self.plan.property.name.as_str(), &violation);
            }
            self.found.violations.list(violation);
        }
    }

    fn violation(&self, breach: &Breach<Sighting>, cause: Cause, position: Position) -> Violation {
        let property = self.plan.property;
        let (line, opened) = (&property.lines[breach.line], breach.opened.as_ref());
        let name = |event: usize| property.events[event].event.name.to_string();
        let read = |slot| match (slot, cause) {
            (Slot::Probe(probe), Cause::Finally) => {
                probed(property, probe as usize, &self.engine.measures)
            }
            (Slot::Probe(probe), _) => self.parts[probe as usize].clone(),
            (Slot::Variable(at), _) => Some(self.engine.variables(breach.key?)[at.index()].clone()),
            _ => None,
        };
        let message = match &line.claim {
            Claim::Always(condition) | Claim::Finally(condition) => {
                let values = wording::of_values(property, condition, read);
                let word = if cause == Cause::Unfinished { "cannot be judged" } else { "is false" };
                format!(
                    "`{}` {word}{}{values}",
                    line.text,
                    if values.is_empty() { "" } else { ": " }
                )
            }
            Claim::Expect { response, .. } if cause == Cause::Unfinished => format!(
                "the trace ends before a `{}` answers `{}`",
                name(response.event),
                opened.map(|(_, it)| wording::shown(property, it)).unwrap_or_default()
            ),
            claim => {
                let gap = Time::from_nanos(opened.map_or(0, |(time, _)| breach.time - time));
                let events = [breach.event.as_ref(), opened.map(|(_, it)| it)];
                wording::of_events(property, claim, events, gap)
            }
        };
        let expected = match &line.claim {
            Claim::Expect { response: wanted, .. }
            | Claim::RequireEarlier { earlier: wanted, .. } => {
                vec![name(wanted.event)]
            }
            _ => Vec::new(),
        };
        let event = breach.event.as_ref().or(opened.map(|(_, it)| it));
        Violation {
            key: self.key_name(breach.key),
            at: (self.pass.trace, position),
            cause,
            event: event.map(|it| name(it.event)).unwrap_or_default(),
            message,
            expected,
            broken: Some(Broken {
                line: breach.line,
                span: line.span,
                text: line.text.clone(),
                opened: opened.map(|(_, it)| (wording::shown(property, it), it.position)),
            }),
            ..Violation::default()
        }
    }
}

impl Watcher for PropertyWatcher<'_> {
    #[cfg(feature = "cli")]
    fn foresee(&self, batch: &crate::runtime::monitor::Batch, records: std::ops::Range<usize>) {
        self.keys.foresee(batch.key_hashes(self.plan.reader.view.key_column, records));
    }

    #[inline(always)]
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        match record.position.time.map(Time::nanos) {
            Some(time) if time >= self.engine.now() => self.engine.advance(time),
            Some(_) if self.plan.is_timed || self.pass.may_be_unsorted => {
                return Err(self.pass.backwards());
            }
            None if self.plan.is_timed => {
                let message =
                    format!("this record has no time, and `{}` is timed", self.plan.property.name);
                let help = "add a column `time`, or name it with `--column time=NAME`";
                return Err(Problem::new(message, help).into());
            }
            _ => {}
        }
        self.last = record.position;
        match self.plan.reader.read(record, &mut self.scratch, &mut self.sighting)? {
            Read::LeftOut => self.found.tally.counts.left_out += 1,
            Read::Settled => self.found.tally.counts.internal += 1,
            Read::WithoutKey => self.found.tally.counts.without_key += 1,
            Read::Undeclared(name) => self.found.tally.add_undeclared(name, 1),
            Read::Declared(key) => {
                let (key, is_new) = match self.keys.len().checked_sub(1) {
                    Some(only) if key.is_empty() => (only, false),
                    _ => self.keys.number(key, self.plan.reader.view.key_hash(record)),
                };
                let key = if is_new { self.engine.add_key() } else { key as u32 };
                self.found.tally.counts.matched += 1;
                self.engine
                    .observe(key, &self.sighting)
                    .map_err(|fault| self.pass.stumbled(self.problem(&fault)))?;
            }
        }
        if self.plan.reader.read_parts(record, &mut self.parts, self.plan.settings.is_simulated)?
            && let Some(parts) = self.parts.iter().cloned().collect()
        {
            self.make_only_key();
            self.states_judged += 1;
            self.engine.rules.parts = parts;
            self.engine.settled().map_err(|fault| self.pass.stumbled(self.problem(&fault)))?;
        }
        if !self.engine.breaches.is_empty() {
            self.tell_breaches();
        }
        Ok(())
    }

    fn blanks(&self) -> Vec<Blank> {
        self.plan.reader.blanks()
    }

    fn reach(&mut self, time: Time) {
        self.engine.advance(time.nanos());
        self.last.time = Some(time);
        if !self.engine.breaches.is_empty() {
            self.tell_breaches();
        }
    }

    fn cut_short(&mut self) {
        self.is_whole = false;
    }

    fn finish(mut self: Box<Self>) -> Judged<u64> {
        let mut outcome =
            self.engine.outcome(self.is_whole).map_err(|fault| self.problem(&fault))?;
        let (complete, time) = (self.plan.settings.complete, self.engine.now());
        let (mut firsts, mut owed) = (std::mem::take(&mut self.found.firsts), Vec::new());
        self.engine.each_open(|line, key, opened| {
            let at = (self.pass.trace, opened.map_or(self.last, |it| it.position));
            firsts[line][1].get_or_insert_with(|| (at, self.key_name(Some(key))));
            if complete {
                let opened = opened.map(|it| (time, it.clone()));
                owed.push((at, Breach { line, key: Some(key), time, event: None, opened }));
            }
        });
        self.found.firsts = firsts;
        owed.sort_by_key(|(at, _)| *at);
        owed.iter().for_each(|(_, breach)| self.tell(breach, Cause::Unfinished));
        for (line, count) in outcome.lines.iter_mut().enumerate() {
            let key = (!self.plan.property.is_keyed() && !self.keys.is_empty()).then_some(0);
            let breach = Breach { line, key, time, event: None, opened: None };
            let is_about_model =
                matches!(self.engine.lines()[line], Line::Always { reads_model: true, .. });
            self.found.lacks_columns[line] = is_about_model && count.triggered == 0;
            match self.engine.lines()[line] {
                // What is open here is owed by nobody.
                Line::Between { .. } | Line::Forbid { .. } => continue,
                Line::Finally if count.failed > 0 => self.tell(&breach, Cause::Finally),
                Line::Finally | Line::Always { .. } if count.open > 0 && complete => {
                    self.tell(&breach, Cause::Unfinished)
                }
                _ => {}
            }
            if complete {
                count.failed += std::mem::take(&mut count.open);
                let [failed, open] = &mut self.found.firsts[line];
                *failed = failed.take().or(open.take());
            }
        }
        for verdict in outcome.keys {
            *match verdict {
                lines::Verdict::Unresolved if !complete => &mut self.found.objects.unresolved,
                lines::Verdict::Unresolved | lines::Verdict::Fail => &mut self.found.objects.fail,
                _ => &mut self.found.objects.pass,
            } += 1;
        }
        (self.found.counts, self.found.measures) = (outcome.lines, self.engine.measures);
        let judged = self.found.tally.counts.matched + self.states_judged;
        self.total.absorb(self.found);
        Ok(judged)
    }
}
