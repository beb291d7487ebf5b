//! The columns that a `where` clause reads.
//!
//! Nothing declares a column, so its type comes from its place in the condition.

use super::Typed;
use super::literal::Literal;
use crate::base::Name;
use crate::frontend::check::scope::Scope;
use crate::semantics::model::{ExprKind, Slot, Type};

/// From this size on, a `real` can no longer tell a whole number from the next.
const WIDE: u64 = 1 << f64::MANTISSA_DIGITS;

/// The hint for an operand that must be a number. In `where` it makes a column a `real`, which
/// would otherwise be read as text. Elsewhere there is none.
pub(super) fn numeric_column_hint(scope: &Scope) -> Option<&'static Type> {
    scope.columns.is_some().then_some(&Type::Real)
}

/// Reads the column `name` in the type that `hint` asks for, and adds it to `columns` if it is new.
/// A column that is read in two types is listed twice.
pub(super) fn read_column(
    columns: &mut Vec<(Name, Type)>,
    name: &Name,
    hint: Option<&Type>,
) -> Typed {
    let ty = match hint {
        Some(Type::Int { .. } | Type::Real) => Type::Real,
        Some(ty @ (Type::Bool | Type::Time)) => ty.clone(),
        Some(Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown) | None => Type::Text,
    };

    let is_same = |(known, known_ty): &(Name, Type)| known.text == name.text && *known_ty == ty;
    let position = match columns.iter().position(is_same) {
        Some(position) => position,
        None => {
            columns.push((name.clone(), ty.clone()));
            columns.len() - 1
        }
    };
    Typed::read(Slot::Column(position as u32), ty, name.span)
}

/// If a column is compared with a whole number that is too wide for a `real`, this makes both
/// operands `int`, so that the number keeps its last digits. Other operands stay as they are.
pub(super) fn compare_wide_number_as_int(scope: &mut Scope, number: &mut Typed, other: &mut Typed) {
    let Some(columns) = &mut scope.columns else { return };
    let Some(literal) = number.literal.and_then(as_wide_whole_number) else { return };
    let ExprKind::Read(Slot::Column(column)) = other.expr.kind else { return };
    let (name, Type::Real) = columns[column as usize].clone() else { return };

    // The column gets a new entry, since other operands may read the old one as a `real`.
    let slot = Slot::Column(columns.len() as u32);
    columns.push((name, Type::INT));
    *other = Typed::read(slot, Type::INT, other.expr.span);
    *number = Typed::number(literal, number.expr.span);
}

/// The literal as a whole number, even if it is written like `1e18`, provided that it is wide and
/// fits an `int`.
fn as_wide_whole_number(literal: Literal) -> Option<Literal> {
    let exact = literal.exact;
    if !exact.is_integer() {
        return None;
    }
    let whole = i64::try_from(exact.to_integer()).ok()?;
    (whole.unsigned_abs() >= WIDE).then_some(Literal { exact, whole: Some(whole.into()) })
}
