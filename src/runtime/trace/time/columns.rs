//! Decides which columns say when an event happened, and joins their values into one text.
//!
//! A log may have the date, the time of day, AM or PM, and the zone each in a column of its own.
//! The header gives a first guess. The first row with a time then settles it, since a name alone
//! does not tell a date from a time of day.

use std::borrow::Cow;

use super::date::DateOrder;
use super::name_words::Words;
use super::time_of_day::{self, half_day, is_time_of_day};
use super::timestamp::{self, is_bare_date, is_date};
use super::{known_names, zone};
use crate::base::Time;
use crate::runtime::monitor::cell::folded;
use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::Options;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::header::Header;
use crate::runtime::trace::row::Row;

/// The columns from which the time of a record is put together.
#[derive(Clone, Copy, Default)]
pub(crate) struct TimeColumns {
    /// The main column. Without it, the trace has no times.
    pub time: Option<usize>,
    /// The column with the date, for a `time` that has only the time of day.
    pub date: Option<usize>,
    /// The column with AM or PM.
    pub half_day: Option<usize>,
    pub zone: Option<usize>,
    /// Whether the user named the date's column, which makes even `09.30` a time of day.
    is_date_chosen: bool,
    /// How to read `time` if it is a time of day without separators.
    pub digits: Option<Digits>,
}

/// What the digits of a time of day without separators mean.
///
/// Such a time may have lost its leading zeros, so the first record decides for all. `930` is 9:30
/// among times like `1405`, and 0:09:30 among times like `140500`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Digits {
    Hours,
    HoursMinutes,
    HoursMinutesSeconds,
}

impl Digits {
    fn of(text: &str) -> Option<Self> {
        if time_of_day::is_compact(text) {
            return Some(Self::HoursMinutesSeconds);
        }
        if !is_all_digits(text) {
            return None;
        }
        match text.len() {
            1 | 2 => Some(Self::Hours),
            3 | 4 => Some(Self::HoursMinutes),
            5 => Some(Self::HoursMinutesSeconds),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Hours => "hours",
            Self::HoursMinutes => "hours and minutes",
            Self::HoursMinutesSeconds => "hours, minutes and seconds",
        }
    }

    /// Writes `text` as an ordinary time of day. It is `None` if the text does not have this form.
    fn with_colons(self, text: &str) -> Option<String> {
        let length = text.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, fraction) = text.split_at(length);
        match (self, length, fraction.as_bytes()) {
            (Self::Hours, 1..=2, []) => Some(format!("{digits}:00")),
            (Self::HoursMinutes, 1..=4, []) => {
                let padded = format!("{digits:0>4}");
                Some(format!("{}:{}", &padded[..2], &padded[2..]))
            }
            (Self::HoursMinutesSeconds, 1..=6, [] | [b'.' | b',', ..]) => {
                let padded = format!("{digits:0>6}");
                Some(format!("{}:{}:{}{fraction}", &padded[..2], &padded[2..4], &padded[4..]))
            }
            _ => None,
        }
    }
}

/// The first row with a time, which settles the columns.
pub(crate) struct FirstRow<'r> {
    pub header: &'r Header<'r>,
    pub row: &'r Row,
    /// The columns that the spec does not read. Only these are searched for parts of the time.
    pub unused: &'r [usize],
}

