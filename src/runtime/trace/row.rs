//! A record with all its values, in the one shape that every format is read into.

use std::ops::Range;

use crate::base::IndexSet;
use crate::base::limits::{RECORD_BYTES, TRACE_COLUMNS};
use crate::base::text::grouped;
use crate::runtime::trace::Fault;

#[derive(Default)]
pub(crate) struct Row {
    pub line: u64,
    pub text: String,
    /// For each name of the header, its value's place in `text`.
    pub cells: Vec<Range<usize>>,
}

impl Row {
    #[inline]
    pub(crate) fn clear(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.cells.clear();
    }

    /// The place of a value without the blanks round it. Empty if the row has none.
    #[inline]
    pub(crate) fn trimmed(&self, column: usize) -> Range<usize> {
        self.cells.get(column).map_or(0..0, |cell| trimmed(&self.text, cell.clone()))
    }

    #[inline]
    pub(crate) fn value(&self, column: usize) -> &str {
        &self.text[self.trimmed(column)]
    }

    /// Sets a value by name, for formats whose header grows as names turn up. Gives its column.
    pub(crate) fn set(
        &mut self,
        header: &mut IndexSet<String>,
        name: &str,
        value: &str,
    ) -> Result<usize, Fault> {
        let column = header.get_index_of(name).unwrap_or_else(|| header.insert_full(name.into()).0);
        if column >= TRACE_COLUMNS {
            let limit = grouped(TRACE_COLUMNS);
            return Err(Fault::new(format!("the records have over {limit} different names")));
        }
        if self.text.len() + value.len() > RECORD_BYTES {
            return Err(Fault::too_long());
        }
        if self.cells.len() <= column {
            self.cells.resize(column + 1, 0..0);
        }
        let earlier = &self.text[self.cells[column].clone()];
        if !earlier.is_empty() && earlier != value {
            return Err(Fault::new(format!("this record has two values for `{name}`")));
        }
        self.cells[column] = self.text.len()..self.text.len() + value.len();
        self.text.push_str(value);
        Ok(column)
    }
}

/// A place in `text` without the blanks round it.
#[inline(always)]
pub(crate) fn trimmed(text: &str, cell: Range<usize>) -> Range<usize> {
    let is_solid = |at: usize| text.as_bytes()[at].is_ascii_graphic();
    let is_trim = cell.is_empty() || is_solid(cell.start) && is_solid(cell.end - 1);
    if is_trim { cell } else { without_blanks(text, cell) }
}

#[inline(never)]
fn without_blanks(text: &str, cell: Range<usize>) -> Range<usize> {
    let value = text[cell.clone()].trim_start();
    let start = cell.end - value.len();
    start..start + value.trim_end().len()
}
