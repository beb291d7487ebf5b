//! Puts a live stream in order, given a window: how late a record may be.
//!
//! A record is held until one has arrived that is newer by the whole window. Any record that could
//! still come before it would then be later than the window allows, which is an error. One with the
//! same time may still come, but it belongs after it, since the order is stable.

use std::collections::BTreeMap;
use std::mem;

use super::error::ReadError;
use super::reader::Reader;
use crate::base::Time;
use crate::runtime::monitor::{Position, Record};

/// The records that have arrived, but that an earlier one may still overtake.
pub(super) struct Reorder {
    window: Time,
    held: BTreeMap<Position, Record>,
    /// Records that have been used, kept for their allocations.
    recycled: Vec<Record>,
    /// The position of the record with the greatest time so far.
    newest: Position,
    has_ended: bool,
}

impl Reorder {
    pub(super) fn new(window: Time) -> Self {
        Self {
            window,
            held: BTreeMap::new(),
            recycled: Vec::new(),
            newest: Position::default(),
            has_ended: false,
        }
    }

    /// Fills `record` with the next in time order, or returns `false` at the end.
    pub(super) fn read(
        &mut self,
        reader: &mut Reader<'_>,
        record: &mut Record,
    ) -> Result<bool, ReadError> {
        loop {
            if self.has_ended || self.is_oldest_due() {
                let Some((_, oldest)) = self.held.pop_first() else { return Ok(false) };
                let used = mem::replace(record, oldest);
                self.recycled.push(used);
                return Ok(true);
            }

            self.has_ended = !reader.read(record)?;
            if self.has_ended {
                continue;
            }

            self.newest = self.newest.max(record.position);
            let lag = self.lag(&record.position);
            if lag > self.window {
                return Err(self.too_late(lag).on_line(record.position.line));
            }

            // Without a window or a time, nothing can overtake this record.
            if self.window == Time::ZERO || record.position.time.is_none() {
                return Ok(true);
            }
            let unused = self.recycled.pop().unwrap_or_default();
            let arrived = mem::replace(record, unused);
            self.held.insert(arrived.position, arrived);
        }
    }

    fn is_oldest_due(&self) -> bool {
        self.held.first_key_value().is_some_and(|(oldest, _)| self.lag(oldest) >= self.window)
    }

    /// How much older a record is than the newest.
    fn lag(&self, position: &Position) -> Time {
        let newest = self.newest.time.unwrap_or_default();
        let time = position.time.unwrap_or_default();
        Time::from_nanos(newest.nanos().saturating_sub(time.nanos()))
    }

    fn too_late(&self, lag: Time) -> ReadError {
        let line = self.newest.line;
        let message = format!("this record is {lag} older than the one on line {line}");
        let help = format!(
            "wait for late records with `--reorder {lag}` or more, take them as they \
             come with `--order file`, or save the stream to a file, which is sorted"
        );
        ReadError::new(message).help(help)
    }
}
