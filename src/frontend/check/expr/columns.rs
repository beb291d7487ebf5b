//! A column in `where` that is compared with a whole number too wide for a `real`.

use super::expr::Typed;
use super::literal::Literal;
use super::scope::Scope;
use crate::semantics::model::{ExprKind, Slot, Type};

/// Makes both operands whole numbers in that case, so that the literal keeps its last digits.
pub(super) fn with_whole_column(scope: &mut Scope, mut operands: [Typed; 2]) -> [Typed; 2] {
    let Some(columns) = &mut scope.columns else { return operands };
    for (number, other) in [(0, 1), (1, 0)] {
        if let Some(literal) = operands[number].literal.and_then(as_wide)
            && let ExprKind::Read(Slot::Column(column)) = operands[other].expr.kind
            && let (name, Type::Real) = columns[column as usize].clone()
        {
            let slot = Slot::Column(columns.len() as u32);
            columns.push((name, Type::INT));
            operands[other] = Typed::read(slot, Type::INT, operands[other].expr.span);
            operands[number] = Typed::number(literal, operands[number].expr.span);
        }
    }
    operands
}

fn as_wide(Literal { exact, .. }: Literal) -> Option<Literal> {
    let whole = i64::try_from(exact.to_integer()).ok().filter(|_| exact.is_integer())?;
    let is_wide = whole.unsigned_abs() >= 1 << f64::MANTISSA_DIGITS;
    is_wide.then_some(Literal { exact, whole: Some(whole.into()) })
}
