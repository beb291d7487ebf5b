//! `where` on whole numbers that a `real` would round, such as 64-bit ids.
//!
//! A column's numbers are reals to the checker. For a record with so wide a number, the comparison
//! is worked out again here, on the digits.

use std::cmp::Ordering;

use crate::runtime::monitor::decimals;
use crate::semantics::model::{Expr, ExprKind, Operation, Slot, Value};

/// Whether other whole numbers may round to this one.
#[inline]
pub(super) fn is_wide(number: f64) -> bool {
    number.abs() >= (1u64 << f64::MANTISSA_DIGITS) as f64
}

/// Whether a part of it may be a wider number than any that it reads.
pub(super) fn may_widen(condition: &Expr) -> bool {
    let widening = [Operation::Add, Operation::Subtract, Operation::Multiply];
    let mut found = false;
    condition.walk(&mut |part| found |= part.operation().is_some_and(|it| widening.contains(&it)));
    found
}

/// Whether it compares a wide whole number with a real that may have been rounded to it.
pub(super) fn hangs_on_rounding<'t>(condition: &Expr, text: &impl Fn(usize) -> &'t str) -> bool {
    let [left, right] = condition.operands() else { return false };
    let numbers = evaluate(left, text).zip(evaluate(right, text));
    numbers.is_some_and(|(left, right)| left.compare(right).is_none())
}

#[derive(Clone, Copy)]
enum Number {
    Whole(i128),
    /// It has a fraction or an exponent, or has been rounded already.
    Real(f64),
}

impl Number {
    fn parse(text: &str) -> Option<Self> {
        let whole = match text.split_once(['.', ',']) {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => text,
        };
        whole.parse().ok().map(Self::Whole).or_else(|| decimals::number(text).map(Self::Real))
    }

    fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    /// `None` if rounding decides it.
    fn compare(self, other: Self) -> Option<Ordering> {
        let order = self.real().partial_cmp(&other.real())?;
        match (self, other) {
            (Self::Whole(a), Self::Whole(b)) => Some(a.cmp(&b)),
            (Self::Whole(_), Self::Real(real)) | (Self::Real(real), Self::Whole(_)) => {
                (order.is_ne() || !is_wide(real)).then_some(order)
            }
            (Self::Real(_), Self::Real(_)) => Some(order),
        }
    }
}

/// Whether a comparison holds, where `text` gives the columns. `None` if it cannot be told exactly.
pub(super) fn holds<'t>(condition: &Expr, text: &impl Fn(usize) -> &'t str) -> Option<bool> {
    type Test = fn(Ordering) -> bool;
    const COMPARISONS: [(Operation, Test); 6] = [
        (Operation::Equal, Ordering::is_eq),
        (Operation::NotEqual, Ordering::is_ne),
        (Operation::Less, Ordering::is_lt),
        (Operation::LessOrEqual, Ordering::is_le),
        (Operation::Greater, Ordering::is_gt),
        (Operation::GreaterOrEqual, Ordering::is_ge),
    ];
    let ExprKind::Apply(operation, operands) = &condition.kind else { return None };
    let (_, test) = COMPARISONS.iter().find(|(known, _)| known == operation)?;
    let [left, right] = &operands[..] else { return None };
    let left_number = evaluate(left, text)?;
    let right_number = evaluate(right, text)?;
    let order = left_number.compare(right_number)?;

    // Two cells that are written differently may have been rounded to one number.
    if let (Number::Real(real), Number::Real(_)) = (left_number, right_number)
        && order.is_eq()
        && is_wide(real)
        && let (Some(Slot::Column(left)), Some(Slot::Column(right))) = (left.slot(), right.slot())
        && text(left as usize) != text(right as usize)
    {
        return None;
    }
    Some(test(order))
}

fn evaluate<'t>(expr: &Expr, text: &impl Fn(usize) -> &'t str) -> Option<Number> {
    if let ExprKind::Read(Slot::Column(column)) = expr.kind {
        return Number::parse(text(column as usize));
    }
    if let ExprKind::Value(Value::Int(whole)) = expr.kind {
        return Some(Number::Whole(whole.into()));
    }
    if let ExprKind::Value(Value::Real(real)) = expr.kind {
        let real = real.get();
        let is_exact = real.fract() == 0.0 && !is_wide(real);
        return Some(if is_exact { Number::Whole(real as i128) } else { Number::Real(real) });
    }

    let ExprKind::Apply(operation, operands) = &expr.kind else { return None };
    match &operands[..] {
        [only] => unary(*operation, evaluate(only, text)?),
        // Whole numbers divide in another way than reals, and here the two look alike.
        _ if *operation == Operation::Divide && has_conversion(expr) => None,
        [left, right] => binary(*operation, evaluate(left, text)?, evaluate(right, text)?),
        _ => None,
    }
}

fn has_conversion(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= matches!(part.kind, ExprKind::Apply(Operation::ToInt, _)));
    found
}

fn unary(operation: Operation, number: Number) -> Option<Number> {
    let zero = Number::Whole(0);
    let is_negative = number.real() < 0.0;
    if operation == Operation::Negate || operation == Operation::Abs && is_negative {
        return binary(Operation::Subtract, zero, number);
    }
    if let (Operation::ToInt, Number::Real(real)) = (operation, number) {
        return Some(Number::Whole(real as i128));
    }
    matches!(operation, Operation::Abs | Operation::ToInt | Operation::ToReal).then_some(number)
}

fn binary(operation: Operation, a: Number, b: Number) -> Option<Number> {
    type OnWholes = fn(i128, i128) -> Option<i128>;
    type OnReals = fn(f64, f64) -> f64;
    const ARITHMETIC: [(Operation, OnWholes, OnReals); 7] = [
        (Operation::Add, i128::checked_add, |a, b| a + b),
        (Operation::Subtract, i128::checked_sub, |a, b| a - b),
        (Operation::Multiply, i128::checked_mul, |a, b| a * b),
        (Operation::Divide, |a, b| (a.checked_rem(b)? == 0).then(|| a / b), |a, b| a / b),
        (Operation::Remainder, i128::checked_rem, |a, b| a % b),
        (Operation::Min, |a, b| Some(a.min(b)), f64::min),
        (Operation::Max, |a, b| Some(a.max(b)), f64::max),
    ];
    let (_, on_wholes, on_reals) = ARITHMETIC.iter().find(|(known, ..)| *known == operation)?;
    if let (Number::Whole(a), Number::Whole(b)) = (a, b)
        && let Some(whole) = on_wholes(a, b)
    {
        return Some(Number::Whole(whole));
    }

    // A difference of two wide numbers, or a remainder, consists of the digits that rounding loses.
    let result = on_reals(a.real(), b.real());
    let is_rounded = |it| matches!(it, Number::Whole(whole) if is_wide(whole as f64));
    let cancels = matches!(operation, Operation::Add | Operation::Subtract | Operation::Remainder)
        && !is_wide(result);
    let is_lost = cancels && (is_rounded(a) || is_rounded(b));
    (!is_lost).then_some(Number::Real(result))
}
