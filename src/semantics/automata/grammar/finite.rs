//! The engine for regular grammars.
//!
//! The minimal DFA gives the verdict, but has forgotten which derivation it follows. For the
//! counts, an object also has its *readings*: each NFA state that it may be in, with the marks
//! passed on the way there that the other readings do not share. Shared marks are counted at once.
//! Most grammars have few sets of readings, so the steps between them are cached in a table.

use super::engine::Regular;
use super::{Counts, Engine, Tally};
use crate::base::{IndexSet, OverBudget};

type Readings = Vec<(u32, Tally)>;

/// The size of the cache, in table cells and tally entries.
const CACHE_SIZE: usize = 1 << 21;
/// Readings that have stayed apart for this many marks are not likely to be met again.
const CACHED_MARKS: u64 = 256;
const UNKNOWN: u32 = u32::MAX;

pub(crate) struct Finite<'g> {
    tables: &'g Regular,
    terminals: usize,
    cached: IndexSet<Readings>,
    /// For cached readings and a terminal, the next readings and the marks that become certain.
    steps: Vec<(u32, Tally)>,
    endings: Vec<Tally>,
    size: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    state: u32,
    cached: u32,
    /// Readings that are not in the cache. The box keeps every object small.
    own: Option<Box<Uncached>>,
}

#[derive(Clone, Debug)]
struct Uncached(Readings);

impl<'g> Finite<'g> {
    pub(crate) fn new(tables: &'g Regular, terminals: usize) -> Self {
        let (cached, steps, endings) = Default::default();
        let mut engine = Self { tables, terminals, cached, steps, endings, size: 0 };
        engine.intern(&vec![(0, Tally::default())]);
        engine
    }

    fn intern(&mut self, readings: &Readings) -> Option<u32> {
        if let Some(known) = self.cached.get_index_of(readings) {
            return Some(known as u32);
        }
        if self.size > CACHE_SIZE || readings.iter().any(|(_, tally)| tally.total() > CACHED_MARKS)
        {
            return None;
        }
        self.size +=
            self.terminals + readings.iter().map(|(_, t)| 4 + t.marks().len()).sum::<usize>();
        self.steps.resize(self.steps.len() + self.terminals, (UNKNOWN, Tally::default()));
        self.endings.push(self.ending(readings));
        Some(self.cached.insert_full(readings.clone()).0 as u32)
    }

    fn readings<'a>(&'a self, place: &'a Place) -> &'a Readings {
        place.own.as_ref().map_or_else(|| &self.cached[place.cached as usize], |own| &own.0)
    }

    fn ending(&self, readings: &Readings) -> Tally {
        let endings = readings.iter().filter_map(|(state, tally)| {
            Some(tally.plus(&self.tables.nfa.state(*state).accept.as_ref()?.tally))
        });
        let merge = |mut first: Tally, other| {
            first.dispute(&other);
            first
        };
        endings.reduce(merge).unwrap_or_default()
    }

    #[cold]
    fn step_slowly(&mut self, place: &mut Place, terminal: u32, counts: &mut Counts) {
        let mut next = Readings::new();
        for (state, tally) in self.readings(place) {
            let edges = self.tables.nfa.state(*state).on(terminal);
            next.extend(edges.iter().map(|edge| (edge.to, tally.plus(&edge.way.tally))));
        }
        next.sort_by_key(|(state, _)| *state);
        next.dedup_by(|later, kept| {
            let meet = later.0 == kept.0;
            if meet {
                kept.1.dispute(&later.1);
            }
            meet
        });
        let tallies = next.iter().map(|(_, tally)| tally.clone());
        let certain = tallies.reduce(|a, b| a.shared(&b)).unwrap_or_default();
        next.iter_mut().for_each(|(_, tally)| *tally = tally.minus(&certain));
        counts.add(&certain);
        match self.intern(&next) {
            Some(cached) => {
                if place.own.take().is_none() {
                    let cell = self.cell(place, terminal);
                    self.steps[cell] = (cached, certain);
                }
                place.cached = cached;
            }
            None => place.own = Some(Box::new(Uncached(next))),
        }
    }

    #[inline]
    fn cell(&self, place: &Place, terminal: u32) -> usize {
        place.cached as usize * self.terminals + terminal as usize
    }
}

impl Engine for Finite<'_> {
    type State = Place;

    fn name(&self, place: &Place) -> Option<Vec<u32>> {
        Some(vec![place.state])
    }

    fn identity(&self, place: &Place) -> Option<Vec<u32>> {
        place.own.is_none().then(|| vec![place.state, place.cached])
    }

    fn start(&self) -> Place {
        Place { state: 0, cached: 0, own: None }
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
        match &self.steps[self.cell(place, terminal)] {
            (cached, certain) if *cached != UNKNOWN && place.own.is_none() => {
                place.cached = *cached;
                counts.add(certain);
            }
            _ => self.step_slowly(place, terminal, counts),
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
        let states = self.readings(place).iter().map(|(state, _)| self.tables.nfa.state(*state));
        let edges = states.flat_map(|state| &state.edges);
        let mut expected: Vec<_> = edges.map(|edge| (edge.terminal, edge.origin)).collect();
        expected.sort_unstable();
        Ok(expected)
    }

    fn count_sentence(&mut self, place: &Place, counts: &mut Counts) {
        match &place.own {
            Some(own) => counts.add(&self.ending(&own.0)),
            None => counts.add(&self.endings[place.cached as usize]),
        }
    }

    /// `step` counts all that the readings share.
    fn count_prefix(&mut self, _: &Place, _: &mut Counts) -> Result<(), OverBudget> {
        Ok(())
    }
}
