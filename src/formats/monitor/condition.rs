//! A `where` clause in a monitor document.

use serde::{Deserialize, Serialize};

use crate::base::limits::EXPRESSION_DEPTH;
use crate::base::text::normalized;
use crate::base::{Name, Span, Time};
use crate::model::{Expr, ExprKind, Filter, Operation, Real, Slot, Type, Value};

/// An expression in postfix order, which stays flat however long it is.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Condition(Vec<Step>);

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
enum Step {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(String),
    /// Seconds, as an exact decimal.
    Time(String),
    /// A record's value, read as `text`, `real`, `int`, `bool` or `time`.
    Column {
        name: String,
        r#type: String,
    },
    /// An operator or a function of the language, on this many of the values before it.
    Apply {
        operator: String,
        operands: usize,
    },
}

impl Condition {
    pub(super) fn new(filter: &Filter) -> Self {
        let mut condition = Self(Vec::new());
        condition.write(&filter.condition, filter);
        condition
    }

    fn write(&mut self, expr: &Expr, filter: &Filter) {
        expr.operands().iter().for_each(|operand| self.write(operand, filter));
        match &expr.kind {
            ExprKind::Value(value) => self.write_value(value),
            ExprKind::Apply(operation, operands) => self.write_operator(*operation, operands.len()),
            ExprKind::Read(Slot::Column(column)) => {
                let (name, ty) = &filter.columns[*column as usize];
                self.0.push(Step::Column { name: name.to_string(), r#type: ty.to_string() });
            }
            ExprKind::Read(_) | ExprKind::Draw(..) => unreachable!("`where` reads only columns"),
        }
    }

    fn write_operator(&mut self, operation: Operation, operands: usize) {
        self.0.push(Step::Apply { operator: operation.name().to_owned(), operands });
    }

    fn write_value(&mut self, value: &Value) {
        let step = match value {
            Value::Bool(value) => Step::Bool(*value),
            Value::Int(value) => Step::Int(*value),
            Value::Enum(variant) => Step::Int((*variant).into()),
            Value::Real(value) => Step::Real(value.get()),
            Value::Text(text) => Step::Text(text.to_string()),
            Value::Time(time) => Step::Time(time.seconds()),
            Value::List(items) => {
                items.iter().for_each(|item| self.write_value(item));
                return self.write_operator(Operation::List, items.len());
            }
        };
        self.0.push(step);
    }

    pub(super) fn read(&self, span: Span) -> Result<Filter, String> {
        let malformed = || "`where` is malformed".to_owned();
        let (mut columns, mut stack) = (Vec::new(), Vec::<(Expr, u32)>::new());
        for step in &self.0 {
            let mut depth = 1;
            let kind = match step {
                Step::Bool(value) => ExprKind::Value(Value::Bool(*value)),
                Step::Int(value) => ExprKind::Value(Value::Int(*value)),
                Step::Real(value) => {
                    ExprKind::Value(Value::Real(Real::new(*value).ok_or_else(malformed)?))
                }
                Step::Text(text) => ExprKind::Value(Value::Text(normalized(text).into())),
                Step::Time(text) => ExprKind::Value(Value::Time(
                    Time::parse(text, Time::SECOND).map_err(|_| malformed())?,
                )),
                Step::Column { name, r#type } => {
                    let mut types =
                        [Type::Text, Type::Real, Type::INT, Type::Bool, Type::Time].into_iter();
                    let ty = types.find(|ty| ty.to_string() == *r#type).ok_or_else(malformed)?;
                    columns.push((Name::new(name, span), ty));
                    ExprKind::Read(Slot::Column(columns.len() as u32 - 1))
                }
                Step::Apply { operator, operands } => {
                    let operation = Operation::from_name(operator).ok_or_else(malformed)?;
                    let first = stack.len().checked_sub(*operands).ok_or_else(malformed)?;
                    let (operands, depths): (_, Vec<u32>) = stack.drain(first..).unzip();
                    depth += depths.into_iter().max().unwrap_or(0);
                    ExprKind::Apply(operation, operands)
                }
            };
            if depth > 2 * EXPRESSION_DEPTH {
                return Err(malformed());
            }
            stack.push((Expr { kind, span }, depth));
        }
        let (condition, _) = stack.pop().filter(|_| stack.is_empty()).ok_or_else(malformed)?;
        Ok(Filter { columns, condition })
    }
}
