//! Which columns say when an event happened. The first record with a time settles it, since a name
//! alone does not tell a date from a time of day.

use std::borrow::Cow;

use crate::base::Time;
use crate::runtime::monitor::cell::folded;
use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::Fault;
use crate::runtime::trace::Options;
use crate::runtime::trace::header::Header;
use crate::runtime::trace::row::Row;
use crate::runtime::trace::time::date::DateOrder;
use crate::runtime::trace::time::known_names as names;
use crate::runtime::trace::time::name_words::Words;
use crate::runtime::trace::time::time_of_day::{self, half_day, is_time_of_day};
use crate::runtime::trace::time::timestamp::{self as date, is_bare_date, is_date};
use crate::runtime::trace::time::zone;

#[derive(Clone, Copy, Default)]
pub(crate) struct When {
    pub time: Option<usize>,
    /// The column with the date, for a `time` that has only the time of day.
    pub date: Option<usize>,
    /// The column with AM or PM.
    pub half_day: Option<usize>,
    pub zone: Option<usize>,
    /// Whether the user named the date's column, which makes `09.30` a time of day.
    is_date_chosen: bool,
    pub digits: Option<Digits>,
}

/// What a time of day without separators means. It may have lost its leading zeros, so the first
/// record decides for all: `930` is 9:30 among times like `1405`, and 0:09:30 among `140500`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Digits {
    Hours,
    HoursMinutes,
    HoursMinutesSeconds,
}

impl Digits {
    fn of(text: &str) -> Option<Self> {
        match text.len() {
            _ if time_of_day::is_compact(text) => Some(Self::HoursMinutesSeconds),
            _ if !text.bytes().all(|byte| byte.is_ascii_digit()) => None,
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

    /// `None` if `text` is not of this form.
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

/// The record that settles the columns.
pub(crate) struct Sample<'s> {
    pub header: &'s Header<'s>,
    pub row: &'s Row,
    /// The columns that the spec does not read.
    pub spare: &'s [usize],
}

impl Sample<'_> {
    /// The first spare column whose folded name and whose value fit.
    fn find(&self, fits: impl Fn(&str, &str) -> bool) -> Option<usize> {
        let mut columns = self.spare.iter().copied();
        columns.find(|&column| fits(&folded(self.header.name(column)), self.row.value(column)))
    }

    /// The columns that say AM or PM, and do not mean a project manager or Armenia by it.
    fn half_days(&self) -> impl Iterator<Item = usize> {
        self.spare.iter().copied().filter(|&column| {
            let words = Words::of(self.header.name(column));
            half_day(self.row.value(column)).is_some()
                && (!words.is_about_someone() || words.may_be_half_day())
        })
    }

    /// The column with AM or PM for the time in the column `time`. A table may have several times.
    fn half_day_of(&self, time: usize) -> Result<Option<usize>, Fault> {
        let found: Vec<usize> = self.half_days().collect();
        let [first, second, ..] = found[..] else { return Ok(found.first().copied()) };

        let name = |column: usize| self.header.name(column);
        let words = Words::of(name(time));
        let mut columns = found.iter().copied();
        let own = columns.clone().find(|&it| Words::of(name(it)).starts_like(&words));
        let own = own.or_else(|| columns.find(|&it| names::is_half_day(&folded(name(it)))));
        own.map(Some).ok_or_else(|| {
            let time = name(time);
            Fault::new(format!(
                "AM or PM for `{time}` could be in `{}` or `{}`",
                name(first),
                name(second)
            ))
            .help(format!("write it in `{time}` itself, or call its column `{time} AM/PM`"))
        })
    }

    fn is_open(&self, wanted: &str) -> bool {
        self.header.choice(wanted).is_none()
    }
}

impl When {
    /// By the names alone.
    pub(crate) fn named(header: &Header<'_>) -> Result<Self, Fault> {
        let time = header.find("time")?.first().copied();
        let date = match header.choice("time") {
            Some("") => None,
            _ => header.find("date")?.first().copied().filter(|&date| Some(date) != time),
        };
        Ok(Self {
            time: time.or(date),
            date: time.and(date),
            is_date_chosen: header.choice("date").is_some(),
            ..Self::default()
        })
    }

