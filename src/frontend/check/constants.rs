//! Values that must be known before anything runs: constants, ranges, durations and windows.

use std::ops::{Bound, RangeInclusive};

use super::errors::mismatch;
use super::expr::Typed;
use super::scope::Scope;
use super::{Checker, check_optional};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Span, Time, Window, limits};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Expr, ExprKind, Slot, Type, Value};

/// The ends of a range of whole numbers, which may be empty.
#[derive(Clone, Copy)]
pub(super) struct IntRange {
    first: i64,
    /// It is wider than `first`, since a range that ends before `i64::MIN` can be written.
    last: i128,
}

impl IntRange {
    /// The numbers in the range, or `None` if there are none.
    pub(super) fn numbers(self) -> Option<RangeInclusive<i64>> {
        if i128::from(self.first) > self.last {
            return None;
        }
        Some(self.first..=self.last as i64)
    }
}

impl<'a> Checker<'a> {
    /// Checks a `const` item.
    pub(super) fn check_const_item(
        &mut self,
        scope: &mut Scope,
        ty: Option<&'a tree::Type>,
        written: &'a tree::Expr,
    ) -> Option<Typed> {
        if let Some(ty) = ty {
            let ty = self.check_type(scope, ty);
            let value = self.constant(scope, written, &ty)?;
            return Some(Typed::constant(value, ty, written.span));
        }

        // Without a declared type, a bare number stays one, and takes its type anew at each use.
        let typed = self.infer(scope, written, None)?;
        if typed.literal.is_some() {
            return Some(typed);
        }
        let value = self.evaluate(&typed.expr)?;
        Some(Typed::constant(value, typed.expr.ty, written.span))
    }

    /// The value of an expression that must be known now, and must be one that `ty` holds.
    pub(super) fn constant(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        ty: &Type,
    ) -> Option<Value> {
        let expr = self.check_expr(scope, written, ty)?;
        let value = self.evaluate(&expr)?;

        if !ty.holds(&value) {
            let message = format!("{} is outside the type `{ty}`", value.show());
            let error = Diagnostic::new(Code::OutOfRange, written.span, message);
            return self.fail(error.help(format!("give a value that `{ty}` holds")));
        }
        Some(value)
    }

    /// Evaluates an expression that must not depend on a run.
    fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        let mut first_varying = None;
        let mut reads_unbound = false;
        expr.walk(&mut |inner| match inner.kind {
            ExprKind::Read(Slot::Unbound) => reads_unbound = true,
            ExprKind::Read(_) | ExprKind::Draw(..) => {
                first_varying = first_varying.or(Some(inner.span));
            }
            ExprKind::Value(_) | ExprKind::Apply(..) => {}
        });

        if let Some(span) = first_varying {
            let error = mismatch(span, format!("`{}` is not a constant", self.text(span)))
                .label("this is only known in a run")
                .help("only literals, constants and parameters can stand here");
            return self.fail(error);
        }

        // This is no failure: the value is checked in each instance or loop turn that has one.
        if reads_unbound {
            return None;
        }

        match expr.eval(&|_| unreachable!("the expression reads nothing")) {
            Ok(value) if value.has_at_most(limits::CONSTANT_ITEMS) => Some(value),
            Ok(_) => self.fail(constant_too_large(expr.span)),
            Err(error) => self.fail(error.into()),
        }
    }

    /// A constant whole number in `min..=max`.
    pub(super) fn constant_int(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        min: i64,
        max: i64,
    ) -> Option<i64> {
        let value = self.constant(scope, written, &Type::Int { min, max })?;
        let Value::Int(number) = value else { return None };
        Some(number)
    }

    /// The range of a type or of a `for` loop.
    pub(super) fn constant_range(
        &mut self,
        scope: &mut Scope,
        range: &'a tree::Range,
    ) -> Option<IntRange> {
        let start = self.constant_int(scope, &range.start, i64::MIN, i64::MAX);
        let end = self.constant_int(scope, range.end.as_ref()?, i64::MIN, i64::MAX);

        let end = i128::from(end?);
        let last = if range.inclusive { end } else { end - 1 };
        Some(IntRange { first: start?, last })
    }

    /// A constant time that is not negative.
    pub(super) fn constant_duration(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
    ) -> Option<Time> {
        let value = self.constant(scope, written, &Type::Time)?;
        let Value::Time(time) = value else { return None };

        if time < Time::ZERO {
            let message = format!("this time is negative: {time}");
            let error = Diagnostic::new(Code::OutOfRange, written.span, message);
            return self.fail(error.help("time runs forwards from 0"));
        }
        Some(time)
    }

    /// A window that holds at least one instant. Where none is written, it is `0..`.
    pub(super) fn check_window(
        &mut self,
        scope: &mut Scope,
        range: Option<&'a tree::Range>,
    ) -> Option<Window> {
        let Some(range) = range else { return Some(Window::ALWAYS) };
        let start = self.constant_duration(scope, &range.start);
        let end = check_optional(range.end.as_ref(), |end| self.constant_duration(scope, end));

        let start = start?;
        let Some(end) = end? else { return Some(Window { start, end: Bound::Unbounded }) };
        let bound = if range.inclusive { Bound::Included(end) } else { Bound::Excluded(end) };
        let window = Window { start, end: bound };

        // A window includes its start, unless it is empty.
        if !window.contains(start) {
            return self.fail(self.empty_window(range, start, end));
        }
        Some(window)
    }

    fn empty_window(&self, range: &tree::Range, start: Time, end: Time) -> Diagnostic {
        let error = Diagnostic::new(Code::EmptyWindow, range.span, "no time lies in this window");
        let start_text = self.text(range.start.span);
        let end_text = range.end.as_ref().map_or("", |end| self.text(end.span));

        if start == end {
            let closed = format!("{start_text}..={end_text}");
            let advice = format!("for that one instant, write `{closed}`");
            return error.label("`..` leaves out the end").suggest(advice, range.span, closed);
        }

        let operator = if range.inclusive { "..=" } else { ".." };
        let swapped = format!("{end_text}{operator}{start_text}");
        let advice = format!("the earlier time comes first: `{swapped}`");
        let error = error.label(format!("it starts at {start} and ends at {end}"));
        error.suggest(advice, range.span, swapped)
    }
}

fn constant_too_large(span: Span) -> Diagnostic {
    let most = grouped(limits::CONSTANT_ITEMS);
    let message =
        format!("this constant has more than {most} items, counting those of the lists in it");
    Diagnostic::new(Code::Limit, span, message).help("make it shorter, or nest it less")
}
