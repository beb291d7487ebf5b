//! Bare numbers, which take the type that their place expects.

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

use crate::base::{Time, nearest_float};
use crate::frontend::syntax::Exact;
use crate::frontend::syntax::tree::Operator;
use crate::semantics::model::{Real, Type, Value};

const TOO_LARGE: &str = "this number is too large for its type";
const WRONG_TYPE: &str = "this number is not of its type";

/// A bare number, or arithmetic on bare numbers. It is worked out in two ways until its place is
/// known: `7 / 2` is 3 as an `int`, and 3.5 as a `real` or a `time`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    /// The result in fractions, with nothing rounded.
    pub exact: Exact,
    /// The result in whole numbers. It is `None` once a decimal takes part, or if that arithmetic
    /// overflows or divides by zero.
    pub whole: Option<i128>,
}

impl Literal {
    pub(super) fn from_whole(whole: i128) -> Self {
        Self { exact: whole.into(), whole: Some(whole) }
    }

    /// The type that the number has where its place expects none.
    pub(super) fn natural_type(self) -> Type {
        if self.whole.is_some() { Type::INT } else { Type::Real }
    }

    /// The type that the number has as a factor of a time. It is `int` only if that rounds nothing
    /// away, so `1 / 2 * 1s` is half a second.
    pub(super) fn factor_type(self) -> Type {
        let is_exactly_whole = self.whole.is_some_and(|whole| self.exact == whole.into());
        if is_exactly_whole { Type::INT } else { Type::Real }
    }

    /// Whether the number can take the type `ty`, leaving its size aside.
    pub(super) fn fits(self, ty: &Type) -> bool {
        match ty {
            Type::Real | Type::Time => true,
            Type::Int { .. } => self.whole.is_some(),
            Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => false,
        }
    }

    /// The number's value in a type that it [`fits`](Self::fits). An error is a whole message.
    pub(crate) fn value(self, ty: &Type) -> Result<Value, &'static str> {
        match ty {
            Type::Int { .. } => {
                let whole = self.whole.ok_or(WRONG_TYPE)?;
                whole.try_into().map(Value::Int).map_err(|_| TOO_LARGE)
            }
            Type::Time => self.as_seconds().map(Value::Time),
            Type::Real => {
                let nearest = nearest_float(*self.exact.numer(), *self.exact.denom());
                Real::new(nearest).map(Value::Real).ok_or(TOO_LARGE)
            }
            Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => {
                Err(WRONG_TYPE)
            }
        }
    }

    fn as_seconds(self) -> Result<Time, &'static str> {
        let nanos_per_second = Exact::from(i128::from(Time::SECOND.nanos()));
        let nanos = self.exact.checked_mul(&nanos_per_second).ok_or(TOO_LARGE)?;

        // `1 / 3` is rounded toward zero, as `1s / 3` is. A decimal that is too fine is a mistake.
        if self.whole.is_none() && !nanos.is_integer() {
            return Err("time is a whole number of nanoseconds");
        }
        nanos.to_integer().try_into().map(Time::from_nanos).map_err(|_| TOO_LARGE)
    }

    /// Applies `operator` in both ways. Returns `None` if the exact arithmetic overflows or divides
    /// by zero, or if `operator` is not arithmetic.
    pub(super) fn combine(self, operator: Operator, other: Self) -> Option<Self> {
        let exact = exact_arithmetic(self.exact, operator, other.exact)?;
        let whole = match (self.whole, other.whole) {
            (Some(left), Some(right)) => whole_arithmetic(left, operator, right),
            _ => None,
        };
        Some(Self { exact, whole })
    }
}

fn exact_arithmetic(left: Exact, operator: Operator, right: Exact) -> Option<Exact> {
    match operator {
        Operator::Add => left.checked_add(&right),
        Operator::Subtract => left.checked_sub(&right),
        Operator::Multiply => left.checked_mul(&right),
        Operator::Divide => left.checked_div(&right),
        Operator::Remainder => {
            // The quotient is rounded toward zero, as it is for whole numbers.
            let quotient = left.checked_div(&right)?.trunc();
            left.checked_sub(&quotient.checked_mul(&right)?)
        }
        _ => None,
    }
}

fn whole_arithmetic(left: i128, operator: Operator, right: i128) -> Option<i128> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => left.checked_div(right),
        Operator::Remainder => left.checked_rem(right),
        _ => None,
    }
}
