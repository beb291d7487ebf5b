//! The entry points for typing an expression, and the error for one of the wrong type.

use super::Typed;
use super::literal::Literal;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::errors::{mismatch, suggest_backticks};
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all, check_optional};
use crate::frontend::syntax::tree::ExprKind as Written;
use crate::frontend::syntax::{Number, tree};
use crate::semantics::model::{Expr, Operation, Type, Value};

impl<'a> Checker<'a> {
    /// Checks an expression whose type must be like `wanted`. Ranges and capacities may differ,
    /// since those are checked on values.
    pub(crate) fn check_expr(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        wanted: &Type,
    ) -> Option<Expr> {
        let typed = self.infer_settled(scope, written, Some(wanted))?;
        if !typed.expr.ty.is_like(wanted) {
            return self.fail(self.wrong_type(written, &typed.expr.ty, wanted));
        }
        Some(typed.into_expr_for(wanted))
    }

    /// Checks a value for the field or variable `place`. A type error points at its declaration too.
    pub(crate) fn check_stored_value(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        ty: &Type,
        place: &Name,
    ) -> Option<Expr> {
        let typed = self.infer_settled(scope, written, Some(ty))?;
        if !typed.expr.ty.is_like(ty) {
            let error = self.wrong_type(written, &typed.expr.ty, ty);
            let declaration = format!("`{place}` is declared as `{ty}`");
            return self.fail(error.related(place.span, declaration));
        }
        Some(typed.into_expr_for(ty))
    }

    /// Checks a condition that may be absent. The outer `None` is a failure.
    pub(crate) fn check_guard(
        &mut self,
        scope: &mut Scope,
        written: Option<&'a tree::Expr>,
    ) -> Option<Option<Expr>> {
        check_optional(written, |guard| self.check_expr(scope, guard, &Type::Bool))
    }

    /// Infers an expression's type, and settles it if it is a bare number.
    pub(crate) fn infer_settled(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        hint: Option<&Type>,
    ) -> Option<Typed> {
        let typed = self.infer(scope, written, hint)?;
        self.settle(typed, hint)
    }

    /// Turns a bare number into a value: of the type `hint` if it fits that, and otherwise of its
    /// natural type. Any other expression is returned as it is.
    pub(super) fn settle(&mut self, typed: Typed, hint: Option<&Type>) -> Option<Typed> {
        let Some(literal) = typed.literal else { return Some(typed) };
        let span = typed.expr.span;

        // A whole number does not take the range of its place, since that is checked on the value.
        let ty = match hint {
            Some(hint) if literal.fits(hint) && !matches!(hint, Type::Int { .. }) => hint.clone(),
            _ => typed.expr.ty,
        };

        match literal.value(&ty) {
            Ok(value) => {
                self.note_type(span, &ty, Some(&value));
                Some(Typed::constant(value, ty, span))
            }
            Err(cause) => {
                let help = "an `int` has 64 bits, and a `time` runs from a nanosecond to 292 years";
                self.fail(Diagnostic::new(Code::OutOfRange, span, cause).help(help))
            }
        }
    }

    /// Infers an expression's type. The result may be a bare number, and need not be of the type
    /// `hint`. A hint of `Type::Unknown` says that the place has no known type, as after an error.
    pub(crate) fn infer(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        hint: Option<&Type>,
    ) -> Option<Typed> {
        let span = written.span;
        match &*written.kind {
            Written::Number(number) => Some(number_literal(number, span)),
            Written::Text(text) => {
                let value = Value::Text(text.as_str().into());
                Some(Typed::constant(value, Type::Text, span))
            }
            Written::Bool(value) => Some(Typed::constant(Value::Bool(*value), Type::Bool, span)),
            Written::List(items) => self.infer_list(scope, items, hint, span),

            Written::Name(name) => self.infer_name(scope, name, hint),
            Written::Field(owner, name) => self.infer_field(scope, owner, name, span),
            Written::Call(name, arguments) => self.infer_call(scope, name, arguments, hint, span),
            Written::Is(part, state) => self.infer_state_test(scope, part, state, span),

            Written::Paren(inner) => Some(self.infer(scope, inner, hint)?.with_span(span)),
            Written::Index(list, index) => self.infer_index(scope, list, index, span),
            Written::Not(operand) => {
                let operand = self.check_expr(scope, operand, &Type::Bool)?;
                Some(Typed::apply(Operation::Not, vec![operand], span))
            }
            Written::Negate(operand) => self.infer_negation(scope, operand, hint, span),
            Written::Binary(operator, left, right) => {
                self.infer_binary(scope, *operator, [left, right], hint, span)
            }
            Written::Cast(operand, ty) => self.infer_cast(scope, operand, ty, span),
            Written::If(condition, then, otherwise) => {
                self.infer_conditional(scope, condition, [then, otherwise], hint, span)
            }

            Written::Wildcard => {
                let message = "`_` stands for any value only in a pair's `send` or `expect`";
                self.fail(mismatch(span, message).help("give a value"))
            }
            Written::Error => self.fail_quietly(),
        }
    }

