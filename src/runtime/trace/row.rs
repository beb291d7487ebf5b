//! One event with all its values as text. Every format is read into this shape.

use std::ops::Range;

use super::error::ReadError;
use crate::base::IndexSet;
use crate::base::limits::{RECORD_BYTES, TRACE_COLUMNS};
use crate::base::text::grouped;

/// The values of one event. The same row is filled again and again, to save allocations.
#[derive(Default)]
pub(super) struct Row {
    /// The line on which the event starts.
    pub line: u64,
    pub text: String,
    /// For each column of the header, the range of its value in `text`. Columns at the end may be
    /// left out.
    pub cells: Vec<Range<usize>>,
}

impl Row {
    /// Empties the row for an event that starts on `line`.
    #[inline]
    pub(super) fn clear(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.cells.clear();
    }

    /// The range of a value without the blanks around it. It is empty if the row has no such value.
    #[inline]
    pub(super) fn trimmed(&self, column: usize) -> Range<usize> {
        self.cells.get(column).map_or(0..0, |cell| trimmed(&self.text, cell.clone()))
    }

    /// A value without the blanks around it.
    #[inline]
    pub(super) fn value(&self, column: usize) -> &str {
        &self.text[self.trimmed(column)]
    }

    /// Whether the row has no value in the column `first` or in any after it.
    #[inline]
    pub(super) fn is_blank_from(&self, first: usize) -> bool {
        (first..self.cells.len()).all(|column| self.trimmed(column).is_empty())
    }

    /// Sets a value by name and returns its column. A new name is added to `header`, so this serves
    /// the formats in which every record names its own values.
    pub(super) fn set(
        &mut self,
        header: &mut IndexSet<String>,
        name: &str,
        value: &str,
    ) -> Result<usize, ReadError> {
        // Looking the name up first saves allocating a copy of one that is known.
        let column = match header.get_index_of(name) {
            Some(column) => column,
            None => {
                let (column, _) = header.insert_full(name.into());
                column
            }
        };
        if column >= TRACE_COLUMNS {
            let limit = grouped(TRACE_COLUMNS);
            return Err(ReadError::new(format!("the records have over {limit} different names")));
        }
        if self.text.len() + value.len() > RECORD_BYTES {
            return Err(ReadError::record_too_long());
        }

        if self.cells.len() <= column {
            self.cells.resize(column + 1, 0..0);
        }
        let earlier = &self.text[self.cells[column].clone()];
        if !earlier.is_empty() && earlier != value {
            return Err(ReadError::new(format!("this record has two values for `{name}`")));
        }

        self.cells[column] = self.text.len()..self.text.len() + value.len();
        self.text.push_str(value);
        Ok(column)
    }
}

/// Narrows a range of `text` to leave out the blanks at both ends.
#[inline(always)]
pub(super) fn trimmed(text: &str, cell: Range<usize>) -> Range<usize> {
    // Nearly every value starts and ends with visible ASCII, which shows without decoding it.
    let is_visible = |index: usize| text.as_bytes()[index].is_ascii_graphic();
    let is_trimmed = cell.is_empty() || is_visible(cell.start) && is_visible(cell.end - 1);
    if is_trimmed { cell } else { without_blanks(text, cell) }
}

/// The rare case of [`trimmed`], which is kept out of the hot loops.
#[inline(never)]
fn without_blanks(text: &str, cell: Range<usize>) -> Range<usize> {
    let value = text[cell.clone()].trim_start();
    let start = cell.end - value.len();
    start..start + value.trim_end().len()
}
