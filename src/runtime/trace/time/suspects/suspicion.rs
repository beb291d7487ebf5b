//! The ways in which a column that is not joined with the time may yet be part of it.

use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::Fault;
use crate::runtime::trace::time::known_names::{Certainty, Subdivision};
use crate::runtime::trace::time::time_of_day::{self, DAY, HOUR, HalfDay, SECOND, half_day};
use crate::runtime::trace::time::timestamp::{self as date, is_bare_date, is_date};
use crate::runtime::trace::time::zone;

/// A number of more than this counts from an epoch, and so has its day in it.
const TWENTY_YEARS: i64 = 20 * 365 * DAY;
/// No time of day without its colons is so large a number of seconds.
const PAST_ANY_CLOCK: i64 = 240_000 * SECOND;

/// One record, as far as it concerns one column.
#[derive(Clone, Copy)]
pub(crate) struct Evidence<'e> {
    /// The time that was read, in nanoseconds.
    pub time: i64,
    /// The text in the time's own column.
    pub own: &'e str,
    /// The text in the column under suspicion.
    pub value: &'e str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    /// Nothing speaks against it so far.
    Open,
    Cleared,
    /// It is part of the time, unless a later record clears it.
    Doubtful,
    Guilty,
}

/// The first value of a column, which does no harm while it stays the same.
#[derive(Default)]
pub(crate) struct First(Option<String>);

impl First {
    fn start_with(&mut self, value: &str) {
        self.0.get_or_insert_with(|| value.to_owned());
    }

    pub(crate) fn value(&self) -> &str {
        self.0.as_deref().unwrap_or_default()
    }

    fn differs_from(&mut self, value: &str) -> bool {
        self.0.get_or_insert_with(|| value.to_owned()) != value
    }
}

pub(crate) struct Finer {
    pub part: Subdivision,
    first: First,
    /// The last record's time, and its value in this column.
    last: Option<(i64, f64)>,
    /// Whether it would put two records of one time in another order.
    pub reorders: bool,
}

impl Finer {
    pub(crate) fn new(part: Subdivision) -> Self {
        Self { part, first: First::default(), last: None, reorders: false }
    }

    fn judge(&mut self, Evidence { time, value, .. }: Evidence<'_>) -> Finding {
        let Some(amount) = number(value).filter(|it| (0.0..self.part.limit).contains(it)) else {
            return Finding::Cleared;
        };
        if let Some((last_time, last_amount)) = self.last.replace((time, amount)) {
            self.reorders |= time == last_time && amount < last_amount;
        }
        doubtful_if(self.first.differs_from(if amount == 0.0 { "0" } else { value }))
    }
}

pub(crate) enum Suspicion {
    /// Another name for the time, which must agree with it.
    Twin,
    /// It has dates, and the time has none.
    Date,
    /// It has dates, and the time is a number that has so far been a possible time of day.
    DateOfDigits(First),
    /// It has dates, and the time is a number that has so far been less than a day's seconds.
    DateOfSeconds {
        first: First,
        /// Whether its name says that these are the dates of the records.
        is_own: bool,
        /// Whether the first number may be a time of day without its colons.
        may_be_clock: bool,
    },
    /// It tells days apart, and the time is a time of day.
    Day(First),
    /// The same by a weak hint in its name, so long as its values are numbers of days.
    DayNumber {
        first: First,
        is_likely: bool,
    },
    /// The same by its values alone, so long as they are like `Tue` or `Jan 30`.
    DayName(First),
    /// The same for a time that is a number, with the last value and the day that the number gave.
    DayOfNumber(Option<(String, i64)>),
    /// It is called `date`, and the time has a date too, which may be made up.
    OtherDate {
        first: First,
        day: Option<i64>,
    },
    /// It has times of day, and the time is at midnight.
    TimeOfDay,
    /// It says AM or PM, but not in the first record, or not so that it could be joined.
    HalfDay {
        certainty: Certainty,
        is_zoned: bool,
    },
    /// It has only `A` and `P`, and no hour has been past 12.
    Initial {
        first: First,
        is_likely: bool,
    },
    /// It is joined as AM or PM, and so must not be empty where the hour needs it.
    JoinedHalfDay {
        is_zoned: bool,
    },
    Zone {
        certainty: Option<Certainty>,
        first: First,
    },
    /// It says whether summer time is in force, so long as it has only values like yes and no.
    SummerTime(First),
    /// Only a weak hint in its name speaks against it, so a change is no more than a note.
    Hint(First),
    /// The minutes, the seconds or their fraction, which the time lacks.
    Finer(Finer),
}

