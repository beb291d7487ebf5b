//! What one event does to one line of a property.
//!
//! A line that relates two events keeps the earlier one in a [`Pool`], filed under its key and the
//! values that the guard wants equal (see [`Join`]). The later event looks only in the bucket with
//! its own values, so the cost of an event does not grow with the kept events of other buckets.
//!
//! Each line first treats the event as the later of the two, and only then as the earlier. So an
//! event is never matched with itself.

use std::slice;

use super::Map;
use super::lines::{Count, Join, Line, Pattern, Rules, Scope, Stage, Values, Window};
use super::pool::{Bucket, Pool};
use super::summary::{Number, Samples};

/// The index of a pool that files events for the main join of a line.
const MAIN: usize = 0;
/// The index that files the triggers of a `forbid` for its `until`.
const UNTIL: usize = 1;

/// An event that a line keeps.
pub(super) struct Kept<R: Rules> {
    pub event: R::Event,
    /// The variables as they were at the event. They are kept only for a `require earlier` whose
    /// guard is tested later, since that guard belongs to this event.
    variables: Option<R::Variables>,
}

/// The partial matches of a `sequence` that wait for one stage, each as its events so far.
///
/// They are filed under the values that the stage wants equal, and then under all that later guards
/// read of them. Matches that agree on both have the same future, so only the first is kept.
type PartialMatches<E> = Map<Vec<u8>, Map<Vec<u8>, Vec<E>>>;

/// What one line remembers.
pub(super) struct LineState<R: Rules> {
    pub count: Count,
    pub pool: Pool<Kept<R>>,
    /// For each key, how many stages of a `sequence` it has passed. If guards read earlier events,
    /// this stays 0 until it has passed all.
    progress: Vec<u32>,
    /// For such a `sequence`, the partial matches of each key that is not done, by stage.
    partial_matches: Map<u32, Vec<PartialMatches<R::Event>>>,
}

impl<R: Rules> LineState<R> {
    pub(super) fn new() -> Self {
        Self {
            count: Count::default(),
            pool: Pool::default(),
            progress: Vec::new(),
            partial_matches: Map::default(),
        }
    }

    pub(super) fn stages_passed(&self, key: u32) -> usize {
        self.progress.get(key as usize).map_or(0, |&passed| passed as usize)
    }
}

/// What the engine must do about a line, once an event has been applied to it.
pub(super) enum Finding<E> {
    Nothing,
    /// The event breaks the line. `opened` is the event that opened the window, with its time.
    Broken {
        opened: Option<(i64, E)>,
    },
    /// It is an `on` line that the event matches.
    BodyToRun,
    /// It is an `always` line that must be tested after the bodies have run.
    InvariantToTest,
}

/// Which of the two events of a join has the guard.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guarded {
    /// The later one, as in `whenever A forbid B if GUARD`.
    Later,
    /// The one that is kept, as in `whenever B require earlier A if GUARD`.
    Kept,
}

/// A search through one bucket of a pool, from its oldest entry.
struct Scan<'j> {
    index: usize,
    join: &'j Join,
    /// Entries that are younger than this do not match.
    min_age: i64,
    /// The place of the next entry to look at. It is already past the last match, so the caller may
    /// remove that.
    place: u32,
}

/// One event, with all that is needed to apply it to the lines.
pub(super) struct Matcher<'m, R: Rules> {
    pub rules: &'m R,
    /// Those of the event's key.
    pub variables: &'m R::Variables,
    /// The values that the last test has written.
    pub values: &'m mut Values,
    pub measures: &'m mut [Samples],
    /// No window closes until the clock is past this time.
    pub quiet_until: &'m mut i64,
    pub now: i64,
    pub key: u32,
    pub kind: usize,
    pub event: &'m R::Event,
}

