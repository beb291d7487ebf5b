//! The result of inferring an expression's type.

use super::literal::Literal;
use crate::base::Span;
use crate::semantics::model::{Expr, Operation, Slot, Type, Value};

/// A typed expression, or a bare number that still waits for its type.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    /// For a bare number this is a placeholder, with its span and its natural type.
    pub expr: Expr,
    /// Set while the expression is a bare number.
    pub literal: Option<Literal>,
}

impl Typed {
    pub(super) fn new(expr: Expr) -> Self {
        Self { expr, literal: None }
    }

    pub(crate) fn constant(value: Value, ty: Type, span: Span) -> Self {
        Self::new(Expr::value_in(value, &ty, span))
    }

    pub(crate) fn read(slot: Slot, ty: Type, span: Span) -> Self {
        Self::new(Expr::read(slot, ty, span))
    }

    pub(super) fn number(literal: Literal, span: Span) -> Self {
        let placeholder = Expr::read(Slot::Unbound, literal.natural_type(), span);
        Self { expr: placeholder, literal: Some(literal) }
    }

    /// Applies an operation, and folds it if the operands are constants. The caller must have
    /// checked that the operands suit the operation.
    pub(super) fn apply(operation: Operation, operands: Vec<Expr>, span: Span) -> Self {
        Self::new(Expr::folded(operation, operands, span))
    }

    /// The expression, for a place whose type `ty` is like its own. The place tells what the
    /// expression leaves open, which is the type of the items of a `[]`.
    pub(super) fn into_expr_for(mut self, ty: &Type) -> Expr {
        self.expr.complete_type(ty);
        self.expr
    }

    pub(super) fn with_span(mut self, span: Span) -> Self {
        self.expr.span = span;
        self
    }
}
