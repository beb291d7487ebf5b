//! Checks dates such as `24/03/09`, whose year is taken to come last unless the user says
//! otherwise.
//!
//! No single date can show that to be wrong, but a trace can. Read in the wrong order, the days of
//! one month lie years apart. So the dates are read both ways, and it is an error if the other way
//! gives a clearly shorter span.

use super::date::DateOrder;
use super::time_of_day::{DAY, is_dotted};
use super::timestamp;
use crate::base::Time;
use crate::runtime::trace::error::ReadError;

/// By how much the other span must be shorter. Leap days alone make two spans differ by less.
const MARGIN: Time = Time::from_nanos(7 * DAY);

/// The span of a set of times.
#[derive(Clone, Copy)]
struct Extent {
    earliest: Time,
    latest: Time,
}

impl Extent {
    fn of(time: Time) -> Self {
        Self { earliest: time, latest: time }
    }

    fn including(self, time: Time) -> Self {
        Self { earliest: self.earliest.min(time), latest: self.latest.max(time) }
    }

    fn length(self) -> Time {
        self.latest - self.earliest
    }
}

/// What the dates with two-digit years have shown so far.
pub(super) struct ShortYears {
    /// The first such date, for messages.
    example: String,
    as_read: Extent,
    /// Their extent if the year came first. It is `None` once a date cannot be read in that way.
    year_first: Option<Extent>,
    /// Whether each of them is also a time of day, as `14.05.00` is.
    may_be_times: bool,
}

impl ShortYears {
    /// Starts with the first such date, which was read as `time`. In a column that
    /// `is_called_date`, the values are not suspected of being times of day.
    pub(super) fn new(text: &str, time: Time, is_called_date: bool) -> Self {
        Self {
            example: text.to_owned(),
            as_read: Extent::of(time),
            year_first: with_year_first(text).map(Extent::of),
            may_be_times: !is_called_date && is_dotted(text),
        }
    }

    /// Takes a further date, which was read as `time`.
    pub(super) fn add(&mut self, text: &str, time: Time) {
        self.as_read = self.as_read.including(time);
        if let Some(extent) = self.year_first {
            self.year_first = with_year_first(text).map(|other| extent.including(other));
        }
        self.may_be_times = self.may_be_times && is_dotted(text);
    }

    /// Fails if another reading would bring the trace's records closer together.
    pub(super) fn check(&self) -> Result<(), ReadError> {
        let example = &self.example;
        let length = self.as_read.length();

        if self.may_be_times && length > Time::ZERO {
            let message = format!("`{example}` may be a date or a time of day");
            let help = "write times of day with colons, or for dates say `--date-order day-first`";
            return Err(ReadError::new(message).help(help));
        }
        if self.year_first.is_some_and(|other| other.length() + MARGIN < length) {
            return Err(year_may_be_first(example));
        }
        Ok(())
    }
}

fn with_year_first(text: &str) -> Option<Time> {
    let timestamp = timestamp::parse(text, Some(DateOrder::YearFirst)).ok()?;
    Some(timestamp.time)
}

/// The error for a date that could be in any of the three orders.
pub(crate) fn year_may_be_first(text: &str) -> ReadError {
    ReadError::new(format!("the date `{text}` may have its day, its month or its year first"))
        .help("say which with `--date-order day-first`, `month-first` or `year-first`")
}
