//! Typing expressions: literals, names and fields.

use std::sync::Arc;

use super::definitions::{Meaning, Use};
use super::literal::Literal;
use super::names::{Global, ItemId, unknown};
use super::scope::Scope;
use super::{Checker, all, mismatch};
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::syntax::tree::{Definition, ExprKind as Written};
use crate::frontend::syntax::{Number, tree};
use crate::semantics::model::{Enum, Expr, Operation, Slot, Type, Value};
use crate::semantics::notation::spell_name_in_expression;

#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub expr: Expr,
    /// Set while the expression is a bare number. `expr` means nothing until it is settled.
    pub literal: Option<Literal>,
}

impl Typed {
    pub(super) fn new(expr: Expr) -> Self {
        Self { expr, literal: None }
    }

    pub(super) fn constant(value: Value, ty: Type, span: Span) -> Self {
        Self::new(Expr::value_in(value, &ty, span))
    }

    pub(super) fn read(slot: Slot, ty: Type, span: Span) -> Self {
        Self::new(Expr::read(slot, ty, span))
    }

    pub(super) fn number(literal: Literal, span: Span) -> Self {
        Self { literal: Some(literal), ..Self::read(Slot::Unbound, literal.natural_type(), span) }
    }

    /// The caller has reported operands that do not suit the operation.
    pub(super) fn apply(operation: Operation, operands: Vec<Expr>, span: Span) -> Self {
        Self::new(Expr::folded(operation, operands, span))
    }

    /// The expression in a place whose type is like its own.
    pub(super) fn placed(mut self, ty: &Type) -> Expr {
        self.expr.complete_type(ty);
        self.expr
    }

    fn at(mut self, span: Span) -> Self {
        self.expr.span = span;
        self
    }
}

impl<'a> Checker<'a> {
    /// An expression that must be of a type like `wanted`.
    pub(super) fn expr(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        wanted: &Type,
    ) -> Option<Expr> {
        let typed = self.settled(scope, written, Some(wanted))?;
        if !typed.expr.ty.is_like(wanted) {
            return self.fail(self.wrong_type(written, &typed.expr.ty, wanted));
        }
        Some(typed.placed(wanted))
    }

    pub(super) fn guard(
        &mut self,
        scope: &mut Scope,
        written: Option<&'a tree::Expr>,
    ) -> Option<Option<Expr>> {
        super::optional(written, |guard| self.expr(scope, guard, &Type::Bool))
    }

    pub(super) fn wrong_type(
        &self,
        written: &tree::Expr,
        found: &Type,
        wanted: &Type,
    ) -> Diagnostic {
        let span = written.span;
        let [wanted, found] =
            [wanted, found].map(|ty| if let Type::Int { .. } = ty { &Type::INT } else { ty });
        let error = mismatch(span, format!("expected `{wanted}`, found `{found}`"))
            .label(format!("this is `{found}`"));
        let text = match *written.kind {
            Written::Binary(..) | Written::If(..) => format!("({})", self.text(span)),
            _ => self.text(span).to_owned(),
        };
        match wanted {
            Type::Time if matches!(found, Type::Int { .. } | Type::Real) => error.suggest(
                format!("only a literal converts by itself; write `{text} * 1s`"),
                span,
                format!("{text} * 1s"),
            ),
            Type::Bool if matches!(found, Type::Int { .. }) => error.suggest(
                format!("compare it with something, as in `{text} != 0`"),
                span,
                format!("{text} != 0"),
            ),
            Type::Real if matches!(found, Type::Int { .. } | Type::Time) => {
                error.suggest(format!("write `{text} as real`"), span, format!("{text} as real"))
            }
            Type::Int { .. } if matches!(found, Type::Real | Type::Time | Type::Bool) => {
                error.suggest(format!("write `{text} as int`"), span, format!("{text} as int"))
            }
            Type::Bool
            | Type::Int { .. }
            | Type::Real
            | Type::Text
            | Type::Time
            | Type::Enum(_)
            | Type::List { .. }
            | Type::Unknown => match &*written.kind {
                Written::Text(name) => backticks(error, name, span),
                _ => error.help(format!("give a value of type `{wanted}`")),
            },
        }
    }

