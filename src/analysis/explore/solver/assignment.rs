//! Proposing solutions of a system whose unknowns have been eliminated, by back-substitution.
//!
//! The unknowns get their values in the reverse order of their elimination, so the bounds of each
//! are plain numbers by its turn. A few values are tried for each, those nearest to zero first,
//! which keeps examples readable. No proof rests on this.

use num_traits::{CheckedAdd, CheckedDiv, Signed, Zero};

use super::elimination::Stage;
use super::sum::{Exact, floor};
use crate::base::Budget;

/// The proposals and dead ends that one system is given.
const MOST_TRIES: u64 = 200;
/// The whole numbers that are tried for an unknown, in each direction.
const STEPS_EACH_WAY: i128 = 8;

/// Offers solutions to `accept`, and says whether it took one.
pub(super) fn propose(
    stages: &[Stage],
    is_whole: &[bool],
    accept: &mut dyn FnMut(&[Exact]) -> bool,
) -> bool {
    // An unknown that has no stage stays at zero.
    let values = vec![Exact::zero(); is_whole.len()];
    let mut assignment = Assignment { is_whole, values, tries: Budget::new(MOST_TRIES), accept };
    assignment.complete(stages)
}

struct Assignment<'a> {
    is_whole: &'a [bool],
    values: Vec<Exact>,
    tries: Budget,
    accept: &'a mut dyn FnMut(&[Exact]) -> bool,
}

impl Assignment<'_> {
    /// Gives values to the unknowns of `stages`, and says whether some were accepted.
    fn complete(&mut self, stages: &[Stage]) -> bool {
        let Some((stage, later)) = stages.split_first() else {
            self.tries.charge(1);
            return (self.accept)(&self.values);
        };

        // With the unknown at zero, the value of a bound's sum is that of its other terms.
        self.values[stage.unknown] = Exact::zero();
        let candidates = self.candidates(stage).unwrap_or_default();
        if candidates.is_empty() {
            self.tries.charge(1);
        }

        for value in candidates {
            if self.tries.is_spent() {
                break;
            }
            self.values[stage.unknown] = value;
            if self.complete(later) {
                return true;
            }
        }
        false
    }

    /// A few values within the bounds of the stage's unknown. `None` on an overflow.
    fn candidates(&self, stage: &Stage) -> Option<Vec<Exact>> {
        let limits = self.limits(stage)?;
        let low = limits.iter().filter(|limit| !limit.is_upper).map(|limit| limit.value).max();
        let high = limits.iter().filter(|limit| limit.is_upper).map(|limit| limit.value).min();

        let mut nearest_to_zero = Exact::zero();
        if let Some(low) = low {
            nearest_to_zero = nearest_to_zero.max(low);
        }
        if let Some(high) = high {
            nearest_to_zero = nearest_to_zero.min(high);
        }

        let start = floor(nearest_to_zero);
        let whole_numbers = (0..STEPS_EACH_WAY)
            .flat_map(|step| [start.saturating_add(step), start.saturating_sub(step + 1)])
            .map(Exact::from);

        // There may be no whole number between the limits of a fraction.
        let middle = match (low, high) {
            (Some(low), Some(high)) if !self.is_whole[stage.unknown] => midpoint(low, high),
            _ => None,
        };

        let is_allowed = |value: &Exact| limits.iter().all(|limit| limit.allows(value));
        Some(whole_numbers.chain(middle).filter(is_allowed).collect())
    }

    /// The bounds of the stage, solved for its unknown.
    fn limits(&self, stage: &Stage) -> Option<Vec<Limit>> {
        let mut limits = Vec::new();
        for bound in &stage.bounds {
            let factor = bound.sum.factors[&stage.unknown];
            let other_terms = bound.sum.value(&self.values)?;
            limits.push(Limit {
                value: (-other_terms).checked_div(&factor)?,
                is_upper: factor.is_positive(),
                is_strict: bound.is_strict,
            });
        }
        Some(limits)
    }
}

/// A number that an unknown must stay below or above.
struct Limit {
    value: Exact,
    is_upper: bool,
    is_strict: bool,
}

impl Limit {
    fn allows(&self, value: &Exact) -> bool {
        if *value == self.value { !self.is_strict } else { (*value < self.value) == self.is_upper }
    }
}

fn midpoint(low: Exact, high: Exact) -> Option<Exact> {
    low.checked_add(&high)?.checked_div(&2.into())
}
