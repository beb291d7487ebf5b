//! An expression in a monitor document.

use serde::{Deserialize, Serialize};

use super::typing::{Untyped, enumeration_of};
use crate::base::limits::EXPRESSION_DEPTH;
use crate::base::text::normalized;
use crate::base::{Name, Span, Time};
use crate::semantics::model::{Expr, ExprKind, Filter, Operation, Real, Slot, Type, Value, VarId};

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
    /// An enum's variant, by position.
    Variant(u32),
    Variable(u32),
    /// A field of the line's first (0) or a later event.
    Field {
        event: u32,
        field: u32,
    },
    Probe(u32),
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
        condition.write(&filter.condition, &filter.columns);
        condition
    }

    pub(super) fn of(expr: &Expr) -> Self {
        let mut condition = Self(Vec::new());
        condition.write(expr, &[]);
        condition
    }

    pub(super) fn of_value(value: &Value) -> Self {
        let mut condition = Self(Vec::new());
        condition.write_value(value);
        condition
    }

    fn write(&mut self, expr: &Expr, columns: &[(Name, Type)]) {
        expr.operands().iter().for_each(|operand| self.write(operand, columns));
        match &expr.kind {
            ExprKind::Value(value) => self.write_value(value),
            ExprKind::Apply(operation, operands) => self.write_operator(*operation, operands.len()),
            ExprKind::Read(Slot::Column(column)) => {
                let (name, ty) = &columns[*column as usize];
                self.0.push(Step::Column { name: name.to_string(), r#type: ty.to_string() });
            }
            ExprKind::Read(Slot::Variable(variable)) => {
                self.0.push(Step::Variable(variable.index() as u32))
            }
            &ExprKind::Read(Slot::Field { event, field }) => {
                self.0.push(Step::Field { event, field })
            }
            &ExprKind::Read(Slot::Probe(probe)) => self.0.push(Step::Probe(probe)),
            ExprKind::Read(_) | ExprKind::Draw(..) => unreachable!("a monitor reads nothing else"),
        }
    }

    fn write_operator(&mut self, operation: Operation, operands: usize) {
        self.0.push(Step::Apply { operator: operation.name().to_owned(), operands });
    }

    fn write_value(&mut self, value: &Value) {
        let step = match value {
            Value::Bool(value) => Step::Bool(*value),
            Value::Int(value) => Step::Int(*value),
            Value::Enum(variant) => Step::Variant(variant.position() as u32),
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

    /// As a `where` clause.
    pub(super) fn read(&self, span: Span) -> Result<Filter, String> {
        let mut columns = Vec::new();
        let condition = self
            .tree(span, |_| None, &mut columns)
            .and_then(|tree| typed(tree, &Type::Bool, span))
            .ok_or("`where` is malformed")?;
        Ok(Filter { columns, condition })
    }

    /// For a place of the type `place`. `type_of` knows the slots that may be read there.
    pub(super) fn expression(
        &self,
        place: &Type,
        span: Span,
        type_of: impl Fn(Slot) -> Option<Type>,
    ) -> Result<Expr, String> {
        let mut columns = Vec::new();
        self.tree(span, type_of, &mut columns)
            .filter(|_| columns.is_empty())
            .and_then(|tree| typed(tree, place, span))
            .ok_or_else(|| "an expression is malformed".to_owned())
    }

    /// Adds the columns that it reads to `columns`.
    fn tree(
        &self,
        span: Span,
        type_of: impl Fn(Slot) -> Option<Type>,
        columns: &mut Vec<(Name, Type)>,
    ) -> Option<Untyped> {
        let value = |value| Untyped::Leaf(Expr::value(value, span));
        let read = |slot| Some(Untyped::Leaf(Expr::read(slot, type_of(slot)?, span)));

        // Each tree is with its depth.
        let mut stack = Vec::<(Untyped, u32)>::new();
        for step in &self.0 {
            let mut depth = 1;
            let tree = match step {
                Step::Bool(holds) => value(Value::Bool(*holds)),
                Step::Int(number) => value(Value::Int(*number)),
                Step::Real(number) => value(Value::Real(Real::new(*number)?)),
                Step::Text(text) => value(Value::Text(normalized(text).into())),
                Step::Time(text) => value(Value::Time(Time::parse(text, Time::SECOND).ok()?)),
                Step::Variant(position) => Untyped::Variant(*position as usize),
                Step::Variable(variable) => {
                    read(Slot::Variable(VarId::new((*variable).min(u32::MAX - 1) as usize)))?
                }
                &Step::Field { event, field } => read(Slot::Field { event, field })?,
                Step::Probe(probe) => read(Slot::Probe(*probe))?,
                Step::Column { name, r#type } => {
                    let types = [Type::Text, Type::Real, Type::INT, Type::Bool, Type::Time];
                    let ty = types.into_iter().find(|ty| ty.to_string() == *r#type)?;
                    let slot = Slot::Column(columns.len() as u32);
                    columns.push((Name::new(name, span), ty.clone()));
                    Untyped::Leaf(Expr::read(slot, ty, span))
                }
                Step::Apply { operator, operands } => {
                    let first = stack.len().checked_sub(*operands)?;
                    let (operands, depths): (_, Vec<u32>) = stack.drain(first..).unzip();
                    depth += depths.into_iter().max().unwrap_or(0);
                    Untyped::Apply(Operation::from_name(operator)?, operands)
                }
            };
            if depth > 2 * EXPRESSION_DEPTH {
                return None;
            }
            stack.push((tree, depth));
        }

        let (tree, _) = stack.pop().filter(|_| stack.is_empty())?;
        Some(tree)
    }
}

fn typed(tree: Untyped, place: &Type, span: Span) -> Option<Expr> {
    let mut expr = tree.typed(enumeration_of(place), span)?;
    expr.complete_type(place);
    expr.ty.is_comparable_with(place).then_some(expr)
}