impl Suspicion {
    /// Says that the column had no value in the first record with a time, unless it had.
    pub(crate) fn start_empty(&mut self) {
        match self {
            Self::Zone { first, .. } | Self::Day(first) => first.start_with(""),
            Self::Finer(finer) => finer.first.start_with("0"),
            _ => {}
        }
    }

    pub(crate) fn judge(&mut self, evidence: Evidence<'_>) -> Finding {
        let Evidence { time, own, value } = evidence;
        if self.is_ruled_out(evidence) {
            return Finding::Cleared;
        }
        if is_placeholder(value) {
            // Some writers leave out a part that is zero.
            if let Self::Finer(finer) = self {
                return finer.judge(Evidence { value: "0", ..evidence });
            }
            let Self::JoinedHalfDay { is_zoned } = *self else { return Finding::Open };
            let has_own = own.ends_with(['m', 'M', '.']);
            return guilty_if(!has_own && (is_zoned || (1..=12).contains(&hour_of(time))));
        }

        match self {
            Self::Twin => guilty_if(value != own),
            Self::Date => Finding::Guilty,
            Self::DayName(_) if !date::is_day_without_year(value) => Finding::Cleared,
            Self::SummerTime(_) if !is_flag(value) => Finding::Cleared,
            Self::DayNumber { .. } if !may_count_days(value) => Finding::Cleared,
            Self::DateOfDigits(first)
            | Self::DateOfSeconds { first, .. }
            | Self::DayNumber { first, .. }
            | Self::SummerTime(first)
            | Self::Hint(first)
            | Self::DayName(first) => doubtful_if(first.differs_from(value)),
            Self::Day(first) => guilty_if(first.differs_from(value)),
            Self::DayOfNumber(last) => judge_day_of_number(last, evidence),
            Self::OtherDate { first, .. } => {
                let is_near = |it: date::Moment| (it.time.nanos().abs_diff(time)) < 2 * DAY as u64;
                if !is_date(value) || date::readings(value).any(is_near) {
                    return Finding::Cleared;
                }
                doubtful_if(first.differs_from(value))
            }
            // A date that is written with its midnight may have other times further down.
            Self::TimeOfDay if own.contains(':') => Finding::Doubtful,
            Self::TimeOfDay => Finding::Guilty,
            Self::HalfDay { certainty, is_zoned } => match half_day(value) {
                Some(half) => {
                    let contradicts = *is_zoned || (half == HalfDay::Pm) != (hour_of(time) >= 12);
                    // A later hour may yet show that the clock has 24, and this is a shift or a role.
                    if *certainty == Certainty::Certain {
                        guilty_if(contradicts)
                    } else {
                        doubtful_if(contradicts)
                    }
                }
                None if *certainty == Certainty::Certain => Finding::Guilty,
                None => Finding::Cleared,
            },
            Self::Initial { .. } if !is_initial(value) => Finding::Cleared,
            Self::Initial { first, .. } => doubtful_if(first.differs_from(value)),
            Self::JoinedHalfDay { .. } => Finding::Open,
            Self::Zone { certainty: Some(Certainty::Certain), first } => {
                guilty_if(first.differs_from(value))
            }
            Self::Zone { certainty, first } if may_be_zone(value, *certainty) => {
                doubtful_if(first.differs_from(value))
            }
            Self::Zone { .. } => Finding::Cleared,
            Self::Finer(finer) => finer.judge(evidence),
        }
    }

