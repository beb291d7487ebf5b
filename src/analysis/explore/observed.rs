//! Starting and steering a search whose observer has states and clocks of its own, as in a proof.

use super::clock::{Interval, MOST_CLOCKS};
use super::observer::{Branch, Next, Observer, ObserverState};
use super::store::Covering;
use super::zone::Zone;
use super::{Edge, Run, Search};
use crate::base::Time;

impl Search<'_> {
    /// Prepares a new search for an observer that has this many clocks and is shown every message.
    /// `None` if that makes too many clocks. It has no node until [`add_start`](Self::add_start).
    pub(crate) fn observed(mut self, clocks: usize, covering: Covering) -> Option<Self> {
        self.runs.fill_with(Run::with_messages);
        self.observer_clocks = clocks;
        self.store.covering = covering;
        self.first_values = vec![Time::ZERO; self.model_clocks.len() + clocks];

        (self.first_values.len() <= MOST_CLOCKS).then_some(self)
    }

    /// Adds the start of the models, which the observer reads in `state`. This may be done at any
    /// point of the search. Returns whether the observer accepts there, before any input.
    pub(crate) fn add_start(&mut self, observer: &mut impl Observer, state: ObserverState) -> bool {
        for (simulator, run) in self.simulators.iter_mut().zip(&mut self.runs) {
            run.clear();
            run.halt = simulator.reset(run).err();
        }

        let mut branches = Vec::new();
        observer.branches(state, &Edge::default(), &self.runs, &self.simulators, &mut branches);

        // Every clock is 0 here, so a branch that needs more is impossible, and a reset does
        // nothing.
        branches.retain(|branch| branch.bounds.iter().all(|bound| bound.low <= Time::ZERO));

        for branch in &branches {
            if let Next::State(next) = branch.next {
                let zone = Zone::point(&self.first_values);
                self.add_node(next, observer.horizons(next), zone, None);
            }
        }
        branches.iter().any(|branch| branch.next == Next::Accept)
    }

    /// What the meter has counted while nodes were expanded.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks
    }

    /// How many inputs there are on the way to the end of an edge.
    pub(crate) fn inputs_to(&self, edge: &Edge) -> u32 {
        self.store.inputs_after(edge.from, &edge.label)
    }
}

/// An observer that reads several messages on one edge builds its branches step by step.
impl<N> Branch<N> {
    /// The same bounds and resets, leading somewhere else.
    pub(crate) fn with<T>(&self, next: T) -> Branch<T> {
        Branch { next, bounds: self.bounds, resets: self.resets }
    }

    /// The same branch, on which one of the observer's clocks now starts again.
    pub(crate) fn resetting(mut self, clock: usize) -> Self {
        self.resets[clock] = true;
        self
    }

    /// The part of the branch in which one of the observer's clocks is now in `interval`, if any.
    pub(crate) fn within(mut self, clock: usize, interval: Interval) -> Option<Self> {
        // No time passes on an edge, so a clock that was reset on it is still 0. Its bounds are
        // about its value before that.
        if self.resets[clock] {
            return interval.contains(Time::ZERO).then_some(self);
        }

        self.bounds[clock] = self.bounds[clock].intersection(interval);
        (!self.bounds[clock].is_empty()).then_some(self)
    }
}
