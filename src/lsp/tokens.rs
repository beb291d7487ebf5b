//! Semantic tokens. Only the protocol's standard types are used, so that every theme colours them.

use std::ops::Range;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::positions::Lines;
use crate::frontend::check::index::{BuiltIn, Kind};
use crate::ide::Colour;

const TYPES: [&str; 17] = [
    "keyword",
    "number",
    "string",
    "comment",
    "namespace",
    "type",
    "enum",
    "interface",
    "class",
    "struct",
    "enumMember",
    "parameter",
    "variable",
    "event",
    "property",
    "function",
    "decorator",
];
const MODIFIERS: [&str; 4] = ["declaration", "readonly", "defaultLibrary", "documentation"];

/// Those of our types and modifiers that the editor knows. A token refers to them by position.
#[derive(Default, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Legend {
    token_types: Vec<&'static str>,
    token_modifiers: Vec<&'static str>,
}

/// A colour in the protocol's terms: one of [`TYPES`], and which of [`MODIFIERS`] apply.
#[derive(Default)]
struct Style {
    token_type: &'static str,
    is_declaration: bool,
    is_readonly: bool,
    is_default_library: bool,
    is_documentation: bool,
}

impl Style {
    fn of(colour: Colour) -> Self {
        let plain = |token_type| Self { token_type, ..Self::default() };

        match colour {
            Colour::Keyword => plain("keyword"),
            Colour::Number => plain("number"),
            Colour::Text => plain("string"),
            Colour::Comment { is_doc } => Self { is_documentation: is_doc, ..plain("comment") },
            Colour::BuiltIn(kind) => Self {
                is_readonly: kind == BuiltIn::Value,
                is_default_library: true,
                ..plain(type_of_built_in(kind))
            },
            Colour::Name { kind, is_declaration, is_in_library } => Self {
                is_declaration,
                is_readonly: matches!(kind, Kind::Constant | Kind::Counter),
                is_default_library: is_in_library,
                ..plain(type_of_name(kind))
            },
        }
    }

    /// Whether each modifier applies, in the order of [`MODIFIERS`].
    fn modifiers(&self) -> [bool; MODIFIERS.len()] {
        [self.is_declaration, self.is_readonly, self.is_default_library, self.is_documentation]
    }
}

fn type_of_built_in(kind: BuiltIn) -> &'static str {
    match kind {
        BuiltIn::Type => "type",
        BuiltIn::Function | BuiltIn::Block => "function",
        BuiltIn::Argument => "parameter",
        BuiltIn::Value => "variable",
        BuiltIn::Code => "decorator",
        BuiltIn::Library => "namespace",
    }
}

fn type_of_name(kind: Kind) -> &'static str {
    use Kind::*;

    match kind {
        Import => "namespace",
        Type => "type",
        Enum | Category => "enum",
        Interface => "interface",
        Machine | System | Process | Graph => "class",
        Flow | Property | Pair | Scenario | Experiment => "struct",
        Variant | State | Choice => "enumMember",
        Parameter => "parameter",
        Constant | Variable | Counter | Measure | Part | Block => "variable",
        Input | Output | Event | GraphEvent | Alias => "event",
        Field | Column => "property",
        Rule => "function",
    }
}

impl Legend {
    pub(super) fn new(capability: &Value) -> Self {
        Self {
            token_types: known_to_editor(&TYPES, &capability["tokenTypes"]),
            token_modifiers: known_to_editor(&MODIFIERS, &capability["tokenModifiers"]),
        }
    }

    /// `None` if the editor does not know the type.
    fn type_number(&self, style: &Style) -> Option<u32> {
        let position = self.token_types.iter().position(|known| *known == style.token_type)?;
        Some(position as u32)
    }

    /// A bit for each modifier that applies and that the editor knows.
    fn modifier_bits(&self, style: &Style) -> u32 {
        let mut bits = 0;
        for (modifier, applies) in MODIFIERS.iter().zip(style.modifiers()) {
            let bit = self.token_modifiers.iter().position(|known| known == modifier);
            if applies && let Some(bit) = bit {
                bits |= 1 << bit;
            }
        }
        bits
    }

    /// Encodes the coloured ranges of a text, which are in order.
    pub(super) fn encode(
        &self,
        text: &str,
        lines: &Lines,
        colours: Vec<(Range<usize>, Colour)>,
    ) -> lsp::SemanticTokens {
        let mut data = Vec::new();
        let mut previous = lsp::Position::default();

        for (range, colour) in colours {
            let style = Style::of(colour);
            let Some(token_type) = self.type_number(&style) else { continue };
            let token_modifiers_bitset = self.modifier_bits(&style);

            // Not every editor takes a token that spans lines, so a comment gets one on each line.
            let mut offset = range.start;
            for piece in text[range].split(['\r', '\n']) {
                let lsp::Range { start, end } = lines.range(offset..offset + piece.len());
                offset += piece.len() + 1;
                if piece.is_empty() {
                    continue;
                }

                // A column counts from the start of the token before, if that is on the same line.
                let base_column = if start.line == previous.line { previous.character } else { 0 };
                data.push(lsp::SemanticToken {
                    delta_line: start.line - previous.line,
                    delta_start: start.character - base_column,
                    length: end.character - start.character,
                    token_type,
                    token_modifiers_bitset,
                });
                previous = start;
            }
        }

        lsp::SemanticTokens { result_id: None, data }
    }
}

/// Those of our names that are in the editor's list. An editor that gives no list gets them all.
fn known_to_editor(ours: &[&'static str], listed: &Value) -> Vec<&'static str> {
    let Some(theirs) = listed.as_array() else { return ours.to_vec() };
    ours.iter().copied().filter(|name| theirs.iter().any(|known| known == name)).collect()
}
