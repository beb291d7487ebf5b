//! Noting what each lookup would have accepted in place of the name at the cursor.
//!
//! The checker calls these beside its lookups, with the name as it is `written`. They do nothing
//! unless that name is at the cursor. An editor completes the name from the offers.

use super::{BuiltIn, Kind, Offer};
use crate::base::{Name, Span};
use crate::frontend::check::Checker;
use crate::frontend::check::arguments::{Signature, is_given_by_name};
use crate::frontend::check::expr::{FUNCTIONS, distribution_names, function_names};
use crate::frontend::check::globals::ItemId;
use crate::frontend::check::items::Vocabulary;
use crate::frontend::check::scope::Scope;
use crate::frontend::syntax::tree::{self, Definition};
use crate::semantics::model::{Direction, Model, Statistic, Type};

impl Checker<'_> {
    pub(crate) fn contains_cursor(&self, span: Span) -> bool {
        let cursor = self.index.as_ref().and_then(|index| index.cursor);
        cursor.is_some_and(|cursor| span.contains(cursor))
    }

    /// Offers declared names. Each must have the span of its declaration.
    pub(crate) fn offer<'n>(&mut self, written: &Name, names: impl IntoIterator<Item = &'n Name>) {
        if !self.contains_cursor(written.span) {
            return;
        }
        let Some(index) = &mut self.index else { return };

        for name in names {
            if let Some(id) = index.find(name) {
                index.offers.insert(Offer::Declared(id));
            }
        }
    }

    pub(crate) fn offer_built_ins(
        &mut self,
        written: &Name,
        kind: BuiltIn,
        names: impl IntoIterator<Item = &'static str>,
    ) {
        if self.contains_cursor(written.span)
            && let Some(index) = &mut self.index
        {
            index.offers.extend(names.into_iter().map(|name| Offer::BuiltIn(kind, name)));
        }
    }

    /// Offers the visible items of the `wanted` kinds, and the aliases of imports. `wanted` lists
    /// the kinds as an error would: "machine or system".
    pub(crate) fn offer_items(&mut self, written: &Name, module: usize, wanted: &str) {
        if !self.contains_cursor(written.span) {
            return;
        }
        let items = self.visible_items(module).into_iter().map(|item| item.id);
        self.offer_suitable_items(written, items, wanted);
        self.offer(written, self.modules[module].aliases());
    }

    /// Offers the items of the `wanted` kinds that may follow the prefix of `module`.
    pub(crate) fn offer_members(&mut self, written: &Name, module: usize, wanted: &str) {
        if self.contains_cursor(written.span) {
            self.offer_suitable_items(written, self.own_items(module), wanted);
        }
    }

    fn offer_suitable_items(
        &mut self,
        written: &Name,
        items: impl Iterator<Item = ItemId>,
        wanted: &str,
    ) {
        let Some(index) = &self.index else { return };

        // An item cannot need itself, except that a system may be one of its own parts.
        let excluded = if wanted == "machine or system" { None } else { self.current_item() };

        let mut names = Vec::new();
        for item in items {
            let name = self.item_name(item);
            if Some(name) != excluded
                && let Some(id) = index.find(name)
                && is_wanted(index.declarations[id].kind, wanted)
            {
                names.push(name);
            }
        }
        self.offer(written, names);
    }

    /// Offers whatever may start a value. The nearest come first, since an editor keeps the order.
    pub(crate) fn offer_values(&mut self, written: &Name, scope: &Scope, hint: Option<&Type>) {
        if !self.contains_cursor(written.span) {
            return;
        }

        if let Some(Type::Enum(expected)) = hint {
            self.offer(written, &expected.variants);
        }

        // An event is of use only if it has a field to read.
        for binding in &scope.bindings {
            let has_fields = binding.fields.as_ref().is_some_and(|fields| !fields.is_empty());
            if has_fields && let Some(name) = binding.alias.as_ref().or(binding.declared.as_ref()) {
                self.offer(written, [name]);
            }
        }

        // The locals of a property are variables, which `finally` cannot read.
        if scope.measures.is_none() {
            self.offer(written, scope.locals.values().map(|local| &local.name));
        }

        if let Some(model) = &scope.observed {
            self.offer_model_members(written, model);
            // A machine's own name starts `Machine is State`.
            if let Model::Machine(machine) = model {
                self.offer(written, [&machine.name]);
            }
        }
        if scope.columns.is_some() {
            self.offer_columns(written);
        }
        self.offer_items(written, scope.module, "constant");

        // With no type expected, a variant is found among all enums.
        if hint.is_none() {
            for item in self.visible_items(scope.module) {
                if let Some(Definition::Enum(variants)) = self.definition(item.id) {
                    self.offer(written, variants);
                }
            }
        }
        self.offer_functions(written, scope);
    }

    /// Offers whatever may be called in `scope`.
    pub(crate) fn offer_functions(&mut self, written: &Name, scope: &Scope) {
        if scope.measures.is_some() {
            self.offer_built_ins(written, BuiltIn::Function, Statistic::ALL.map(Statistic::name));
        }
        if scope.allows_draws {
            self.offer_built_ins(written, BuiltIn::Function, distribution_names());
        }
        self.offer_built_ins(written, BuiltIn::Function, function_names());
    }

    /// Offers the functions that may follow a value of the type `receiver` and a dot.
    pub(crate) fn offer_methods(&mut self, written: &Name, receiver: &Type) {
        let is_list = match receiver {
            Type::List { .. } => true,
            Type::Int { .. } | Type::Real | Type::Time => false,
            Type::Bool | Type::Text | Type::Enum(_) | Type::Unknown => return,
        };
        let methods = FUNCTIONS.iter().filter(|function| function.takes_list() == is_list);
        self.offer_built_ins(written, BuiltIn::Function, methods.map(|function| function.name));
    }

    /// Only a trace can say what columns there are, so this offers the fields of the item's events.
    pub(super) fn offer_columns(&mut self, written: &Name) {
        if !self.contains_cursor(written.span) {
            return;
        }
        let Some(watcher) = self.current_watcher() else { return };

        let fields = watcher.events.iter().flat_map(|event| &event.fields);
        let names: Vec<Name> = fields.map(|field| field.name.clone()).collect();
        self.offer(written, &names);
    }

    /// Offers the variables of a machine, or the parts of a system.
    pub(crate) fn offer_model_members(&mut self, written: &Name, model: &Model) {
        match model {
            Model::Machine(machine) => {
                self.offer(written, machine.variables.iter().map(|variable| &variable.name));
            }
            Model::System(system) => {
                self.offer(written, system.parts.iter().map(|part| &part.name));
            }
        }
    }

    /// Offers what may follow a part in the name of an event: its ports, and its own parts. `only`
    /// is the direction that the name is written with, if any.
    pub(crate) fn offer_ports(&mut self, written: &Name, part: &Model, only: Option<Direction>) {
        for direction in [Direction::Input, Direction::Output] {
            if only.is_none_or(|only| only == direction) {
                let events = part.interface().events(direction);
                self.offer(written, events.iter().map(|event| &event.name));
            }
        }
        if let Model::System(_) = part {
            self.offer_model_members(written, part);
        }
    }

    /// Offers what may start the name of an event in a flow or a property. `only` is the direction
    /// that the name is written with, if any.
    pub(crate) fn offer_events(
        &mut self,
        written: &Name,
        vocabulary: &Vocabulary,
        only: Option<Direction>,
    ) {
        let events = vocabulary.events.iter();
        let events = events.filter(|observed| only.is_none() || observed.direction == only);
        self.offer(written, events.map(|observed| &observed.event.name));

        if let Some(system @ Model::System(_)) = &vocabulary.model {
            self.offer_model_members(written, system);
        }
    }

    /// Offers the formals that have no value yet, if the cursor is at a whole argument or its name.
    pub(crate) fn offer_argument_names(
        &mut self,
        signature: &Signature<'_>,
        arguments: &[tree::Argument],
    ) {
        let at_cursor = arguments.iter().position(|argument| self.may_be_name_at_cursor(argument));
        let Some(at_cursor) = at_cursor else { return };

        // Names such as the `a` and `b` of `min` are not worth offering.
        if signature.declared.is_none() && function_names().any(|name| name == signature.owner) {
            return;
        }
        let Some(index) = &mut self.index else { return };

        let before = arguments[..at_cursor].iter();
        let given_by_position = before.take_while(|argument| argument.name.is_none()).count();
        let is_bare = arguments[at_cursor].name.is_none();

        for formal in signature.formals.iter().skip(given_by_position) {
            if is_given_by_name(arguments, formal.name) {
                continue;
            }
            let declaration =
                formal.declared.and_then(|span| index.find(&Name::new(formal.name, span)));
            index.offers.insert(Offer::Label { name: formal.name.into(), declaration, is_bare });
        }
    }

    /// Whether the cursor is at the argument's name, or at a lone name that no `=` follows yet.
    fn may_be_name_at_cursor(&self, argument: &tree::Argument) -> bool {
        match (&argument.name, &*argument.value.kind) {
            (Some(name), _) | (None, tree::ExprKind::Name(name)) => self.contains_cursor(name.span),
            _ => false,
        }
    }
}

/// Whether an item of this kind suits a place that wants, say, a "machine or system".
fn is_wanted(kind: Kind, wanted: &str) -> bool {
    match kind {
        // An enum is a type, and its name also starts a constant: `Colour.red`.
        Kind::Enum => ["type", "constant", "item"].contains(&wanted),
        _ => wanted == "item" || wanted.contains(kind.noun()),
    }
}
