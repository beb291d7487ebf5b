//! A machine or a system as executable Rust, and a monitor on top of it.
//!
//! This is the one second implementation of `sim/` and of the machine monitor. Each machine gets a
//! module with its lines as `match` arms; a fixed part runs the rounds of an instant.

pub(super) mod expression;
mod machine;
pub(super) mod statement;

use std::fmt::Write;

use super::fill;
use super::names::{Namer, doc_comment};
use super::types::Types;
use crate::base::text::grouped;
use crate::base::{Error, Sources};
use crate::semantics::model::{Direction, Event, EventId, Machine, Model, Type};
use crate::semantics::sim::{Network, Target};

/// Each part is a field, and each of its outputs a `match` arm.
const MOST_PARTS: usize = 2_000;

/// The types of every field and variable, so that all modules call an enum the same.
fn all_types(network: &Network) -> Vec<&Type> {
    let machines = network.machines();
    let interfaces = std::iter::once(network.interface())
        .chain(machines.iter().map(|&machine| &machine.interface));
    let fields = interfaces
        .flat_map(|interface| interface.inputs.iter().chain(&interface.outputs))
        .flat_map(|event| &event.fields)
        .map(|field| &field.ty);
    fields
        .chain(machines.iter().flat_map(|&machine| &machine.variables).map(|variable| &variable.ty))
        .collect()
}

pub(crate) fn types(network: &Network) -> Types<'_> {
    Types::new(network.interface(), all_types(network))
}

/// `Monitor`, to follow [`model`].
pub(crate) fn monitor() -> &'static str {
    include_str!("monitor.rs.in")
}

/// A module of checked operations, whose errors are the `Fault` beside it.
pub(super) fn arithmetic(visibility: &str) -> String {
    fill(include_str!("arithmetic.rs.in"), &[("VISIBILITY", visibility)])
}

/// One machine in its place.
struct Part<'p> {
    field: String,
    variant: String,
    module: &'p str,
    types: &'p Types<'p>,
}

/// `Model` and `Fault`, to follow the declarations of `types`.
pub(crate) fn model(
    network: &Network,
    types: &Types<'_>,
    sources: &Sources,
) -> Result<String, Error> {
    if network.atoms.len() > MOST_PARTS {
        let message = format!(
            "`{}` has more than {} parts, too many for Rust",
            network.model.name(),
            grouped(MOST_PARTS)
        );
        return Err(Error::new(message).help("use the JSON format, or `assay sim`"));
    }
    let (machines, is_lone) = (network.machines(), matches!(network.model, Model::Machine(_)));
    let mut namer = Namer::without(&["std"]);
    let modules: Vec<(String, Types<'_>)> = machines
        .iter()
        .map(|&machine| {
            (
                namer.snake(&format!("{} machine", machine.name)),
                Types::new(&machine.interface, all_types(network)),
            )
        })
        .collect();
    let (mut fields, mut variants) = (Namer::default(), Namer::without(&["Outside"]));
    let position = |machine: &Machine| {
        machines
            .iter()
            .position(|known| std::ptr::eq(&***known, machine))
            .expect("every machine is listed")
    };
    let parts: Vec<Part<'_>> = (network.atoms.iter())
        .map(|atom| {
            let ((module, types), name) =
                (&modules[position(&atom.machine)], if is_lone { "machine" } else { &atom.path });
            Part { field: fields.snake(name), variant: variants.camel(name), module, types }
        })
        .collect();
    let each = |line: &dyn Fn(&Part<'_>) -> String| parts.iter().map(line).collect::<String>();
    let doc = network.model.doc().map_or(String::new(), |doc| doc_comment(doc, "") + "///\n");
    let fillings = [
        ("DOC", &doc),
        ("FIELDS", &each(&|part| format!("    {}: {}::Machine,\n", part.field, part.module))),
        ("NEW", &each(&|part| format!("            {}: Part::start()?,\n", part.field))),
        ("VARIANTS", &each(&|part| format!("    {}({}::Output),\n", part.variant, part.module))),
        ("CLOCKS", &each(&|part| format!("            self.parts.{}.clock(),\n", part.field))),
        ("COUNT", &parts.len().to_string()),
        (
            "FIRE",
            &each(&|part| {
                format!(
                    "        time_out(&mut self.parts.{}, now, &mut self.queue, Message::{})?;\n",
                    part.field, part.variant
                )
            }),
        ),
        ("ROUTES", &routes(network, types, &parts)),
    ];
    let mut code =
        fill(include_str!("model.rs.in"), &fillings.map(|(key, text)| (key, text.as_str())));
    code += &arithmetic("");
    for (machine, (module, types)) in machines.iter().zip(&modules) {
        code += &machine::module(machine, module, types, is_lone, sources);
    }
    Ok(code)
}

/// One arm for each input of the model and each output of a part.
fn routes(network: &Network, outer: &Types<'_>, parts: &[Part<'_>]) -> String {
    let mut code = String::new();
    let mut arm = |wrapper: &str,
                   (prefix, types): (String, &Types<'_>),
                   direction,
                   (position, event): (usize, &Event),
                   route| {
        let names: Vec<String> =
            (0..event.fields.len()).map(|field| format!("value{field}")).collect();
        let values: Vec<String> = names
            .iter()
            .zip(&event.fields)
            .map(|(name, field)| {
                format!(
                    "{name}{}",
                    if super::types::owns_memory(&field.ty) { ".clone()" } else { "" }
                )
            })
            .collect();
        _ = writeln!(
            code,
            "            Message::{wrapper}({prefix}{}) => {{",
            types.construct(direction, position, &names)
        );
        for target in network.targets(route) {
            match *target {
                Target::Atom { atom, input } => {
                    let Part { field, variant, module, types } = &parts[atom];
                    let input = types.construct(Direction::Input, input.index(), &values);
                    _ = writeln!(
                        code,
                        "                give(&mut self.parts.{field}, {module}::{input}, now, &mut self.queue, Message::{variant})?;"
                    );
                }
                Target::Outside(output) => {
                    _ = writeln!(
                        code,
                        "                self.outputs.push((now, {}));",
                        outer.construct(Direction::Output, output.index(), &values)
                    )
                }
                Target::Boundary { .. } => {}
            }
        }
        code += "            }\n";
    };
    for input in network.interface().inputs.iter().enumerate() {
        arm(
            "Outside",
            (String::new(), outer),
            Direction::Input,
            input,
            network.input_route(EventId::new(input.0)),
        );
    }
    for ((id, atom), part) in network.each_atom().zip(parts) {
        for output in atom.machine.interface.outputs.iter().enumerate() {
            arm(
                &part.variant,
                (format!("{}::", part.module), part.types),
                Direction::Output,
                output,
                network.output_route(id, EventId::new(output.0)),
            );
        }
    }
    code
}
