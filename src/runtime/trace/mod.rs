//! Reads a trace as a stream of records: CSV and TSV, JSON Lines, XES or CD++ events, plain or
//! gzipped.
//!
//! The work is done in three layers:
//!
//! 1. [`formats`] decodes the bytes and splits them into rows, which hold every value as text.
//! 2. [`reader`] turns each row into a record. It picks out the columns that the monitors asked
//!    for, which [`header`] finds by name, and has [`time`] read the record's time.
//! 3. [`Trace`] hands the records out in the order that was asked for: as they are written, through
//!    the external [`sort`], or through the [`reorder`] buffer of a live stream.

mod error;
mod formats;
mod header;
mod ordered;
mod reader;
mod reorder;
mod row;
mod sort;
mod time;

use std::fs::File;
use std::io::{self, Read};

pub(crate) use self::ordered::{Order, Trace};
pub(crate) use self::time::DateOrder;
use crate::base::Time;
use crate::runtime::monitor::decimals::Mark;

/// Where a trace comes from. The caller implements this, so that the readers open no files.
pub(crate) trait Source: Sync {
    /// What messages call the trace.
    fn name(&self) -> &str;

    fn open(&self) -> io::Result<Box<dyn Read + Send>>;

    /// Whether `open` starts from the beginning each time, which it does not for a pipe.
    fn can_reopen(&self) -> bool;

    /// An empty file that is deleted when it is closed.
    fn scratch(&self) -> io::Result<File>;
}

/// What the user has said about how to read a trace. Whatever is `None` is left to the reader.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// Pairs of a name in the spec and the column that holds it. An empty column for `time` means
    /// that the trace is read without times.
    pub columns: Vec<(String, String)>,
    /// The unit of times that are plain numbers. The default is seconds.
    pub time_unit: Option<Time>,
    pub decimal_mark: Option<Mark>,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    /// Whether time decides the order of the records. If so, all of them need a time if any has
    /// one.
    pub sorts: bool,
    /// How many bytes of records a sort may hold in memory.
    pub sort_bytes: usize,
}
