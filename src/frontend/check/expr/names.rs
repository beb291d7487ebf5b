//! A name that stands alone in an expression.
//!
//! It is the first of these that exists:
//!
//! 1. a local;
//! 2. a variant of the enum that the place expects;
//! 3. in `always`, a variable of the observed machine;
//! 4. a constant;
//! 5. in `where`, a column;
//! 6. a variant of any visible enum.

use std::sync::Arc;

use super::Typed;
use super::columns::read_column;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::definitions::{Meaning, UseSite};
use crate::frontend::check::errors::{mismatch, unknown_name_in_expression};
use crate::frontend::check::globals::{Global, ItemId, VisibleItem};
use crate::frontend::check::scope::{Binding, Role, Scope};
use crate::frontend::syntax::tree::Definition;
use crate::semantics::model::{Enum, Type, Value};
use crate::semantics::notation::spell_name_in_expression;

impl Checker<'_> {
    pub(super) fn infer_name(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        hint: Option<&Type>,
    ) -> Option<Typed> {
        self.offer_values(name, scope, hint);

        if let Some(local) = self.find_local(scope, name) {
            return Some(local);
        }
        if let Some(Type::Enum(expected)) = hint
            && let Some(variant) = self.find_variant(expected, name)
        {
            return Some(variant);
        }
        if let Some(variable) = self.find_observed_variable(scope, name) {
            return Some(variable);
        }

        let global = self.find_global(scope.module, name);
        match global {
            Some(Global::Item(id)) if self.is_constant(id) => {
                self.note_use_of_global(scope.module, name, global);
                return self.item_value(scope, id, name.span);
            }
            Some(Global::Broken) => return self.fail_quietly(),
            // An item that is not a value hides neither a column nor a variant.
            Some(Global::Item(_) | Global::Prefix(_)) | None => {}
        }

        if let Some(columns) = &mut scope.columns {
            self.note_column(name);
            return Some(read_column(columns, name, hint));
        }

        match self.enums_with_variant(scope, name)[..] {
            [only] => self.qualified_variant(scope, only, name, name.span),
            [first, second, ..] => self.fail(self.ambiguous_variant(name, first, second)),
            [] => match global {
                // This reports that the item is not a value.
                Some(Global::Item(id)) => self.item_value(scope, id, name.span),
                _ => self.fail_unknown_value(scope, name, hint),
            },
        }
    }

    /// The value of the local called `name`, which then counts as read.
    fn find_local(&mut self, scope: &mut Scope, name: &Name) -> Option<Typed> {
        let local = scope.locals.get_mut(name.as_str())?;
        self.note_use(name, local.name.span);

        local.is_read = true;
        if local.role == Role::Parameter {
            scope.parameter_uses.push(name.span);
        }
        Some(local.value.clone().with_span(name.span))
    }

    fn find_variant(&mut self, of: &Arc<Enum>, name: &Name) -> Option<Typed> {
        let position = of.variants.iter().position(|variant| variant.text == name.text)?;
        self.note_use(name, of.variants[position].span);
        Some(Typed::constant(Value::variant(of, position), Type::Enum(of.clone()), name.span))
    }

    /// The visible enums that have a variant `name`. Their imports then count as used.
    fn enums_with_variant(&mut self, scope: &Scope, name: &Name) -> Vec<ItemId> {
        let mut found = Vec::new();
        for VisibleItem { id, import } in self.visible_items(scope.module) {
            let Some(Definition::Enum(variants)) = self.definition(id) else { continue };
            let has_variant = variants.iter().any(|variant| variant.text == name.text);

            // An enum is visible twice if its file is imported twice.
            if has_variant && !found.contains(&id) {
                found.push(id);
                if let Some(import) = import {
                    self.used_imports.insert(import);
                }
            }
        }
        found
    }

    fn is_constant(&self, id: ItemId) -> bool {
        matches!(self.definition(id), Some(Definition::Const(..)))
    }

    /// The value of an item that is used at `span`. It is an error unless the item is a constant.
    pub(super) fn item_value(
        &mut self,
        scope: &mut Scope,
        id: ItemId,
        span: Span,
    ) -> Option<Typed> {
        if !self.is_constant(id) {
            let name = self.item_name(id);
            let error = mismatch(span, format!("`{name}` is not a value"))
                .related(name.span, "it is declared here")
                .help("only a constant, a parameter, a variable or a variant can stand here");
            return self.fail(error);
        }

        let meaning = self.meaning_of(id, Some(UseSite { scope, arguments: &[], span }))?;
        let Meaning::Constant(value) = meaning else { return None };
        Some(value.with_span(span))
    }

    /// The value of `Item.name`. It is an error unless the item is an enum with that variant.
    pub(super) fn qualified_variant(
        &mut self,
        scope: &mut Scope,
        id: ItemId,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let meaning = self.meaning_of(id, Some(UseSite { scope, arguments: &[], span }))?;
        let Meaning::Type(Type::Enum(of)) = &meaning else {
            let item = self.item_name(id);
            let message = format!("`{item}` is {}, which has no `.{name}`", meaning.noun());
            let help = "a `.` follows an event of this line, an enum or the prefix of an import; a list's functions are called, as in `.len()`";
            return self.fail(mismatch(span, message).help(help));
        };

        self.offer(name, &of.variants);
        if let Some(variant) = self.find_variant(of, name) {
            return Some(variant.with_span(span));
        }

        let known: Vec<&Name> = of.variants.iter().collect();
        self.fail_unknown(scope, name, || {
            unknown_name_in_expression("variant", name, &known, "add it to the enum")
        })
    }

    fn ambiguous_variant(&self, name: &Name, first: ItemId, second: ItemId) -> Diagnostic {
        let first = self.item_name(first);
        let second = self.item_name(second);
        let message = format!("`{name}` is a variant of both `{first}` and `{second}`");
        Diagnostic::new(Code::DuplicateName, name.span, message)
            .help(format!("write `{first}.{name}` or `{second}.{name}`"))
    }

    fn fail_unknown_value(
        &mut self,
        scope: &Scope,
        name: &Name,
        hint: Option<&Type>,
    ) -> Option<Typed> {
        // The name may come from an import that failed, or be a variant of a type that is unknown.
        if self.has_broken_import(scope.module) || hint == Some(&Type::Unknown) {
            return self.fail_quietly();
        }
        let error = self.unknown_value(scope, name, hint);
        self.fail_unknown(scope, name, || error)
    }

    fn unknown_value(&self, scope: &Scope, name: &Name, hint: Option<&Type>) -> Diagnostic {
        // The line's last event is the nearest, so it is tried first.
        for binding in scope.bindings.iter().rev() {
            if let Some(error) = incomplete_field_read(binding, name) {
                return error;
            }
        }
        if let Some(error) = self.error_without_guess(name) {
            return error;
        }

        let mut known: Vec<&Name> = scope.locals.values().map(|local| &local.name).collect();
        for item in self.visible_items(scope.module) {
            if self.is_constant(item.id) {
                known.push(self.item_name(item.id));
            }
        }
        if let Some(Type::Enum(expected)) = hint {
            known.extend(&expected.variants);
        }

        let remedy = if hint == Some(&Type::Text) {
            "text takes double quotes"
        } else {
            "declare it with `var` or `const`, or import the file that does"
        };
        unknown_name_in_expression("value", name, &known, remedy)
    }
}

/// The error for a `name` that is only one half of `event.field`, if it is so for this event.
fn incomplete_field_read(binding: &Binding, name: &Name) -> Option<Diagnostic> {
    let event = binding.name();
    let fields = binding.fields.as_deref().unwrap_or_default();

    if let Some(field) = fields.iter().find(|field| field.name.text == name.text) {
        let read = spell_field_read(event, name);
        let message = format!("`{name}` is a field, not a variable");
        let error = Diagnostic::new(Code::UnknownName, name.span, message)
            .related(field.name.span, "the field is declared here");
        return Some(error.suggest(format!("write `{read}`"), name.span, read));
    }
    if event.text != name.text {
        return None;
    }

    let error = mismatch(name.span, format!("`{name}` is an event, not a value"));
    let Some(field) = fields.first() else { return Some(error.help("it has no fields to read")) };
    let read = spell_field_read(event, &field.name);
    Some(error.suggest(format!("read a field, as in `{read}`"), name.span, read))
}

fn spell_field_read(event: &Name, field: &Name) -> String {
    let event = spell_name_in_expression(event.as_str());
    let field = spell_name_in_expression(field.as_str());
    format!("{event}.{field}")
}
