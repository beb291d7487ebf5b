//! Reads the time of each row.
//!
//! The first row with a time settles which columns give the time. It is also checked for a number
//! that may be a date or a time of day in disguise, since reading that as seconds would give wrong
//! verdicts without any sign.

use super::Reader;
use super::binding::usage;
use crate::base::Time;
use crate::runtime::monitor::cell::folded;
use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::formats::Format;
use crate::runtime::trace::time::{
    BadDate, DateOrder, FirstRow, Form, Suspects, Usage, Words, short_years, time_of_day, timestamp,
};

impl Reader<'_> {
    /// The time of the current row, which is also checked against the suspect columns.
    #[inline(always)]
    pub(super) fn time_of_row(&mut self) -> Result<Option<Time>, ReadError> {
        let time = match self.first_time_line {
            Some(_) => self.read_time()?,
            None => self.read_time_before_settling()?,
        };

        if let (Some(suspects), Some(time)) = (&mut self.suspects, time)
            && !suspects.are_all_cleared()
        {
            suspects.check(self.row.line, time, |column| self.row.value(column))?;
        }
        Ok(time)
    }

    /// Whether the times so far are dates, and so count from 1970.
    pub(crate) fn has_dates(&self) -> bool {
        matches!(self.time_parser.form, Some(Form::Date | Form::ZonedDate))
    }

    #[inline]
    fn read_time(&mut self) -> Result<Option<Time>, ReadError> {
        let Some(text) = self.time_columns.text(&self.row) else { return Ok(None) };
        if text.is_empty() {
            return if self.options.sorts { Err(no_time()) } else { Ok(None) };
        }
        if let Some(time) = self.time_parser.parse(&text)? {
            return Ok(Some(time));
        }

        // It is a date whose fields could be in more than one order. Another date in the file may
        // show which. Failing that, a date with dots has its day first.
        let after_first_field = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let conventional = after_first_field.starts_with('.').then_some(DateOrder::DayFirst);
        self.time_parser.order = self.look_ahead_for_date_order()?.or(conventional);

        match self.time_parser.parse(&text)? {
            Some(time) => Ok(Some(time)),
            None => Err(ambiguous_date(&text)),
        }
    }

    /// Takes the place of [`Self::read_time`] until a row has had a time.
    #[inline]
    fn read_time_before_settling(&mut self) -> Result<Option<Time>, ReadError> {
        if self.records == 1 {
            self.settle_decimal_mark();
        }
        match self.time_columns.time {
            Some(column) if !self.row.value(column).is_empty() => self.read_first_time(),
            _ => self.read_time(),
        }
    }

    /// The user's word counts first, then the numbers in the file, and last the format's default.
    #[cold]
    fn settle_decimal_mark(&mut self) {
        let known = self.options.decimal_mark.or_else(|| self.look_ahead_for_decimal_mark());
        self.decimal_mark = known.unwrap_or(self.decimal_mark);
        self.time_parser.decimals.begin_trace(self.decimal_mark);
    }

    /// Reads the first time of the trace, and settles all that depends on it.
    #[cold]
    fn read_first_time(&mut self) -> Result<Option<Time>, ReadError> {
        self.settle_time_columns()?;

        self.refuse_spreadsheet_date()?;
        let time = self.read_time()?;
        self.refuse_compact_digits()?;

        if let Some((time, form)) = time.zip(self.time_parser.form) {
            let header = self.header();
            let measures_time = self.wanted.measures_time;
            self.suspects =
                Suspects::new(&header, self.time_columns, &self.row, time, form, measures_time);
        }
        self.look_for_new_suspects();
        self.stated_unit = self.find_stated_unit();
        Ok(time)
    }

    fn settle_time_columns(&mut self) -> Result<(), ReadError> {
        let header = self.format.header(self.options);
        let unused: Vec<usize> = (0..header.width())
            .filter(|&column| usage(self.wanted, &self.bindings, column) == Usage::Unused)
            .collect();

        let first_row = FirstRow { header: &header, row: &self.row, unused: &unused };
        self.time_columns = self.time_columns.settled(&first_row, self.options)?;
        self.first_time_line = Some(self.row.line);
        self.joins_date = self.time_columns.joins_date(&self.row);

        self.time_parser.is_called_date = self.time_columns.time.is_some_and(|column| {
            let name = folded(header.name(column));
            name.contains("dat") || name.contains("day")
        });
        Ok(())
    }

    /// Fails if the time may be a spreadsheet's count of days, such as `45322.5`.
    fn refuse_spreadsheet_date(&self) -> Result<(), ReadError> {
        // A wrong unit leaves the order of the records as it is, so it matters only to durations.
        let is_unit_guessed = self.options.time_unit.is_none() && self.wanted.measures_time;
        if !is_unit_guessed || !matches!(self.format, Format::Table(_)) {
            return Ok(());
        }

        // The day may be in a column of its own, with the time as a fraction of a day beside it.
        let text = self.time_columns.text(&self.row).unwrap_or_default();
        let is_fraction = number(&text).is_some_and(|amount| amount > 0.0 && amount < 1.0);
        let date = self.time_columns.date.map(|column| self.row.value(column));
        let is_fraction_of_day = is_fraction && date.is_some_and(is_spreadsheet_day);
        if !is_spreadsheet_day(&text) && !is_fraction_of_day {
            return Ok(());
        }

        let message = format!("the time `{text}` may be seconds, or a spreadsheet's date");
        let mut help = "say which: `--time-unit s`, or for such dates `--time-unit d`".to_owned();
        if is_fraction_of_day {
            help.push_str("; `--column date=` does without the date");
        }
        Err(ReadError::new(message).help(help))
    }

    /// Fails if the time was read as a number, but is more likely a date or a time of day without
    /// its separators.
    fn refuse_compact_digits(&self) -> Result<(), ReadError> {
        let header = self.header();
        let Some(column) = self.time_columns.time else { return Ok(()) };
        let is_meant = self.options.time_unit.is_some() || header.choice("time").is_some();
        if is_meant || self.time_parser.form != Some(Form::Number) {
            return Ok(());
        }

        // A program that took the date for a number may have written it as `20240131.0`.
        let value = self.row.value(column);
        let digits = value.strip_suffix(".0").unwrap_or(value);
        let is_like_date = Words::of(header.name(column)).has_date()
            && (6..=8).contains(&digits.len())
            && digits.bytes().all(|byte| byte.is_ascii_digit());
        if is_like_date || timestamp::expand_compact(digits).is_some() {
            return Err(may_be_number(value, "a date", "2024-01-31"));
        }

        // More than one leading zero suggests a count with a fixed width instead.
        let is_like_clock =
            time_of_day::is_compact(value) && value.starts_with('0') && !value.starts_with("00");
        if is_like_clock && self.wanted.measures_time && self.time_columns.date.is_none() {
            return Err(may_be_number(value, "a time of day", "09:59:58"));
        }
        Ok(())
    }
}

fn is_spreadsheet_day(text: &str) -> bool {
    number(text).is_some_and(|day| timestamp::SPREADSHEET_DAYS.contains(&day))
}

fn no_time() -> ReadError {
    ReadError::new("this record has no time")
        .help("give it one, or take the trace as it stands with `--order file`")
}

fn ambiguous_date(text: &str) -> ReadError {
    if let Err(BadDate::Ambiguous { may_start_with_year: true }) = timestamp::parse(text, None) {
        return short_years::year_may_be_first(text);
    }
    ReadError::new(format!("the date `{text}` may have its day or its month first"))
        .help("say which with `--date-order day-first` or `--date-order month-first`")
}

fn may_be_number(value: &str, alternative: &str, example: &str) -> ReadError {
    ReadError::new(format!("the time `{value}` may be {alternative} or a number"))
        .help(format!("write it like `{example}`, or for a number say `--time-unit s`"))
}
