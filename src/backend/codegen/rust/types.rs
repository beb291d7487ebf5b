//! An interface as Rust enums, and values as Rust expressions.

use std::fmt::Write;
use std::sync::Arc;

use super::names::{Namer, doc_comment, string_literal};
use crate::base::Time;
use crate::semantics::model::{Direction, Enum, Event, Interface, Message, Type, Value};

/// What generated code calls its own types, and those of `std` that it uses.
const TAKEN: &str = "Action Box Clock Clone Copy Debug Default Drop Eq Err Extend Failure Fault Fn FnMut From Hash Input Into IntoIterator Iterator Machine Message Model Monitor Nanos None Ok Option Ord Output Part PartialEq PartialOrd Parts Reading Result Send Sized Some State Step String Sut Sync Test ToOwned TryFrom Variables Vec Violation";

const TAKEN_BY_PROPERTIES: &str = "Count Event Join K Line LineSummary Number Pattern Rules Samples Scope Stage Statistics Summary Values Verdict Window";

/// A spec chooses its own names, and not all of its items get used.
pub(crate) const SPEC_NAMES: &str = "#[allow(dead_code, non_camel_case_types, clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::large_enum_variant)]";

struct Variant {
    name: String,
    fields: Vec<String>,
}

pub(crate) struct Types<'i> {
    interface: &'i Interface,
    /// Each with its name and the names of its variants.
    enums: Vec<(Arc<Enum>, String, Vec<String>)>,
    inputs: Vec<Variant>,
    outputs: Vec<Variant>,
    /// What the enum of the inputs is called.
    input_name: &'static str,
}

