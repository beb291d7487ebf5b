//! A property as a Rust module: typed events, its lines as a table, and its expressions. All
//! properties of a file share one copy of the engine that `assay monitor` runs.

mod rules;
mod table;

use std::io::{self, Write};
use std::sync::Arc;

use super::fill;
use super::model::expression::fits;
use super::names::{Namer, doc_comment, string_literal};
use super::types::Types;
use crate::base::{Name, Sources};
use crate::semantics::model::{Direction, Event, Interface, PartProbe, Property, Type};

const ENGINE: [(&str, &str); 5] = [
    ("engine", include_str!("../../../../semantics/automata/windows/engine.rs")),
    ("lines", include_str!("../../../../semantics/automata/windows/lines.rs")),
    ("matcher", include_str!("../../../../semantics/automata/windows/matcher.rs")),
    ("pool", include_str!("../../../../semantics/automata/windows/pool.rs")),
    ("summary", include_str!("../../../../semantics/automata/windows/summary.rs")),
];

/// The name of the module that holds the engine.
pub(crate) const SHARED: &str = "properties";

pub(crate) fn write(
    properties: &[Arc<Property>],
    namer: &mut Namer,
    sources: &Sources,
    out: &mut dyn Write,
) -> io::Result<()> {
    for property in properties {
        let mut doc =
            property.doc.clone().unwrap_or_else(|| format!("The property `{}`.", property.name));
        if property.view.filter.is_some() {
            doc += "\n\nGive its monitor only the events that the property's `where` selects.";
        }
        let heading = format!("pub mod {}", namer.snake(property.name.as_str()));
        let allowed = "#[allow(dead_code, unused_imports, clippy::module_inception)]";
        let code = super::block(&heading, &module(property, sources));
        write!(out, "\n{}{allowed}\n{code}", doc_comment(&doc, ""))?;
    }
    if !properties.is_empty() {
        let parts = ENGINE.map(|(name, code)| super::block(&format!("pub mod {name}"), code));
        let code =
            [include_str!("shared.rs.in"), &super::model::arithmetic("pub "), &parts.join("\n")];
        let code = super::block(&format!("mod {SHARED}"), &code.join("\n"));
        write!(out, "\n/// What all properties share.\n#[allow(dead_code, missing_docs)]\n{code}")?;
    }
    Ok(())
}

fn module(property: &Property, sources: &Sources) -> String {
    let event = |observed: &crate::semantics::model::Observed| {
        let Event { name, .. } = &observed.event;
        let side = observed.direction.filter(|_| observed.needs_direction);
        let text = side.map_or(name.to_string(), |side| format!("{}.{name}", side.keyword()));
        Event { name: Name::new(&text, name.span), ..observed.event.clone() }
    };
    let interface =
        Interface { inputs: property.events.iter().map(event).collect(), outputs: Vec::new() };
    let fields = interface.inputs.iter().flat_map(|event| &event.fields).map(|field| &field.ty);
    let others =
        property.variables.iter().map(|it| &it.ty).chain(property.parts().map(|(_, it)| &it.ty));
    let types = Types::of_events(&interface, fields.chain(others));
    let mut namer = Namer::default();
    let parts: Vec<(usize, String, &PartProbe)> =
        property.parts().map(|(probe, part)| (probe, namer.snake(&part.column()), part)).collect();
    let mut code = types.enum_declarations() + &types.events(Direction::Input);
    if !parts.is_empty() {
        let fields = parts.iter().map(|(_, name, part)| {
            format!(
                "{}pub {name}: {},\n",
                doc_comment(&format!("`{}`", part.column()), ""),
                types.name(&part.ty)
            )
        });
        code += "/// What `always` reads of the model.\n#[derive(Clone, Debug, PartialEq)]\n";
        code += &(super::block("pub struct Parts", &fields.collect::<String>()) + "\n");
    }
    code + &api(property, &parts) + "\n" + &rules::write(property, &types, &parts, sources)
}

fn api(property: &Property, parts: &[(usize, String, &PartProbe)]) -> String {
    let either =
        |keyed: &'static str, whole: &'static str| if property.is_keyed() { keyed } else { whole };
    let checks = parts.iter().filter_map(|(_, name, part)| {
        let message = string_literal(&format!("`{}` is outside its type", part.column()));
        Some(format!(
            "        checked(&parts.{name}, |&it| {}, {message})?;\n",
            fits("it", &part.ty)?
        ))
    });
    let settled = [
        ("GENERIC", either("<K>", "")),
        ("CHECKS", &checks.collect::<String>()),
        ("ONLY_KEY", either("None", "Some(())")),
    ];
    let mut namer = Namer::without(&["new", "observe", "advance", "settled", "summary", "default"]);
    let measures = property.measures.iter().enumerate().map(|(position, measure)| {
        let unit = if measure.ty == Type::Time { ", in nanoseconds" } else { "" };
        format!(
            "\n{}    pub fn {}(&self) -> &Statistics {{\n        &self.0.engine.measures[{position}].summary\n    }}\n",
            doc_comment(&format!("The measure `{}`{unit}.", measure.name), "    "),
            namer.snake(&format!("measure {}", measure.name))
        )
    });
    let settled = if parts.is_empty() {
        String::new()
    } else {
        fill(include_str!("settled.rs.in"), &settled)
    };
    let fillings = [
        ("GENERIC", either("<K>", "")),
        ("BOUNDS", either("<K: Clone + Eq + std::hash::Hash>", "")),
        ("KEY", either("K", "()")),
        ("KEY_PARAMETER", either("key: K, ", "")),
        ("KEY_ARGUMENT", either("key", "()")),
        ("IS_KEYED", either("true", "false")),
        ("SETTLED", &settled),
        ("MEASURES", &measures.collect::<String>()),
    ];
    fill(include_str!("api.rs.in"), &fillings)
}
