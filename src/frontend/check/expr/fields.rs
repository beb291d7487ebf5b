//! `owner.name` in an expression.
//!
//! It is the first of these that the owner allows: a field of one of the line's events, a variable
//! of an observed part, a variant of an enum, or a constant of an import.

use super::Typed;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::errors::{mismatch, suggest_backticks, unknown_name_in_expression};
use crate::frontend::check::globals::Global;
use crate::frontend::check::scope::{Binding, Scope};
use crate::frontend::syntax::tree::{self, ExprKind as Written};
use crate::semantics::model::{Field, Slot, Type};

impl<'a> Checker<'a> {
    pub(super) fn infer_field(
        &mut self,
        scope: &mut Scope,
        owner: &'a tree::Expr,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        // The owner is looked up from the inside out: an event of this line hides a part of the
        // observed system, and a part hides an item or an import of the same name.
        if let Written::Name(event) = &*owner.kind {
            match bindings_called(&scope.bindings, event)[..] {
                [] => {}
                [only] => return self.event_field(scope, only, event, name, span),
                [first, second, ..] => {
                    let bindings = &scope.bindings;
                    return self.fail(ambiguous_event(event, &bindings[first], &bindings[second]));
                }
            }
        }
        if self.starts_with_part(scope, owner) {
            return self.part_variable(scope, owner, name, span);
        }

        match self.find_global_owner(scope, owner) {
            Some(Global::Item(id)) => self.qualified_variant(scope, id, name, span),
            Some(Global::Prefix(module)) => {
                let id = self.resolve_member(scope, module, "constant", name)?;
                self.item_value(scope, id, span)
            }
            Some(Global::Broken) => self.fail_quietly(),
            None => self.fail_without_fields(scope, owner, name),
        }
    }

    /// Reads the field `name` of the line's event at `position`, which is written as `event`.
    fn event_field(
        &mut self,
        scope: &Scope,
        position: usize,
        event: &Name,
        name: &Name,
        span: Span,
    ) -> Option<Typed> {
        let binding = &scope.bindings[position];
        // For an editor, the name refers to the alias if that is what was written, and otherwise to
        // the event's declaration.
        let alias = binding.alias.as_ref().filter(|alias| alias.text == event.text);
        if let Some(declared) = alias.or(binding.declared.as_ref()) {
            self.note_use(event, declared.span);
        }

        // An unknown event has no fields to look in, and its own error is enough.
        let Some(fields) = &binding.fields else { return self.fail_quietly() };
        self.offer(name, fields.iter().map(|field| &field.name));
        let Some(field) = fields.iter().position(|field| field.name.text == name.text) else {
            return self.fail_unknown(scope, name, || unknown_field(&binding.event, fields, name));
        };

        self.note_use(name, fields[field].name.span);
        let slot = Slot::Field { event: position as u32, field: field as u32 };
        Some(Typed::read(slot, fields[field].ty.clone(), span))
    }

    /// What stands before a `.`, if it is an item or the prefix of an import.
    fn find_global_owner(&mut self, scope: &Scope, owner: &tree::Expr) -> Option<Global> {
        match &*owner.kind {
            Written::Name(name) if !scope.has_local(name) => {
                let global = self.find_global(scope.module, name);
                self.note_use_of_global(scope.module, name, global);
                global
            }
            // This is the `prefix.Enum` of `prefix.Enum.variant`.
            Written::Field(prefix, name) => match self.find_global_owner(scope, prefix)? {
                Global::Prefix(module) => {
                    let member = self.resolve_member(scope, module, "item", name);
                    Some(member.map_or(Global::Broken, Global::Item))
                }
                Global::Broken => Some(Global::Broken),
                Global::Item(_) => None,
            },
            _ => None,
        }
    }

    /// Reports `owner.name`, where the owner is nothing that a `.` can follow.
    fn fail_without_fields(
        &mut self,
        scope: &mut Scope,
        owner: &'a tree::Expr,
        name: &Name,
    ) -> Option<Typed> {
        if let Written::Text(event) = &*owner.kind {
            let error = mismatch(owner.span, "text has no fields");
            return self.fail(suggest_backticks(error, event, owner.span));
        }

        if let Written::Name(event) = &*owner.kind {
            // If the line misspells its event, this may be the right spelling.
            if scope.bindings.iter().any(|binding| binding.fields.is_none()) {
                return self.fail_quietly();
            }
            if !scope.has_local(event) {
                return self.fail_unknown(scope, event, || unknown_event(&scope.bindings, event));
            }
        }

        // The owner is a value, so the name may be the start of a call such as `.len()`.
        let ty = self.infer_settled(scope, owner, None)?.expr.ty;
        self.offer_methods(name, &ty);

        let error = mismatch(name.span, format!("a value of type `{ty}` has no fields"));
        if matches!(ty, Type::List { .. }) && matches!(name.as_str(), "len" | "first" | "rest") {
            let advice = format!("call it: `{name}()`");
            return self.fail(error.suggest(advice, name.span.after(), "()").safe());
        }
        self.fail(error.help("only events have fields"))
    }
}

/// The positions of the line's events that `name` may stand for. An event that has an alias also
/// answers to its own name, but only if no event is called that.
fn bindings_called(bindings: &[Binding], name: &Name) -> Vec<usize> {
    let positions = 0..bindings.len();
    let is_called = |&position: &usize| bindings[position].name().text == name.text;
    let called: Vec<usize> = positions.clone().filter(is_called).collect();
    if !called.is_empty() {
        return called;
    }
    positions.filter(|&position| bindings[position].event.text == name.text).collect()
}

fn ambiguous_event(event: &Name, one: &Binding, other: &Binding) -> Diagnostic {
    let message = format!("this line has two events called `{event}`");
    Diagnostic::new(Code::DuplicateName, event.span, message)
        .related(one.event.span, "one")
        .related(other.event.span, "the other")
        .help(format!("name them apart, as in `{event} as first`"))
}

fn unknown_event(bindings: &[Binding], event: &Name) -> Diagnostic {
    let known: Vec<&Name> = bindings.iter().map(Binding::name).collect();
    let remedy = "a line can read the fields of its own events only; keep others in a variable";

    let mut error = unknown_name_in_expression("event", event, &known, remedy);
    error.message = format!("this line has no event `{event}`");
    // "Is declared here" would point at this line, which only uses the event.
    error.related.clear();
    error.label("not known here")
}

fn unknown_field(event: &Name, fields: &[Field], name: &Name) -> Diagnostic {
    let known: Vec<&Name> = fields.iter().map(|field| &field.name).collect();
    let remedy = format!("add it where the event is declared: `{event}({name}: int)`");

    let mut error = unknown_name_in_expression("field", name, &known, &remedy);
    error.message = format!("`{event}` has no field `{name}`");
    error
}
