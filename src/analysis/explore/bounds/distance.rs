//! How near a comparison is to its bound: the distance between its two sides.

use super::comparisons::{Comparison, sides};
use crate::analysis::explore::logic::{binary, value};
use crate::base::Time;
use crate::semantics::model::{Expr, Operation, Slot, Type, Value};

/// So many of the smallest steps that tests take in a number: 1, a thousandth for a `real`, and the
/// resolution for a time. `None` for any other type, and on an overflow.
pub(super) fn steps(ty: &Type, count: i64, resolution: Time) -> Option<Value> {
    match ty {
        Type::Time => count.checked_mul(resolution.nanos()).map(Time::from_nanos).map(Value::Time),
        Type::Int { .. } => Some(Value::Int(count)),
        Type::Real => ty.plainest().nudged(count),
        Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => None,
    }
}

/// The size of one step, as a [`distance`].
pub(super) fn step_size(ty: &Type, resolution: Time) -> Option<f64> {
    let zero = steps(ty, 0, resolution)?;
    let one_step = steps(ty, 1, resolution)?;
    Some(distance(&zero, &one_step))
}

/// For a comparison of numbers, the conditions that its left side is a step below its right side,
/// equal to it, and a step above it. Any other condition has none.
pub(crate) fn around(condition: &Expr, resolution: Time) -> Vec<Expr> {
    let Some([left, right]) = sides(condition) else { return Vec::new() };

    let mut points = Vec::new();
    for count in [-1, 0, 1] {
        let Some(offset) = steps(&left.ty, count, resolution) else { continue };
        let moved = binary(Operation::Add, right.clone(), value(offset, right.span));
        points.push(binary(Operation::Equal, left.clone(), moved));
    }
    points
}

/// How far apart two numbers are, a time in nanoseconds. Any other values are at no distance.
fn distance(a: &Value, b: &Value) -> f64 {
    if let (Value::Int(a), Value::Int(b)) = (a, b) {
        a.abs_diff(*b) as f64
    } else if let (Value::Time(a), Value::Time(b)) = (a, b) {
        a.nanos().abs_diff(b.nanos()) as f64
    } else if let (Value::Real(a), Value::Real(b)) = (a, b) {
        (a.get() - b.get()).abs()
    } else {
        0.0
    }
}

/// The least distance between the sides of a comparison that was seen with each outcome. It is
/// infinite for an outcome that was never seen.
#[derive(Clone, Copy)]
pub(crate) struct Distances {
    pub when_false: f64,
    pub when_true: f64,
}

impl Distances {
    pub(super) const UNSEEN: Self = Self { when_false: f64::INFINITY, when_true: f64::INFINITY };

    /// Notes how the comparison comes out for these values, if it is evaluated for them.
    pub(super) fn observe(&mut self, comparison: &Comparison, read: &impl Fn(Slot) -> Value) {
        if !comparison.path.iter().all(|condition| condition.holds(read) == Ok(true)) {
            return;
        }
        let Ok(holds) = comparison.condition.holds(read) else { return };

        let apart = distance_of_sides(&comparison.condition, read).unwrap_or(0.0);
        let least = if holds { &mut self.when_true } else { &mut self.when_false };
        *least = least.min(apart);
    }

    /// For each outcome, the lesser of the two.
    pub(super) fn min(self, other: Self) -> Self {
        Self {
            when_false: self.when_false.min(other.when_false),
            when_true: self.when_true.min(other.when_true),
        }
    }

    pub(super) fn has_both_outcomes(self) -> bool {
        self.when_false.is_finite() && self.when_true.is_finite()
    }
}

fn distance_of_sides(condition: &Expr, read: &impl Fn(Slot) -> Value) -> Option<f64> {
    let [left, right] = sides(condition)?;
    let left = left.eval(read).ok()?;
    let right = right.eval(read).ok()?;
    Some(distance(&left, &right))
}
