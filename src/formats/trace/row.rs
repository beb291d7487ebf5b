//! A record with all its values, in the one shape that every format is read into.

use std::ops::Range;

use super::Fault;
use crate::base::IndexSet;
use crate::base::limits::{RECORD_BYTES, TRACE_COLUMNS};
use crate::base::text::grouped;

#[derive(Default)]
pub(super) struct Row {
    pub line: u64,
    pub text: String,
    /// For each name of the header, its value's place in `text`.
    pub cells: Vec<Range<usize>>,
}

impl Row {
    #[inline]
    pub(super) fn clear(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.cells.clear();
    }

    /// The place of a value without the blanks round it. Empty if the row has none.
    #[inline]
    pub(super) fn trimmed(&self, column: usize) -> Range<usize> {
        let Some(cell) = self.cells.get(column).cloned() else { return 0..0 };
        match &self.text.as_bytes()[cell.clone()] {
            [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
            _ => {
                let value = self.text[cell.clone()].trim_start();
                let start = cell.end - value.len();
                start..start + value.trim_end().len()
            }
        }
    }

    #[inline]
    pub(super) fn value(&self, column: usize) -> &str {
        &self.text[self.trimmed(column)]
    }

    /// Sets a value by name, for formats whose header grows as names turn up.
    pub(super) fn set(
        &mut self,
        header: &mut IndexSet<String>,
        name: &str,
        value: &str,
    ) -> Result<(), Fault> {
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
        Ok(())
    }
}
