//! The names that an item declares inside itself, such as its states, and how to fail on a name
//! that is unknown.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Checker;
use super::errors::{duplicate_name, unknown_name};
use super::scope::Scope;
use crate::base::{Code, Diagnostic, Name, limits};

/// One namespace. A name's position is its place in the order of declaration.
#[derive(Default)]
pub(super) struct NameTable {
    positions: FxHashMap<Arc<str>, usize>,
    names: Vec<Name>,
}

impl NameTable {
    /// A table of names that are known to be distinct.
    pub(super) fn of<'n>(names: impl IntoIterator<Item = &'n Name>) -> Self {
        let names: Vec<Name> = names.into_iter().cloned().collect();
        let texts = names.iter().map(|name| name.text.clone());
        let positions = texts.zip(0..).collect();
        Self { positions, names }
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub(super) fn names(&self) -> &[Name] {
        &self.names
    }
}

impl Checker<'_> {
    /// Adds a name to a table, and returns whether it is new. If not, that is reported.
    pub(super) fn declare_name(&mut self, table: &mut NameTable, noun: &str, name: &Name) -> bool {
        if let Some(first) = table.position(name.as_str()) {
            self.report(duplicate_name(noun, name, table.names[first].span));
            return false;
        }

        table.positions.insert(name.text.clone(), table.names.len());
        table.names.push(name.clone());
        true
    }

    /// The position of a name that must be in `table`. `noun` and `remedy` word the error.
    pub(super) fn resolve_name(
        &mut self,
        scope: &Scope,
        table: &NameTable,
        noun: &str,
        name: &Name,
        remedy: &str,
    ) -> Option<usize> {
        if let Some(position) = self.find_name(table, name) {
            return Some(position);
        }
        self.fail_unknown(scope, name, || {
            let known: Vec<&Name> = table.names.iter().collect();
            unknown_name(noun, name, &known, remedy)
        })
    }

    /// The position of a name that may be in `table`. It notes the use, and reports nothing.
    pub(super) fn find_name(&mut self, table: &NameTable, name: &Name) -> Option<usize> {
        self.offer(name, &table.names);
        let position = table.position(name.as_str())?;
        self.note_use(name, table.names[position].span);
        Some(position)
    }

    /// Reports an unknown name, unless a mistake that is reported already could explain it.
    pub(super) fn fail_unknown<T>(
        &mut self,
        scope: &Scope,
        name: &Name,
        full_error: impl FnOnce() -> Diagnostic,
    ) -> Option<T> {
        if scope.is_damaged || self.skipped_words.contains(name.as_str()) {
            return self.fail_quietly();
        }
        let error = self.error_without_guess(name).unwrap_or_else(full_error);
        self.fail(error)
    }

    /// Returns a short error for an unknown name, once there are so many diagnostics that searching
    /// for similar names each time would take too long.
    pub(super) fn error_without_guess(&self, name: &Name) -> Option<Diagnostic> {
        if self.diagnostics.len() <= limits::GUESSES {
            return None;
        }
        Some(Diagnostic::new(Code::UnknownName, name.span, format!("there is no `{name}` here")))
    }
}
