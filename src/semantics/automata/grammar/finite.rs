//! The engine for regular grammars.
//!
//! The minimal DFA gives the verdict, but has forgotten which derivation it follows. For the
//! counts, an object also has its *readings*: each NFA state that it may be in, with the marks
//! passed on the way there that the other readings do not share. Shared marks are counted at once.
//! Most grammars have few sets of readings, so the steps between them are cached in a table.

use super::engine::Regular;
use super::{Counts, Engine, Tally};
use crate::base::{IndexSet, OverBudget};

/// The size of the cache, in table cells and tally entries.
const CACHE_SIZE: usize = 1 << 21;
/// What a reading takes of the cache, beside its tally's entries.
const READING_SIZE: usize = 4;
/// Readings that have stayed apart for this many marks are not likely to be met again.
const CACHED_MARKS: u64 = 256;
/// The target of a step that is not in the cache yet.
const UNKNOWN: u32 = u32::MAX;

/// An NFA state that an object may be in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Reading {
    state: u32,
    /// The marks passed on the way there that have not been counted.
    tally: Tally,
}

/// Sorted by state, with one reading for each.
type Readings = Vec<Reading>;

#[derive(Clone)]
struct CachedStep {
    /// The number of the next readings, or [`UNKNOWN`].
    next: u32,
    /// The marks that the step makes certain.
    certain: Tally,
}

pub(crate) struct Finite<'g> {
    tables: &'g Regular,
    terminals: usize,
    cached: IndexSet<Readings>,
    /// A row for each of `cached`, with a step for each terminal.
    steps: Vec<CachedStep>,
    /// For each of `cached`, the marks to count if the sentence ends there.
    endings: Vec<Tally>,
    /// How much of [`CACHE_SIZE`] is used.
    size: usize,
}

/// What is kept for one object.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// The state of the DFA.
    state: u32,
    /// The number of its readings in the cache. It is out of date while `uncached` is set.
    cached: u32,
    /// The box keeps every object small.
    uncached: Option<Box<Uncached>>,
}

#[derive(Clone, Debug)]
struct Uncached {
    readings: Readings,
}

impl<'g> Finite<'g> {
    pub(crate) fn new(tables: &'g Regular, terminals: usize) -> Self {
        let mut engine = Self {
            tables,
            terminals,
            cached: IndexSet::default(),
            steps: Vec::new(),
            endings: Vec::new(),
            size: 0,
        };
        engine.intern(&vec![Reading { state: 0, tally: Tally::default() }]);
        engine
    }

    /// The number of these readings in the cache, to which they are added if they are worth it
    /// and there is room.
    fn intern(&mut self, readings: &Readings) -> Option<u32> {
        if let Some(known) = self.cached.get_index_of(readings) {
            return Some(known as u32);
        }
        let is_rare = |reading: &Reading| reading.tally.total() > CACHED_MARKS;
        if self.size > CACHE_SIZE || readings.iter().any(is_rare) {
            return None;
        }

        self.size += self.terminals;
        for reading in readings {
            self.size += READING_SIZE + reading.tally.marks().len();
        }

        let unknown = CachedStep { next: UNKNOWN, certain: Tally::default() };
        self.steps.resize(self.steps.len() + self.terminals, unknown);
        self.endings.push(self.ending(readings));
        let (index, _) = self.cached.insert_full(readings.clone());
        Some(index as u32)
    }

    fn readings<'a>(&'a self, place: &'a Place) -> &'a Readings {
        match &place.uncached {
            Some(uncached) => &uncached.readings,
            None => &self.cached[place.cached as usize],
        }
    }

    /// The marks still to count if the sentence ends here. Each reading that accepts is a
    /// derivation of it.
    fn ending(&self, readings: &Readings) -> Tally {
        let mut ending = None;
        for reading in readings {
            if let Some(way) = &self.tables.nfa.state(reading.state).accept {
                Tally::merge_into(&mut ending, reading.tally.plus(&way.tally));
            }
        }
        ending.unwrap_or_default()
    }

