//! An open trace, which hands out its records in the order that the caller chose.

use std::io;

use super::error::ReadError;
use super::reader::Reader;
use super::reorder::Reorder;
use super::sort::{Merge, Sorter};
use super::{Options, Source};
use crate::base::{Error, Time};
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::{Batch, Blank, Columns, Reading, Record};

/// The order in which a [`Trace`] hands out its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    AsWritten,
    /// Sorted stably by time. The whole trace is read before the first record is handed out.
    Sorted,
    /// Sorted in the same way, but without waiting for the end. A record that is late by more than
    /// this is an error.
    Within(Time),
}

/// What stands between the reader and the caller to give each [`Order`].
enum Stage {
    AsWritten,
    Sorted(Merge),
    Within(Reorder),
}

/// A trace that is being read. Its errors name the file.
pub(crate) struct Trace<'a> {
    name: &'a str,
    reader: Reader<'a>,
    stage: Stage,
    wanted: &'a Columns,
}

impl<'a> Trace<'a> {
    /// Opens a trace whose records will have a cell for each `wanted` column.
    pub(crate) fn open(
        source: &'a dyn Source,
        wanted: &'a Columns,
        options: &'a Options,
        order: Order,
    ) -> Result<Self, Error> {
        let name = source.name();
        let located = |error: ReadError| error.in_file(name);
        let mut reader = Reader::open(source, wanted, options).map_err(located)?;

        let stage = match order {
            Order::AsWritten => Stage::AsWritten,
            Order::Within(window) => Stage::Within(Reorder::new(window)),
            Order::Sorted => {
                let sorter = Sorter::new(source, options.sort_bytes, wanted.names().len());
                Stage::Sorted(sort_all(&mut reader, sorter).map_err(located)?)
            }
        };
        Ok(Self { name, reader, stage, wanted })
    }

    /// Fills `record` with the next event, or returns `false` at the end. A trace with no events is
    /// an error.
    #[inline]
    pub(crate) fn read(&mut self, record: &mut Record) -> Result<bool, Error> {
        let outcome = match &mut self.stage {
            Stage::AsWritten => self.reader.read(record),
            Stage::Sorted(merge) => merge.read(record).map_err(cannot_sort),
            Stage::Within(reorder) => reorder.read(&mut self.reader, record),
        };
        outcome.map_err(|error| error.in_file(self.name))
    }

    /// Fills `batch` with the next events, and returns `false` if they are the last. This waits
    /// until the batch is full, so it does not suit a live stream.
    ///
    /// After an error, the batch holds the events before the error.
    pub(crate) fn read_batch(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        let has_more = self.fill(batch);

        // This is done even after an error, because the records before it are still checked.
        if let Some(column) = self.wanted.key {
            batch.hash_keys(column);
        }
        has_more
    }

    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        if let Stage::AsWritten = self.stage {
            return self.reader.read_batch(batch).map_err(|error| error.in_file(self.name));
        }

        let mut record = Record::default();
        batch.clear(self.wanted.names().len());
        while batch.room() > 0 {
            if !self.read(&mut record)? {
                return Ok(false);
            }
            batch.push(&record);
        }
        Ok(true)
    }

    /// The error for a required column that no record so far has had, if there is such a column.
    ///
    /// In a format without a header, a missing column first shows as an empty cell. This error then
    /// explains the cause better than one about that cell would.
    pub(crate) fn missing_column(&self, line: u64) -> Option<Error> {
        let error = self.reader.missing_column()?;
        Some(error.on_line(line).in_file(self.name))
    }

    /// The error for a blank field, if no record so far has had its column.
    pub(crate) fn missing_field(&self, blank: &Blank) -> Option<Error> {
        let error = self.reader.missing_field(blank)?;
        Some(error.on_line(blank.line).in_file(self.name))
    }

    /// Whether a later record may have a column that none has had so far.
    pub(crate) fn may_gain_columns(&self) -> bool {
        self.reader.may_gain_columns()
    }

    /// Whether the times so far are dates, and so count from 1970.
    pub(crate) fn has_dates(&self) -> bool {
        self.reader.has_dates()
    }

    /// The mark that the trace's numbers are taken to use. It is known once a record has been read.
    pub(crate) fn decimal_mark(&self) -> Mark {
        self.reader.decimal_mark()
    }

    /// What the report says about how the trace was read.
    pub(crate) fn reading(&self) -> Reading {
        self.reader.reading()
    }
}

/// Reads the rest of the trace into `sorter`.
fn sort_all(reader: &mut Reader<'_>, mut sorter: Sorter<'_>) -> Result<Merge, ReadError> {
    let mut batch = Batch::default();
    let mut has_more = true;
    while has_more {
        has_more = reader.read_batch(&mut batch)?;
        for index in 0..batch.positions.len() {
            sorter.push(batch.record(index)).map_err(cannot_sort)?;
        }
    }
    sorter.finish().map_err(cannot_sort)
}

fn cannot_sort(cause: io::Error) -> ReadError {
    ReadError::new(format!("cannot sort the trace in a temporary file: {cause}"))
        .help("point `TMPDIR` at a folder with room for it")
}
