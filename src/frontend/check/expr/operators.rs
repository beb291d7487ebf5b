//! Typing operators.

use super::expr::{Typed, backticks};
use super::index::BuiltIn;
use super::literal::Literal;
use super::scope::Scope;
use super::{Checker, mismatch};
use crate::base::{Name, Span};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::{ExprKind as Written, Operator};
use crate::semantics::model::{EvalError, Expr, Operation, Type, Value};

impl<'a> Checker<'a> {
    pub(super) fn binary(
        &mut self,
        scope: &mut Scope,
        operator: Operator,
        written: [&'a tree::Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let operation = operation(operator);
        if matches!(operation, Operation::And | Operation::Or) {
            let [left, right] = written.map(|operand| self.expr(scope, operand, &Type::Bool));
            return Some(Typed::apply(operation, vec![left?, right?], span));
        }
        if operation.is_comparison() {
            return self.comparison(scope, operation, written, span);
        }
        let scales = matches!(operation, Operation::Multiply | Operation::Divide);
        let columns_are_numbers = scope.columns.is_some().then_some(&Type::Real);
        let [left, right] = if scales {
            let hint = hint.filter(|hint| **hint == Type::Real).or(columns_are_numbers);
            let [left, right] = written.map(|operand| self.infer(scope, operand, hint));
            [left?, right?]
        } else {
            self.infer_both(scope, written, hint.or(columns_are_numbers))?
        };
        if let (Some(a), Some(b)) = (left.literal, right.literal) {
            return self.literal_arithmetic(a, operator, b, span);
        }
        if scales && (left.expr.ty == Type::Time || right.expr.ty == Type::Time) {
            return self.scaled_time(operation, [left, right], span);
        }
        let [left, right] = self.unify(written, [left, right], hint)?;
        self.require_number(&left)?;
        Some(Typed::apply(operation, vec![left.expr, right.expr], span))
    }

    fn literal_arithmetic(
        &mut self,
        a: Literal,
        operator: Operator,
        b: Literal,
        span: Span,
    ) -> Option<Typed> {
        a.combine(operator, b).map(|result| Typed::number(result, span)).or_else(|| {
            let cause = if b.exact == 0.into() {
                "division by zero"
            } else {
                "the result is too large for its type"
            };
            self.fail(EvalError { span, cause }.into())
        })
    }

    fn scaled_time(
        &mut self,
        operation: Operation,
        operands: [Typed; 2],
        span: Span,
    ) -> Option<Typed> {
        let [left, right] = operands;
        let factor = |typed: &Typed| typed.literal.map(Literal::factor_type);
        let (left_hint, right_hint) = (factor(&left), factor(&right));
        let left_hint = if operation == Operation::Divide { Some(Type::Time) } else { left_hint };
        let (left, right) =
            (self.settle(left, left_hint.as_ref())?, self.settle(right, right_hint.as_ref())?);

        let types = [&left.expr.ty, &right.expr.ty];
        self.require_known(&left)?;
        self.require_known(&right)?;
        if operation.result_type(&types).is_none() {
            let verb = if operation == Operation::Divide { "divide" } else { "multiply" };
            let error = mismatch(span, format!("cannot {verb} `{}` by `{}`", types[0], types[1]));
            return self.fail(
                error.help("a time is multiplied or divided by a number, or divided by a time"),
            );
        }
        Some(Typed::apply(operation, vec![left.expr, right.expr], span))
    }

    fn comparison(
        &mut self,
        scope: &mut Scope,
        operation: Operation,
        written: [&'a tree::Expr; 2],
        span: Span,
    ) -> Option<Typed> {
        if let (Written::Text(name), Written::Text(_)) = (&*written[0].kind, &*written[1].kind) {
            let error =
                mismatch(written[0].span, "this compares two pieces of text, so it never varies")
                    .label("this is text, not a name")
                    .related(written[1].span, "and so is this");
            return self.fail(backticks(error, name, written[0].span));
        }
        let orders = !matches!(operation, Operation::Equal | Operation::NotEqual);
        let hint = (orders && scope.columns.is_some()).then_some(&Type::Real);
        let operands = self.infer_both(scope, written, hint)?;
        let operands = super::wide_numbers::with_whole_column(scope, operands);
        let [left, right] = self.unify(written, operands, None)?;
        if operation.result_type(&[&left.expr.ty, &right.expr.ty]).is_none() {
            let error = mismatch(
                span,
                format!("values of type `{}` have no order", left.expr.ty.joined(&right.expr.ty)),
            );
            return self.fail(error.help("compare them with `==` or `!=`"));
        }
        Some(Typed::apply(operation, vec![left.expr, right.expr], span))
    }

    /// Two operands that must have one type. The one that says most about it goes first.
    pub(super) fn infer_both(
        &mut self,
        scope: &mut Scope,
        written: [&'a tree::Expr; 2],
        hint: Option<&Type>,
    ) -> Option<[Typed; 2]> {
        let swapped = self.openness(scope, written[0]) > self.openness(scope, written[1]);
        let (first, second) =
            if swapped { (written[1], written[0]) } else { (written[0], written[1]) };
        let first = self.infer(scope, first, hint);
        let second_hint = match &first {
            Some(Typed { literal: None, expr }) => Some(&expr.ty),
            Some(number) => hint.or(Some(&number.expr.ty)),
            None => Some(&Type::Unknown),
        };
        let second = self.infer(scope, second, second_hint)?;
        Some(if swapped { [second, first?] } else { [first?, second] })
    }

    /// How much an expression's type depends on its place.
    fn openness(&mut self, scope: &Scope, written: &tree::Expr) -> u8 {
        match &*written.kind {
            Written::Name(name) if scope.locals.contains_key(name.as_str()) => 0,
            Written::Name(name) if self.global(scope.module, name).is_none() => 3,
            Written::Paren(inner) | Written::Negate(inner) => self.openness(scope, inner),
            Written::List(_) | Written::If(..) => 2,
            Written::Number(_) | Written::Call(..) => 1,
            _ => 0,
        }
    }

    /// Settles two operands to one type.
    pub(super) fn unify(
        &mut self,
        written: [&tree::Expr; 2],
        [left, right]: [Typed; 2],
        hint: Option<&Type>,
    ) -> Option<[Typed; 2]> {
        let shared = match (left.literal, right.literal) {
            (Some(a), Some(b)) => {
                let natural = if a.whole.is_some() { b.natural_type() } else { Type::Real };
                hint.filter(|hint| a.fits(hint) && b.fits(hint)).cloned().unwrap_or(natural)
            }
            (Some(_), None) => right.expr.ty.clone(),
            (None, _) => left.expr.ty.clone(),
        };
        let (left, right) = (self.settle(left, Some(&shared))?, self.settle(right, Some(&shared))?);
        if left.expr.ty.is_like(&right.expr.ty) {
            return Some([left, right]);
        }
        // Blame the side that can be converted without loss.
        let blames_left = matches!(
            (&left.expr.ty, &right.expr.ty),
            (Type::Int { .. }, Type::Time | Type::Real) | (Type::Real, Type::Time)
        ) || matches!(*written[0].kind, Written::Text(_));
        let (wrong, found, other) =
            if blames_left { (written[0], left, right) } else { (written[1], right, left) };
        let error = self
            .wrong_type(wrong, &found.expr.ty, &other.expr.ty)
            .related(other.expr.span, format!("this is `{}`", other.expr.ty));
        self.fail(error)
    }

    /// Reports an operand that arithmetic does not apply to.
    pub(super) fn require_number(&mut self, operand: &Typed) -> Option<()> {
        let Expr { ty, span, .. } = &operand.expr;
        if ty.of_arithmetic().is_some() {
            return self.require_known(operand);
        }
        let error = mismatch(*span, format!("expected a number or a time, found `{ty}`"));
        self.fail(error.help("arithmetic works on `int`, `real` and `time`"))
    }

    /// Gives up on an operand whose type is unknown. That has been reported, unless it is an item
    /// of `[]`.
    fn require_known(&mut self, operand: &Typed) -> Option<()> {
        let Expr { ty, span, .. } = &operand.expr;
        if *ty != Type::Unknown {
            return Some(());
        }
        if operand.expr.reads(|_| true) {
            return self.fail_quietly();
        }
        match operand.expr.eval(&|_| unreachable!("it reads nothing")) {
            Err(error) => self.fail(EvalError { span: *span, ..error }.into()),
            Ok(_) => self.fail_quietly(),
        }
    }

    pub(super) fn negation(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let operand = self.infer(scope, written, hint)?;
        if let Some(literal) = operand.literal {
            return self.literal_arithmetic(
                Literal { exact: 0.into(), whole: Some(0) },
                Operator::Subtract,
                literal,
                span,
            );
        }
        self.require_number(&operand)?;
        Some(Typed::apply(Operation::Negate, vec![operand.expr], span))
    }

    pub(super) fn cast(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        target: &Name,
        span: Span,
    ) -> Option<Typed> {
        self.note_built_in(target, BuiltIn::Type);
        self.offer_built_ins(target, BuiltIn::Type, ["int", "real"]);
        let hint = scope.columns.is_some().then_some(&Type::Real);
        let operand =
            self.infer(scope, written, hint).and_then(|operand| self.settle(operand, None))?;
        self.require_known(&operand)?;

        let found = &operand.expr.ty;
        let conversion = [Operation::ToInt, Operation::ToReal]
            .into_iter()
            .find(|it| it.name() == target.as_str() && it.result_type(&[found]).is_some());
        let Some(operation) = conversion else {
            let error = mismatch(span, format!("cannot convert `{found}` to `{target}`"));
            return self.fail(
                error.help("`as` converts to `int` or `real`; for a time, multiply by `1s`"),
            );
        };
        Some(Typed::apply(operation, vec![operand.expr], span))
    }

    pub(super) fn conditional(
        &mut self,
        scope: &mut Scope,
        condition: &'a tree::Expr,
        written: [&'a tree::Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let condition = self.expr(scope, condition, &Type::Bool);
        let branches = self.infer_both(scope, written, hint)?;
        let [then, otherwise] = self.unify(written, branches, hint)?;
        let condition = condition?;

        let Some(holds) = condition.constant().map(Value::is_true) else {
            return Some(Typed::apply(
                Operation::If,
                vec![condition, then.expr, otherwise.expr],
                span,
            ));
        };
        let (taken, other) = if holds { (then, otherwise) } else { (otherwise, then) };
        Some(Typed::new(taken.placed(&other.expr.ty)))
    }

    pub(super) fn index(
        &mut self,
        scope: &mut Scope,
        list: &'a tree::Expr,
        index: &'a tree::Expr,
        span: Span,
    ) -> Option<Typed> {
        let (list, index) = (self.settled(scope, list, None), self.expr(scope, index, &Type::INT));
        let list = list?;
        self.element(&list)?;
        Some(Typed::apply(Operation::Index, vec![list.expr, index?], span))
    }

    pub(super) fn element(&mut self, list: &Typed) -> Option<Type> {
        self.require_known(list)?;
        let Expr { ty, span, .. } = &list.expr;
        let Some((element, _)) = ty.as_list() else {
            let error = mismatch(*span, format!("expected a list, found `{ty}`"));
            return self.fail(error.help("a list's type is written `list<item, capacity>`"));
        };
        Some(element.clone())
    }
}

fn operation(operator: Operator) -> Operation {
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
