//! Many records of a file in one piece, so that they can be read ahead and checked together.

use std::ops::Range;

use super::{ColumnId, Position, Record, keys};

/// Small enough that all the batches on their way between two cores fit one core's own cache.
const RECORDS: usize = 1 << 10;
const CELLS: usize = 4 << 10;
const BYTES: usize = 64 << 10;

#[derive(Default)]
pub(crate) struct Batch {
    /// The text and the cells of all the records. It shows one of them at a time.
    pub shared: Record,
    pub positions: Vec<Position>,
    /// The cells of one record.
    width: usize,
    hashed: Option<ColumnId>,
    hashes: Vec<u64>,
}

impl Batch {
    pub(crate) fn clear(&mut self, width: usize) {
        self.shared.text.clear();
        self.shared.cells.clear();
        self.positions.clear();
        self.hashes.clear();
        (self.width, self.hashed) = (width, None);
    }

    /// How many more records it takes.
    pub(crate) fn room(&self) -> usize {
        let most = RECORDS.min(CELLS.div_ceil(self.width.max(1)));
        if self.shared.text.len() < BYTES { most.saturating_sub(self.positions.len()) } else { 0 }
    }

    pub(crate) fn push(&mut self, record: &Record) {
        let Record { text, cells, .. } = &mut self.shared;
        for cell in &record.cells {
            cells.push(text.len()..text.len() + cell.len());
            text.push_str(&record.text[cell.clone()]);
        }
        self.positions.push(record.position);
    }

    /// Hashes the keys of a batch that is complete.
    pub(crate) fn hash_keys(&mut self, column: ColumnId) {
        let Record { text, cells, .. } = &self.shared;
        let keys = cells.chunks_exact(self.width).map(|cells| cells[column.index()].clone());
        self.hashes.extend(keys.map(|key| keys::hash(&text.as_bytes()[key])));
        self.hashed = Some(column);
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, index: usize) -> &Record {
        self.shared.position = self.positions[index];
        self.shared.first_cell = index * self.width;
        self.shared.key_hash = self.hashed.map(|column| (column, self.hashes[index]));
        &self.shared
    }

    /// Empty unless this is the column that was hashed.
    pub(super) fn key_hashes(&self, column: Option<ColumnId>, records: Range<usize>) -> &[u64] {
        self.hashes.get(records).filter(|_| column == self.hashed).unwrap_or_default()
    }
}
