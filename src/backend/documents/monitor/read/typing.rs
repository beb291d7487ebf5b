//! Giving types to the expression of a monitor document.
//!
//! A document names a variant only by its position. Its enum is that of whatever it is compared
//! with or stored in. So an enum is looked for in the operands of a comparison, or taken from the
//! place of the whole expression, and is then passed down to the variants.

use std::sync::Arc;

use crate::base::Span;
use crate::semantics::model::{Enum, Expr, Operation, Type, Value};

/// An expression whose variants do not yet know their enums.
pub(super) enum Untyped {
    /// A constant other than a variant, or something that is read.
    Leaf(Expr),
    /// A variant, by its position in its enum.
    Variant(usize),
    Apply(Operation, Vec<Untyped>),
}

impl Untyped {
    /// The expression for a place of the type `expected`, or `None` if the types do not fit.
    pub(super) fn typed_as(self, expected: &Type, span: Span) -> Option<Expr> {
        let mut expr = self.typed(enum_of(expected), span)?;
        expr.complete_type(expected);
        expr.ty.is_comparable_with(expected).then_some(expr)
    }

    /// `expected` is the enum of its values or items, if its place tells.
    fn typed(self, expected: Option<&Arc<Enum>>, span: Span) -> Option<Expr> {
        let own_enum = expected.cloned().or_else(|| self.evident_enum());

        match self {
            Self::Leaf(expr) => Some(expr),
            Self::Variant(position) => {
                let value = match own_enum {
                    Some(of) if position >= of.variants.len() => return None,
                    Some(of) => Value::variant(&of, position),
                    // Nothing stores it or has its type, so only its position can matter.
                    None => Value::Int(position as i64),
                };
                Some(Expr::value(value, span))
            }
            Self::Apply(operation, operands) => {
                typed_application(operation, operands, own_enum.as_ref(), span)
            }
        }
    }

    /// The enum of its values or items, if something in it tells.
    fn evident_enum(&self) -> Option<Arc<Enum>> {
        match self {
            Self::Leaf(expr) => enum_of(&expr.ty).cloned(),
            Self::Variant(_) => None,
            Self::Apply(operation, operands) => operands
                .iter()
                .enumerate()
                .filter(|(position, _)| shares_enum_with_result(*operation, *position))
                .find_map(|(_, operand)| operand.evident_enum()),
        }
    }
}

fn typed_application(
    operation: Operation,
    operands: Vec<Untyped>,
    result_enum: Option<&Arc<Enum>>,
    span: Span,
) -> Option<Expr> {
    // The two sides of a comparison have one enum, and either side may be the one that shows it.
    let compared_enum = if operation.is_comparison() {
        operands.iter().find_map(Untyped::evident_enum)
    } else {
        None
    };

    let mut typed = Vec::with_capacity(operands.len());
    for (position, operand) in operands.into_iter().enumerate() {
        let expected = if shares_enum_with_result(operation, position) {
            result_enum
        } else {
            compared_enum.as_ref()
        };
        typed.push(operand.typed(expected, span)?);
    }
    Expr::try_apply(operation, typed, span)
}

/// The enum of a type, or of the innermost items of a list.
fn enum_of(ty: &Type) -> Option<&Arc<Enum>> {
    let Type::Enum(of) = ty.innermost() else { return None };
    Some(of)
}

/// Whether the result is made of that operand's values, as with the branches of an `if`.
fn shares_enum_with_result(operation: Operation, operand: usize) -> bool {
    // Those are the operands whose type follows from the result's. Any list serves as the result
    // to ask with, since it also has a type for its items.
    operation.operand_type(operand, &Type::list(Type::Bool, 0)) != Type::Unknown
}
