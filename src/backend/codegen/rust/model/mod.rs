//! A machine or a system as executable Rust, and a monitor on top of it.
//!
//! This is the one second implementation of `sim/` and of the machine monitor. Each machine gets a
//! module with its lines as `match` arms. The fixed code in `model.rs.in` runs the rounds of an
//! instant, and `routes` gives it the connections. Properties share the code for expressions,
//! statements and values.

pub(super) mod expression;
mod machine;
mod routes;
pub(super) mod statement;
pub(super) mod values;

use std::fmt::Write;
use std::sync::Arc;

use super::fill;
use super::names::{Namer, doc_comment};
use super::types::Types;
use crate::base::text::grouped;
use crate::base::{Error, Sources};
use crate::semantics::model::{Machine, Model, Type};
use crate::semantics::sim::Network;

/// Each part is a field, and each of its outputs a `match` arm.
const MOST_PARTS: usize = 2_000;

/// The generated module of a machine, which all parts that are that machine share.
struct MachineModule<'n> {
    machine: &'n Arc<Machine>,
    name: String,
    types: Types<'n>,
}

/// The Rust names for one atom of the network.
struct Part<'p> {
    /// Its field in the generated `Parts`.
    field: String,
    /// The variant of the generated `Message` that carries its outputs.
    variant: String,
    module: &'p MachineModule<'p>,
}

/// The Rust names for the model's own inputs and outputs, and for all of its enums.
pub(crate) fn types(network: &Network) -> Types<'_> {
    Types::new(network.interface(), all_types(network))
}

/// The code of `Model` and `Fault`, to follow the declarations of `types`.
pub(crate) fn model(
    network: &Network,
    types: &Types<'_>,
    sources: &Sources,
) -> Result<String, Error> {
    if network.atoms.len() > MOST_PARTS {
        let name = network.model.name();
        let limit = grouped(MOST_PARTS);
        let message = format!("`{name}` has more than {limit} parts, too many for Rust");
        return Err(Error::new(message).help("use the JSON format, or `assay sim`"));
    }

    let modules = machine_modules(network);
    let parts = parts(network, &modules);

    let mut code = model_type(network, types, &parts);
    code += &arithmetic("");
    for module in &modules {
        // A lone machine has the interface of the model, and so needs no enums of its own.
        let events = match network.model {
            Model::Machine(_) => "pub use super::{Input, Output};\n\n".to_owned(),
            Model::System(_) => module.types.event_declarations(),
        };
        code += &machine::code(module, &events, sources);
    }
    Ok(code)
}

/// The code of `Monitor`, to follow that of [`model`].
pub(crate) fn monitor() -> &'static str {
    include_str!("monitor.rs.in")
}

/// A module of checked operations, whose errors are the `Fault` that is declared beside it.
pub(super) fn arithmetic(visibility: &str) -> String {
    fill(include_str!("arithmetic.rs.in"), &[("VISIBILITY", visibility)])
}

/// The types of every field and variable. All modules name their enums from this one list, so they
/// agree on the names.
fn all_types(network: &Network) -> Vec<&Type> {
    let machines = network.machines();
    let inner_interfaces = machines.iter().map(|&machine| &machine.interface);

    let mut types = Vec::new();
    for interface in std::iter::once(network.interface()).chain(inner_interfaces) {
        for event in interface.inputs.iter().chain(&interface.outputs) {
            types.extend(event.fields.iter().map(|field| &field.ty));
        }
    }
    for &machine in &machines {
        types.extend(machine.variables.iter().map(|variable| &variable.ty));
    }
    types
}

fn machine_modules(network: &Network) -> Vec<MachineModule<'_>> {
    let mut namer = Namer::without(&["std"]);
    let mut modules = Vec::new();
    for machine in network.machines() {
        let name = namer.snake(&format!("{} machine", machine.name));
        let types = Types::new(&machine.interface, all_types(network));
        modules.push(MachineModule { machine, name, types });
    }
    modules
}

/// One part for each atom, in the same order.
fn parts<'p>(network: &Network, modules: &'p [MachineModule<'p>]) -> Vec<Part<'p>> {
    let mut field_namer = Namer::default();
    let mut variant_namer = Namer::without(&["Outside"]);

    let mut parts = Vec::new();
    for atom in &network.atoms {
        // A lone machine has no path to be named after.
        let name = match network.model {
            Model::Machine(_) => "machine",
            Model::System(_) => &atom.path,
        };
        let module = modules.iter().find(|module| Arc::ptr_eq(module.machine, &atom.machine));
        parts.push(Part {
            field: field_namer.snake(name),
            variant: variant_namer.camel(name),
            module: module.expect("every machine is listed"),
        });
    }
    parts
}

/// The fixed code of `Model`, with a line for each part wherever it lists them.
fn model_type(network: &Network, types: &Types<'_>, parts: &[Part<'_>]) -> String {
    let mut fields = String::new();
    let mut starts = String::new();
    let mut variants = String::new();
    let mut clocks = String::new();
    let mut timeouts = String::new();
    for Part { field, variant, module } in parts {
        _ = writeln!(fields, "    {field}: {}::Machine,", module.name);
        _ = writeln!(starts, "            {field}: Part::start()?,");
        _ = writeln!(variants, "    {variant}({}::Output),", module.name);
        _ = writeln!(clocks, "            self.parts.{field}.clock(),");
        _ = writeln!(
            timeouts,
            "        time_out(&mut self.parts.{field}, now, &mut self.queue, Message::{variant})?;"
        );
    }

    // The spec's own documentation is a paragraph before the template's.
    let doc = match network.model.doc() {
        Some(doc) => doc_comment(doc, "") + "///\n",
        None => String::new(),
    };

    let fillings = [
        ("DOC", doc.as_str()),
        ("FIELDS", &fields),
        ("NEW", &starts),
        ("VARIANTS", &variants),
        ("CLOCKS", &clocks),
        ("COUNT", &parts.len().to_string()),
        ("FIRE", &timeouts),
        ("ROUTES", &routes::arms(network, types, parts)),
    ];
    fill(include_str!("model.rs.in"), &fillings)
}
