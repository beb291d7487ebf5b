//! What each lookup would have accepted in place of the cursor. For other names these do nothing.

use super::Checker;
use super::arguments::Signature;
use super::calls::{DISTRIBUTIONS, FUNCTIONS};
use super::index::{BuiltIn, Kind, Offer};
use super::names::ItemId;
use super::scope::Scope;
use super::vocabulary::Vocabulary;
use crate::base::{Name, Span};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::Definition;
use crate::semantics::model::{Direction, Model, Statistic, Type};

impl Checker<'_> {
    pub(super) fn holds_cursor(&self, span: Span) -> bool {
        self.index.as_ref().and_then(|index| index.cursor).is_some_and(|it| span.contains(it))
    }

    pub(super) fn offer<'n>(&mut self, written: &Name, names: impl IntoIterator<Item = &'n Name>) {
        let (true, Some(index)) = (self.holds_cursor(written.span), &mut self.index) else {
            return;
        };
        for name in names {
            index.offers.extend(index.find(name).map(Offer::Declared));
        }
    }

    pub(super) fn offer_built_ins(
        &mut self,
        written: &Name,
        kind: BuiltIn,
        names: impl IntoIterator<Item = &'static str>,
    ) {
        if let (true, Some(index)) = (self.holds_cursor(written.span), &mut self.index) {
            index.offers.extend(names.into_iter().map(|name| Offer::BuiltIn(kind, name)));
        }
    }

    /// `wanted` lists the kinds of item as an error would: "machine or system".
    fn offer_suitable(&mut self, written: &Name, items: Vec<ItemId>, wanted: &str) {
        let Some(index) = &self.index else { return };
        let suits = |name: &&Name| {
            index.find(name).is_some_and(|id| match index.declarations[id].kind {
                // Its variants are constants.
                Kind::Enum => ["type", "constant", "item"].contains(&wanted),
                kind => wanted == "item" || wanted.contains(kind.noun()),
            })
        };
        // Only a system may name itself.
        let itself = self.current_item().filter(|_| wanted != "machine or system");
        let others =
            items.iter().map(|&id| self.item_name(id)).filter(|&name| Some(name) != itself);
        let names: Vec<&Name> = others.filter(suits).collect();
        self.offer(written, names);
    }

    pub(super) fn offer_items(&mut self, written: &Name, module: usize, wanted: &str) {
        if self.holds_cursor(written.span) {
            let items = self.visible_items(module).into_iter().map(|(id, _)| id).collect();
            self.offer_suitable(written, items, wanted);
            let imports = &self.modules[module].imports;
            self.offer(written, imports.iter().filter_map(|import| import.alias.as_ref()));
        }
    }

    pub(super) fn offer_members(&mut self, written: &Name, module: usize, wanted: &str) {
        if self.holds_cursor(written.span) {
            self.offer_suitable(written, self.own_items(module).collect(), wanted);
        }
    }

    /// The nearest first, as an editor then lists them.
    pub(super) fn offer_values(&mut self, written: &Name, scope: &Scope, hint: Option<&Type>) {
        if !self.holds_cursor(written.span) {
            return;
        }
        if let Some(Type::Enum(of)) = hint {
            self.offer(written, &of.variants);
        }
        let readable = scope.bindings.iter().filter(|it| it.fields.iter().any(|it| !it.is_empty()));
        self.offer(written, readable.filter_map(|it| it.alias.as_ref().or(it.declared.as_ref())));
        if scope.measures.is_none() {
            self.offer(written, scope.locals.values().map(|local| &local.name));
        }
        if let Some(model) = &scope.observed {
            self.offer_insides(written, model);
            self.offer(written, matches!(model, Model::Machine(_)).then(|| model.name()));
        }
        if scope.columns.is_some() {
            self.offer_columns(written);
        }
        self.offer_items(written, scope.module, "constant");
        // With no type expected, a variant is found among all enums.
        for (id, _) in self.visible_items(scope.module).into_iter().filter(|_| hint.is_none()) {
            if let Some((_, Definition::Enum(variants))) = self.definition(id) {
                self.offer(written, variants);
            }
        }
        self.offer_functions(written, scope);
    }

    pub(super) fn offer_functions(&mut self, written: &Name, scope: &Scope) {
        let statistics = Statistic::ALL.into_iter().filter(|_| scope.measures.is_some());
        let draws = DISTRIBUTIONS.iter().filter(|_| scope.allows_draws).map(|entry| entry.0);
        let functions = FUNCTIONS.iter().map(|entry| entry.0);
        let names = statistics.map(Statistic::name).chain(draws).chain(functions);
        self.offer_built_ins(written, BuiltIn::Function, names);
    }

    pub(super) fn offer_methods(&mut self, written: &Name, receiver: &Type) {
        let takes_it = |slots: &[&str]| match receiver {
            Type::List { .. } => slots[0] == "list",
            Type::Int { .. } | Type::Real | Type::Time => slots[0] != "list",
            Type::Bool | Type::Text | Type::Enum(_) | Type::Unknown => false,
        };
        let names = FUNCTIONS.iter().filter(|entry| takes_it(entry.2)).map(|entry| entry.0);
        self.offer_built_ins(written, BuiltIn::Function, names);
    }

    pub(super) fn offer_columns(&mut self, written: &Name) {
        if self.holds_cursor(written.span) {
            self.offer(written, &self.watched_fields());
        }
    }

    /// What `always` may read of a model.
    pub(super) fn offer_insides(&mut self, written: &Name, model: &Model) {
        match model {
            Model::Machine(it) => self.offer(written, it.variables.iter().map(|it| &it.name)),
            Model::System(it) => self.offer(written, it.parts.iter().map(|it| &it.name)),
        }
    }

    /// What may follow a part's name in the name of an event.
    pub(super) fn offer_ports(&mut self, written: &Name, model: &Model, side: Option<Direction>) {
        for direction in [Direction::Input, Direction::Output] {
            if side.is_none_or(|side| side == direction) {
                self.offer(written, model.interface().events(direction).iter().map(|it| &it.name));
            }
        }
        if let Model::System(_) = model {
            self.offer_insides(written, model);
        }
    }

    pub(super) fn offer_events(
        &mut self,
        written: &Name,
        of: &Vocabulary,
        side: Option<Direction>,
    ) {
        let events = of.events.iter().filter(|it| side.is_none() || it.direction == side);
        self.offer(written, events.map(|observed| &observed.event.name));
        if let Some(model @ Model::System(_)) = &of.model {
            self.offer_insides(written, model);
        }
    }

    /// The slots that have no value yet, where the cursor is a whole argument or its label.
    pub(super) fn offer_slots(&mut self, signature: &Signature<'_>, given: &[tree::Argument]) {
        let is_cursor = |argument: &tree::Argument| match (&argument.name, &*argument.value.kind) {
            (Some(name), _) | (None, tree::ExprKind::Name(name)) => self.holds_cursor(name.span),
            _ => false,
        };
        let Some(position) = given.iter().position(is_cursor) else { return };
        let is_function = FUNCTIONS.iter().any(|entry| entry.0 == signature.owner);
        let (false, Some(index)) = (is_function && signature.declared.is_none(), &mut self.index)
        else {
            return;
        };
        let filled = given[..position].iter().take_while(|it| it.name.is_none()).count();
        for (slot, &(name, _)) in signature.slots.iter().enumerate().skip(filled) {
            if !given.iter().any(|it| it.name.as_ref().is_some_and(|it| it.as_str() == name)) {
                let place = signature.places.get(slot);
                let declaration = place.and_then(|&place| index.find(&Name::new(name, place)));
                let is_bare = given[position].name.is_none();
                index.offers.insert(Offer::Label { name: name.into(), declaration, is_bare });
            }
        }
    }
}
