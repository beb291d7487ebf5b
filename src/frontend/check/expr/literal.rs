//! Bare numbers, which take the type that their place expects.

use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

use crate::base::{Time, nearest_float};
use crate::frontend::syntax::Exact;
use crate::frontend::syntax::tree::Operator;
use crate::semantics::model::{Real, Type, Value};

/// Arithmetic on bare numbers, worked out both ways until the place is known: `7 / 2` is 3 as an
/// `int` and 3.5 as a `real` or a `time`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Literal {
    pub exact: Exact,
    /// `None` once a number with a point takes part.
    pub whole: Option<i128>,
}

impl Literal {
    pub(super) fn natural_type(self) -> Type {
        if self.whole.is_some() { Type::INT } else { Type::Real }
    }

    /// The type as a factor of a time, where nothing may be rounded away.
    pub(super) fn factor_type(self) -> Type {
        if self.whole.is_some_and(|whole| self.exact == whole.into()) {
            Type::INT
        } else {
            Type::Real
        }
    }

    pub(super) fn fits(self, ty: &Type) -> bool {
        matches!((ty, self.whole), (Type::Real | Type::Time, _) | (Type::Int { .. }, Some(_)))
    }

    /// The value in a type that it [`fits`](Self::fits).
    pub(super) fn value(self, ty: &Type) -> Result<Value, &'static str> {
        const TOO_LARGE: &str = "this number is too large for its type";
        const MISFIT: &str = "this number is not of its type";

        match ty {
            Type::Int { .. } => {
                let whole = self.whole.ok_or(MISFIT)?;
                whole.try_into().map(Value::Int).map_err(|_| TOO_LARGE)
            }
            Type::Time => {
                let nanos = self
                    .exact
                    .checked_mul(&i128::from(Time::SECOND.nanos()).into())
                    .ok_or(TOO_LARGE)?;
                // `1 / 3` rounds down, as `1s / 3` does. A decimal that does not fit is a mistake.
                if self.whole.is_none() && !nanos.is_integer() {
                    return Err("time is a whole number of nanoseconds");
                }
                nanos
                    .to_integer()
                    .try_into()
                    .map(|nanos| Value::Time(Time::from_nanos(nanos)))
                    .map_err(|_| TOO_LARGE)
            }
            Type::Real => Real::new(nearest_float(*self.exact.numer(), *self.exact.denom()))
                .map(Value::Real)
                .ok_or(TOO_LARGE),
            Type::Bool | Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown => {
                Err(MISFIT)
            }
        }
    }

    /// `None` on overflow or division by zero, or if `operator` is not arithmetic.
    pub(super) fn combine(self, operator: Operator, other: Self) -> Option<Self> {
        let (a, b) = (self.exact, other.exact);
        let (exact, whole): (_, fn(i128, i128) -> Option<i128>) = match operator {
            Operator::Add => (a.checked_add(&b), i128::checked_add),
            Operator::Subtract => (a.checked_sub(&b), i128::checked_sub),
            Operator::Multiply => (a.checked_mul(&b), i128::checked_mul),
            Operator::Divide => (a.checked_div(&b), i128::checked_div),
            Operator::Remainder => {
                (a.checked_sub(&a.checked_div(&b)?.trunc().checked_mul(&b)?), i128::checked_rem)
            }
            _ => return None,
        };
        Some(Self {
            exact: exact?,
            whole: self.whole.zip(other.whole).and_then(|(a, b)| whole(a, b)),
        })
    }
}
