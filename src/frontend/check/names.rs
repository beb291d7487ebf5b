//! Finding items by name, and what to say when a name is unknown or taken.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::Scope;
use crate::base::text::{closest, listed_names};
use crate::base::{Code, Diagnostic, IndexSet, Name, Span};
use crate::frontend::syntax::tree;
use crate::semantics::notation::spell_name;

/// An item of some module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ItemId {
    pub module: usize,
    /// A position in the module's tree, or `None` for the item of a foreign file.
    pub position: Option<usize>,
}

/// What a name at the top level stands for.
#[derive(Clone, Copy)]
pub(super) enum Global {
    Item(ItemId),
    /// The prefix that `import ... as name` gives a module.
    Prefix(usize),
    /// Something whose error is reported.
    Broken,
}

pub(super) fn duplicate(noun: &str, name: &Name, first: Span) -> Diagnostic {
    let (first, second) = if first.file == name.span.file && name.span < first {
        (name.span, first)
    } else {
        (first, name.span)
    };
    Diagnostic::new(Code::DuplicateName, second, format!("the {noun} `{name}` is declared twice"))
        .label("declared again here")
        .related(first, "first declared here")
        .help("rename one of the two, or remove it")
}

/// Adds "did you mean". That is never safe: `nack` is as likely a missing name as a typo for `ack`.
pub(super) fn with_guess<'n>(
    error: Diagnostic,
    written: &str,
    span: Span,
    candidates: impl IntoIterator<Item = &'n str>,
    spell: impl Fn(&str) -> String,
) -> Diagnostic {
    match closest(written, candidates)[..] {
        [] => error,
        [only] => error.suggest(format!("did you mean `{only}`?"), span, spell(only)),
        ref several => {
            let error = error.help(format!("did you mean {}?", listed_names(several, "or")));
            let offer = |error: Diagnostic, guess: &&str| {
                error.suggest(format!("write `{guess}`"), span, spell(guess))
            };
            several.iter().take(3).fold(error, offer)
        }
    }
}

/// The error for a `name` that is none of the `known` ones, with `remedy` if none is near.
pub(super) fn unknown(noun: &str, name: &Name, known: &[&Name], remedy: &str) -> Diagnostic {
    let error =
        Diagnostic::new(Code::UnknownName, name.span, format!("there is no {noun} `{name}`"))
            .label("not declared");
    let texts = known.iter().map(|known| known.as_str());
    let error = with_guess(error, name.as_str(), name.span, texts.clone(), |guess| {
        spell_name(guess).into()
    });
    match closest(name.as_str(), texts).first() {
        Some(guess) => match known.iter().find(|known| known.as_str() == *guess) {
            Some(near) if near.span != name.span => {
                error.related(near.span, format!("`{near}` is declared here"))
            }
            _ => error,
        },
        None if known.is_empty() => error.help(remedy),
        None => {
            let names: IndexSet<&str> = known.iter().map(|known| known.as_str()).collect();
            error
                .help(remedy)
                .note(format!("the names known here are {}", listed_names(names, "and")))
        }
    }
}

/// Names in declaration order, each with its position.
#[derive(Default)]
pub(super) struct Table {
    positions: FxHashMap<Arc<str>, usize>,
    names: Vec<Name>,
}

impl Table {
    pub(super) fn of<'n>(names: impl IntoIterator<Item = &'n Name>) -> Self {
        let names: Vec<Name> = names.into_iter().cloned().collect();
        Self { positions: names.iter().map(|name| name.text.clone()).zip(0..).collect(), names }
    }

    pub(super) fn get(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub(super) fn names(&self) -> &[Name] {
        &self.names
    }
}

impl<'a> Checker<'a> {
    /// Adds a name to a table, unless it is there already.
    pub(super) fn enter(&mut self, table: &mut Table, noun: &str, name: &Name) -> bool {
        if let Some(first) = table.get(name.as_str()) {
            self.report(duplicate(noun, name, table.names[first].span));
            return false;
        }
        table.positions.insert(name.text.clone(), table.names.len());
        table.names.push(name.clone());
        true
    }

