//! Deciding whether a given suite is complete: "Auditing a suite" in `docs/completeness.md`.
//!
//! First a proof is sought in the tree of the tests (`tree` and `proof`). If there is none, a
//! search through all small machines (`search`) either finds one that is wrong and passes
//! (`wrong_implementation`), or shows that there is no such machine.
//!
//! This is an independent check of the methods that make suites. It therefore shares no code with
//! them but the machine itself, although `chain` needs much the same.

mod proof;
mod search;
mod tree;
mod wrong_implementation;

use search::Search;
use tree::{Preference, Tree};
pub(crate) use wrong_implementation::WrongImplementation;

use super::{Mealy, Transition, Word};
use crate::base::{Budget, OverBudget, progress};

/// The verdict on a suite.
pub(crate) enum AuditOutcome {
    /// No wrong implementation passes. That was shown by the search, or else from the tree alone.
    Complete { by_search: bool },
    /// This wrong implementation passes.
    Incomplete(WrongImplementation),
    /// The steps ran out. It has the transitions that were not proved, or `None` if not even a
    /// basis was found.
    Undecided(Option<Vec<Transition>>),
}

/// How far a proof has got with one choice of basis.
struct ProofAttempt<'t> {
    /// The transitions that were proved are folded in it.
    tree: Tree<'t>,
    preference: Preference,
    /// `None` if the basis lacks some state, so that nothing could be proved.
    unproved: Option<Vec<Transition>>,
}

impl ProofAttempt<'_> {
    /// How many transitions are not proved. Having no basis is worse than any number.
    fn shortfall(&self) -> usize {
        self.unproved.as_ref().map_or(usize::MAX, Vec::len)
    }
}

/// Decides whether every wrong implementation with up to `extra_states` more states fails a test.
///
/// The machine must be minimal, and must allow each test. Each attempt at a proof gets `max_steps`
/// steps, and so does the search.
pub(crate) fn audit(
    machine: &Mealy,
    tests: &[Word],
    extra_states: usize,
    max_steps: u64,
) -> AuditOutcome {
    let _stage = progress::stage("proving the suite complete");
    let mut best: Option<ProofAttempt<'_>> = None;
    for preference in [Preference::Shortest, Preference::Busiest] {
        let mut tree = Tree::new(machine, tests, preference);
        let unproved = proof::unproved_transitions(&mut tree, extra_states, max_steps);
        let attempt = ProofAttempt { tree, preference, unproved };

        if attempt.shortfall() == 0 {
            return AuditOutcome::Complete { by_search: false };
        }
        if best.as_ref().is_none_or(|best| attempt.shortfall() < best.shortfall()) {
            best = Some(attempt);
        }
    }
    let ProofAttempt { mut tree, preference, unproved } = best.expect("there are preferences");

    // The search takes a folded transition to lead to the very state of the basis node, but the
    // lemma says only that it leads to one that behaves alike on allowed words.
    //
    // - With no extra states that is the same, since every state is that of a basis node.
    // - In a complete machine the two states are equivalent. Merging equivalent states gives an
    //   implementation that is just as wrong and passes the same tests, so the search loses
    //   nothing.
    // - Otherwise the two may differ on a word that another state of the spec allows, and a wrong
    //   implementation may need that difference. So the search must start from an unfolded tree.
    if extra_states > 0 && !machine.is_complete() {
        tree = Tree::new(machine, tests, preference);
    }

    let _stage = progress::stage("searching for a machine that slips through");
    let max_states = machine.states().len() + extra_states;
    match Search::new(&tree, max_states, Budget::new(max_steps)).run() {
        Ok(Some(implementation)) => AuditOutcome::Incomplete(implementation),
        Ok(None) => AuditOutcome::Complete { by_search: true },
        Err(OverBudget) => AuditOutcome::Undecided(unproved),
    }
}
