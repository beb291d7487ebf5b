//! What a user's code sees of a property's monitor: the types `Monitor` and `Parts`.

use std::fmt::Write;

use super::PartField;
use crate::backend::codegen::rust::model::values::type_test;
use crate::backend::codegen::rust::names::{Namer, doc_comment, string_literal};
use crate::backend::codegen::rust::types::Types;
use crate::backend::codegen::rust::{block, fill};
use crate::semantics::model::{Property, Type};

/// The pieces of `Monitor` that depend on whether the property has a key.
struct KeyCode {
    generic: &'static str,
    bounds: &'static str,
    key_type: &'static str,
    parameter: &'static str,
    argument: &'static str,
    is_keyed: &'static str,
    /// The one key that there can be, as an `Option`.
    only_key: &'static str,
}

/// A property with `by` has a monitor that is generic over the user's type of key.
const KEYED: KeyCode = KeyCode {
    generic: "<K>",
    bounds: "<K: Clone + Eq + std::hash::Hash>",
    key_type: "K",
    parameter: "key: K, ",
    argument: "key",
    is_keyed: "true",
    only_key: "None",
};

/// Without `by`, the whole trace has the key `()`.
const UNKEYED: KeyCode = KeyCode {
    generic: "",
    bounds: "",
    key_type: "()",
    parameter: "",
    argument: "()",
    is_keyed: "false",
    only_key: "Some(())",
};

/// The struct in which the user hands over what `always` reads.
pub(super) fn parts_struct(parts: &[PartField<'_>], types: &Types<'_>) -> String {
    let mut fields = String::new();
    for PartField { name, probe, .. } in parts {
        fields += &doc_comment(&format!("`{}`", probe.column()), "");
        _ = writeln!(fields, "pub {name}: {},", types.name(&probe.ty));
    }

    let attributes = "/// What `always` reads of the model.\n#[derive(Clone, Debug, PartialEq)]\n";
    format!("{attributes}{}\n", block("pub struct Parts", &fields))
}

/// The type `Monitor` and its methods.
pub(super) fn monitor(property: &Property, parts: &[PartField<'_>]) -> String {
    let key = if property.is_keyed() { KEYED } else { UNKEYED };
    let settled = if parts.is_empty() { String::new() } else { settled_method(parts, &key) };

    let fillings = [
        ("GENERIC", key.generic),
        ("BOUNDS", key.bounds),
        ("KEY", key.key_type),
        ("KEY_PARAMETER", key.parameter),
        ("KEY_ARGUMENT", key.argument),
        ("IS_KEYED", key.is_keyed),
        ("SETTLED", &settled),
        ("MEASURES", &measure_methods(property)),
    ];
    fill(include_str!("api.rs.in"), &fillings)
}

/// The method that takes `Parts`. It refuses a value that is outside its type in the spec.
fn settled_method(parts: &[PartField<'_>], key: &KeyCode) -> String {
    let mut checks = String::new();
    for PartField { name, probe, .. } in parts {
        let Some(test) = type_test("it", &probe.ty) else { continue };
        let message = string_literal(&format!("`{}` is outside its type", probe.column()));
        _ = writeln!(checks, "        checked(&parts.{name}, |&it| {test}, {message})?;");
    }

    let fillings = [("GENERIC", key.generic), ("CHECKS", &checks), ("ONLY_KEY", key.only_key)];
    fill(include_str!("settled.rs.in"), &fillings)
}

/// A method for each measure, which gives its statistics so far.
fn measure_methods(property: &Property) -> String {
    let mut namer = Namer::without(&["new", "observe", "advance", "settled", "summary", "default"]);
    let mut code = String::new();
    for (position, measure) in property.measures.iter().enumerate() {
        let unit = if measure.ty == Type::Time { ", in nanoseconds" } else { "" };
        let name = namer.snake(&format!("measure {}", measure.name));

        code += "\n";
        code += &doc_comment(&format!("The measure `{}`{unit}.", measure.name), "    ");
        _ = writeln!(code, "    pub fn {name}(&self) -> &Statistics {{");
        _ = writeln!(code, "        &self.0.engine.measures[{position}].summary");
        code += "    }\n";
    }
    code
}
