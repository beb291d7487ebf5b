//! Refuting a system of linear inequalities, by Fourier-Motzkin elimination.
//!
//! An unknown is eliminated by adding each of its upper bounds to each of its lower bounds, scaled
//! so that it cancels. Every inequality that is derived holds for every solution of the system:
//!
//! - A sum of positive multiples of inequalities follows from them. It is strict if one of them is.
//! - Where all unknowns are whole, so is a sum of whole multiples of them, so its bound may be
//!   rounded inwards.
//!
//! A false inequality without unknowns therefore proves that there is no solution. The converse
//! holds only over the fractions: a system that is not refuted may have no whole solution.
//!
//! Each elimination may square the number of inequalities, so there is a limit on it.

use std::collections::BTreeMap;

use num_traits::{CheckedDiv, Signed};

use super::sum::{Exact, Inequality, floor};
use crate::base::meter;

const MOST_INEQUALITIES: usize = 2_000;

pub(super) enum Elimination {
    Contradiction,
    /// The unknown that was eliminated last comes first.
    Stages(Vec<Stage>),
}

/// An unknown, with the inequalities that it was in when it was eliminated. Those have no unknown
/// that had been eliminated before it.
pub(super) struct Stage {
    pub unknown: usize,
    pub bounds: Vec<Inequality>,
}

/// Eliminates every unknown. Gives `None` if the numbers or the system grow too large.
pub(super) fn eliminate(given: &[Inequality], is_whole: &[bool]) -> Option<Elimination> {
    let mut system = Vec::with_capacity(given.len());
    for inequality in given {
        system.push(tightened(inequality.clone(), is_whole)?);
    }
    meter::spend(400 * system.len());

    let mut stages = Vec::new();
    loop {
        meter::spend(system.iter().map(|inequality| 100 + 50 * inequality.sum.factors.len()).sum());
        if system.iter().any(Inequality::is_false) {
            return Some(Elimination::Contradiction);
        }
        drop_redundant(&mut system);

        let Some(unknown) = next_unknown(&system) else {
            stages.reverse();
            return Some(Elimination::Stages(stages));
        };

        let has_unknown = |inequality: &Inequality| inequality.sum.factors.contains_key(&unknown);
        let (bounds, others) = system.into_iter().partition(has_unknown);
        let stage = Stage { unknown, bounds };
        system = with_consequences(others, &stage, is_whole)?;
        stages.push(stage);
    }
}

/// Drops the inequalities that say nothing new. None of them may be false.
fn drop_redundant(system: &mut Vec<Inequality>) {
    system.retain(|inequality| !inequality.sum.factors.is_empty());

    // In descending order, the strongest of those with the same factors comes first.
    system.sort_unstable_by(|a, b| b.cmp(a));
    system.dedup_by(|weaker, stronger| weaker.sum.factors == stronger.sum.factors);
}

/// Adds to `system` what the bounds of the stage's unknown imply for the other unknowns.
fn with_consequences(
    mut system: Vec<Inequality>,
    stage: &Stage,
    is_whole: &[bool],
) -> Option<Vec<Inequality>> {
    let factor = |bound: &Inequality| bound.sum.factors[&stage.unknown];

    for upper in stage.bounds.iter().filter(|bound| factor(bound).is_positive()) {
        for lower in stage.bounds.iter().filter(|bound| factor(bound).is_negative()) {
            // Both multipliers are positive, so neither inequality turns round.
            let sum = upper.sum.times(-factor(lower))?.plus(factor(upper), &lower.sum)?;
            let is_strict = upper.is_strict || lower.is_strict;
            system.push(tightened(Inequality { sum, is_strict }, is_whole)?);
        }

        if system.len() > MOST_INEQUALITIES {
            return None;
        }
    }
    Some(system)
}

/// How an unknown occurs in a system.
#[derive(Default)]
struct Occurrences {
    /// One of its factors is neither 1 nor -1.
    is_scaled: bool,
    upper_bounds: usize,
    lower_bounds: usize,
}

/// The unknown to eliminate next. Any would be sound.
fn next_unknown(system: &[Inequality]) -> Option<usize> {
    let mut by_unknown: BTreeMap<usize, Occurrences> = BTreeMap::new();
    for (&unknown, factor) in system.iter().flat_map(|inequality| &inequality.sum.factors) {
        let occurrences = by_unknown.entry(unknown).or_default();
        occurrences.is_scaled |= factor.abs() != 1.into();
        if factor.is_positive() {
            occurrences.upper_bounds += 1;
        } else {
            occurrences.lower_bounds += 1;
        }
    }

    // Factors of one lose nothing over the whole numbers, so those unknowns go first. Among them,
    // the best is the one that leaves the fewest new inequalities.
    let (unknown, _) = by_unknown.into_iter().min_by_key(|(_, occurrences)| {
        (occurrences.is_scaled, occurrences.upper_bounds * occurrences.lower_bounds)
    })?;
    Some(unknown)
}

/// Scales the factors to whole numbers with no common divisor. If all unknowns are whole, it also
/// rounds the constant: `2x < 3` becomes `x <= 1`. The solutions stay the same.
fn tightened(inequality: Inequality, is_whole: &[bool]) -> Option<Inequality> {
    let mut sizes = inequality.sum.factors.values().map(Signed::abs);
    let Some(first) = sizes.next() else { return Some(inequality) };

    // The divisor is positive, so the inequality keeps its direction.
    let divisor = sizes.try_fold(first, common_divisor)?;
    let mut sum = inequality.sum.times(divisor.recip())?;
    if !sum.factors.keys().all(|&unknown| is_whole[unknown]) {
        return Some(Inequality { sum, ..inequality });
    }

    // For a whole s, `s + c < 0` means `s + floor(c) + 1 <= 0`, and `s + c <= 0` means
    // `s + ceiling(c) <= 0`.
    let constant = if inequality.is_strict {
        floor(sum.constant).checked_add(1)?
    } else {
        -floor(-sum.constant)
    };
    sum.constant = constant.into();
    Some(Inequality { sum, is_strict: false })
}

/// The greatest fraction of which two positive fractions are both whole multiples.
fn common_divisor(a: Exact, b: Exact) -> Option<Exact> {
    // If a / b = p / q in lowest terms, then a / p = b / q divides both.
    let ratio = a.checked_div(&b)?;
    a.checked_div(&Exact::from(*ratio.numer()))
}
