//! Follows the keys of one trace through one property.
//!
//! Each record first moves the engine's clock on, which may make deadlines pass. Then the engine
//! gets the record's event, and the parts of the model if the record has any. What the engine finds
//! on the way are *breaches*. Each counts against its line, but only a key's first is listed as a
//! violation.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::findings::{Case, Findings};
use super::reader::Read;
use super::rules::{Fault, Interpreter, Sighting, statistic};
use super::{Plan, wording};
use crate::base::Time;
use crate::runtime::monitor::keys::Keys;
use crate::runtime::monitor::view::{Scratch, shown_key};
use crate::runtime::monitor::{
    Batch, Blank, Broken, Cause, Judged, OpeningEvent, Pass, Position, Problem, Record,
    RecordPlace, Remedy, Stop, Violation, Watcher,
};
use crate::semantics::automata::windows::engine::{Breach, Engine};
use crate::semantics::automata::windows::lines::{Count, Line, Verdict};
use crate::semantics::model::{Probe, Slot, Value};

pub(super) struct PropertyWatcher<'a> {
    plan: &'a Plan<'a>,
    pass: Pass<'a>,
    engine: Engine<Interpreter<'a>>,
    /// The engine numbers its keys in the same way.
    keys: Keys,
    /// The keys that have had their first violation.
    violated_keys: FixedBitSet,
    /// The same for the lines about the whole model, which belong to no key.
    is_model_violated: bool,
    /// The last value of each probe, once a record has given one.
    parts: Vec<Option<Value>>,
    /// What this pass has found.
    found: Findings,
    /// The monitor's findings, which get those of this pass once it is finished.
    total: &'a mut Findings,
    /// The position of the last record.
    last: Position,
    /// The number of records at which the lines about the model were tested.
    states_judged: u64,
    /// False if the trace was stopped before its end.
    is_whole: bool,
    /// The event of the current record. It is kept, so that its memory is used again.
    sighting: Sighting,
    scratch: Scratch,
}

