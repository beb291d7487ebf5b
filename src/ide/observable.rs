//! The names by which an item meets others in a run: its events, and what its records can show.

use rustc_hash::FxHashSet;

use crate::base::Name;
use crate::semantics::model::{
    Direction, Event, Field, Form, Interface, Model, Scenario, ScenarioStep, Type,
};

/// An event that an item sends, receives or watches.
pub(super) struct ObservableEvent {
    pub event: Event,
    /// `None` if the item does not say whether it is an input or an output.
    pub direction: Option<Direction>,
}

impl ObservableEvent {
    fn new(name: &Name, fields: Vec<Field>, direction: Option<Direction>) -> Self {
        Self { event: Event { name: name.clone(), doc: None, fields }, direction }
    }

    /// Two events of one name are the same event, unless one is an input and the other an output.
    pub(super) fn agrees_in_direction(&self, other: &Self) -> bool {
        match (self.direction, other.direction) {
            (Some(ours), Some(theirs)) => ours == theirs,
            _ => true,
        }
    }
}

/// The variants of an enum, or of the enum in a list. Any other type has none.
pub(super) fn variants(ty: &Type) -> &[Name] {
    let Type::Enum(enumeration) = ty.innermost() else { return &[] };
    &enumeration.variants
}

/// The inputs of an interface, and then its outputs.
pub(super) fn ports(interface: &Interface) -> Vec<ObservableEvent> {
    let mut ports = Vec::new();
    for direction in [Direction::Input, Direction::Output] {
        for event in interface.events(direction) {
            ports.push(ObservableEvent { event: event.clone(), direction: Some(direction) });
        }
    }
    ports
}

/// The events by which an item meets another.
pub(super) fn events(form: &Form) -> Vec<ObservableEvent> {
    match form {
        Form::Model(model) => ports(model.interface()),
        Form::Pair(pair) => ports(&pair.interface),
        Form::Scenario(scenario) => scenario_events(scenario),
        Form::Flow(flow) => {
            let symbols = flow.symbols.iter();
            symbols
                .map(|symbol| ObservableEvent::new(&symbol.name, Vec::new(), symbol.direction))
                .collect()
        }
        Form::Property(property) => {
            let events = property.events.iter();
            events
                .map(|own| ObservableEvent { event: own.event.clone(), direction: own.direction })
                .collect()
        }
        // The records of a process are named after its blocks.
        Form::Process(process) => {
            let blocks = process.blocks.iter();
            blocks.map(|block| ObservableEvent::new(&block.name, Vec::new(), None)).collect()
        }
        // Each event of a graph has all the graph's variables as its fields.
        Form::Graph(graph) => {
            let mut fields = Vec::new();
            for variable in &graph.variables {
                fields.push(Field { name: variable.name.clone(), ty: variable.ty.clone() });
            }
            let events = graph.events.iter();
            events.map(|event| ObservableEvent::new(&event.name, fields.clone(), None)).collect()
        }
        Form::Experiment(_) | Form::Template(_) => Vec::new(),
    }
}

/// The ports of all the pairs in a scenario, at any depth, each once.
fn scenario_events(scenario: &Scenario) -> Vec<ObservableEvent> {
    let mut events = Vec::new();
    let mut pending = Vec::from_iter(&scenario.steps);

    // Steps and ports are both known by where they are declared, so one set serves for both.
    let mut seen = FxHashSet::default();
    while let Some(step) = pending.pop() {
        let is_new_step = seen.insert(step.name().span);
        if !is_new_step {
            continue;
        }

        match step {
            ScenarioStep::Scenario(inner) => pending.extend(&inner.steps),
            ScenarioStep::Pair(pair) => {
                for port in ports(&pair.interface) {
                    let is_new_port = seen.insert(port.event.name.span);
                    if is_new_port {
                        events.push(port);
                    }
                }
            }
        }
    }
    events
}

/// The names in a model, at any depth, that the records of its runs can show.
#[derive(Default)]
pub(super) struct RecordedNames {
    /// The names that may be the value of a column: events, variants, models and parts.
    pub values: Vec<Name>,
    /// The fields of events, each of which may be a column.
    pub fields: Vec<Name>,
}

impl RecordedNames {
    pub(super) fn of(form: &Form) -> Self {
        let mut names = Self::default();
        let mut pending = vec![form.clone()];
        let mut seen_parts = FxHashSet::default();

        while let Some(form) = pending.pop() {
            for ObservableEvent { event, .. } in events(&form) {
                for field in event.fields {
                    names.values.extend_from_slice(variants(&field.ty));
                    names.fields.push(field.name);
                }
                names.values.push(event.name);
            }

            let Form::Model(model) = &form else { continue };
            names.values.push(model.name().clone());

            // A system may be used many times, but each declaration of a part is visited once.
            let Model::System(system) = model else { continue };
            for part in &system.parts {
                let is_new = seen_parts.insert(part.name.span);
                if is_new {
                    names.values.push(part.name.clone());
                    pending.push(Form::Model(part.model.clone()));
                }
            }
        }
        names
    }
}
