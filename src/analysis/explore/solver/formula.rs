//! Linear inequalities joined by "and" and "or".
//!
//! There is no "not", since the negation of an inequality is another inequality.

use super::sum::{Inequality, Sum};

#[derive(Clone)]
pub(super) enum Formula {
    Inequality(Inequality),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Less,
    AtMost,
}

/// Each constructor gives `None` if its arithmetic overflows.
impl Formula {
    pub(super) const TRUE: Self = Self::All(Vec::new());

    /// That `a` stands in the relation to `b` if `holds`, and else that it does not.
    pub(super) fn comparison(a: &Sum, relation: Relation, b: &Sum, holds: bool) -> Option<Self> {
        // The negation of `a < b` is `b <= a`, and that of `a <= b` is `b < a`.
        let is_strict = (relation == Relation::Less) == holds;
        let difference = if holds { a.clone().plus(-1, b)? } else { b.clone().plus(-1, a)? };
        Some(Self::Inequality(Inequality { sum: difference, is_strict }))
    }

    pub(super) fn less(a: &Sum, b: &Sum) -> Option<Self> {
        Self::comparison(a, Relation::Less, b, true)
    }

    pub(super) fn at_most(a: &Sum, b: &Sum) -> Option<Self> {
        Self::comparison(a, Relation::AtMost, b, true)
    }

    pub(super) fn equal(a: &Sum, b: &Sum) -> Option<Self> {
        Some(Self::All(vec![Self::at_most(a, b)?, Self::at_most(b, a)?]))
    }

    /// That a number which is 0 or 1 stands for the truth value `holds`.
    pub(super) fn flag_is(flag: &Sum, holds: bool) -> Option<Self> {
        Self::comparison(&Sum::constant(1), Relation::AtMost, flag, holds)
    }
}
