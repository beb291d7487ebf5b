//! Which part of the time a column may be, going by its first value and the words in its name.
//!
//! This is for the columns whose name alone raised no suspicion.

use super::suspicion::{Evidence, FinerPart, FirstValue, Suspicion};
use super::values::{is_half_day_letter, is_like_clock, may_be_zone};
use super::{Suspect, TimeProfile};
use crate::runtime::monitor::cell::folded;
use crate::runtime::trace::time::known_names::{self, Certainty, Subdivision};
use crate::runtime::trace::time::name_words::Words;
use crate::runtime::trace::time::parser::Form;
use crate::runtime::trace::time::time_of_day::{self, half_day, is_time_of_day};
use crate::runtime::trace::time::timestamp::{self, is_bare_date, is_date};

/// What a column's first value gives reason to suspect. With `None`, the column is cleared.
pub(super) fn suspicion(
    profile: TimeProfile,
    suspect: &Suspect,
    evidence: Evidence<'_>,
) -> Option<Suspicion> {
    let words = Words::of(&suspect.name);
    let as_day = match profile.form {
        Form::Date | Form::ZonedDate => {
            let names_day =
                profile.has_filler_date && timestamp::is_day_without_year(evidence.value);
            names_day.then(|| Suspicion::DayName(FirstValue::default()))
        }
        Form::TimeOfDay => as_day_of_clock(&words, evidence.value),
        Form::Number => as_day_of_number(profile, &words, evidence.value),
    };
    as_day
        .or_else(|| as_time_of_day(profile, suspect, &words, evidence))
        .or_else(|| as_half_day_or_zone(profile, &words, evidence.value))
}

/// How the column may give the day, where the time is a time of day.
fn as_day_of_clock(words: &Words, value: &str) -> Option<Suspicion> {
    let first = FirstValue::default();
    if is_date(value) {
        return Some(Suspicion::Date);
    }
    if timestamp::is_day_without_year(value) {
        return Some(Suspicion::DayName(first));
    }
    if words.is_own_date() && !words.is_vague() {
        return Some(Suspicion::Day(first));
    }
    if words.may_count_days() && value.parse::<u32>().is_ok() {
        let is_spreadsheet_date = value.len() == "45322".len();
        let is_likely = is_spreadsheet_date || !words.is_vague();
        return Some(Suspicion::DayNumber { first, is_likely });
    }

    // The value is in no known form, but it may be a weekday in another language.
    let may_be_weekday = words.may_count_days() && (!words.is_vague() || value.len() == "Mo".len());
    (may_be_weekday || words.mentions_day()).then_some(Suspicion::Hint(first))
}

/// How the column may give the day, where the time is a number.
fn as_day_of_number(profile: TimeProfile, words: &Words, value: &str) -> Option<Suspicion> {
    let first = FirstValue::default();
    if words.is_other_date() {
        return None;
    }
    if !is_bare_date(value) {
        return (profile.is_like_clock && words.mentions_day()).then_some(Suspicion::Hint(first));
    }

    // The column has dates. What matters is whether the number starts again on each day.
    let may_be_clock = profile.may_be_clock;
    let suspicion = if profile.is_like_clock {
        Suspicion::Date
    } else if profile.may_count_from_midnight && words.is_own_date() {
        Suspicion::DateOfSeconds { first, is_own: true, may_be_clock }
    } else if may_be_clock {
        Suspicion::DateOfDigits(first)
    } else {
        Suspicion::DateOfSeconds { first, is_own: false, may_be_clock }
    };
    Some(suspicion)
}

/// How the column may give the time of day, where the time is a date at midnight.
fn as_time_of_day(
    profile: TimeProfile,
    suspect: &Suspect,
    words: &Words,
    Evidence { time_text, value, .. }: Evidence<'_>,
) -> Option<Suspicion> {
    /// A greater number in a column `hr` is a heart rate.
    const LAST_HOUR: u8 = 24;

    if !profile.is_midnight {
        return None;
    }
    let name = folded(&suspect.name);

    // A value such as `0930` or `9.30` needs the support of the column's name.
    let is_plainly_clock = is_time_of_day(value) || time_of_day::starts_like_one(value);
    let is_possibly_clock = is_like_clock(value) || time_of_day::parse(value).is_some();
    let is_same_date_with_clock = value.starts_with(timestamp::without_midnight(time_text))
        && timestamp::interpretations(value).any(|timestamp| !timestamp.is_midnight);
    if is_plainly_clock
        || is_possibly_clock && known_names::hints_at_time(&name)
        || is_same_date_with_clock
    {
        return Some(Suspicion::TimeOfDay);
    }

    // Only numbers remain to be considered. One that the spec reads is a value of the event.
    let starts_with_digit = value.starts_with(|letter: char| letter.is_ascii_digit());
    if !suspect.is_unused || !starts_with_digit || is_date(value) {
        return None;
    }

    if name == "hr" && value.parse::<u8>().is_ok_and(|number| number > LAST_HOUR) {
        Some(Suspicion::Hint(FirstValue::default()))
    } else if words.is_clock() {
        Some(Suspicion::TimeOfDay)
    } else if words.may_be_clock() && !profile.has_clock {
        Some(Suspicion::Finer(FinerPart::new(Subdivision::OF_DAY)))
    } else {
        None
    }
}

/// How the column may give AM or PM, or the zone, where the time has a time of day.
fn as_half_day_or_zone(profile: TimeProfile, words: &Words, value: &str) -> Option<Suspicion> {
    if !profile.has_clock {
        return None;
    }
    let is_zoned = profile.form == Form::ZonedDate;
    let first = FirstValue::default();

    // Once one column gives AM or PM, any other belongs to another time.
    if !profile.joins_half_day {
        if half_day(value).is_some() {
            return Some(Suspicion::HalfDay {
                certainty: Certainty::Possible,
                is_zoned: false,
                offset: profile.offset,
            });
        }
        if is_half_day_letter(value) {
            return Some(Suspicion::HalfDayLetter {
                first,
                is_likely: words.may_be_half_day(),
                starts_at_twelve: None,
                offset: profile.offset,
            });
        }
    }
    (!is_zoned && may_be_zone(value, None)).then_some(Suspicion::Zone { certainty: None, first })
}