    /// An expression whose type is final. A bare number takes `hint` if it can.
    pub(super) fn settled(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        hint: Option<&Type>,
    ) -> Option<Typed> {
        let typed = self.infer(scope, written, hint)?;
        self.settle(typed, hint)
    }

    pub(super) fn settle(&mut self, typed: Typed, hint: Option<&Type>) -> Option<Typed> {
        let Some(literal) = typed.literal else { return Some(typed) };
        // A whole number keeps its own type, since a range is checked on the value.
        let hint = hint.filter(|hint| literal.fits(hint) && !matches!(hint, Type::Int { .. }));
        let ty = hint.cloned().unwrap_or(typed.expr.ty);
        match literal.value(&ty) {
            Ok(value) => {
                self.note_type(typed.expr.span, &ty, Some(&value));
                Some(Typed::constant(value, ty, typed.expr.span))
            }
            Err(cause) => {
                let help = "an `int` has 64 bits, and a `time` runs from a nanosecond to 292 years";
                self.fail(Diagnostic::new(Code::OutOfRange, typed.expr.span, cause).help(help))
            }
        }
    }

    /// `hint` only settles what could be of several types; the caller checks the result.
    pub(super) fn infer(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        hint: Option<&Type>,
    ) -> Option<Typed> {
        let span = written.span;
        match &*written.kind {
            Written::Number(Number::Whole(n)) => {
                Some(Typed::number(Literal { exact: (*n).into(), whole: Some(*n) }, span))
            }
            Written::Number(Number::Decimal(exact)) => {
                Some(Typed::number(Literal { exact: *exact, whole: None }, span))
            }
            Written::Number(Number::Time(time)) => {
                Some(Typed::constant(Value::Time(*time), Type::Time, span))
            }
            Written::Text(text) => {
                Some(Typed::constant(Value::Text(text.as_str().into()), Type::Text, span))
            }
            Written::Bool(value) => Some(Typed::constant(Value::Bool(*value), Type::Bool, span)),
            Written::Name(name) => self.name(scope, name, hint),
            Written::Wildcard => self.fail(
                mismatch(span, "`_` stands for any value only in a pair's `send` or `expect`")
                    .help("give a value"),
            ),
            Written::Paren(inner) => Some(self.infer(scope, inner, hint)?.at(span)),
            Written::List(items) => self.list(scope, items, hint, span),
            Written::Field(owner, name) => self.field(scope, owner, name, span),
            Written::Index(list, index) => self.index(scope, list, index, span),
            Written::Call(name, arguments) => self.call(scope, name, arguments, hint, span),
            Written::Not(operand) => Some(Typed::apply(
                Operation::Not,
                vec![self.expr(scope, operand, &Type::Bool)?],
                span,
            )),
            Written::Negate(operand) => self.negation(scope, operand, hint, span),
            Written::Binary(operator, left, right) => {
                self.binary(scope, *operator, [left, right], hint, span)
            }
            Written::Cast(operand, ty) => self.cast(scope, operand, ty, span),
            Written::Is(part, state) => self.state_test(scope, part, state, span),
            Written::If(condition, then, otherwise) => {
                self.conditional(scope, condition, [then, otherwise], hint, span)
            }
            Written::Error => self.fail_quietly(),
        }
    }

    fn list(
        &mut self,
        scope: &mut Scope,
        items: &'a [tree::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Typed> {
        let element = if let Some(Type::List { element, .. }) = hint {
            (**element).clone()
        } else if let Some(first) = items.first() {
            self.settled(scope, first, None)?.expr.ty
        } else {
            Type::Unknown
        };
        let mut operands = all(items, |item| self.expr(scope, item, &element))?;

        // In `[[], [1], ["a"]]` the first item tells nothing about the others.
        let mut shared = element;
        for (operand, item) in operands.iter().zip(items) {
            if !operand.ty.is_like(&shared) {
                return self.fail(self.wrong_type(item, &operand.ty, &shared));
            }
            shared = shared.completed(&operand.ty);
        }
        operands.iter_mut().for_each(|operand| operand.complete_type(&shared));

        let mut list = Typed::apply(Operation::List, operands, span);
        list.expr.complete_type(&Type::list(shared, 0));
        Some(list)
    }

