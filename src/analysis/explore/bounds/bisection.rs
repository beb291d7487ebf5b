//! The bounds of a condition that the solver cannot hit exactly, found by bisection.

use super::step;
use crate::analysis::explore::logic::{reads_field, slots};
use crate::base::Time;
use crate::semantics::model::{Expr, Field, Operation, Slot, Value};
use crate::semantics::sim::reader;

/// If so, each comparison has one bound in each field, where its two sides are equal.
pub(in crate::analysis::explore) fn is_linear(condition: &Expr) -> bool {
    use Operation::*;
    let is_linear_here = |operation| match operation {
        Multiply => condition.operands().iter().any(|factor| factor.constant().is_some()),
        Divide | Remainder | Abs | Min | Max | If | ToInt => false,
        Negate | Not | Add | Subtract | Equal | NotEqual | Less | LessOrEqual | Greater
        | GreaterOrEqual | And | Or | ToReal | List | Index | Len | First | Rest | Push => true,
    };
    condition.operation().is_none_or(is_linear_here) && condition.operands().iter().all(is_linear)
}

/// The items of one list that are moved, and the bounds of a product that are kept in each direction.
const MOST_ITEMS: usize = 16;
const MOST_ROOTS: usize = 4;

/// The rows on both sides of where the condition changes, going up and down from `row` in each
/// number of each field that it reads.
pub(in crate::analysis::explore) fn nearest_flips(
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
        for place in numbers_in(&row[at]) {
            let moved = |steps: i64| {
                let ty = field.ty.innermost();
                let value = with_moved(&row[at], &place, &|number| {
                    let mut number = sum(number, step(ty, steps, resolution)?, condition)?;
                    if let [min, max] = &ty.ends()[..] {
                        number = number.clamp(min.clone(), max.clone());
                    }
                    Some(number)
                })?;
                Some([&row[..at], &[value], &row[at + 1..]].concat())
            };
            let outcome = |steps: i64| condition.holds(&reader(&[], &moved(steps)?)).ok();

            for sign in [-1, 1] {
                let changes = changes(&outcome, sign, is_polynomial(condition));
                found.extend(changes.into_iter().filter_map(moved));
            }
        }
    }
    found
}

/// The steps in one direction on both sides of the first change of `outcome`, or of the first few.
fn changes(outcome: &impl Fn(i64) -> Option<bool>, sign: i64, has_roots: bool) -> Vec<i64> {
    // Roots may lie close together, so their search takes shorter strides.
    let (most, growth) = if has_roots { (MOST_ROOTS, 16) } else { (1, 1) };
    let strides =
        std::iter::successors(Some(1i64), |size| size.checked_add((size / growth).max(1)));

    let mut found = Vec::new();
    let mut near: i64 = 0;
    for mut far in strides.map(|size| sign * size).take_while(|&steps| outcome(steps).is_some()) {
        let stride_end = far;
        if outcome(far) != outcome(near) {
            while near.abs_diff(far) > 1 {
                let middle = near.midpoint(far);
                if outcome(middle) == outcome(near) { near = middle } else { far = middle }
            }
            found.extend([near, far].into_iter().filter(|&steps| outcome(steps).is_some()));
            if found.len() >= 2 * most {
                break;
            }
        }
        near = stride_end;
    }
    found
}

/// Whether it multiplies the input by itself.
fn is_polynomial(condition: &Expr) -> bool {
    let factors = condition.operands_of(Operation::Multiply);
    factors.is_some_and(|factors| factors.iter().all(reads_field))
        || condition.operands().iter().any(is_polynomial)
}

/// The positions that lead to each value that is no list.
fn numbers_in(value: &Value) -> Vec<Vec<usize>> {
    let Value::List(items) = value else { return vec![Vec::new()] };
    let places = items.iter().enumerate().flat_map(|(position, item)| {
        numbers_in(item).into_iter().map(move |inner| [vec![position], inner].concat())
    });
    places.take(MOST_ITEMS).collect()
}

fn with_moved(
    value: &Value,
    place: &[usize],
    moved: &impl Fn(&Value) -> Option<Value>,
) -> Option<Value> {
    let (Value::List(items), [position, inner @ ..]) = (value, place) else { return moved(value) };
    let mut items = items.to_vec();
    items[*position] = with_moved(&items[*position], inner, moved)?;
    Some(Value::List(items.into()))
}

fn sum(a: &Value, b: Value, near: &Expr) -> Option<Value> {
    let operands = vec![Expr::value(a.clone(), near.span), Expr::value(b, near.span)];
    Expr::folded(Operation::Add, operands, near.span).constant().cloned()
}
