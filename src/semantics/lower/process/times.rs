//! One spelling for each time and distribution.

use std::cmp::Ordering;

use crate::base::Time;
use crate::semantics::model::{Distribution, Expr, ExprKind, Operation, Value};
use crate::semantics::notation::Scope;

/// A block's time as source.
pub(crate) fn show(time: &Expr) -> String {
    Scope::default().expression(time)
}

pub(crate) fn is_zero(time: &Expr) -> bool {
    time.constant() == Some(&Value::Time(Time::ZERO))
}

/// Folds constants, with `known` for variables, and moves factors and offsets into a draw.
pub(crate) fn normalised(expr: &Expr, known: &impl Fn(usize) -> Option<Value>) -> Expr {
    let operands = expr.operands().iter().map(|operand| normalised(operand, known)).collect();
    match expr.kind {
        ExprKind::Read(crate::semantics::model::Slot::Variable(variable)) => {
            match known(variable.index()) {
                Some(value) => Expr::value_in(value, &expr.ty, expr.span),
                None => expr.clone(),
            }
        }
        ExprKind::Draw(distribution, _) => drawn(distribution, operands, expr),
        ExprKind::Apply(operation, _) => applied(operation, operands, expr),
        ExprKind::Value(_) | ExprKind::Read(_) => expr.clone(),
    }
}

/// The normal form of an operation on operands that are in theirs.
fn applied(operation: Operation, operands: Vec<Expr>, whole: &Expr) -> Expr {
    absorbed(operation, &operands, whole)
        .or_else(|| with_one_offset(operation, &operands, whole))
        .unwrap_or_else(|| Expr::folded(operation, operands, whole.span))
}

/// The normal form of a whole delay, which is 0 where a draw takes it below 0.
pub(crate) fn of_delay(delay: &Expr, known: &impl Fn(usize) -> Option<Value>) -> Expr {
    let mut time = normalised(delay, known);
    let zero = Expr::value(Value::Time(Time::ZERO), delay.span);
    while let ExprKind::Apply(Operation::Max, operands) = &time.kind
        && let Some(floor) = operands.iter().position(|it| sign(it).is_some_and(Ordering::is_le))
        && operands[1 - floor].draws()
    {
        time = operands[1 - floor].clone();
    }
    match &time.kind {
        ExprKind::Value(_) if delay.draws() && sign(&time) == Some(Ordering::Less) => zero,
        // The checker refuses such a draw by itself, and a process's graph must read back.
        ExprKind::Draw(_, arguments) if sign(&arguments[0]) == Some(Ordering::Less) => {
            Expr::folded(Operation::Max, vec![zero, time], delay.span)
        }
        ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Apply(..) | ExprKind::Draw(..) => time,
    }
}

/// The same for a block's time, which reads nothing, so that its operands can be sorted as text.
pub(crate) fn of_block(time: &Expr) -> Expr {
    fn sort(expr: &mut Expr) {
        if let ExprKind::Apply(operation, operands) = &mut expr.kind {
            operands.iter_mut().for_each(sort);
            if operation.commutes() {
                operands.sort_by_cached_key(show);
            }
        }
    }
    let mut time = of_delay(time, &|_| None);
    sort(&mut time);
    time
}

fn sign(expr: &Expr) -> Option<Ordering> {
    let value = expr.constant()?;
    Some(value.cmp(&expr.ty.of_arithmetic()?.plainest()))
}

/// A draw that can give only one value is that value.
fn drawn(distribution: Distribution, operands: Vec<Expr>, whole: &Expr) -> Expr {
    let is_fixed = match distribution {
        Distribution::Normal => sign(&operands[1]).is_some_and(|sign| sign.is_eq()),
        Distribution::Uniform | Distribution::Triangular => {
            operands.iter().all(|it| *it == operands[0])
        }
        _ => false,
    };
    match is_fixed && operands[0].constant().is_some() {
        true => operands[0].clone(),
        false => Expr::draw(distribution, operands, whole.span),
    }
}

