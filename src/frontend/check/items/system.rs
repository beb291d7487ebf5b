//! Checking a system.
//!
//! Each element of an array becomes a part of its own, and each `for` loop is unrolled, so the
//! model has only plain parts and connections. All of that counts against `limits::EXPANSION`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::events::Ports;
use super::lines_of;
use super::parts::Multiplicity;
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::check::Checker;
use crate::frontend::check::definitions::{Heading, Meaning};
use crate::frontend::check::errors::mismatch;
use crate::frontend::check::expr::Typed;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::{Role, Scope};
use crate::frontend::syntax::tree::{self, SystemLine};
use crate::semantics::model::{
    Connection, Direction, Event, Field, Form, Model, Part, Port, Slot, System, Type, Value,
};

const CONNECTION_RULE: &str = "a connection leads from the system's input or a part's output to a part's input or the system's output";

/// A system under construction.
struct SystemBuilder {
    own_ports: Ports,
    /// The names of the `part` lines, at the same positions as in `declarations`.
    part_names: NameTable,
    declarations: Vec<PartDeclaration>,
    parts: Vec<Part>,
    connections: Vec<Connection>,
    /// Set in a loop that has no known turn. Its lines are checked, but connect nothing.
    is_dry_run: bool,
}

/// A `part` line, which declares one part or an array of them.
struct PartDeclaration {
    /// The position of its first element in `System::parts`.
    start: usize,
    multiplicity: Multiplicity,
    /// `None` if the model is unknown, or the array is empty.
    ports: Option<Ports>,
}

/// One end of a connection.
struct End<'b> {
    /// `None` if the event is known, but not which element of an array it belongs to.
    port: Option<Port>,
    event: &'b Event,
}

impl<'a> Checker<'a> {
    pub(crate) fn check_system(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<SystemLine>,
    ) -> Option<Form> {
        let lines = &form.lines;

        let base = self.check_base(scope, &form.header);
        let port_lines = lines_of!(lines, (SystemLine::Ports(ports), line) => (ports, &line.doc));
        let mut builder = SystemBuilder {
            own_ports: self.check_ports(scope, base, port_lines),
            part_names: NameTable::default(),
            declarations: Vec::new(),
            parts: Vec::new(),
            connections: Vec::new(),
            is_dry_run: false,
        };

        // A `connect` line may name a part that is declared after it, so the parts come first.
        for line in lines {
            if let SystemLine::Part { name, count, model } = &line.kind {
                self.add_parts(scope, &mut builder, name, count.as_ref(), model);
            }
        }
        self.add_connections(scope, &mut builder, lines);

        let name = heading.name;
        let system = System {
            name: name.clone(),
            doc: heading.doc,
            span: lines.last().map_or(name.span, |last| name.span.to(last.span)),
            interface: builder.own_ports.interface,
            parts: builder.parts,
            connections: builder.connections,
        };
        Some(Form::Model(Model::System(Arc::new(system))))
    }

    /// Checks `part name: Model`, or `part name[length]: Model`.
    fn add_parts(
        &mut self,
        scope: &mut Scope,
        builder: &mut SystemBuilder,
        name: &Name,
        length: Option<&'a tree::Expr>,
        reference: &'a tree::Reference,
    ) {
        let is_array = length.is_some();
        let count = self.part_count(scope, length, name.span);

        // An empty array makes no instance of its model, which is how a recursive system ends.
        let model = if count == Some(0) {
            self.check_without_instance(scope, reference);
            None
        } else {
            self.resolve_reference(scope, reference, "a machine or system", as_model)
        };

        let is_new = self.declare_name(&mut builder.part_names, "part", name);
        if !is_new {
            return;
        }
        let multiplicity =
            if is_array { Multiplicity::Array { length: count } } else { Multiplicity::Single };
        builder.declarations.push(PartDeclaration {
            start: builder.parts.len(),
            multiplicity,
            ports: model.as_ref().map(|model| Ports::new(model.interface().clone())),
        });

        // An array of unknown length gets one element, so that other items can still name it.
        let Some(model) = model else { return };
        let elements = (0..count.unwrap_or(1)).map(|element| Part {
            name: name.clone(),
            index: is_array.then_some(element),
            model: model.clone(),
        });
        builder.parts.extend(elements);
    }

