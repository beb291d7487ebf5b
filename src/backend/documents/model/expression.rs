//! Expressions in a model document.

use serde::{Deserialize, Serialize};

use super::{Seconds, Writer};
use crate::semantics::model::{Expr, ExprKind, Field, Slot, Value, Variable};

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Expression {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(String),
    Time(Seconds),
    Variant {
        r#enum: String,
        name: String,
    },
    Variable(String),
    /// A field of the line's input.
    Field(String),
    /// An operator or a function of the language, or `negate`, `if`, `list`, `index`, `int` or `real`.
    Apply {
        operator: String,
        operands: Vec<Expression>,
    },
    /// Only in a graph. A delay that comes out below 0 by a draw is 0.
    Draw {
        distribution: String,
        /// Each with its name.
        arguments: Vec<(String, Expression)>,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Owner<'o> {
    Machine(&'o crate::semantics::model::Machine),
    Graph(&'o [(crate::base::Name, Vec<crate::semantics::model::Statement>)]),
}

#[derive(Clone, Copy)]
pub(super) struct Scope<'s> {
    pub variables: &'s [Variable],
    /// The names of a machine's outputs or of a graph's events are found here.
    pub owner: Owner<'s>,
    pub fields: &'s [Field],
}

impl<'s> Scope<'s> {
    pub(super) fn of_machine(machine: &'s crate::semantics::model::Machine) -> Self {
        Self { variables: &machine.variables, owner: Owner::Machine(machine), fields: &[] }
    }
}

impl Writer {
    pub(super) fn value(&mut self, value: &Value) -> Expression {
        match value {
            Value::Bool(holds) => Expression::Bool(*holds),
            Value::Int(number) => Expression::Int(*number),
            Value::Real(real) => Expression::Real(real.get()),
            Value::Text(text) => Expression::Text(text.to_string()),
            Value::Time(time) => Expression::Time(Seconds(*time)),
            Value::Enum(variant) => Expression::Variant {
                r#enum: self.enumeration(variant.of()),
                name: variant.name().to_string(),
            },
            Value::List(items) => Expression::Apply {
                operator: "list".into(),
                operands: items.iter().map(|item| self.value(item)).collect(),
            },
        }
    }

    pub(super) fn expression(&mut self, expr: &Expr, scope: Scope<'_>) -> Expression {
        match &expr.kind {
            ExprKind::Value(value) => self.value(value),
            ExprKind::Read(slot @ Slot::Variable(_)) => {
                Expression::Variable(slot.declared(scope.variables, &[]).0.to_string())
            }
            ExprKind::Read(slot) => {
                Expression::Field(slot.declared(&[], scope.fields).0.to_string())
            }
            ExprKind::Apply(operation, operands) => {
                let operands = operands.iter().map(|operand| self.expression(operand, scope));
                Expression::Apply {
                    operator: operation.name().to_owned(),
                    operands: operands.collect(),
                }
            }
            ExprKind::Draw(distribution, operands) => {
                let (name, names) = distribution.signature();
                let arguments = names
                    .iter()
                    .zip(operands)
                    .map(|(name, operand)| (name.to_string(), self.expression(operand, scope)));
                Expression::Draw { distribution: name.into(), arguments: arguments.collect() }
            }
        }
    }
}
