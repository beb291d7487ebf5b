//! An observer goes along with a search and chooses the edges to follow.
//!
//! It is a nondeterministic timed automaton that reads what the models do on each edge. It has a
//! state and at most two clocks, and the search explores its product with the models. It cannot
//! change what the models do. It *accepts* where it has found what it looks for.

use super::clock::Interval;
use super::{Edge, Run};
use crate::base::{Time, define_id};
use crate::semantics::sim::Simulator;

/// The most clocks that an observer has.
pub(crate) const OBSERVER_CLOCKS: usize = 2;

/// For each of an observer's clocks, the largest time that it may be compared with before its next
/// reset. `None` means that it will not be read until then.
pub(crate) type Horizons = [Option<Time>; OBSERVER_CLOCKS];

define_id! {
    /// A state of an observer. What the number means is up to the observer.
    ObserverState
}

/// Where a branch leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next<S = ObserverState> {
    State(S),
    /// The observer has found what it looks for.
    Accept,
}

/// One way for an observer to go on after an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch<N = Next> {
    pub next: N,
    /// The interval that each of the observer's clocks must be in, before any reset on this edge.
    pub bounds: [Interval; OBSERVER_CLOCKS],
    /// Which of those clocks start again from 0.
    pub resets: [bool; OBSERVER_CLOCKS],
}

impl<N> Branch<N> {
    /// A branch that can be taken at any time, and resets no clock.
    pub(crate) fn to(next: N) -> Self {
        Self { next, bounds: [Interval::ALL; OBSERVER_CLOCKS], resets: [false; OBSERVER_CLOCKS] }
    }
}

pub(crate) trait Observer {
    /// Adds to `branches` every way to go on from `state`. With none, the edge is not followed.
    ///
    /// For each side, `runs` has what it did on the edge and `simulators` where it ended up. They
    /// ran one point of a zone on behalf of many, so the answer must not depend on their times.
    fn branches(
        &mut self,
        state: ObserverState,
        edge: &Edge,
        runs: &[Run],
        simulators: &[Simulator<'_>],
        branches: &mut Vec<Branch>,
    );

    /// The search does not tell apart the values of a clock that are past its horizon.
    fn horizons(&self, _state: ObserverState) -> Horizons {
        [None; OBSERVER_CLOCKS]
    }

    /// The observer accepts, with no edge, if its first clock can reach this time in this state.
    fn deadline(&self, _state: ObserverState) -> Option<Time> {
        None
    }
}

/// The observer with one state and no clocks. It follows the edges that a function approves of,
/// except those on which a side halts.
pub(super) struct EdgeFilter<'f> {
    pub approves: &'f mut dyn FnMut(&Edge, &[Run]) -> bool,
}

impl EdgeFilter<'_> {
    pub(super) const STATE: ObserverState = ObserverState(0);
}

impl Observer for EdgeFilter<'_> {
    fn branches(
        &mut self,
        _: ObserverState,
        edge: &Edge,
        runs: &[Run],
        _: &[Simulator<'_>],
        branches: &mut Vec<Branch>,
    ) {
        // The function is shown every edge, including those that halt.
        let is_approved = (self.approves)(edge, runs);
        if is_approved && runs.iter().all(|run| run.halt.is_none()) {
            branches.push(Branch::to(Next::State(Self::STATE)));
        }
    }
}
