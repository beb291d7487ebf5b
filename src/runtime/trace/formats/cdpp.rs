//! CD++'s event and output files, which have `hh:mm:ss:ms port value` on each line.
//!
//! The three parts become the columns `time`, `event` and `value`.

use rustc_hash::FxHashMap;

use super::text::{Line, Text};
use crate::base::{IndexSet, Time, cdpp};
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::row::Row;

const MILLISECOND: Time = Time::from_nanos(1_000_000);

pub(crate) struct EventFile {
    pub text: Text,
    pub header: IndexSet<String>,
    /// Port names are not case-sensitive. For each in lower case, this has the spec's spelling, or
    /// `None` if the spec has several.
    spellings: FxHashMap<String, Option<String>>,
}

impl EventFile {
    /// Whether a trace with this first line is an event file.
    pub(super) fn may_start_with(line: &str) -> bool {
        // A line with a separator is more likely the header of a table whose first name has a `%`.
        let is_comment = line.starts_with('%') && !line.contains([',', ';', '\t', '|']);
        is_comment || line.split_whitespace().next().and_then(parse_time).is_some()
    }

    /// `events` are the names that the spec uses.
    pub(super) fn new(text: Text, events: &[String]) -> Self {
        let mut spellings = FxHashMap::default();
        for event in events {
            let spelling = spellings.entry(event.to_lowercase()).or_insert(Some(event.clone()));
            if spelling.as_ref() != Some(event) {
                *spelling = None;
            }
        }
        Self { text, header: IndexSet::default(), spellings }
    }

    /// Fills `row` with the next event, or returns `false` at the end.
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        while let Some(Line { text, number }) = self.text.next_line()? {
            let words: Vec<&str> = cdpp::without_comment(text).split_whitespace().collect();
            let (time, port, value) = match words[..] {
                [] => continue,
                [time, port, value] => (time, port, value),
                _ => return Err(not_an_event(number)),
            };
            let time = parse_time(time).ok_or_else(|| not_an_event(number))?;
            let spelling = self.spellings.get(&port.to_lowercase()).and_then(Option::as_deref);

            row.clear(number);
            row.set(&mut self.header, "time", &time.seconds())?;
            row.set(&mut self.header, "event", spelling.unwrap_or(port))?;
            row.set(&mut self.header, "value", value)?;
            return Ok(true);
        }
        Ok(false)
    }
}

fn parse_time(text: &str) -> Option<Time> {
    if let Some(time) = cdpp::time(text) {
        return Some(time);
    }

    // Later versions of CD++ add a fifth field, with the fraction of a millisecond.
    let (whole, fraction) = text.rsplit_once(':')?;
    let fraction = Time::parse(fraction, MILLISECOND).ok()?;
    let whole = cdpp::time(whole)?;
    whole.nanos().checked_add(fraction.nanos()).map(Time::from_nanos)
}

fn not_an_event(line: u64) -> ReadError {
    let help = "write `hh:mm:ss:ms port value`, as in `00:01:30:000 in 4`; \
                above a table, start no title with `%`";
    ReadError::new("this line is not a CD++ event").help(help).on_line(line)
}
