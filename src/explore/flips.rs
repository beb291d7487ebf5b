//! The bounds of a condition that is not linear, found by trying values.

use super::logic::slots;
use crate::model::{Expr, ExprKind, Field, Operation, Slot, Type, Value};
use crate::sim::reader;

/// If so, each comparison has one bound in each field, where its two sides are equal.
pub(super) fn is_linear(condition: &Expr) -> bool {
    use Operation::*;
    let mut is_linear = true;
    condition.walk(&mut |part| match &part.kind {
        ExprKind::Apply(Multiply, factors) => {
            is_linear &= factors.iter().any(|it| it.constant().is_some())
        }
        ExprKind::Apply(Divide | Remainder | Abs | Min | Max | If | ToInt, _) => is_linear = false,
        _ => {}
    });
    is_linear
}

/// The rows on both sides of where the condition changes, going up and down from `row` in each
/// whole-number field.
pub(super) fn nearest_flips(condition: &Expr, row: &[Value], fields: &[Field]) -> Vec<Vec<Value>> {
    let (mut found, read) = (Vec::new(), slots(condition));
    for (at, field) in fields.iter().enumerate() {
        let (&Type::Int { min, max }, &Value::Int(start)) = (&field.ty, &row[at]) else { continue };
        if !read.contains(&Slot::Field { event: 0, field: at as u32 }) {
            continue;
        }
        let with = |value: i64| [&row[..at], &[Value::Int(value)], &row[at + 1..]].concat();
        let outcome = |value: i64| condition.holds(&reader(&[], &with(value))).ok();
        for sign in [-1, 1] {
            let strides = (0..63).map(|power| start.saturating_add(sign << power).clamp(min, max));
            let mut strides = strides.take_while(|&value| outcome(value).is_some());
            let Some(mut far) = strides.find(|&value| outcome(value) != outcome(start)) else {
                continue;
            };
            let mut near = start;
            while near.abs_diff(far) > 1 {
                let middle = near.midpoint(far);
                *if outcome(middle) == outcome(start) { &mut near } else { &mut far } = middle;
            }
            found.extend(
                [near, far].into_iter().filter(|&value| outcome(value).is_some()).map(with),
            );
        }
    }
    found
}
