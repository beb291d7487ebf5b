//! Tests of what a single value in a suspect column looks like.

use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::time::known_names::Certainty;
use crate::runtime::trace::time::timestamp::SPREADSHEET_DAYS;
use crate::runtime::trace::time::{time_of_day, zone};

/// Whether a cell is empty, or says that it has no value.
#[inline]
pub(super) fn is_placeholder(value: &str) -> bool {
    const WORDS: [&str; 15] = [
        "-", "--", "?", "na", "n/a", "#n/a", "\\n", "nan", "nat", "nil", "null", "none", "unknown",
        "missing", "tbd",
    ];
    value.is_empty() || WORDS.iter().any(|word| word.eq_ignore_ascii_case(value))
}

/// Whether a value may be short for AM or PM.
#[inline]
pub(super) fn is_half_day_letter(value: &str) -> bool {
    matches!(value, "A" | "P" | "a" | "p")
}

/// Whether a value is a way of saying yes or no.
pub(super) fn is_flag(value: &str) -> bool {
    const FLAGS: [&str; 10] = ["0", "1", "true", "false", "t", "f", "yes", "no", "y", "n"];
    FLAGS.iter().any(|flag| flag.eq_ignore_ascii_case(value))
}

/// Whether a value may be a day of a month or of a year, or a spreadsheet's date.
pub(super) fn may_count_days(value: &str) -> bool {
    const DAYS_IN_LEAP_YEAR: u32 = 366;
    let Ok(day) = value.parse::<u32>() else { return false };
    day <= DAYS_IN_LEAP_YEAR || SPREADSHEET_DAYS.contains(&day.into())
}

/// Whether a number is written as a time of day would be: `140500`, or `0930` with its zero.
pub(super) fn is_like_clock(text: &str) -> bool {
    let has_leading_zero = text.len() == "0930".len() && text.starts_with('0');
    time_of_day::is_compact(text)
        || has_leading_zero && time_of_day::is_compact(&format!("{text}00"))
}

/// Whether a number could be a time of day that has lost its colons and its leading zeros.
pub(super) fn may_be_clock(text: &str) -> bool {
    let lacks_seconds = text.len() <= "1405".len();
    let padded = if lacks_seconds { format!("{text:0>4}00") } else { format!("{text:0>6}") };
    time_of_day::is_compact(&padded)
}

/// Whether a value may be a time zone. `by_name` says how much its column is named like one.
pub(super) fn may_be_zone(value: &str, by_name: Option<Certainty>) -> bool {
    const MAX_OFFSET_HOURS: f64 = 14.0;

    let Some(amount) = number(value) else {
        // Two letters mean too many other things to count without the name.
        let is_american = by_name.is_some() && ["ET", "CT", "MT", "PT"].contains(&value);
        return zone::is_offset(value) || zone::is_name(value) || is_american;
    };

    // No quantity is written with both a sign and a leading zero, so this counts in any column.
    let is_signed = value.starts_with(['+', '-']);
    let is_padded = is_signed && value[1..].starts_with('0') && value.len() == "+0100".len();
    if is_padded && zone::is_offset(value) {
        return true;
    }

    // Any other number counts only in a column that is named like a zone.
    let Some(certainty) = by_name else { return false };
    let is_hours =
        amount.abs() <= MAX_OFFSET_HOURS && (is_signed || certainty == Certainty::Likely);
    let is_minutes_or_seconds = amount % 30.0 == 0.0 && amount.abs() <= MAX_OFFSET_HOURS * 3_600.0;
    is_hours || is_minutes_or_seconds || zone::is_offset(value)
}
