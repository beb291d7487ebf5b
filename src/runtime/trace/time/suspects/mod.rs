//! Watches the columns that are not read as the time, and yet may hold part of it.
//!
//! Silently dropping part of a time, such as its date or its `PM`, could turn a failure into a
//! pass. So each such column is a *suspect*, and goes through these steps:
//!
//! 1. It gets a [`Suspicion`] of which part it may be, [`by_name`] or else [`by_value`], from its
//!    first value. A column that gets none is dropped.
//! 2. Each record is evidence, which may clear the column, confirm the suspicion, or raise a doubt.
//!    A doubt that is still there at the end of the trace counts as confirmed.
//! 3. A confirmed suspicion is an error or a note, as [`severity`] decides. [`messages`] words the
//!    errors.
//!
//! Once every column is cleared, records cost nothing here.

mod by_name;
mod by_value;
mod messages;
mod severity;
mod suspicion;
mod values;

use self::suspicion::{Evidence, Finding, Suspicion};
use self::values::{is_like_clock, is_placeholder, may_be_clock};
use super::columns::TimeColumns;
use super::name_words::Words;
use super::parser::Form;
use super::time_of_day::DAY;
use super::timestamp;
use crate::base::Time;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::header::Header;
use crate::runtime::trace::row::Row;

/// Columns that show a trace to be a log of requests to a server.
const REQUEST_COLUMNS: [&str; 6] = ["method", "path", "url", "endpoint", "query", "bytes"];

/// What the spec does with a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Unused,
    Value,
    /// It tells objects apart whose times are never compared. Such a column is no suspect, because
    /// each object may have a clock of its own.
    Key,
}

/// What the first time of the trace is like, which decides the parts that it may lack.
#[derive(Clone, Copy)]
struct TimeProfile {
    form: Form,
    /// It is a number such as `140500` or `0930`, which is written as a time of day would be.
    is_like_clock: bool,
    /// It is a number such as `1405`, which could be a time of day.
    may_be_clock: bool,
    /// It is a date alone, or one with a time of day that is zero.
    is_midnight: bool,
    /// It has a time of day, even if that is zero.
    has_clock: bool,
    joins_date: bool,
    joins_half_day: bool,
    /// The nanoseconds by which its zone is ahead of UTC.
    offset: i64,
    /// It has a date that may only fill the place of one.
    has_filler_date: bool,
    /// It is a number that is less than a day, and durations matter to the spec.
    may_count_from_midnight: bool,
}

impl TimeProfile {
    /// Whether the values of a column with these words in its name could complete the time.
    fn may_be_completed_by(self, words: &Words) -> bool {
        matches!(self.form, Form::TimeOfDay | Form::Date)
            || self.may_be_clock
            || self.is_midnight
            || self.has_filler_date
            || self.may_count_from_midnight && words.has_date()
            || self.form == Form::ZonedDate && words.may_be_half_day()
    }
}

/// A column that is being watched.
struct Suspect {
    column: usize,
    name: String,
    /// Whether the spec does not read it.
    is_unused: bool,
    /// It is `None` until the column's first value shows what it may be.
    suspicion: Option<Suspicion>,
    doubt: Option<Doubt>,
}

/// A value that supports a suspicion, and is shown in the error.
struct Doubt {
    value: String,
    line: u64,
}

/// The suspect columns of one trace.
pub(crate) struct Suspects {
    profile: TimeProfile,
    time_columns: TimeColumns,
    /// The main column of the time.
    time_column: usize,
    time_name: String,
    /// The line of the first record with a time.
    first_line: u64,
    /// Whether the user has given `--column time=...`.
    is_time_chosen: bool,
    /// Whether the user has given `--column date=...`.
    is_date_chosen: bool,
    /// Whether durations matter to the spec, and not only the order.
    measures_time: bool,
    /// Whether the records are requests to a server, in which a column `ms` is a latency.
    are_requests: bool,
    watched: Vec<Suspect>,
    /// How many columns of the header have been considered.
    columns_seen: usize,
    /// The previous time, if times are times of day and the user has not ruled out a change of
    /// date.
    previous_time_of_day: Option<Time>,

    /// A time with a filler date that went back. It is an error unless the date changes later.
    doubt_of_midnight: Option<Doubt>,
    /// A note for each confirmed suspicion that was not an error.
    pub notes: Vec<String>,
}

