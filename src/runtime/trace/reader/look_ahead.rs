//! Resolves what one record leaves ambiguous by looking at later ones.
//!
//! A second reader goes through the file from its start, so the first keeps its place and nothing
//! is buffered. It meets the columns in the same order, so they have the same numbers for both. A
//! stream cannot be read twice, and gets no such help.

use super::Reader;
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::formats::Format;
use crate::runtime::trace::time::{DateOrder, timestamp};

/// How many rows are searched for a number that shows the decimal mark.
const DECIMAL_MARK_ROWS: usize = 1_000;

impl Reader<'_> {
    /// The decimal mark that the first rows of a table show, in the columns that are read. It is
    /// `None` if they show none, or both.
    pub(super) fn look_ahead_for_decimal_mark(&self) -> Option<Mark> {
        if !self.source.can_reopen() || !matches!(self.format, Format::Table(_)) {
            return None;
        }

        // Any error is left for the first reader to report when it gets there.
        let mut second = Reader::open(self.source, self.wanted, self.options).ok()?;
        let mut shown = None;
        for _ in 0..DECIMAL_MARK_ROWS {
            let Ok(true) = second.next_row() else { break };

            let columns = self.bindings.iter().flatten().chain(&self.time_columns.time);
            for &column in columns {
                let Some(mark) = Mark::proved_by(second.row.value(column)) else { continue };
                if shown.is_some_and(|earlier| earlier != mark) {
                    return None;
                }
                shown = Some(mark);
            }
        }
        shown
    }

    /// The order of day and month in the first date that shows one, as `25/4/2024` does.
    #[cold]
    pub(super) fn look_ahead_for_date_order(&self) -> Result<Option<DateOrder>, ReadError> {
        if !self.source.can_reopen() {
            return Ok(None);
        }

        let mut second = Reader::open(self.source, self.wanted, self.options)?;
        while second.next_row()? {
            if let Some(text) = self.time_columns.text(&second.row)
                && let Ok(timestamp) = timestamp::parse(&text, None)
                && timestamp.proved_order.is_some()
            {
                return Ok(timestamp.proved_order);
            }
        }
        Ok(None)
    }
}
