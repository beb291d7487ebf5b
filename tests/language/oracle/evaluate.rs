//! Expressions and bodies, as docs/language.md describes them.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::Message;
use crate::syntax::*;

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A result does not fit in 64 bits. The lints and the proofs do not hunt for this.
    Overflow,
    /// Any other expression with no value, a value stored outside its type, or a negative delay.
    OutOfRange,
    BrokenInvariant,
    Overlap,
    ZeroTimeLoop,
    /// An input from outside breaks the contract, which is no fault of the model.
    Forbidden,
    ForbiddenBetweenParts,
}

impl Stop {
    /// Whether a search that claims to have seen every run must report it.
    pub fn must_be_found(self) -> bool {
        !matches!(self, Self::Overflow | Self::Forbidden)
    }
}

/// What expressions read.
#[derive(Clone, Copy)]
pub struct Environment<'e> {
    pub enums: &'e [Enum],
    /// The fields of the line's first and second event.
    pub events: [&'e [Value]; 2],
    /// Where to note each operation that gives a value.
    pub evaluated: Option<&'e RefCell<BTreeSet<Overload>>>,
}

impl<'e> Environment<'e> {
    pub fn new(enums: &'e [Enum], fields: &'e [Value]) -> Self {
        Self { enums, events: [fields, &[]], evaluated: None }
    }

    /// A missing guard holds.
    pub fn holds(&self, guard: &Option<Expr>, variables: &[Value]) -> Result<bool, Stop> {
        match guard {
            Some(guard) => Ok(self.evaluate(guard, variables)?.is_true()),
            None => Ok(true),
        }
    }

    pub fn evaluate(&self, expr: &Expr, variables: &[Value]) -> Result<Value, Stop> {
        match expr {
            Expr::Literal(value) => Ok(value.clone()),
            Expr::Variable(variable) => Ok(variables[*variable].clone()),
            Expr::Field { event, position } => Ok(self.events[*event][*position].clone()),
            Expr::Apply(operation, operands) => self.apply(*operation, operands, variables),
        }
    }

    fn apply(
        &self,
        operation: Operation,
        operands: &[Expr],
        variables: &[Value],
    ) -> Result<Value, Stop> {
        let first = self.evaluate(&operands[0], variables)?;
        let mut last_kind = first.kind();
        let mut operand = |position: usize| {
            let value = self.evaluate(&operands[position], variables)?;
            last_kind = value.kind();
            Ok::<Value, Stop>(value)
        };

        let result = match operation {
            Operation::Not => Value::Bool(!first.is_true()),
            Operation::And => Value::Bool(first.is_true() && operand(1)?.is_true()),
            Operation::Or => Value::Bool(first.is_true() || operand(1)?.is_true()),
            Operation::If => operand(if first.is_true() { 1 } else { 2 })?,

            Operation::Equal => Value::Bool(first == operand(1)?),
            Operation::NotEqual => Value::Bool(first != operand(1)?),
            Operation::Less => Value::Bool(self.order(&first, &operand(1)?).is_lt()),
            Operation::LessOrEqual => Value::Bool(self.order(&first, &operand(1)?).is_le()),
            Operation::Greater => Value::Bool(self.order(&first, &operand(1)?).is_gt()),
            Operation::GreaterOrEqual => Value::Bool(self.order(&first, &operand(1)?).is_ge()),
            Operation::Min => std::cmp::min_by(first.clone(), operand(1)?, |a, b| self.order(a, b)),
            Operation::Max => std::cmp::max_by(first.clone(), operand(1)?, |a, b| self.order(a, b)),

            Operation::Negate => arithmetic(&first, &first, |a, _| -a, |a, _| -a)?,
            Operation::Abs => arithmetic(&first, &first, |a, _| a.abs(), |a, _| a.abs())?,
            Operation::Add => arithmetic(&first, &operand(1)?, |a, b| a + b, |a, b| a + b)?,
            Operation::Subtract => arithmetic(&first, &operand(1)?, |a, b| a - b, |a, b| a - b)?,
            Operation::Multiply => arithmetic(&first, &operand(1)?, |a, b| a * b, |a, b| a * b)?,
            Operation::Remainder => {
                arithmetic(&first, &divisor(operand(1)?)?, |a, b| a % b, |a, b| a % b)?
            }
            Operation::Divide => {
                let divisor = divisor(operand(1)?)?;
                let quotient = arithmetic(&first, &divisor, |a, b| a / b, |a, b| a / b)?;
                if divisor.kind() == Kind::Time { Value::Int(quotient.nanos()) } else { quotient }
            }
            Operation::AsInt => Value::Int(self.as_int(&first)?),
            Operation::AsReal => {
                let unit = if first.kind() == Kind::Time { SECOND as f64 } else { 1.0 };
                Value::real(float(&first) / unit).ok_or(Stop::Overflow)?
            }

            Operation::List => {
                let items =
                    std::iter::once(Ok(first.clone())).chain((1..operands.len()).map(operand));
                Value::List(items.collect::<Result<_, _>>()?)
            }
            Operation::Index => {
                let index = usize::try_from(operand(1)?.int()).map_err(|_| Stop::OutOfRange)?;
                first.items().get(index).ok_or(Stop::OutOfRange)?.clone()
            }
            Operation::Len => Value::Int(first.items().len() as i64),
            Operation::First => first.items().first().ok_or(Stop::OutOfRange)?.clone(),
            Operation::Rest => Value::List(first.items().get(1..).ok_or(Stop::OutOfRange)?.into()),
            Operation::Push => Value::List([first.items(), &[operand(1)?]].concat().into()),
        };

        if let Some(evaluated) = self.evaluated {
            let operands = [first.kind(), last_kind];
            evaluated.borrow_mut().insert(Overload { operation, operands, result: result.kind() });
        }
        Ok(result)
    }