    fn name(&mut self, scope: &mut Scope, name: &Name, hint: Option<&Type>) -> Option<Typed> {
        self.offer_values(name, scope, hint);
        if let Some(local) = scope.locals.get_mut(name.as_str()) {
            self.refer(name, local.name.span);
            local.is_read = true;
            scope
                .parameter_uses
                .extend((local.role == super::scope::Role::Parameter).then_some(name.span));
            return local
                .value
                .clone()
                .map(|value| value.at(name.span))
                .or_else(|| self.fail_quietly());
        }
        if let Some(Type::Enum(of)) = hint
            && let Some(variant) = self.variant(of, name)
        {
            return Some(variant);
        }
        if let Some(variable) = self.observed_variable(scope, name) {
            return Some(variable);
        }
        let global = self.global(scope.module, name);
        let constant = match global {
            Some(Global::Item(id)) => Some(id)
                .filter(|&id| matches!(self.definition(id), Some((_, Definition::Const(..))))),
            Some(Global::Broken) => return self.fail_quietly(),
            _ => None,
        };
        if let Some(id) = constant {
            self.refer_to_global(scope.module, name, global);
            return self.item_value(scope, id, name.span);
        }
        if let Some(columns) = &mut scope.columns {
            self.note_column(name);
            return Some(column(columns, name, hint));
        }
        match (self.enums_with(scope, name).as_slice(), global) {
            ([only], _) => self.member_value(scope, *only, name, name.span),
            ([first, second, ..], _) => {
                let (first, second) = (self.item_name(*first), self.item_name(*second));
                let error = Diagnostic::new(
                    Code::DuplicateName,
                    name.span,
                    format!("`{name}` is a variant of both `{first}` and `{second}`"),
                );
                self.fail(error.help(format!("write `{first}.{name}` or `{second}.{name}`")))
            }
            ([], Some(Global::Item(id))) => self.item_value(scope, id, name.span),
            _ if self.has_broken_import(scope.module) || hint == Some(&Type::Unknown) => {
                self.fail_quietly()
            }
            _ => {
                let error = self.unknown_value(scope, name, hint);
                self.fail_unknown(scope, name, || error)
            }
        }
    }

    /// The visible enums that have a variant `name`.
    fn enums_with(&mut self, scope: &Scope, name: &Name) -> Vec<ItemId> {
        let mut found = Vec::new();
        for (id, import) in self.visible_items(scope.module) {
            if let Some((_, Definition::Enum(variants))) = self.definition(id)
                && variants.iter().any(|variant| variant.text == name.text)
                && !found.contains(&id)
            {
                found.push(id);
                self.used_imports.extend(import.map(|import| (scope.module, import)));
            }
        }
        found
    }

    fn unknown_value(&self, scope: &Scope, name: &Name, hint: Option<&Type>) -> Diagnostic {
        for binding in scope.bindings.iter().rev() {
            let (owner, fields) = (
                binding.alias.as_ref().unwrap_or(&binding.event),
                binding.fields.as_deref().unwrap_or_default(),
            );
            let spelled = |field: &Name| {
                format!(
                    "{}.{}",
                    spell_name_in_expression(owner.as_str()),
                    spell_name_in_expression(field.as_str())
                )
            };
            if let Some(field) = fields.iter().find(|field| field.name.text == name.text) {
                let error = Diagnostic::new(
                    Code::UnknownName,
                    name.span,
                    format!("`{name}` is a field, not a variable"),
                )
                .related(field.name.span, "the field is declared here");
                return error.suggest(
                    format!("write `{}`", spelled(name)),
                    name.span,
                    spelled(name),
                );
            }
            if owner.text == name.text {
                let error = mismatch(name.span, format!("`{name}` is an event, not a value"));
                return match fields.first() {
                    Some(field) => error.suggest(
                        format!("read a field, as in `{}`", spelled(&field.name)),
                        name.span,
                        spelled(&field.name),
                    ),
                    None => error.help("it has no fields to read"),
                };
            }
        }
        if let Some(bare) = self.without_guess(name) {
            return bare;
        }
        let is_constant =
            |id: &ItemId| matches!(self.definition(*id), Some((_, Definition::Const(..))));
        let constants =
            self.visible_items(scope.module).into_iter().map(|(id, _)| id).filter(is_constant);
        let mut known: Vec<&Name> = scope.locals.values().map(|local| &local.name).collect();
        known.extend(constants.map(|id| self.item_name(id)));
        if let Some(Type::Enum(of)) = hint {
            known.extend(&of.variants);
        }
        let remedy = if hint == Some(&Type::Text) {
            "text takes double quotes"
        } else {
            "declare it with `var` or `const`, or import the file that does"
        };
        in_expression(unknown("value", name, &known, remedy))
    }

