//! Floats as exact fractions, and their rounding.
//!
//! A float stands for its shortest decimal, so 0.1 is a tenth. That decimal reads back as the same
//! float, so different floats have different decimals, in the same order. Comparisons are therefore
//! exact, and only arithmetic needs care.
//!
//! The decimal of a result differs from the exact result of the operands' decimals by a few units
//! in the last place, which is some parts in 10^16. For a sum that is measured against the operands,
//! since they may cancel. [`near`] allows a part in 10^9, and 10^-9 besides, which covers results
//! that are too small for a float to have all its digits.

use super::Translation;
use crate::analysis::explore::solver::formula::Formula;
use crate::analysis::explore::solver::sum::{Exact, Sum};
use crate::semantics::model::{Expr, Real, Type};

/// Rounding moves a result by far less than one part in this many of its operands.
const ROUNDING_PARTS: i128 = 1_000_000_000;
/// Up to this size, a whole number is a float and its own shortest decimal.
const LARGEST_EXACT_WHOLE: i128 = 1_000_000_000_000_000;

/// How arithmetic on `real` is translated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RealArithmetic {
    /// As if nothing were rounded. This may lose solutions, so it serves only to find values.
    Exact,
    /// Each result may be a little off in either direction, as it is when a model runs.
    Rounded,
}

impl Translation<'_> {
    /// The sum for `expr`, which without rounding is `exact`. Its error grows with `magnitudes`.
    /// Only a `real` is rounded.
    pub(super) fn rounded(&mut self, expr: &Expr, exact: Sum, magnitudes: &[Sum]) -> Option<Sum> {
        if expr.ty != Type::Real {
            return Some(exact);
        }

        self.has_real_arithmetic = true;
        if self.real_arithmetic == RealArithmetic::Exact {
            return Some(exact);
        }
        self.defined(expr, &Type::Real, |_, result| near(result, &exact, magnitudes))
    }

    /// `expr` is `whole as real`, which is rounded only if the number is very large.
    pub(super) fn whole_as_real(&mut self, expr: &Expr, whole: &Expr) -> Option<Sum> {
        let exact = self.sum(whole)?;
        self.has_real_arithmetic = true;
        if self.real_arithmetic == RealArithmetic::Exact {
            return Some(exact);
        }

        self.defined(expr, &Type::Real, |_, result| {
            let largest = Sum::constant(LARGEST_EXACT_WHOLE);
            let is_far_above = Formula::less(&largest, &exact.times(1)?)?;
            let is_far_below = Formula::less(&largest, &exact.times(-1)?)?;
            let is_large = Formula::Any(vec![is_far_above, is_far_below]);

            let is_near = near(result, &exact, std::slice::from_ref(&exact))?;
            let is_exact = Formula::equal(result, &exact)?;
            Some(Formula::Any(vec![is_exact, Formula::All(vec![is_large, is_near])]))
        })
    }
}

/// The number that stands for a float. `None` if it has too many digits.
pub(super) fn shortest_decimal(real: Real) -> Option<Exact> {
    // A float is displayed as its shortest decimal, and never with an exponent.
    let text = real.get().to_string();
    let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());

    let numerator = text.replace('.', "").parse().ok()?;
    let denominator = 10i128.checked_pow(places as u32)?;
    Some(Exact::new(numerator, denominator))
}

/// `|result - exact| * ROUNDING_PARTS <= 1 + |m1| + |m2| + ...`, for the `magnitudes` m1, m2, ...
fn near(result: &Sum, exact: &Sum, magnitudes: &[Sum]) -> Option<Formula> {
    // An absolute value is not linear. But the right side is the greatest of `1 ± m1 ± m2 ...`, so
    // the error is within it just if it is within that sum for some choice of signs.
    let mut cases = Vec::new();
    for signs in 0..1usize << magnitudes.len() {
        let mut tolerance = Sum::constant(1);
        for (position, magnitude) in magnitudes.iter().enumerate() {
            let sign = if (signs >> position) & 1 == 0 { 1 } else { -1 };
            tolerance = tolerance.plus(sign, magnitude)?;
        }

        let error = result.clone().plus(-1, exact)?.times(ROUNDING_PARTS)?;
        let is_not_too_high = Formula::at_most(&error.times(1)?, &tolerance)?;
        let is_not_too_low = Formula::at_most(&error.times(-1)?, &tolerance)?;
        cases.push(Formula::All(vec![is_not_too_high, is_not_too_low]));
    }
    Some(Formula::Any(cases))
}
