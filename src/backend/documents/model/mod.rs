//! The `assay-model` document: a machine, a system or a graph with its names resolved, its parameters
//! filled in and its loops unrolled, for another program to execute.
//!
//! Assay reads one back by writing it as source, so that the checker vouches for it.

mod expression;
mod graph;
mod source;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::expression::{Expression, Owner, Scope};
use super::protocol::Seconds;
use crate::base::{Error, IndexMap, IndexSet};
use crate::semantics::model;

/// An executable model.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Model"))]
#[serde(deny_unknown_fields)]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-model")))]
    format: String,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    /// The machine, system or graph to run. The others are its parts.
    pub item: String,
    enums: Vec<Enum>,
    machines: Vec<Machine>,
    systems: Vec<System>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    graphs: Vec<graph::Graph>,
}

pub(crate) fn read(file: &str, json: &str) -> Result<Document, Error> {
    let invalid = |why: String| {
        Error::new(format!("`{file}` is not a valid model: {why}"))
            .help("give the spec, or JSON from `assay gen model SPEC`")
    };
    super::require_format(json, "assay-model").map_err(invalid)?;
    serde_json::from_str(json).map_err(|why| invalid(why.to_string()))
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Enum {
    name: String,
    variants: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Type {
    Bool,
    /// 64 bits; overflow is an error.
    Int,
    /// Both ends included.
    Range(i64, i64),
    Real,
    Text,
    Time,
    Enum(String),
    List {
        of: Box<Type>,
        capacity: usize,
    },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Event {
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fields: Vec<Field>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Field {
    name: String,
    r#type: Type,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Variable {
    name: String,
    r#type: Type,
    initial: Expression,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Machine {
    name: String,
    inputs: Vec<Event>,
    outputs: Vec<Event>,
    variables: Vec<Variable>,
    invariants: Vec<Expression>,
    /// An input that no line takes is outside the contract. Otherwise it is ignored.
    forbids_others: bool,
    initial: String,
    states: Vec<State>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct State {
    name: String,
    on: Vec<Reaction>,
    after: Vec<Timeout>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Reaction {
    input: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    guard: Option<Expression>,
    #[serde(skip_serializing_if = "Option::is_none")]
    during: Option<Window>,
    /// Null is `stay`.
    target: Option<String>,
    body: Vec<Statement>,
}

/// With neither `to` nor `before`, it has no end.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Window {
    from: Seconds,
    /// An end that is included.
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<Seconds>,
    /// An end that is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    before: Option<Seconds>,
}

/// Its guard and delay are evaluated once, on entering the state.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Timeout {
    delay: Expression,
    #[serde(skip_serializing_if = "Option::is_none")]
    guard: Option<Expression>,
    target: String,
    body: Vec<Statement>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Statement {
    Assign {
        variable: String,
        value: Expression,
    },
    /// The values are in the order of the output's fields.
    Emit {
        output: String,
        values: Vec<Expression>,
    },
    If {
        condition: Expression,
        then: Vec<Statement>,
        r#else: Vec<Statement>,
    },
    /// An edge of a graph. Simultaneous events go by higher priority, then in the order scheduled.
    Schedule {
        event: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        delay: Option<Expression>,
        #[serde(skip_serializing_if = "Option::is_none")]
        guard: Option<Expression>,
        priority: i64,
    },
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct System {
    name: String,
    inputs: Vec<Event>,
    outputs: Vec<Event>,
    /// In the order in which simultaneous timeouts fire.
    parts: Vec<Part>,
    /// In the order in which a message is delivered.
    connections: Vec<Connection>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Part {
    name: String,
    /// The name of a machine or a system.
    item: String,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Connection {
    from: Port,
    to: Port,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Port {
    /// Left out for the system's own input or output.
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<String>,
    event: String,
}

impl Document {
    pub(crate) fn new(model: &model::Model) -> Self {
        let mut writer = Writer::new(model.name().as_str());
        writer.shun(model, &mut IndexSet::default());
        writer.model(model);
        writer.document
    }
}

struct Writer {
    document: Document,
    /// The name of each enum, machine and system, by its address.
    names: IndexMap<*const (), String>,
    taken: IndexSet<String>,
    /// The names of events and variables, which in an expression hide an enum's.
    local: IndexSet<Arc<str>>,
}

impl Writer {
    fn new(item: &str) -> Self {
        let document = Document {
            format: "assay-model".to_owned(),
            version: 1,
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
            local: IndexSet::default(),
        }
    }

    fn shun(&mut self, model: &model::Model, seen: &mut IndexSet<*const ()>) {
        match model {
            model::Model::Machine(machine) if seen.insert(Arc::as_ptr(machine).cast()) => {
                let events = machine.interface.inputs.iter().chain(&machine.interface.outputs);
                let names = events
                    .map(|event| &event.name)
                    .chain(machine.variables.iter().map(|it| &it.name));
                self.local.extend(names.map(|name| name.text.clone()));
            }
            model::Model::System(system) if seen.insert(Arc::as_ptr(system).cast()) => {
                system.parts.iter().for_each(|part| self.shun(&part.model, seen))
            }
            _ => {}
        }
    }

    /// A name of its own for `item`, and whether it is new. Instances of one item are numbered.
    fn name<T>(&mut self, item: &Arc<T>, wanted: &str) -> (String, bool) {
        let address = Arc::as_ptr(item).cast();
        if let Some(known) = self.names.get(&address) {
            return (known.clone(), false);
        }
        let mut candidates = std::iter::once(wanted.to_owned())
            .chain((2..).map(|number| format!("{wanted}_{number}")));
        let name = candidates
            .find(|name| self.taken.insert(name.clone()))
            .expect("numbers do not run out");
        self.names.insert(address, name.clone());
        (name, true)
    }

    fn enumeration(&mut self, of: &Arc<model::Enum>) -> String {
        let mut wanted = of.name.to_string();
        while self.local.contains(wanted.as_str()) {
            wanted.push('_');
        }
        let (name, is_new) = self.name(of, &wanted);
        self.document.enums.extend(is_new.then(|| Enum {
            name: name.clone(),
            variants: of.variants.iter().map(ToString::to_string).collect(),
        }));
        name
    }

    fn ty(&mut self, ty: &model::Type) -> Type {
        match ty {
            model::Type::Bool => Type::Bool,
            model::Type::Int { min, max } if *ty != model::Type::INT => Type::Range(*min, *max),
            model::Type::Int { .. } | model::Type::Unknown => Type::Int,
            model::Type::Real => Type::Real,
            model::Type::Text => Type::Text,
            model::Type::Time => Type::Time,
            model::Type::Enum(of) => Type::Enum(self.enumeration(of)),
            model::Type::List { element, capacity } => {
                Type::List { of: Box::new(self.ty(element)), capacity: *capacity }
            }
        }
    }

    fn events(&mut self, events: &[model::Event]) -> Vec<Event> {
        let mut event = |event: &model::Event| {
            let fields = event
                .fields
                .iter()
                .map(|field| Field { name: field.name.to_string(), r#type: self.ty(&field.ty) });
            Event { name: event.name.to_string(), fields: fields.collect() }
        };
        events.iter().map(&mut event).collect()
    }

    fn model(&mut self, model: &model::Model) -> String {
        let (name, is_new) = match model {
            model::Model::Machine(machine) => self.name(machine, machine.name.as_str()),
            model::Model::System(system) => self.name(system, system.name.as_str()),
        };
        match model {
            model::Model::Machine(machine) if is_new => self.machine(machine, name.clone()),
            model::Model::System(system) if is_new => self.system(system, name.clone()),
            _ => {}
        }
        name
    }

    fn system(&mut self, system: &model::System, name: String) {
        let parts = system
            .parts
            .iter()
            .map(|part| Part { name: part.label(), item: self.model(&part.model) })
            .collect();
        let port = |port: model::Port, on_part: model::Direction| match port
            .part
            .map(|part| &system.parts[part])
        {
            Some(part) => Port {
                part: Some(part.label()),
                event: part.model.interface().events(on_part)[port.event].name.to_string(),
            },
            None => Port {
                part: None,
                event: system.interface.events(on_part.opposite())[port.event].name.to_string(),
            },
        };
        let connections = system.connections.iter().map(|link| Connection {
            from: port(link.from, model::Direction::Output),
            to: port(link.to, model::Direction::Input),
        });
        let (inputs, outputs) =
            (self.events(&system.interface.inputs), self.events(&system.interface.outputs));
        self.document.systems.push(System {
            name,
            inputs,
            outputs,
            parts,
            connections: connections.collect(),
        });
    }

    fn machine(&mut self, machine: &model::Machine, name: String) {
        let scope = Scope::of_machine(machine);
        let written = Machine {
            name,
            variables: self.variables(&machine.variables),
            inputs: self.events(&machine.interface.inputs),
            outputs: self.events(&machine.interface.outputs),
            invariants: machine
                .invariants
                .iter()
                .map(|invariant| self.expression(invariant, scope))
                .collect(),
            forbids_others: machine.forbids_others,
            initial: machine.states[machine.initial].name.to_string(),
            states: machine.states.iter().map(|state| self.state(state, machine)).collect(),
        };
        self.document.machines.push(written);
    }

    fn variables(&mut self, variables: &[model::Variable]) -> Vec<Variable> {
        let variable = |it: &model::Variable| Variable {
            name: it.name.to_string(),
            r#type: self.ty(&it.ty),
            initial: self.value(&it.initial),
        };
        variables.iter().map(variable).collect()
    }

    fn state(&mut self, state: &model::State, machine: &model::Machine) -> State {
        let scope = Scope::of_machine(machine);
        let target = |target: model::StateId| machine.states[target].name.to_string();
        let mut on = Vec::new();
        for line in &state.reactions {
            let input = &machine.interface.inputs[line.input];
            let scope = Scope { fields: &input.fields, ..scope };
            let (to, before) = match line.window.end.map(Seconds) {
                std::ops::Bound::Included(end) => (Some(end), None),
                std::ops::Bound::Excluded(end) => (None, Some(end)),
                std::ops::Bound::Unbounded => (None, None),
            };
            let during = (line.window != crate::base::Window::ALWAYS).then_some(Window {
                from: Seconds(line.window.start),
                to,
                before,
            });
            let guard = line.guard.as_ref().map(|guard| self.expression(guard, scope));
            on.push(Reaction {
                input: input.name.to_string(),
                guard,
                during,
                target: line.target.map(target),
                body: self.body(&line.body, scope),
            });
        }
        let mut timeout = |line: &model::Timeout| Timeout {
            delay: self.expression(&line.delay, scope),
            guard: line.guard.as_ref().map(|guard| self.expression(guard, scope)),
            target: target(line.target),
            body: self.body(&line.body, scope),
        };
        State {
            name: state.name.to_string(),
            on,
            after: state.timeouts.iter().map(&mut timeout).collect(),
        }
    }

    fn body(&mut self, body: &[model::Statement], scope: Scope<'_>) -> Vec<Statement> {
        let mut statement = |statement: &model::Statement| {
            Some(match &statement.kind {
                model::StatementKind::Assign(variable, value) => {
                    let variable = &scope.variables[variable.index()];
                    Statement::Assign {
                        variable: variable.name.to_string(),
                        value: self.expression(value, scope),
                    }
                }
                model::StatementKind::Emit(output, values) => {
                    // In the graph of a process it only marks where an object moves.
                    let Owner::Machine(machine) = scope.owner else { return None };
                    let output = &machine.interface.outputs[*output];
                    Statement::Emit {
                        output: output.name.to_string(),
                        values: values.iter().map(|value| self.expression(value, scope)).collect(),
                    }
                }
                model::StatementKind::If { condition, then, otherwise } => Statement::If {
                    condition: self.expression(condition, scope),
                    then: self.body(then, scope),
                    r#else: self.body(otherwise, scope),
                },
                model::StatementKind::Schedule(schedule) => {
                    let Owner::Graph(events) = scope.owner else {
                        unreachable!("only a graph schedules")
                    };
                    let mut optional =
                        |expr: &Option<model::Expr>| Some(self.expression(expr.as_ref()?, scope));
                    Statement::Schedule {
                        event: events[schedule.event].0.to_string(),
                        delay: optional(&schedule.delay),
                        guard: optional(&schedule.guard),
                        priority: schedule.priority,
                    }
                }
            })
        };
        body.iter().filter_map(&mut statement).collect()
    }
}
