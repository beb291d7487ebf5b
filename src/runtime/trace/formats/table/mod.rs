//! Tables: CSV, TSV and the like.
//!
//! This does not use the `csv` crate, which reads a quote that is never closed as one long value
//! and so would silently drop every later row. Here that is an error.

mod find_header;
mod split;

use std::ops::Range;

use self::find_header::{HeaderLine, find_header};
use self::split::{QUOTE_HELP, Quotes, split_plain, split_quoted};
use super::scan::Delimiters;
use super::text::{Line, Text};
use crate::base::limits::RECORD_BYTES;
use crate::base::text::counted;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::row::Row;

/// A table whose header has been read.
pub(crate) struct Table {
    pub text: Text,
    pub separator: u8,
    pub header: Vec<String>,
    pub header_line: u64,
    /// Whether a title or the like stands above the header.
    pub has_preamble: bool,
}

impl Table {
    /// Reads up to the end of the header. `suits` says whether some names have the required
    /// columns.
    pub(super) fn new(
        mut text: Text,
        suits: impl Fn(&[String]) -> bool,
    ) -> Result<Self, ReadError> {
        let HeaderLine { names, separator, line, has_preamble, .. } =
            find_header(&mut text, &suits)?;
        Ok(Self { text, separator, header: names, header_line: line, has_preamble })
    }

    /// Fills `row` with the next row that is not blank, or returns `false` at the end.
    #[inline]
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        while let Some(Line { text, number }) = self.text.next_line()? {
            row.clear(number);
            if !split_plain(text, self.separator, row) {
                let located = |error: ReadError| error.on_line(number);
                row.clear(number);
                let quotes =
                    split_quoted(text, self.separator, Quotes::Closed, row).map_err(located)?;
                self.finish_quoted(quotes, row).map_err(located)?;
            }
            if row.is_blank_from(0) {
                continue;
            }

            // Extra separators at the end of a row lose nothing, so they are allowed.
            let width = self.header.len();
            if row.cells.len() >= width && row.is_blank_from(width) {
                return Ok(true);
            }
            return Err(wrong_width(row.cells.len(), width).on_line(number));
        }
        Ok(false)
    }

    /// Adds further lines to `row` for as long as a quoted value goes on past a line end.
    fn finish_quoted(&mut self, mut quotes: Quotes, row: &mut Row) -> Result<(), ReadError> {
        while quotes == Quotes::Open {
            let Some(line) = self.text.next_line()? else {
                return Err(ReadError::new("a quote in this row is never closed").help(QUOTE_HELP));
            };
            if row.text.len() > RECORD_BYTES {
                return Err(ReadError::record_too_long());
            }
            row.text.push('\n');
            quotes = split_quoted(line.text, self.separator, Quotes::Open, row)?;
        }
        Ok(())
    }

    /// The fast path: a function that splits the line at an offset of `text` into cells, and
    /// returns the offset of the next line. It must be called for the lines in order, from the
    /// first.
    ///
    /// It gives up at a row that may be blank, that has another width than the header, or that has
    /// quotes anywhere but around whole values. It must not be called again after that.
    #[inline]
    pub(crate) fn splitter(
        text: &str,
        separator: u8,
    ) -> impl FnMut(usize, &mut [Range<usize>]) -> Option<usize> {
        let bytes = text.as_bytes();
        let mut delimiters = Delimiters::new(text, [separator, b'\n', b'"']);

        move |mut start, cells| {
            // The byte that ended the previous cell.
            let mut ending = separator;
            for cell in cells.iter_mut() {
                if ending != separator {
                    return None;
                }
                let mut end = delimiters.next()?;
                *cell = start..end;

                if bytes[end] == b'"' {
                    // The general parser skips spaces before a quote, even if they are separators.
                    if end != start || separator == b' ' {
                        return None;
                    }

                    // The value may contain separators, but no line end. A delimiter must follow
                    // its closing quote at once.
                    let close = delimiters.find(|&offset| bytes[offset] != separator)?;
                    end = delimiters.next()?;
                    if bytes[close] != b'"' || end != close + 1 {
                        return None;
                    }
                    *cell = start + 1..close;
                }
                ending = bytes[end];
                start = end + 1;
            }

            let has_value =
                |cell: &Range<usize>| !cell.is_empty() && bytes[cell.start].is_ascii_graphic();
            (ending == b'\n' && cells.iter().any(has_value)).then_some(start)
        }
    }
}

fn wrong_width(values: usize, width: usize) -> ReadError {
    let found = counted(values, "value");
    let help = if values > width {
        "put a value that has the separator in it between double quotes"
    } else {
        "complete the row or remove it"
    };
    ReadError::new(format!("this row has {found}, but the header has {width}")).help(help)
}
