//! The ways in which a column may be part of the time, and how each record bears on them.
//!
//! Most rules rest on one fact: a part that is the same in all records shifts all times alike,
//! which changes neither their order nor any duration. So a column does harm only once its value
//! changes. The exception is a letter for AM or PM, which does not shift the hour 12 like the others.

use super::values::{
    is_flag, is_half_day_letter, is_placeholder, may_be_clock, may_be_zone, may_count_days,
};
use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::time::known_names::{Certainty, Subdivision};
use crate::runtime::trace::time::time_of_day::{DAY, HOUR, HalfDay, SECOND, half_day};
use crate::runtime::trace::time::timestamp::{self, is_bare_date, is_date};

/// A time of more than this counts from an epoch, and so has its day in it.
const TWENTY_YEARS: i64 = 20 * 365 * DAY;
/// `24:00:00` without its colons, read as seconds. Every time of day is below it.
const PAST_ANY_CLOCK: i64 = 240_000 * SECOND;

/// One record, as far as it concerns one suspect column.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'e> {
    /// The time that was read, in nanoseconds.
    pub time: i64,
    /// The text in the time's main column.
    pub time_text: &'e str,
    /// The text in the suspect column.
    pub value: &'e str,
}

/// What one record says about a suspicion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    /// The record shows nothing either way.
    Undecided,
    /// The column is not a missing part of the time.
    Cleared,
    /// It is one, unless a later record clears it.
    Doubtful,
    /// It is one, whatever comes later.
    Confirmed,
}

impl Finding {
    fn confirmed_if(holds: bool) -> Self {
        if holds { Self::Confirmed } else { Self::Undecided }
    }

    fn doubtful_if(holds: bool) -> Self {
        if holds { Self::Doubtful } else { Self::Undecided }
    }
}

/// The first value of a column, with which the later ones are compared.
#[derive(Default)]
pub(super) struct FirstValue {
    value: Option<String>,
}

impl FirstValue {
    /// The value, which is empty if there has been none.
    pub(super) fn get(&self) -> &str {
        self.value.as_deref().unwrap_or_default()
    }

    /// The first value, which is `value` if there has been none before.
    fn get_or_set(&mut self, value: &str) -> &str {
        self.value.get_or_insert_with(|| value.to_owned())
    }

    /// Takes the next value, and raises a doubt if it differs from the first.
    fn doubt_on_change(&mut self, value: &str) -> Finding {
        Finding::doubtful_if(self.get_or_set(value) != value)
    }

    /// Takes the next value, and confirms the suspicion if it differs from the first.
    fn confirm_on_change(&mut self, value: &str) -> Finding {
        Finding::confirmed_if(self.get_or_set(value) != value)
    }
}

/// What a column is suspected of being, with the state that is needed to decide it.
pub(super) enum Suspicion {
    /// It has another name for the time, and so must agree with it.
    SecondTimeColumn,

    /// It has dates, and the time has none.
    Date,
    /// It has dates, and the time is a number that has so far been a possible time of day.
    DateOfDigits(FirstValue),
    /// It has dates, and the time is a number that has so far been no more than a day.
    DateOfSeconds {
        first: FirstValue,
        /// Whether its name says that these are the dates of the records.
        is_own: bool,
        /// Whether the first time may be a time of day without its colons.
        may_be_clock: bool,
    },
    /// Its name says that it tells days apart, and the time is a time of day.
    Day(FirstValue),
    /// Its name hints at days, its values have so far been numbers of days, and the time is a time
    /// of day.
    DayNumber { first: FirstValue, is_likely: bool },
    /// Its values have so far been like `Tue` or `Jan 30`, and the time is a time of day.
    DayName(FirstValue),
    /// Its name says that it tells days apart, and the time is a number.
    DayOfNumber(Option<PreviousDay>),
    /// It is called `date`, and the time has a date too, which may be a filler.
    OtherDate {
        first: FirstValue,
        /// The day, counted from 1970, on which all times so far have been.
        day: Option<i64>,
    },

    /// It has times of day, and the time has so far been at midnight.
    TimeOfDay,
    /// It says AM or PM, but not in the first record, or not in a way that could be joined.
    HalfDay {
        certainty: Certainty,
        /// Whether the hour as written is unknown, because the time was moved to UTC.
        is_zoned: bool,
        /// What to add to a time to get it as written, in nanoseconds.
        offset: i64,
    },
    /// It has only `A` and `P`, and every hour so far has been from 1 to 12.
    HalfDayLetter {
        first: FirstValue,
        is_likely: bool,
        /// Whether the first hour was 12.
        starts_at_twelve: Option<bool>,
        /// What to add to a time to get it as written, in nanoseconds.
        offset: i64,
    },
    /// It is joined as AM or PM, and so must not be empty where the hour needs it.
    JoinedHalfDay { is_zoned: bool },

