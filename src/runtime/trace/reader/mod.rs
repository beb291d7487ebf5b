//! Turns the rows of any format into records, in the order of the file.
//!
//! A row has every value of an event as text. A record has only the cells that the monitors asked
//! for, and a parsed time. This module has the [`Reader`] and its loop, and the rest of its methods
//! are grouped by job:
//!
//! - [`binding`] finds the column for each wanted name, and reports those that are missing.
//! - [`times`] reads the time of each record, and settles at the first where it comes from.
//! - [`look_ahead`] reads a file a second time, to resolve what one record leaves ambiguous.
//! - [`fast_path`] takes ordinary lines into a batch without making rows of them.
//! - [`summary`] says for the report how the trace was read.

mod binding;
mod fast_path;
mod look_ahead;
mod summary;
mod times;

use std::borrow::Cow;
use std::mem;

use self::summary::StatedUnit;
use super::error::ReadError;
use super::formats::{Format, UniqueName};
use super::header::Header;
use super::row::Row;
use super::time::{Suspects, TimeColumns, TimeParser};
use super::{Options, Source};
use crate::base::Time;
use crate::base::text::normalized;
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::{Batch, Columns, Position, Record};

pub(super) struct Reader<'a> {
    source: &'a dyn Source,
    options: &'a Options,
    wanted: &'a Columns,
    format: Format,
    /// The row that was read last.
    row: Row,
    /// The number of records so far.
    records: u64,

    /// For each wanted name, the columns that may hold its value.
    bindings: Vec<Vec<usize>>,
    /// How many columns the header had when `bindings` was last brought up to date.
    bound_width: usize,
    decimal_mark: Mark,

    time_columns: TimeColumns,
    time_parser: TimeParser,
    /// The line of the first record with a time. That record settles `time_columns`, and the fields
    /// below are set from it.
    first_time_line: Option<u64>,
    /// Whether its time took a date from another column.
    joins_date: bool,
    suspects: Option<Suspects>,
    stated_unit: Option<StatedUnit>,
}

impl<'a> Reader<'a> {
    pub(super) fn open(
        source: &'a dyn Source,
        wanted: &'a Columns,
        options: &'a Options,
    ) -> Result<Self, ReadError> {
        let format = Format::open(source, wanted, options)?;

        // Spreadsheets separate values by semicolons where the comma is the decimal mark.
        let decimal_mark = match &format {
            Format::Table(table) if table.separator == b';' => Mark::Comma,
            _ => Mark::Point,
        };
        // The parser of CD++ events has already turned their times into seconds.
        let time_unit = match format {
            Format::EventFile(_) => Time::SECOND,
            _ => options.time_unit.unwrap_or(Time::SECOND),
        };

        let mut reader = Self {
            source,
            options,
            wanted,
            format,
            row: Row::default(),
            records: 0,
            bindings: vec![Vec::new(); wanted.names().len()],
            bound_width: 0,
            decimal_mark,
            time_columns: TimeColumns::default(),
            time_parser: TimeParser::new(time_unit, options.date_order),
            first_time_line: None,
            joins_date: false,
            suspects: None,
            stated_unit: None,
        };

        // A table names all its columns at the start, so a missing one can be reported at once.
        if let Format::Table(table) = &reader.format {
            let header_line = table.header_line;
            let located = |error: ReadError| error.on_line(header_line);
            reader.bind_columns().map_err(located)?;
            reader.check_columns().map_err(located)?;
        }
        Ok(reader)
    }