impl<'i> Types<'i> {
    /// `all` has every type that the code needs, those of the fields included.
    pub(crate) fn new<'t>(
        interface: &'i Interface,
        all: impl IntoIterator<Item = &'t Type>,
    ) -> Self {
        Self::named(interface, all, "Input", TAKEN)
    }

    /// For a property, whose events are given as inputs.
    pub(crate) fn of_events<'t>(
        interface: &'i Interface,
        all: impl IntoIterator<Item = &'t Type>,
    ) -> Self {
        Self::named(interface, all, "Event", &format!("{TAKEN} {TAKEN_BY_PROPERTIES}"))
    }

    fn named<'t>(
        interface: &'i Interface,
        all: impl IntoIterator<Item = &'t Type>,
        input_name: &'static str,
        taken: &str,
    ) -> Self {
        let (mut enums, mut namer) = (
            Vec::<(Arc<Enum>, _, _)>::new(),
            Namer::without(&taken.split(' ').collect::<Vec<_>>()),
        );
        let add = |mut ty: &Type| {
            while let Type::List { element, .. } = ty {
                ty = element;
            }
            if let Type::Enum(of) = ty
                && !enums.iter().any(|(known, ..)| known == of)
            {
                let mut variants = Namer::default();
                enums.push((
                    of.clone(),
                    namer.camel(of.name.as_str()),
                    of.variants.iter().map(|name| variants.camel(name.as_str())).collect(),
                ));
            }
        };
        all.into_iter().for_each(add);
        Self {
            interface,
            enums,
            inputs: variants(&interface.inputs),
            outputs: variants(&interface.outputs),
            input_name,
        }
    }

    /// Whether every input and output can stand in a `static`.
    pub(crate) fn are_constant(&self) -> bool {
        [&self.interface.inputs, &self.interface.outputs]
            .into_iter()
            .all(|events| !has_field(events, owns_memory))
    }

    fn side(&self, direction: Direction) -> (&'static str, &[Variant]) {
        if direction == Direction::Input {
            (self.input_name, &self.inputs)
        } else {
            ("Output", &self.outputs)
        }
    }

    pub(crate) fn name(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int { .. } => "i64".into(),
            Type::Real => "f64".into(),
            Type::Text => "String".into(),
            Type::Time => "std::time::Duration".into(),
            Type::Enum(of) => self.enumeration(of).1.clone(),
            Type::List { element, .. } => format!("Vec<{}>", self.name(element)),
            Type::Unknown => unreachable!("a finished model has no unknown type"),
        }
    }

    fn enumeration(&self, of: &Arc<Enum>) -> &(Arc<Enum>, String, Vec<String>) {
        self.enums.iter().find(|(known, ..)| known == of).expect("every enum was collected")
    }

    /// Whether the generated code has the enum. It has those of fields and variables.
    pub(crate) fn declares(&self, of: &Arc<Enum>) -> bool {
        self.enums.iter().any(|(known, ..)| known == of)
    }

    /// `None` for a negative time, which a `Duration` cannot hold.
    pub(crate) fn value(&self, value: &Value) -> Option<String> {
        Some(match value {
            Value::Text(text) => format!("String::from({})", string_literal(text)),
            Value::Time(time) => duration(Some(*time).filter(|time| *time >= Time::ZERO)?),
            Value::Enum(variant) => {
                let (_, name, variants) = self.enumeration(variant.of());
                format!("{name}::{}", variants[variant.position()])
            }
            Value::List(items) => {
                let items = items.iter().map(|item| self.value(item));
                format!("vec![{}]", items.collect::<Option<Vec<_>>>()?.join(", "))
            }
            Value::Bool(_) | Value::Int(_) | Value::Real(_) => value.show(),
        })
    }

    /// `Input::Job { size: 3 }`, from the text of each field's value.
    pub(crate) fn construct(
        &self,
        direction: Direction,
        event: usize,
        values: &[String],
    ) -> String {
        let (owner, variants) = self.side(direction);
        let Variant { name, fields } = &variants[event];
        let field = |(field, value): (&String, &String)| {
            if field == value { field.clone() } else { format!("{field}: {value}") }
        };
        let fields: Vec<String> = fields.iter().zip(values).map(field).collect();
        if fields.is_empty() {
            format!("{owner}::{name}")
        } else {
            format!("{owner}::{name} {{ {} }}", fields.join(", "))
        }
    }

    pub(crate) fn message(&self, direction: Direction, message: &Message) -> Option<String> {
        let values: Vec<String> =
            message.values.iter().map(|value| self.value(value)).collect::<Option<_>>()?;
        Some(self.construct(direction, message.event.index(), &values))
    }

    /// The enums of the spec, `Input` and `Output`.
    pub(crate) fn declarations(&self) -> String {
        self.enum_declarations() + &self.event_declarations()
    }

    /// A pattern for an input, which gives these names to the fields at these positions.
    pub(crate) fn pattern(&self, event: usize, names: &[(usize, String)]) -> String {
        let Variant { name, fields } = &self.inputs[event];
        let bound: String =
            names.iter().map(|(field, name)| format!("{}: {name}, ", fields[*field])).collect();
        let rest = if fields.is_empty() { String::new() } else { format!(" {{ {bound}.. }}") };
        format!("{}::{name}{rest}", self.input_name)
    }

    pub(crate) fn enum_declarations(&self) -> String {
        let mut code = String::new();
        for (of, name, variants) in &self.enums {
            code += &doc_comment(
                of.doc.as_deref().unwrap_or(&format!("The spec's `{}`.", of.name)),
                "",
            );
            _ = writeln!(
                code,
                "#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]\n{SPEC_NAMES}\npub enum {name} {{"
            );
            for (written, variant) in of.variants.iter().zip(variants) {
                _ = writeln!(
                    code,
                    "{}    {variant},",
                    doc_comment(&format!("`{written}`"), "    ")
                );
            }
            code += "}\n\n";
        }
        code
    }

    pub(crate) fn event_declarations(&self) -> String {
        self.events(Direction::Input) + &self.events(Direction::Output)
    }

    pub(crate) fn events(&self, direction: Direction) -> String {
        let (events, (owner, variants)) = (self.interface.events(direction), self.side(direction));
        let copy = if has_field(events, owns_memory) { "" } else { "Copy, " };
        let exact = if has_field(events, holds_real) { "" } else { ", Eq, Hash" };
        let mut code = format!(
            "/// An {} of the spec.\n#[derive(Clone, {copy}Debug, PartialEq{exact})]\n{SPEC_NAMES}\npub enum {owner} {{\n",
            owner.to_lowercase()
        );
        let (mut to_name, mut from_name) = (String::new(), String::new());
        for (event, Variant { name, fields }) in events.iter().zip(variants) {
            code += &doc_comment(
                event
                    .doc
                    .as_deref()
                    .filter(|doc| !doc.trim().is_empty())
                    .unwrap_or(&format!("`{}`", event.name)),
                "    ",
            );
            let spelled = string_literal(event.name.as_str());
            if fields.is_empty() {
                _ = writeln!(code, "    {name},");
                _ = writeln!(to_name, "            Self::{name} => {spelled},");
                _ = writeln!(from_name, "            {spelled} => Some(Self::{name}),");
                continue;
            }
            _ = writeln!(code, "    {name} {{");
            for (field, rust) in event.fields.iter().zip(fields) {
                _ = writeln!(
                    code,
                    "{}        {rust}: {},",
                    doc_comment(&format!("`{}: {}`", field.name, field.ty), "        "),
                    self.name(&field.ty)
                );
            }
            code += "    },\n";
            _ = writeln!(to_name, "            Self::{name} {{ .. }} => {spelled},");
        }
        let fillings = [("OWNER", owner), ("TO_NAME", &to_name), ("FROM_NAME", &from_name)];
        code + "}\n\n" + &super::fill(include_str!("event_names.rs.in"), &fillings) + "\n"
    }
}

fn variants(events: &[Event]) -> Vec<Variant> {
    let mut names = Namer::default();
    let variant = |event: &Event| {
        let mut fields = Namer::default();
        Variant {
            name: names.camel(event.name.as_str()),
            fields: event.fields.iter().map(|field| fields.snake(field.name.as_str())).collect(),
        }
    };
    events.iter().map(variant).collect()
}

fn has_field(events: &[Event], test: fn(&Type) -> bool) -> bool {
    events.iter().flat_map(|event| &event.fields).any(|field| test(&field.ty))
}

pub(crate) fn owns_memory(ty: &Type) -> bool {
    matches!(ty, Type::Text | Type::List { .. })
}

fn holds_real(ty: &Type) -> bool {
    match ty {
        Type::Real => true,
        Type::List { element, .. } => holds_real(element),
        Type::Bool | Type::Int { .. } | Type::Text | Type::Time | Type::Enum(_) | Type::Unknown => {
            false
        }
    }
}

/// A time that is not negative, in the largest unit that keeps it whole.
pub(crate) fn duration(time: Time) -> String {
    let units = [("secs", 1_000_000_000), ("millis", 1_000_000), ("micros", 1_000)];
    let (unit, nanos) =
        units.into_iter().find(|(_, nanos)| time.nanos() % nanos == 0).unwrap_or(("nanos", 1));
    format!(
        "std::time::Duration::from_{unit}({})",
        crate::base::text::grouped(time.nanos() / nanos).replace(',', "_")
    )
}
