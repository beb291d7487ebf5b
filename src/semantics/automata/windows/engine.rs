//! Holds events against the lines of a property.

use std::slice;

use super::Map;
use super::lines::{Count, Join, Line, Pattern, Rules, Scope, Stage, Values, Verdict, Window};
use super::pool::{Bucket, Entry, Pool};
use super::summary::{Number, Samples};

/// A line that was broken.
#[derive(Clone, Debug)]
pub struct Breach<E> {
    pub line: usize,
    /// `None` for a line about the whole model.
    pub key: Option<u32>,
    pub time: i64,
    /// `None` if a deadline passed, or the model settled.
    pub event: Option<E>,
    /// The event that opened the window, with its time.
    pub opened: Option<(i64, E)>,
}

/// How things stand if no more events come.
pub struct Outcome {
    pub keys: Vec<Verdict>,
    pub lines: Vec<Count>,
}

/// An event with the variables as they were, where a guard that reads both is tested later.
type Kept<R> = (<R as Rules>::Event, Option<<R as Rules>::Variables>);

/// The starts of a `sequence` that wait for one stage: by the values that the stage wants, and
/// then by what else later guards read of them.
type Starts<E> = Map<Vec<u8>, Map<Vec<u8>, Vec<E>>>;

struct State<R: Rules> {
    count: Count,
    pool: Pool<Kept<R>>,
    /// For each key, how many stages of a `sequence` it has got through.
    progress: Vec<u32>,
    /// For each key that is on its way, and each stage whose guard looks back.
    starts: Map<u32, Vec<Starts<R::Event>>>,
}

pub struct Engine<R: Rules> {
    pub rules: R,
    pub measures: Vec<Samples>,
    /// What has been found since the caller last emptied it.
    pub breaches: Vec<Breach<R::Event>>,
    lines: Vec<Line>,
    states: Vec<State<R>>,
    is_keyed: bool,
    /// By key. Where there are no variables, all keys share the first.
    variables: Vec<R::Variables>,
    has_failed: Vec<bool>,
    now: i64,
    /// No window has closed until the clock is past this.
    quiet_until: i64,
    values: Values,
}

