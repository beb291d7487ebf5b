//! Takes runs of ordinary lines into a batch, straight from the buffered text.
//!
//! No row is made. A format's splitter finds the cells of each line, and the text of the whole run
//! is copied once at the end. A line that is unusual in any way ends the run. The general path then
//! reads that line, and says what is wrong with it, if anything is.
//!
//! Times are parsed and checked by the same code as on the general path, so both give the same
//! records.

use std::ops::Range;

use super::{Reader, normalize};
use crate::runtime::monitor::{Batch, Position};
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::formats::{Buffered, Format, Table};
use crate::runtime::trace::row::trimmed;
use crate::runtime::trace::time::{Suspects, TimeColumns, TimeParser};

impl Reader<'_> {
    /// Adds as many ordinary lines to `batch` as come next, are buffered and fit.
    pub(super) fn read_plain_lines(&mut self, batch: &mut Batch) -> Result<(), ReadError> {
        let (input, width) = match &self.format {
            Format::Table(table) => (&table.text, table.header.len()),
            Format::JsonLines(lines) => (&lines.text, lines.header.len()),
            Format::Xes(_) | Format::EventFile(_) => return Ok(()),
        };
        let Buffered { text, lines_before } = input.buffered();

        // The row is not in use, so its cells serve as scratch space.
        self.row.cells.resize(width, 0..0);
        let run = Run {
            bindings: &self.bindings,
            time_columns: self.time_columns,
            time_parser: &mut self.time_parser,
            suspects: self.suspects.as_mut().filter(|suspects| !suspects.are_all_cleared()),
            cells: &mut self.row.cells,
            records_before: self.records,
            lines_before,
        };

        let length_before = batch.positions.len();
        let bytes = match &self.format {
            Format::Table(table) => {
                run.take(text, batch, Table::splitter(text, table.separator))?
            }
            Format::JsonLines(lines) => run.take(text, batch, lines.splitter(text))?,
            Format::Xes(_) | Format::EventFile(_) => 0,
        };

        // Each line of a run is one record.
        let lines = (batch.positions.len() - length_before) as u64;
        self.records += lines;
        match &mut self.format {
            Format::Table(table) => table.text.skip_lines(bytes, lines),
            Format::JsonLines(json) => json.text.skip_lines(bytes, lines),
            Format::Xes(_) | Format::EventFile(_) => {}
        }
        Ok(())
    }
}

/// The parts of the reader that a run of lines needs, borrowed apart from the text.
struct Run<'r> {
    bindings: &'r [Vec<usize>],
    time_columns: TimeColumns,
    time_parser: &'r mut TimeParser,
    /// `None` if there is nothing left to check.
    suspects: Option<&'r mut Suspects>,
    /// The cells of the current line, one for each column of the header.
    cells: &'r mut [Range<usize>],
    records_before: u64,
    lines_before: u64,
}

impl Run<'_> {
    /// Adds lines from the start of `text` to `batch`, and returns the number of bytes taken. After
    /// an error, the batch holds the records before it.
    ///
    /// `split` finds the cells of the line at an offset, and returns the offset of the next line.
    #[inline(never)]
    fn take(
        mut self,
        text: &str,
        batch: &mut Batch,
        mut split: impl FnMut(usize, &mut [Range<usize>]) -> Option<usize>,
    ) -> Result<usize, ReadError> {
        // The text is appended after the loop, so this is where it will start.
        let offset = batch.shared.text.len();
        let first_cell = batch.shared.cells.len();
        let mut taken = 0;
        let mut failure = None;

        for count in 1..batch.room() as u64 + 1 {
            let Some(next_line) = split(taken, self.cells) else { break };
            let cell_of = |column: usize| trimmed(text, self.cells[column].clone());
            let number = self.records_before + count;
            let line = self.lines_before + count;

            // A missing time and an ambiguous date are both left to the general path.
            let mut time = None;
            if let Some(written) = self.time_columns.text_among(|column| &text[cell_of(column)]) {
                if written.is_empty() {
                    break;
                }
                match self.time_parser.parse(&written) {
                    Ok(None) => break,
                    Ok(parsed) => time = parsed,
                    Err(error) => {
                        failure = Some(error.on_line(line));
                        break;
                    }
                }
            }
            if let (Some(suspects), Some(time)) = (&mut self.suspects, time)
                && let Err(error) = suspects.check(line, time, |column| &text[cell_of(column)])
            {
                failure = Some(error.on_line(line));
                break;
            }

            batch.positions.push(Position { time, number, line });
            for columns in self.bindings {
                // The first of the columns that has a value counts.
                let mut cell = 0..0;
                for &column in columns {
                    cell = cell_of(column);
                    if !cell.is_empty() {
                        break;
                    }
                }
                batch.shared.cells.push(offset + cell.start..offset + cell.end);
            }
            taken = next_line;
        }

        batch.shared.text.push_str(&text[..taken]);
        if !text[..taken].is_ascii() {
            normalize(&mut batch.shared, first_cell);
        }
        match failure {
            Some(error) => Err(error),
            None => Ok(taken),
        }
    }
}
