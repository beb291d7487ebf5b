//! Checks a stream of events against the lines of a property.
//!
//! Each event belongs to a *key*, and a line relates only events of the same key. The caller
//! numbers the keys with [`Engine::add_key`]. For each event it calls [`Engine::advance`] and then
//! [`Engine::observe`], and at the end it calls [`Engine::outcome`].
//!
//! A line keeps the events that open its windows, oldest first. All its windows have the same
//! length, so they close in that order too, and the clock has to look only at the oldest.

use super::lines::{Count, Line, Rules, Scope, Values, Verdict};
use super::matcher::{Finding, LineState, Matcher};
use super::summary::Samples;

/// A violation of a line.
#[derive(Clone, Debug)]
pub struct Breach<E> {
    pub line: usize,
    /// `None` for a line about the whole model.
    pub key: Option<u32>,
    pub time: i64,
    /// The event that broke the line. It is `None` if a deadline passed, or the model settled.
    pub event: Option<E>,
    /// The event that opened the window, with its time.
    pub opened: Option<(i64, E)>,
}

/// The result of a trace, if no more events come.
pub struct Outcome {
    pub keys: Vec<Verdict>,
    pub lines: Vec<Count>,
}

/// The state of one property on one trace.
pub struct Engine<R: Rules> {
    pub rules: R,
    pub measures: Vec<Samples>,
    /// The violations that have been found since the caller last emptied this list.
    pub breaches: Vec<Breach<R::Event>>,
    lines: Vec<Line>,
    /// One for each line.
    states: Vec<LineState<R>>,
    /// Whether the property has a key. If it has none, all events belong to key 0.
    is_keyed: bool,
    /// The variables of each key. If the property has none, all keys share one entry.
    variables: Vec<R::Variables>,
    /// For each key, whether it has broken a line.
    has_failed: Vec<bool>,
    now: i64,
    /// No window closes until the clock is past this time.
    quiet_until: i64,
    /// Scratch space for the values that a test writes.
    values: Values,
}

impl<R: Rules> Engine<R> {
    pub fn new(rules: R, lines: Vec<Line>, is_keyed: bool) -> Self {
        let is_measure = |line: &&Line| matches!(line, Line::Between { .. } | Line::Sample { .. });
        let measure_count = lines.iter().filter(is_measure).count();

        Self {
            rules,
            measures: vec![Samples::default(); measure_count],
            breaches: Vec::new(),
            states: lines.iter().map(|_| LineState::new()).collect(),
            lines,
            is_keyed,
            variables: Vec::new(),
            has_failed: Vec::new(),
            now: i64::MIN,
            quiet_until: i64::MAX,
            values: Values::default(),
        }
    }

    pub fn now(&self) -> i64 {
        self.now
    }

    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    pub fn variables(&self, key: u32) -> &R::Variables {
        &self.variables[self.variables_position(key)]
    }

    /// Where the variables of a key are. This is 0 for every key if they share one entry.
    #[inline]
    fn variables_position(&self, key: u32) -> usize {
        (key as usize).min(self.variables.len() - 1)
    }

    fn key_count(&self) -> u32 {
        self.has_failed.len() as u32
    }

    /// Adds a key, and returns its number.
    #[inline]
    pub fn add_key(&mut self) -> u32 {
        if self.variables.is_empty() || self.rules.has_variables() {
            self.variables.push(self.rules.initial());
        }
        self.has_failed.push(false);
        self.key_count() - 1
    }

    /// Moves the clock, which must not go back, and closes the windows that it has passed.
    #[inline]
    pub fn advance(&mut self, time: i64) {
        self.now = time;
        if time > self.quiet_until {
            self.close_windows();
        }
    }

    /// Drops the kept events whose windows have closed, and finds when the next one will.
    fn close_windows(&mut self) {
        let breaches_before = self.breaches.len();
        self.quiet_until = i64::MAX;

        for (position, (line, state)) in self.lines.iter().zip(&mut self.states).enumerate() {
            let Some(window) = line.window() else { continue };

            while let Some((place, oldest)) = state.pool.oldest() {
                let last_instant = window.last_instant(oldest.time);
                if last_instant >= self.now {
                    self.quiet_until = self.quiet_until.min(last_instant);
                    break;
                }

                // A response would have removed the trigger, so this one has got none in time.
                if let Line::Expect { .. } = line {
                    state.count.failed += 1;
                    self.has_failed[oldest.key as usize] = true;
                    self.breaches.push(Breach {
                        line: position,
                        key: Some(oldest.key),
                        time: oldest.time.saturating_add(window.end),
                        event: None,
                        opened: Some((oldest.time, oldest.item.event.clone())),
                    });
                }
                state.pool.remove(place);
            }
        }

        // They were found line by line, but are reported in order of time.
        self.breaches[breaches_before..].sort_by_key(|breach| breach.time);
    }

