//! From a machine, a system or a graph to its document.
//!
//! The model refers to things by pointer or position, and the document by name. So each enum,
//! machine and system gets a name of its own when it is first met, and is written once. A system is
//! listed after its parts, and the enums in the order in which they are met.

use std::ops::Bound;
use std::sync::Arc;

use super::FORMAT;
use super::types::{
    Connection, Document, Enum, Event, Expression, Field, Graph, GraphEvent, Machine, Part, Port,
    Reaction, State, Statement, System, Timeout, Type, Variable, Window,
};
use crate::backend::documents::VERSION;
use crate::backend::documents::protocol::Seconds;
use crate::base::{self, IndexMap, IndexSet};
use crate::semantics::model::{self, Direction, Expr, ExprKind, Model, Slot, StatementKind, Value};

impl Document {
    /// The document of a machine, or of a system with all of its parts.
    pub(crate) fn new(model: &Model) -> Self {
        let mut writer = Writer::new(model.name().as_str());
        writer.note_local_names(model, &mut IndexSet::default());
        writer.add_model(model);
        writer.document
    }

    /// The document of an event graph.
    pub(crate) fn of_graph(graph: &model::Graph) -> Self {
        let mut writer = Writer::new(graph.name.as_str());
        writer.taken.insert(graph.name.to_string());
        for variable in &graph.variables {
            writer.local_names.insert(variable.name.text.clone());
        }

        writer.add_graph(graph);
        writer.document
    }
}

/// The identity of an enum, a machine or a system. Its name will not do, since all instances of an
/// item with parameters have one name.
type Address = *const ();

fn address<T>(item: &Arc<T>) -> Address {
    Arc::as_ptr(item).cast()
}

/// The item that a statement or an expression belongs to.
#[derive(Clone, Copy)]
enum Owner<'o> {
    Machine(&'o model::Machine),
    Graph(&'o model::Graph),
}

/// Where the names are found for the positions in a statement or an expression.
#[derive(Clone, Copy)]
struct Scope<'s> {
    owner: Owner<'s>,
    variables: &'s [model::Variable],
    /// The fields of the input, in an `on` line.
    fields: &'s [model::Field],
}

impl<'s> Scope<'s> {
    fn of_machine(machine: &'s model::Machine) -> Self {
        Self { owner: Owner::Machine(machine), variables: &machine.variables, fields: &[] }
    }

    fn of_graph(graph: &'s model::Graph) -> Self {
        Self { owner: Owner::Graph(graph), variables: &graph.variables, fields: &[] }
    }
}

struct Writer {
    document: Document,
    /// The name in the document of each enum, machine and system that has been met.
    names: IndexMap<Address, String>,
    /// The names that a further item cannot have.
    taken: IndexSet<String>,
    /// The names of events and variables. In the source of an expression they would hide an enum
    /// of the same name.
    local_names: IndexSet<Arc<str>>,
}

impl Writer {
    fn new(item: &str) -> Self {
        let document = Document {
            format: FORMAT.to_owned(),
            version: VERSION,
            item: item.to_owned(),
            enums: Vec::new(),
            machines: Vec::new(),
            systems: Vec::new(),
            graphs: Vec::new(),
        };
        Self {
            document,
            names: IndexMap::default(),
            taken: IndexSet::default(),
            local_names: IndexSet::default(),
        }
    }

    /// Notes the events and variables of every machine in `model`, before any enum is named.
    fn note_local_names(&mut self, model: &Model, visited: &mut IndexSet<Address>) {
        let is_new = visited.insert(model_address(model));
        if !is_new {
            return;
        }

        match model {
            Model::Machine(machine) => {
                for event in machine.interface.inputs.iter().chain(&machine.interface.outputs) {
                    self.local_names.insert(event.name.text.clone());
                }
                for variable in &machine.variables {
                    self.local_names.insert(variable.name.text.clone());
                }
            }
            Model::System(system) => {
                for part in &system.parts {
                    self.note_local_names(&part.model, visited);
                }
            }
        }
    }

    /// Gives an item the name `wanted`, with a number after it if that name is taken.
    fn assign_name(&mut self, item: Address, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut number = 1;
        while self.taken.contains(&name) {
            number += 1;
            name = format!("{wanted}_{number}");
        }

        self.taken.insert(name.clone());
        self.names.insert(item, name.clone());
        name
    }

    /// Adds an enum to the document unless it is there, and returns its name.
    fn add_enum(&mut self, of: &Arc<model::Enum>) -> String {
        if let Some(name) = self.names.get(&address(of)) {
            return name.clone();
        }

        let mut wanted = of.name.to_string();
        while self.local_names.contains(wanted.as_str()) {
            wanted.push('_');
        }
        let name = self.assign_name(address(of), &wanted);

        let variants = of.variants.iter().map(ToString::to_string).collect();
        self.document.enums.push(Enum { name: name.clone(), variants });
        name
    }

