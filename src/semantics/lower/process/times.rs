//! One spelling for each time and distribution, so that equal delays compare as equal.
//!
//! An expression is rewritten from its leaves up. Constants are folded, and a constant factor, sign
//! or offset moves into the arguments of a draw where the result is again such a distribution. An
//! offset that cannot move in is collected into one last addend. The rules keep the distribution of
//! the value, up to rounding, but they do not find every pair of equal distributions.

use std::cmp::Ordering;

use crate::base::Time;
use crate::semantics::model::{Distribution, Expr, ExprKind, Operation, Slot, Value};
use crate::semantics::notation::Scope;

/// A distribution that is at least this wide, in nanoseconds, is assumed never to tie.
const TIE_FREE_WIDTH: i64 = 1_000_000;

/// A block's time as it would be written in a spec.
pub(crate) fn show(time: &Expr) -> String {
    Scope::default().expression(time)
}

pub(crate) fn is_zero(time: &Expr) -> bool {
    time.constant() == Some(&Value::Time(Time::ZERO))
}

/// The normal form of any expression. `known` gives the value of each variable that is constant.
pub(crate) fn normalised(expr: &Expr, known: &impl Fn(usize) -> Option<Value>) -> Expr {
    let operands = expr.operands().iter().map(|operand| normalised(operand, known)).collect();

    match expr.kind {
        ExprKind::Read(Slot::Variable(variable)) => match known(variable.index()) {
            Some(value) => Expr::value_in(value, &expr.ty, expr.span),
            None => expr.clone(),
        },
        ExprKind::Draw(distribution, _) => normal_draw(distribution, operands, expr),
        ExprKind::Apply(operation, _) => normal_operation(operation, operands, expr),
        ExprKind::Value(_) | ExprKind::Read(_) => expr.clone(),
    }
}

/// The normal form of a whole delay. A delay that draws counts as 0 when it comes out below 0.
pub(crate) fn of_delay(delay: &Expr, known: &impl Fn(usize) -> Option<Value>) -> Expr {
    // That makes `max(0s, draw)` the same as the draw.
    let mut time = normalised(delay, known);
    while let Some(draw) = without_floor(&time) {
        time = draw.clone();
    }

    let zero = Expr::value(Value::Time(Time::ZERO), delay.span);
    match &time.kind {
        ExprKind::Value(_) if delay.draws() && sign(&time) == Some(Ordering::Less) => zero,

        // The checker refuses a bare draw whose first argument is negative, and the graph of a
        // process must pass the checker when it is read back.
        ExprKind::Draw(_, arguments) if sign(&arguments[0]) == Some(Ordering::Less) => {
            Expr::folded(Operation::Max, vec![zero, time], delay.span)
        }

        ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Apply(..) | ExprKind::Draw(..) => time,
    }
}

/// The `x` of `max(floor, x)`, if `x` draws and the floor is a constant of at most 0.
fn without_floor(time: &Expr) -> Option<&Expr> {
    let operands = time.operands_of(Operation::Max)?;
    let floor = operands.iter().position(|operand| sign(operand).is_some_and(Ordering::is_le))?;
    let other = &operands[1 - floor];
    other.draws().then_some(other)
}

/// The normal form of a block's time. It reads no variable, so operands that commute can be sorted
/// by their text without any name affecting the order.
pub(crate) fn of_block(time: &Expr) -> Expr {
    let mut time = of_delay(time, &|_| None);
    sort_operands(&mut time);
    time
}

fn sort_operands(expr: &mut Expr) {
    let ExprKind::Apply(operation, operands) = &mut expr.kind else { return };
    for operand in operands.iter_mut() {
        sort_operands(operand);
    }
    if operation.commutes() {
        operands.sort_by_cached_key(show);
    }
}

/// How a constant number or time compares with 0.
fn sign(expr: &Expr) -> Option<Ordering> {
    let value = expr.constant()?;
    let zero = expr.ty.of_arithmetic()?.plainest();
    Some(value.cmp(&zero))
}

fn is_constant(expr: &Expr) -> bool {
    expr.constant().is_some()
}

