//! Systems.

use std::sync::Arc;

use super::definitions::{Heading, Meaning};
use super::events::Ports;
use super::expr::Typed;
use super::names::Table;
use super::scope::{Role, Scope};
use super::{Checker, lines_of, mismatch, optional};
use crate::base::text::{counted, grouped};
use crate::base::{Code, Diagnostic, Span, limits};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::SystemLine;
use crate::semantics::model::*;

const WIRING: &str = "a connection leads from the system's input or a part's output to a part's input or the system's output";

/// A `part` line.
struct Group {
    /// Its first element's position in `System::parts`.
    start: usize,
    is_array: bool,
    /// `None` where an error or an unbound parameter hides it.
    count: Option<usize>,
    ports: Option<Ports>,
}

struct Wiring {
    own: Ports,
    names: Table,
    groups: Vec<Group>,
    connections: Vec<Connection>,
    /// In a loop that never turns, lines are checked but connect nothing.
    is_idle: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn system(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<SystemLine>,
    ) -> Option<Form> {
        let base = self.base(scope, &form.header);
        let own = self.interface(
            scope,
            base,
            lines_of!(form.lines, (SystemLine::Ports(ports), line) => (ports, &line.doc)),
        );
        let mut wiring = Wiring {
            own,
            names: Table::default(),
            groups: Vec::new(),
            connections: Vec::new(),
            is_idle: false,
        };
        let mut parts = Vec::new();
        for (name, written, reference) in lines_of!(form.lines, (SystemLine::Part { name, count, model }, _) => (name, count, model))
        {
            let count = optional(written.as_ref(), |count| self.whole(scope, count, 0, i64::MAX))
                .map(|count| count.unwrap_or(1) as usize);
            let count = count.filter(|&count| self.expand(count, name.span));
            let model = if count == Some(0) {
                self.absent_part(scope, reference)
            } else {
                self.model(scope, reference)
            };
            if !self.enter(&mut wiring.names, "part", name) {
                continue;
            }
            let ports = model.as_ref().map(|model| Ports::new(model.interface().clone()));
            wiring.groups.push(Group {
                start: parts.len(),
                is_array: written.is_some(),
                count,
                ports,
            });
            if let Some(model) = model {
                let element = |index| Part {
                    name: name.clone(),
                    index: written.as_ref().map(|_| index),
                    model: model.clone(),
                };
                parts.extend((0..count.unwrap_or(1)).map(element));
            }
        }
        self.wire(scope, &mut wiring, &form.lines);
        let system = System {
            name: heading.name.clone(),
            doc: heading.doc,
            span: form
                .lines
                .last()
                .map_or(heading.name.span, |last| heading.name.span.to(last.span)),
            interface: wiring.own.interface,
            parts,
            connections: wiring.connections,
        };
        Some(Form::Model(Model::System(Arc::new(system))))
    }

    fn model(&mut self, scope: &mut Scope, reference: &'a tree::Reference) -> Option<Model> {
        self.referenced(scope, reference, "a machine or system", |meaning| match meaning {
            Meaning::Form(Form::Model(model)) => Some(model.clone()),
            _ => None,
        })
    }

    /// An array of no parts instantiates nothing, which is how a recursive system ends.
    fn absent_part(&mut self, scope: &mut Scope, reference: &'a tree::Reference) -> Option<Model> {
        self.item(scope, &reference.path, "machine or system");
        for argument in &reference.arguments {
            self.infer(scope, &argument.value, Some(&Type::Unknown));
        }
        None
    }

    /// Counts `amount` against the limit, and says whether there is room.
    fn expand(&mut self, amount: usize, span: Span) -> bool {
        self.expansion = self.expansion.saturating_add(amount);
        if self.expansion <= limits::EXPANSION {
            return true;
        }
        let message = format!(
            "the systems expand to more than {} parts, connections and loop turns",
            grouped(limits::EXPANSION)
        );
        self.fail_once::<()>(
            Diagnostic::new(Code::Limit, span, message).help("use smaller arrays and loops"),
        );
        false
    }

    fn wire(
        &mut self,
        scope: &mut Scope,
        wiring: &mut Wiring,
        lines: &'a [tree::Node<SystemLine>],
    ) {
        for line in lines {
            match &line.kind {
                SystemLine::Connect(from, to) if self.expand(1, line.span) => {
                    let connection = self.connection(scope, wiring, [from, to], line.span);
                    wiring.connections.extend(connection.filter(|_| !wiring.is_idle));
                }
                SystemLine::For { counter, range, lines } => {
                    let turns = self
                        .bounds(scope, range)
                        .filter(|&(first, last)| i128::from(first) <= last);
                    if !self.declare(
                        scope,
                        counter,
                        Role::Counter,
                        Some(Typed::read(Slot::Unbound, Type::INT, counter.span)),
                    ) {
                        continue;
                    }
                    match turns {
                        Some((first, last)) => {
                            self.unroll(scope, wiring, first..=last as i64, range.span, lines)
                        }
                        None => {
                            let was_idle = std::mem::replace(&mut wiring.is_idle, true);
                            self.wire(scope, wiring, lines);
                            wiring.is_idle = was_idle;
                        }
                    }
                    scope.locals.pop();
                }
                _ => {}
            }
        }
    }

    /// The counter is the last local.
    fn unroll(
        &mut self,
        scope: &mut Scope,
        wiring: &mut Wiring,
        turns: std::ops::RangeInclusive<i64>,
        span: Span,
        lines: &'a [tree::Node<SystemLine>],
    ) {
        let reported = self.diagnostics.len();
        for turn in turns {
            // A mistake is reported for the first turn that shows it.
            if self.diagnostics.len() > reported || !self.expand(1, span) {
                break;
            }
            if let Some((_, counter)) = scope.locals.last_mut() {
                counter.value = Some(Typed::constant(Value::Int(turn), Type::INT, span));
            }
            self.wire(scope, wiring, lines);
        }
    }

