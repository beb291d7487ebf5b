//! Declaring events, and finding the one that a line names.

use std::sync::Arc;

use super::arguments::Signature;
use super::definitions::Meaning;
use super::names::{Table, unknown};
use super::scope::Scope;
use super::{Checker, all};
use crate::base::{Code, Diagnostic, Name};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Direction, Event, EventId, Expr, Field, Form, Interface, Model};

/// An interface, ready for looking names up.
pub(super) struct Ports {
    pub interface: Arc<Interface>,
    inputs: Table,
    outputs: Table,
    /// How many outputs came from after the colon.
    pub inherited_outputs: usize,
}

impl Ports {
    pub(super) fn new(interface: Arc<Interface>) -> Self {
        let table = |events: &[Event]| Table::of(events.iter().map(|event| &event.name));
        let (inputs, outputs) = (table(&interface.inputs), table(&interface.outputs));
        Self { inherited_outputs: interface.outputs.len(), interface, inputs, outputs }
    }

    fn table(&self, direction: Direction) -> &Table {
        if direction == Direction::Input { &self.inputs } else { &self.outputs }
    }
}

/// What stands after an item's colon.
pub(super) struct Base {
    pub interface: Arc<Interface>,
    pub model: Option<Model>,
}

pub(super) fn direction(written: tree::Direction) -> Direction {
    match written {
        tree::Direction::Input => Direction::Input,
        tree::Direction::Output => Direction::Output,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn base(&mut self, scope: &mut Scope, header: &'a tree::Header) -> Option<Base> {
        if header.damaged {
            scope.is_damaged = true;
            return None;
        }
        let base = self.referenced(
            scope,
            header.base.as_ref()?,
            "an interface, machine or system",
            |meaning| match meaning {
                Meaning::Interface(interface) => {
                    Some(Base { interface: interface.clone(), model: None })
                }
                Meaning::Form(Form::Model(model)) => {
                    Some(Base { interface: model.interface().clone(), model: Some(model.clone()) })
                }
                _ => None,
            },
        );
        scope.is_damaged |= base.is_none();
        base
    }

    /// The events of `base`, and then those of the item's own lines.
    pub(super) fn interface(
        &mut self,
        scope: &mut Scope,
        base: Option<Base>,
        lines: impl Iterator<Item = (&'a tree::Ports, &'a Option<String>)>,
    ) -> Ports {
        let mut ports = Ports::new(base.map(|base| base.interface).unwrap_or_default());
        for (line, doc) in lines {
            let direction = direction(line.direction);
            for written in &line.events {
                let event = self.event(scope, written, doc);
                let interface = Arc::make_mut(&mut ports.interface);
                let (table, events) = match direction {
                    Direction::Input => (&mut ports.inputs, &mut interface.inputs),
                    Direction::Output => (&mut ports.outputs, &mut interface.outputs),
                };
                if self.enter(table, direction.keyword(), &event.name) {
                    events.push(event);
                }
            }
        }
        ports
    }

    /// An event without a doc comment of its own takes its line's.
    pub(super) fn event(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Node<tree::Event>,
        line_doc: &Option<String>,
    ) -> Event {
        let (mut names, mut fields) = (Table::default(), Vec::new());
        for (name, ty) in &written.kind.fields {
            let ty = self.ty(scope, ty);
            self.note_type(name.span, &ty, None);
            if self.enter(&mut names, "field", name) {
                fields.push(Field { name: name.clone(), ty });
            }
        }
        Event {
            name: written.kind.name.clone(),
            doc: written.doc.clone().or_else(|| line_doc.clone()),
            fields,
        }
    }

    /// The input or output that `path` names. `rule` says why this direction is needed.
    pub(super) fn port(
        &mut self,
        scope: &Scope,
        ports: &Ports,
        wanted: Direction,
        path: &tree::Path,
        rule: &str,
    ) -> Option<EventId> {
        let Some(name) = path
            .plain()
            .filter(|_| path.direction.is_none_or(|written| direction(written) == wanted))
        else {
            let written = self.text(path.span);
            let error = Diagnostic::new(
                Code::UnknownName,
                path.span,
                format!("there is no {} `{written}`", wanted.keyword()),
            );
            let quoted = crate::semantics::notation::spell_name(written);
            return self.fail(error.suggest(
                format!("a name with punctuation in it takes quotes: `{quoted}`"),
                path.span,
                quoted,
            ));
        };
        self.port_named(scope, ports, wanted, name, rule)
    }

    pub(super) fn port_named(
        &mut self,
        scope: &Scope,
        ports: &Ports,
        wanted: Direction,
        name: &Name,
        rule: &str,
    ) -> Option<EventId> {
        if let Some(position) = self.look_up(ports.table(wanted), name) {
            return Some(EventId::new(position));
        }
        let (noun, others) = (wanted.keyword(), ports.table(wanted.opposite()));
        self.fail_unknown(scope, name, || match others.get(name.as_str()) {
            Some(position) => {
                let other = wanted.opposite().keyword();
                Diagnostic::new(
                    Code::UnknownName,
                    name.span,
                    format!("`{name}` is an {other}, not an {noun}"),
                )
                .label(format!("used as an {noun}"))
                .related(others.names()[position].span, format!("declared as an {other}"))
                .help(format!("{rule}; if `{name}` goes both ways, declare it with `{noun}` too"))
            }
            None => {
                let known: Vec<&Name> = ports.table(wanted).names().iter().collect();
                unknown(
                    noun,
                    name,
                    &known,
                    &format!(
                        "declare it: `{noun} {}`",
                        crate::semantics::notation::spell_name(name.as_str())
                    ),
                )
            }
        })
    }

    /// The values given for an event's fields, in the order of the fields.
    pub(super) fn field_values(
        &mut self,
        scope: &mut Scope,
        event: &Event,
        written: &'a tree::Reference,
    ) -> Option<Vec<Expr>> {
        let given = self.match_arguments(
            scope,
            &Signature::of_event(event),
            &written.arguments,
            written.span,
        )?;
        all(given.into_iter().zip(&event.fields), |(value, field)| {
            self.stored(scope, value?, &field.ty, &field.name)
        })
    }

    /// A value for a field or variable `place`. A type error points at its declaration too.
    pub(super) fn stored(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        ty: &crate::semantics::model::Type,
        place: &Name,
    ) -> Option<Expr> {
        let typed = self.settled(scope, written, Some(ty))?;
        if !typed.expr.ty.is_like(ty) {
            let error = self.wrong_type(written, &typed.expr.ty, ty);
            return self
                .fail(error.related(place.span, format!("`{place}` is declared as `{ty}`")));
        }
        Some(typed.placed(ty))
    }
}
