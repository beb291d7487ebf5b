//! Checking every item of every module, and collecting the sound ones into a [`Program`].

use super::Checker;
use super::definitions::parameters_of;
use super::globals::{ImportId, ItemId};
use super::modules::Module;
use super::scope::Scope;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::syntax::tree::{self, Definition};
use crate::semantics::model::{self, Form, Program};

impl Checker<'_> {
    pub(super) fn check_program(&mut self) -> Program {
        let mut checked = Vec::with_capacity(self.modules.len());
        for module in 0..self.modules.len() {
            checked.push(self.check_module(module));
        }

        // Only now is it known which items are sound, and which imports were used.
        for module in 0..self.modules.len() {
            self.add_imported_items(module, &mut checked);
        }
        Program { modules: checked, instances: std::mem::take(&mut self.models) }
    }

    fn check_module(&mut self, module: usize) -> model::Module {
        let parsed = &self.modules[module];
        let mut items = Vec::new();
        let mut verifications = Vec::new();

        // The item of a foreign file is a model already, and needs no checking.
        if let Some(item) = &parsed.foreign {
            items.push(item.clone());
            if let Form::Model(model) = &item.form {
                self.models.push(model.clone());
            }
        }

        for (position, item) in parsed.tree.items.iter().enumerate() {
            let failures_before = self.failures;
            match &item.kind {
                tree::Item::Import { .. } => {}
                tree::Item::Define(name, definition) => {
                    let id = ItemId { module, position: Some(position) };
                    let form = self.top_level_form(id, definition);
                    if let Some(form) = form
                        && self.is_sound_since(failures_before, module)
                    {
                        items.push(model::Item { name: name.clone(), form });
                    }
                }
                tree::Item::Verify { subject, relation, objects } => {
                    let mut scope = Scope::new(module);
                    let line = self.check_verification(&mut scope, subject, *relation, objects);
                    if let Some(line) = line
                        && self.is_sound_since(failures_before, module)
                    {
                        verifications.push(line);
                    }
                }
            }
        }
        model::Module { items, imported: Vec::new(), verifications }
    }

    /// Checks an item with its default arguments, and returns the form that stands for it in the
    /// program. Constants, types and interfaces have none.
    fn top_level_form(&mut self, id: ItemId, definition: &Definition) -> Option<Form> {
        // A template is checked too, for its names and types.
        let meaning = self.meaning_of(id, None);

        let parameters = parameters_of(definition);
        if let Some(required) = parameters.iter().find(|parameter| parameter.default.is_none()) {
            return Some(Form::Template(required.name.clone()));
        }
        meaning?.into_form()
    }

    /// Lists in `checked[module]` the items that it imports, and warns of each unused import.
    fn add_imported_items(&mut self, module: usize, checked: &mut [model::Module]) {
        for (position, import) in self.modules[module].imports.iter().enumerate() {
            let Some(source) = import.module else { continue };

            let mut imported = Vec::with_capacity(checked[source].items.len());
            for item in &checked[source].items {
                let name = imported_name(&self.modules[source], &item.name, import.alias.as_ref());
                imported.push((name, item.form.clone()));
            }
            checked[module].imported.extend(imported);

            if !self.used_imports.contains(&ImportId { module, position }) {
                self.diagnostics.push(unused_import(import.span));
            }
        }
    }
}

/// What the importing file calls an item of `source`.
fn imported_name(source: &Module, item: &Name, alias: Option<&Name>) -> String {
    let Some(alias) = alias else { return item.to_string() };

    // For the item of a foreign file, both positions are `None`.
    let is_whole_model =
        source.is_one_model() && source.definitions.get(item.as_str()).copied() == source.main_item;
    if is_whole_model { alias.to_string() } else { format!("{alias}.{item}") }
}

fn unused_import(span: Span) -> Diagnostic {
    let warning = Diagnostic::new(Code::Unused, span, "nothing from this import is used");
    warning.suggest("remove the import", span, "")
}