    fn item_value(&mut self, scope: &mut Scope, id: ItemId, span: Span) -> Option<Typed> {
        let name = self.item_name(id);
        if !matches!(self.definition(id), Some((_, Definition::Const(..)))) {
            let error = mismatch(span, format!("`{name}` is not a value"))
                .related(name.span, "it is declared here");
            return self.fail(
                error.help("only a constant, a parameter, a variable or a variant can stand here"),
            );
        }
        match self.meaning(id, Some(Use { scope, arguments: &[], span }))? {
            Meaning::Constant(value) => Some(value.at(span)),
            _ => None,
        }
    }

    /// `Enum.name`
    fn member_value(
        &mut self,
        scope: &mut Scope,
        id: ItemId,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let meaning = self.meaning(id, Some(Use { scope, arguments: &[], span }))?;
        let Meaning::Type(Type::Enum(of)) = &meaning else {
            let error = mismatch(
                span,
                format!("`{}` is {}, which has no `.{name}`", self.item_name(id), meaning.noun()),
            );
            return self.fail(
                error.help(
                    "a `.` follows an event of this line, an enum or the prefix of an import; a list's functions are called, as in `.len()`",
                ),
            );
        };
        self.offer(name, &of.variants);
        self.variant(of, name).map(|value| value.at(span)).or_else(|| {
            let known: Vec<&Name> = of.variants.iter().collect();
            self.fail_unknown(scope, name, || {
                in_expression(unknown("variant", name, &known, "add it to the enum"))
            })
        })
    }

    fn field(
        &mut self,
        scope: &mut Scope,
        owner: &'a tree::Expr,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        if let Written::Name(event) = &*owner.kind
            && let Some(found) = self.event_field(scope, event, name, span)
        {
            return found;
        }
        if self.starts_with_part(scope, owner) {
            return self.part_variable(scope, owner, name, span);
        }
        match (self.owner(scope, owner), &*owner.kind) {
            (Some(Global::Item(id)), _) => self.member_value(scope, id, name, span),
            (Some(Global::Prefix(module)), _) => {
                let id = self.member(scope, module, "constant", name)?;
                self.item_value(scope, id, span)
            }
            (Some(Global::Broken), _) => self.fail_quietly(),
            (None, Written::Text(event)) => {
                self.fail(backticks(mismatch(owner.span, "text has no fields"), event, owner.span))
            }
            (None, Written::Name(_))
                if scope.bindings.iter().any(|binding| binding.fields.is_none()) =>
            {
                self.fail_quietly()
            }
            (None, Written::Name(event)) if !scope.locals.contains_key(event.as_str()) => {
                let known: Vec<Name> = scope
                    .bindings
                    .iter()
                    .map(|b| b.alias.clone().unwrap_or(b.event.clone()))
                    .collect();
                self.fail_unknown(scope, event, || {
                    let remedy = "a line can read the fields of its own events only; keep others in a variable";
                    let mut error = in_expression(unknown("event", event, &known.iter().collect::<Vec<_>>(), remedy));
                    error.message = format!("this line has no event `{event}`");
                    error.related.clear();
                    error.label("not known here")
                })
            }
            _ => {
                let ty = self.settled(scope, owner, None)?.expr.ty;
                self.offer_methods(name, &ty);
                let error = mismatch(name.span, format!("a value of type `{ty}` has no fields"));
                if matches!(ty, Type::List { .. })
                    && matches!(name.as_str(), "len" | "first" | "rest")
                {
                    let advice = format!("call it: `{name}()`");
                    return self.fail(error.suggest(advice, name.span.after(), "()").safe());
                }
                self.fail(error.help("only events have fields"))
            }
        }
    }

    /// What stands before a `.`, if it is an item or a prefix.
    fn owner(&mut self, scope: &Scope, written: &tree::Expr) -> Option<Global> {
        match &*written.kind {
            Written::Name(name) if !scope.locals.contains_key(name.as_str()) => {
                let global = self.global(scope.module, name);
                self.refer_to_global(scope.module, name, global);
                global
            }
            Written::Field(prefix, name) => match self.owner(scope, prefix)? {
                Global::Prefix(module) => Some(
                    self.member(scope, module, "item", name).map_or(Global::Broken, Global::Item),
                ),
                Global::Broken => Some(Global::Broken),
                Global::Item(_) => None,
            },
            _ => None,
        }
    }

