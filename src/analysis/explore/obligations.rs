//! Proof obligations: the conditions under which evaluating or storing a value is an error.
//!
//! They are exact, since a search runs one value that meets each and must then see the error. They
//! come in the order of evaluation, and each has a value wherever the earlier ones are false.
//!
//! Overflow is among them where constants and declared ranges bound the operands. Arithmetic on an
//! `int`, a `time` or a `real` of any size is taken not to overflow, or no counter could be proved.

use super::logic::{and, any, apply, binary, is, not, or, truth, value};
use crate::base::{Span, Time};
use crate::semantics::model::{Evaluated, Expr, Operation, Precondition, Type, Value};

/// At most this many items of one stored value get an obligation each.
const MOST_ITEMS: usize = 64;

/// The conditions under which an expression has no value. It has one exactly if none holds, unless
/// it [overflows without an obligation](assumes_no_overflow).
pub(crate) fn undefined(expr: &Expr) -> Vec<Expr> {
    let operands = expr.operands();
    let Some(operation) = expr.operation() else {
        return operands.iter().flat_map(undefined).collect();
    };

    // The operands are evaluated first, but `&&`, `||` and `if` may skip some.
    let mut found = Vec::new();
    for (position, operand) in operands.iter().enumerate() {
        let inner = undefined(operand).into_iter();
        match operation.evaluates(position) {
            Evaluated::Always => found.extend(inner),
            Evaluated::IfFirstIs(holds) => {
                found.extend(inner.map(|failure| under(&is(&operands[0], holds), failure)));
            }
        }
    }

    for precondition in operation.preconditions() {
        if let Some(failure) = broken(*precondition, operation, expr) {
            found.push(failure);
        }
    }

    found.retain(is_possible);
    found
}

/// Whether it has arithmetic that may overflow and that [`undefined`] leaves out.
pub(crate) fn assumes_no_overflow(expr: &Expr) -> bool {
    let mut assumes = false;
    expr.walk(&mut |part| {
        let preconditions = part.operation().map_or(&[][..], Operation::preconditions);
        assumes |= preconditions.contains(&Precondition::NoOverflow)
            && part.range_before_overflow().is_none();
    });
    assumes
}

/// The condition, but false where one of `failures` holds. With those from [`undefined`], it has
/// a value everywhere, but for such an overflow.
pub(super) fn unless(failures: Vec<Expr>, condition: Expr) -> Expr {
    and(not(any(failures, condition.span)), condition)
}

/// A failure that counts only where `path` holds. It keeps its own place in the source.
pub(super) fn under(path: &Expr, failure: Expr) -> Expr {
    Expr { span: failure.span, ..and(path.clone(), failure) }
}

/// False only for a condition that has been folded to `false`.
pub(super) fn is_possible(failure: &Expr) -> bool {
    failure.constant() != Some(&Value::Bool(false))
}

fn int(number: i64, span: Span) -> Expr {
    value(Value::Int(number), span)
}

fn length(list: &Expr) -> Expr {
    apply(Operation::Len, vec![list.clone()], list.span)
}

/// Holds where the outermost operation of `expr` breaks the precondition. `None` if it cannot, or
/// is assumed not to.
fn broken(precondition: Precondition, operation: Operation, expr: &Expr) -> Option<Expr> {
    use Operation::*;
    let operands = expr.operands();
    let zero = int(0, expr.span);

    match precondition {
        Precondition::NonZeroDivisor => {
            let zero = value(operands[1].ty.of_arithmetic()?.plainest(), expr.span);
            Some(binary(Equal, operands[1].clone(), zero))
        }
        Precondition::NonEmptyList => Some(binary(Equal, length(&operands[0]), zero)),
        Precondition::IndexInList => {
            let is_before = binary(Less, operands[1].clone(), zero);
            let is_after = binary(GreaterOrEqual, operands[1].clone(), length(&operands[0]));
            Some(or(is_before, is_after))
        }
        Precondition::NoOverflow => overflow(operation, expr),
    }
}

/// An operand as a whole number. A time counts as its nanoseconds.
fn as_whole(operand: &Expr, span: Span) -> Expr {
    if operand.ty != Type::Time {
        return operand.clone();
    }
    let nanosecond = value(Value::Time(Time::NANOSECOND), span);
    binary(Operation::Divide, operand.clone(), nanosecond)
}

