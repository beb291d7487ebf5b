//! Linear terms and inequalities over exact fractions.
//!
//! Arithmetic that overflows gives `None`, and never a wrong number.

use std::collections::BTreeMap;

use num_traits::{CheckedAdd, CheckedMul, Signed, Zero};

use crate::base::meter;

pub(super) type Exact = num_rational::Ratio<i128>;

/// A sum of unknowns, each times its factor, and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum {
    /// By the number of the unknown. No factor is zero.
    pub factors: BTreeMap<usize, Exact>,
    pub constant: Exact,
}

impl Sum {
    pub(super) fn constant(constant: impl Into<Exact>) -> Self {
        Self { factors: BTreeMap::new(), constant: constant.into() }
    }

    pub(super) fn unknown(unknown: usize) -> Self {
        Self { factors: [(unknown, 1.into())].into(), constant: 0.into() }
    }

    /// `self + factor * other`
    pub(super) fn plus(mut self, factor: impl Into<Exact>, other: &Self) -> Option<Self> {
        meter::spend(100 + 100 * other.factors.len() + 5 * self.factors.len());
        let factor = factor.into();

        for (&unknown, theirs) in &other.factors {
            let own = self.factors.entry(unknown).or_default();
            *own = own.checked_add(&theirs.checked_mul(&factor)?)?;
        }
        self.factors.retain(|_, factor| !factor.is_zero());

        self.constant = self.constant.checked_add(&other.constant.checked_mul(&factor)?)?;
        Some(self)
    }

    pub(super) fn times(&self, factor: impl Into<Exact>) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    /// Its value where the unknowns have these values.
    pub(super) fn value(&self, values: &[Exact]) -> Option<Exact> {
        meter::spend(20 + 80 * self.factors.len());

        let mut total = self.constant;
        for (&unknown, factor) in &self.factors {
            total = total.checked_add(&factor.checked_mul(&values[unknown])?)?;
        }
        Some(total)
    }
}

/// `sum <= 0`, or `sum < 0` if it is strict.
///
/// Of two with the same factors, the one that sorts later implies the other: it has the greater
/// constant, or the same constant and is strict. Elimination relies on this order of the fields.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Inequality {
    pub sum: Sum,
    pub is_strict: bool,
}

impl Inequality {
    /// Whether it has no unknown and is false, as `1 <= 0` and `0 < 0` are.
    pub(super) fn is_false(&self) -> bool {
        let Sum { factors, constant } = &self.sum;
        factors.is_empty() && (constant.is_positive() || self.is_strict && constant.is_zero())
    }
}

/// The greatest whole number that is not above `number`.
pub(super) fn floor(number: Exact) -> i128 {
    number.numer().div_euclid(*number.denom())
}