impl<'a> PropertyWatcher<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, pass: Pass<'a>, total: &'a mut Findings) -> Self {
        let Plan { property, lowered, settings, .. } = plan;
        let rules = Interpreter { property, lowered, parts: Vec::new() };

        // The model is judged once every probe has a value. No record gives a statistic, so that
        // gets a stand-in.
        let parts = property.probes.iter().map(|probe| match probe {
            Probe::Part(_) => None,
            Probe::Statistic { .. } => Some(Value::Int(0)),
        });

        let mut watcher = Self {
            plan,
            pass,
            engine: Engine::new(rules, lowered.lines.clone(), property.is_keyed()),
            keys: Keys::default(),
            violated_keys: FixedBitSet::new(),
            is_model_violated: false,
            parts: parts.collect(),
            found: Findings::new(property, settings.max_violations),
            total,
            last: Position::default(),
            states_judged: 0,
            is_whole: true,
            sighting: Sighting::default(),
            scratch: Scratch::default(),
        };

        // A simulated run is judged even if none of the property's events ever comes.
        if settings.is_simulated {
            watcher.ensure_only_key();
        }
        watcher
    }

    /// A property without `by` takes the whole trace as one key, whose name is empty.
    fn ensure_only_key(&mut self) {
        if self.plan.property.is_keyed() {
            return;
        }

        let (_, is_new) = self.keys.number("", None);
        if is_new {
            self.engine.add_key();
        }
    }

    /// Moves the clock on to the record's time.
    #[inline(always)]
    fn advance_to(&mut self, record: &Record) -> Result<(), Stop> {
        match record.position.time.map(Time::nanos) {
            Some(time) if time >= self.engine.now() => self.engine.advance(time),
            // An untimed property can take records as they stand, if that is the order wanted.
            Some(_) if self.plan.is_timed || self.pass.may_be_unsorted => {
                return Err(self.pass.backwards());
            }
            None if self.plan.is_timed => return Err(self.record_without_time().into()),
            _ => {}
        }
        Ok(())
    }

    /// Counts the record, and gives its event to the engine if the property declares it.
    #[inline(always)]
    fn observe_event(&mut self, record: &Record) -> Result<(), Stop> {
        let reader = &self.plan.reader;
        let tally = &mut self.found.tally;
        match reader.read(record, &mut self.scratch, &mut self.sighting)? {
            Read::LeftOut => tally.counts.left_out += 1,
            Read::Settled => tally.counts.internal += 1,
            Read::WithoutKey => tally.counts.without_key += 1,
            Read::Undeclared { event } => tally.add_undeclared(event, 1),
            Read::Declared { key } => {
                // Only a property without `by` has the empty key, which then needs no look-up.
                let (number, is_new) = match self.keys.len().checked_sub(1) {
                    Some(only) if key.is_empty() => (only, false),
                    _ => self.keys.number(key, reader.view.key_hash(record)),
                };
                let key = if is_new { self.engine.add_key() } else { number as u32 };

                tally.counts.matched += 1;
                let observed = self.engine.observe(key, &self.sighting);
                observed.map_err(|fault| self.pass.stop_for_spec_error(self.problem(&fault)))?;
            }
        }
        Ok(())
    }

    /// Tests the lines about the model, if the record speaks of its parts and all are known by now.
    #[inline(always)]
    fn observe_parts(&mut self, record: &Record) -> Result<(), Stop> {
        let is_simulated = self.plan.settings.is_simulated;
        let has_parts = self.plan.reader.read_parts(record, &mut self.parts, is_simulated)?;
        if !has_parts {
            return Ok(());
        }
        let Some(parts) = self.parts.iter().cloned().collect() else { return Ok(()) };

        self.ensure_only_key();
        self.states_judged += 1;
        self.engine.rules.parts = parts;
        self.engine.settled().map_err(|fault| self.pass.stop_for_spec_error(self.problem(&fault)))
    }

    #[cold]
    fn record_without_time(&self) -> Box<Problem> {
        let name = &self.plan.property.name;
        Problem::new(format!("this record has no time, and `{name}` is timed"), Remedy::SupplyTime)
    }

    /// The error for an expression or a statement of the property that has failed.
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

    /// Reports the breaches that the engine has found since the last call.
    #[cold]
    fn report_breaches(&mut self) {
        for breach in std::mem::take(&mut self.engine.breaches) {
            let cause = if breach.event.is_none() && breach.opened.is_some() {
                Cause::Deadline
            } else if matches!(self.engine.lines()[breach.line], Line::Always { .. }) {
                Cause::State
            } else {
                Cause::Unexpected
            };
            self.report(&breach, cause);
        }
    }

    /// Notes a breach if it is its line's first, and lists it if it is its key's first.
    fn report(&mut self, breach: &Breach<Sighting>, cause: Cause) {
        let position = self.position_of(breach, cause);
        let at = RecordPlace { trace: self.pass.trace, position };

        // What is unfinished is noted as open, and counted as failed only at the very end.
        if cause != Cause::Unfinished && self.found.lines[breach.line].first_failed.is_none() {
            let key = self.key_name(breach.key);
            self.found.lines[breach.line].first_failed = Some(Case { at, key });
        }

        // A `finally` is about the whole trace, so it is listed whatever has failed before.
        if cause != Cause::Finally {
            let was_violated = self.mark_violated(breach.key);
            if was_violated {
                return;
            }
        }

        // Describing a violation is slow, so it is done only for one that somebody will see.
        if self.pass.listener.is_some() || self.found.violations.would_list(at) {
            let violation = self.violation(breach, cause, position);
            if let Some(listener) = self.pass.listener {
                listener(self.plan.property.name.as_str(), &violation);
            }
            self.found.violations.list(violation);
        }
    }

    /// Where to point. An event that never came has no record, so the one that asked for it stands in.
    fn position_of(&self, breach: &Breach<Sighting>, cause: Cause) -> Position {
        let mut position = match (cause, &breach.opened) {
            (Cause::Deadline | Cause::Unfinished, Some((_, opened))) => opened.position,
            _ => self.last,
        };
        if cause == Cause::Deadline {
            position.time = Some(Time::from_nanos(breach.time));
        }
        position
    }

    /// Marks a key, or the model, as violated. Returns whether it was so already.
    fn mark_violated(&mut self, key: Option<u32>) -> bool {
        let Some(key) = key else { return std::mem::replace(&mut self.is_model_violated, true) };
        self.violated_keys.grow(self.keys.len());
        self.violated_keys.put(key as usize)
    }

    fn violation(&self, breach: &Breach<Sighting>, cause: Cause, position: Position) -> Violation {
        let property = self.plan.property;
        let line = &property.lines[breach.line];
        let opened = breach.opened.as_ref().map(|(_, opened)| opened);
        // No event breaks a line whose deadline passes, so the one that opened the window is named.
        let event = breach.event.as_ref().or(opened);
        let read = |slot| self.value_of(slot, breach.key, cause);

        let broken = Broken {
            line: breach.line,
            span: line.span,
            text: line.text.clone(),
            opened: opened.map(|opened| OpeningEvent {
                event: wording::shown(property, opened),
                position: opened.position,
            }),
        };
        Violation {
            key: self.key_name(breach.key),
            at: RecordPlace { trace: self.pass.trace, position },
            cause,
            event: event.map(|seen| wording::event_name(property, seen.event)).unwrap_or_default(),
            message: wording::message(property, breach, cause, read),
            expected: wording::expected(property, &line.claim),
            broken: Some(broken),
            ..Violation::default()
        }
    }

    /// The current value of something that a violated `always` or `finally` reads, if it is known.
    fn value_of(&self, slot: Slot, key: Option<u32>, cause: Cause) -> Option<Value> {
        match slot {
            Slot::Probe(probe) if cause == Cause::Finally => {
                statistic(self.plan.property, probe as usize, &self.engine.measures)
            }
            Slot::Probe(probe) => self.parts[probe as usize].clone(),
            Slot::Variable(variable) => Some(self.engine.variables(key?)[variable.index()].clone()),
            _ => None,
        }
    }

    /// Notes the first obligation of each line that is still open at the end. If the trace is said
    /// to be complete, all of them are violations.
    fn close_obligations(&mut self) {
        let time = self.engine.now();
        let mut lines = std::mem::take(&mut self.found.lines);
        let mut unmet = Vec::new();
        self.engine.each_open(|line, key, opened| {
            let key = Some(key);
            let position = opened.map_or(self.last, |opened| opened.position);
            let at = RecordPlace { trace: self.pass.trace, position };
            lines[line].first_open.get_or_insert_with(|| Case { at, key: self.key_name(key) });

            if self.plan.settings.complete {
                let opened = opened.map(|opened| (time, opened.clone()));
                unmet.push((at, Breach { line, key, time, event: None, opened }));
            }
        });
        self.found.lines = lines;

        // The engine gives them line by line, but a key's first violation must be its earliest.
        unmet.sort_by_key(|(at, _)| *at);
        for (_, breach) in &unmet {
            self.report(breach, Cause::Unfinished);
        }
    }

    /// Takes over the engine's final count for a line, and reports what only the end can show.
    fn close_line(&mut self, line: usize, count: Count) {
        let is_complete = self.plan.settings.complete;
        let is_about_model =
            matches!(self.engine.lines()[line], Line::Always { reads_model: true, .. });
        self.found.lines[line].count = count;
        self.found.lines[line].lacks_columns = is_about_model && count.triggered == 0;

        let has_only_key = !self.plan.property.is_keyed() && !self.keys.is_empty();
        let key = has_only_key.then_some(0);
        let breach = Breach { line, key, time: self.engine.now(), event: None, opened: None };
        match self.engine.lines()[line] {
            // What is open here is owed by nobody, so it does not fail even in a complete trace.
            Line::Between { .. } | Line::Forbid { .. } => return,
            Line::Finally if count.failed > 0 => self.report(&breach, Cause::Finally),
            Line::Finally | Line::Always { .. } if count.open > 0 && is_complete => {
                self.report(&breach, Cause::Unfinished);
            }
            _ => {}
        }

        if is_complete {
            self.found.lines[line].fail_open();
        }
    }

    /// Counts a key by its final verdict.
    fn close_key(&mut self, verdict: Verdict) {
        let objects = &mut self.found.objects;
        match verdict {
            Verdict::Unresolved if !self.plan.settings.complete => objects.unresolved += 1,
            Verdict::Unresolved | Verdict::Fail => objects.fail += 1,
            Verdict::Pass | Verdict::Vacuous => objects.pass += 1,
        }
    }
}

impl Watcher for PropertyWatcher<'_> {
    fn prefetch(&self, batch: &Batch, records: Range<usize>) {
        self.keys.prefetch(batch.key_hashes(self.plan.reader.view.key_column, records));
    }

    #[inline(always)]
    fn observe(&mut self, record: &Record) -> Result<(), Stop> {
        self.advance_to(record)?;
        self.last = record.position;

        self.observe_event(record)?;
        self.observe_parts(record)?;

        if !self.engine.breaches.is_empty() {
            self.report_breaches();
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
            self.report_breaches();
        }
    }

    fn cut_short(&mut self) {
        self.is_whole = false;
    }

    fn finish(mut self: Box<Self>) -> Judged<u64> {
        let outcome = self.engine.outcome(self.is_whole).map_err(|fault| self.problem(&fault))?;

        self.close_obligations();
        for (line, count) in outcome.lines.into_iter().enumerate() {
            self.close_line(line, count);
        }
        for verdict in outcome.keys {
            self.close_key(verdict);
        }

        let judged = self.found.tally.counts.matched + self.states_judged;
        self.found.measures = self.engine.measures;
        self.total.absorb(self.found);
        Ok(judged)
    }
}
