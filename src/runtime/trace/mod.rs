//! Traces: CSV and TSV, JSON Lines, XES and CD++ events, plain or gzipped, as a stream of records.

mod error;
mod formats;
mod header;
mod reader;
mod reorder;
mod row;
mod sort;
mod time;

use std::fs::File;
use std::io::{self, Read};

use error::Fault;
use reader::Reader;
use reorder::Reorder;
use sort::{Merge, Sorter};
pub(crate) use time::date::DateOrder;

use crate::base::{Error, Time};
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::{Batch, Blank, Columns, Reading, Record};

/// Where a trace comes from. The caller owns the disk.
pub(crate) trait Source: Sync {
    /// What messages call the trace.
    fn name(&self) -> &str;
    fn open(&self) -> io::Result<Box<dyn Read + Send>>;
    /// Whether `open` starts from the beginning each time, which a pipe does not.
    fn can_reopen(&self) -> bool;
    /// An empty file that goes away when it is closed.
    fn scratch(&self) -> io::Result<File>;
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// A name in the spec and the column that holds it. An empty one for `time` means none.
    pub columns: Vec<(String, String)>,
    /// With none, seconds.
    pub time_unit: Option<Time>,
    pub decimal_mark: Option<Mark>,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// Whether time decides the order, so that every record needs one if any has.
    pub sorts: bool,
    /// Bytes of records that a sort holds at once.
    pub sort_bytes: usize,
}

/// The order in which a [`Trace`] hands out its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    AsWritten,
    /// Stably by time, after reading everything.
    Sorted,
    /// The same without waiting for the end. A record later than this is an error.
    Within(Time),
}

enum Stage {
    AsWritten,
    Sorted(Merge),
    Within(Reorder),
}

pub(crate) struct Trace<'a> {
    name: &'a str,
    reader: Reader<'a>,
    stage: Stage,
    wanted: &'a Columns,
}

impl<'a> Trace<'a> {
    pub(crate) fn open(
        source: &'a dyn Source,
        wanted: &'a Columns,
        options: &'a Options,
        order: Order,
    ) -> Result<Self, Error> {
        let (name, width) = (source.name(), wanted.names().len());
        let located = |fault: Fault| fault.in_file(name);
        let mut reader = Reader::open(source, wanted, options).map_err(located)?;
        let stage = match order {
            Order::AsWritten => Stage::AsWritten,
            Order::Within(window) => Stage::Within(Reorder::new(window)),
            Order::Sorted => {
                let mut sorter = Sorter::new(source, options.sort_bytes, width);
                let (mut batch, mut has_more) = (Batch::default(), true);
                while has_more {
                    has_more = reader.read_batch(&mut batch).map_err(located)?;
                    for index in 0..batch.positions.len() {
                        sorter.push(batch.record(index)).map_err(unsorted).map_err(located)?;
                    }
                }
                let merge = sorter.finish();
                Stage::Sorted(merge.map_err(unsorted).map_err(located)?)
            }
        };
        Ok(Self { name, reader, stage, wanted })
    }

    /// Fills `record` with the next event. `false` at the end; a trace with no events is an error.
    #[inline]
    pub(crate) fn read(&mut self, record: &mut Record) -> Result<bool, Error> {
        match &mut self.stage {
            Stage::AsWritten => self.reader.read(record),
            Stage::Sorted(merge) => merge.read(record).map_err(unsorted),
            Stage::Within(reorder) => reorder.read(&mut self.reader, record),
        }
        .map_err(|fault| fault.in_file(self.name))
    }

    /// Fills `batch` with the next events, and so waits for them. `false` if they are the last.
    /// After an error it holds those before the error.
    pub(crate) fn read_batch(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        let has_more = self.fill(batch);
        self.wanted.key.inspect(|&column| batch.hash_keys(column));
        has_more
    }

    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        if let Stage::AsWritten = self.stage {
            return self.reader.read_batch(batch).map_err(|fault| fault.in_file(self.name));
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

    /// The error for a wanted column that no record so far has had. Formats without a header
    /// learn of it late, and it explains a missing value better than the value's record does.
    pub(crate) fn missing_column(&self, line: u64) -> Option<Error> {
        Some(self.reader.missing_column()?.on_line(line).in_file(self.name))
    }

    /// The error for a field whose column no record so far has had.
    pub(crate) fn missing_field(&self, blank: &Blank) -> Option<Error> {
        Some(self.reader.missing_field(blank)?.on_line(blank.line).in_file(self.name))
    }

    /// Whether a later record may have a column that none has had so far.
    pub(crate) fn may_gain_columns(&self) -> bool {
        self.reader.may_gain_columns()
    }

    /// Whether the times so far count from 1970.
    pub(crate) fn has_dates(&self) -> bool {
        self.reader.has_dates()
    }

    /// Known once a record has been read.
    pub(crate) fn decimal_mark(&self) -> Mark {
        self.reader.decimal_mark()
    }

    pub(crate) fn reading(&self) -> Reading {
        self.reader.reading()
    }
}

fn unsorted(cause: io::Error) -> Fault {
    Fault::new(format!("cannot sort the trace in a temporary file: {cause}"))
        .help("point `TMPDIR` at a folder with room for it")
}
