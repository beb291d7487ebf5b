//! Takes runs of ordinary lines into a batch, straight from the text.
//!
//! A line that is unusual in any way ends the run. The general reader then takes it, and says what
//! is wrong with it.

use std::ops::Range;

use crate::runtime::monitor::{Batch, Position};
use crate::runtime::trace::Fault;
use crate::runtime::trace::reader::normalize;
use crate::runtime::trace::row::trimmed;
use crate::runtime::trace::time::columns::When;
use crate::runtime::trace::time::parser::Clock;
use crate::runtime::trace::time::suspects::Rivals;

pub(crate) struct Run<'r> {
    pub bound: &'r [Vec<usize>],
    pub when: When,
    pub clock: &'r mut Clock,
    /// `None` if no column is under suspicion.
    pub rivals: Option<&'r mut Rivals>,
    /// One for each name of the header.
    pub cells: &'r mut [Range<usize>],
    /// The records and the lines before the run.
    pub records: u64,
    pub lines: u64,
}

impl Run<'_> {
    /// `split` finds the values of the line that starts at a place, and gives the start of the next.
    /// The result is the number of bytes taken.
    #[inline(never)]
    pub(crate) fn take(
        mut self,
        text: &str,
        batch: &mut Batch,
        mut split: impl FnMut(usize, &mut [Range<usize>]) -> Option<usize>,
    ) -> Result<usize, Fault> {
        let (offset, first_cell) = (batch.shared.text.len(), batch.shared.cells.len());
        let (mut taken, mut fault) = (0, None);
        for count in 1..batch.room() as u64 + 1 {
            let Some(next) = split(taken, self.cells) else { break };
            let value = |column: usize| trimmed(text, self.cells[column].clone());
            let (number, line, mut time) = (self.records + count, self.lines + count, None);
            if let Some(written) = self.when.text_among(|column| &text[value(column)]) {
                match if written.is_empty() { Ok(None) } else { self.clock.read(&written) } {
                    Ok(None) => break,
                    Ok(read) => time = read,
                    Err(bad) => {
                        fault = Some(bad.on_line(line));
                        break;
                    }
                }
            }
            if let (Some(rivals), Some(time)) = (&mut self.rivals, time)
                && let Err(bad) = rivals.check(line, time, |column| &text[value(column)])
            {
                fault = Some(bad.on_line(line));
                break;
            }
            batch.positions.push(Position { time, number, line });
            for columns in self.bound {
                let mut cell = 0..0;
                for &column in columns {
                    cell = value(column);
                    if !cell.is_empty() {
                        break;
                    }
                }
                batch.shared.cells.push(offset + cell.start..offset + cell.end);
            }
            taken = next;
        }
        batch.shared.text.push_str(&text[..taken]);
        if !text[..taken].is_ascii() {
            normalize(&mut batch.shared, first_cell);
        }
        fault.map_or(Ok(taken), Err)
    }
}