    fn header(&self) -> Header<'_> {
        self.format.header(self.options)
    }

    /// The mark that the trace's numbers are taken to use. It is known once a record has been read.
    pub(super) fn decimal_mark(&self) -> Mark {
        self.decimal_mark
    }

    /// Fills `record` with the next event, or returns `false` at the end of the trace.
    #[inline]
    pub(super) fn read(&mut self, record: &mut Record) -> Result<bool, ReadError> {
        if !self.next_row()? {
            self.finish()?;
            return Ok(false);
        }
        self.records += 1;

        let line = self.row.line;
        let time = self.time_of_row().map_err(|error| error.on_line(line))?;
        record.position = Position { time, number: self.records, line };

        record.cells.clear();
        record.cells.extend(self.bindings.iter().map(|columns| {
            let mut cells = columns.iter().map(|&column| self.row.trimmed(column));
            cells.find(|cell| !cell.is_empty()).unwrap_or(0..0)
        }));
        if let Format::Xes(xes) = &self.format
            && let Some(unique) = xes.log.unique_name()
        {
            rename_in_keys(record, &mut self.row, unique, self.wanted);
        }

        // The cells are ranges of the row's text, so the record takes that text over.
        mem::swap(&mut record.text, &mut self.row.text);
        if !record.text.is_ascii() {
            normalize(record, 0);
        }
        Ok(true)
    }

    /// Fills `batch` with the next events, and returns `false` if they are the last. After an
    /// error, the batch holds the records before it.
    pub(super) fn read_batch(&mut self, batch: &mut Batch) -> Result<bool, ReadError> {
        let mut record = Record::default();
        batch.clear(self.bindings.len());

        // The two paths take turns: the general one reads each line at which the fast one gives up.
        while batch.room() > 0 {
            if !self.read(&mut record)? {
                return Ok(false);
            }
            batch.push(&record);

            // Only the general path can settle the time columns.
            let is_time_settled =
                self.first_time_line.is_some() || self.time_columns.time.is_none();
            if is_time_settled {
                self.read_plain_lines(batch)?;
            }
        }
        Ok(true)
    }

    /// Fills `self.row` with the next event, or returns `false` at the end of the trace.
    #[inline]
    fn next_row(&mut self) -> Result<bool, ReadError> {
        let (has_row, width) = match &mut self.format {
            Format::Table(table) => return table.read(&mut self.row),
            Format::JsonLines(lines) => (lines.read(&mut self.row)?, lines.header.len()),
            Format::Xes(xes) => (xes.read(&mut self.row)?, xes.log.header.len()),
            Format::EventFile(file) => (file.read(&mut self.row)?, file.header.len()),
        };

        // In these formats, any row may bring new columns.
        if has_row && width != self.bound_width {
            self.bound_width = width;
            self.bind_columns().map_err(|error| error.on_line(self.row.line))?;
        }
        Ok(has_row)
    }

    /// Reports the errors that only the end of the trace can show.
    #[cold]
    fn finish(&mut self) -> Result<(), ReadError> {
        if self.records == 0 {
            return Err(ReadError::new("the trace has no events"));
        }
        self.check_columns()?;
        if let Some(line) = self.first_time_line {
            self.time_parser.finish().map_err(|error| error.on_line(line))?;
        }
        if let Some(suspects) = &mut self.suspects {
            suspects.finish()?;
        }
        Ok(())
    }
}

/// Replaces the name of an XES trace by a unique one, in those cells of `record` that are keys.
///
/// Only a key has to tell the traces apart. A `where` condition still sees the name as it is
/// written.
fn rename_in_keys(record: &mut Record, row: &mut Row, unique: &UniqueName, wanted: &Columns) {
    let written = row.trimmed(unique.column);
    let replacement = row.text.len()..row.text.len() + unique.name.len();
    row.text.push_str(&unique.name);

    for key in wanted.keys() {
        let cell = &mut record.cells[key.index()];
        if *cell == written {
            *cell = replacement.clone();
        }
    }
}

/// Puts the cells from `first` on into Unicode NFC. A cell that changes is appended to the text, so
/// that the others keep their ranges.
fn normalize(record: &mut Record, first: usize) {
    for cell in &mut record.cells[first..] {
        if let Cow::Owned(composed) = normalized(&record.text[cell.clone()]) {
            *cell = record.text.len()..record.text.len() + composed.len();
            record.text.push_str(&composed);
        }
    }
}