    /// Whether the time alone shows that it has what the column would add.
    fn is_ruled_out(&mut self, Evidence { time, own, .. }: Evidence<'_>) -> bool {
        match self {
            Self::DateOfDigits(_) => !may_be_clock(own),
            Self::DateOfSeconds { .. } => time > DAY,
            Self::Initial { .. } => !(1..=12).contains(&hour_of(time)),
            Self::DayOfNumber(_) => time > TWENTY_YEARS,
            Self::OtherDate { day, .. } => *day.get_or_insert(time / DAY) != time / DAY,
            Self::TimeOfDay => date::readings(own).any(|it| !it.is_midnight),
            Self::HalfDay { certainty, .. } => {
                *certainty == Certainty::Possible && hour_of(time) > 12
            }
            Self::Finer(finer) => time % finer.part.unit != 0,
            Self::Twin
            | Self::Date
            | Self::Day(_)
            | Self::DayNumber { .. }
            | Self::DayName(_)
            | Self::JoinedHalfDay { .. }
            | Self::SummerTime(_)
            | Self::Hint(_)
            | Self::Zone { .. } => false,
        }
    }

    /// `time` and `other` are the names of the two columns.
    pub(crate) fn fault(&self, time: &str, other: &str, value: &str) -> Fault {
        let as_it_stands = format!("take the times as they stand: `--column \"time={time}\"`");
        let (message, help) = match self {
            Self::Twin => (
                format!("the column for `time` could be `{time}` or `{other}`"),
                format!("choose one, as in `--column \"time={other}\"`"),
            ),
            Self::DateOfSeconds { may_be_clock: false, .. } => (
                format!("`{time}` may count from midnight, and `{other}` changes to `{value}`"),
                "write the whole time in one column, or take it alone: `--column date=`".to_owned(),
            ),
            Self::Initial { .. } => (
                format!("`{time}` is read on a 24-hour clock, but `{other}` changes to `{value}`"),
                format!("write `AM` and `PM`, or {as_it_stands}"),
            ),
            Self::Day(_) | Self::DayNumber { .. } | Self::DayName(_) | Self::DayOfNumber(_) if !is_bare_date(value) => (
                format!("`{time}` may be a time of day, and `{other}` changes to `{value}`"),
                "write whole dates, like `2024-01-31`, or take the time alone: `--column date=`"
                    .to_owned(),
            ),
            Self::Date if !is_bare_date(value) => (
                format!("`{time}` has no date, and `{other}` may be the whole time"),
                format!(
                    "take it with `--column \"time={other}\"`, or do without: `--column date=`"
                ),
            ),
            Self::Date
            | Self::DateOfDigits(_)
            | Self::DateOfSeconds { .. }
            | Self::Day(_)
            | Self::DayNumber { .. } | Self::DayName(_)
            | Self::DayOfNumber(_) => (
                format!("`{time}` has no date, and `{other}` may be its date"),
                format!(
                    "join them with `--column \"date={other}\"`, or do without: `--column date=`"
                ),
            ),
            Self::OtherDate { .. } => (
                format!("`{time}` stays on one day, but `{other}` changes to `{value}`"),
                format!("leave the day out of `{time}`, or take it alone: `--column date=`"),
            ),
            Self::TimeOfDay if is_date(value) && !time_of_day::is_dotted(value) => (
                format!("`{time}` has no time of day, and `{other}` may be the whole time"),
                format!("take it with `--column \"time={other}\"`, or {as_it_stands}"),
            ),
            Self::TimeOfDay => (
                format!("`{time}` has no time of day, and `{other}` may be it"),
                format!(
                    "join them with `--column \"date={time}\" --column \"time={other}\"`, or do without: `--column \"time={time}\"`"
                ),
            ),
            Self::HalfDay { certainty, .. } => (
                format!("`{time}` is read on a 24-hour clock, but `{other}` says `{value}`"),
                match certainty {
                    Certainty::Certain => {
                        "give every time its AM or PM, from the first record on".into()
                    }
                    Certainty::Likely | Certainty::Possible => {
                        format!("give every time its AM or PM, or {as_it_stands}")
                    }
                },
            ),
            Self::JoinedHalfDay { .. } => (
                format!("`{other}` is empty, so `{time}` may be before or after noon"),
                "give every time its AM or PM".to_owned(),
            ),
            Self::Zone { .. } | Self::SummerTime(_) => (
                format!("`{time}` has no zone, and `{other}` changes to `{value}`"),
                format!("write every zone like `+01:00`, or {as_it_stands}"),
            ),
            Self::Finer(_) | Self::Hint(_) => (
                format!("`{other}` may be part of the time, which is read from `{time}` alone"),
                format!("write the whole time in one column, or {as_it_stands}"),
            ),
        };
        Fault::new(message).help(help)
    }
}

