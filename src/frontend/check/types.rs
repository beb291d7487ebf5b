//! Types, constants, windows and variables: what must be known before anything runs.

use std::ops::Bound;
use std::sync::Arc;

use super::definitions::Meaning;
use super::expr::Typed;
use super::index::BuiltIn;
use super::names::with_guess;
use super::scope::{Role, Scope};
use super::{Checker, mismatch, optional};
use crate::base::{Code, Diagnostic, Name, Time, Window, limits};
use crate::frontend::syntax::tree;
use crate::semantics::model::{ExprKind, Slot, Type, Value, VarId, Variable};

const BUILT_IN: [(&str, Type); 5] = [
    ("bool", Type::Bool),
    ("int", Type::INT),
    ("real", Type::Real),
    ("text", Type::Text),
    ("time", Type::Time),
];

impl<'a> Checker<'a> {
    pub(super) fn ty(&mut self, scope: &mut Scope, written: &'a tree::Type) -> Type {
        let ty = match &written.kind {
            tree::TypeKind::Named(path) => self.named_type(scope, path),
            tree::TypeKind::Range(range) => {
                Some(self.range_type(scope, range).unwrap_or(Type::INT))
            }
            tree::TypeKind::List(element, capacity) => {
                let element = Arc::new(self.ty(scope, element));
                let capacity = self
                    .whole(scope, capacity, 0, limits::LIST_CAPACITY)
                    .unwrap_or(limits::LIST_CAPACITY);
                Some(Type::List { element, capacity: capacity as usize })
            }
        };
        ty.unwrap_or(Type::Unknown)
    }

    fn named_type(&mut self, scope: &mut Scope, path: &tree::Path) -> Option<Type> {
        if let Some(name) = path.plain().filter(|name| self.global(scope.module, name).is_none()) {
            self.offer_built_ins(name, BuiltIn::Type, BUILT_IN.iter().map(|(known, _)| *known));
            if let Some((_, ty)) = BUILT_IN.iter().find(|(known, _)| *known == name.as_str()) {
                self.note_built_in(name, BuiltIn::Type);
                return Some(ty.clone());
            }

            let has_namesake = self
                .visible_items(scope.module)
                .iter()
                .any(|&(id, _)| self.item_name(id).as_str().eq_ignore_ascii_case(name.as_str()));
            if let Some(error) = foreign_type(name, has_namesake) {
                return self.fail(error);
            }
        }
        self.named(scope, (path, &[], path.span), "a type", |meaning| match meaning {
            Meaning::Type(ty) => Some(ty.clone()),
            _ => None,
        })
    }

    fn range_type(&mut self, scope: &mut Scope, range: &'a tree::Range) -> Option<Type> {
        let (min, max) = self.bounds(scope, range)?;
        if i128::from(min) > max {
            let error = Diagnostic::new(
                Code::EmptyWindow,
                range.span,
                format!("the range `{}` holds no number", self.text(range.span)),
            );
            return self.fail(error.help(
                "the lower end comes first; `..=` includes the upper end, and `..` does not",
            ));
        }
        Some(Type::Int { min, max: max as i64 })
    }

    /// The first and the last number of a range.
    pub(super) fn bounds(
        &mut self,
        scope: &mut Scope,
        range: &'a tree::Range,
    ) -> Option<(i64, i128)> {
        let start = self.whole(scope, &range.start, i64::MIN, i64::MAX);
        let end = self.whole(scope, range.end.as_ref()?, i64::MIN, i64::MAX);
        Some((start?, i128::from(end?) - i128::from(!range.inclusive)))
    }

    /// A missing window is `0..`.
    pub(super) fn window(
        &mut self,
        scope: &mut Scope,
        range: Option<&'a tree::Range>,
    ) -> Option<Window> {
        let Some(range) = range else { return Some(Window::ALWAYS) };
        let start = self.duration(scope, &range.start);
        let end = match optional(range.end.as_ref(), |end| self.duration(scope, end))? {
            Some(end) if range.inclusive => Bound::Included(end),
            Some(end) => Bound::Excluded(end),
            None => Bound::Unbounded,
        };
        let window = Window { start: start?, end };
        let (Bound::Included(end) | Bound::Excluded(end)) = end else { return Some(window) };
        if window.contains(window.start) {
            return Some(window);
        }
        let error = Diagnostic::new(Code::EmptyWindow, range.span, "no time lies in this window");
        let (first, last) =
            (self.text(range.start.span), range.end.as_ref().map_or("", |end| self.text(end.span)));
        self.fail(if end == window.start {
            let closed = format!("{first}..={last}");
            error.label("`..` leaves out the end").suggest(
                format!("for that one instant, write `{closed}`"),
                range.span,
                closed,
            )
        } else {
            let swapped = format!("{last}..{}{first}", if range.inclusive { "=" } else { "" });
            let error = error.label(format!("it starts at {} and ends at {end}", window.start));
            error.suggest(format!("the earlier time comes first: `{swapped}`"), range.span, swapped)
        })
    }

    /// A constant time that is not negative.
    pub(super) fn duration(&mut self, scope: &mut Scope, expr: &'a tree::Expr) -> Option<Time> {
        let Value::Time(time) = self.constant(scope, expr, &Type::Time)? else { return None };
        if time < Time::ZERO {
            let error = Diagnostic::new(
                Code::OutOfRange,
                expr.span,
                format!("this time is negative: {time}"),
            );
            return self.fail(error.help("time runs forwards from 0"));
        }
        Some(time)
    }

