//! What an interface's events, their fields and the spec's enums are called in Rust.
//!
//! [`Types`] chooses the names once. Types, values, messages and patterns are written from them
//! here, and the enums themselves in `declarations`.

mod declarations;

use std::sync::Arc;

pub(super) use self::declarations::{NameArms, SPEC_NAMES};
use super::names::{Namer, string_literal};
use super::time::duration;
use crate::base::Time;
use crate::semantics::model::{Direction, Enum, Event, Interface, Message, Type, Value};

/// What generated code calls its own types, and those of `std` that it uses.
const TAKEN: &str = "Action Box Clock Clone Copy Debug Default Drop Eq Err Extend Failure Fault Fn FnMut From Hash Input Into IntoIterator Iterator Machine Message Model Monitor Nanos None Ok Option Ord Output Part PartialEq PartialOrd Parts Reading Result Send Sized Some State Step String Sut Sync Test ToOwned TryFrom Variables Vec Violation";

/// The further types that are in scope in a property's module.
const TAKEN_BY_PROPERTIES: &str = "Count Event Join K Line LineSummary Number Pattern Rules Samples Scope Stage Statistics Summary Values Verdict Window";

/// The Rust names for one interface and for the enums that its code needs.
pub(crate) struct Types<'i> {
    interface: &'i Interface,
    enums: Vec<EnumNames>,
    inputs: Vec<EventNames>,
    outputs: Vec<EventNames>,
    /// What the enum of the inputs is called.
    input_enum: &'static str,
}

/// The Rust names of one of the spec's enums.
struct EnumNames {
    of: Arc<Enum>,
    name: String,
    variants: Vec<String>,
}

/// The Rust names of an event, which is a variant of the enum of its direction.
struct EventNames {
    variant: String,
    fields: Vec<String>,
}

/// A field that a pattern binds.
pub(super) struct Binding {
    /// Its position among the fields of its event.
    pub field: usize,
    pub name: String,
}

