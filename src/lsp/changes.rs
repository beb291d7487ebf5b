//! Applying the changes of `textDocument/didChange`.
//!
//! The protocol's types would read a change whose range is malformed as one with no range, which
//! replaces the whole document. So changes are read from their JSON by hand.

use gen_lsp_types as lsp;
use serde_json::Value;

use super::positions::Lines;

/// One replacement in a document.
pub(super) struct Change<'m> {
    /// What `text` replaces. `None` stands for the whole document.
    range: Option<lsp::Range>,
    text: &'m str,
}

impl<'m> Change<'m> {
    /// All the changes of one message, or why one of them cannot be read.
    pub(super) fn read_all(changes: &'m Value) -> Result<Vec<Self>, &'static str> {
        let changes = changes.as_array().ok_or("the changes are not a list")?;
        changes.iter().map(Self::read).collect()
    }

    fn read(change: &'m Value) -> Result<Self, &'static str> {
        let text = change["text"].as_str().ok_or("a change has no text")?;
        let range = &change["range"];

        if range.is_null() {
            // A length shows that the editor meant to replace only a part.
            if !change["rangeLength"].is_null() {
                return Err("a change has a `rangeLength` and no range");
            }
            return Ok(Self { range: None, text });
        }

        let malformed = "a change has a malformed range";
        let start = read_position(&range["start"]).ok_or(malformed)?;
        let end = read_position(&range["end"]).ok_or(malformed)?;
        if (end.line, end.character) < (start.line, start.character) {
            return Err("a change has a range that ends before it starts");
        }

        Ok(Self { range: Some(lsp::Range { start, end }), text })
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

fn read_position(position: &Value) -> Option<lsp::Position> {
    let line = read_count(&position["line"])?;
    let character = read_count(&position["character"])?;
    Some(lsp::Position { line, character })
}

/// Editors write the end of a line or of the text as their largest number, which may be a float. It
/// saturates here, and so is still past the end.
fn read_count(count: &Value) -> Option<u32> {
    let number = count.as_f64()?;
    let is_count = number >= 0.0 && number.fract() == 0.0;
    is_count.then_some(number as u32)
}