fn is_constant_time(expr: &Expr) -> bool {
    matches!(expr.constant(), Some(Value::Time(_)))
}

/// The normal form of a draw whose arguments are in theirs. If it can give only one value, it is
/// that value.
fn normal_draw(distribution: Distribution, arguments: Vec<Expr>, whole: &Expr) -> Expr {
    let has_one_value = match distribution {
        Distribution::Normal => sign(&arguments[1]).is_some_and(Ordering::is_eq),
        Distribution::Uniform | Distribution::Triangular => {
            arguments.iter().all(|argument| *argument == arguments[0])
        }
        Distribution::ExponentialMean | Distribution::ExponentialRate => false,
    };

    if has_one_value && is_constant(&arguments[0]) {
        arguments[0].clone()
    } else {
        Expr::draw(distribution, arguments, whole.span)
    }
}

/// The normal form of an operation whose operands are in theirs.
fn normal_operation(operation: Operation, operands: Vec<Expr>, whole: &Expr) -> Expr {
    moved_into_draw(operation, &operands, whole)
        .or_else(|| with_one_offset(operation, &operands, whole))
        .unwrap_or_else(|| Expr::folded(operation, operands, whole.span))
}

/// What an operation with a constant does to a distribution, apart from shifting it.
struct AffineMap {
    /// The least value becomes the greatest.
    mirrors: bool,
    /// The values are multiplied or divided.
    scales: bool,
}

impl AffineMap {
    /// The map that an operation applies to the operand at `draw_at`. It is `None` if the other
    /// operand is not constant, or if the map is not an invertible affine one.
    fn of(operation: Operation, operands: &[Expr], draw_at: usize) -> Option<Self> {
        use Operation::*;
        let constant = match operands {
            [_] if operation == Negate => None,
            [_, _] => Some(operands[1 - draw_at].constant()?),
            _ => return None,
        };

        match operation {
            Add => Some(Self { mirrors: false, scales: false }),
            Subtract => Some(Self { mirrors: draw_at == 1, scales: false }),
            Negate => Some(Self { mirrors: true, scales: false }),
            // Dividing by a draw is not affine, and dividing by a time changes the draw's type.
            Divide if draw_at == 1 || matches!(constant, Some(Value::Time(_))) => None,
            Multiply | Divide => match sign(&operands[1 - draw_at])? {
                Ordering::Less => Some(Self { mirrors: true, scales: true }),
                Ordering::Equal => None,
                Ordering::Greater => Some(Self { mirrors: false, scales: true }),
            },
            Not | Remainder | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
            | And | Or | If | Min | Max | Abs | ToInt | ToReal | List | Index | Len | First
            | Rest | Push => None,
        }
    }
}

/// Moves an operation with a constant into the arguments of a draw, where that is possible. For
/// example, `10 - 2 * uniform(min = 1.0, max = 2.0)` becomes `uniform(min = 6.0, max = 8.0)`.
fn moved_into_draw(operation: Operation, operands: &[Expr], whole: &Expr) -> Option<Expr> {
    let draw_at = operands.iter().position(Expr::draws)?;
    let map = AffineMap::of(operation, operands, draw_at)?;
    let ExprKind::Draw(distribution, arguments) = &operands[draw_at].kind else { return None };

    // A multiple of a draw of whole numbers leaves gaps between its values.
    if map.scales && matches!(arguments[0].constant()?, Value::Int(_)) {
        return None;
    }
    if !arguments.iter().all(is_constant) {
        return None;
    }

    let mut mapped = Vec::new();
    for argument in arguments.iter() {
        let mut operands = operands.to_vec();
        operands[draw_at] = argument.clone();
        mapped.push(Expr::folded(operation, operands, argument.span));
    }

    match distribution {
        // A negative deviation is an error when it is drawn from, which `abs` would hide.
        Distribution::Normal if sign(&arguments[1])?.is_lt() => return None,
        Distribution::Normal if map.scales => {
            mapped[1] = Expr::folded(Operation::Abs, vec![mapped[1].clone()], whole.span);
        }
        // Shifting and mirroring leave the deviation as it is.
        Distribution::Normal => mapped[1] = arguments[1].clone(),

        Distribution::Uniform | Distribution::Triangular => {
            if map.mirrors {
                mapped.reverse();
            }
        }

        // The checker turns a rate into a mean.
        Distribution::ExponentialRate => return None,

        // An exponential distribution starts at 0, so only a positive factor keeps it one.
        Distribution::ExponentialMean => {
            if !map.scales || map.mirrors {
                return None;
            }
        }
    }

    // An argument does not fold if its arithmetic fails.
    if !mapped.iter().all(is_constant) {
        return None;
    }
    Some(normal_draw(*distribution, mapped, whole))
}