    /// Looks for other columns that belong to the time.
    #[cold]
    pub(crate) fn settled(mut self, sample: &Sample<'_>, options: &Options) -> Result<Self, Fault> {
        self.find_other_half(sample, options);
        let Some(time) = self.time else { return Ok(self) };

        let value = sample.row.value(time);
        let is_year_first = options.date_order == Some(DateOrder::YearFirst);
        if date::unpacked(value).is_some() && sample.is_open("time") && !is_year_first {
            let name = sample.header.name(time);
            return Err(Fault::new(format!("the time `{value}` may be a date or a number")).help(
                format!(
                    "say `--date-order year-first`, or for a number `--column \"time={name}\"`"
                ),
            ));
        }

        let is_whole = |when: &Self| {
            let text = when.text(sample.row).unwrap_or_default();
            text.contains(':') && (is_date(&text) || is_time_of_day(&text))
        };
        let half_day = sample.half_days().next();
        if half_day.is_some() && is_whole(&Self { half_day, ..self }) {
            self.half_day = sample.half_day_of(time)?;
        }

        // A number such as `-5` or `+60` does not say what it counts, nor in which direction.
        let zone = sample.find(|name, value| {
            let is_bare_number = value.parse::<i32>().is_ok() && value.len() < "+0100".len();
            names::zone(name).is_some() && zone::is_offset(value) && !is_bare_number
        });
        Ok(Some(Self { zone, ..self }).filter(is_whole).unwrap_or(self))
    }

    /// Finds the date for a time of day, or the time of day for a date.
    fn find_other_half(&mut self, sample: &Sample<'_>, options: &Options) {
        let Some(time) = self.time else { return };
        let value = date::without_first_day(sample.row.value(time));
        let counts_seconds = options.time_unit.is_none_or(|unit| unit == Time::SECOND);
        let is_compact = |value: &str| counts_seconds && time_of_day::is_compact(value);
        let is_clock = |value: &str| {
            is_time_of_day(value) || time_of_day::is_dotted(value) || is_compact(value)
        };
        let is_day = |value: &str| {
            let is_year_first = options.date_order == Some(DateOrder::YearFirst);
            is_bare_date(value) || is_year_first && date::moment(value, options.date_order).is_ok()
        };

        if self.date.is_none() && is_clock(value) && sample.is_open("date") {
            let partner = names::partner(&folded(sample.header.name(time)));
            self.date =
                sample.find(|name, value| [&partner, "day"].contains(&name) && is_day(value));
            self.date.take_if(|date| *date == time);
        }
        if self.date.is_none()
            && is_day(value)
            && sample.is_open("time")
            && let Some(hour) =
                sample.find(|name, value| names::is_time_of_day(name) && is_clock(value))
            && hour != time
            && (number(value).is_none() || date::unpacked(value).is_some())
        {
            self.date = Some(time);
            self.time = Some(hour);
        }

        let Some((date, time)) = self.date.zip(self.time) else { return };
        let value = sample.row.value(time);
        let is_spare = sample.spare.contains(&date);
        if self.is_date_chosen || is_compact(value) && is_spare && is_day(sample.row.value(date)) {
            self.digits = Digits::of(value);
        }
    }

    /// Whether the time of this record takes its date from another column.
    pub(crate) fn joins_date(&self, row: &Row) -> bool {
        self.date.is_some() && self.time.is_some_and(|time| self.needs_date(row.value(time)))
    }

    fn needs_date(&self, text: &str) -> bool {
        let text = date::without_first_day(text);
        let is_clock = matches!(text.find(':'), Some(1 | 2))
            || is_time_of_day(text)
            || time_of_day::is_dotted(text);
        // What is neither a time of day nor a whole date is joined too, and so is an error.
        let is_expected = (self.is_date_chosen || self.digits.is_some()) && !text.is_empty();
        is_clock || is_expected && !is_date(text)
    }

    #[inline]
    pub(crate) fn text<'r>(&self, row: &'r Row) -> Option<Cow<'r, str>> {
        self.text_among(|column| row.value(column))
    }

    /// The same for a record whose values `value` gives by column.
    #[inline(always)]
    pub(crate) fn text_among<'r>(&self, value: impl Fn(usize) -> &'r str) -> Option<Cow<'r, str>> {
        let text = value(self.time?);
        if self.date.is_none() && self.half_day.is_none() && self.zone.is_none() {
            return Some(text.into());
        }
        Some(self.joined(text, &value).into())
    }

    #[inline(never)]
    fn joined<'r>(&self, text: &str, value: &dyn Fn(usize) -> &'r str) -> String {
        let mut whole = match self.date {
            Some(date) if self.needs_date(text) => {
                let bare = date::without_first_day(text);
                let spelled = self.digits.and_then(|digits| digits.with_colons(bare));
                // Digits of another length than the first record's must not make a whole date.
                let (between, clock) = match &spelled {
                    None if bare.bytes().all(|byte| byte.is_ascii_digit()) => (" + ", bare),
                    None => (" ", bare),
                    Some(spelled) => (" ", spelled.as_str()),
                };
                [date::without_midnight(value(date)), between, clock].concat()
            }
            _ => text.to_owned(),
        };
        for ending in [self.half_day, self.zone].into_iter().flatten().map(value) {
            if !text.is_empty() && !ending.is_empty() {
                whole.extend([" ", ending]);
            }
        }
        whole
    }
}