    pub(super) fn find(
        &mut self,
        scope: &Scope,
        table: &Table,
        noun: &str,
        name: &Name,
        remedy: &str,
    ) -> Option<usize> {
        let known = || table.names.iter().collect::<Vec<_>>();
        self.look_up(table, name)
            .or_else(|| self.fail_unknown(scope, name, || unknown(noun, name, &known(), remedy)))
    }

    /// The position of a name that is used.
    pub(super) fn look_up(&mut self, table: &Table, name: &Name) -> Option<usize> {
        self.offer(name, &table.names);
        table.get(name.as_str()).inspect(|&found| self.refer(name, table.names[found].span))
    }

    /// Reports an unknown name, unless a mistake that is reported already could explain it.
    pub(super) fn fail_unknown<T>(
        &mut self,
        scope: &Scope,
        name: &Name,
        error: impl FnOnce() -> Diagnostic,
    ) -> Option<T> {
        if scope.is_damaged || self.skipped_words.contains(name.as_str()) {
            return self.fail_quietly();
        }
        self.fail(self.without_guess(name).unwrap_or_else(error))
    }

    /// The bare error, once there are so many that seeking similar names would take too long.
    pub(super) fn without_guess(&self, name: &Name) -> Option<Diagnostic> {
        let bare =
            || Diagnostic::new(Code::UnknownName, name.span, format!("there is no `{name}` here"));
        (self.diagnostics.len() > crate::base::limits::GUESSES).then(bare)
    }

    pub(super) fn definition(&self, id: ItemId) -> Option<(&'a Name, &'a tree::Definition)> {
        match &self.modules[id.module].tree.items[id.position?].kind {
            tree::Item::Define(name, definition) => Some((name, definition)),
            _ => None,
        }
    }

