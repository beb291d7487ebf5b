//! Building and taking apart conditions.

use crate::base::Span;
use crate::model::{Expr, ExprKind, Operation, Slot, Value};

pub(crate) fn value(value: Value, span: Span) -> Expr {
    Expr::value(value, span)
}

pub(crate) fn truth(holds: bool, span: Span) -> Expr {
    value(Value::Bool(holds), span)
}

/// The operation, worked out as far as constant operands allow.
pub(crate) fn apply(operation: Operation, mut operands: Vec<Expr>, span: Span) -> Expr {
    let known =
        |position: usize| operands.get(position).and_then(Expr::constant).map(Value::is_true);
    match (operation, known(0), known(1)) {
        (Operation::And, Some(false), _)
        | (Operation::And, _, Some(true))
        | (Operation::Or, Some(true), _)
        | (Operation::Or, _, Some(false)) => operands.swap_remove(0),
        (Operation::And | Operation::Or, Some(_), _)
        | (Operation::And | Operation::Or, _, Some(_))
        | (Operation::If, Some(true), _) => operands.swap_remove(1),
        (Operation::If, Some(false), _) => operands.swap_remove(2),
        _ => Expr::folded(operation, operands, span),
    }
}

pub(crate) fn binary(operation: Operation, a: Expr, b: Expr) -> Expr {
    let span = a.span;
    apply(operation, vec![a, b], span)
}

pub(crate) fn and(a: Expr, b: Expr) -> Expr {
    binary(Operation::And, a, b)
}

pub(crate) fn not(condition: Expr) -> Expr {
    let span = condition.span;
    apply(Operation::Not, vec![condition], span)
}

pub(crate) fn is(condition: &Expr, holds: bool) -> Expr {
    if holds { condition.clone() } else { not(condition.clone()) }
}

/// A copy in which each part that `replacement` knows is replaced.
pub(crate) fn replaced(expr: &Expr, replacement: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    replacement(expr).unwrap_or_else(|| match &expr.kind {
        ExprKind::Apply(operation, operands) => apply(
            *operation,
            operands.iter().map(|operand| replaced(operand, replacement)).collect(),
            expr.span,
        ),
        _ => expr.clone(),
    })
}

/// A copy in which the variables have these values.
pub(crate) fn with_variables(expr: &Expr, variables: &[Value]) -> Expr {
    replaced(expr, &|part| match part.kind {
        ExprKind::Read(Slot::Variable(variable)) => {
            Some(value(variables[variable.index()].clone(), part.span))
        }
        _ => None,
    })
}

pub(crate) fn slots(expr: &Expr) -> Vec<Slot> {
    let mut slots = Vec::new();
    expr.walk(&mut |part| match part.kind {
        ExprKind::Read(slot) if !slots.contains(&slot) => slots.push(slot),
        _ => {}
    });
    slots
}

pub(crate) fn reads_field(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Read(Slot::Field { .. }))
        || expr.operands().iter().any(reads_field)
}

/// The conditions that `&&`, `||` and `!` join into a decision, each once.
pub(crate) fn conditions(decision: &Expr) -> Vec<&Expr> {
    fn gather<'e>(expr: &'e Expr, found: &mut Vec<&'e Expr>) {
        match &expr.kind {
            ExprKind::Apply(Operation::And | Operation::Or | Operation::Not, operands) => {
                operands.iter().for_each(|operand| gather(operand, found))
            }
            ExprKind::Value(_) => {}
            _ if found.contains(&expr) => {}
            _ => found.push(expr),
        }
    }
    let mut found = Vec::new();
    gather(decision, &mut found);
    found
}

/// Holds where `condition` alone settles `decision`.
pub(crate) fn decides(condition: &Expr, decision: &Expr) -> Expr {
    let given = |holds: bool| {
        replaced(decision, &|part| (part == condition).then(|| truth(holds, part.span)))
    };
    binary(Operation::NotEqual, given(true), given(false))
}