    /// `event.name`. The outer `None` says that the line has no such event.
    fn event_field(
        &mut self,
        scope: &Scope,
        event: &Name,
        name: &Name,
        span: Span,
    ) -> Option<Option<Typed>> {
        let called = |by_alias: bool| -> Vec<usize> {
            let is_called = |binding: &super::scope::Binding| {
                binding.alias.as_ref().filter(|_| by_alias).unwrap_or(&binding.event).text
                    == event.text
            };
            (0..scope.bindings.len())
                .filter(|&position| is_called(&scope.bindings[position]))
                .collect()
        };
        let positions =
            Some(called(true)).filter(|found| !found.is_empty()).unwrap_or_else(|| called(false));
        let binding = &scope.bindings[*positions.first()?];
        if let [_, second, ..] = positions[..] {
            let error = Diagnostic::new(
                Code::DuplicateName,
                event.span,
                format!("this line has two events called `{event}`"),
            )
            .related(binding.event.span, "one")
            .related(scope.bindings[second].event.span, "the other")
            .help(format!("name them apart, as in `{event} as first`"));
            return Some(self.fail(error));
        }
        let alias = binding.alias.as_ref().filter(|alias| alias.text == event.text);
        if let Some(declared) = alias.or(binding.declared.as_ref()) {
            self.refer(event, declared.span);
        }
        let Some(fields) = &binding.fields else { return Some(self.fail_quietly()) };
        self.offer(name, fields.iter().map(|field| &field.name));
        Some(match fields.iter().position(|field| field.name.text == name.text) {
            Some(field) => {
                self.refer(name, fields[field].name.span);
                let slot = Slot::Field { event: positions[0] as u32, field: field as u32 };
                Some(Typed::read(slot, fields[field].ty.clone(), span))
            }
            None => self.fail_unknown(scope, name, || {
                let known: Vec<&Name> = fields.iter().map(|field| &field.name).collect();
                let remedy =
                    format!("add it where the event is declared: `{}({name}: int)`", binding.event);
                let mut error = in_expression(unknown("field", name, &known, &remedy));
                error.message = format!("`{}` has no field `{name}`", binding.event);
                error
            }),
        })
    }

    fn variant(&mut self, of: &Arc<Enum>, name: &Name) -> Option<Typed> {
        let position = of.variants.iter().position(|variant| variant.text == name.text)?;
        self.refer(name, of.variants[position].span);
        Some(Typed::constant(Value::variant(of, position), Type::Enum(of.clone()), name.span))
    }
}

fn column(columns: &mut Vec<(Name, Type)>, name: &Name, hint: Option<&Type>) -> Typed {
    let ty = match hint {
        Some(Type::Int { .. } | Type::Real) => Type::Real,
        Some(ty @ (Type::Bool | Type::Time)) => ty.clone(),
        Some(Type::Text | Type::Enum(_) | Type::List { .. } | Type::Unknown) | None => Type::Text,
    };
    let position = columns
        .iter()
        .position(|column| column.0.text == name.text && column.1 == ty)
        .unwrap_or_else(|| {
            columns.push((name.clone(), ty.clone()));
            columns.len() - 1
        });
    Typed::read(Slot::Column(position as u32), ty, name.span)
}

/// Offers to turn the text at `span` into the name that it spells.
pub(super) fn backticks(error: Diagnostic, text: &str, span: Span) -> Diagnostic {
    let name = spell_name_in_expression(text);
    let name = if name.starts_with('`') { name.into_owned() } else { format!("`{name}`") };
    error.suggest(
        format!("in an expression \"...\" is text, and a name takes backticks: {name}"),
        span,
        name,
    )
}

/// Respells the names that an error offers, for use in an expression.
pub(super) fn in_expression(mut error: Diagnostic) -> Diagnostic {
    for edit in error.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
        if let Ok(name) = serde_json::from_str::<String>(&edit.replacement) {
            edit.replacement = spell_name_in_expression(&name).into();
        }
    }
    error
}