    /// Processes an event at the present time, in three steps:
    ///
    /// 1. Patterns are matched. They all see the variables as they were before the event.
    /// 2. The bodies of the `on` lines run.
    /// 3. The `always` lines that do not read the model are tested.
    pub fn observe(&mut self, key: u32, event: &R::Event) -> Result<(), R::Fault> {
        let breaches_before = self.breaches.len();
        let own_variables = self.variables_position(key);
        let mut matcher = Matcher {
            rules: &self.rules,
            variables: &self.variables[own_variables],
            values: &mut self.values,
            measures: &mut self.measures,
            quiet_until: &mut self.quiet_until,
            now: self.now,
            key,
            kind: R::kind(event),
            event,
        };

        let mut bodies = Vec::new();
        let mut has_invariants = false;
        for (position, (line, state)) in self.lines.iter().zip(&mut self.states).enumerate() {
            match matcher.apply(position, line, state)? {
                Finding::Nothing => {}
                Finding::BodyToRun => bodies.push(position),
                Finding::InvariantToTest => has_invariants = true,
                Finding::Broken { opened } => {
                    state.count.failed += 1;
                    self.breaches.push(Breach {
                        line: position,
                        key: Some(key),
                        time: self.now,
                        event: Some(event.clone()),
                        opened,
                    });
                }
            }
        }

        for body in bodies {
            self.rules.run(body, event, &mut self.variables[own_variables])?;
        }
        if self.breaches.len() > breaches_before {
            self.has_failed[key as usize] = true;
        }

        if has_invariants {
            for line in 0..self.lines.len() {
                if let Line::Always { test, reads_model: false, .. } = self.lines[line] {
                    self.test_invariant(line, test, Some(key), Some(event))?;
                }
            }
        }
        Ok(())
    }

    /// Tests the `always` lines that read the model. The caller does this when the model has
    /// settled, after it has given the state of the model to the rules.
    pub fn settled(&mut self) -> Result<(), R::Fault> {
        for line in 0..self.lines.len() {
            let Line::Always { test, reads_model: true, reads_variables } = self.lines[line] else {
                continue;
            };

            if self.is_keyed && !reads_variables {
                // The result is the same for every key, so it is reported once and for no key.
                self.test_invariant(line, test, None, None)?;
            } else {
                for key in 0..self.key_count() {
                    self.test_invariant(line, test, Some(key), None)?;
                }
            }
        }
        Ok(())
    }

    /// Tests an `always` line. `event` is the one to report if it fails.
    fn test_invariant(
        &mut self,
        line: usize,
        test: usize,
        key: Option<u32>,
        event: Option<&R::Event>,
    ) -> Result<(), R::Fault> {
        // A test for no key reads no variables, but a scope must have some.
        let initial;
        let variables = match key {
            Some(key) => &self.variables[self.variables_position(key)],
            None => {
                initial = self.rules.initial();
                &initial
            }
        };
        let scope = Scope { earlier: &[], event: None, variables };

        self.states[line].count.triggered += 1;
        let holds = self.rules.test(test, &scope, &mut self.values)?;
        if holds {
            return Ok(());
        }

        self.states[line].count.failed += 1;
        if let Some(key) = key {
            self.has_failed[key as usize] = true;
        }
        self.breaches.push(Breach {
            line,
            key,
            time: self.now,
            event: event.cloned(),
            opened: None,
        });
        Ok(())
    }

    /// Calls `visit` for each obligation that is still open, with its line, its key, and the event
    /// that opened it. A `sequence` is open from the start, and so has no such event.
    pub fn each_open(&self, mut visit: impl FnMut(usize, u32, Option<&R::Event>)) {
        for (position, (line, state)) in self.lines.iter().zip(&self.states).enumerate() {
            match line {
                Line::Expect { .. } => {
                    for entry in state.pool.entries() {
                        visit(position, entry.key, Some(&entry.item.event));
                    }
                }
                Line::Sequence(stages) => {
                    for key in 0..self.key_count() {
                        if state.stages_passed(key) < stages.len() {
                            visit(position, key, None);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// The verdict of each key and the count of each line, if the trace ends here.
    ///
    /// `is_whole` is false for a trace that was cut short, which leaves each `finally` open.
    pub fn outcome(&self, is_whole: bool) -> Result<Outcome, R::Fault> {
        let verdict = |&has_failed| if has_failed { Verdict::Fail } else { Verdict::Pass };
        let mut keys: Vec<Verdict> = self.has_failed.iter().map(verdict).collect();
        let mut lines: Vec<Count> = self.states.iter().map(|state| state.count).collect();

        self.each_open(|line, key, _| {
            lines[line].open += 1;
            keys[key as usize] = keys[key as usize].max(Verdict::Unresolved);
        });

        for (position, (line, count)) in self.lines.iter().zip(&mut lines).enumerate() {
            self.finish_count(position, count, is_whole)?;

            // Without a key, the whole trace is one key. It then also takes the verdicts of the
            // lines that belong to no key, such as `finally`.
            let verdict = line.verdict(*count);
            if !self.is_keyed && keys.len() == 1 && verdict > Verdict::Vacuous {
                keys[0] = keys[0].max(verdict);
            }
        }
        Ok(Outcome { keys, lines })
    }

    /// Adds to the count of a line what is known only at the end of the trace.
    fn finish_count(&self, line: usize, count: &mut Count, is_whole: bool) -> Result<(), R::Fault> {
        match self.lines[line] {
            // Every key owes the sequence once.
            Line::Sequence(_) => count.triggered = self.has_failed.len() as u64,
            Line::Between { .. } | Line::Forbid { .. } => {
                count.open = self.states[line].pool.entries().count() as u64;
            }
            // A line about the model that was never tested must not count as passed.
            Line::Always { reads_model: true, .. } => count.open = u64::from(count.triggered == 0),
            Line::Finally => {
                let holds = if is_whole { self.rules.finally(line, &self.measures)? } else { None };
                *count = Count {
                    triggered: 1,
                    failed: u64::from(holds == Some(false)),
                    open: u64::from(holds.is_none()),
                };
            }
            _ => {}
        }
        Ok(())
    }
}