impl FirstRow<'_> {
    /// The first unused column whose folded name and whose value fit.
    fn find(&self, fits: impl Fn(&str, &str) -> bool) -> Option<usize> {
        let mut columns = self.unused.iter().copied();
        columns.find(|&column| fits(&folded(self.header.name(column)), self.row.value(column)))
    }

    /// Whether the user has given `--column` for `wanted`, which no guess may then override.
    fn is_chosen(&self, wanted: &str) -> bool {
        self.header.choice(wanted).is_some()
    }

    /// The columns that say AM or PM, and do not mean a project manager or Armenia by it.
    fn half_day_columns(&self) -> impl Iterator<Item = usize> {
        self.unused.iter().copied().filter(|&column| {
            let words = Words::of(self.header.name(column));
            half_day(self.row.value(column)).is_some()
                && (!words.is_about_someone() || words.may_be_half_day())
        })
    }

    /// The column with AM or PM for the time in the column `time`.
    fn half_day_column_of(&self, time: usize) -> Result<Option<usize>, ReadError> {
        let found: Vec<usize> = self.half_day_columns().collect();
        let [first, second, ..] = found[..] else { return Ok(found.first().copied()) };

        // The table has several times. Ours goes with the column that is named like it, or else
        // with the one that is called just `AM/PM`.
        let name = |column: usize| self.header.name(column);
        let time = name(time);
        let time_words = Words::of(time);
        let is_named_like_time = |column| Words::of(name(column)).starts_like(&time_words);
        let is_named_plainly = |column| known_names::is_half_day(&folded(name(column)));
        if let Some(&column) = found.iter().find(|&&column| is_named_like_time(column)) {
            return Ok(Some(column));
        }
        if let Some(&column) = found.iter().find(|&&column| is_named_plainly(column)) {
            return Ok(Some(column));
        }

        let message =
            format!("AM or PM for `{time}` could be in `{}` or `{}`", name(first), name(second));
        let help = format!("write it in `{time}` itself, or call its column `{time} AM/PM`");
        Err(ReadError::new(message).help(help))
    }

    /// The column that is named like a zone and holds an offset.
    fn zone_column(&self) -> Option<usize> {
        self.find(|name, value| {
            // A number such as `-5` or `+60` does not say what it counts, nor in which direction.
            let is_bare_number = value.parse::<i32>().is_ok() && value.len() < "+0100".len();
            known_names::zone(name).is_some() && zone::is_offset(value) && !is_bare_number
        })
    }
}

impl TimeColumns {
    /// The first guess, by the names of the columns alone.
    pub(crate) fn by_name(header: &Header<'_>) -> Result<Self, ReadError> {
        let time = header.find("time")?.first().copied();
        let date = match header.choice("time") {
            // `--column time=` does without times altogether.
            Some("") => None,
            _ => header.find("date")?.first().copied().filter(|&date| Some(date) != time),
        };

        // A date with no time beside it is itself the time.
        let is_date_chosen = header.choice("date").is_some();
        Ok(match time {
            Some(_) => Self { time, date, is_date_chosen, ..Self::default() },
            None => Self { time: date, is_date_chosen, ..Self::default() },
        })
    }

    /// Adds the other columns that the first row shows to belong to the time.
    #[cold]
    pub(crate) fn settled(
        mut self,
        first: &FirstRow<'_>,
        options: &Options,
    ) -> Result<Self, ReadError> {
        self.pair_date_with_time_of_day(first, options);
        self.settle_digits(first, options);
        let Some(time) = self.time else { return Ok(self) };

        let value = first.row.value(time);
        let is_explained = first.is_chosen("time") || is_year_first(options);
        if timestamp::expand_compact(value).is_some() && !is_explained {
            let name = first.header.name(time);
            let message = format!("the time `{value}` may be a date or a number");
            let help = format!(
                "say `--date-order year-first`, or for a number `--column \"time={name}\"`"
            );
            return Err(ReadError::new(message).help(help));
        }

        // AM or PM and the zone are each joined only if the result can be read.
        let half_day = first.half_day_columns().next();
        let with_half_day = Self { half_day, ..self };
        if half_day.is_some() && with_half_day.gives_clock_time(first.row) {
            self.half_day = first.half_day_column_of(time)?;
        }

        let with_zone = Self { zone: first.zone_column(), ..self };
        Ok(if with_zone.gives_clock_time(first.row) { with_zone } else { self })
    }

    /// Whether these columns give a valid time with hours and minutes for `row`.
    fn gives_clock_time(&self, row: &Row) -> bool {
        let text = self.text(row).unwrap_or_default();
        text.contains(':') && (is_date(&text) || is_time_of_day(&text))
    }

    /// If the time column has only a time of day or only a date, looks for the other half.
    fn pair_date_with_time_of_day(&mut self, first: &FirstRow<'_>, options: &Options) {
        let (Some(time), None) = (self.time, self.date) else { return };
        let value = timestamp::without_epoch_day(first.row.value(time));

        if may_be_time_of_day(value, options) && !first.is_chosen("date") {
            let partner = known_names::date_column_for(&folded(first.header.name(time)));
            let date = first.find(|name, value| {
                (name == partner || name == "day") && may_be_day(value, options)
            });
            if date.is_some_and(|date| date != time) {
                self.date = date;
                return;
            }
        }

        // Six digits such as `240131` are too easily a number to become a date in this way.
        let is_plain_number = number(value).is_some() && timestamp::expand_compact(value).is_none();
        if may_be_day(value, options) && !is_plain_number && !first.is_chosen("time") {
            let clock = first.find(|name, value| {
                known_names::is_time_of_day(name) && may_be_time_of_day(value, options)
            });
            if clock.is_some_and(|clock| clock != time) {
                self.date = Some(time);
                self.time = clock;
            }
        }
    }

