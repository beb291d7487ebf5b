//! Types as they are written, enums, and the declarations of variables.

use std::sync::Arc;

use super::Checker;
use super::definitions::{Heading, Meaning};
use super::errors::with_guess;
use super::expr::Typed;
use super::index::BuiltIn;
use super::names::NameTable;
use super::scope::{Role, Scope};
use crate::base::{Code, Diagnostic, Name, limits};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Enum, Slot, Type, Value, VarId, Variable};

const BUILT_IN_TYPES: [(&str, Type); 5] = [
    ("bool", Type::Bool),
    ("int", Type::INT),
    ("real", Type::Real),
    ("text", Type::Text),
    ("time", Type::Time),
];

impl<'a> Checker<'a> {
    /// Always returns a type, so that checking can go on. Where a bound has an error or depends on
    /// an unbound parameter, it takes the widest one. A name with an error is `Type::Unknown`.
    pub(super) fn check_type(&mut self, scope: &mut Scope, written: &'a tree::Type) -> Type {
        match &written.kind {
            tree::TypeKind::Named(path) => self.named_type(scope, path).unwrap_or(Type::Unknown),
            tree::TypeKind::Range(range) => self.range_type(scope, range).unwrap_or(Type::INT),
            tree::TypeKind::List(element, capacity) => {
                let element = Arc::new(self.check_type(scope, element));
                let capacity = self.constant_int(scope, capacity, 0, limits::LIST_CAPACITY);
                let capacity = capacity.unwrap_or(limits::LIST_CAPACITY) as usize;
                Type::List { element, capacity }
            }
        }
    }

    fn named_type(&mut self, scope: &mut Scope, path: &tree::Path) -> Option<Type> {
        // The names of the built-in types are not reserved, so an item may hide one.
        if let Some(name) = path.plain() {
            let global = self.find_global(scope.module, name);
            if global.is_none() {
                self.offer_built_ins(name, BuiltIn::Type, built_in_type_names());
                if let Some(ty) = built_in_type(name) {
                    self.note_built_in(name, BuiltIn::Type);
                    return Some(ty);
                }
                if let Some(error) = self.misnamed_built_in_type(scope, name) {
                    return self.fail(error);
                }
            }
        }

        self.resolve_path(scope, path, "a type", |meaning| match meaning {
            Meaning::Type(ty) => Some(ty.clone()),
            _ => None,
        })
    }

    /// The error for a misspelt built-in type, or for the name that another language gives one.
    /// Returns `None` if `name` looks like neither.
    fn misnamed_built_in_type(&self, scope: &Scope, name: &Name) -> Option<Diagnostic> {
        let message = format!("there is no type `{name}`");
        let error = Diagnostic::new(Code::UnknownName, name.span, message);

        let Some(meant) = type_from_other_language(name) else {
            let known = built_in_type_names();
            let error = with_guess(error, name.as_str(), name.span, known, str::to_owned);
            return error.help.is_some().then_some(error);
        };

        // The other names hold other values than what is offered, or may be meant as types of the
        // user's own. So may `u8`, if the spec has an item such as `U8`.
        let is_same_type =
            matches!(name.as_str(), "i64" | "u8" | "u16" | "u32" | "f64" | "boolean");
        let items = self.visible_items(scope.module);
        let mut item_names = items.iter().map(|item| self.item_name(item.id).as_str());
        let has_namesake = item_names.any(|item| item.eq_ignore_ascii_case(name.as_str()));

        let error = error.suggest(format!("write `{meant}`"), name.span, meant);
        Some(error.safe_if(is_same_type && !has_namesake))
    }

    fn range_type(&mut self, scope: &mut Scope, range: &'a tree::Range) -> Option<Type> {
        let Some(numbers) = self.constant_range(scope, range)?.numbers() else {
            let message = format!("the range `{}` holds no number", self.text(range.span));
            let help = "the lower end comes first; `..=` includes the upper end, and `..` does not";
            return self.fail(Diagnostic::new(Code::EmptyWindow, range.span, message).help(help));
        };
        Some(Type::Int { min: *numbers.start(), max: *numbers.end() })
    }

    pub(super) fn check_enum(&mut self, heading: Heading<'_>, written: &[Name]) -> Type {
        let mut names = NameTable::default();
        for name in written {
            self.declare_name(&mut names, "variant", name);
        }
        let variants = names.names().to_vec();

        let name = heading.name;
        if variants.is_empty() {
            let message = format!("`{name}` has no variants, so nothing could have this type");
            let error = Diagnostic::new(Code::Syntax, name.span, message);
            self.report(error.help("list at least one"));
            return Type::Unknown;
        }
        Type::Enum(Arc::new(Enum { name: name.clone(), doc: heading.doc, variants }))
    }

    /// Checks the `var` lines of an item, and declares the variables in `scope`.
    pub(super) fn check_variables(
        &mut self,
        scope: &mut Scope,
        written: impl Iterator<Item = &'a tree::Variable>,
    ) -> Vec<Variable> {
        let mut variables = Vec::new();
        let mut initial_values = Vec::new();

        // All are declared before any first value is checked, so that one which reads a later
        // variable is reported as not constant, rather than as unknown.
        for variable in written {
            let name = &variable.name;
            let ty = self.check_type(scope, &variable.ty);
            let slot = Slot::Variable(VarId::new(variables.len()));
            let read = Typed::read(slot, ty.clone(), name.span);

            let is_new = self.declare_local(scope, name, Role::Variable, read);
            if is_new {
                // The placeholder stays only in an item that has an error or an unbound parameter.
                variables.push(Variable { name: name.clone(), ty, initial: Value::Bool(false) });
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

fn built_in_type_names() -> impl Iterator<Item = &'static str> {
    BUILT_IN_TYPES.iter().map(|(name, _)| *name)
}

fn built_in_type(name: &Name) -> Option<Type> {
    let (_, ty) = BUILT_IN_TYPES.iter().find(|(known, _)| *known == name.as_str())?;
    Some(ty.clone())
}

/// What to write in place of a type's name from another language.
fn type_from_other_language(name: &Name) -> Option<&'static str> {
    match name.as_str().to_lowercase().as_str() {
        "i64" | "i32" | "isize" | "integer" | "long" => Some("int"),
        "u8" => Some("0..=255"),
        "u16" => Some("0..=65535"),
        "u32" => Some("0..=4294967295"),
        "f64" | "f32" | "float" | "double" => Some("real"),
        "string" | "str" => Some("text"),
        "boolean" => Some("bool"),
        "duration" => Some("time"),
        _ => None,
    }
}
