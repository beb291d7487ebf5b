//! Byte offsets as the protocol's positions, and back. A position is a line and a column, both from
//! 0, and the column counts UTF-16 code units.

use std::ops::Range;

use gen_lsp_types as lsp;

/// An index of a text, with which an offset becomes a position by binary searches alone.
pub(super) struct Lines<'t> {
    text: &'t str,
    /// The offset at which each line starts.
    starts: Vec<usize>,
    wide_chars: Vec<WideChar>,
}

/// A character beyond ASCII, which has more bytes in UTF-8 than units in UTF-16.
struct WideChar {
    /// The offset just after it.
    end: usize,
    /// How many more bytes than units the whole text has up to `end`.
    surplus_bytes: usize,
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        // The protocol ends a line at LF, CR LF or a lone CR.
        let mut starts = vec![0];
        for offset in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()) {
            if !text[offset..].starts_with("\r\n") {
                starts.push(offset + 1);
            }
        }

        // Most texts are all ASCII, which is far quicker to find out than to decode them.
        let mut wide_chars = Vec::new();
        if !text.is_ascii() {
            let mut surplus_bytes = 0;
            for (offset, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
                surplus_bytes += c.len_utf8() - c.len_utf16();
                wide_chars.push(WideChar { end: offset + c.len_utf8(), surplus_bytes });
            }
        }

        Self { text, starts, wide_chars }
    }

    /// The number of UTF-16 units from the start of the text to `offset`.
    fn units_before(&self, offset: usize) -> usize {
        let count = self.wide_chars.partition_point(|wide| wide.end <= offset);
        let surplus_bytes = self.wide_chars[..count].last().map_or(0, |wide| wide.surplus_bytes);
        offset - surplus_bytes
    }

    fn position(&self, offset: usize) -> lsp::Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.units_before(offset) - self.units_before(self.starts[line]);
        lsp::Position { line: line as u32, character: column as u32 }
    }

    pub(super) fn range(&self, range: Range<usize>) -> lsp::Range {
        lsp::Range { start: self.position(range.start), end: self.position(range.end) }
    }

    /// A position past the end of its line or of the text is that end, and one inside a character
    /// is the start of that character.
    pub(super) fn offset(&self, position: lsp::Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };

        let mut units = 0;
        for (offset_in_line, c) in self.text[start..].char_indices() {
            units += c.len_utf16();
            if matches!(c, '\r' | '\n') || units > position.character as usize {
                return start + offset_in_line;
            }
        }
        self.text.len()
    }

    /// The offsets of a range, whose ends may be in either order.
    pub(super) fn offsets(&self, range: lsp::Range) -> Range<usize> {
        let start = self.offset(range.start);
        let end = self.offset(range.end);
        start.min(end)..start.max(end)
    }
}
