//! Proving a finished suite complete, from its tests alone.
//!
//! Nothing that was learned while the suite was built is trusted. The check has three steps:
//!
//! 1. Enter the tests into a new [`Knowledge`].
//! 2. Show that the words of the cover are a basis: each is applied, and any two are apart.
//! 3. Prove every transition outside the cover, each from the tests and from earlier proofs.
//!
//! "From the lemma to the claim" in `docs/completeness.md` then shows that the suite is complete.
//! No proof can depend on itself, because a transition is folded only after it is proved.

use super::Problem;
use super::knowledge::{Knowledge, NONE};
use super::proof::{Prover, prove};
use crate::semantics::automata::mealy::{Transition, Word};

/// The outcome of a check.
pub(super) struct Checked {
    /// The order in which the transitions were proved, or `None` if the suite was not proved
    /// complete.
    pub order: Option<Vec<Transition>>,
    pub work: u64,
}

/// Tries to prove a suite complete.
///
/// `tests` must be in ascending order. `transitions` must have every transition outside the cover,
/// once. Their order affects only how long the check takes.
pub(super) fn check(problem: &Problem<'_>, tests: &[Word], transitions: &[Transition]) -> Checked {
    let mut checker = Checker { known: Knowledge::new(problem.machine, problem.cover) };
    for test in tests {
        // Class 0 is the basis class of the initial state, and so the root.
        checker.known.insert(0, test);
    }

    let is_complete =
        checker.has_basis(problem, tests) && checker.proves_all(transitions, problem.extra_states);

    let known = checker.known;
    let cells = known.classes.len() * problem.machine.inputs().len();
    Checked { order: is_complete.then_some(known.proved), work: known.work + cells as u64 / 4 }
}

/// A prover that uses what the tests apply, and adds nothing.
struct Checker<'m> {
    known: Knowledge<'m>,
}

impl Checker<'_> {
    /// Whether the words of the cover are a basis. This must be asked before anything is folded.
    fn has_basis(&mut self, problem: &Problem<'_>, tests: &[Word]) -> bool {
        problem.machine.states().all(|state| {
            // The graph has the edges of the cover whether or not a test takes them, so it cannot
            // show that they are applied. The root needs no test.
            let is_applied = state == 0 || is_prefix_of_a_test(&problem.cover.word(state), tests);
            is_applied && self.identify(state, state, &[])
        })
    }

    /// Whether all transitions can be proved. One that fails may succeed once others are folded, so
    /// those that are left are tried again until a round proves none.
    fn proves_all(&mut self, transitions: &[Transition], extra_states: u32) -> bool {
        let mut unproved = transitions.to_vec();
        while !unproved.is_empty() {
            let count_before = unproved.len();
            unproved.retain(|&transition| !prove(self, transition, extra_states));
            if unproved.len() == count_before {
                return false;
            }
        }
        true
    }
}

/// Whether one of the sorted tests starts with `word`. If any does, then the first does that is not
/// less than the word.
fn is_prefix_of_a_test(word: &Word, tests: &[Word]) -> bool {
    let first_not_less = tests.partition_point(|test| test < word);
    tests.get(first_not_less).is_some_and(|test| test.starts_with(word))
}

impl<'m> Prover<'m> for Checker<'m> {
    fn known(&mut self) -> &mut Knowledge<'m> {
        &mut self.known
    }

    fn reach(&mut self, class: u32, input: u32) -> Option<u32> {
        let child = self.known.child(class, input);
        (child != NONE).then_some(child)
    }

    fn identify(&mut self, class: u32, twin: u32, _upcoming: &[u32]) -> bool {
        let rivals = self.known.basis_rivals(class);
        self.separate(class, twin, rivals)
    }

    fn separate(&mut self, class: u32, _twin: u32, mut rivals: Vec<u32>) -> bool {
        self.known.drop_apart(class, &mut rivals);
        rivals.is_empty()
    }
}
