//! Declaring events, and finding the input or output that a line names.

use std::sync::Arc;

use crate::base::{Code, Diagnostic, Name};
use crate::frontend::check::arguments::Signature;
use crate::frontend::check::definitions::Meaning;
use crate::frontend::check::errors::unknown_name;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Direction, Event, EventId, Expr, Field, Form, Interface, Model};
use crate::semantics::notation::spell_name;

/// An interface, with tables for finding its inputs and outputs by name.
pub(crate) struct Ports {
    pub interface: Arc<Interface>,
    inputs: NameTable,
    outputs: NameTable,
    /// How many outputs come from the item's base. They precede the item's own.
    pub inherited_outputs: usize,
}

impl Ports {
    pub(super) fn new(interface: Arc<Interface>) -> Self {
        let inputs = NameTable::of(interface.inputs.iter().map(|event| &event.name));
        let outputs = NameTable::of(interface.outputs.iter().map(|event| &event.name));
        let inherited_outputs = interface.outputs.len();
        Self { interface, inputs, outputs, inherited_outputs }
    }

    fn table(&self, direction: Direction) -> &NameTable {
        match direction {
            Direction::Input => &self.inputs,
            Direction::Output => &self.outputs,
        }
    }

    /// The error for a `name` that is no port of the direction `wanted`. `rule` says why that
    /// direction is needed.
    fn unknown_port(&self, wanted: Direction, name: &Name, rule: &str) -> Diagnostic {
        let noun = wanted.keyword();
        let opposites = self.table(wanted.opposite());

        let Some(position) = opposites.position(name.as_str()) else {
            let known: Vec<&Name> = self.table(wanted).names().iter().collect();
            let remedy = format!("declare it: `{noun} {}`", spell_name(name.as_str()));
            return unknown_name(noun, name, &known, &remedy);
        };

        let opposite = wanted.opposite().keyword();
        let message = format!("`{name}` is an {opposite}, not an {noun}");
        Diagnostic::new(Code::UnknownName, name.span, message)
            .label(format!("used as an {noun}"))
            .related(opposites.names()[position].span, format!("declared as an {opposite}"))
            .help(format!("{rule}; if `{name}` goes both ways, declare it with `{noun}` too"))
    }
}

/// What stands after an item's colon. The item inherits its events.
pub(crate) struct Base {
    pub interface: Arc<Interface>,
    /// `None` if the base is only an interface.
    pub model: Option<Model>,
}

impl Base {
    fn of(meaning: &Meaning) -> Option<Self> {
        match meaning {
            Meaning::Interface(interface) => {
                Some(Self { interface: interface.clone(), model: None })
            }
            Meaning::Form(Form::Model(model)) => {
                Some(Self { interface: model.interface().clone(), model: Some(model.clone()) })
            }
            _ => None,
        }
    }
}

pub(super) fn direction_of(written: tree::Direction) -> Direction {
    match written {
        tree::Direction::Input => Direction::Input,
        tree::Direction::Output => Direction::Output,
    }
}

impl<'a> Checker<'a> {
    /// Returns the item's base, or `None` if it has none or that has an error. After an error the
    /// item's events cannot be known, so the scope is marked as damaged.
    pub(super) fn check_base(
        &mut self,
        scope: &mut Scope,
        header: &'a tree::Header,
    ) -> Option<Base> {
        if header.damaged {
            scope.is_damaged = true;
            return None;
        }

        let written = header.base.as_ref()?;
        let wanted = "an interface, machine or system";
        let base = self.resolve_reference(scope, written, wanted, Base::of);
        if base.is_none() {
            scope.is_damaged = true;
        }
        base
    }

    /// Collects the events of `base`, and then those of the item's own `input` and `output` lines.
    /// Each line comes with its doc comment.
    pub(crate) fn check_ports(
        &mut self,
        scope: &mut Scope,
        base: Option<Base>,
        lines: impl Iterator<Item = (&'a tree::Ports, &'a Option<String>)>,
    ) -> Ports {
        let inherited = base.map(|base| base.interface).unwrap_or_default();
        let mut ports = Ports::new(inherited);

        for (line, doc) in lines {
            for written in &line.events {
                let event = self.check_event(scope, written, doc);
                self.add_port(&mut ports, direction_of(line.direction), event);
            }
        }
        ports
    }

    fn add_port(&mut self, ports: &mut Ports, direction: Direction, event: Event) {
        // An item shares the interface of its base until it adds an event of its own.
        let interface = Arc::make_mut(&mut ports.interface);
        let (table, events) = match direction {
            Direction::Input => (&mut ports.inputs, &mut interface.inputs),
            Direction::Output => (&mut ports.outputs, &mut interface.outputs),
        };

        let is_new = self.declare_name(table, direction.keyword(), &event.name);
        if is_new {
            events.push(event);
        }
    }

    /// Checks the declaration of an event. One without a doc comment of its own takes its line's.
    pub(super) fn check_event(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Node<tree::Event>,
        line_doc: &Option<String>,
    ) -> Event {
        let mut names = NameTable::default();
        let mut fields = Vec::new();
        for (name, ty) in &written.kind.fields {
            let ty = self.check_type(scope, ty);
            self.note_type(name.span, &ty, None);

            let is_new = self.declare_name(&mut names, "field", name);
            if is_new {
                fields.push(Field { name: name.clone(), ty });
            }
        }

        let doc = written.doc.clone().or_else(|| line_doc.clone());
        Event { name: written.kind.name.clone(), doc, fields }
    }

    /// The input or output that `path` names. `rule` says why the direction `wanted` is needed.
    pub(super) fn resolve_port(
        &mut self,
        scope: &Scope,
        ports: &Ports,
        wanted: Direction,
        path: &tree::Path,
        rule: &str,
    ) -> Option<EventId> {
        let direction_agrees = path.direction.is_none_or(|written| direction_of(written) == wanted);
        if direction_agrees && let Some(name) = path.plain() {
            return self.resolve_port_name(scope, ports, wanted, name, rule);
        }

        // A port has a single name, so the whole path may have been meant as one.
        let written = self.text(path.span);
        let message = format!("there is no {} `{written}`", wanted.keyword());
        let quoted = spell_name(written);
        let advice = format!("a name with punctuation in it takes quotes: `{quoted}`");
        let error = Diagnostic::new(Code::UnknownName, path.span, message);
        self.fail(error.suggest(advice, path.span, quoted))
    }

    pub(super) fn resolve_port_name(
        &mut self,
        scope: &Scope,
        ports: &Ports,
        wanted: Direction,
        name: &Name,
        rule: &str,
    ) -> Option<EventId> {
        match self.find_name(ports.table(wanted), name) {
            Some(position) => Some(EventId::new(position)),
            None => self.fail_unknown(scope, name, || ports.unknown_port(wanted, name, rule)),
        }
    }

    /// Checks the values that are given for an event's fields, and returns them in the fields' order.
    pub(super) fn check_field_values(
        &mut self,
        scope: &mut Scope,
        event: &Event,
        written: &'a tree::Reference,
    ) -> Option<Vec<Expr>> {
        let signature = Signature::of_event(event);
        let given = self.match_arguments(scope, &signature, &written.arguments, written.span)?;

        check_all(given.into_iter().zip(&event.fields), |(value, field)| {
            self.check_stored_value(scope, value?, &field.ty, &field.name)
        })
    }
}