impl<R: Rules> Engine<R> {
    pub fn new(rules: R, lines: Vec<Line>, is_keyed: bool) -> Self {
        let state = |_| State {
            count: Count::default(),
            pool: Pool::default(),
            progress: Vec::new(),
            starts: Map::default(),
        };
        let is_measure = |line: &&Line| matches!(line, Line::Between { .. } | Line::Sample { .. });
        Self {
            rules,
            measures: vec![Samples::default(); lines.iter().filter(is_measure).count()],
            breaches: Vec::new(),
            states: lines.iter().map(state).collect(),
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
        &self.variables[self.place_of(key)]
    }

    #[inline]
    fn place_of(&self, key: u32) -> usize {
        (key as usize).min(self.variables.len() - 1)
    }

    #[inline]
    pub fn add_key(&mut self) -> u32 {
        if self.variables.is_empty() || self.rules.has_variables() {
            self.variables.push(self.rules.initial());
        }
        self.has_failed.push(false);
        self.has_failed.len() as u32 - 1
    }

    /// Moves the clock, which must not go back, and closes the windows that it has left.
    #[inline]
    pub fn advance(&mut self, time: i64) {
        self.now = time;
        if time > self.quiet_until {
            self.close_windows();
        }
    }

    fn close_windows(&mut self) {
        let found = self.breaches.len();
        self.quiet_until = i64::MAX;
        for (position, (line, state)) in self.lines.iter().zip(&mut self.states).enumerate() {
            let (Line::Expect { within, .. }
            | Line::Forbid { within, .. }
            | Line::RequireEarlier { within, .. }) = line
            else {
                continue;
            };
            while let Some((place, oldest)) = state.pool.oldest() {
                let last = closing(oldest.time, within);
                if last >= self.now {
                    self.quiet_until = self.quiet_until.min(last);
                    break;
                }
                let Entry { key, time, item: (ref event, _), .. } = *oldest;
                if let Line::Expect { .. } = line {
                    state.count.failed += 1;
                    self.has_failed[key as usize] = true;
                    self.breaches.push(Breach {
                        line: position,
                        key: Some(key),
                        time: time.saturating_add(within.end),
                        event: None,
                        opened: Some((time, event.clone())),
                    });
                }
                state.pool.remove(place);
            }
        }
        self.breaches[found..].sort_by_key(|breach| breach.time);
    }

    /// Takes an event at the present time. Every pattern sees the variables as they were before
    /// it; then the bodies run, and then `always` is tested.
    pub fn observe(&mut self, key: u32, event: &R::Event) -> Result<(), R::Fault> {
        let (found, mut bodies, mut has_always) = (self.breaches.len(), Vec::new(), false);
        let own = self.place_of(key);
        let mut turn = Turn {
            rules: &self.rules,
            variables: &self.variables[own],
            values: &mut self.values,
            kind: R::kind(event),
            now: self.now,
            key,
            event,
        };
        for (position, (line, state)) in self.lines.iter().zip(&mut self.states).enumerate() {
            let State { count, pool, .. } = state;
            let mut breach = None;
            match line {
                Line::Expect { trigger, response, within } => {
                    let mut place = turn.first(pool, 0, response)?;
                    while let Some(served) =
                        turn.next(pool, 0, response, within.first, &mut place)?
                    {
                        pool.remove(served);
                    }
                    if turn.meets(trigger)? {
                        count.triggered += 1;
                        turn.keep_each(pool, response)?;
                        self.quiet_until = self.quiet_until.min(closing(self.now, within));
                    }
                }
                Line::Forbid { trigger, forbidden, until, within } => {
                    let mut place = turn.first(pool, 0, forbidden)?;
                    let ban = turn.next(pool, 0, forbidden, within.first, &mut place)?;
                    let ban = ban.and_then(|ban| pool.get(ban));
                    breach = ban.map(|(_, ban)| Some((ban.time, ban.item.0.clone())));
                    if let Some(until) = until {
                        let mut place = turn.first(pool, 1, until)?;
                        while let Some(lifted) = turn.next(pool, 1, until, 0, &mut place)? {
                            pool.remove(lifted);
                        }
                    }
                    if turn.meets(trigger)? {
                        count.triggered += 1;
                        turn.keep(pool, [Some(forbidden), until.as_ref()], Keep::Enough(within))?;
                        self.quiet_until = self.quiet_until.min(closing(self.now, within));
                    }
                }
                Line::RequireEarlier { trigger, earlier, join, within } => {
                    if turn.meets(trigger)? {
                        count.triggered += 1;
                        let mut place = turn.first(pool, 0, join)?;
                        let reason = turn.next(pool, 0, join, within.first, &mut place)?;
                        breach = reason.is_none().then_some(None);
                    }
                    if turn.kind == *earlier {
                        turn.keep(pool, [Some(join), None], Keep::WithVariables(within))?;
                        self.quiet_until = self.quiet_until.min(closing(self.now, within));
                    }
                }
                Line::Never(pattern) => {
                    count.triggered += u64::from(turn.kind == pattern.event);
                    breach = turn.meets(pattern)?.then_some(None);
                }
                Line::Sequence(stages) => turn.follow(stages, state)?,
                Line::On(pattern) if turn.meets(pattern)? => {
                    count.triggered += 1;
                    bodies.push(position);
                }
                Line::Between { measure, from, to } => {
                    let mut place = turn.first(pool, 0, to)?;
                    let start = turn.next(pool, 0, to, 0, &mut place)?;
                    if let Some((start, entry)) = start.and_then(|start| pool.get(start)) {
                        let taken = self.now.saturating_sub(entry.time);
                        pool.remove(start);
                        self.measures[*measure].add(Number::Whole(taken));
                    }
                    if turn.meets(from)? {
                        count.triggered += 1;
                        turn.keep_each(pool, to)?;
                    }
                }
                Line::Sample { measure, on } if turn.meets(on)? => {
                    count.triggered += 1;
                    self.measures[*measure].add(self.rules.sample(position, &turn.alone())?);
                }
                Line::Always { reads_model: false, .. } => has_always = true,
                _ => {}
            }
            if let Some(opened) = breach {
                state.count.failed += 1;
                let (key, event) = (Some(key), Some(event.clone()));
                self.breaches.push(Breach { line: position, key, time: self.now, event, opened });
            }
        }
        for body in bodies {
            self.rules.run(body, event, &mut self.variables[own])?;
        }
        if self.breaches.len() > found {
            self.has_failed[key as usize] = true;
        }
        for line in 0..if has_always { self.lines.len() } else { 0 } {
            if let Line::Always { test, reads_model: false, .. } = self.lines[line] {
                self.require((line, test), Some(key), Some(event))?;
            }
        }
        Ok(())
    }

    /// Tests the lines that read the model, whose parts the rules now know.
    pub fn settled(&mut self) -> Result<(), R::Fault> {
        for line in 0..self.lines.len() {
            let Line::Always { test, reads_model: true, reads_variables } = self.lines[line] else {
                continue;
            };
            if self.is_keyed && !reads_variables {
                self.require((line, test), None, None)?;
                continue;
            }
            for key in 0..self.has_failed.len() as u32 {
                self.require((line, test), Some(key), None)?;
            }
        }
        Ok(())
    }

    fn require(
        &mut self,
        (line, test): (usize, usize),
        key: Option<u32>,
        event: Option<&R::Event>,
    ) -> Result<(), R::Fault> {
        let initial = key.is_none().then(|| self.rules.initial());
        let variables = match &initial {
            Some(initial) => initial,
            None => &self.variables[self.place_of(key.unwrap_or(0))],
        };
        let scope = Scope { earlier: &[], event: None, variables };
        self.states[line].count.triggered += 1;
        if !self.rules.test(test, &scope, &mut self.values)? {
            self.states[line].count.failed += 1;
            if let Some(key) = key {
                self.has_failed[key as usize] = true;
            }
            let (time, event) = (self.now, event.cloned());
            self.breaches.push(Breach { line, key, time, event, opened: None });
        }
        Ok(())
    }

    /// Tells of each obligation that is open: its line, its key, and the event that opened it.
    pub fn each_open(&self, mut tell: impl FnMut(usize, u32, Option<&R::Event>)) {
        for (position, (line, state)) in self.lines.iter().zip(&self.states).enumerate() {
            match line {
                Line::Expect { .. } => {
                    for entry in state.pool.entries() {
                        tell(position, entry.key, Some(&entry.item.0));
                    }
                }
                Line::Sequence(stages) => {
                    let progress = state.progress.iter().copied().chain(std::iter::repeat(0));
                    for (key, done) in (0..self.has_failed.len() as u32).zip(progress) {
                        if (done as usize) < stages.len() {
                            tell(position, key, None);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// A trace that was cut short leaves `finally` open.
    pub fn outcome(&self, is_whole: bool) -> Result<Outcome, R::Fault> {
        let verdict = |&has_failed| if has_failed { Verdict::Fail } else { Verdict::Pass };
        let mut keys: Vec<Verdict> = self.has_failed.iter().map(verdict).collect();
        let mut lines: Vec<Count> = self.states.iter().map(|state| state.count).collect();
        self.each_open(|line, key, _| {
            lines[line].open += 1;
            keys[key as usize] = keys[key as usize].max(Verdict::Unresolved);
        });
        for (position, (line, count)) in self.lines.iter().zip(&mut lines).enumerate() {
            match line {
                Line::Sequence(_) => count.triggered = keys.len() as u64,
                Line::Between { .. } | Line::Forbid { .. } => {
                    count.open = self.states[position].pool.entries().count() as u64
                }
                Line::Always { reads_model: true, .. } => {
                    count.open = u64::from(count.triggered == 0)
                }
                Line::Finally => {
                    let holds =
                        if is_whole { self.rules.finally(position, &self.measures)? } else { None };
                    let (failed, open) =
                        (u64::from(holds == Some(false)), u64::from(holds.is_none()));
                    *count = Count { triggered: 1, failed, open };
                }
                _ => {}
            }
            let own = line.verdict(*count);
            if let (false, [only], true) = (self.is_keyed, &mut keys[..], own > Verdict::Vacuous) {
                *only = own.max(*only);
            }
        }
        Ok(Outcome { keys, lines })
    }
}

/// The last instant of a window that opened at `time`.
fn closing(time: i64, window: &Window) -> i64 {
    if window.last == i64::MAX { i64::MAX } else { time.saturating_add(window.last) }
}

enum Keep<'w> {
    /// Only as many as can make a difference within the window.
    Enough(&'w Window),
    /// The same for an event that is written second in its line, and so has the last guard.
    WithVariables(&'w Window),
}

/// One event on its way through the lines.
struct Turn<'t, R: Rules> {
    rules: &'t R,
    variables: &'t R::Variables,
    values: &'t mut Values,
    kind: usize,
    now: i64,
    key: u32,
    event: &'t R::Event,
}

impl<'t, R: Rules> Turn<'t, R> {
    fn alone(&self) -> Scope<'t, R> {
        Scope { earlier: &[], event: Some(self.event), variables: self.variables }
    }

    #[inline(always)]
    fn passes(&mut self, test: Option<usize>, scope: &Scope<'_, R>) -> Result<bool, R::Fault> {
        self.values.0.clear();
        test.map_or(Ok(true), |test| self.rules.test(test, scope, self.values))
    }

    #[inline(always)]
    fn meets(&mut self, pattern: &Pattern) -> Result<bool, R::Fault> {
        Ok(self.kind == pattern.event && self.passes(pattern.test, &self.alone())?)
    }

    /// The place of the oldest kept event that may fit this one.
    #[inline(always)]
    fn first(
        &mut self,
        pool: &mut Pool<Kept<R>>,
        index: usize,
        join: &Join,
    ) -> Result<u32, R::Fault> {
        let is_met = self.meets(&join.own)?;
        let bucket = is_met.then(|| pool.find(index, self.key, &mut self.values.0)).flatten();
        Ok(pool.ends_of(index, bucket).0)
    }

    /// The first from `place` on that is old enough and fits. `place` moves past it.
    #[inline(always)]
    fn next(
        &mut self,
        pool: &Pool<Kept<R>>,
        index: usize,
        join: &Join,
        least_age: i64,
        place: &mut u32,
    ) -> Result<Option<u32>, R::Fault> {
        let now = self.now;
        let is_old = |entry: &Entry<Kept<R>>| now.saturating_sub(entry.time) >= least_age;
        while let Some((own, entry)) = pool.get(*place).filter(|(_, entry)| is_old(entry)) {
            *place = Pool::after(entry, index);
            let scope = match &entry.item {
                (kept, None) => Scope { earlier: slice::from_ref(kept), ..self.alone() },
                (kept, Some(variables)) => {
                    Scope { earlier: slice::from_ref(self.event), event: Some(kept), variables }
                }
            };
            if self.passes(join.rest, &scope)? {
                return Ok(Some(own));
            }
        }
        Ok(None)
    }

    /// Where this event is kept for a join, if its side of the guard holds.
    #[inline(always)]
    fn bucket(
        &mut self,
        pool: &mut Pool<Kept<R>>,
        index: usize,
        join: Option<&Join>,
    ) -> Result<Option<Bucket>, R::Fault> {
        let Some(join) = join else { return Ok(None) };
        let is_kept = self.passes(join.kept, &self.alone())?;
        Ok(is_kept.then(|| pool.find_or_make(index, self.key, &mut self.values.0)))
    }

    /// Keeps the event, whatever else is kept and whether or not anything can answer it.
    #[inline(always)]
    fn keep_each(&mut self, pool: &mut Pool<Kept<R>>, join: &Join) -> Result<(), R::Fault> {
        let bucket = self.bucket(pool, 0, Some(join))?;
        pool.add(self.key, self.now, (self.event.clone(), None), [bucket, None]);
        Ok(())
    }

    fn keep(
        &mut self,
        pool: &mut Pool<Kept<R>>,
        joins: [Option<&Join>; 2],
        keep: Keep<'_>,
    ) -> Result<(), R::Fault> {
        let first = self.bucket(pool, 0, joins[0])?;
        if first.is_none() {
            return Ok(());
        }
        let buckets = [first, self.bucket(pool, 1, joins[1])?];
        // Events in the same buckets differ only in age. The older does for both if the window
        // has no end, and the newer if it starts at once.
        let is_plain = joins.iter().flatten().all(|join| join.rest.is_none());
        let (_, newest) = pool.ends_of(0, buckets[0]);
        let twin = pool.get(newest).filter(|(_, twin)| is_plain && twin.buckets == buckets);
        let outdated = match (&keep, twin) {
            (Keep::Enough(window) | Keep::WithVariables(window), Some((place, twin))) => {
                if window.last == i64::MAX || twin.time == self.now {
                    return Ok(());
                }
                (window.first == 0).then_some(place)
            }
            _ => None,
        };
        let variables = matches!(keep, Keep::WithVariables(_)) && !is_plain;
        let item = (self.event.clone(), variables.then(|| self.variables.clone()));
        pool.add(self.key, self.now, item, buckets);
        if let Some(outdated) = outdated {
            pool.remove(outdated);
        }
        Ok(())
    }

    fn follow(&mut self, stages: &[Stage], state: &mut State<R>) -> Result<(), R::Fault> {
        let key = self.key as usize;
        state.progress.resize(state.progress.len().max(key + 1), 0);
        let progress = &mut state.progress[key];
        let Some(next) = stages.get(*progress as usize) else { return Ok(()) };
        if stages.iter().all(|stage| stage.carried.is_none()) {
            *progress += u32::from(self.meets(&next.join.own)?);
            return Ok(());
        }
        // The first event to fit a stage may not be the one that a later guard wants, so every
        // start is kept. Late stages go first, so that one event never serves two.
        let starts =
            state.starts.entry(self.key).or_insert_with(|| vec![Map::default(); stages.len()]);
        for (position, stage) in stages.iter().enumerate().rev() {
            if !self.meets(&stage.join.own)? {
                continue;
            }
            let waiting = starts[position].get(&self.values.0).into_iter().flat_map(Map::values);
            let mut longer = Vec::new();
            for earlier in waiting.map(Vec::as_slice).chain((position == 0).then_some(&[][..])) {
                if self.passes(stage.join.rest, &Scope { earlier, ..self.alone() })? {
                    longer.push([earlier, slice::from_ref(self.event)].concat());
                }
            }
            for earlier in longer {
                let Some(next) = stages.get(position + 1) else {
                    *progress = stages.len() as u32;
                    state.starts.remove(&self.key);
                    return Ok(());
                };
                let scope = Scope { earlier: &earlier, ..self.alone() };
                if self.passes(next.join.kept, &scope)? {
                    let alike = starts[position + 1].entry(self.values.0.clone()).or_default();
                    self.passes(next.carried, &scope)?;
                    alike.entry(self.values.0.clone()).or_insert(earlier);
                }
            }
        }
        Ok(())
    }
}