    /// Decides whether plain digits beside a date are a time of day. Fewer than six could as well
    /// be a count, so they are one only if the user has named the date's column.
    fn settle_digits(&mut self, first: &FirstRow<'_>, options: &Options) {
        let (Some(date), Some(time)) = (self.date, self.time) else { return };
        let value = first.row.value(time);
        let is_evident = is_compact_time(value, options)
            && first.unused.contains(&date)
            && may_be_day(first.row.value(date), options);
        if self.is_date_chosen || is_evident {
            self.digits = Digits::of(value);
        }
    }

    /// Whether the time of this row takes its date from another column.
    pub(crate) fn joins_date(&self, row: &Row) -> bool {
        self.date.is_some() && self.time.is_some_and(|time| self.needs_date(row.value(time)))
    }

    /// Whether the date must be put before this value of the time column.
    fn needs_date(&self, text: &str) -> bool {
        let text = timestamp::without_epoch_day(text);
        let starts_with_hour = matches!(text.find(':'), Some(1 | 2));
        if starts_with_hour || is_time_of_day(text) || time_of_day::is_dotted(text) {
            return true;
        }

        // Where a time of day is expected, anything but a whole date is joined. If it is no time of
        // day, that makes it an error, instead of a number of seconds.
        let expects_time_of_day = self.is_date_chosen || self.digits.is_some();
        expects_time_of_day && !text.is_empty() && !is_date(text)
    }

    /// The whole time of a row as one text, or `None` if the trace has no time column.
    #[inline]
    pub(crate) fn text<'r>(&self, row: &'r Row) -> Option<Cow<'r, str>> {
        self.text_among(|column| row.value(column))
    }

    /// Like [`Self::text`], for a record whose values `value` gives by column.
    #[inline(always)]
    pub(crate) fn text_among<'r>(&self, value: impl Fn(usize) -> &'r str) -> Option<Cow<'r, str>> {
        let text = value(self.time?);
        if self.date.is_none() && self.half_day.is_none() && self.zone.is_none() {
            return Some(text.into());
        }
        Some(self.joined(text, &value).into())
    }

    /// Joins the value of the time column with those of the others.
    #[inline(never)]
    fn joined<'r>(&self, text: &str, value: &dyn Fn(usize) -> &'r str) -> String {
        let mut whole = match self.date {
            Some(date) if self.needs_date(text) => self.after_date(value(date), text),
            _ => text.to_owned(),
        };

        for column in [self.half_day, self.zone].into_iter().flatten() {
            // A missing time must stay empty, so that it is reported as missing.
            let suffix = value(column);
            if !text.is_empty() && !suffix.is_empty() {
                whole.push(' ');
                whole.push_str(suffix);
            }
        }
        whole
    }

    /// Puts a time of day after a date.
    fn after_date(&self, date: &str, time: &str) -> String {
        let date = timestamp::without_midnight(date);
        let time = timestamp::without_epoch_day(time);
        match self.digits.and_then(|digits| digits.with_colons(time)) {
            Some(with_colons) => [date, " ", &with_colons].concat(),
            // These digits do not have the first record's form. After a compact date they could
            // still be read as some time, so they are joined in a way that cannot be parsed.
            None if is_all_digits(time) => [date, " + ", time].concat(),
            None => [date, " ", time].concat(),
        }
    }
}

fn is_all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_year_first(options: &Options) -> bool {
    options.date_order == Some(DateOrder::YearFirst)
}

/// Whether a value is like `140500`, and the user has not said that it counts some other unit.
fn is_compact_time(value: &str, options: &Options) -> bool {
    options.time_unit.is_none_or(|unit| unit == Time::SECOND) && time_of_day::is_compact(value)
}

fn may_be_time_of_day(value: &str, options: &Options) -> bool {
    is_time_of_day(value) || time_of_day::is_dotted(value) || is_compact_time(value, options)
}

fn may_be_day(value: &str, options: &Options) -> bool {
    is_bare_date(value)
        || is_year_first(options) && timestamp::parse(value, options.date_order).is_ok()
}
