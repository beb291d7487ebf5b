//! Expressions as sums of unknowns.

use num_traits::{Signed, Zero};

use super::Translation;
use super::reals::shortest_decimal;
use crate::analysis::explore::logic::{apply, value};
use crate::analysis::explore::solver::formula::Formula;
use crate::analysis::explore::solver::sum::{Exact, Sum};
use crate::base::Time;
use crate::semantics::model::{Expr, ExprKind, Numeric, Operation, Type, Value};

impl Translation<'_> {
    /// The number that stands for the value of `expr`.
    pub(super) fn sum(&mut self, expr: &Expr) -> Option<Sum> {
        match &expr.kind {
            ExprKind::Value(value) => self.number(value).map(Sum::constant),
            ExprKind::Read(_) | ExprKind::Draw(..) => self.opaque(expr),
            ExprKind::Apply(operation, operands) => self.result(expr, *operation, operands),
        }
    }

    fn number(&mut self, value: &Value) -> Option<Exact> {
        let whole = match value {
            Value::Bool(holds) => i128::from(*holds),
            Value::Int(number) => i128::from(*number),
            Value::Time(time) => i128::from(time.nanos()),
            Value::Enum(variant) => variant.position() as i128,
            Value::Text(text) => {
                let (position, _) = self.texts.insert_full(text.clone());
                position as i128
            }
            Value::Real(real) => return shortest_decimal(*real),
            Value::List(_) => return None,
        };
        Some(whole.into())
    }

    /// The sum for `expr`, which applies the operation to the operands.
    fn result(&mut self, expr: &Expr, operation: Operation, operands: &[Expr]) -> Option<Sum> {
        use Operation::*;
        let applied = |operation, operands: &[Expr]| apply(operation, operands.to_vec(), expr.span);

        match operation {
            // These two are exact for floats as well.
            Negate => self.sum(&operands[0])?.times(-1),
            Subtract if operands[0] == operands[1] => Some(Sum::default()),

            Add | Subtract => {
                let a = self.sum(&operands[0])?;
                let b = self.sum(&operands[1])?;
                let sign = if operation == Add { 1 } else { -1 };
                let exact = a.clone().plus(sign, &b)?;
                self.rounded(expr, exact, &[a, b])
            }
            Multiply => self.product(expr, &operands[0], &operands[1]),
            Divide | Remainder => self.division(expr, &operands[0], &operands[1]),

            If => self.conditional(expr),
            Min | Max => {
                let is_first = applied(if operation == Min { Less } else { Greater }, operands);
                self.sum(&applied(If, &[is_first, operands[0].clone(), operands[1].clone()]))
            }
            Abs => {
                let negated = applied(Negate, operands);
                self.sum(&applied(Max, &[operands[0].clone(), negated]))
            }

            ToInt => self.as_int(expr, &operands[0]),
            ToReal => self.as_real(expr, &operands[0]),

            // `first(list)` must share its unknown with `list[0]`.
            First => {
                let zero = value(Value::Int(0), expr.span);
                self.sum(&applied(Index, &[operands[0].clone(), zero]))
            }
            Len => self.length(expr, &operands[0]),

            Not | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or
            | List | Index | Rest | Push => self.opaque(expr),
        }
    }

    /// `expr` is an `if`, whose unknown equals one arm or the other.
    fn conditional(&mut self, expr: &Expr) -> Option<Sum> {
        let operands = expr.operands();

        // The arms bound the result already. A range of its own would constrain an arm that has no
        // value, and whose unknown may be shared with an equal expression of another type.
        let ty = if expr.ty == Type::Real { &Type::Real } else { &Type::INT };

        self.defined(expr, ty, |translation, result| {
            translation.choice(
                &operands[0],
                |translation| Formula::equal(result, &translation.sum(&operands[1])?),
                |translation| Formula::equal(result, &translation.sum(&operands[2])?),
            )
        })
    }

    /// `expr` is `a * b`, which is linear if a factor is a constant.
    fn product(&mut self, expr: &Expr, a: &Expr, b: &Expr) -> Option<Sum> {
        let (operand, factor) = if b.constant().is_some() { (a, b) } else { (b, a) };
        if factor.constant().is_none() || is_rounded_to_time(expr) {
            return self.opaque(expr);
        }

        let factor = self.sum(factor)?.constant;
        self.scaled(expr, operand, factor)
    }

    /// `expr` is `operand` times a constant.
    fn scaled(&mut self, expr: &Expr, operand: &Expr, factor: Exact) -> Option<Sum> {
        let exact = self.sum(operand)?.times(factor)?;
        self.rounded(expr, exact.clone(), &[exact])
    }

    /// `expr` is a quotient or a remainder, which is linear if the divisor is a constant.
    fn division(&mut self, expr: &Expr, dividend: &Expr, divisor: &Expr) -> Option<Sum> {
        if divisor.constant().is_none() || is_rounded_to_time(expr) {
            return self.opaque(expr);
        }

        // No quotient meets the fact for a divisor of zero. That fact would make the whole formula
        // impossible, even where the division is never evaluated.
        let divisor = self.sum(divisor)?.constant;
        if divisor.is_zero() {
            return self.opaque(expr);
        }

        let is_quotient = expr.operation() == Some(Operation::Divide);
        match expr.ty.numeric() {
            Some(Numeric::Real) if is_quotient => self.scaled(expr, dividend, divisor.recip()),
            Some(Numeric::Real) | None => self.opaque(expr),
            Some(Numeric::Int | Numeric::Time) if is_quotient => {
                self.whole_quotient(expr, dividend, divisor)
            }
            Some(Numeric::Int | Numeric::Time) => {
                // `a % b` is `a - b * (a / b)`.
                let quotient = apply(Operation::Divide, expr.operands().to_vec(), expr.span);
                let dividend = self.sum(dividend)?;
                let quotient = self.sum(&quotient)?;
                dividend.plus(-divisor, &quotient)
            }
        }
    }

    /// `expr` is a whole number divided by a constant other than zero, and rounded towards zero.
    fn whole_quotient(&mut self, expr: &Expr, dividend: &Expr, divisor: Exact) -> Option<Sum> {
        self.defined(expr, &Type::INT, |translation, quotient| {
            let dividend = translation.sum(dividend)?;
            let remainder = dividend.clone().plus(-divisor, quotient)?;
            let zero = Sum::default();

            // The remainder has the sign of the dividend, and is smaller in size than the divisor.
            let mut cases = Vec::with_capacity(2);
            for sign in [1, -1] {
                let dividend = dividend.times(sign)?;
                let remainder = remainder.times(sign)?;
                let is_small = Formula::less(&remainder, &Sum::constant(divisor.abs()))?;
                cases.push(Formula::All(vec![
                    Formula::at_most(&zero, &dividend)?,
                    Formula::at_most(&zero, &remainder)?,
                    is_small,
                ]));
            }
            Some(Formula::Any(cases))
        })
    }

    /// `expr` is `operand as int`.
    fn as_int(&mut self, expr: &Expr, operand: &Expr) -> Option<Sum> {
        match operand.ty {
            Type::Int { .. } | Type::Enum(_) | Type::Unknown => self.sum(operand),
            Type::Time => {
                let second = i128::from(Time::SECOND.nanos());
                self.whole_quotient(expr, operand, second.into())
            }
            Type::Bool => {
                let one = value(Value::Int(1), operand.span);
                let zero = value(Value::Int(0), operand.span);
                self.sum(&apply(Operation::If, vec![operand.clone(), one, zero], operand.span))
            }
            Type::Real | Type::Text | Type::List { .. } => self.opaque(expr),
        }
    }

    /// `expr` is `operand as real`.
    fn as_real(&mut self, expr: &Expr, operand: &Expr) -> Option<Sum> {
        match operand.ty.numeric() {
            Some(Numeric::Real) => self.sum(operand),
            Some(Numeric::Time) => {
                let seconds_per_nanosecond = Exact::new(1, Time::SECOND.nanos().into());
                self.scaled(expr, operand, seconds_per_nanosecond)
            }
            Some(Numeric::Int) => self.whole_as_real(expr, operand),
            None => self.opaque(expr),
        }
    }

    /// `expr` is `len(list)`, which follows from how the list is built.
    fn length(&mut self, expr: &Expr, list: &Expr) -> Option<Sum> {
        use Operation::*;
        let length_of = |list: &Expr| apply(Len, vec![list.clone()], list.span);
        let operands = list.operands();

        match list.operation() {
            Some(List) => Some(Sum::constant(operands.len() as i128)),
            Some(Push) => self.sum(&length_of(&operands[0]))?.plus(1, &Sum::constant(1)),
            Some(Rest) => self.sum(&length_of(&operands[0]))?.plus(-1, &Sum::constant(1)),
            Some(If) => {
                let then = length_of(&operands[1]);
                let otherwise = length_of(&operands[2]);
                self.sum(&apply(If, vec![operands[0].clone(), then, otherwise], list.span))
            }
            Some(Index | First) | None => {
                let Type::List { capacity, .. } = list.ty else { return None };
                self.opaque_within(expr, &Type::Int { min: 0, max: capacity as i64 })
            }
            // These give no list.
            Some(
                Negate | Not | Add | Subtract | Multiply | Divide | Remainder | Equal | NotEqual
                | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or | Min | Max | Abs
                | ToInt | ToReal | Len,
            ) => None,
        }
    }
}

/// Whether a product or a quotient scales a time by a `real`, which rounds it to a nanosecond.
fn is_rounded_to_time(expr: &Expr) -> bool {
    expr.ty != Type::Real && expr.operands().iter().any(|operand| operand.ty == Type::Real)
}
