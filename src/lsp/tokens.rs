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

/// Those of our types and modifiers that the editor knows.
#[derive(Default, serde::Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Legend {
    token_types: Vec<&'static str>,
    token_modifiers: Vec<&'static str>,
}

/// The type, and whether each of the modifiers holds.
fn style(colour: Colour) -> (&'static str, [bool; 4]) {
    match colour {
        Colour::Keyword => ("keyword", [false; 4]),
        Colour::Number => ("number", [false; 4]),
        Colour::Text => ("string", [false; 4]),
        Colour::Comment { is_doc } => ("comment", [false, false, false, is_doc]),
        Colour::BuiltIn(kind) => {
            let ty = match kind {
                BuiltIn::Type => "type",
                BuiltIn::Function | BuiltIn::Block => "function",
                BuiltIn::Argument => "parameter",
                BuiltIn::Value => "variable",
                BuiltIn::Code => "decorator",
                BuiltIn::Library => "namespace",
            };
            (ty, [false, kind == BuiltIn::Value, true, false])
        }
        Colour::Name { kind, is_declaration, is_in_library } => {
            use Kind::*;
            let ty = match kind {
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
            };
            (ty, [is_declaration, matches!(kind, Constant | Counter), is_in_library, false])
        }
    }
}

impl Legend {
    /// An editor that asks for tokens without listing any types gets them all.
    pub(super) fn new(capability: &Value) -> Self {
        let known = |ours: &[&'static str], key: &str| {
            let theirs = capability[key].as_array();
            let is_known = |name: &&str| theirs.is_none_or(|it| it.iter().any(|it| it == name));
            ours.iter().copied().filter(is_known).collect()
        };
        Self {
            token_types: known(&TYPES, "tokenTypes"),
            token_modifiers: known(&MODIFIERS, "tokenModifiers"),
        }
    }

    /// The position of a colour's type, and a bit for each of its modifiers.
    fn numbers(&self, colour: Colour) -> Option<(u32, u32)> {
        let (name, modifiers) = style(colour);
        let token_type = self.token_types.iter().position(|known| *known == name)?;

        let mut bits = 0;
        for (modifier, holds) in MODIFIERS.iter().zip(modifiers) {
            if let Some(bit) = self.token_modifiers.iter().position(|known| known == modifier) {
                bits |= u32::from(holds) << bit;
            }
        }
        Some((token_type as u32, bits))
    }

    /// A comment over several lines becomes a token on each.
    pub(super) fn encode(
        &self,
        text: &str,
        lines: &Lines,
        colours: impl Iterator<Item = (Range<usize>, Colour)>,
    ) -> lsp::SemanticTokens {
        let mut data = Vec::new();
        let mut last = lsp::Position::default();

        for (range, colour) in colours {
            let Some((token_type, bits)) = self.numbers(colour) else { continue };
            let mut offset = range.start;
            for piece in text[range].split(['\r', '\n']) {
                let lsp::Range { start, end } = lines.range(offset..offset + piece.len());
                offset += piece.len() + 1;
                if !piece.is_empty() {
                    let from = if start.line == last.line { last.character } else { 0 };
                    data.push(lsp::SemanticToken {
                        delta_line: start.line - last.line,
                        delta_start: start.character - from,
                        length: end.character - start.character,
                        token_type,
                        token_modifiers_bitset: bits,
                    });
                    last = start;
                }
            }
        }
        lsp::SemanticTokens { result_id: None, data }
    }
}