    /// It has zones, and the time has none.
    Zone {
        /// How much the column is named like a zone. With `None`, only its values suggest one.
        certainty: Option<Certainty>,
        first: FirstValue,
    },
    /// It says whether daylight saving time is in force, and has so far had values like yes and no.
    DaylightSaving(FirstValue),

    /// It has the minutes, the seconds or their fraction, which the time has so far lacked.
    Finer(FinerPart),
    /// There is only a weak hint in its name, so a change leads to no more than a note.
    Hint(FirstValue),
}

impl Suspicion {
    /// If the column has had no value yet, takes its first value to be empty, or zero for a number.
    /// Its first real value then counts as a change.
    pub(super) fn note_empty_start(&mut self) {
        match self {
            Self::Zone { first, .. } | Self::Day(first) => {
                first.get_or_set("");
            }
            Self::Finer(finer) => {
                finer.first.get_or_set("0");
            }
            _ => {}
        }
    }

    /// Takes the next record.
    pub(super) fn judge(&mut self, evidence: Evidence<'_>) -> Finding {
        if self.is_ruled_out_by_time(evidence) {
            Finding::Cleared
        } else if is_placeholder(evidence.value) {
            self.judge_missing_value(evidence)
        } else {
            self.judge_value(evidence)
        }
    }

    /// Whether the time alone shows that it already has what the column would add.
    fn is_ruled_out_by_time(&mut self, Evidence { time, time_text, .. }: Evidence<'_>) -> bool {
        match self {
            Self::DateOfDigits(_) => !may_be_clock(time_text),
            Self::DateOfSeconds { .. } => time > DAY,
            Self::DayOfNumber(_) => time > TWENTY_YEARS,
            // A date that changes is no filler.
            Self::OtherDate { day, .. } => {
                let first_day = *day.get_or_insert(time / DAY);
                time / DAY != first_day
            }
            Self::TimeOfDay => {
                timestamp::interpretations(time_text).any(|timestamp| !timestamp.is_midnight)
            }
            Self::HalfDay { certainty, offset, .. } => {
                *certainty == Certainty::Possible && hour_of(time.saturating_add(*offset)) > 12
            }
            Self::HalfDayLetter { offset, .. } => {
                !fits_twelve_hour_clock(time.saturating_add(*offset))
            }
            Self::Finer(finer) => time % finer.part.unit != 0,
            Self::SecondTimeColumn
            | Self::Date
            | Self::Day(_)
            | Self::DayNumber { .. }
            | Self::DayName(_)
            | Self::JoinedHalfDay { .. }
            | Self::DaylightSaving(_)
            | Self::Hint(_)
            | Self::Zone { .. } => false,
        }
    }

    fn judge_missing_value(&mut self, evidence: Evidence<'_>) -> Finding {
        match self {
            // Some programs leave out a part that is zero.
            Self::Finer(finer) => finer.judge(evidence.time, "0"),
            Self::JoinedHalfDay { is_zoned } => {
                // A time with a zone has been moved to UTC, so its hour as written is not known
                // here.
                let has_own_half_day = evidence.time_text.ends_with(['m', 'M', '.']);
                let may_need_it = *is_zoned || fits_twelve_hour_clock(evidence.time);
                Finding::confirmed_if(may_need_it && !has_own_half_day)
            }
            _ => Finding::Undecided,
        }
    }

    fn judge_value(&mut self, Evidence { time, time_text, value }: Evidence<'_>) -> Finding {
        match self {
            Self::SecondTimeColumn => Finding::confirmed_if(value != time_text),
            Self::Date => Finding::Confirmed,
            Self::JoinedHalfDay { .. } => Finding::Undecided,

            // These names are sure enough that any change confirms the suspicion.
            Self::Day(first) | Self::Zone { certainty: Some(Certainty::Certain), first } => {
                first.confirm_on_change(value)
            }

            // One value that does not fit clears these.
            Self::DayName(_) if !timestamp::is_day_without_year(value) => Finding::Cleared,
            Self::DayNumber { .. } if !may_count_days(value) => Finding::Cleared,
            Self::OtherDate { .. } if !is_distant_date(value, time) => Finding::Cleared,
            Self::HalfDayLetter { .. } if !is_half_day_letter(value) => Finding::Cleared,
            Self::Zone { certainty, .. } if !may_be_zone(value, *certainty) => Finding::Cleared,
            Self::DaylightSaving(_) if !is_flag(value) => Finding::Cleared,

            Self::DateOfDigits(first)
            | Self::DateOfSeconds { first, .. }
            | Self::DayName(first)
            | Self::DayNumber { first, .. }
            | Self::OtherDate { first, .. }
            | Self::Zone { first, .. }
            | Self::DaylightSaving(first)
            | Self::Hint(first) => first.doubt_on_change(value),

            // On a 12-hour clock, 12 comes before 1.
            Self::HalfDayLetter { first, starts_at_twelve, offset, .. } => {
                let is_twelve = hour_of(time.saturating_add(*offset)) == 12;
                let passes_twelve = *starts_at_twelve.get_or_insert(is_twelve) != is_twelve;
                let has_changed = first.get_or_set(value) != value;
                Finding::doubtful_if(has_changed || passes_twelve)
            }

            // A date that is written with its midnight may have other times further down.
            Self::TimeOfDay if time_text.contains(':') => Finding::Doubtful,
            Self::TimeOfDay => Finding::Confirmed,

            Self::DayOfNumber(previous) => judge_day_of_number(previous, time, value),
            Self::HalfDay { certainty, is_zoned, offset } => {
                judge_half_day(*certainty, *is_zoned, time.saturating_add(*offset), value)
            }
            Self::Finer(finer) => finer.judge(time, value),
        }
    }
}

