//! Finding the bounds of a condition that the solver cannot hit exactly, by evaluating it.
//!
//! From a given row, one number at a time is moved up and down in growing strides, until the outcome
//! *flips*. Bisection then narrows that stride to two neighbouring values. The strides grow
//! geometrically, so the work is logarithmic in the distance. Two flips within one stride cancel out
//! and are not found.

use super::distance::steps;
use crate::analysis::explore::logic::{reads_field, slots};
use crate::base::{Span, Time};
use crate::semantics::model::{Expr, Field, Operation, Slot, Type, Value};
use crate::semantics::sim::reader;

/// The items of one list that are moved.
const MOST_ITEMS: usize = 16;

/// If so, each comparison has one bound in each field, where its two sides are equal.
pub(crate) fn is_linear(condition: &Expr) -> bool {
    use Operation::*;
    let operands = condition.operands();
    let Some(operation) = condition.operation() else { return operands.iter().all(is_linear) };

    let is_linear_here = match operation {
        Multiply => operands.iter().any(|factor| factor.constant().is_some()),
        Divide | Remainder | Abs | Min | Max | If | ToInt => false,
        Negate | Not | Add | Subtract | Equal | NotEqual | Less | LessOrEqual | Greater
        | GreaterOrEqual | And | Or | ToReal | List | Index | Len | First | Rest | Push => true,
    };
    is_linear_here && operands.iter().all(is_linear)
}

/// Whether it multiplies the input by itself.
fn is_polynomial(condition: &Expr) -> bool {
    let factors = condition.operands_of(Operation::Multiply);
    factors.is_some_and(|factors| factors.iter().all(reads_field))
        || condition.operands().iter().any(is_polynomial)
}

/// The rows on both sides of where the condition flips, going up and down from `row` in each
/// number of each field that it reads.
pub(crate) fn nearest_flips(
    condition: &Expr,
    row: &[Value],
    fields: &[Field],
    resolution: Time,
) -> Vec<Vec<Value>> {
    let read = slots(condition);
    let pace = if is_polynomial(condition) { Pace::POLYNOMIAL } else { Pace::USUAL };

    let mut found = Vec::new();
    for (position, field) in fields.iter().enumerate() {
        if !read.contains(&Slot::Field { event: 0, field: position as u32 }) {
            continue;
        }

        let ty = field.ty.innermost();
        for indices in indices_of_scalars(&row[position]) {
            let axis = Axis { condition, row, field: position, indices: &indices, ty, resolution };
            for sign in [-1, 1] {
                let offsets = axis.flips(sign, pace);
                found.extend(offsets.into_iter().filter_map(|offset| axis.moved(offset)));
            }
        }
    }
    found
}

/// How a search along one axis goes on.
#[derive(Clone, Copy)]
struct Pace {
    /// It ends after so many flips.
    most_flips: usize,
    /// Each stride is the distance so far, divided by this.
    stride_divisor: i64,
}

impl Pace {
    const USUAL: Self = Self { most_flips: 1, stride_divisor: 1 };
    /// A polynomial has several roots, which may lie close together.
    const POLYNOMIAL: Self = Self { most_flips: 4, stride_divisor: 16 };

    /// Where the strides end, until 64 bits run out.
    fn distances(self) -> impl Iterator<Item = i64> {
        std::iter::successors(Some(1i64), move |distance| {
            distance.checked_add((distance / self.stride_divisor).max(1))
        })
    }
}

/// One number in a row, along which the condition is evaluated. An *offset* counts steps from it.
struct Axis<'a> {
    condition: &'a Expr,
    row: &'a [Value],
    field: usize,
    /// The indices that lead to the number, if the field is a list.
    indices: &'a [usize],
    /// The type of the number.
    ty: &'a Type,
    resolution: Time,
}

impl Axis<'_> {
    /// The offsets on both sides of the first flips in one direction.
    fn flips(&self, sign: i64, pace: Pace) -> Vec<i64> {
        let mut found = Vec::new();
        let mut start = 0;

        for distance in pace.distances() {
            let end = sign * distance;
            if self.outcome(end).is_none() {
                break;
            }

            if self.outcome(end) != self.outcome(start) {
                let neighbours = self.bisect(start, end).into_iter();
                found.extend(neighbours.filter(|&offset| self.outcome(offset).is_some()));
                if found.len() >= 2 * pace.most_flips {
                    break;
                }
            }
            start = end;
        }
        found
    }

    /// Narrows two offsets with different outcomes to two such that are neighbours.
    fn bisect(&self, mut near: i64, mut far: i64) -> [i64; 2] {
        while near.abs_diff(far) > 1 {
            let middle = near.midpoint(far);
            if self.outcome(middle) == self.outcome(near) {
                near = middle;
            } else {
                far = middle;
            }
        }
        [near, far]
    }

    /// `None` if the number cannot be moved so far, or the condition has no value there.
    fn outcome(&self, offset: i64) -> Option<bool> {
        let row = self.moved(offset)?;
        self.condition.holds(&reader(&[], &row)).ok()
    }

    /// The row with the number moved. `None` if it overflows, or is no number.
    fn moved(&self, offset: i64) -> Option<Vec<Value>> {
        let value = self.moved_within(&self.row[self.field], self.indices, offset)?;
        let mut row = self.row.to_vec();
        row[self.field] = value;
        Some(row)
    }

    fn moved_within(&self, value: &Value, indices: &[usize], offset: i64) -> Option<Value> {
        if let (Value::List(items), [index, inner @ ..]) = (value, indices) {
            let mut items = items.to_vec();
            items[*index] = self.moved_within(&items[*index], inner, offset)?;
            return Some(Value::List(items.into()));
        }

        // A stride that leaves the range stops at its end, so that a flip before the end is found.
        let moved = sum(value, steps(self.ty, offset, self.resolution)?, self.condition.span)?;
        match &self.ty.ends()[..] {
            [min, max] => Some(moved.clamp(min.clone(), max.clone())),
            _ => Some(moved),
        }
    }
}

/// For each value inside `value` that is no list, the indices that lead to it.
fn indices_of_scalars(value: &Value) -> Vec<Vec<usize>> {
    let Value::List(items) = value else { return vec![Vec::new()] };

    let mut found = Vec::new();
    for (index, item) in items.iter().enumerate() {
        for mut indices in indices_of_scalars(item) {
            indices.insert(0, index);
            found.push(indices);
            if found.len() == MOST_ITEMS {
                return found;
            }
        }
    }
    found
}

/// `a + b` as a model computes it. `None` on an overflow.
fn sum(a: &Value, b: Value, span: Span) -> Option<Value> {
    let operands = vec![Expr::value(a.clone(), span), Expr::value(b, span)];
    Expr::folded(Operation::Add, operands, span).constant().cloned()
}
