//! Builds conditions and takes them apart.
//!
//! Every builder folds constants as it goes, so a condition that is plainly true or false never
//! reaches the solver. Folding keeps the value of an expression wherever it has one.

use crate::base::{Span, meter};
use crate::semantics::model::{Expr, Operation, Slot, Type, Value};

pub(crate) fn value(value: Value, span: Span) -> Expr {
    Expr::value(value, span)
}

pub(crate) fn truth(holds: bool, span: Span) -> Expr {
    value(Value::Bool(holds), span)
}

/// The operation, worked out as far as constant operands allow. It may have a value where the
/// operation as written has none: `1 / x > 0 && false` is `false`.
pub(crate) fn apply(operation: Operation, mut operands: Vec<Expr>, span: Span) -> Expr {
    let known =
        |position: usize| operands.get(position).and_then(Expr::constant).map(Value::is_true);

    if operation == Operation::If
        && let Some(holds) = known(0)
    {
        // The arm may be `[]`, whose type only the other arm tells.
        let ty = operands[1].ty.joined(&operands[2].ty);
        let mut taken = operands.swap_remove(if holds { 1 } else { 2 });
        taken.complete_type(&ty);
        return taken;
    }

    if matches!(operation, Operation::And | Operation::Or) {
        // `false` settles `&&` and `true` settles `||`. The other value changes nothing.
        let settling = operation == Operation::Or;
        match (known(0), known(1)) {
            (Some(first), _) => return operands.swap_remove(if first == settling { 0 } else { 1 }),
            (_, Some(second)) => {
                return operands.swap_remove(if second == settling { 1 } else { 0 });
            }
            (None, None) => {}
        }
    }

    Expr::folded(operation, operands, span)
}

pub(crate) fn binary(operation: Operation, a: Expr, b: Expr) -> Expr {
    let span = a.span;
    apply(operation, vec![a, b], span)
}

pub(crate) fn and(a: Expr, b: Expr) -> Expr {
    binary(Operation::And, a, b)
}

pub(crate) fn or(a: Expr, b: Expr) -> Expr {
    binary(Operation::Or, a, b)
}

/// The conditions in order, joined by `||`. The tree is balanced, so that it stays shallow.
pub(crate) fn any(mut conditions: Vec<Expr>, span: Span) -> Expr {
    if conditions.len() < 2 {
        return conditions.pop().unwrap_or_else(|| truth(false, span));
    }
    let later = conditions.split_off(conditions.len() / 2);
    or(any(conditions, span), any(later, span))
}

pub(crate) fn not(condition: Expr) -> Expr {
    let span = condition.span;
    apply(Operation::Not, vec![condition], span)
}

/// Holds where `condition` has the value `holds`.
pub(crate) fn is(condition: &Expr, holds: bool) -> Expr {
    if holds { condition.clone() } else { not(condition.clone()) }
}

/// Holds where an observer sees the same in the values of two models, as [`Value::is_like`] has it.
/// `None` where no expression can say so.
pub(crate) fn alike(a: &Expr, b: &Expr) -> Option<Expr> {
    if a.ty.is_comparable_with(&b.ty) {
        return Some(binary(Operation::Equal, a.clone(), b.clone()));
    }

    match &a.ty {
        Type::Enum(ours) => {
            let Type::Enum(theirs) = &b.ty else { return Some(truth(false, a.span)) };

            // Values of two different enums are alike if their variants have the same name.
            let is_named = |side: &Expr, of, name| {
                let variant = value(Value::variant_named(of, name)?, side.span);
                Some(binary(Operation::Equal, side.clone(), variant))
            };
            let both = |name| Some(and(is_named(a, ours, name)?, is_named(b, theirs, name)?));
            Some(any(ours.names().filter_map(both).collect(), a.span))
        }
        // Two lists of unlike items may both be empty, or name the same variants.
        Type::List { .. } | Type::Unknown => None,
        Type::Bool | Type::Int { .. } | Type::Real | Type::Text | Type::Time => {
            Some(truth(false, a.span))
        }
    }
}

/// A copy in which each outermost part for which `replacement` gives an expression is replaced.
pub(crate) fn replaced(expr: &Expr, replacement: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    meter::spend(60);
    if let Some(instead) = replacement(expr) {
        return instead;
    }
    let Some(operation) = expr.operation() else { return expr.clone() };

    let operands = expr.operands().iter().map(|operand| replaced(operand, replacement));
    apply(operation, operands.collect(), expr.span)
}

/// A copy in which the variables have these values.
pub(crate) fn with_variables(expr: &Expr, variables: &[Value]) -> Expr {
    replaced(expr, &|part| {
        let Slot::Variable(variable) = part.slot()? else { return None };
        Some(Expr::value_in(variables[variable.index()].clone(), &part.ty, part.span))
    })
}

/// The number of its nodes.
pub(crate) fn size(expr: &Expr) -> usize {
    1 + expr.operands().iter().map(size).sum::<usize>()
}

/// The slots that an expression reads, each once, in the order in which they occur.
pub(crate) fn slots(expr: &Expr) -> Vec<Slot> {
    let mut slots = Vec::new();
    expr.walk(&mut |part| {
        if let Some(slot) = part.slot()
            && !slots.contains(&slot)
        {
            slots.push(slot);
        }
    });
    slots
}

pub(crate) fn reads_field(expr: &Expr) -> bool {
    matches!(expr.slot(), Some(Slot::Field { .. })) || expr.operands().iter().any(reads_field)
}

/// Whether it is `&&`, `||` or `!`.
fn is_connective(expr: &Expr) -> bool {
    matches!(expr.operation(), Some(Operation::And | Operation::Or | Operation::Not))
}

/// The conditions that `&&`, `||` and `!` join into a decision, each once.
pub(crate) fn conditions(decision: &Expr) -> Vec<&Expr> {
    fn gather<'e>(expr: &'e Expr, found: &mut Vec<&'e Expr>) {
        if is_connective(expr) {
            for operand in expr.operands() {
                gather(operand, found);
            }
        } else if expr.constant().is_none() && !found.contains(&expr) {
            found.push(expr);
        }
    }

    let mut found = Vec::new();
    gather(decision, &mut found);
    found
}

/// Splits "`decision` has the value `holds`" into as many conjuncts as its form allows.
pub(super) fn requirements(decision: &Expr, holds: bool) -> Vec<Expr> {
    // A true `&&` needs both operands true, and a false `||` needs both false.
    let splits = if holds { Operation::And } else { Operation::Or };

    if decision.operation() == Some(Operation::Not) {
        requirements(&decision.operands()[0], !holds)
    } else if decision.operation() == Some(splits) {
        decision.operands().iter().flat_map(|operand| requirements(operand, holds)).collect()
    } else if decision.constant() == Some(&Value::Bool(holds)) {
        Vec::new()
    } else {
        vec![is(decision, holds)]
    }
}

/// Holds where changing `condition` alone would change `decision`: their Boolean difference.
pub(crate) fn decides(condition: &Expr, decision: &Expr) -> Expr {
    let given = |holds: bool| {
        replaced(decision, &|part| (part == condition).then(|| truth(holds, part.span)))
    };
    binary(Operation::NotEqual, given(true), given(false))
}
