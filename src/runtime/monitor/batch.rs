//! Many records of a file in one piece, so that they can be read ahead and checked together.

use std::ops::Range;

use super::record::KeyHash;
use super::{ColumnId, Position, Record, keys};

// These are small enough that all the batches on their way between two cores fit in one core's
// own cache.
const MAX_RECORDS: usize = 1 << 10;
const MAX_CELLS: usize = 4 << 10;
const MAX_BYTES: usize = 64 << 10;

/// Consecutive records of a trace.
#[derive(Default)]
pub(crate) struct Batch {
    /// The text and the cells of all the records. [`Self::record`] makes it show one of them.
    pub shared: Record,
    /// The position of each record.
    pub positions: Vec<Position>,
    /// The number of cells in one record.
    width: usize,
    /// The column whose cells have been hashed, if any has.
    hashed_column: Option<ColumnId>,
    /// For each record, the hash of its cell in that column.
    hashes: Vec<u64>,
}

impl Batch {
    /// Empties the batch, for records of `width` cells. Its memory is kept.
    pub(crate) fn clear(&mut self, width: usize) {
        self.shared.text.clear();
        self.shared.cells.clear();
        self.positions.clear();
        self.hashes.clear();
        self.width = width;
        self.hashed_column = None;
    }

    /// How many more records it takes.
    pub(crate) fn room(&self) -> usize {
        if self.shared.text.len() >= MAX_BYTES {
            return 0;
        }
        let capacity = MAX_RECORDS.min(MAX_CELLS.div_ceil(self.width.max(1)));
        capacity.saturating_sub(self.positions.len())
    }

    /// Appends a copy of a record.
    pub(crate) fn push(&mut self, record: &Record) {
        let Record { text, cells, .. } = &mut self.shared;
        for cell in &record.cells {
            cells.push(text.len()..text.len() + cell.len());
            text.push_str(&record.text[cell.clone()]);
        }
        self.positions.push(record.position);
    }

    /// Hashes the keys of a complete batch, which spares the watchers that work.
    pub(crate) fn hash_keys(&mut self, column: ColumnId) {
        let Record { text, cells, .. } = &self.shared;
        let keys = cells.chunks_exact(self.width).map(|row| row[column.index()].clone());
        self.hashes.extend(keys.map(|key| keys::hash(&text.as_bytes()[key])));
        self.hashed_column = Some(column);
    }

    /// The record at `index`. No text is copied.
    #[inline(always)]
    pub(crate) fn record(&mut self, index: usize) -> &Record {
        self.shared.position = self.positions[index];
        self.shared.first_cell = index * self.width;
        self.shared.key_hash =
            self.hashed_column.map(|column| KeyHash { column, hash: self.hashes[index] });
        &self.shared
    }

    /// The hashes of these records' keys. There are none unless `column` is the one that was hashed.
    pub(super) fn key_hashes(&self, column: Option<ColumnId>, records: Range<usize>) -> &[u64] {
        if column != self.hashed_column {
            return &[];
        }
        self.hashes.get(records).unwrap_or_default()
    }
}