    /// The readings after a terminal, before anything is counted.
    fn successors(&self, readings: &Readings, terminal: u32) -> Readings {
        let mut next = Readings::new();
        for reading in readings {
            for edge in self.tables.nfa.state(reading.state).on(terminal) {
                next.push(Reading { state: edge.to, tally: reading.tally.plus(&edge.way.tally) });
            }
        }

        // No later event can separate two readings in one state, so they become one.
        next.sort_by_key(|reading| reading.state);
        next.dedup_by(|later, kept| {
            let is_same_state = later.state == kept.state;
            if is_same_state {
                kept.tally.merge(&later.tally);
            }
            is_same_state
        });
        next
    }

    #[cold]
    fn step_uncached(&mut self, place: &mut Place, terminal: u32, counts: &mut Counts) {
        let mut next = self.successors(self.readings(place), terminal);

        // What all readings share holds whichever of them survives.
        let tallies = next.iter().map(|reading| reading.tally.clone());
        let certain = tallies.reduce(|a, b| a.shared(&b)).unwrap_or_default();
        for reading in &mut next {
            reading.tally = reading.tally.minus(&certain);
        }
        counts.add(&certain);

        let Some(cached) = self.intern(&next) else {
            place.uncached = Some(Box::new(Uncached { readings: next }));
            return;
        };
        // Only a step from cached readings has a cell in the table.
        if place.uncached.is_none() {
            let cell = self.cell(place, terminal);
            self.steps[cell] = CachedStep { next: cached, certain };
        }
        place.uncached = None;
        place.cached = cached;
    }

    #[inline]
    fn cell(&self, place: &Place, terminal: u32) -> usize {
        place.cached as usize * self.terminals + terminal as usize
    }
}

impl Engine for Finite<'_> {
    type State = Place;

    fn language_key(&self, place: &Place) -> Option<Vec<u32>> {
        Some(vec![place.state])
    }

    fn counting_key(&self, place: &Place) -> Option<Vec<u32>> {
        place.uncached.is_none().then(|| vec![place.state, place.cached])
    }

    fn start(&self) -> Place {
        Place { state: 0, cached: 0, uncached: None }
    }

    #[inline]
    fn step(
        &mut self,
        place: &mut Place,
        terminal: u32,
        counts: &mut Counts,
    ) -> Result<bool, OverBudget> {
        let Some(next) = self.tables.dfa.next(place.state, terminal) else { return Ok(false) };
        place.state = next;

        let step = &self.steps[self.cell(place, terminal)];
        if step.next != UNKNOWN && place.uncached.is_none() {
            place.cached = step.next;
            counts.add(&step.certain);
        } else {
            self.step_uncached(place, terminal, counts);
        }
        Ok(true)
    }

    fn allows(&mut self, place: &Place, terminal: u32) -> bool {
        self.tables.dfa.next(place.state, terminal).is_some()
    }

    fn accepts(&mut self, place: &Place) -> bool {
        self.tables.dfa.accepts(place.state)
    }

    fn expected(&mut self, place: &Place) -> Result<Vec<(u32, u32)>, OverBudget> {
        let states =
            self.readings(place).iter().map(|reading| self.tables.nfa.state(reading.state));
        let edges = states.flat_map(|state| &state.edges);
        let mut expected: Vec<_> = edges.map(|edge| (edge.terminal, edge.origin)).collect();
        expected.sort_unstable();
        Ok(expected)
    }

    fn count_sentence(&mut self, place: &Place, counts: &mut Counts) {
        match &place.uncached {
            Some(uncached) => counts.add(&self.ending(&uncached.readings)),
            None => counts.add(&self.endings[place.cached as usize]),
        }
    }

    /// Nothing is left to count, since `step` counts all that the readings share.
    fn count_prefix(&mut self, _: &Place, _: &mut Counts) -> Result<(), OverBudget> {
        Ok(())
    }
}
