//! The value of an expression.

use std::sync::Arc;

use super::{Expr, ExprKind, Operation, Real, Slot, Value};
use crate::base::{Code, Diagnostic, Span, Time, meter};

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

const TICKS_PER_NODE: usize = 24;
/// To copy an item into a new list, and to drop it again.
const TICKS_PER_ITEM: usize = 18;

const OVERFLOW: &str = "the result is too large for its type";
const ILL_TYPED: &str = "the operands do not suit the operator";
const BY_ZERO: &str = "division by zero";

impl Expr {
    /// Evaluates the expression, asking `read` for each variable, field or column that it needs.
    pub(crate) fn eval(&self, read: &impl Fn(Slot) -> Value) -> Result<Value, EvalError> {
        use Operation::*;
        meter::spend(TICKS_PER_NODE);

        let failed = |cause| EvalError { span: self.span, cause };
        let (operation, operands) = match &self.kind {
            ExprKind::Value(value) => return Ok(value.clone()),
            ExprKind::Read(slot) => return Ok(read(*slot)),
            ExprKind::Apply(operation, operands) => (*operation, operands.as_slice()),
            ExprKind::Draw(..) => return Err(failed("a random draw has no fixed value")),
        };
        let value = |position: usize| operands[position].eval(read);
        let holds = |position: usize| operands[position].holds(read);
        // Comparing texts or lists takes time, for which `weigh` charges the meter. One operand is
        // enough, since a comparison goes no further than the smaller of the two.
        let compared = |position: usize| value(position).inspect(|it| _ = it.weigh());

        let outcome = match operation {
            Not => Ok(Value::Bool(!holds(0)?)),
            // These three evaluate only the operands that they need, so an earlier one can guard
            // against an error in a later one.
            And => Ok(Value::Bool(holds(0)? && holds(1)?)),
            Or => Ok(Value::Bool(holds(0)? || holds(1)?)),
            If => return value(if holds(0)? { 1 } else { 2 }),

            Equal => Ok(Value::Bool(compared(0)? == value(1)?)),
            NotEqual => Ok(Value::Bool(compared(0)? != value(1)?)),
            Less => Ok(Value::Bool(compared(0)? < value(1)?)),
            LessOrEqual => Ok(Value::Bool(compared(0)? <= value(1)?)),
            Greater => Ok(Value::Bool(compared(0)? > value(1)?)),
            GreaterOrEqual => Ok(Value::Bool(compared(0)? >= value(1)?)),
            Min => Ok(compared(0)?.min(value(1)?)),
            Max => Ok(compared(0)?.max(value(1)?)),

            Negate => signed(value(0)?, i64::checked_neg, |x| -x),
            Abs => signed(value(0)?, i64::checked_abs, f64::abs),
            Add => arithmetic(Arithmetic::Add, value(0)?, value(1)?),
            Subtract => arithmetic(Arithmetic::Subtract, value(0)?, value(1)?),
            Multiply => arithmetic(Arithmetic::Multiply, value(0)?, value(1)?),
            Divide => arithmetic(Arithmetic::Divide, value(0)?, value(1)?),
            Remainder => arithmetic(Arithmetic::Remainder, value(0)?, value(1)?),
            ToInt => to_int(value(0)?),
            ToReal => to_real(value(0)?),

            List => Ok(Value::List((0..operands.len()).map(value).collect::<Result<_, _>>()?)),
            Len => items(value(0)?).map(|items| Value::Int(items.len() as i64)),
            First => first(value(0)?),
            Rest => rest(value(0)?),
            Index => index(value(0)?, value(1)?),
            Push => push(value(0)?, value(1)?),
        };
        outcome.map_err(failed)
    }

    /// Evaluates a condition.
    pub(crate) fn holds(&self, read: &impl Fn(Slot) -> Value) -> Result<bool, EvalError> {
        Ok(self.eval(read)?.is_true())
    }
}

type Outcome<T = Value> = Result<T, &'static str>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A value that arithmetic applies to.
#[derive(Clone, Copy)]
enum Number {
    Int(i64),
    Real(f64),
    Nanos(i64),
}

#[inline]
fn number(value: Value) -> Outcome<Number> {
    match value {
        Value::Int(number) => Ok(Number::Int(number)),
        Value::Real(real) => Ok(Number::Real(real.get())),
        Value::Time(time) => Ok(Number::Nanos(time.nanos())),
        Value::Bool(_) | Value::Text(_) | Value::Enum(_) | Value::List(_) => Err(ILL_TYPED),
    }
}

