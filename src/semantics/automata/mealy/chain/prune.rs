//! Removing the inputs at the ends of tests that the proof can do without.
//!
//! A change is kept only if the whole suite passes `check` again, so the suite stays complete.

use std::cmp::Reverse;

use super::Problem;
use super::check::check;
use crate::semantics::automata::mealy::{Transition, Word, drop_prefixes};

/// Shortens the tests of a complete suite one input at a time, until none can be shortened or
/// `max_work` is used up.
///
/// The tests must be in ascending order, and stay so. `order` is one in which they prove the
/// transitions.
pub(super) fn prune(
    problem: &Problem<'_>,
    tests: &mut Vec<Word>,
    mut order: Vec<Transition>,
    max_work: u64,
) {
    // The shortest tests are tried first. They mostly gave a word to a rival that has since got the
    // same word in another way.
    let mut pending = tests.clone();
    pending.sort_by_key(|test| Reverse(test.len()));

    let mut work = 0;
    while work < max_work
        && let Some(test) = pending.pop()
    {
        // A test that was shortened to a prefix of another is no longer in the suite.
        let Ok(position) = tests.binary_search(&test) else { continue };

        let mut shortened = test;
        shortened.pop();
        let mut trial = tests.clone();
        trial[position].pop();
        drop_prefixes(&mut trial);
        work += trial.iter().map(|test| 8 + test.len() as u64 / 4).sum::<u64>();

        let checked = check(problem, &trial, &order);
        work += checked.work;
        if let Some(new_order) = checked.order {
            *tests = trial;
            order = new_order;
            pending.push(shortened);
        }
    }
}
