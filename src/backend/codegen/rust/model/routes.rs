//! A network's connections, as the `match` arms of the generated `Model::deliver`.

use std::fmt::Write;

use super::Part;
use crate::backend::codegen::rust::types::{Types, owns_memory};
use crate::semantics::model::{Direction, Event, EventId};
use crate::semantics::sim::{Network, Target};

/// One arm for each input of the model and each output of a part. `outer` has the names of the
/// model's own events.
pub(super) fn arms(network: &Network, outer: &Types<'_>, parts: &[Part<'_>]) -> String {
    let mut writer = Writer { outer, parts, code: String::new() };

    for (position, input) in network.interface().inputs.iter().enumerate() {
        let message = outer.construct(Direction::Input, position, &value_names(input));
        let route = network.input_route(EventId::new(position));
        writer.arm(&format!("Outside({message})"), input, network.targets(route));
    }

    for ((id, atom), part) in network.each_atom().zip(parts) {
        let module = part.module;
        for (position, output) in atom.machine.interface.outputs.iter().enumerate() {
            let message = module.types.construct(Direction::Output, position, &value_names(output));
            let pattern = format!("{}({}::{message})", part.variant, module.name);
            let route = network.output_route(id, EventId::new(position));
            writer.arm(&pattern, output, network.targets(route));
        }
    }
    writer.code
}

/// The names that an arm binds to the fields of its event. They go by position, so that no name
/// from the spec can hide a local of the template.
fn value_names(event: &Event) -> Vec<String> {
    (0..event.fields.len()).map(|position| format!("value{position}")).collect()
}

struct Writer<'w> {
    outer: &'w Types<'w>,
    parts: &'w [Part<'w>],
    code: String,
}

impl Writer<'_> {
    /// Writes the arm for the variant of `Message` in `pattern`, which binds [`value_names`].
    fn arm(&mut self, pattern: &str, event: &Event, targets: &[Target]) {
        // A message may have several targets, so none may move a value out of it.
        let mut values = value_names(event);
        for (value, field) in values.iter_mut().zip(&event.fields) {
            if owns_memory(&field.ty) {
                value.push_str(".clone()");
            }
        }

        _ = writeln!(self.code, "            Message::{pattern} => {{");
        for &target in targets {
            self.delivery(target, &values);
        }
        self.code += "            }\n";
    }

    /// Writes the statement that hands a message with these values to one target.
    fn delivery(&mut self, target: Target, values: &[String]) {
        let statement = match target {
            Target::Atom { atom, input } => {
                let Part { field, variant, module } = &self.parts[atom];
                let input = module.types.construct(Direction::Input, input.index(), values);
                let input = format!("{}::{input}", module.name);
                format!(
                    "give(&mut self.parts.{field}, {input}, now, &mut self.queue, Message::{variant})?;"
                )
            }
            Target::Outside(output) => {
                let output = self.outer.construct(Direction::Output, output.index(), values);
                format!("self.outputs.push((now, {output}));")
            }
            // The route goes on past the port of an inner system, and generated code does not
            // report that a message passed it.
            Target::Boundary { .. } => return,
        };
        _ = writeln!(self.code, "                {statement}");
    }
}
