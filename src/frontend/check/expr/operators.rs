//! Typing operators, casts, indexing and `if`.
//!
//! Most binary operators need operands of one type. `infer_both` lets one operand be the hint for
//! the other, and `unify` then settles any bare number and compares the types.

use super::Typed;
use super::columns::{compare_wide_number_as_int, numeric_column_hint};
use super::literal::Literal;
use crate::base::{Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::errors::{mismatch, suggest_backticks};
use crate::frontend::check::index::BuiltIn;
use crate::frontend::check::scope::Scope;
use crate::frontend::syntax::tree::{self, ExprKind as Written, Operator};
use crate::semantics::model::{EvalError, Expr, Operation, Type, Value};

/// How much the type of an expression depends on the hint, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum HintDependence {
    /// A local, an item, a field, and anything else that is not listed below.
    None,
    /// A number or a call, which may be of several numeric types.
    Numeric,
    /// A list or an `if`, which passes the hint on to its parts.
    Compound,
    /// A name that is neither a local nor an item, such as a variant or a column.
    Total,
}

impl<'a> Checker<'a> {
    pub(super) fn infer_binary(
        &mut self,
        scope: &mut Scope,
        operator: Operator,
        written: [&'a tree::Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let operation = operation_of(operator);
        if matches!(operation, Operation::And | Operation::Or) {
            let left = self.check_expr(scope, written[0], &Type::Bool);
            let right = self.check_expr(scope, written[1], &Type::Bool);
            return Some(Typed::apply(operation, vec![left?, right?], span));
        }
        if operation.is_comparison() {
            return self.infer_comparison(scope, operation, written, span);
        }
        self.infer_arithmetic(scope, operator, written, hint, span)
    }

    fn infer_arithmetic(
        &mut self,
        scope: &mut Scope,
        operator: Operator,
        written: [&'a tree::Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let operation = operation_of(operator);
        let is_scaling = matches!(operation, Operation::Multiply | Operation::Divide);
        let column_hint = numeric_column_hint(scope);

        let [left, right] = if is_scaling {
            // A time is scaled by a number, so one operand says nothing about the other. Of the
            // hints for the result, only `real` is passed on.
            let operand_hint = hint.filter(|hint| **hint == Type::Real).or(column_hint);
            let left = self.infer(scope, written[0], operand_hint);
            let right = self.infer(scope, written[1], operand_hint);
            [left?, right?]
        } else {
            self.infer_both(scope, written, hint.or(column_hint))?
        };

        if let (Some(left), Some(right)) = (left.literal, right.literal) {
            return self.literal_arithmetic(left, operator, right, span);
        }
        if is_scaling && (left.expr.ty == Type::Time || right.expr.ty == Type::Time) {
            return self.scaled_time(operation, left, right, span);
        }

        let [left, right] = self.unify(written, [left, right], hint)?;
        self.require_number(&left)?;
        Some(Typed::apply(operation, vec![left.expr, right.expr], span))
    }

    /// Arithmetic on two bare numbers gives a bare number.
    fn literal_arithmetic(
        &mut self,
        left: Literal,
        operator: Operator,
        right: Literal,
        span: Span,
    ) -> Option<Typed> {
        if let Some(result) = left.combine(operator, right) {
            return Some(Typed::number(result, span));
        }

        let cause = if right.exact == 0.into() {
            "division by zero"
        } else {
            "the result is too large for its type"
        };
        self.fail(EvalError { span, cause }.into())
    }

    /// A product or a quotient in which at least one operand is a time.
    fn scaled_time(
        &mut self,
        operation: Operation,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Option<Typed> {
        // Only a time can be divided by a time, so in `10 / period` the number is in seconds.
        let is_division = operation == Operation::Divide;
        let left_hint =
            if is_division { Some(Type::Time) } else { left.literal.map(Literal::factor_type) };
        let right_hint = right.literal.map(Literal::factor_type);

        let left = self.settle(left, left_hint.as_ref())?;
        let right = self.settle(right, right_hint.as_ref())?;
        self.require_known_type(&left)?;
        self.require_known_type(&right)?;

        if operation.result_type(&[&left.expr.ty, &right.expr.ty]).is_none() {
            let verb = if is_division { "divide" } else { "multiply" };
            let message = format!("cannot {verb} `{}` by `{}`", left.expr.ty, right.expr.ty);
            let help = "a time is multiplied or divided by a number, or divided by a time";
            return self.fail(mismatch(span, message).help(help));
        }
        Some(Typed::apply(operation, vec![left.expr, right.expr], span))
    }

    fn infer_comparison(
        &mut self,
        scope: &mut Scope,
        operation: Operation,
        written: [&'a tree::Expr; 2],
        span: Span,
    ) -> Option<Typed> {
        if let Some(error) = comparison_of_text_literals(written) {
            return self.fail(error);
        }

        let is_ordering = !matches!(operation, Operation::Equal | Operation::NotEqual);
        let hint = if is_ordering { numeric_column_hint(scope) } else { None };
        let [mut left, mut right] = self.infer_both(scope, written, hint)?;

        // A wide number may stand on either side of a column.
        compare_wide_number_as_int(scope, &mut left, &mut right);
        compare_wide_number_as_int(scope, &mut right, &mut left);

        let [left, right] = self.unify(written, [left, right], None)?;
        if operation.result_type(&[&left.expr.ty, &right.expr.ty]).is_none() {
            let ty = left.expr.ty.joined(&right.expr.ty);
            let error = mismatch(span, format!("values of type `{ty}` have no order"));
            return self.fail(error.help("compare them with `==` or `!=`"));
        }
        Some(Typed::apply(operation, vec![left.expr, right.expr], span))
    }

    /// Infers two operands that must have one type. The one that depends less on a hint goes first,
    /// and its type is the hint for the other. So `red == light` works as `light == red` does.
    pub(super) fn infer_both(
        &mut self,
        scope: &mut Scope,
        [left, right]: [&'a tree::Expr; 2],
        hint: Option<&Type>,
    ) -> Option<[Typed; 2]> {
        let left_dependence = self.hint_dependence(scope, left);
        let right_dependence = self.hint_dependence(scope, right);

        if left_dependence > right_dependence {
            let [right, left] = self.infer_in_order(scope, right, left, hint)?;
            Some([left, right])
        } else {
            self.infer_in_order(scope, left, right, hint)
        }
    }

    fn infer_in_order(
        &mut self,
        scope: &mut Scope,
        first: &'a tree::Expr,
        second: &'a tree::Expr,
        hint: Option<&Type>,
    ) -> Option<[Typed; 2]> {
        let first = self.infer(scope, first, hint);
        let second_hint = match &first {
            Some(Typed { literal: None, expr }) => &expr.ty,
            // A bare number has no type of its own yet, so the place's hint is the better one.
            Some(number) => hint.unwrap_or(&number.expr.ty),
            None => &Type::Unknown,
        };
        let second = self.infer(scope, second, Some(second_hint));
        Some([first?, second?])
    }

    fn hint_dependence(&mut self, scope: &Scope, written: &tree::Expr) -> HintDependence {
        match &*written.kind {
            Written::Name(name) if scope.has_local(name) => HintDependence::None,
            Written::Name(name) => match self.find_global(scope.module, name) {
                Some(_) => HintDependence::None,
                None => HintDependence::Total,
            },
            Written::Paren(inner) | Written::Negate(inner) => self.hint_dependence(scope, inner),
            Written::List(_) | Written::If(..) => HintDependence::Compound,
            Written::Number(_) | Written::Call(..) => HintDependence::Numeric,
            _ => HintDependence::None,
        }
    }

    /// Settles two operands, and checks that their types are alike. A bare number takes the type of
    /// the other operand. Two bare numbers take `hint`, if both fit it.
    pub(super) fn unify(
        &mut self,
        written: [&tree::Expr; 2],
        [left, right]: [Typed; 2],
        hint: Option<&Type>,
    ) -> Option<[Typed; 2]> {
        let shared = match (left.literal, right.literal) {
            (Some(left), Some(right)) => shared_literal_type(left, right, hint),
            (Some(_), None) => right.expr.ty.clone(),
            (None, _) => left.expr.ty.clone(),
        };
        let left = self.settle(left, Some(&shared))?;
        let right = self.settle(right, Some(&shared))?;
        if left.expr.ty.is_like(&right.expr.ty) {
            return Some([left, right]);
        }

        // The error goes on the left if that side converts towards `real` or `time`, or if it is
        // text that may have been meant as a name.
        let left_converts = matches!(
            (&left.expr.ty, &right.expr.ty),
            (Type::Int { .. }, Type::Time | Type::Real) | (Type::Real, Type::Time)
        );
        let error = if left_converts || matches!(*written[0].kind, Written::Text(_)) {
            self.wrong_operand(written[0], &left.expr, &right.expr)
        } else {
            self.wrong_operand(written[1], &right.expr, &left.expr)
        };
        self.fail(error)
    }

    fn wrong_operand(&self, written: &tree::Expr, wrong: &Expr, other: &Expr) -> Diagnostic {
        let error = self.wrong_type(written, &wrong.ty, &other.ty);
        error.related(other.span, format!("this is `{}`", other.ty))
    }

    /// Fails on an operand that arithmetic does not apply to.
    pub(crate) fn require_number(&mut self, operand: &Typed) -> Option<()> {
        let Expr { ty, span, .. } = &operand.expr;
        if ty.of_arithmetic().is_none() {
            let error = mismatch(*span, format!("expected a number or a time, found `{ty}`"));
            return self.fail(error.help("arithmetic works on `int`, `real` and `time`"));
        }
        self.require_known_type(operand)
    }

    /// Fails on an operand whose type is unknown.
    fn require_known_type(&mut self, operand: &Typed) -> Option<()> {
        let expr = &operand.expr;
        if expr.ty != Type::Unknown {
            return Some(());
        }

        // An unknown type usually comes from an error that has been reported. An item of `[]` has
        // one too, and then evaluating it gives the error.
        if expr.reads(|_| true) {
            return self.fail_quietly();
        }
        match expr.eval(&|_| unreachable!("it reads nothing")) {
            Err(error) => self.fail(EvalError { span: expr.span, ..error }.into()),
            Ok(_) => self.fail_quietly(),
        }
    }

    pub(super) fn infer_negation(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let operand = self.infer(scope, written, hint)?;
        if let Some(literal) = operand.literal {
            let zero = Literal::from_whole(0);
            return self.literal_arithmetic(zero, Operator::Subtract, literal, span);
        }

        self.require_number(&operand)?;
        Some(Typed::apply(Operation::Negate, vec![operand.expr], span))
    }

    pub(super) fn infer_cast(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        target: &Name,
        span: Span,
    ) -> Option<Typed> {
        self.note_built_in(target, BuiltIn::Type);
        self.offer_built_ins(target, BuiltIn::Type, ["int", "real"]);

        // A bare number takes its natural type, so `(7 / 2) as real` is 3.0.
        let hint = numeric_column_hint(scope);
        let operand = self.infer(scope, written, hint)?;
        let operand = self.settle(operand, None)?;
        self.require_known_type(&operand)?;

        let found = &operand.expr.ty;
        let conversion = [Operation::ToInt, Operation::ToReal].into_iter().find(|conversion| {
            conversion.name() == target.as_str() && conversion.result_type(&[found]).is_some()
        });
        let Some(conversion) = conversion else {
            let message = format!("cannot convert `{found}` to `{target}`");
            let help = "`as` converts to `int` or `real`; for a time, multiply by `1s`";
            return self.fail(mismatch(span, message).help(help));
        };
        Some(Typed::apply(conversion, vec![operand.expr], span))
    }

    pub(super) fn infer_conditional(
        &mut self,
        scope: &mut Scope,
        condition: &'a tree::Expr,
        written: [&'a tree::Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let condition = self.check_expr(scope, condition, &Type::Bool);
        let branches = self.infer_both(scope, written, hint)?;
        let [then, otherwise] = self.unify(written, branches, hint)?;
        let condition = condition?;

        let Some(holds) = condition.constant().map(Value::is_true) else {
            let operands = vec![condition, then.expr, otherwise.expr];
            return Some(Typed::apply(Operation::If, operands, span));
        };

        // A constant condition leaves one branch. The other may still tell what a `[]` holds.
        let taken = if holds {
            then.into_expr_for(&otherwise.expr.ty)
        } else {
            otherwise.into_expr_for(&then.expr.ty)
        };
        Some(Typed::new(taken))
    }

    pub(super) fn infer_index(
        &mut self,
        scope: &mut Scope,
        list: &'a tree::Expr,
        index: &'a tree::Expr,
        span: Span,
    ) -> Option<Typed> {
        let list = self.infer_settled(scope, list, None);
        let index = self.check_expr(scope, index, &Type::INT);

        let list = list?;
        self.require_list(&list)?;
        Some(Typed::apply(Operation::Index, vec![list.expr, index?], span))
    }

    /// Fails on an operand that is not a list, and otherwise returns the type of its items.
    pub(super) fn require_list(&mut self, operand: &Typed) -> Option<Type> {
        self.require_known_type(operand)?;

        let Expr { ty, span, .. } = &operand.expr;
        let Some((element, _)) = ty.as_list() else {
            let error = mismatch(*span, format!("expected a list, found `{ty}`"));
            return self.fail(error.help("a list's type is written `list<item, capacity>`"));
        };
        Some(element.clone())
    }
}

/// The type for two bare numbers that must have the same one.
fn shared_literal_type(left: Literal, right: Literal, hint: Option<&Type>) -> Type {
    match hint {
        Some(hint) if left.fits(hint) && right.fits(hint) => hint.clone(),
        _ if left.whole.is_some() => right.natural_type(),
        _ => Type::Real,
    }
}

/// The error for `"a" == "b"`, where the left side was probably meant as a quoted name.
fn comparison_of_text_literals([left, right]: [&tree::Expr; 2]) -> Option<Diagnostic> {
    let (Written::Text(name), Written::Text(_)) = (&*left.kind, &*right.kind) else { return None };

    let error = mismatch(left.span, "this compares two pieces of text, so it never varies")
        .label("this is text, not a name")
        .related(right.span, "and so is this");
    Some(suggest_backticks(error, name, left.span))
}

fn operation_of(operator: Operator) -> Operation {
    match operator {
        Operator::Add => Operation::Add,
        Operator::Subtract => Operation::Subtract,
        Operator::Multiply => Operation::Multiply,
        Operator::Divide => Operation::Divide,
        Operator::Remainder => Operation::Remainder,
        Operator::Equal => Operation::Equal,
        Operator::NotEqual => Operation::NotEqual,
        Operator::Less => Operation::Less,
        Operator::LessOrEqual => Operation::LessOrEqual,
        Operator::Greater => Operation::Greater,
        Operator::GreaterOrEqual => Operation::GreaterOrEqual,
        Operator::And => Operation::And,
        Operator::Or => Operation::Or,
    }
}
