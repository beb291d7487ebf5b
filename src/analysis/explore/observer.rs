//! What goes along with a search: it has a state and two clocks, and chooses the edges to follow.

use super::{Edge, Run};
use crate::base::Time;
use crate::semantics::sim::Simulator;

/// One way to go on after an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch<S = Option<u32>> {
    /// For a search, the follower's next state, or `None` where it has found what it looks for.
    pub next: S,
    /// The closed range that each of the follower's clocks must be in, before the edge.
    pub bounds: [(Time, Time); 2],
    pub resets: [bool; 2],
}

impl<S> Branch<S> {
    pub(crate) fn to(next: S) -> Self {
        Self { next, bounds: [(Time::ZERO, Time::NEVER); 2], resets: [false; 2] }
    }

    pub(crate) fn with<T>(&self, next: T) -> Branch<T> {
        Branch { next, bounds: self.bounds, resets: self.resets }
    }

    /// The part of it in which the clock now stands in `low..=high`.
    pub(crate) fn within(mut self, clock: usize, low: Time, high: Time) -> Option<Self> {
        if self.resets[clock] {
            return (low <= Time::ZERO && Time::ZERO <= high).then_some(self);
        }
        let (from, to) = &mut self.bounds[clock];
        (*from, *to) = (low.max(*from), high.min(*to));
        (from <= to).then_some(self)
    }
}

pub(crate) trait Observer {
    fn branches(
        &mut self,
        state: u32,
        edge: &Edge,
        sides: (&[Run], &[Simulator<'_>]),
        found: &mut Vec<Branch>,
    );

    /// For each clock, the largest time that it may still be compared with.
    fn horizons(&self, _state: u32) -> [Option<Time>; 2] {
        [None; 2]
    }

    /// It has found what it looks for if its first clock can get to this.
    fn deadline(&self, _state: u32) -> Option<Time> {
        None
    }
}

/// Follows the edges for which a function says so, but none on which a side halts.
pub(super) struct Chooser<F>(pub F);

impl<F: FnMut(&Edge, &[Run]) -> bool> Observer for Chooser<F> {
    fn branches(
        &mut self,
        _: u32,
        edge: &Edge,
        (runs, _): (&[Run], &[Simulator<'_>]),
        found: &mut Vec<Branch>,
    ) {
        if (self.0)(edge, runs) && runs.iter().all(|run| run.halt.is_none()) {
            found.push(Branch::to(Some(0)));
        }
    }
}