    fn infer_list(
        &mut self,
        scope: &mut Scope,
        items: &'a [tree::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        // The type of the items comes from the place, or else from the first item.
        let element = if let Some(Type::List { element, .. }) = hint {
            (**element).clone()
        } else if let Some(first) = items.first() {
            self.infer_settled(scope, first, None)?.expr.ty
        } else {
            Type::Unknown
        };
        let mut operands = check_all(items, |item| self.check_expr(scope, item, &element))?;

        // In `[[], [1], ["a"]]` every item is like the first, and yet they disagree. So each is
        // also checked against what the items before it tell together.
        let mut shared = element;
        for (operand, item) in operands.iter().zip(items) {
            if !operand.ty.is_like(&shared) {
                return self.fail(self.wrong_type(item, &operand.ty, &shared));
            }
            shared = shared.completed(&operand.ty);
        }
        for operand in &mut operands {
            operand.complete_type(&shared);
        }

        // An empty list has no operand to take the type of its items from.
        let mut list = Typed::apply(Operation::List, operands, span);
        list.expr.complete_type(&Type::list(shared, 0));
        Some(list)
    }

    /// The error for an expression of the type `found`, with a conversion to `wanted` if there is one.
    pub(super) fn wrong_type(
        &self,
        written: &tree::Expr,
        found: &Type,
        wanted: &Type,
    ) -> Diagnostic {
        let span = written.span;
        let wanted = without_range(wanted);
        let found = without_range(found);
        let error = mismatch(span, format!("expected `{wanted}`, found `{found}`"))
            .label(format!("this is `{found}`"));

        // A conversion adds an operator, which must apply to the whole expression.
        let text = match *written.kind {
            Written::Binary(..) | Written::If(..) => format!("({})", self.text(span)),
            _ => self.text(span).to_owned(),
        };

        match wanted {
            Type::Time if matches!(found, Type::Int { .. } | Type::Real) => {
                let fixed = format!("{text} * 1s");
                let advice = format!("only a literal converts by itself; write `{fixed}`");
                error.suggest(advice, span, fixed)
            }
            Type::Bool if matches!(found, Type::Int { .. }) => {
                let fixed = format!("{text} != 0");
                error.suggest(format!("compare it with something, as in `{fixed}`"), span, fixed)
            }
            Type::Real if matches!(found, Type::Int { .. } | Type::Time) => {
                let fixed = format!("{text} as real");
                error.suggest(format!("write `{fixed}`"), span, fixed)
            }
            Type::Int { .. } if matches!(found, Type::Real | Type::Time | Type::Bool) => {
                let fixed = format!("{text} as int");
                error.suggest(format!("write `{fixed}`"), span, fixed)
            }
            Type::Bool
            | Type::Int { .. }
            | Type::Real
            | Type::Text
            | Type::Time
            | Type::Enum(_)
            | Type::List { .. }
            | Type::Unknown => match &*written.kind {
                // Outside an expression, double quotes make a name. One was probably meant.
                Written::Text(name) => suggest_backticks(error, name, span),
                _ => error.help(format!("give a value of type `{wanted}`")),
            },
        }
    }
}

/// A number with a unit is a time. Any other is a bare number.
fn number_literal(number: &Number, span: Span) -> Typed {
    match number {
        Number::Whole(whole) => Typed::number(Literal::from_whole(*whole), span),
        Number::Decimal(exact) => Typed::number(Literal { exact: *exact, whole: None }, span),
        Number::Time(time) => Typed::constant(Value::Time(*time), Type::Time, span),
    }
}

/// A range never causes a type error, so the message calls every range `int`.
fn without_range(ty: &Type) -> &Type {
    if let Type::Int { .. } = ty { &Type::INT } else { ty }
}
