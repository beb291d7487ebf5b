//! A flow or a property as an automaton that accepts the runs which fail it.

use crate::analysis::explore::observer::{
    Branch, Horizons, Next, OBSERVER_CLOCKS, Observer, ObserverState,
};
use crate::analysis::explore::{Edge, Run};
use crate::base::Time;
use crate::semantics::sim::{Halt, Simulator};

/// A nondeterministic timed automaton that reads the messages of one model.
///
/// For a proof to stand, each run that the monitor would fail, or stop with an error, must be
/// accepted along some choice of start and branches. Where that cannot be promised,
/// [`caveats`](Self::caveats) must report a gap.
pub(super) trait FailureAutomaton {
    /// How many clocks it needs.
    fn clocks(&self) -> usize {
        0
    }

    /// One of the states that it may start in. The list grows as it reads runs.
    fn start(&self, position: usize) -> Option<ObserverState>;

    /// Adds every way to go on from `state` after `run`, which has left the model in `simulator`.
    fn step(
        &mut self,
        state: ObserverState,
        run: &Run,
        simulator: &Simulator<'_>,
        branches: &mut Vec<Branch>,
    );

    /// As [`Observer::horizons`].
    fn horizons(&self, _state: ObserverState) -> Horizons {
        [None; OBSERVER_CLOCKS]
    }

    /// As [`Observer::deadline`].
    fn deadline(&self, _state: ObserverState) -> Option<Time> {
        None
    }

    /// What must be said if it has accepted none of the runs that it has read.
    fn caveats(&self) -> Caveats;
}

/// The limits of a search that found no failure, each as a sentence for the user.
#[derive(Default)]
pub(super) struct Caveats {
    /// Why some runs were not looked at. With a gap, nothing is proved.
    pub gap: Option<String>,
    /// Lines that no run can fail, but that a run may leave unresolved.
    pub unresolvable: Vec<String>,
    /// Lines that no run triggers.
    pub vacuous: Vec<String>,
}

/// The observer of a counterexample search: an automaton, and what a halt of the model means.
pub(super) struct FailureObserver<'a> {
    pub automaton: &'a mut dyn FailureAutomaton,
    /// Whether the model has forbidden an input.
    pub has_skipped_inputs: bool,
}

impl Observer for FailureObserver<'_> {
    fn branches(
        &mut self,
        state: ObserverState,
        _: &Edge,
        runs: &[Run],
        simulators: &[Simulator<'_>],
        branches: &mut Vec<Branch>,
    ) {
        let run = &runs[0];
        match run.halt {
            None => self.automaton.step(state, run, &simulators[0], branches),
            // A proof assumes that the environment never sends such an input.
            Some(Halt::Forbidden { .. }) => self.has_skipped_inputs = true,
            // No proof stands if the model can run into an error. Replaying the run reports it.
            Some(Halt::Fault(_)) => branches.push(Branch::to(Next::Accept)),
        }
    }

    fn horizons(&self, state: ObserverState) -> Horizons {
        self.automaton.horizons(state)
    }

    fn deadline(&self, state: ObserverState) -> Option<Time> {
        self.automaton.deadline(state)
    }
}
