//! Dates such as `24/03/09`, whose year is taken to stand last unless the user says otherwise.
//!
//! No one date can show that to be wrong, but a trace can: read in the wrong order, the days of
//! one month lie years apart.

use crate::base::Time;
use crate::runtime::trace::Fault;
use crate::runtime::trace::time::date::DateOrder;
use crate::runtime::trace::time::time_of_day::{DAY, is_dotted};
use crate::runtime::trace::time::timestamp as date;

/// Leap days make two readings of the same months differ by less than this.
const MARGIN: Time = Time::from_nanos(7 * DAY);

#[derive(Clone, Copy)]
struct Extent {
    earliest: Time,
    latest: Time,
}

impl Extent {
    fn of(time: Time) -> Self {
        Self { earliest: time, latest: time }
    }

    fn with(self, time: Time) -> Self {
        Self { earliest: self.earliest.min(time), latest: self.latest.max(time) }
    }

    fn length(self) -> Time {
        self.latest - self.earliest
    }
}

pub(crate) struct ShortYears {
    example: String,
    as_read: Extent,
    /// `None` once a date cannot start with its year.
    year_first: Option<Extent>,
    /// Whether each so far is also a time of day, as `14.05.00` is.
    may_be_times: bool,
}

impl ShortYears {
    /// Starts with the first such date, which was read as `time`.
    pub(crate) fn new(text: &str, time: Time, may_be_times: bool) -> Self {
        Self {
            example: text.to_owned(),
            as_read: Extent::of(time),
            year_first: with_year_first(text).map(Extent::of),
            may_be_times: may_be_times && is_dotted(text),
        }
    }

    pub(crate) fn add(&mut self, text: &str, time: Time) {
        self.as_read = self.as_read.with(time);
        self.year_first = self.year_first.and_then(|it| Some(it.with(with_year_first(text)?)));
        self.may_be_times = self.may_be_times && is_dotted(text);
    }

    /// An error if another reading brings the trace's records closer together.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        let example = &self.example;
        let length = self.as_read.length();
        if self.may_be_times && length > Time::ZERO {
            return Err(Fault::new(format!("`{example}` may be a date or a time of day")).help(
                "write times of day with colons, or for dates say `--date-order day-first`",
            ));
        }
        if self.year_first.is_some_and(|other| other.length() + MARGIN < length) {
            return Err(in_doubt(example));
        }
        Ok(())
    }
}

fn with_year_first(text: &str) -> Option<Time> {
    date::moment(text, Some(DateOrder::YearFirst)).ok().map(|moment| moment.time)
}

pub(crate) fn in_doubt(text: &str) -> Fault {
    Fault::new(format!("the date `{text}` may have its day, its month or its year first"))
        .help("say which with `--date-order day-first`, `month-first` or `year-first`")
}