/// An operation on a number's sign.
fn signed(value: Value, of_whole: fn(i64) -> Option<i64>, of_real: fn(f64) -> f64) -> Outcome {
    match number(value)? {
        Number::Int(number) => of_whole(number).map(Value::Int).ok_or(OVERFLOW),
        Number::Nanos(nanos) => of_whole(nanos).map(time).ok_or(OVERFLOW),
        Number::Real(number) => real(of_real(number)),
    }
}

#[inline]
fn arithmetic(operation: Arithmetic, a: Value, b: Value) -> Outcome {
    use Number::{Int, Nanos, Real};
    let rounded = |nanos: f64| whole(nanos.round()).map(time);

    match (number(a)?, number(b)?) {
        (Int(a), Int(b)) => integers(operation, a, b).map(Value::Int),
        (Real(a), Real(b)) => real(floats(operation, a, b)?),
        (Nanos(a), Nanos(b)) if operation == Arithmetic::Divide => {
            integers(operation, a, b).map(Value::Int)
        }
        (Nanos(a), Nanos(b) | Int(b)) | (Int(a), Nanos(b)) => integers(operation, a, b).map(time),
        (Nanos(a), Real(b)) => rounded(floats(operation, a as f64, b)?),
        (Real(a), Nanos(b)) => rounded(floats(operation, a, b as f64)?),
        (Int(_), Real(_)) | (Real(_), Int(_)) => Err(ILL_TYPED),
    }
}

#[inline]
fn integers(operation: Arithmetic, a: i64, b: i64) -> Outcome<i64> {
    let result = match operation {
        Arithmetic::Divide | Arithmetic::Remainder if b == 0 => return Err(BY_ZERO),
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide => a.checked_div(b),
        // `MIN % -1` is 0, though the quotient overflows.
        Arithmetic::Remainder => Some(a.wrapping_rem(b)),
    };
    result.ok_or(OVERFLOW)
}

fn floats(operation: Arithmetic, a: f64, b: f64) -> Outcome<f64> {
    match operation {
        Arithmetic::Divide | Arithmetic::Remainder if b == 0.0 => Err(BY_ZERO),
        Arithmetic::Add => Ok(a + b),
        Arithmetic::Subtract => Ok(a - b),
        Arithmetic::Multiply => Ok(a * b),
        Arithmetic::Divide => Ok(a / b),
        Arithmetic::Remainder => Ok(a % b),
    }
}

fn to_int(value: Value) -> Outcome {
    let number = match value {
        Value::Int(number) => number,
        Value::Real(real) => whole(real.get().trunc())?,
        Value::Time(time) => time.nanos() / Time::SECOND.nanos(),
        Value::Bool(holds) => holds.into(),
        Value::Enum(variant) => variant.position() as i64,
        Value::Text(_) | Value::List(_) => return Err(ILL_TYPED),
    };
    Ok(Value::Int(number))
}

fn to_real(value: Value) -> Outcome {
    real(match number(value)? {
        Number::Int(number) => number as f64,
        Number::Real(number) => number,
        Number::Nanos(nanos) => nanos as f64 / Time::SECOND.nanos() as f64,
    })
}

fn items(list: Value) -> Outcome<Arc<[Value]>> {
    let Value::List(items) = list else { return Err(ILL_TYPED) };
    Ok(items)
}

fn first(list: Value) -> Outcome {
    items(list)?.first().cloned().ok_or("`first` of an empty list")
}

fn rest(list: Value) -> Outcome {
    let items = items(list)?;
    meter::spend(TICKS_PER_ITEM * items.len());
    items.get(1..).map(|rest| Value::List(rest.into())).ok_or("`rest` of an empty list")
}

fn index(list: Value, position: Value) -> Outcome {
    let items = items(list)?;
    let Value::Int(position) = position else { return Err(ILL_TYPED) };

    let item = usize::try_from(position).ok().and_then(|position| items.get(position));
    item.cloned().ok_or("the index is outside the list")
}

fn push(list: Value, item: Value) -> Outcome {
    let items = items(list)?;
    meter::spend(TICKS_PER_ITEM * items.len());
    Ok(Value::List(items.iter().cloned().chain([item]).collect()))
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
