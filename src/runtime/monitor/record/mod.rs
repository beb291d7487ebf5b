//! One event of a trace, cut down to the columns that the monitors asked for.

mod columns;
#[cfg(feature = "cli")]
mod sources;

use std::ops::Range;

pub(crate) use self::columns::{ColumnId, Columns};
use crate::base::Time;

/// A column that the reader adds to a `(settled)` record. It names, one a line, the variables that
/// have become the empty text, since an empty cell would say that they have not changed.
pub(crate) const EMPTIED: &str = "(emptied)";

/// Where an event stands in its trace. Positions compare as in the trace stably sorted by time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub time: Option<Time>,
    /// Counts the file's events from 1.
    pub number: u64,
    pub line: u64,
}

/// One event. A reader fills the same record again and again, so that reading allocates nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub position: Position,
    /// The text of all the cells.
    pub text: String,
    /// For each of the [`Columns`], its place in `text`.
    pub cells: Vec<Range<usize>>,
    /// In a batch, the cells before this one belong to other records.
    pub(super) first_cell: usize,
    pub(super) key_hash: Option<KeyHash>,
}

/// The hash of one cell, which a reader has worked out ahead.
#[derive(Clone, Copy, Debug)]
pub(super) struct KeyHash {
    pub column: ColumnId,
    pub hash: u64,
}

impl Record {
    /// The value in a column, trimmed and in Unicode NFC. It is empty if the record has none.
    #[inline(always)]
    pub(crate) fn cell(&self, column: ColumnId) -> &str {
        let range = self.cells[self.first_cell + column.index()].clone();
        &self.text[range]
    }
}
