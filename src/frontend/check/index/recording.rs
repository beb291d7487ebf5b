//! Noting in the index what each name was resolved to, and what type it has.
//!
//! The checker calls these wherever it resolves a name. Without an index they do nothing.

use std::collections::hash_map::Entry;

use super::{BuiltIn, Declaration, Kind, WatchedEvents};
use crate::base::{Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::arguments::Signature;
use crate::frontend::check::expr::Typed;
use crate::frontend::check::globals::Global;
use crate::frontend::check::items::Vocabulary;
use crate::frontend::syntax::tree;
use crate::semantics::model::{Type, Value};

impl<'a> Checker<'a> {
    /// Notes that `written` stands for the name declared at `declared`.
    pub(crate) fn note_use(&mut self, written: &Name, declared: Span) {
        let Some(index) = &mut self.index else { return };
        let declaration = Name { text: written.text.clone(), span: declared };
        if let Some(id) = index.find(&declaration) {
            index.uses.insert((written.span, id));
        }
    }

    /// Notes the use of a name that `find_global` has resolved to `found`.
    pub(crate) fn note_use_of_global(
        &mut self,
        module: usize,
        written: &Name,
        found: Option<Global>,
    ) {
        if self.index.is_none() || found.is_none() {
            return;
        }

        // An alias may stand for an item, but the name that is used is still the alias.
        let alias = self.modules[module].aliases().find(|alias| alias.text == written.text);
        if let Some(alias) = alias {
            self.note_use(written, alias.span);
        } else if let Some(Global::Item(id)) = found {
            self.note_use(written, self.item_name(id).span);
        }
    }

    /// Notes the name in each argument that is written `name = value`.
    pub(crate) fn note_argument_names(
        &mut self,
        signature: &Signature<'_>,
        arguments: &[tree::Argument],
    ) {
        for name in arguments.iter().filter_map(|argument| argument.name.as_ref()) {
            let Some(position) = signature.position(name) else { continue };
            match signature.formals[position].declared {
                Some(declared) => self.note_use(name, declared),
                None => self.note_built_in(name, BuiltIn::Argument),
            }
        }
    }

    pub(crate) fn note_built_in(&mut self, written: &Name, kind: BuiltIn) {
        if let Some(index) = &mut self.index {
            index.built_ins.insert(written.span, (kind, written.text.clone()));
        }
    }

    /// Notes the type of the name or number at `place`, and its value if it has one.
    pub(crate) fn note_type(&mut self, place: Span, ty: &Type, value: Option<&Value>) {
        let Some(index) = &mut self.index else { return };
        match index.types.entry(place) {
            Entry::Vacant(vacant) => {
                vacant.insert(Some((ty.clone(), value.cloned())));
            }
            // A place is checked once for each instance. If two disagree, neither is shown.
            Entry::Occupied(mut known) => {
                if let Some((known_type, known_value)) = known.get()
                    && (known_type != ty || known_value.as_ref() != value)
                {
                    known.insert(None);
                }
            }
        }
    }

    /// Notes the type and value of a `const`. A bare number is shown in its natural type.
    pub(crate) fn note_constant(&mut self, place: Span, constant: &Typed) {
        let ty = &constant.expr.ty;
        let number = constant.literal.and_then(|literal| literal.value(ty).ok());
        let value = number.as_ref().or(constant.expr.constant());
        self.note_type(place, ty, value);
    }

    /// Notes that two flows declare the same event, because one of them names the other.
    pub(crate) fn note_same_event(&mut self, one: &Name, other: &Name) {
        if let Some(index) = &mut self.index
            && let Some(one) = index.find(one)
            && let Some(other) = index.find(other)
            && one != other
        {
            index.shared.push([one, other]);
        }
    }

    /// The name of the item that is being checked. A `verify` line belongs to none.
    pub(super) fn current_item(&self) -> Option<&'a Name> {
        self.in_progress.last().map(|instance| self.item_name(instance.id))
    }

    /// Notes the events of the current flow or property, and its columns after `by` and `reads`.
    pub(crate) fn note_watcher(&mut self, header: &tree::Header, vocabulary: &Vocabulary) {
        let Some(item) = self.current_item() else { return };
        let Some(index) = &mut self.index else { return };

        let events = vocabulary.events.iter().map(|observed| observed.event.clone()).collect();
        let watcher =
            WatchedEvents { events, model: vocabulary.model.clone(), columns: Vec::new() };
        index.watchers.insert(item.span, watcher);

        for column in header.keys.iter().chain(&header.reads) {
            self.offer_columns(column);
            self.note_column(column);
        }
    }

    /// Notes a column that the current flow or property reads. Each mention is a declaration.
    pub(crate) fn note_column(&mut self, name: &Name) {
        let Some(item) = self.current_item() else { return };
        let Some(index) = &mut self.index else { return };

        let column = Declaration {
            name: name.clone(),
            kind: Kind::Column,
            extent: name.span,
            doc: None,
            parent: index.find(item),
        };
        let id = index.declare(column);
        if let Some(watcher) = index.watchers.get_mut(&item.span) {
            watcher.columns.push(id);
        }
    }

    /// What has been noted about the current item, if it is a flow or a property.
    pub(super) fn current_watcher(&self) -> Option<&WatchedEvents> {
        let index = self.index.as_ref()?;
        index.watchers.get(&self.current_item()?.span)
    }
}
