//! The value of an expression.

use super::{Expr, ExprKind, Operation, Real, Slot, Value};
use crate::base::{Code, Diagnostic, Span, Time};

/// An expression that has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EvalError {
    pub span: Span,
    /// A whole message, such as "division by zero".
    pub cause: &'static str,
}

impl From<EvalError> for Diagnostic {
    fn from(error: EvalError) -> Self {
        Self::new(Code::OutOfRange, error.span, error.cause)
            .label("this has no value")
            .help("change the operands, or rule the case out with a guard or an `if`")
    }
}

const OVERFLOW: &str = "the result is too large for its type";
const ILL_TYPED: &str = "the operands do not suit the operator";

impl Expr {
    /// Evaluates the expression, asking `read` for each variable, field or column that it needs.
    pub(crate) fn eval(&self, read: &impl Fn(Slot) -> Value) -> Result<Value, EvalError> {
        let failed = |cause| EvalError { span: self.span, cause };
        let (operation, operands) = match &self.kind {
            ExprKind::Value(value) => return Ok(value.clone()),
            ExprKind::Read(slot) => return Ok(read(*slot)),
            ExprKind::Apply(operation, operands) => (*operation, operands.as_slice()),
            ExprKind::Draw(..) => return Err(failed("a random draw has no fixed value")),
        };
        match (operation, operands) {
            (Operation::And, [a, b]) => Ok(Value::Bool(a.holds(read)? && b.holds(read)?)),
            (Operation::Or, [a, b]) => Ok(Value::Bool(a.holds(read)? || b.holds(read)?)),
            (Operation::If, [c, a, b]) => if c.holds(read)? { a } else { b }.eval(read),
            (Operation::List, items) => {
                items.iter().map(|item| item.eval(read)).collect::<Result<_, _>>().map(Value::List)
            }
            (_, [a]) => unary(operation, a.eval(read)?).map_err(failed),
            (_, [a, b]) => binary(operation, a.eval(read)?, b.eval(read)?).map_err(failed),
            _ => Err(failed(ILL_TYPED)),
        }
    }

    /// Evaluates a condition.
    pub(crate) fn holds(&self, read: &impl Fn(Slot) -> Value) -> Result<bool, EvalError> {
        Ok(self.eval(read)?.is_true())
    }
}

type Outcome<T = Value> = Result<T, &'static str>;

fn unary(operation: Operation, value: Value) -> Outcome {
    use Operation::*;
    match (operation, value) {
        (Not, Value::Bool(b)) => Ok(Value::Bool(!b)),
        (Negate, Value::Int(n)) => n.checked_neg().map(Value::Int).ok_or(OVERFLOW),
        (Negate, Value::Real(x)) => real(-x.get()),
        (Negate, Value::Time(t)) => t.nanos().checked_neg().map(time).ok_or(OVERFLOW),
        (Abs, Value::Int(n)) => n.checked_abs().map(Value::Int).ok_or(OVERFLOW),
        (Abs, Value::Real(x)) => real(x.get().abs()),
        (Abs, Value::Time(t)) => t.nanos().checked_abs().map(time).ok_or(OVERFLOW),
        (ToInt, Value::Real(x)) => whole(x.get().trunc()).map(Value::Int),
        (ToInt, Value::Time(t)) => Ok(Value::Int(t.nanos() / Time::SECOND.nanos())),
        (ToInt, Value::Bool(b)) => Ok(Value::Int(b.into())),
        (ToInt, Value::Enum(variant)) => Ok(Value::Int(variant.into())),
        (ToReal, Value::Int(n)) => real(n as f64),
        (ToReal, Value::Time(t)) => real(t.nanos() as f64 / Time::SECOND.nanos() as f64),
        (ToInt, same @ Value::Int(_)) | (ToReal, same @ Value::Real(_)) => Ok(same),
        (Len, Value::List(items)) => Ok(Value::Int(items.len() as i64)),
        (First, Value::List(items)) => items.first().cloned().ok_or("`first` of an empty list"),
        (Rest, Value::List(items)) => {
            items.get(1..).map(|rest| Value::List(rest.into())).ok_or("`rest` of an empty list")
        }
        _ => Err(ILL_TYPED),
    }
}

fn binary(operation: Operation, a: Value, b: Value) -> Outcome {
    use Operation::*;
    match (operation, a, b) {
        (Equal, a, b) => Ok(Value::Bool(a == b)),
        (NotEqual, a, b) => Ok(Value::Bool(a != b)),
        (Less, a, b) => Ok(Value::Bool(a < b)),
        (LessOrEqual, a, b) => Ok(Value::Bool(a <= b)),
        (Greater, a, b) => Ok(Value::Bool(a > b)),
        (GreaterOrEqual, a, b) => Ok(Value::Bool(a >= b)),
        (Min, a, b) => Ok(a.min(b)),
        (Max, a, b) => Ok(a.max(b)),
        (Push, Value::List(items), item) => {
            Ok(Value::List(items.iter().cloned().chain([item]).collect()))
        }
        (Index, Value::List(items), Value::Int(at)) => {
            let item = usize::try_from(at).ok().and_then(|at| items.get(at));
            item.cloned().ok_or("the index is outside the list")
        }
        (_, Value::Int(a), Value::Int(b)) => integers(operation, a, b).map(Value::Int),
        (_, Value::Real(a), Value::Real(b)) => real(floats(operation, a.get(), b.get())?),
        (Divide, Value::Time(a), Value::Time(b)) => {
            integers(Divide, a.nanos(), b.nanos()).map(Value::Int)
        }
        (_, Value::Time(a), Value::Time(b)) => integers(operation, a.nanos(), b.nanos()).map(time),
        (_, Value::Time(t), Value::Int(n)) | (Multiply, Value::Int(n), Value::Time(t)) => {
            integers(operation, t.nanos(), n).map(time)
        }
        (_, Value::Time(t), Value::Real(x)) | (Multiply, Value::Real(x), Value::Time(t)) => {
            whole(floats(operation, t.nanos() as f64, x.get())?.round()).map(time)
        }
        _ => Err(ILL_TYPED),
    }
}

fn integers(operation: Operation, a: i64, b: i64) -> Outcome<i64> {
    match operation {
        Operation::Divide | Operation::Remainder if b == 0 => return Err("division by zero"),
        Operation::Add => a.checked_add(b),
        Operation::Subtract => a.checked_sub(b),
        Operation::Multiply => a.checked_mul(b),
        Operation::Divide => a.checked_div(b),
        Operation::Remainder => a.checked_rem(b),
        _ => return Err(ILL_TYPED),
    }
    .ok_or(OVERFLOW)
}

fn floats(operation: Operation, a: f64, b: f64) -> Outcome<f64> {
    match operation {
        Operation::Divide | Operation::Remainder if b == 0.0 => Err("division by zero"),
        Operation::Add => Ok(a + b),
        Operation::Subtract => Ok(a - b),
        Operation::Multiply => Ok(a * b),
        Operation::Divide => Ok(a / b),
        Operation::Remainder => Ok(a % b),
        _ => Err(ILL_TYPED),
    }
}

fn real(value: f64) -> Outcome {
    Real::new(value).map(Value::Real).ok_or(OVERFLOW)
}

fn time(nanos: i64) -> Value {
    Value::Time(Time::from_nanos(nanos))
}

fn whole(value: f64) -> Outcome<i64> {
    (i64::MIN as f64..i64::MAX as f64).contains(&value).then_some(value as i64).ok_or(OVERFLOW)
}
