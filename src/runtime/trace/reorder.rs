//! Puts a live stream in order, given how late a record may be.

use std::collections::BTreeMap;

use crate::base::Time;
use crate::runtime::monitor::{Position, Record};
use crate::runtime::trace::Fault;
use crate::runtime::trace::reader::Reader;

pub(crate) struct Reorder {
    window: Time,
    held: BTreeMap<Position, Record>,
    spare: Vec<Record>,
    /// The record with the greatest time so far.
    newest: Position,
    ended: bool,
}

impl Reorder {
    pub(crate) fn new(window: Time) -> Self {
        let (held, spare, newest) = Default::default();
        Self { window, held, spare, newest, ended: false }
    }

    pub(crate) fn read(
        &mut self,
        reader: &mut Reader<'_>,
        record: &mut Record,
    ) -> Result<bool, Fault> {
        loop {
            let oldest = self.held.first_key_value().map(|(position, _)| self.lag(position));
            if self.ended || oldest.is_some_and(|lag| lag >= self.window) {
                let Some((_, next)) = self.held.pop_first() else { return Ok(false) };
                self.spare.push(std::mem::replace(record, next));
                return Ok(true);
            }
            self.ended = !reader.read(record)?;
            if self.ended {
                continue;
            }
            self.newest = self.newest.max(record.position);
            let lag = self.lag(&record.position);
            if lag > self.window {
                let line = self.newest.line;
                return Err(Fault::new(format!(
                    "this record is {lag} older than the one on line {line}"
                ))
                .help(format!(
                    "wait for late records with `--reorder {lag}` or more, take them as they \
                         come with `--order file`, or save the stream to a file, which is sorted"
                ))
                .on_line(record.position.line));
            }
            if self.window == Time::ZERO || record.position.time.is_none() {
                return Ok(true);
            }
            let spare = self.spare.pop().unwrap_or_default();
            self.held.insert(record.position, std::mem::replace(record, spare));
        }
    }

    fn lag(&self, position: &Position) -> Time {
        let [newest, time] = [&self.newest, position].map(|at| at.time.unwrap_or_default().nanos());
        Time::from_nanos(newest.saturating_sub(time))
    }
}
