//! Giving types to the expression of a monitor document.
//!
//! A document names a variant only by its position. Its enum is that of whatever it is compared
//! with or stored in.

use std::sync::Arc;

use crate::base::Span;
use crate::semantics::model::{Enum, Expr, Operation, Type, Value};

pub(super) enum Untyped {
    /// A constant other than a variant, or something that is read.
    Leaf(Expr),
    Variant(usize),
    Apply(Operation, Vec<Untyped>),
}

pub(super) fn enumeration_of(ty: &Type) -> Option<&Arc<Enum>> {
    let Type::Enum(of) = ty.innermost() else { return None };
    Some(of)
}

/// Whether the result is made of that operand's values, so that the two have one enum.
fn passes_on(operation: Operation, operand: usize) -> bool {
    operation.operand_type(operand, &Type::list(Type::Bool, 0)) != Type::Unknown
}

impl Untyped {
    /// The enum of its values or items, if something in it tells.
    fn enumeration(&self) -> Option<Arc<Enum>> {
        match self {
            Self::Leaf(expr) => enumeration_of(&expr.ty).cloned(),
            Self::Variant(_) => None,
            Self::Apply(operation, operands) => operands
                .iter()
                .enumerate()
                .filter(|(position, _)| passes_on(*operation, *position))
                .find_map(|(_, operand)| operand.enumeration()),
        }
    }

    /// `place` is the enum that its place expects. `None` if the types do not fit.
    pub(super) fn typed(self, place: Option<&Arc<Enum>>, span: Span) -> Option<Expr> {
        let own = place.cloned().or_else(|| self.enumeration());

        match self {
            Self::Leaf(expr) => Some(expr),
            Self::Variant(position) => {
                let value = match own {
                    Some(of) if position >= of.variants.len() => return None,
                    Some(of) => Value::variant(&of, position),
                    // Nothing stores it or has its type, so only its position can matter.
                    None => Value::Int(position as i64),
                };
                Some(Expr::value(value, span))
            }
            Self::Apply(operation, operands) => {
                let compares = operation.is_comparison();
                let compared =
                    operands.iter().filter(|_| compares).find_map(|operand| operand.enumeration());

                let operands = operands.into_iter().enumerate().map(|(position, operand)| {
                    let place = if passes_on(operation, position) { &own } else { &compared };
                    operand.typed(place.as_ref(), span)
                });
                Expr::try_apply(operation, operands.collect::<Option<_>>()?, span)
            }
        }
    }
}