/// Collects the constant offsets of a time that draws into one last addend. For example,
/// `1s + (draw - 3s)` becomes `draw + -2s`. It is `None` if there is nothing to rewrite.
fn with_one_offset(operation: Operation, operands: &[Expr], whole: &Expr) -> Option<Expr> {
    use Operation::*;
    let draw_at = operands.iter().position(Expr::draws)?;
    let constant_at = if draw_at == 0 { 1 } else { 0 };
    let constant = operands.get(constant_at).filter(|operand| is_constant(operand))?;

    let drawing = operands[draw_at].clone();
    // The operand that draws is in normal form, so any offset that it has is its second addend.
    let addends = operands[draw_at].operands_of(Add).filter(|parts| is_constant_time(&parts[1]));
    let apply = |operation, operands| normal_operation(operation, operands, whole);

    match operation {
        // `c + x` is `x + c`.
        Add if draw_at == 1 => {
            is_constant_time(constant).then(|| apply(Add, vec![drawing, constant.clone()]))
        }
        Add if is_zero(constant) => Some(drawing),

        // `(x + c) + d` is `x + (c + d)`, if the new offset folds.
        Add => {
            let addends = addends?;
            let offset = apply(Add, vec![addends[1].clone(), constant.clone()]);
            is_constant_time(&offset).then(|| apply(Add, vec![addends[0].clone(), offset]))
        }

        // `x - c` is `x + -c`.
        Subtract if draw_at == 0 && is_constant_time(constant) => {
            let offset = apply(Negate, vec![constant.clone()]);
            Some(apply(Add, vec![drawing, offset]))
        }

        // `(x + c) * k` is `x * k + c * k`, and likewise for a divisor.
        Divide if draw_at != 0 => None,
        Multiply | Divide if !is_constant_time(constant) => {
            let scale = |addend: &Expr| apply(operation, vec![addend.clone(), constant.clone()]);
            let scaled = addends?.iter().map(scale).collect();
            Some(apply(Add, scaled))
        }

        Negate | Not | Subtract | Multiply | Divide | Remainder | Equal | NotEqual | Less
        | LessOrEqual | Greater | GreaterOrEqual | And | Or | If | Min | Max | Abs | ToInt
        | ToReal | List | Index | Len | First | Rest | Push => None,
    }
}

/// Whether a delay in normal form is drawn from so many instants that its event can be assumed
/// never to fall due together with another.
pub(crate) fn is_tie_free(time: &Expr) -> bool {
    width_of_draw(time).is_some_and(|width| width >= TIE_FREE_WIDTH)
}

/// The range or the mean of a draw, in nanoseconds. It is `None` if the draw can be negative, since
/// all those values become the one delay 0.
fn width_of_draw(time: &Expr) -> Option<i64> {
    let ExprKind::Draw(distribution, arguments) = &time.kind else { return None };

    match distribution {
        Distribution::ExponentialMean => non_negative_nanos(&arguments[0]),
        Distribution::Uniform | Distribution::Triangular => {
            let max = non_negative_nanos(arguments.last()?)?;
            let min = non_negative_nanos(&arguments[0])?;
            Some(max - min)
        }
        Distribution::ExponentialRate | Distribution::Normal => None,
    }
}

fn non_negative_nanos(expr: &Expr) -> Option<i64> {
    let Value::Time(time) = expr.constant()? else { return None };
    (*time >= Time::ZERO).then(|| time.nanos())
}