    /// How many parts a `part` line declares. It is `None` after an error, or if it depends on an
    /// unbound parameter.
    fn part_count(
        &mut self,
        scope: &mut Scope,
        length: Option<&'a tree::Expr>,
        span: Span,
    ) -> Option<usize> {
        let count = match length {
            Some(length) => self.constant_int(scope, length, 0, i64::MAX)? as usize,
            None => 1,
        };
        self.charge_expansion(count, span)?;
        Some(count)
    }

    /// Resolves the names in a reference, so that they count as used, without checking its item.
    fn check_without_instance(&mut self, scope: &mut Scope, reference: &'a tree::Reference) {
        self.resolve_item(scope, &reference.path, "machine or system");
        for argument in &reference.arguments {
            self.infer(scope, &argument.value, Some(&Type::Unknown));
        }
    }

    /// Counts `amount` parts, connections or loop turns, and fails if that passes the limit.
    fn charge_expansion(&mut self, amount: usize, span: Span) -> Option<()> {
        self.expansion = self.expansion.saturating_add(amount);
        if self.expansion <= limits::EXPANSION {
            return Some(());
        }

        let most = grouped(limits::EXPANSION);
        let message =
            format!("the systems expand to more than {most} parts, connections and loop turns");
        let error = Diagnostic::new(Code::Limit, span, message);
        self.fail_at_limit(error.help("use smaller arrays and loops"))
    }

    /// Checks the `connect` lines and the loops among `lines`.
    fn add_connections(
        &mut self,
        scope: &mut Scope,
        builder: &mut SystemBuilder,
        lines: &'a [tree::Node<SystemLine>],
    ) {
        for line in lines {
            match &line.kind {
                SystemLine::Connect(from, to) => {
                    let connection = self.check_connection(scope, builder, from, to, line.span);
                    if let Some(connection) = connection
                        && !builder.is_dry_run
                    {
                        builder.connections.push(connection);
                    }
                }
                SystemLine::For { counter, range, lines } => {
                    self.check_loop(scope, builder, counter, range, lines);
                }
                SystemLine::Ports(_) | SystemLine::Part { .. } => {}
            }
        }
    }

    fn check_loop(
        &mut self,
        scope: &mut Scope,
        builder: &mut SystemBuilder,
        counter: &Name,
        range: &'a tree::Range,
        body: &'a [tree::Node<SystemLine>],
    ) {
        let turns = self.constant_range(scope, range).and_then(|range| range.numbers());

        let unbound = Typed::read(Slot::Unbound, Type::INT, counter.span);
        let is_new = self.declare_local(scope, counter, Role::Counter, unbound);
        if !is_new {
            return;
        }

        if let Some(turns) = turns {
            self.unroll(scope, builder, turns, range.span, body);
        } else {
            // The range is empty or unknown. The body is still checked once, for its names.
            let was_dry_run = builder.is_dry_run;
            builder.is_dry_run = true;
            self.add_connections(scope, builder, body);
            builder.is_dry_run = was_dry_run;
        }

        // The counter ends with its loop.
        scope.locals.pop();
    }

    /// Checks a loop's body once for each turn. The loop's counter must be the last local.
    fn unroll(
        &mut self,
        scope: &mut Scope,
        builder: &mut SystemBuilder,
        turns: RangeInclusive<i64>,
        span: Span,
        body: &'a [tree::Node<SystemLine>],
    ) {
        let diagnostics_before = self.diagnostics.len();
        for turn in turns {
            // A mistake is reported only for the first turn that shows it.
            if self.diagnostics.len() > diagnostics_before {
                break;
            }
            let Some(()) = self.charge_expansion(1, span) else { break };

            if let Some((_, counter)) = scope.locals.last_mut() {
                counter.value = Typed::constant(Value::Int(turn), Type::INT, span);
            }
            self.add_connections(scope, builder, body);
        }
    }

    fn check_connection(
        &mut self,
        scope: &mut Scope,
        builder: &SystemBuilder,
        from: &'a tree::Path,
        to: &'a tree::Path,
        span: Span,
    ) -> Option<Connection> {
        self.charge_expansion(1, span)?;

        let source = self.resolve_end(scope, builder, from, Direction::Output);
        let target = self.resolve_end(scope, builder, to, Direction::Input);
        let source = source?;
        let target = target?;

        if !can_connect(scope, &source.event.fields, &target.event.fields) {
            let message = "the two ends of this connection carry different fields";
            let error = mismatch(from.span.to(to.span), message)
                .related(source.event.name.span, describe_fields(source.event))
                .related(target.event.name.span, describe_fields(target.event))
                .help("connected events have the same field types, in the same order");
            return self.fail(error);
        }
        // The ports are needed only now, so the fields are compared even where an array's element
        // is unknown, as in the dry run of a loop.
        Some(Connection { from: source.port?, to: target.port?, span })
    }