/// `10 - 2 * uniform(min = 1, max = 2)` as `uniform(min = 6, max = 8)`, and the like.
fn absorbed(operation: Operation, operands: &[Expr], whole: &Expr) -> Option<Expr> {
    use Operation::*;
    let at = operands.iter().position(Expr::draws)?;
    let constant = match operands {
        [_] if operation == Negate => None,
        [_, _] => Some(operands[1 - at].constant()?),
        _ => return None,
    };
    // Whether it turns the draw round, and whether it changes its width.
    let (is_mirrored, is_scaled) = match operation {
        Add => (false, false),
        Subtract => (at == 1, false),
        Negate => (true, false),
        Divide if at == 1 || matches!(constant, Some(Value::Time(_))) => return None,
        Multiply | Divide => (sign(&operands[1 - at]).filter(|sign| sign.is_ne())?.is_lt(), true),
        Not | Remainder | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        | And | Or | If | Min | Max | Abs | ToInt | ToReal | List | Index | Len | First | Rest
        | Push => return None,
    };
    let changed = |part: &Expr| {
        let mut operands = operands.to_vec();
        operands[at] = part.clone();
        Expr::folded(operation, operands, part.span)
    };
    let ExprKind::Draw(distribution, arguments) = &operands[at].kind else {
        return None;
    };
    if is_scaled && matches!(arguments[0].constant()?, Value::Int(_))
        || arguments.iter().any(|it| it.constant().is_none())
    {
        return None;
    }
    let mut moved: Vec<Expr> = arguments.iter().map(changed).collect();
    match distribution {
        Distribution::Normal if sign(&arguments[1])?.is_lt() => return None,
        Distribution::Normal if is_scaled => {
            moved[1] = Expr::folded(Abs, vec![moved[1].clone()], whole.span);
        }
        Distribution::Normal => moved[1] = arguments[1].clone(),
        Distribution::Uniform | Distribution::Triangular if is_mirrored => moved.reverse(),
        Distribution::Uniform | Distribution::Triangular => {}
        _ if is_scaled && !is_mirrored => {}
        _ => return None,
    }
    let is_folded = moved.iter().all(|it| it.constant().is_some());
    is_folded.then(|| drawn(*distribution, moved, whole))
}

/// A time that draws, with its offsets as one and last: `1s + (draw - 3s)` as `draw + -2s`. A
/// factor goes into both parts.
fn with_one_offset(operation: Operation, operands: &[Expr], whole: &Expr) -> Option<Expr> {
    use Operation::*;
    let at = operands.iter().position(Expr::draws)?;
    let is_time = |it: &Expr| matches!(it.constant(), Some(Value::Time(_)));
    let apply = |operation, operands| applied(operation, operands, whole);
    let other = operands.get(1 - at.min(1)).filter(|it| it.constant().is_some())?;
    let own = operands[at].clone();
    let with_offset = operands[at].operands_of(Add).filter(|parts| is_time(&parts[1]));

    match operation {
        Add if at == 1 => is_time(other).then(|| apply(Add, vec![own, other.clone()])),
        Add if is_zero(other) => Some(own),
        Add => {
            let parts = with_offset?;
            let offset = apply(Add, vec![parts[1].clone(), other.clone()]);
            is_time(&offset).then(|| apply(Add, vec![parts[0].clone(), offset]))
        }
        Subtract if at == 0 && is_time(other) => {
            Some(apply(Add, vec![own, apply(Negate, vec![other.clone()])]))
        }
        Divide if at != 0 => None,
        Multiply | Divide if !is_time(other) => {
            let scaled = |part: &Expr| apply(operation, vec![part.clone(), other.clone()]);
            Some(apply(Add, with_offset?.iter().map(scaled).collect()))
        }
        Negate | Not | Subtract | Multiply | Divide | Remainder | Equal | NotEqual | Less
        | LessOrEqual | Greater | GreaterOrEqual | And | Or | If | Min | Max | Abs | ToInt
        | ToReal | List | Index | Len | First | Rest | Push => None,
    }
}

/// Whether the time is drawn from so many instants that it meets no other, but by rare chance.
pub(crate) fn is_spread(time: &Expr) -> bool {
    const WIDE: i64 = 1_000_000;
    let nanos = |expr: &Expr| {
        let Value::Time(time) = expr.constant()? else { return None };
        (*time >= Time::ZERO).then(|| time.nanos())
    };
    let ExprKind::Draw(distribution, arguments) = &time.kind else { return false };

    let width = || match distribution {
        Distribution::ExponentialMean => nanos(&arguments[0]),
        Distribution::Uniform | Distribution::Triangular => {
            Some(nanos(arguments.last()?)? - nanos(&arguments[0])?)
        }
        Distribution::ExponentialRate | Distribution::Normal => None,
    };
    width().is_some_and(|width| width >= WIDE)
}