    pub fn order(&self, left: &Value, right: &Value) -> Ordering {
        match left {
            Value::Int(_) | Value::Time(_) | Value::Text(_) => left.cmp(right),
            Value::Real(_) => float(left).total_cmp(&float(right)),
            Value::Variant { .. } => self.as_int(left).ok().cmp(&self.as_int(right).ok()),
            Value::Bool(_) | Value::List(_) => panic!("{left:?} has no order"),
        }
    }

    fn as_int(&self, value: &Value) -> Result<i64, Stop> {
        match value {
            Value::Bool(holds) => Ok(i64::from(*holds)),
            Value::Int(number) => Ok(*number),
            Value::Real(real) => narrow(real.get() as i128),
            Value::Time(nanos) => Ok(nanos / SECOND),
            Value::Variant { of, name } => {
                Ok(self.enums[*of].variants.iter().position(|it| it == name).unwrap() as i64)
            }
            Value::Text(_) | Value::List(_) => panic!("{value:?} cannot be cast"),
        }
    }

    /// Runs a body of a machine or a property.
    pub fn run(
        &self,
        body: &[Statement],
        declared: (&[Variable], &[Event]),
        variables: &mut [Value],
        emitted: &mut Vec<Message>,
    ) -> Result<(), Stop> {
        let (declared_variables, outputs) = declared;
        for statement in body {
            match statement {
                Statement::Assign(variable, value) => {
                    let ty = &declared_variables[*variable].ty;
                    variables[*variable] = self.stored(value, ty, variables)?;
                }
                Statement::Emit(event, exprs) => {
                    let mut values = Vec::new();
                    for (value, ty) in exprs.iter().zip(&outputs[*event].fields) {
                        values.push(self.stored(value, ty, variables)?);
                    }
                    emitted.push(Message { event: *event, values });
                }
                Statement::If { condition, then, otherwise } => {
                    let holds = self.evaluate(condition, variables)?.is_true();
                    self.run(if holds { then } else { otherwise }, declared, variables, emitted)?;
                }
            }
        }
        Ok(())
    }

    fn stored(&self, expr: &Expr, ty: &Type, variables: &[Value]) -> Result<Value, Stop> {
        let value = self.evaluate(expr, variables)?;
        if ty.holds(&value) { Ok(value) } else { Err(Stop::OutOfRange) }
    }
}

/// Whole numbers and times are worked out in 128 bits. A time that is scaled by a `real` is
/// rounded to the nearest nanosecond.
fn arithmetic(
    left: &Value,
    right: &Value,
    on_whole: fn(i128, i128) -> i128,
    on_floats: fn(f64, f64) -> f64,
) -> Result<Value, Stop> {
    let is_time = matches!(left, Value::Time(_)) || matches!(right, Value::Time(_));
    if let (Value::Int(a) | Value::Time(a), Value::Int(b) | Value::Time(b)) = (left, right) {
        let result = narrow(on_whole(i128::from(*a), i128::from(*b)))?;
        return Ok(if is_time { Value::Time(result) } else { Value::Int(result) });
    }

    let result = on_floats(float(left), float(right));
    if is_time {
        narrow(result.round() as i128).map(Value::Time)
    } else {
        Value::real(result).ok_or(Stop::Overflow)
    }
}

fn float(value: &Value) -> f64 {
    match value {
        Value::Int(number) | Value::Time(number) => *number as f64,
        Value::Real(real) => real.get(),
        Value::Bool(_) | Value::Text(_) | Value::Variant { .. } | Value::List(_) => {
            panic!("{value:?} is no number")
        }
    }
}

fn divisor(value: Value) -> Result<Value, Stop> {
    if float(&value) == 0.0 { Err(Stop::OutOfRange) } else { Ok(value) }
}

fn narrow(number: i128) -> Result<i64, Stop> {
    i64::try_from(number).map_err(|_| Stop::Overflow)
}
