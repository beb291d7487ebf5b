//! Noting in the index what each name was resolved to. Without an index these do nothing.

use super::Checker;
use super::arguments::Signature;
use super::expr::Typed;
use super::index::{BuiltIn, Declaration, Kind, Watcher};
use super::names::Global;
use super::vocabulary::Vocabulary;
use crate::base::{Name, Span};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Type, Value};

impl<'a> Checker<'a> {
    /// Notes that `written` stands for the name declared at `declared`.
    pub(super) fn refer(&mut self, written: &Name, declared: Span) {
        let Some(index) = &mut self.index else { return };
        let found = index.find(&Name { text: written.text.clone(), span: declared });
        index.uses.extend(found.map(|id| (written.span, id)));
    }

    pub(super) fn refer_to_global(&mut self, module: usize, written: &Name, found: Option<Global>) {
        if self.index.is_none() || found.is_none() {
            return;
        }
        let mut aliases = self.modules[module].imports.iter().filter_map(|it| it.alias.as_ref());
        match (aliases.find(|alias| alias.text == written.text), found) {
            (Some(alias), _) => self.refer(written, alias.span),
            (None, Some(Global::Item(id))) => self.refer(written, self.item_name(id).span),
            _ => {}
        }
    }

    pub(super) fn refer_to_slots(&mut self, signature: &Signature<'_>, given: &[tree::Argument]) {
        for name in given.iter().filter_map(|argument| argument.name.as_ref()) {
            let slot = signature.slots.iter().position(|&(slot, _)| slot == name.as_str());
            match slot.map(|slot| signature.places.get(slot)) {
                Some(Some(&place)) => self.refer(name, place),
                Some(None) => self.note_built_in(name, BuiltIn::Argument),
                None => {}
            }
        }
    }

    pub(super) fn note_built_in(&mut self, written: &Name, kind: BuiltIn) {
        if let Some(index) = &mut self.index {
            index.built_ins.insert(written.span, (kind, written.text.clone()));
        }
    }

    pub(super) fn note_type(&mut self, place: Span, ty: &Type, value: Option<&Value>) {
        let Some(index) = &mut self.index else { return };
        let differs =
            |known: &mut (Type, Option<Value>)| known.0 != *ty || known.1.as_ref() != value;
        let entry = index.types.entry(place).and_modify(|known| _ = known.take_if(differs));
        entry.or_insert_with(|| Some((ty.clone(), value.cloned())));
    }

    pub(super) fn note_constant(&mut self, place: Span, constant: &Typed) {
        let number = constant.literal.and_then(|literal| literal.value(&constant.expr.ty).ok());
        self.note_type(place, &constant.expr.ty, number.as_ref().or(constant.expr.constant()));
    }

    pub(super) fn note_shared(&mut self, one: &Name, other: &Name) {
        if let Some(index) = &mut self.index
            && let (Some(one), Some(other)) = (index.find(one), index.find(other))
            && one != other
        {
            index.shared.push([one, other]);
        }
    }

    pub(super) fn current_item(&self) -> Option<&'a Name> {
        self.in_progress.last().map(|instance| self.item_name(instance.id))
    }

    pub(super) fn note_watcher(&mut self, header: &tree::Header, vocabulary: &Vocabulary) {
        let (Some(item), Some(index)) = (self.current_item(), &mut self.index) else { return };
        let events = vocabulary.events.iter().map(|observed| observed.event.clone()).collect();
        let watcher = Watcher { events, model: vocabulary.model.clone(), columns: Vec::new() };
        index.watchers.insert(item.span, watcher);
        for column in header.keys.iter().chain(&header.reads) {
            self.offer_columns(column);
            self.note_column(column);
        }
    }

    pub(super) fn note_column(&mut self, name: &Name) {
        let (Some(item), Some(index)) = (self.current_item(), &mut self.index) else { return };
        let (extent, parent) = (name.span, index.find(item));
        let column =
            Declaration { name: name.clone(), kind: Kind::Column, extent, doc: None, parent };
        let id = index.declare(column);
        index.watchers.entry(item.span).and_modify(|watcher| watcher.columns.push(id));
    }

    /// The fields of the current flow's or property's events.
    pub(super) fn watched_fields(&self) -> Vec<Name> {
        let watcher = self.index.as_ref().zip(self.current_item());
        let watcher = watcher.and_then(|(index, item)| index.watchers.get(&item.span));
        let fields = watcher.iter().flat_map(|it| &it.events).flat_map(|event| &event.fields);
        fields.map(|field| field.name.clone()).collect()
    }
}