/// A column that may hold a finer part of the time, such as its milliseconds.
pub(super) struct FinerPart {
    pub part: Subdivision,
    first: FirstValue,
    previous: Option<FinerValue>,
    /// Whether the column would swap two consecutive records that have the same time.
    pub changes_order: bool,
}

/// A record's time, and its number in a column that may hold a finer part.
#[derive(Clone, Copy)]
struct FinerValue {
    time: i64,
    amount: f64,
}

impl FinerPart {
    pub(super) fn new(part: Subdivision) -> Self {
        Self { part, first: FirstValue::default(), previous: None, changes_order: false }
    }

    fn judge(&mut self, time: i64, value: &str) -> Finding {
        let range = 0.0..self.part.limit;
        let Some(amount) = number(value).filter(|amount| range.contains(amount)) else {
            return Finding::Cleared;
        };

        if let Some(previous) = self.previous {
            self.changes_order |= time == previous.time && amount < previous.amount;
        }
        self.previous = Some(FinerValue { time, amount });

        // All spellings of zero count as the same, since a missing value stands for zero too.
        self.first.doubt_on_change(if amount == 0.0 { "0" } else { value })
    }
}

/// What the previous record had in a column of days, and the day that its time had reached.
pub(super) struct PreviousDay {
    value: String,
    day: i64,
}

/// Judges a column of days beside a time that is a number. The column is harmless if it only
/// repeats the day that the number has reached, and its first change shows whether it does.
fn judge_day_of_number(previous: &mut Option<PreviousDay>, time: i64, value: &str) -> Finding {
    if is_bare_date(value) {
        return Finding::Confirmed;
    }
    if time >= PAST_ANY_CLOCK {
        return Finding::Cleared;
    }

    let day = time.div_euclid(DAY);
    let previous = previous.get_or_insert_with(|| PreviousDay { value: value.to_owned(), day });
    let days_passed = day - previous.day;
    previous.day = day;
    if previous.value == value {
        return Finding::Undecided;
    }

    let agrees = match number(&previous.value).zip(number(value)) {
        Some((before, now)) => now - before == days_passed as f64,
        None => days_passed > 0,
    };
    if agrees { Finding::Cleared } else { Finding::Confirmed }
}

/// Judges a column with AM or PM that is not joined. It is harmless while it agrees with the hour.
fn judge_half_day(certainty: Certainty, is_zoned: bool, time: i64, value: &str) -> Finding {
    let is_certain = certainty == Certainty::Certain;
    let Some(half) = half_day(value) else {
        return if is_certain { Finding::Confirmed } else { Finding::Cleared };
    };

    // A time with a zone has been moved to UTC, so its hour cannot be shown to agree.
    let is_afternoon = hour_of(time) >= 12;
    let may_contradict = is_zoned || (half == HalfDay::Pm) != is_afternoon;
    if is_certain {
        Finding::confirmed_if(may_contradict)
    } else {
        // A later hour may yet show that the clock has 24, and that this is a shift or a role.
        Finding::doubtful_if(may_contradict)
    }
}

/// Whether a value is a date that cannot be the one that `time` already has. The margin of two days
/// allows for the time of day and for a zone.
fn is_distant_date(value: &str, time: i64) -> bool {
    const MARGIN: u64 = 2 * DAY as u64;
    is_date(value)
        && timestamp::interpretations(value).all(|date| date.time.nanos().abs_diff(time) >= MARGIN)
}

fn hour_of(time: i64) -> i64 {
    time.rem_euclid(DAY) / HOUR
}

fn fits_twelve_hour_clock(time: i64) -> bool {
    (1..=12).contains(&hour_of(time))
}