    fn connection(
        &mut self,
        scope: &mut Scope,
        wiring: &Wiring,
        [from, to]: [&'a tree::Path; 2],
        span: Span,
    ) -> Option<Connection> {
        let (source, target) = (
            self.end(scope, wiring, from, Direction::Output),
            self.end(scope, wiring, to, Direction::Input),
        );
        let ((source_port, sent), (target_port, taken)) = (source?, target?);
        let agree = |(a, b): (&Field, &Field)| {
            a.ty == b.ty || a.ty == Type::Unknown || b.ty == Type::Unknown
        };
        // An unbound parameter widens a range to `int`, which says nothing about an instance.
        let is_template = || self.has_unbound_parameter(scope);
        if sent.fields.len() != taken.fields.len()
            || !sent.fields.iter().zip(&taken.fields).all(agree) && !is_template()
        {
            let carries = |event: &Event| match event
                .fields
                .iter()
                .map(|field| field.ty.to_string())
                .collect::<Vec<_>>()
            {
                types if types.is_empty() => format!("`{}` has no fields", event.name),
                types => format!("`{}` carries `{}`", event.name, types.join(", ")),
            };
            let error = mismatch(
                from.span.to(to.span),
                "the two ends of this connection carry different fields",
            )
            .related(sent.name.span, carries(sent))
            .related(taken.name.span, carries(taken))
            .help("connected events have the same field types, in the same order");
            return self.fail(error);
        }
        Some(Connection { from: source_port?, to: target_port?, span })
    }

    fn has_unbound_parameter(&self, scope: &Scope) -> bool {
        let mut parameters = scope.locals.values().filter(|local| local.role == Role::Parameter);
        parameters
            .any(|local| local.value.as_ref().is_none_or(|value| value.expr.constant().is_none()))
    }

    /// One end of a connection, which on a part has the direction `on_part`. The port is `None`
    /// where only its index is unknown.
    fn end<'w>(
        &mut self,
        scope: &mut Scope,
        wiring: &'w Wiring,
        path: &'a tree::Path,
        on_part: Direction,
    ) -> Option<(Option<Port>, &'w Event)> {
        let [part, port @ tree::Segment { index: None, .. }] = &path.segments[..] else {
            let (first, direction) = (&path.segments[0].name, on_part.opposite());
            self.offer(first, wiring.names.names());
            if let Some(index) =
                path.segments[0].index.as_ref().filter(|it| self.holds_cursor(it.span))
            {
                self.infer(scope, index, Some(&Type::INT));
            }
            let is_own = path.plain().is_some()
                && wiring
                    .own
                    .interface
                    .events(direction)
                    .iter()
                    .any(|event| event.name.text == first.text);
            if !is_own && wiring.names.get(first.as_str()).is_some() {
                let error = Diagnostic::new(
                    Code::UnknownName,
                    path.span,
                    format!("`{}` is not a port of a part", self.text(path.span)),
                );
                return self.fail(error.help(format!(
                    "write `{first}.name` with one of the part's own {}s",
                    on_part.keyword()
                )));
            }
            let event = self.port(scope, &wiring.own, direction, path, WIRING)?;
            return Some((
                Some(Port { part: None, event }),
                &wiring.own.interface.events(direction)[event],
            ));
        };
        let group = &wiring.groups[self.find(
            scope,
            &wiring.names,
            "part",
            &part.name,
            "declare it with `part name: Machine`",
        )?];
        let declared = wiring.names.names()[wiring.names.get(part.name.as_str())?].span;
        let count = group.count.filter(|_| !wiring.is_idle);
        let element = self.indexed(
            scope,
            &part.name,
            part.index.as_ref(),
            group.is_array.then_some(count),
            declared,
        );
        let ports = group.ports.as_ref()?;
        let event = self.port_named(scope, ports, on_part, &port.name, WIRING)?;
        Some((
            element.map(|element| Port { part: Some(group.start + element), event }),
            &ports.interface.events(on_part)[event],
        ))
    }

    /// Which element `name[index]` is. `array` is `None` for a single part, and `Some(None)` for an array of unknown length.
    pub(super) fn indexed(
        &mut self,
        scope: &mut Scope,
        name: &crate::base::Name,
        index: Option<&'a tree::Expr>,
        array: Option<Option<usize>>,
        declared: Span,
    ) -> Option<usize> {
        let error = match (index, array) {
            (None, None) => return Some(0),
            (Some(written), Some(count)) => {
                let index = self.whole(scope, written, i64::MIN, i64::MAX)?;
                let count = count?;
                if let Some(index) = usize::try_from(index).ok().filter(|&index| index < count) {
                    return Some(index);
                }
                Diagnostic::new(
                    Code::OutOfRange,
                    written.span,
                    format!("there is no `{name}[{index}]`"),
                )
                .related(declared, format!("it has {}", counted(count, "element")))
                .help("indices count from 0")
            }
            (Some(written), None) => mismatch(written.span, format!("`{name}` takes no index"))
                .related(declared, "there is only one")
                .help("remove the index"),
            (None, Some(_)) => mismatch(name.span, format!("`{name}` needs an index"))
                .related(declared, "there are several")
                .suggest(format!("say which, as in `{name}[0]`"), name.span.after(), "[0]"),
        };
        self.fail(error)
    }
}