    pub(super) fn item_name(&self, id: ItemId) -> &'a Name {
        let foreign = || self.modules[id.module].foreign.as_ref().map(|item| &item.name);
        self.definition(id)
            .map(|(name, _)| name)
            .or_else(foreign)
            .expect("an id is of a named item")
    }

    pub(super) fn own_items(&self, module: usize) -> impl Iterator<Item = ItemId> + use<'a> {
        let of = &self.modules[module];
        let positions =
            of.definitions.values().copied().map(Some).chain(of.foreign.as_ref().map(|_| None));
        positions.map(move |position| ItemId { module, position })
    }

    fn own_item(&self, module: usize, name: &str) -> Option<ItemId> {
        let of = &self.modules[module];
        let foreign =
            || of.foreign.as_ref().filter(|item| item.name.as_str() == name).map(|_| None);
        of.definitions
            .get(name)
            .copied()
            .map(Some)
            .or_else(foreign)
            .map(|position| ItemId { module, position })
    }

    /// The items that need no prefix in `module`, each with the import that brings it.
    pub(super) fn visible_items(&self, module: usize) -> Vec<(ItemId, Option<usize>)> {
        let mut items: Vec<_> = self.own_items(module).map(|id| (id, None)).collect();
        for (position, import) in self.modules[module].imports.iter().enumerate() {
            if let (Some(source), None) = (import.module, &import.alias) {
                items.extend(self.own_items(source).map(|id| (id, Some(position))));
            }
        }
        items
    }

    /// A file's own items hide imported ones. `None` is not an error yet.
    pub(super) fn global(&mut self, module: usize, name: &Name) -> Option<Global> {
        if let Some(id) = self.own_item(module, name.as_str()) {
            return Some(Global::Item(id));
        }
        let imports = &self.modules[module].imports;
        let mut found: Option<(ItemId, Span)> = None;
        if let Some(position) = imports
            .iter()
            .position(|import| import.alias.as_ref().is_some_and(|a| a.text == name.text))
        {
            self.used_imports.insert((module, position));
            return Some(match imports[position].module {
                Some(module) if self.modules[module].is_one_model() => {
                    Global::Item(ItemId { module, position: self.modules[module].whole })
                }
                Some(module) if !self.is_refused(module) => Global::Prefix(module),
                _ => Global::Broken,
            });
        }
        for (position, import) in
            imports.iter().enumerate().filter(|(_, import)| import.alias.is_none())
        {
            let Some(id) = import.module.and_then(|source| self.own_item(source, name.as_str()))
            else {
                continue;
            };
            match found {
                None => {
                    self.used_imports.insert((module, position));
                    found = Some((id, import.span));
                }
                Some((first, first_span)) if first != id => {
                    let error = Diagnostic::new(
                        Code::DuplicateName,
                        name.span,
                        format!("two imports have an item `{name}`"),
                    )
                    .related(first_span, "one comes from here")
                    .related(import.span, "the other from here")
                    .help("give one of the imports a prefix with `as name`");
                    self.report(error);
                    return Some(Global::Broken);
                }
                Some(_) => {}
            }
        }
        found.map(|(id, _)| Global::Item(id))
    }

    fn is_refused(&self, module: usize) -> bool {
        self.modules[module].is_damaged && self.modules[module].tree.items.is_empty()
    }

    /// Whether an import that failed may have been meant to bring in any name.
    pub(super) fn has_broken_import(&self, module: usize) -> bool {
        let mut open = self.modules[module].imports.iter().filter(|import| import.alias.is_none());
        open.any(|import| import.module.is_none_or(|source| self.is_refused(source)))
    }

    /// `name` after the prefix of `module`.
    pub(super) fn member(
        &mut self,
        scope: &Scope,
        module: usize,
        noun: &str,
        name: &Name,
    ) -> Option<ItemId> {
        self.offer_members(name, module, noun);
        let found = self.own_item(module, name.as_str());
        found.inspect(|&id| self.refer(name, self.item_name(id).span)).or_else(|| {
            let known: Vec<&Name> = self.own_items(module).map(|id| self.item_name(id)).collect();
            self.fail_unknown(scope, name, || {
                unknown(noun, name, &known, "the imported file has no such item")
            })
        })
    }

    /// The item that a path names. `noun` says what was wanted.
    pub(super) fn item(&mut self, scope: &Scope, path: &tree::Path, noun: &str) -> Option<ItemId> {
        let first = &path.segments[0].name;
        let is_plain =
            path.direction.is_none() && path.segments.iter().all(|segment| segment.index.is_none());
        let global = self.global(scope.module, first);
        self.offer_items(first, scope.module, noun);
        self.refer_to_global(scope.module, first, global);
        match (global, &path.segments[1..]) {
            (Some(Global::Item(id)), []) if is_plain => Some(id),
            (Some(Global::Prefix(module)), [member]) if is_plain => {
                self.member(scope, module, noun, &member.name)
            }
            (Some(Global::Broken), _) => self.fail_quietly(),
            (None, _) if self.has_broken_import(scope.module) => self.fail_quietly(),
            (None, _) => {
                let items =
                    self.visible_items(scope.module).into_iter().map(|(id, _)| self.item_name(id));
                let aliases = self.modules[scope.module]
                    .imports
                    .iter()
                    .filter_map(|import| import.alias.as_ref());
                let known: Vec<&Name> = items.chain(aliases).collect();
                self.fail_unknown(scope, first, || {
                    let mut error =
                        unknown(noun, first, &known, "declare it, or import the file that does");
                    error.notes.clear();
                    error
                })
            }
            _ => {
                let message = format!("there is no {noun} `{}`", self.text(path.span));
                let help =
                    "an item is written `Name`, or `prefix.Name` after `import ... as prefix`";
                self.fail(Diagnostic::new(Code::UnknownName, path.span, message).help(help))
            }
        }
    }
}
