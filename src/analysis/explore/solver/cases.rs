//! Solving a formula by cases: a depth-first search through its "or"s.
//!
//! A node of the search has chosen an option of some "or"s, and has the inequalities that follow.
//! If those contradict each other, so do those of every node below it, which only adds more. The
//! formula is impossible only if every path ends in such a contradiction. The number of paths is
//! exponential, so the search has a budget.

use super::Outcome;
use super::assignment::propose;
use super::elimination::{Elimination, eliminate};
use super::formula::Formula;
use super::sum::{Exact, Inequality};
use crate::base::Budget;

/// How many small systems of inequalities one search may solve.
const MOST_SYSTEMS: u64 = 2_000;
/// A system counts as one more for each so many inequalities.
const INEQUALITIES_PER_SYSTEM: usize = 32;

/// Offers `accept` numbers that satisfy all `formulas`, until it takes some. `is_whole` says for
/// each unknown whether it is a whole number.
pub(super) fn solve(
    formulas: &[Formula],
    is_whole: &[bool],
    accept: &mut dyn FnMut(&[Exact]) -> bool,
) -> Outcome {
    let mut cases = Cases { is_whole, budget: Budget::new(MOST_SYSTEMS), accept };
    cases.search(formulas.iter().collect(), Vec::new(), Vec::new())
}

struct Cases<'c> {
    is_whole: &'c [bool],
    budget: Budget,
    accept: &'c mut dyn FnMut(&[Exact]) -> bool,
}

impl Cases<'_> {
    /// Solves for all of `pending`, one option of each of `choices`, and all of `system`.
    fn search<'f>(
        &mut self,
        mut pending: Vec<&'f Formula>,
        mut choices: Vec<&'f [Formula]>,
        mut system: Vec<Inequality>,
    ) -> Outcome {
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::Inequality(inequality) => system.push(inequality.clone()),
                Formula::All(parts) => pending.extend(parts),
                Formula::Any(options) => choices.push(options),
            }
        }

        // A system that is too costly takes nothing from the budget, which may do for a smaller one.
        let cost = 1 + system.len() / INEQUALITIES_PER_SYSTEM;
        if cost as u64 > self.budget.left() {
            return Outcome::Unknown;
        }
        self.budget.charge(cost);

        let stages = match eliminate(&system, self.is_whole) {
            Some(Elimination::Stages(stages)) => stages,
            Some(Elimination::Contradiction) => return Outcome::Impossible,
            None => return Outcome::Unknown,
        };

        let Some(options) = choices.pop() else {
            // Only some solutions are proposed, so it proves nothing if none is accepted.
            let is_accepted = propose(&stages, self.is_whole, self.accept);
            return if is_accepted { Outcome::Found } else { Outcome::Unknown };
        };

        // One option that is left open spoils the proof, but a later one may still have a solution.
        let mut outcome = Outcome::Impossible;
        for option in options {
            match self.search(vec![option], choices.clone(), system.clone()) {
                Outcome::Found => return Outcome::Found,
                Outcome::Impossible => {}
                Outcome::Unknown => outcome = Outcome::Unknown,
            }
        }
        outcome
    }
}
