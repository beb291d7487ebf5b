//! Turning conditions into a formula of linear inequalities.
//!
//! Every value but a list stands for a number:
//!
//! | Type | Number |
//! |---|---|
//! | an integer | itself |
//! | `time` | its nanoseconds |
//! | `real` | its shortest decimal: see [`reals`] |
//! | `bool` | 0 or 1 |
//! | an enum | the position of the variant |
//! | `text` | its position among the texts in the conditions; others have numbers beyond those |
//!
//! Two values of a type are equal just if their numbers are. A list has no number, but its length
//! and its items do.
//!
//! An expression becomes a [`Sum`] in [`numbers`], and a condition a [`Formula`] in [`conditions`].
//! An expression that is no linear function of its operands gets an unknown of its own, with a
//! *fact* that says what is known about it. For an *opaque* one, such as `x * y`, that is only the
//! range of its type. [`decoding`] turns numbers back into values.
//!
//! # Why no solution is lost
//!
//! Take values for which the conditions are true, and give each unknown the number of the value of
//! its expression. By induction on expressions, each sum then has the number of its expression, each
//! formula is true just if its condition has the wanted outcome, and each fact is true.
//!
//! Some expressions have no value, as `10 / x` in `x == 0 || 10 / x > 2`. Facts are required
//! everywhere, so they must not rule that case out. They do not, since each only defines its own
//! unknown, and can be met whatever numbers its operands have. Which number that is does not matter,
//! for evaluation skipped the expression, and the formula is true by the operands that it did not.
//!
//! The converse fails, since an opaque unknown is not tied to its operands, and sums do not
//! overflow. That is why a solution of the formula is only a proposal.

mod conditions;
mod decoding;
mod numbers;
mod reals;

use std::sync::Arc;

use self::reals::RealArithmetic;
use super::formula::Formula;
use super::sum::{Exact, Sum};
use super::{Outcome, Unknowns, cases};
use crate::base::{IndexMap, IndexSet};
use crate::semantics::model::{Expr, Slot, Type, Value};

/// Offers `accept` values for the slots in `read`, until it takes some.
pub(super) fn solve(
    unknowns: Unknowns<'_>,
    conditions: &[Expr],
    read: &[Slot],
    accept: &mut dyn FnMut(Vec<Value>) -> bool,
) -> Outcome {
    // Exact arithmetic finds the plainest values, so it comes first.
    let mut exact = Translation::new(unknowns, RealArithmetic::Exact);
    let outcome = exact.search(conditions, read, accept);

    // It proves nothing about floats, for which `x + 1.0 == x` has solutions.
    if outcome == Outcome::Impossible && exact.has_real_arithmetic {
        let mut rounded = Translation::new(unknowns, RealArithmetic::Rounded);
        return rounded.search(conditions, read, accept);
    }
    outcome
}

/// The unknowns and facts of one formula. A method gives `None` where it cannot translate, mostly
/// because a number grows too large.
struct Translation<'u> {
    unknowns: Unknowns<'u>,
    /// For each unknown of the formula, whether it is a whole number.
    is_whole: Vec<bool>,
    /// The unknown that stands for an expression, so that the same expression is the same number.
    unknown_of: IndexMap<Expr, Sum>,
    /// What is known about those unknowns.
    facts: Vec<Formula>,
    /// The texts that have a number so far. The empty text is 0.
    texts: IndexSet<Arc<str>>,
    real_arithmetic: RealArithmetic,
    /// Whether any operation so far rounds when a model runs.
    has_real_arithmetic: bool,
}

impl<'u> Translation<'u> {
    fn new(unknowns: Unknowns<'u>, real_arithmetic: RealArithmetic) -> Self {
        Self {
            unknowns,
            is_whole: Vec::new(),
            unknown_of: IndexMap::default(),
            facts: Vec::new(),
            texts: IndexSet::from_iter(["".into()]),
            real_arithmetic,
            has_real_arithmetic: false,
        }
    }

    /// Translates the conditions, and offers `accept` the solutions of the formula as values.
    fn search(
        &mut self,
        conditions: &[Expr],
        read: &[Slot],
        accept: &mut dyn FnMut(Vec<Value>) -> bool,
    ) -> Outcome {
        let mut formulas = Vec::with_capacity(conditions.len());
        for condition in conditions {
            let Some(formula) = self.formula(condition, true) else { return Outcome::Unknown };
            formulas.push(formula);
        }
        formulas.append(&mut self.facts);

        let Some(first) = conditions.first() else { return Outcome::Unknown };
        let mut accept_numbers = |numbers: &[Exact]| {
            let Some(row) = self.decode_row(read, numbers, first.span) else { return false };
            accept(row)
        };
        cases::solve(&formulas, &self.is_whole, &mut accept_numbers)
    }

    /// The unknown for an expression of which only the type is known.
    fn opaque(&mut self, expr: &Expr) -> Option<Sum> {
        self.opaque_within(expr, &expr.ty)
    }

    /// The unknown for an expression of which it is only known that `ty` holds its value.
    fn opaque_within(&mut self, expr: &Expr, ty: &Type) -> Option<Sum> {
        self.defined(expr, ty, |_, _| Some(Formula::TRUE))
    }

    /// The unknown for `expr`, whose value `ty` holds. If it is new, `definition` is given it and
    /// makes its fact, which must be one that can be met for any numbers of the operands.
    fn defined(
        &mut self,
        expr: &Expr,
        ty: &Type,
        definition: impl FnOnce(&mut Self, &Sum) -> Option<Formula>,
    ) -> Option<Sum> {
        if let Some(known) = self.unknown_of.get(expr) {
            return Some(known.clone());
        }

        let unknown = self.new_unknown(ty);
        let fact = definition(self, &unknown)?;
        self.facts.push(fact);
        self.unknown_of.insert(expr.clone(), unknown.clone());
        Some(unknown)
    }

    /// Adds an unknown, with the facts that keep it among the numbers of its type.
    fn new_unknown(&mut self, ty: &Type) -> Sum {
        let unknown = Sum::unknown(self.is_whole.len());
        self.is_whole.push(*ty != Type::Real);

        let range = Range::of(ty);
        if let Some(min) = range.min
            && let Some(fact) = Formula::at_most(&Sum::constant(i128::from(min)), &unknown)
        {
            self.facts.push(fact);
        }
        if let Some(max) = range.max
            && let Some(fact) = Formula::at_most(&unknown, &Sum::constant(i128::from(max)))
        {
            self.facts.push(fact);
        }
        unknown
    }
}

/// Bounds on the numbers that stand for the values of a type.
struct Range {
    min: Option<i64>,
    max: Option<i64>,
}

impl Range {
    fn of(ty: &Type) -> Self {
        match ty {
            Type::Bool => Self { min: Some(0), max: Some(1) },
            // The ends of 64 bits are left out. Sums do not overflow, so an unknown that a fact sets
            // equal to one may lie beyond them.
            Type::Int { min, max } => Self {
                min: (*min > i64::MIN).then_some(*min),
                max: (*max < i64::MAX).then_some(*max),
            },
            Type::Enum(of) => Self { min: Some(0), max: Some(of.variants.len() as i64 - 1) },
            Type::Text => Self { min: Some(0), max: None },
            Type::Real | Type::Time | Type::List { .. } | Type::Unknown => {
                Self { min: None, max: None }
            }
        }
    }
}