    /// Resolves one end of a connection. `on_part` is the direction that it has if it is a part's
    /// port. A port of the system itself has the opposite one.
    fn resolve_end<'b>(
        &mut self,
        scope: &mut Scope,
        builder: &'b SystemBuilder,
        path: &'a tree::Path,
        on_part: Direction,
    ) -> Option<End<'b>> {
        match &path.segments[..] {
            [part, port] if port.index.is_none() => {
                self.resolve_part_end(scope, builder, part, &port.name, on_part)
            }
            _ => self.resolve_own_end(scope, builder, path, on_part.opposite()),
        }
    }

    /// Resolves `part.port` or `part[index].port`.
    fn resolve_part_end<'b>(
        &mut self,
        scope: &mut Scope,
        builder: &'b SystemBuilder,
        part: &'a tree::Segment,
        port: &Name,
        direction: Direction,
    ) -> Option<End<'b>> {
        let remedy = "declare it with `part name: Machine`";
        let position = self.resolve_name(scope, &builder.part_names, "part", &part.name, remedy)?;
        let declaration = &builder.declarations[position];
        let declared = builder.part_names.names()[position].span;

        // A line that is never reached may have an index beyond the end of its array.
        let multiplicity = match declaration.multiplicity {
            Multiplicity::Array { .. } if builder.is_dry_run => {
                Multiplicity::Array { length: None }
            }
            multiplicity => multiplicity,
        };
        let index = part.index.as_ref();
        let element = self.resolve_element(scope, &part.name, index, multiplicity, declared);

        let ports = declaration.ports.as_ref()?;
        let event = self.resolve_port_name(scope, ports, direction, port, CONNECTION_RULE)?;
        Some(End {
            port: element.map(|element| Port { part: Some(declaration.start + element), event }),
            event: &ports.interface.events(direction)[event],
        })
    }

    /// Resolves a port of the system itself.
    fn resolve_own_end<'b>(
        &mut self,
        scope: &mut Scope,
        builder: &'b SystemBuilder,
        path: &'a tree::Path,
        direction: Direction,
    ) -> Option<End<'b>> {
        let tree::Segment { name, index } = &path.segments[0];

        // In an editor, the path may be a `part[index].port` that is still being typed.
        self.offer(name, builder.part_names.names());
        if let Some(index) = index
            && self.contains_cursor(index.span)
        {
            self.infer(scope, index, Some(&Type::INT));
        }

        let events = builder.own_ports.interface.events(direction);
        let is_own_port =
            path.plain().is_some() && events.iter().any(|event| event.name.text == name.text);
        if !is_own_port && builder.part_names.position(name.as_str()).is_some() {
            let message = format!("`{}` is not a port of a part", self.text(path.span));
            let noun = direction.opposite().keyword();
            let help = format!("write `{name}.name` with one of the part's own {noun}s");
            return self.fail(Diagnostic::new(Code::UnknownName, path.span, message).help(help));
        }

        let event =
            self.resolve_port(scope, &builder.own_ports, direction, path, CONNECTION_RULE)?;
        Some(End { port: Some(Port { part: None, event }), event: &events[event] })
    }
}

fn as_model(meaning: &Meaning) -> Option<Model> {
    match meaning {
        Meaning::Form(Form::Model(model)) => Some(model.clone()),
        _ => None,
    }
}

/// Whether the fields at the two ends of a connection have the same types, as far as is known.
fn can_connect(scope: &Scope, sent: &[Field], received: &[Field]) -> bool {
    if sent.len() != received.len() {
        return false;
    }
    let types_agree = sent.iter().zip(received).all(|(sent, received)| {
        sent.ty == received.ty || sent.ty == Type::Unknown || received.ty == Type::Unknown
    });

    // An unbound parameter widens a range to `int`, which says nothing about an instance.
    types_agree || scope.has_unbound_parameter()
}

fn describe_fields(event: &Event) -> String {
    if event.fields.is_empty() {
        return format!("`{}` has no fields", event.name);
    }
    let types: Vec<String> = event.fields.iter().map(|field| field.ty.to_string()).collect();
    format!("`{}` carries `{}`", event.name, types.join(", "))
}