    /// Adds a machine or a system to the document unless it is there, and returns its name.
    fn add_model(&mut self, model: &Model) -> String {
        if let Some(name) = self.names.get(&model_address(model)) {
            return name.clone();
        }

        // It is named before its parts, so the outermost keeps the name in `Document::item`.
        let name = self.assign_name(model_address(model), model.name().as_str());
        match model {
            Model::Machine(machine) => self.add_machine(machine, name.clone()),
            Model::System(system) => self.add_system(system, name.clone()),
        }
        name
    }

    fn add_system(&mut self, system: &model::System, name: String) {
        let mut parts = Vec::new();
        for part in &system.parts {
            let item = self.add_model(&part.model);
            parts.push(Part { name: part.label(), item });
        }

        let inputs = self.events(&system.interface.inputs);
        let outputs = self.events(&system.interface.outputs);
        let connections = system.connections.iter().map(|connection| Connection {
            from: port(system, connection.from, Direction::Output),
            to: port(system, connection.to, Direction::Input),
        });
        let connections = connections.collect();

        self.document.systems.push(System { name, inputs, outputs, parts, connections });
    }

    fn add_machine(&mut self, machine: &model::Machine, name: String) {
        // The order of these steps decides the order of the document's enums.
        let variables = self.variables(&machine.variables);
        let inputs = self.events(&machine.interface.inputs);
        let outputs = self.events(&machine.interface.outputs);
        let invariants = self.expressions(&machine.invariants, Scope::of_machine(machine));
        let states = machine.states.iter().map(|state| self.state(state, machine)).collect();

        self.document.machines.push(Machine {
            name,
            inputs,
            outputs,
            variables,
            invariants,
            forbids_others: machine.forbids_others,
            initial: state_name(machine, machine.initial),
            states,
        });
    }

    fn add_graph(&mut self, graph: &model::Graph) {
        let variables = self.variables(&graph.variables);
        let mut events = Vec::new();
        for model::GraphEvent { name, body } in &graph.events {
            let body = self.body(body, Scope::of_graph(graph));
            events.push(GraphEvent { name: name.to_string(), body });
        }

        // An event may schedule another in several places, and that is one edge.
        let edges: IndexSet<_> = graph.edges().map(|(from, edge)| [from, edge.event]).collect();
        let edges = edges.into_iter().map(|ends| ends.map(|event| event_name(graph, event)));

        self.document.graphs.push(Graph {
            name: graph.name.to_string(),
            variables,
            initial: event_name(graph, graph.initial),
            events,
            edges: edges.collect(),
        });
    }

    fn ty(&mut self, ty: &model::Type) -> Type {
        match ty {
            model::Type::Bool => Type::Bool,
            model::Type::Int { min, max } if *ty != model::Type::INT => Type::Range(*min, *max),
            model::Type::Int { .. } | model::Type::Unknown => Type::Int,
            model::Type::Real => Type::Real,
            model::Type::Text => Type::Text,
            model::Type::Time => Type::Time,
            model::Type::Enum(of) => Type::Enum(self.add_enum(of)),
            model::Type::List { element, capacity } => {
                Type::List { of: Box::new(self.ty(element)), capacity: *capacity }
            }
        }
    }

