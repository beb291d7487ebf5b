//! Applying the changes of `textDocument/didChange`.
//!
//! The protocol's types would read a change whose range is malformed as one with no range, which
//! replaces the whole document. So a change is told by its keys here.

use gen_lsp_types as lsp;
use serde_json::Value;

use super::positions::Lines;

pub(super) struct Change<'m> {
    /// With none, `text` is the whole document.
    range: Option<lsp::Range>,
    text: &'m str,
}

impl<'m> Change<'m> {
    /// All the changes of one message, or why one of them cannot be read.
    pub(super) fn read_all(changes: &'m Value) -> Result<Vec<Self>, &'static str> {
        changes.as_array().ok_or("the changes are not a list")?.iter().map(Self::read).collect()
    }

    fn read(change: &'m Value) -> Result<Self, &'static str> {
        let text = change["text"].as_str().ok_or("a change has no text")?;
        let range = &change["range"];

        if range.is_null() {
            return match change["rangeLength"] {
                Value::Null => Ok(Self { range: None, text }),
                _ => Err("a change has a `rangeLength` and no range"),
            };
        }

        match (position(&range["start"]), position(&range["end"])) {
            (Some(start), Some(end))
                if (end.line, end.character) < (start.line, start.character) =>
            {
                Err("a change has a range that ends before it starts")
            }
            (Some(start), Some(end)) => Ok(Self { range: Some(lsp::Range { start, end }), text }),
            _ => Err("a change has a malformed range"),
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.range.is_none()
    }

    pub(super) fn apply(&self, document: &mut String) {
        let replaced = match self.range {
            Some(range) => Lines::new(document).offsets(range),
            None => 0..document.len(),
        };
        document.replace_range(replaced, self.text);
    }
}

fn position(position: &Value) -> Option<lsp::Position> {
    // Editors write the end of a line or of the text as their largest number, which may be a float.
    let count = |key: &str| {
        let number = position[key].as_f64().filter(|it| *it >= 0.0 && it.fract() == 0.0)?;
        Some(number as u32)
    };
    Some(lsp::Position { line: count("line")?, character: count("character")? })
}