impl<'m, R: Rules> Matcher<'m, R> {
    /// Applies the event to the line that has the given position.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        position: usize,
        line: &Line,
        state: &mut LineState<R>,
    ) -> Result<Finding<R::Event>, R::Fault> {
        match line {
            // The rules about events.
            Line::Expect { trigger, response, within } => {
                self.expect(state, trigger, response, within)?;
            }
            Line::Forbid { trigger, forbidden, until, within } => {
                return self.forbid(state, trigger, forbidden, until.as_ref(), within);
            }
            Line::RequireEarlier { trigger, earlier, join, within } => {
                return self.require_earlier(state, trigger, *earlier, join, within);
            }
            Line::Never(pattern) => {
                // The line had something to judge even if the guard turns out false.
                state.count.triggered += u64::from(self.kind == pattern.event);
                if self.matches(pattern)? {
                    return Ok(Finding::Broken { opened: None });
                }
            }
            Line::Sequence(stages) => self.sequence(state, stages)?,

            // Variables and measures.
            Line::On(pattern) => {
                if self.matches(pattern)? {
                    state.count.triggered += 1;
                    return Ok(Finding::BodyToRun);
                }
            }
            Line::Between { measure, from, to } => self.between(state, *measure, from, to)?,
            Line::Sample { measure, on } => {
                if self.matches(on)? {
                    state.count.triggered += 1;
                    let sample = self.rules.sample(position, &self.own_scope())?;
                    self.measures[*measure].add(sample);
                }
            }

            // The engine tests these: after the bodies, when the model settles, or at the end.
            Line::Always { reads_model: false, .. } => return Ok(Finding::InvariantToTest),
            Line::Always { reads_model: true, .. } | Line::Finally => {}
        }
        Ok(Finding::Nothing)
    }

    /// `whenever A expect B`. The pool holds each A that still waits for its B.
    #[inline(always)]
    fn expect(
        &mut self,
        state: &mut LineState<R>,
        trigger: &Pattern,
        response: &Join,
        within: &Window,
    ) -> Result<(), R::Fault> {
        let pool = &mut state.pool;

        // One response serves every trigger that it matches and whose window has opened.
        let mut scan = self.scan(pool, MAIN, response, within.first)?;
        while let Some(served) = self.next_match(pool, &mut scan)? {
            pool.remove(served);
        }

        if self.matches(trigger)? {
            state.count.triggered += 1;
            self.keep_always(pool, response)?;
            self.open_window(within);
        }
        Ok(())
    }

    /// `whenever A forbid B until C`. The pool holds the As that still forbid something.
    #[inline(always)]
    fn forbid(
        &mut self,
        state: &mut LineState<R>,
        trigger: &Pattern,
        forbidden: &Join,
        until: Option<&Join>,
        within: &Window,
    ) -> Result<Finding<R::Event>, R::Fault> {
        let pool = &mut state.pool;

        // This goes first, so an event that is both a B and a C breaks the line.
        let mut scan = self.scan(pool, MAIN, forbidden, within.first)?;
        let ban = self.next_match(pool, &mut scan)?;
        let finding = match ban.and_then(|place| pool.get(place)) {
            Some((_, ban)) => Finding::Broken { opened: Some((ban.time, ban.item.event.clone())) },
            None => Finding::Nothing,
        };

        // A C lifts a ban even before its window has opened.
        if let Some(until) = until {
            let mut scan = self.scan(pool, UNTIL, until, 0)?;
            while let Some(lifted) = self.next_match(pool, &mut scan)? {
                pool.remove(lifted);
            }
        }

        if self.matches(trigger)? {
            state.count.triggered += 1;
            self.keep_if_needed(pool, forbidden, until, within, Guarded::Later)?;
            self.open_window(within);
        }
        Ok(finding)
    }

    /// `whenever B require earlier A`. The pool holds the As that can still justify a B.
    #[inline(always)]
    fn require_earlier(
        &mut self,
        state: &mut LineState<R>,
        trigger: &Pattern,
        earlier_kind: usize,
        join: &Join,
        within: &Window,
    ) -> Result<Finding<R::Event>, R::Fault> {
        let pool = &mut state.pool;

        // This goes first, so an event that is both an A and a B cannot justify itself.
        let mut finding = Finding::Nothing;
        if self.matches(trigger)? {
            state.count.triggered += 1;
            let mut scan = self.scan(pool, MAIN, join, within.first)?;
            if self.next_match(pool, &mut scan)?.is_none() {
                finding = Finding::Broken { opened: None };
            }
        }

        if self.kind == earlier_kind {
            self.keep_if_needed(pool, join, None, within, Guarded::Kept)?;
            self.open_window(within);
        }
        Ok(finding)
    }

    /// `measure from A to B`. The pool holds each A that still waits for its B.
    #[inline(always)]
    fn between(
        &mut self,
        state: &mut LineState<R>,
        measure: usize,
        from: &Pattern,
        to: &Join,
    ) -> Result<(), R::Fault> {
        let pool = &mut state.pool;

        // An end is paired with only the oldest start that it matches.
        let mut scan = self.scan(pool, MAIN, to, 0)?;
        let start = self.next_match(pool, &mut scan)?;
        if let Some((place, start)) = start.and_then(|place| pool.get(place)) {
            let duration = self.now.saturating_sub(start.time);
            pool.remove(place);
            self.measures[measure].add(Number::Whole(duration));
        }

        if self.matches(from)? {
            state.count.triggered += 1;
            self.keep_always(pool, to)?;
        }
        Ok(())
    }

    /// `sequence A, B, C`.
    fn sequence(&mut self, state: &mut LineState<R>, stages: &[Stage]) -> Result<(), R::Fault> {
        let key = self.key as usize;
        if state.progress.len() <= key {
            state.progress.resize(key + 1, 0);
        }
        let Some(next_stage) = stages.get(state.progress[key] as usize) else { return Ok(()) };

        // If no guard reads an earlier event, the first event that fits a stage is as good as any.
        if stages.iter().all(|stage| stage.carried.is_none()) {
            if self.matches(&next_stage.join.own)? {
                state.progress[key] += 1;
            }
            return Ok(());
        }

        // Otherwise it may not be the one that a later guard wants, so all partial matches are
        // kept.
        let of_key = state.partial_matches.entry(self.key);
        let waiting = of_key.or_insert_with(|| vec![Map::default(); stages.len()]);
        let is_complete = self.extend_partial_matches(stages, waiting)?;
        if is_complete {
            state.progress[key] = stages.len() as u32;
            state.partial_matches.remove(&self.key);
        }
        Ok(())
    }

    /// Adds the event to each partial match that it fits, and says whether that completes one. The
    /// shorter matches stay, since a later event may fit them too.
    fn extend_partial_matches(
        &mut self,
        stages: &[Stage],
        waiting: &mut [PartialMatches<R::Event>],
    ) -> Result<bool, R::Fault> {
        // Late stages go first, so that the event never serves two stages of one match.
        for (position, stage) in stages.iter().enumerate().rev() {
            if !self.matches(&stage.join.own)? {
                continue;
            }

            let mut extended = Vec::new();
            if position == 0 {
                self.extend_if_fitting(stage, &[], &mut extended)?;
            } else if let Some(with_same_values) = waiting[position].get(&self.values.0) {
                for earlier in with_same_values.values() {
                    self.extend_if_fitting(stage, earlier, &mut extended)?;
                }
            }

            for events in extended {
                let Some(next_stage) = stages.get(position + 1) else { return Ok(true) };
                self.file_partial_match(events, next_stage, &mut waiting[position + 1])?;
            }
        }
        Ok(false)
    }

    /// Adds `earlier` and this event to `extended`, if together they pass the guard of the stage.
    fn extend_if_fitting(
        &mut self,
        stage: &Stage,
        earlier: &[R::Event],
        extended: &mut Vec<Vec<R::Event>>,
    ) -> Result<(), R::Fault> {
        if self.passes(stage.join.rest, &Scope { earlier, ..self.own_scope() })? {
            extended.push([earlier, slice::from_ref(self.event)].concat());
        }
        Ok(())
    }

    /// Lets a partial match wait for a stage, unless its side of that stage's guard is false.
    fn file_partial_match(
        &mut self,
        events: Vec<R::Event>,
        stage: &Stage,
        waiting: &mut PartialMatches<R::Event>,
    ) -> Result<(), R::Fault> {
        let scope = Scope { earlier: &events, ..self.own_scope() };
        if !self.passes(stage.join.kept, &scope)? {
            return Ok(());
        }
        let with_same_values = waiting.entry(self.values.0.clone()).or_default();

        // This test always holds. It is run for the values that it writes.
        self.passes(stage.carried, &scope)?;
        with_same_values.entry(self.values.0.clone()).or_insert(events);
        Ok(())
    }

    /// The scope in which every event of a line is this one.
    fn own_scope(&self) -> Scope<'m, R> {
        Scope { earlier: &[], event: Some(self.event), variables: self.variables }
    }

    /// Runs a test, and leaves what it writes in `values`. An absent test holds.
    #[inline(always)]
    fn passes(&mut self, test: Option<usize>, scope: &Scope<'_, R>) -> Result<bool, R::Fault> {
        self.values.0.clear();
        match test {
            Some(test) => self.rules.test(test, scope, self.values),
            None => Ok(true),
        }
    }

    /// Whether the event matches a pattern. If so, `values` has what the pattern's test wrote.
    #[inline(always)]
    fn matches(&mut self, pattern: &Pattern) -> Result<bool, R::Fault> {
        Ok(self.kind == pattern.event && self.passes(pattern.test, &self.own_scope())?)
    }

    /// Begins a search for the kept events that this one can be joined with. The search is empty if
    /// the event does not match its own side of the join.
    #[inline(always)]
    fn scan<'j>(
        &mut self,
        pool: &mut Pool<Kept<R>>,
        index: usize,
        join: &'j Join,
        min_age: i64,
    ) -> Result<Scan<'j>, R::Fault> {
        let is_match = self.matches(&join.own)?;
        let bucket = if is_match { pool.find(index, self.key, &mut self.values.0) } else { None };
        Ok(Scan { index, join, min_age, place: pool.ends_of(index, bucket).older })
    }

    /// The place of the next kept event that is old enough and passes the rest of the guard.
    ///
    /// None can be too old, because the engine drops those when it moves the clock.
    #[inline(always)]
    fn next_match(
        &mut self,
        pool: &Pool<Kept<R>>,
        scan: &mut Scan<'_>,
    ) -> Result<Option<u32>, R::Fault> {
        while let Some((place, entry)) = pool.get(scan.place) {
            // The entries after this one are younger still.
            if self.now.saturating_sub(entry.time) < scan.min_age {
                break;
            }
            scan.place = Pool::after(entry, scan.index);

            // A scope has the events in the order in which the line names them, and `require
            // earlier` names the kept one last.
            let Kept { event: kept, variables } = &entry.item;
            let scope = match variables {
                None => Scope { earlier: slice::from_ref(kept), ..self.own_scope() },
                Some(variables) => {
                    Scope { earlier: slice::from_ref(self.event), event: Some(kept), variables }
                }
            };
            if self.passes(scan.join.rest, &scope)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// The bucket in which to keep this event for a join, or `None` if its side of the guard is
    /// false, so that no later event can match it.
    #[inline(always)]
    fn bucket(
        &mut self,
        pool: &mut Pool<Kept<R>>,
        index: usize,
        join: &Join,
    ) -> Result<Option<Bucket>, R::Fault> {
        if !self.passes(join.kept, &self.own_scope())? {
            return Ok(None);
        }
        Ok(Some(pool.find_or_make(index, self.key, &mut self.values.0)))
    }

    /// Keeps the event for a line on which each one counts. It is kept even if nothing can match
    /// it, because it must then be reported as failed or open.
    #[inline(always)]
    fn keep_always(&mut self, pool: &mut Pool<Kept<R>>, join: &Join) -> Result<(), R::Fault> {
        let bucket = self.bucket(pool, MAIN, join)?;
        let kept = Kept { event: self.event.clone(), variables: None };
        pool.add(self.key, self.now, kept, [bucket, None]);
        Ok(())
    }

    /// Keeps the event for a line that asks only whether some kept event matches. Events that can
    /// make no difference to that are not kept.
    fn keep_if_needed(
        &mut self,
        pool: &mut Pool<Kept<R>>,
        join: &Join,
        until: Option<&Join>,
        window: &Window,
        guarded: Guarded,
    ) -> Result<(), R::Fault> {
        let Some(main_bucket) = self.bucket(pool, MAIN, join)? else { return Ok(()) };
        let until_bucket = match until {
            Some(until) => self.bucket(pool, UNTIL, until)?,
            None => None,
        };
        let buckets = [Some(main_bucket), until_bucket];

        // If the buckets decide the whole guard, events in the same buckets differ only in age.
        let has_rest = join.rest.is_some() || until.is_some_and(|until| until.rest.is_some());
        let ends = pool.ends_of(MAIN, Some(main_bucket));
        let newest = pool.get(ends.newer);
        let alike = newest.filter(|(_, newest)| !has_rest && newest.buckets == buckets);

        let mut superseded = None;
        if let Some((place, older)) = alike {
            // The older window covers the new one if it never closes, or if it is the same.
            if window.last == i64::MAX || older.time == self.now {
                return Ok(());
            }
            // The new window covers what is left of the older one if it opens at once.
            if window.first == 0 {
                superseded = Some(place);
            }
        }

        let needs_variables = guarded == Guarded::Kept && has_rest;
        let kept = Kept {
            event: self.event.clone(),
            variables: needs_variables.then(|| self.variables.clone()),
        };
        pool.add(self.key, self.now, kept, buckets);

        // This comes last, because a bucket ceases to exist when its last entry is removed.
        if let Some(place) = superseded {
            pool.remove(place);
        }
        Ok(())
    }

    /// Makes sure that the engine looks at the pools when a window that opens now has closed.
    #[inline(always)]
    fn open_window(&mut self, window: &Window) {
        *self.quiet_until = (*self.quiet_until).min(window.last_instant(self.now));
    }
}
