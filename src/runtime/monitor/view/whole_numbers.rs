//! `where` on whole numbers that a `real` would round, such as 64-bit ids.
//!
//! A column's numbers are reals to the checker. A number is *wide* from 2^53 on, where a real no
//! longer tells all whole numbers apart. For a record with such a number, the comparison is worked
//! out again here from the digits, in 128 bits. Where even that leaves the answer to rounding, no
//! answer is given.
//!
//! Throughout, `text` gives the text of each of the filter's columns.

use std::cmp::Ordering;

use crate::runtime::monitor::decimals;
use crate::semantics::model::{Expr, ExprKind, Operation, Slot, Value};

/// Whether other whole numbers may round to this one.
#[inline]
pub(super) fn is_wide(number: f64) -> bool {
    number.abs() >= (1u64 << f64::MANTISSA_DIGITS) as f64
}

/// Whether a part of the condition may be a wider number than any that it reads.
pub(super) fn may_widen(condition: &Expr) -> bool {
    applies_any(condition, &[Operation::Add, Operation::Subtract, Operation::Multiply])
}

/// Whether one of these operations is anywhere in the expression.
#[inline]
fn applies_any(expr: &Expr, operations: &[Operation]) -> bool {
    let mut is_found = false;
    expr.walk(&mut |part| {
        is_found |= part.operation().is_some_and(|operation| operations.contains(&operation));
    });
    is_found
}

/// Whether the condition compares a wide whole number with a real that may have been rounded to it.
pub(super) fn depends_on_rounding<'t>(condition: &Expr, text: &impl Fn(usize) -> &'t str) -> bool {
    let [left, right] = condition.operands() else { return false };
    let Some(left) = evaluate(left, text) else { return false };
    let Some(right) = evaluate(right, text) else { return false };
    left.compare(right).is_none()
}

#[derive(Clone, Copy)]
enum Number {
    /// An exact whole number.
    Whole(i128),
    /// A number that has a fraction or an exponent, or has been rounded already.
    Real(f64),
}

impl Number {
    fn parse(text: &str) -> Option<Self> {
        // A fraction of nothing but zeros leaves a number whole.
        let digits = match text.split_once(['.', ',']) {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => text,
        };

        match digits.parse() {
            Ok(whole) => Some(Self::Whole(whole)),
            Err(_) => decimals::number(text).map(Self::Real),
        }
    }

    fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    /// Whether it is exact, but may not be once it is made a real.
    fn is_wide_whole(self) -> bool {
        matches!(self, Self::Whole(whole) if is_wide(whole as f64))
    }

    /// The order of two numbers, or `None` if rounding decides it.
    fn compare(self, other: Self) -> Option<Ordering> {
        let order = self.real().partial_cmp(&other.real())?;
        match (self, other) {
            (Self::Whole(a), Self::Whole(b)) => Some(a.cmp(&b)),
            // Rounding keeps an order, but may make two wide numbers equal.
            (Self::Whole(_), Self::Real(real)) | (Self::Real(real), Self::Whole(_)) => {
                (order.is_ne() || !is_wide(real)).then_some(order)
            }
            (Self::Real(_), Self::Real(_)) => Some(order),
        }
    }
}

/// Whether a comparison holds. `None` if the condition is no comparison, or cannot be told exactly.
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
        && let Some(Slot::Column(left)) = left.slot()
        && let Some(Slot::Column(right)) = right.slot()
        && text(left as usize) != text(right as usize)
    {
        return None;
    }
    Some(test(order))
}

/// The value of an arithmetic expression. `None` for any other, or if digits that matter are lost.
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
        _ if *operation == Operation::Divide && applies_any(expr, &[Operation::ToInt]) => None,
        [left, right] => binary(*operation, evaluate(left, text)?, evaluate(right, text)?),
        _ => None,
    }
}

fn unary(operation: Operation, number: Number) -> Option<Number> {
    let is_negative = number.real() < 0.0;
    if operation == Operation::Negate || (operation == Operation::Abs && is_negative) {
        return binary(Operation::Subtract, Number::Whole(0), number);
    }
    if operation == Operation::ToInt
        && let Number::Real(real) = number
    {
        return Some(Number::Whole(real as i128));
    }

    let keeps_value = matches!(operation, Operation::Abs | Operation::ToInt | Operation::ToReal);
    keeps_value.then_some(number)
}

fn binary(operation: Operation, a: Number, b: Number) -> Option<Number> {
    type OnWholes = fn(i128, i128) -> Option<i128>;
    type OnReals = fn(f64, f64) -> f64;
    const ARITHMETIC: [(Operation, OnWholes, OnReals); 7] = [
        (Operation::Add, i128::checked_add, |a, b| a + b),
        (Operation::Subtract, i128::checked_sub, |a, b| a - b),
        (Operation::Multiply, i128::checked_mul, |a, b| a * b),
        (Operation::Divide, exact_quotient, |a, b| a / b),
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
    let may_cancel =
        matches!(operation, Operation::Add | Operation::Subtract | Operation::Remainder);
    if may_cancel && !is_wide(result) && (a.is_wide_whole() || b.is_wide_whole()) {
        return None;
    }
    Some(Number::Real(result))
}

/// The quotient, if the division leaves no remainder.
fn exact_quotient(a: i128, b: i128) -> Option<i128> {
    let remainder = a.checked_rem(b)?;
    (remainder == 0).then(|| a / b)
}
