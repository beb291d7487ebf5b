//! A property as a Rust module: typed events, its lines as a table, and its expressions.
//!
//! All properties of a file share one copy of the engine that `assay monitor` runs. `api` writes
//! what the user calls, `table` the lines that the engine reads, and `rules` the expressions that
//! the engine asks for by number.

mod api;
mod rules;
mod table;

use std::io::{self, Write};
use std::sync::Arc;

use super::block;
use super::model::arithmetic;
use super::names::{Namer, doc_comment};
use super::types::Types;
use crate::base::{Name, Sources};
use crate::semantics::model::{Direction, Event, Interface, Observed, PartProbe, Property};

/// The modules of the engine, each with its name and its source.
const ENGINE: [(&str, &str); 5] = [
    ("engine", include_str!("../../../../semantics/automata/windows/engine.rs")),
    ("lines", include_str!("../../../../semantics/automata/windows/lines.rs")),
    ("matcher", include_str!("../../../../semantics/automata/windows/matcher.rs")),
    ("pool", include_str!("../../../../semantics/automata/windows/pool.rs")),
    ("summary", include_str!("../../../../semantics/automata/windows/summary.rs")),
];

/// The name of the module that holds the engine.
pub(crate) const SHARED: &str = "properties";

/// A field of the generated struct `Parts`: a state or a variable of the model that `always` reads.
struct PartField<'p> {
    /// Its position among the probes of the property.
    position: usize,
    name: String,
    probe: &'p PartProbe,
}

/// Writes a module for each property, and then the one that they share. `namer` names the modules.
pub(crate) fn write(
    properties: &[Arc<Property>],
    namer: &mut Namer,
    sources: &Sources,
    out: &mut dyn Write,
) -> io::Result<()> {
    for property in properties {
        let doc = module_doc(property);
        let allowed = "#[allow(dead_code, unused_imports, clippy::module_inception)]";
        let name = namer.snake(property.name.as_str());
        let code = block(&format!("pub mod {name}"), &module_contents(property, sources));
        write!(out, "\n{doc}{allowed}\n{code}")?;
    }

    if !properties.is_empty() {
        let code = shared_module();
        write!(out, "\n/// What all properties share.\n#[allow(dead_code, missing_docs)]\n{code}")?;
    }
    Ok(())
}

fn shared_module() -> String {
    let mut sections = vec![include_str!("shared.rs.in").to_owned(), arithmetic("pub ")];
    for (name, source) in ENGINE {
        sections.push(block(&format!("pub mod {name}"), source));
    }
    block(&format!("mod {SHARED}"), &sections.join("\n"))
}

fn module_doc(property: &Property) -> String {
    let mut doc =
        property.doc.clone().unwrap_or_else(|| format!("The property `{}`.", property.name));

    // A generated monitor receives events and not records, so it cannot apply the filter itself.
    if property.view.filter.is_some() {
        doc += "\n\nGive its monitor only the events that the property's `where` selects.";
    }
    doc_comment(&doc, "")
}

fn module_contents(property: &Property, sources: &Sources) -> String {
    // A property receives all of its events, so they count as inputs whichever way they go.
    let inputs = property.events.iter().map(with_distinct_name).collect();
    let interface = Interface { inputs, outputs: Vec::new() };

    let fields = interface.inputs.iter().flat_map(|event| &event.fields);
    let field_types = fields.map(|field| &field.ty);
    let variable_types = property.variables.iter().map(|variable| &variable.ty);
    let part_types = property.parts().map(|(_, probe)| &probe.ty);
    let types = Types::of_events(&interface, field_types.chain(variable_types).chain(part_types));
    let parts = part_fields(property);

    let mut code = types.enum_declarations();
    code += &types.event_declaration(Direction::Input);
    if !parts.is_empty() {
        code += &api::parts_struct(&parts, &types);
    }
    code += &api::monitor(property, &parts);
    code += "\n";
    code + &rules::code(property, &types, &parts, sources)
}

/// The event, with its direction before its name if the property has that name in both directions.
fn with_distinct_name(observed: &Observed) -> Event {
    let name = &observed.event.name;
    let text = match observed.direction {
        Some(direction) if observed.needs_direction => format!("{}.{name}", direction.keyword()),
        _ => name.to_string(),
    };
    Event { name: Name::new(&text, name.span), ..observed.event.clone() }
}

fn part_fields(property: &Property) -> Vec<PartField<'_>> {
    let mut namer = Namer::default();
    let mut fields = Vec::new();
    for (position, probe) in property.parts() {
        let name = namer.snake(&probe.column());
        fields.push(PartField { position, name, probe });
    }
    fields
}