impl<'i> Types<'i> {
    /// `all` has every type that the code needs, those of the fields included.
    pub(crate) fn new<'t>(
        interface: &'i Interface,
        all: impl IntoIterator<Item = &'t Type>,
    ) -> Self {
        Self::named(interface, all, "Input", TAKEN)
    }

    /// The names for a property, whose events are given as the inputs of `interface`.
    pub(super) fn of_events<'t>(
        interface: &'i Interface,
        all: impl IntoIterator<Item = &'t Type>,
    ) -> Self {
        Self::named(interface, all, "Event", &format!("{TAKEN} {TAKEN_BY_PROPERTIES}"))
    }

    fn named<'t>(
        interface: &'i Interface,
        all: impl IntoIterator<Item = &'t Type>,
        input_enum: &'static str,
        taken: &str,
    ) -> Self {
        Self {
            interface,
            enums: name_enums(all, taken),
            inputs: name_events(&interface.inputs),
            outputs: name_events(&interface.outputs),
            input_enum,
        }
    }

    /// Whether every input and output can stand in a `static`.
    pub(crate) fn are_constant(&self) -> bool {
        !has_field(&self.interface.inputs, owns_memory)
            && !has_field(&self.interface.outputs, owns_memory)
    }

    /// Whether the generated code has the enum. It has those of fields and variables.
    pub(super) fn declares(&self, of: &Arc<Enum>) -> bool {
        self.enums.iter().any(|known| known.of == *of)
    }

    /// The Rust type in which a user's code sees values of `ty`.
    pub(crate) fn name(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int { .. } => "i64".into(),
            Type::Real => "f64".into(),
            Type::Text => "String".into(),
            Type::Time => "std::time::Duration".into(),
            Type::Enum(of) => self.enum_names(of).name.clone(),
            Type::List { element, .. } => format!("Vec<{}>", self.name(element)),
            Type::Unknown => unreachable!("a finished model has no unknown type"),
        }
    }

    /// The value as a Rust expression. It is `None` if the value has a negative time, which a
    /// `Duration` cannot hold.
    pub(crate) fn value(&self, value: &Value) -> Option<String> {
        let code = match value {
            Value::Text(text) => format!("String::from({})", string_literal(text)),
            Value::Time(time) if *time < Time::ZERO => return None,
            Value::Time(time) => duration(*time),
            Value::Enum(variant) => {
                let names = self.enum_names(variant.of());
                format!("{}::{}", names.name, names.variants[variant.position()])
            }
            Value::List(items) => format!("vec![{}]", self.values(items)?.join(", ")),
            Value::Bool(_) | Value::Int(_) | Value::Real(_) => value.show(),
        };
        Some(code)
    }

    fn values(&self, values: &[Value]) -> Option<Vec<String>> {
        values.iter().map(|value| self.value(value)).collect()
    }

    /// The message as a Rust expression, or `None` if it has a negative time.
    pub(crate) fn message(&self, direction: Direction, message: &Message) -> Option<String> {
        let values = self.values(&message.values)?;
        Some(self.construct(direction, message.event.index(), &values))
    }

    /// An event such as `Input::Job { size: 3 }`, from the code of each field's value. With names
    /// in place of values it is a pattern.
    pub(crate) fn construct(
        &self,
        direction: Direction,
        event: usize,
        values: &[String],
    ) -> String {
        let owner = self.event_enum(direction);
        let EventNames { variant, fields } = &self.event_names(direction)[event];

        let mut filled = Vec::new();
        for (field, value) in fields.iter().zip(values) {
            // Clippy objects to `size: size`.
            filled.push(if field == value { field.clone() } else { format!("{field}: {value}") });
        }

        if filled.is_empty() {
            format!("{owner}::{variant}")
        } else {
            format!("{owner}::{variant} {{ {} }}", filled.join(", "))
        }
    }

    /// A pattern for an input, which binds some of its fields and ignores the rest.
    pub(super) fn pattern(&self, event: usize, bindings: &[Binding]) -> String {
        let owner = self.input_enum;
        let EventNames { variant, fields } = &self.inputs[event];
        if fields.is_empty() {
            return format!("{owner}::{variant}");
        }

        let mut bound = String::new();
        for binding in bindings {
            bound += &format!("{}: {}, ", fields[binding.field], binding.name);
        }
        format!("{owner}::{variant} {{ {bound}.. }}")
    }

    fn enum_names(&self, of: &Arc<Enum>) -> &EnumNames {
        self.enums.iter().find(|known| known.of == *of).expect("every enum was collected")
    }

    /// What the enum of the events in one direction is called.
    fn event_enum(&self, direction: Direction) -> &'static str {
        match direction {
            Direction::Input => self.input_enum,
            Direction::Output => "Output",
        }
    }

    fn event_names(&self, direction: Direction) -> &[EventNames] {
        match direction {
            Direction::Input => &self.inputs,
            Direction::Output => &self.outputs,
        }
    }
}

/// Names each enum among `types` once, in the order met, avoiding the words of `taken`.
fn name_enums<'t>(types: impl IntoIterator<Item = &'t Type>, taken: &str) -> Vec<EnumNames> {
    let taken: Vec<&str> = taken.split(' ').collect();
    let mut namer = Namer::without(&taken);

    let mut enums: Vec<EnumNames> = Vec::new();
    for ty in types {
        let Type::Enum(of) = ty.innermost() else { continue };
        if enums.iter().any(|known| known.of == *of) {
            continue;
        }

        let name = namer.camel(of.name.as_str());
        let mut variant_namer = Namer::default();
        let variants = of.variants.iter().map(|variant| variant_namer.camel(variant.as_str()));
        enums.push(EnumNames { of: of.clone(), name, variants: variants.collect() });
    }
    enums
}

fn name_events(events: &[Event]) -> Vec<EventNames> {
    let mut namer = Namer::default();
    let mut named = Vec::new();
    for event in events {
        let variant = namer.camel(event.name.as_str());
        let mut field_namer = Namer::default();
        let fields = event.fields.iter().map(|field| field_namer.snake(field.name.as_str()));
        named.push(EventNames { variant, fields: fields.collect() });
    }
    named
}

/// Whether a field of one of the events has a type that passes `test`.
fn has_field(events: &[Event], test: fn(&Type) -> bool) -> bool {
    events.iter().flat_map(|event| &event.fields).any(|field| test(&field.ty))
}

/// Whether the Rust type is a `String` or a `Vec`, and so is not `Copy`.
pub(crate) fn owns_memory(ty: &Type) -> bool {
    matches!(ty, Type::Text | Type::List { .. })
}
