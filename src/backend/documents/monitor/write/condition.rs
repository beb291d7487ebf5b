//! Writing an expression in postfix order: first its operands, and then its operator.
//!
//! A tree of JSON would be as deep as the expression, and the JSON parser limits the depth.

use crate::backend::documents::monitor::types::{Condition, Step};
use crate::base::Name;
use crate::semantics::model::{Expr, ExprKind, Filter, Operation, Slot, Type, Value};

/// A `where` clause, which reads the columns of a record.
pub(super) fn of_filter(filter: &Filter) -> Condition {
    let mut steps = Vec::new();
    push_expr(&filter.condition, &filter.columns, &mut steps);
    Condition(steps)
}

/// An expression in a line of a property, which reads no column.
pub(super) fn of_expr(expr: &Expr) -> Condition {
    let mut steps = Vec::new();
    push_expr(expr, &[], &mut steps);
    Condition(steps)
}

pub(super) fn of_value(value: &Value) -> Condition {
    let mut steps = Vec::new();
    push_value(value, &mut steps);
    Condition(steps)
}

fn push_expr(expr: &Expr, columns: &[(Name, Type)], steps: &mut Vec<Step>) {
    match &expr.kind {
        ExprKind::Value(value) => push_value(value, steps),
        ExprKind::Read(slot) => steps.push(read_step(*slot, columns)),
        ExprKind::Apply(operation, operands) => {
            for operand in operands {
                push_expr(operand, columns, steps);
            }
            steps.push(apply_step(*operation, operands.len()));
        }
        ExprKind::Draw(..) => unreachable!("a monitor draws nothing"),
    }
}

fn push_value(value: &Value, steps: &mut Vec<Step>) {
    let step = match value {
        Value::Bool(holds) => Step::Bool(*holds),
        Value::Int(number) => Step::Int(*number),
        Value::Enum(variant) => Step::Variant(variant.position() as u32),
        Value::Real(real) => Step::Real(real.get()),
        Value::Text(text) => Step::Text(text.to_string()),
        Value::Time(time) => Step::Time(time.seconds()),
        // The format has no constant for a list, so it is made from its items.
        Value::List(items) => {
            for item in items.iter() {
                push_value(item, steps);
            }
            apply_step(Operation::List, items.len())
        }
    };
    steps.push(step);
}

fn read_step(slot: Slot, columns: &[(Name, Type)]) -> Step {
    match slot {
        Slot::Column(column) => {
            let (name, ty) = &columns[column as usize];
            Step::Column { name: name.to_string(), r#type: ty.to_string() }
        }
        Slot::Variable(variable) => Step::Variable(variable.index() as u32),
        Slot::Field { event, field } => Step::Field { event, field },
        Slot::Probe(probe) => Step::Probe(probe),
        Slot::Choice(_) | Slot::Unbound => unreachable!("a monitor reads nothing else"),
    }
}

fn apply_step(operation: Operation, operands: usize) -> Step {
    Step::Apply { operator: operation.name().to_owned(), operands }
}