    fn events(&mut self, events: &[model::Event]) -> Vec<Event> {
        let mut written = Vec::new();
        for event in events {
            let mut fields = Vec::new();
            for field in &event.fields {
                fields.push(Field { name: field.name.to_string(), r#type: self.ty(&field.ty) });
            }
            written.push(Event { name: event.name.to_string(), fields });
        }
        written
    }

    fn variables(&mut self, variables: &[model::Variable]) -> Vec<Variable> {
        let mut written = Vec::new();
        for variable in variables {
            written.push(Variable {
                name: variable.name.to_string(),
                r#type: self.ty(&variable.ty),
                initial: self.value(&variable.initial),
            });
        }
        written
    }

    fn state(&mut self, state: &model::State, machine: &model::Machine) -> State {
        let on = state.reactions.iter().map(|line| self.reaction(line, machine)).collect();
        let after = state.timeouts.iter().map(|line| self.timeout(line, machine)).collect();
        State { name: state.name.to_string(), on, after }
    }

    fn reaction(&mut self, line: &model::Reaction, machine: &model::Machine) -> Reaction {
        let input = &machine.interface.inputs[line.input];
        let scope = Scope { fields: &input.fields, ..Scope::of_machine(machine) };
        Reaction {
            input: input.name.to_string(),
            guard: self.optional_expression(line.guard.as_deref(), scope),
            during: window(line.window),
            target: line.target.map(|target| state_name(machine, target)),
            body: self.body(&line.body, scope),
        }
    }

    fn timeout(&mut self, line: &model::Timeout, machine: &model::Machine) -> Timeout {
        let scope = Scope::of_machine(machine);
        Timeout {
            delay: self.expression(&line.delay, scope),
            guard: self.optional_expression(line.guard.as_ref(), scope),
            target: state_name(machine, line.target),
            body: self.body(&line.body, scope),
        }
    }

    fn body(&mut self, body: &[model::Statement], scope: Scope<'_>) -> Vec<Statement> {
        body.iter().filter_map(|statement| self.statement(statement, scope)).collect()
    }

    /// The statement, or `None` if the document leaves it out.
    fn statement(&mut self, statement: &model::Statement, scope: Scope<'_>) -> Option<Statement> {
        let written = match &statement.kind {
            StatementKind::Assign(variable, value) => Statement::Assign {
                variable: scope.variables[variable.index()].name.to_string(),
                value: self.expression(value, scope),
            },
            StatementKind::Emit(output, values) => {
                // In the graph of a process, `emit` only marks where an object moves.
                let Owner::Machine(machine) = scope.owner else { return None };
                Statement::Emit {
                    output: machine.interface.outputs[*output].name.to_string(),
                    values: self.expressions(values, scope),
                }
            }
            StatementKind::If { condition, then, otherwise } => Statement::If {
                condition: self.expression(condition, scope),
                then: self.body(then, scope),
                r#else: self.body(otherwise, scope),
            },
            StatementKind::Schedule(schedule) => {
                let Owner::Graph(graph) = scope.owner else {
                    unreachable!("only a graph schedules")
                };
                Statement::Schedule {
                    event: event_name(graph, schedule.event),
                    delay: self.optional_expression(schedule.delay.as_ref(), scope),
                    guard: self.optional_expression(schedule.guard.as_ref(), scope),
                    priority: schedule.priority,
                }
            }
        };
        Some(written)
    }

    fn expressions(&mut self, exprs: &[Expr], scope: Scope<'_>) -> Vec<Expression> {
        exprs.iter().map(|expr| self.expression(expr, scope)).collect()
    }

    fn optional_expression(&mut self, expr: Option<&Expr>, scope: Scope<'_>) -> Option<Expression> {
        Some(self.expression(expr?, scope))
    }

    fn expression(&mut self, expr: &Expr, scope: Scope<'_>) -> Expression {
        match &expr.kind {
            ExprKind::Value(value) => self.value(value),
            ExprKind::Read(slot) => {
                let (name, _) = slot.declared(scope.variables, scope.fields);
                if matches!(slot, Slot::Variable(_)) {
                    Expression::Variable(name.to_string())
                } else {
                    Expression::Field(name.to_string())
                }
            }
            ExprKind::Apply(operation, operands) => Expression::Apply {
                operator: operation.name().to_owned(),
                operands: self.expressions(operands, scope),
            },
            ExprKind::Draw(distribution, operands) => {
                let (name, parameters) = distribution.signature();
                let mut arguments = Vec::new();
                for (parameter, operand) in parameters.iter().zip(operands) {
                    arguments.push((parameter.to_string(), self.expression(operand, scope)));
                }
                Expression::Draw { distribution: name.into(), arguments }
            }
        }
    }

    fn value(&mut self, value: &Value) -> Expression {
        match value {
            Value::Bool(holds) => Expression::Bool(*holds),
            Value::Int(number) => Expression::Int(*number),
            Value::Real(real) => Expression::Real(real.get()),
            Value::Text(text) => Expression::Text(text.to_string()),
            Value::Time(time) => Expression::Time(Seconds(*time)),
            Value::Enum(variant) => Expression::Variant {
                r#enum: self.add_enum(variant.of()),
                name: variant.name().to_string(),
            },
            // The format has no constant for a list.
            Value::List(items) => Expression::Apply {
                operator: "list".into(),
                operands: items.iter().map(|item| self.value(item)).collect(),
            },
        }
    }
}

fn model_address(model: &Model) -> Address {
    match model {
        Model::Machine(machine) => address(machine),
        Model::System(system) => address(system),
    }
}

fn state_name(machine: &model::Machine, state: model::StateId) -> String {
    machine.states[state].name.to_string()
}

fn event_name(graph: &model::Graph, event: usize) -> String {
    graph.events[event].name.to_string()
}

/// One end of a connection. `on_part` is the direction that this end has if it is on a part.
fn port(system: &model::System, port: model::Port, on_part: Direction) -> Port {
    let Some(part) = port.part else {
        // Seen from inside, a system's own inputs send and its own outputs receive.
        let event = &system.interface.events(on_part.opposite())[port.event];
        return Port { part: None, event: event.name.to_string() };
    };

    let part = &system.parts[part];
    let event = &part.model.interface().events(on_part)[port.event];
    Port { part: Some(part.label()), event: event.name.to_string() }
}

/// The `during` of a line, or `None` if the line applies at all times.
fn window(window: base::Window) -> Option<Window> {
    if window == base::Window::ALWAYS {
        return None;
    }

    let from = Seconds(window.start);
    Some(match window.end {
        Bound::Included(end) => Window { from, to: Some(Seconds(end)), before: None },
        Bound::Excluded(end) => Window { from, to: None, before: Some(Seconds(end)) },
        Bound::Unbounded => Window { from, to: None, before: None },
    })
}
