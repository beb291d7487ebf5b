//! The declarations of a spec's enums, and of the enums of its events.

use std::fmt::Write;

use super::{EnumNames, EventNames, Types, has_field, owns_memory};
use crate::backend::codegen::rust::fill;
use crate::backend::codegen::rust::names::{doc_comment, string_literal};
use crate::semantics::model::{Direction, Event, Type};

/// The lints that are allowed on such an enum. A spec chooses its own names, and not all of its
/// items get used.
pub(crate) const SPEC_NAMES: &str = "#[allow(dead_code, non_camel_case_types, clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::large_enum_variant)]";

impl Types<'_> {
    /// The enums of the spec, `Input` and `Output`.
    pub(crate) fn declarations(&self) -> String {
        self.enum_declarations() + &self.event_declarations()
    }

    /// The enums of the spec.
    pub(crate) fn enum_declarations(&self) -> String {
        self.enums.iter().map(enum_declaration).collect()
    }

    /// `Input` and `Output`.
    pub(crate) fn event_declarations(&self) -> String {
        self.event_declaration(Direction::Input) + &self.event_declaration(Direction::Output)
    }

    /// The enum of the events in one direction, with its methods `name` and `from_name`.
    pub(crate) fn event_declaration(&self, direction: Direction) -> String {
        let events = self.interface.events(direction);
        let owner = self.event_enum(direction);

        // A `String` or a `Vec` is not `Copy`, and an `f64` is neither `Eq` nor `Hash`.
        let copy = if has_field(events, owns_memory) { "" } else { "Copy, " };
        let exact = if has_field(events, holds_real) { "" } else { ", Eq, Hash" };

        let mut code = format!("/// An {} of the spec.\n", owner.to_lowercase());
        _ = writeln!(code, "#[derive(Clone, {copy}Debug, PartialEq{exact})]");
        _ = writeln!(code, "{SPEC_NAMES}\npub enum {owner} {{");

        let mut arms = NameArms::default();
        for (event, names) in events.iter().zip(self.event_names(direction)) {
            code += &self.event_variant(event, names);
            if names.fields.is_empty() {
                arms.add(&names.variant, event.name.as_str());
            } else {
                arms.add_with_fields(&names.variant, event.name.as_str());
            }
        }
        code += "}\n\n";

        code + &arms.methods(owner) + "\n"
    }

    fn event_variant(&self, event: &Event, names: &EventNames) -> String {
        // Every variant gets a comment, for a crate that denies `missing_docs`.
        let mut code = match &event.doc {
            Some(doc) if !doc.trim().is_empty() => doc_comment(doc, "    "),
            _ => doc_comment(&format!("`{}`", event.name), "    "),
        };
        if names.fields.is_empty() {
            _ = writeln!(code, "    {},", names.variant);
            return code;
        }

        _ = writeln!(code, "    {} {{", names.variant);
        for (field, name) in event.fields.iter().zip(&names.fields) {
            code += &doc_comment(&format!("`{}: {}`", field.name, field.ty), "        ");
            _ = writeln!(code, "        {name}: {},", self.name(&field.ty));
        }
        code + "    },\n"
    }
}

fn enum_declaration(names: &EnumNames) -> String {
    let EnumNames { of, name, variants } = names;
    let mut code = match &of.doc {
        Some(doc) => doc_comment(doc, ""),
        None => doc_comment(&format!("The spec's `{}`.", of.name), ""),
    };
    code += "#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]\n";
    _ = writeln!(code, "{SPEC_NAMES}\npub enum {name} {{");

    for (spec_name, variant) in of.variants.iter().zip(variants) {
        code += &doc_comment(&format!("`{spec_name}`"), "    ");
        _ = writeln!(code, "    {variant},");
    }
    code + "}\n\n"
}

fn holds_real(ty: &Type) -> bool {
    *ty.innermost() == Type::Real
}

/// The `match` arms of `name` and `from_name`, which convert between the variants of an enum of
/// events and the names that the spec gives them.
#[derive(Default)]
pub(crate) struct NameArms {
    to_name: String,
    from_name: String,
}

impl NameArms {
    /// Adds a variant that has no fields.
    pub(crate) fn add(&mut self, variant: &str, spec_name: &str) {
        let literal = string_literal(spec_name);
        _ = writeln!(self.to_name, "            Self::{variant} => {literal},");
        _ = writeln!(self.from_name, "            {literal} => Some(Self::{variant}),");
    }

    /// Adds a variant that has fields, and so cannot be made from its name alone.
    fn add_with_fields(&mut self, variant: &str, spec_name: &str) {
        let literal = string_literal(spec_name);
        _ = writeln!(self.to_name, "            Self::{variant} {{ .. }} => {literal},");
    }

    /// The `impl` block with both methods, for the enum that is called `owner`.
    pub(crate) fn methods(&self, owner: &str) -> String {
        let fillings =
            [("OWNER", owner), ("TO_NAME", &self.to_name), ("FROM_NAME", &self.from_name)];
        fill(include_str!("../event_names.rs.in"), &fillings)
    }
}