impl Suspects {
    /// Starts with no suspects. `row` is the first with a time, which was read as `time` in this
    /// `form`.
    pub(crate) fn new(
        header: &Header<'_>,
        time_columns: TimeColumns,
        row: &Row,
        time: Time,
        form: Form,
        measures_time: bool,
    ) -> Option<Self> {
        let time_column = time_columns.time?;
        let text = time_columns.text(row)?;
        let joins_date = time_columns.joins_date(row);

        // A date that is only a filler, as in `1899-12-30 14:05`, leaves the real date missing.
        let has_epoch_day = timestamp::without_epoch_day(&text) != text;
        let expanded = timestamp::expand_compact(&text).unwrap_or_else(|| text.to_string());
        let is_midnight = matches!(form, Form::Date | Form::ZonedDate)
            && !joins_date
            && timestamp::interpretations(&expanded).any(|timestamp| timestamp.is_midnight);

        // Where the order of day and month is open, the reading that was taken is the one that counts.
        let mut readings = timestamp::interpretations(&expanded);
        let reading = readings.find(|timestamp| form != Form::Number && timestamp.time == time);
        let has_filler_date = reading.as_ref().is_some_and(|timestamp| timestamp.is_on_filler_day);

        let profile = TimeProfile {
            has_filler_date,
            offset: reading.map_or(0, |timestamp| timestamp.offset),
            form: if has_epoch_day && form == Form::Date { Form::TimeOfDay } else { form },
            is_like_clock: is_like_clock(&text),
            // A count of seconds mostly starts with one or two digits.
            may_be_clock: text.len() > 2 && may_be_clock(&text),
            is_midnight,
            has_clock: form != Form::Number && !timestamp::takes_time_of_day(&text),
            joins_date,
            joins_half_day: time_columns.half_day.is_some(),
            may_count_from_midnight: form == Form::Number && measures_time && time.nanos() < DAY,
        };

        let is_date_chosen = header.choice("date").is_some();
        let may_pass_midnight = (form == Form::TimeOfDay || has_filler_date) && !is_date_chosen;
        Some(Self {
            profile,
            time_columns,
            time_column,
            time_name: header.name(time_column).to_owned(),
            first_line: row.line,
            is_time_chosen: header.choice("time").is_some(),
            is_date_chosen,
            measures_time,
            are_requests: header.has_any(&REQUEST_COLUMNS),
            watched: Vec::new(),
            columns_seen: 0,
            previous_time_of_day: may_pass_midnight.then_some(time),
            doubt_of_midnight: None,
            notes: Vec::new(),
        })
    }

    /// Considers the columns that the header has gained since the last call.
    pub(crate) fn add_columns(&mut self, header: &Header<'_>, usage: impl Fn(usize) -> Usage) {
        for column in self.columns_seen..header.width() {
            self.add_column(header, column, usage(column));
        }
        self.columns_seen = header.width();
    }

    fn add_column(&mut self, header: &Header<'_>, column: usize, usage: Usage) {
        // A joined column with AM or PM is still watched, since it must not be empty.
        let is_joined = column == self.time_column
            || self.time_columns.zone == Some(column)
            || self.time_columns.date == Some(column) && self.profile.joins_date;
        if is_joined || usage == Usage::Key {
            return;
        }

        let is_unused = usage == Usage::Unused;
        let suspicion = self.suspicion_by_name(header, column, is_unused);

        // The values of a column that the spec reads are looked at only if its name gives a reason.
        let name = header.name(column).to_owned();
        let words = Words::of(&name);
        let do_values_count = is_unused || words.is_clock() || words.mentions_day();
        if suspicion.is_some() || do_values_count && self.profile.may_be_completed_by(&words) {
            self.watched.push(Suspect { column, name, is_unused, suspicion, doubt: None });
        }
    }

    /// Whether [`Self::check`] has nothing left to do.
    #[inline(always)]
    pub(crate) fn are_all_cleared(&self) -> bool {
        self.watched.is_empty() && self.previous_time_of_day.is_none()
    }

