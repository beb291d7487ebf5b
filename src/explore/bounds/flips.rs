//! The bounds of a condition that the solver cannot hit exactly, found by bisection.

use super::step;
use crate::base::Time;
use crate::explore::logic::slots;
use crate::model::{Expr, Field, Operation, Slot, Value};
use crate::sim::reader;

/// If so, each comparison has one bound in each field, where its two sides are equal.
pub(in crate::explore) fn is_linear(condition: &Expr) -> bool {
    use Operation::*;
    let is_linear_here = |operation| match operation {
        Multiply => condition.operands().iter().any(|factor| factor.constant().is_some()),
        Divide | Remainder | Abs | Min | Max | If | ToInt => false,
        Negate | Not | Add | Subtract | Equal | NotEqual | Less | LessOrEqual | Greater
        | GreaterOrEqual | And | Or | ToReal | List | Index | Len | First | Rest | Push => true,
    };
    condition.operation().is_none_or(is_linear_here) && condition.operands().iter().all(is_linear)
}

/// The rows on both sides of where the condition changes, going up and down from `row` in each
/// field that is a number.
pub(in crate::explore) fn nearest_flips(
    condition: &Expr,
    row: &[Value],
    fields: &[Field],
    resolution: Time,
) -> Vec<Vec<Value>> {
    let read = slots(condition);
    let mut found = Vec::new();

    for (at, field) in fields.iter().enumerate() {
        if !read.contains(&Slot::Field { event: 0, field: at as u32 }) {
            continue;
        }

        // The row with this field some steps away, as far as its type goes.
        let moved = |steps: i64| {
            let mut value = sum(&row[at], step(&field.ty, steps, resolution)?, condition)?;
            if let [min, max] = &field.ty.ends()[..] {
                value = value.clamp(min.clone(), max.clone());
            }
            Some([&row[..at], &[value], &row[at + 1..]].concat())
        };
        let outcome = |steps: i64| condition.holds(&reader(&[], &moved(steps)?)).ok();

        for sign in [-1, 1] {
            let strides = (0..63).map(|power| sign << power);
            let mut strides = strides.take_while(|&steps| outcome(steps).is_some());
            let Some(mut far) = strides.find(|&steps| outcome(steps) != outcome(0)) else {
                continue;
            };

            let mut near: i64 = 0;
            while near.abs_diff(far) > 1 {
                let middle = near.midpoint(far);
                if outcome(middle) == outcome(0) { near = middle } else { far = middle }
            }

            let sides = [near, far].into_iter().filter(|&steps| outcome(steps).is_some());
            found.extend(sides.filter_map(moved));
        }
    }
    found
}

fn sum(a: &Value, b: Value, near: &Expr) -> Option<Value> {
    let operands = vec![Expr::value(a.clone(), near.span), Expr::value(b, near.span)];
    Expr::folded(Operation::Add, operands, near.span).constant().cloned()
}
