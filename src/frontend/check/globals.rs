//! Finding items by name, in a module and through its imports.
//!
//! A name is looked for among the module's own items, then among the aliases of its imports, and
//! then among the items of its imports that have no alias. Imports are not transitive.

use super::Checker;
use super::errors::unknown_name;
use super::scope::Scope;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::frontend::syntax::tree::{self, Definition};

/// An item of some module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ItemId {
    pub module: usize,
    /// A position in the module's tree, or `None` for the item of a foreign file.
    pub position: Option<usize>,
}

/// An import of some module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ImportId {
    pub module: usize,
    /// A position among the module's imports.
    pub position: usize,
}

/// An item that a module can name without a prefix.
pub(super) struct VisibleItem {
    pub id: ItemId,
    /// The import that brings it, or `None` for an item of the module itself.
    pub import: Option<ImportId>,
}

/// What a name at the top level stands for.
#[derive(Clone, Copy)]
pub(super) enum Global {
    Item(ItemId),
    /// The prefix that `import ... as name` gives a module.
    Prefix(usize),
    /// Something whose error has been reported.
    Broken,
}

impl<'a> Checker<'a> {
    /// The item in its module's tree. The item of a foreign file is in no tree.
    pub(super) fn item_node(&self, id: ItemId) -> Option<&'a tree::Node<tree::Item>> {
        Some(&self.modules[id.module].tree.items[id.position?])
    }

    pub(super) fn definition(&self, id: ItemId) -> Option<&'a Definition> {
        match &self.item_node(id)?.kind {
            tree::Item::Define(_, definition) => Some(definition),
            tree::Item::Import { .. } | tree::Item::Verify { .. } => None,
        }
    }

    pub(super) fn item_name(&self, id: ItemId) -> &'a Name {
        if let Some(node) = self.item_node(id)
            && let tree::Item::Define(name, _) = &node.kind
        {
            return name;
        }
        let foreign = self.modules[id.module].foreign.as_ref();
        &foreign.expect("an id is of a named item").name
    }

    /// The items that `module` itself defines.
    pub(super) fn own_items(&self, module: usize) -> impl Iterator<Item = ItemId> + use<'a> {
        let parsed = &self.modules[module];
        let positions = parsed.definitions.values();
        let defined = positions.map(move |&position| ItemId { module, position: Some(position) });
        let foreign = parsed.foreign.as_ref().map(|_| ItemId { module, position: None });
        defined.chain(foreign)
    }

    fn own_item(&self, module: usize, name: &str) -> Option<ItemId> {
        let parsed = &self.modules[module];
        if let Some(&position) = parsed.definitions.get(name) {
            return Some(ItemId { module, position: Some(position) });
        }

        let foreign = parsed.foreign.as_ref()?;
        (foreign.name.as_str() == name).then_some(ItemId { module, position: None })
    }

    /// The items of `module`, and then those of its imports without an alias, hidden ones included.
    pub(super) fn visible_items(&self, module: usize) -> Vec<VisibleItem> {
        let own = self.own_items(module);
        let mut items: Vec<_> = own.map(|id| VisibleItem { id, import: None }).collect();

        for (position, import) in self.modules[module].imports.iter().enumerate() {
            if import.alias.is_none()
                && let Some(source) = import.module
            {
                let import = Some(ImportId { module, position });
                items.extend(self.own_items(source).map(|id| VisibleItem { id, import }));
            }
        }
        items
    }

    /// What `name` stands for at the top level of `module`. An import that provides it counts as
    /// used. `None` has not been reported, since the caller may have other places to look.
    pub(super) fn find_global(&mut self, module: usize, name: &Name) -> Option<Global> {
        if let Some(id) = self.own_item(module, name.as_str()) {
            return Some(Global::Item(id));
        }
        if let Some(global) = self.find_alias(module, name) {
            return Some(global);
        }
        self.find_imported_item(module, name)
    }

    fn find_alias(&mut self, module: usize, name: &Name) -> Option<Global> {
        let imports = &self.modules[module].imports;
        let position = imports.iter().position(|import| {
            import.alias.as_ref().is_some_and(|alias| alias.text == name.text)
        })?;
        self.used_imports.insert(ImportId { module, position });

        let Some(source) = imports[position].module else { return Some(Global::Broken) };
        let imported = &self.modules[source];
        if imported.is_one_model() {
            Some(Global::Item(ItemId { module: source, position: imported.main_item }))
        } else if imported.is_unusable() {
            Some(Global::Broken)
        } else {
            Some(Global::Prefix(source))
        }
    }

    /// Looks through the imports without an alias. It is an error if two provide different items.
    fn find_imported_item(&mut self, module: usize, name: &Name) -> Option<Global> {
        let mut found: Option<(ItemId, Span)> = None;

        for (position, import) in self.modules[module].imports.iter().enumerate() {
            if import.alias.is_some() {
                continue;
            }
            let Some(source) = import.module else { continue };
            let Some(id) = self.own_item(source, name.as_str()) else { continue };

            match found {
                None => {
                    self.used_imports.insert(ImportId { module, position });
                    found = Some((id, import.span));
                }
                Some((first, first_import)) if first != id => {
                    self.report(ambiguous_import(name, first_import, import.span));
                    return Some(Global::Broken);
                }
                // The same file is imported twice.
                Some(_) => {}
            }
        }
        found.map(|(id, _)| Global::Item(id))
    }

    /// Whether an import without an alias has failed. It may have been meant to provide any name.
    pub(super) fn has_broken_import(&self, module: usize) -> bool {
        self.modules[module].imports.iter().any(|import| {
            import.alias.is_none()
                && import.module.is_none_or(|source| self.modules[source].is_unusable())
        })
    }

    /// The item that `prefix.name` names, where the prefix stands for `module`.
    pub(super) fn resolve_member(
        &mut self,
        scope: &Scope,
        module: usize,
        noun: &str,
        name: &Name,
    ) -> Option<ItemId> {
        self.offer_members(name, module, noun);
        if let Some(id) = self.own_item(module, name.as_str()) {
            self.note_use(name, self.item_name(id).span);
            return Some(id);
        }

        let known: Vec<&Name> = self.own_items(module).map(|id| self.item_name(id)).collect();
        self.fail_unknown(scope, name, || {
            unknown_name(noun, name, &known, "the imported file has no such item")
        })
    }

    /// The item that a path names. `noun` says what kind was wanted, but the kind is not checked.
    pub(super) fn resolve_item(
        &mut self,
        scope: &Scope,
        path: &tree::Path,
        noun: &str,
    ) -> Option<ItemId> {
        let first = &path.segments[0].name;
        let global = self.find_global(scope.module, first);
        self.offer_items(first, scope.module, noun);
        self.note_use_of_global(scope.module, first, global);

        // The same syntax of paths serves for events and ports, so it admits a direction and
        // indices. The name of an item has neither.
        let has_only_names =
            path.direction.is_none() && path.segments.iter().all(|segment| segment.index.is_none());
        match (global, &path.segments[1..]) {
            (Some(Global::Item(id)), []) if has_only_names => Some(id),
            (Some(Global::Prefix(module)), [member]) if has_only_names => {
                self.resolve_member(scope, module, noun, &member.name)
            }
            (Some(Global::Item(_) | Global::Prefix(_)), _) => {
                let message = format!("there is no {noun} `{}`", self.text(path.span));
                let help =
                    "an item is written `Name`, or `prefix.Name` after `import ... as prefix`";
                self.fail(Diagnostic::new(Code::UnknownName, path.span, message).help(help))
            }
            (Some(Global::Broken), _) => self.fail_quietly(),
            (None, _) => self.fail_unknown_item(scope, noun, first),
        }
    }

    fn fail_unknown_item(&mut self, scope: &Scope, noun: &str, name: &Name) -> Option<ItemId> {
        if self.has_broken_import(scope.module) {
            return self.fail_quietly();
        }

        let items = self.visible_items(scope.module);
        let mut known: Vec<&Name> = items.iter().map(|item| self.item_name(item.id)).collect();
        known.extend(self.modules[scope.module].aliases());

        self.fail_unknown(scope, name, || {
            let remedy = "declare it, or import the file that does";
            let mut error = unknown_name(noun, name, &known, remedy);
            // The note would list the items of every kind, and not only of the wanted one.
            error.notes.clear();
            error
        })
    }
}

fn ambiguous_import(name: &Name, one: Span, other: Span) -> Diagnostic {
    Diagnostic::new(Code::DuplicateName, name.span, format!("two imports have an item `{name}`"))
        .related(one, "one comes from here")
        .related(other, "the other from here")
        .help("give one of the imports a prefix with `as name`")
}