    pub(super) fn whole(
        &mut self,
        scope: &mut Scope,
        expr: &'a tree::Expr,
        min: i64,
        max: i64,
    ) -> Option<i64> {
        let value = self.constant(scope, expr, &Type::Int { min, max })?;
        let Value::Int(number) = value else { return None };
        Some(number)
    }

    /// The value of an expression that must be known now, and must be one that `ty` holds.
    pub(super) fn constant(
        &mut self,
        scope: &mut Scope,
        expr: &'a tree::Expr,
        ty: &Type,
    ) -> Option<Value> {
        let checked = self.expr(scope, expr, ty)?;
        let value = self.evaluate(&checked)?;
        if !ty.holds(&value) {
            let message = format!("{} is outside the type `{ty}`", value.show());
            let error = Diagnostic::new(Code::OutOfRange, expr.span, message);
            return self.fail(error.help(format!("give a value that `{ty}` holds")));
        }
        Some(value)
    }

    fn evaluate(&mut self, expr: &crate::semantics::model::Expr) -> Option<Value> {
        let (mut varying, mut is_unbound) = (None, false);
        expr.walk(&mut |inner| match inner.kind {
            ExprKind::Read(Slot::Unbound) => is_unbound = true,
            ExprKind::Read(_) | ExprKind::Draw(..) => varying = varying.or(Some(inner.span)),
            ExprKind::Value(_) | ExprKind::Apply(..) => {}
        });
        if let Some(span) = varying {
            let error = mismatch(span, format!("`{}` is not a constant", self.text(span)))
                .label("this is only known in a run");
            return self.fail(error.help("only literals, constants and parameters can stand here"));
        }
        if is_unbound {
            return None;
        }
        match expr.eval(&|_| unreachable!("the expression reads nothing")) {
            Ok(value) if value.has_at_most(limits::CONSTANT_ITEMS) => Some(value),
            Ok(_) => {
                let most = crate::base::text::grouped(limits::CONSTANT_ITEMS);
                let message = format!(
                    "this constant has more than {most} items, counting those of the lists in it"
                );
                self.fail(
                    Diagnostic::new(Code::Limit, expr.span, message)
                        .help("make it shorter, or nest it less"),
                )
            }
            Err(error) => self.fail(error.into()),
        }
    }

    /// A `const` without a type whose value is a bare number stays one, and so fits any place.
    pub(super) fn named_constant(
        &mut self,
        scope: &mut Scope,
        ty: Option<&'a tree::Type>,
        value: &'a tree::Expr,
    ) -> Option<Typed> {
        if let Some(ty) = ty {
            let ty = self.ty(scope, ty);
            return Some(Typed::constant(self.constant(scope, value, &ty)?, ty, value.span));
        }
        let typed = self.infer(scope, value, None)?;
        if typed.literal.is_some() {
            return Some(typed);
        }
        Some(Typed::constant(self.evaluate(&typed.expr)?, typed.expr.ty, value.span))
    }

    pub(super) fn variables(
        &mut self,
        scope: &mut Scope,
        written: impl Iterator<Item = &'a tree::Variable>,
    ) -> Vec<Variable> {
        let (mut variables, mut initial_values) = (Vec::new(), Vec::new());
        for variable in written {
            let ty = self.ty(scope, &variable.ty);
            let read = Typed::read(
                Slot::Variable(VarId::new(variables.len())),
                ty.clone(),
                variable.name.span,
            );
            if self.declare(scope, &variable.name, Role::Variable, Some(read)) {
                // The stand-in stays only in an item that has an error or an unbound parameter.
                variables.push(Variable {
                    name: variable.name.clone(),
                    ty,
                    initial: Value::Bool(false),
                });
                initial_values.push(&variable.initial);
            }
        }
        for (variable, initial) in variables.iter_mut().zip(initial_values) {
            if let Some(value) = self.constant(scope, initial, &variable.ty) {
                variable.initial = value;
            }
        }
        variables
    }
}

/// The error for a misspelt built-in type, or for one that another language has.
/// `has_namesake` says that the spec has a name such as `U8` beside `u8`.
fn foreign_type(name: &Name, has_namesake: bool) -> Option<Diagnostic> {
    let error = Diagnostic::new(Code::UnknownName, name.span, format!("there is no type `{name}`"));
    let meant = match name.as_str().to_lowercase().as_str() {
        "i64" | "i32" | "isize" | "integer" | "long" => "int",
        "u8" => "0..=255",
        "u16" => "0..=65535",
        "u32" => "0..=4294967295",
        "f64" | "f32" | "float" | "double" => "real",
        "string" | "str" => "text",
        "boolean" => "bool",
        "duration" => "time",
        _ => {
            let error = with_guess(
                error,
                name.as_str(),
                name.span,
                BUILT_IN.iter().map(|(known, _)| *known),
                str::to_owned,
            );
            return error.help.is_some().then_some(error);
        }
    };
    // The others hold other values than what is offered, or may be a type of the user's own.
    let is_same_type = matches!(name.as_str(), "i64" | "u8" | "u16" | "u32" | "f64" | "boolean");
    Some(
        error
            .suggest(format!("write `{meant}`"), name.span, meant)
            .safe_if(is_same_type && !has_namesake),
    )
}