fn guilty_if(holds: bool) -> Finding {
    if holds { Finding::Guilty } else { Finding::Open }
}

fn doubtful_if(holds: bool) -> Finding {
    if holds { Finding::Doubtful } else { Finding::Open }
}

fn hour_of(time: i64) -> i64 {
    time.rem_euclid(DAY) / HOUR
}

/// Whether a cell says that it has no value.
#[inline]
pub(crate) fn is_placeholder(value: &str) -> bool {
    const WORDS: [&str; 15] = [
        "-", "--", "?", "na", "n/a", "#n/a", "\\n", "nan", "nat", "nil", "null", "none", "unknown",
        "missing", "tbd",
    ];
    value.is_empty() || WORDS.iter().any(|word| word.eq_ignore_ascii_case(value))
}

/// Whether it may be short for AM or PM.
pub(crate) fn is_initial(value: &str) -> bool {
    matches!(value, "A" | "P" | "a" | "p")
}

fn is_flag(value: &str) -> bool {
    const FLAGS: [&str; 10] = ["0", "1", "true", "false", "t", "f", "yes", "no", "y", "n"];
    FLAGS.iter().any(|flag| flag.eq_ignore_ascii_case(value))
}

/// Whether it is a day of a month or of a year, or a spreadsheet's date.
fn may_count_days(value: &str) -> bool {
    value.parse::<u32>().is_ok_and(|it| it <= 366 || date::SPREADSHEET_DAYS.contains(&it.into()))
}

/// Whether a number could be a time of day that has lost its colons and its leading zeros.
pub(crate) fn may_be_clock(text: &str) -> bool {
    let padded = if text.len() <= 4 { format!("{text:0>4}00") } else { format!("{text:0>6}") };
    time_of_day::is_compact(&padded)
}

/// A plain number counts only in a column that is named like a zone, as hours, minutes or seconds.
pub(crate) fn may_be_zone(value: &str, by_name: Option<Certainty>) -> bool {
    let Some(amount) = number(value) else {
        let is_american = by_name.is_some() && ["ET", "CT", "MT", "PT"].contains(&value);
        return zone::is_offset(value) || zone::is_name(value) || is_american;
    };
    let is_signed = value.starts_with(['+', '-']);
    let is_hours = amount.abs() <= 14.0 && (is_signed || by_name == Some(Certainty::Likely));
    let is_minutes_or_seconds = amount % 30.0 == 0.0 && amount.abs() <= 14.0 * 3_600.0;
    // No amount is written with both a sign and a zero before it.
    let is_padded = is_signed && value[1..].starts_with('0') && value.len() == "+0100".len();
    is_padded && zone::is_offset(value)
        || by_name.is_some() && (is_hours || is_minutes_or_seconds || zone::is_offset(value))
}

/// The column is harmless if it only repeats the day that the number has reached.
fn judge_day_of_number(last: &mut Option<(String, i64)>, evidence: Evidence<'_>) -> Finding {
    let Evidence { time, value, .. } = evidence;
    if is_bare_date(value) {
        return Finding::Guilty;
    }
    if time >= PAST_ANY_CLOCK {
        return Finding::Cleared;
    }

    let day = time.div_euclid(DAY);
    let (last_value, last_day) = last.get_or_insert_with(|| (value.to_owned(), day));
    let days_passed = day - std::mem::replace(last_day, day);
    if last_value == value {
        return Finding::Open;
    }
    let agrees = match number(last_value).zip(number(value)) {
        Some((before, now)) => now - before == days_passed as f64,
        None => days_passed > 0,
    };
    if agrees { Finding::Cleared } else { Finding::Guilty }
}