/// Holds where the outermost operation overflows. The condition itself never overflows.
fn overflow(operation: Operation, expr: &Expr) -> Option<Expr> {
    use Operation::*;
    let operands = expr.operands();

    // With no range we assume that there is no overflow, and with a small one we know it.
    let ranges: Vec<_> = operands.iter().map(Expr::range).collect::<Option<_>>()?;
    if expr.range_before_overflow()?.fits_64_bits() {
        return None;
    }

    let a = as_whole(&operands[0], expr.span);
    let b = as_whole(operands.last()?, expr.span);
    let number = |number: i64| int(number, expr.span);
    let test =
        |side: &Expr, comparison, limit: i64| binary(comparison, side.clone(), number(limit));

    // `a + b > MAX` is written as `a > MAX - b`, and likewise for the others. Each use stands
    // behind a test of the sign of `b`, which keeps the right side within 64 bits.
    let beyond = |comparison, end: i64, undo| {
        binary(comparison, a.clone(), binary(undo, number(end), b.clone()))
    };

    Some(match operation {
        Negate | Abs => test(&a, Equal, i64::MIN),
        Add => or(
            and(test(&b, Greater, 0), beyond(Greater, i64::MAX, Subtract)),
            and(test(&b, Less, 0), beyond(Less, i64::MIN, Subtract)),
        ),
        Subtract => or(
            and(test(&b, Less, 0), beyond(Greater, i64::MAX, Add)),
            and(test(&b, Greater, 0), beyond(Less, i64::MIN, Add)),
        ),
        // The solver wants a constant factor to be the divisor.
        Multiply if a.constant().is_some() && b.constant().is_none() => {
            let swapped = vec![operands[1].clone(), operands[0].clone()];
            return overflow(operation, &Expr::apply(operation, swapped, expr.span));
        }
        Multiply => {
            // Dividing by a negative factor turns the comparisons round. The factor -1 is a case of
            // its own, because `MIN / -1` overflows.
            let by_positive = or(beyond(Greater, i64::MAX, Divide), beyond(Less, i64::MIN, Divide));
            let by_negative = or(beyond(Less, i64::MAX, Divide), beyond(Greater, i64::MIN, Divide));
            let cases = vec![
                and(test(&b, Greater, 0), by_positive),
                and(test(&b, Equal, -1), test(&a, Equal, i64::MIN)),
                and(test(&b, Less, -1), by_negative),
            ];
            any(cases, expr.span)
        }
        Divide if ranges[0].contains(i64::MIN) && ranges[1].contains(-1) => {
            and(test(&a, Equal, i64::MIN), test(&b, Equal, -1))
        }
        Divide | ToInt => return None,
        Remainder | Not | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        | And | Or | If | Min | Max | ToReal | List | Index | Len | First | Rest | Push => {
            unreachable!("`{}` cannot overflow", operation.name())
        }
    })
}

/// The ways in which a value can be outside the type of its place.
#[derive(Default)]
pub(crate) struct Misfits {
    /// Each holds where the value does not fit.
    pub conditions: Vec<Expr>,
    /// A list has more items than were looked at.
    pub is_partial: bool,
    /// How many items have been looked at by position.
    items: usize,
}

impl Misfits {
    pub(crate) fn of(stored: &Expr, place: &Type) -> Self {
        let mut misfits = Self::default();
        misfits.add(stored, place, &truth(true, stored.span));
        misfits.conditions.retain(is_possible);
        misfits
    }

    /// Adds the ways in which `stored` does not fit `place` where `path` holds.
    fn add(&mut self, stored: &Expr, place: &Type, path: &Expr) {
        use Operation::*;
        if place.includes(&stored.ty) {
            return;
        }

        let limit = |limit: i64| int(limit, stored.span);
        match place {
            Type::Int { min, max } => {
                let is_below = binary(Less, stored.clone(), limit(*min));
                let is_above = binary(Greater, stored.clone(), limit(*max));
                self.conditions.push(under(path, or(is_below, is_above)));
            }
            Type::List { element, capacity } => {
                let is_long = binary(Greater, length(stored), limit(*capacity as i64));
                self.conditions.push(under(path, is_long));
                self.add_items(stored, 0, element, path);
            }
            // These have no range: a value of a like type always fits.
            Type::Bool | Type::Real | Type::Text | Type::Time | Type::Enum(_) | Type::Unknown => {}
        }
    }

    /// The same for each item of a list but the first `dropped`.
    fn add_items(&mut self, list: &Expr, dropped: usize, place: &Type, path: &Expr) {
        use Operation::*;
        let Some((item_type, capacity)) = list.ty.as_list() else { return };
        if place.includes(item_type) {
            return;
        }

        let operands = list.operands();
        let within = |condition: Expr| and(path.clone(), condition);
        let has_more_than =
            |list: &Expr, count: i64| binary(Greater, length(list), int(count, list.span));

        // Following how the list is built saves an obligation for each position.
        if let Some(Value::List(items)) = list.constant() {
            for item in items.iter().skip(dropped) {
                self.add(&value(item.clone(), list.span), place, path);
            }
        } else if list.operation() == Some(List) {
            for item in operands.iter().skip(dropped) {
                self.add(item, place, path);
            }
        } else if list.operation() == Some(Rest) {
            self.add_items(&operands[0], dropped + 1, place, path);
        } else if list.operation() == Some(Push) {
            self.add_items(&operands[0], dropped, place, path);

            // The pushed item is itself dropped unless the list before it had `dropped` items.
            let stays = match dropped {
                0 => path.clone(),
                _ => within(has_more_than(&operands[0], dropped as i64 - 1)),
            };
            self.add(&operands[1], place, &stays);
        } else if list.operation() == Some(If) {
            self.add_items(&operands[1], dropped, place, &within(is(&operands[0], true)));
            self.add_items(&operands[2], dropped, place, &within(is(&operands[0], false)));
        } else {
            // Nothing is known of how it was built, so each position that it may have is tested.
            for position in dropped..capacity {
                if self.items == MOST_ITEMS {
                    self.is_partial = true;
                    return;
                }
                self.items += 1;

                let item = binary(Index, list.clone(), int(position as i64, list.span));
                self.add(&item, place, &within(has_more_than(list, position as i64)));
            }
        }
    }
}