    /// Weighs the record on `line`, whose time was read as `time`. `value` gives its values by
    /// column.
    #[inline]
    pub(crate) fn check<'v>(
        &mut self,
        line: u64,
        time: Time,
        value: impl Fn(usize) -> &'v str,
    ) -> Result<(), ReadError> {
        let mut index = 0;
        while let Some(suspect) = self.watched.get(index) {
            // A column that has been empty so far costs only this test.
            let text = value(suspect.column);
            if suspect.suspicion.is_none() && text.is_empty() {
                index += 1;
                continue;
            }

            let time_text = value(self.time_column);
            let evidence = Evidence { time: time.nanos(), time_text, value: text };
            let is_still_suspect = self.weigh(index, line, evidence)?;
            if is_still_suspect {
                index += 1;
            } else {
                self.watched.remove(index);
            }
        }

        match self.previous_time_of_day {
            Some(previous) => {
                self.check_for_midnight(line, previous, time, value(self.time_column))
            }
            None => Ok(()),
        }
    }

    fn check_for_midnight(
        &mut self,
        line: u64,
        previous: Time,
        time: Time,
        text: &str,
    ) -> Result<(), ReadError> {
        // A date that changes is no filler, so the times have had their dates all along.
        let day_as_written =
            |time: Time| time.nanos().saturating_add(self.profile.offset).div_euclid(DAY);
        let is_same_day = day_as_written(previous) == day_as_written(time);
        if self.profile.has_filler_date && !is_same_day {
            self.previous_time_of_day = None;
            self.doubt_of_midnight = None;
            self.profile.has_filler_date = false;
            if self.profile.form != Form::TimeOfDay {
                self.watched
                    .retain(|suspect| !matches!(suspect.suspicion, Some(Suspicion::DayName(_))));
            }
            return Ok(());
        }

        // A step back of over 12 hours is more likely midnight than a record that is out of order.
        self.previous_time_of_day = Some(time);
        if (previous - time).nanos() <= DAY / 2 {
            return Ok(());
        }
        if !self.profile.has_filler_date {
            return Err(messages::may_be_next_day(text));
        }

        self.doubt_of_midnight.get_or_insert_with(|| Doubt { value: text.to_owned(), line });
        Ok(())
    }

    /// Applies one record's evidence to a suspect, and returns whether it needs further watching.
    fn weigh(
        &mut self,
        index: usize,
        line: u64,
        evidence: Evidence<'_>,
    ) -> Result<bool, ReadError> {
        let suspect = &mut self.watched[index];
        if suspect.suspicion.is_none() {
            if is_placeholder(evidence.value) {
                return Ok(true);
            }
            suspect.suspicion = by_value::suspicion(self.profile, suspect, evidence);
        }
        let Some(suspicion) = &mut suspect.suspicion else { return Ok(false) };

        // Where some records have a part of the time and the first has not, that is a change too.
        if line > self.first_line {
            suspicion.note_empty_start();
        }

        let doubt = || Doubt { value: evidence.value.to_owned(), line };
        match suspicion.judge(evidence) {
            Finding::Undecided => Ok(true),
            Finding::Cleared => Ok(false),
            Finding::Doubtful => {
                suspect.doubt.get_or_insert_with(doubt);
                Ok(true)
            }
            Finding::Confirmed => {
                suspect.doubt = Some(doubt());
                self.report(index)?;
                Ok(false)
            }
        }
    }

    /// Reports the doubts that the trace has ended without clearing.
    pub(crate) fn finish(&mut self) -> Result<(), ReadError> {
        if let Some(Doubt { value, line }) = self.doubt_of_midnight.take() {
            return Err(messages::may_be_next_day(&value).on_line(line));
        }

        for index in 0..self.watched.len() {
            self.report(index)?;
        }
        self.watched.clear();
        Ok(())
    }

    /// Gives the error or adds the note for a suspect, if any value has supported its suspicion.
    fn report(&mut self, index: usize) -> Result<(), ReadError> {
        let suspect = &self.watched[index];
        let Suspect { name, suspicion: Some(suspicion), doubt: Some(doubt), .. } = suspect else {
            return Ok(());
        };

        if self.is_likely(suspect, suspicion, &doubt.value) && !self.is_waived(suspicion) {
            let error = messages::confirmed(suspicion, &self.time_name, name, &doubt.value);
            return Err(error.on_line(doubt.line));
        }
        self.notes.push(format!("`{name}` may be part of the time, and was not read as such"));
        Ok(())
    }
}
