//! Parses a time of day, alone or after a date, and recognises text that may be one.

use super::cursor::{Cursor, two_digits, value};
use crate::base::Time;

// Lengths of time, in nanoseconds.
pub(super) const SECOND: i64 = Time::SECOND.nanos();
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

/// The decimal places of a second that are whole nanoseconds.
const NANOSECOND_PLACES: usize = 9;

/// What stands before a time of day, which decides the forms that it may have.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// Without a date, the time may be an elapsed time of more than 24 hours.
    pub has_date: bool,
    /// After ISO 8601's `T`, the hour or the minute may have a fraction. Elsewhere `14:05.5` is as
    /// likely to be a spreadsheet's minutes and seconds.
    pub is_iso: bool,
    /// After a date without separators, the time may do without them too.
    pub is_compact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum HalfDay {
    Am,
    Pm,
}

/// The fields of a time as they are written, before their ranges are checked.
struct Fields {
    hour: i64,
    minute: i64,
    second: i64,
    /// The fraction of the last field that is written.
    nanos: i64,
}

/// Parses a whole text such as `10:30:05`, with no date. It may count more than 24 hours.
pub(super) fn parse(text: &str) -> Option<Time> {
    let mut cursor = Cursor::new(text);
    let nanos = read(&mut cursor, Context::default())?;
    cursor.is_at_end().then_some(Time::from_nanos(nanos))
}

/// Whether the text is a time of day beyond doubt. That takes a colon, AM or PM, which `9.30`
/// lacks.
pub(super) fn is_time_of_day(text: &str) -> bool {
    let has_half_day = text.ends_with(['m', 'M']) || text.ends_with("m.") || text.ends_with("M.");
    (text.contains(':') || has_half_day) && parse(text).is_some()
}

/// Whether the text starts as a time of day does, even if it cannot be read: `14:05 Uhr`, `14h05`.
pub(super) fn starts_like_one(text: &str) -> bool {
    let mut cursor = Cursor::new(text);
    let has_hour = cursor.number(1..=2).is_some_and(|hour| hour < 24);
    let has_separator = cursor.eat_any(&[":", "h"]);
    let has_minute = cursor.number(2..=2).is_some_and(|minute| minute < 60);

    // A network address has more colons.
    has_hour && has_separator && has_minute && text.matches(':').count() <= 3
}

/// Whether the text is like `14.05.00`, which may also be a date.
pub(super) fn is_dotted(text: &str) -> bool {
    text.matches('.').count() >= 2 && parse(text).is_some_and(|time| time.nanos() < DAY)
}

/// Whether the text is like `140500` or `140500.250`, which may also be a number.
pub(crate) fn is_compact(text: &str) -> bool {
    if Cursor::new(text).digits().len() != 6 {
        return false;
    }
    let mut cursor = Cursor::new(text);
    let context = Context { has_date: true, is_iso: false, is_compact: true };
    read(&mut cursor, context).is_some() && cursor.is_at_end()
}

/// What a cell with `AM`, `p.m.` or the like says.
///
/// This knows more words than [`read`] does. A column with the others cannot be joined with a time,
/// but it must not be ignored either.
pub(super) fn half_day(text: &str) -> Option<HalfDay> {
    const MORNING: [&str; 6] = ["am", "vorm", "morning", "午前", "上午", "오전"];
    const AFTERNOON: [&str; 6] = ["pm", "nachm", "afternoon", "午後", "下午", "오후"];

    let word = text.replace(['.', ' '], "").to_ascii_lowercase();
    if MORNING.contains(&word.as_str()) {
        Some(HalfDay::Am)
    } else if AFTERNOON.contains(&word.as_str()) {
        Some(HalfDay::Pm)
    } else {
        None
    }
}

/// Consumes a time of day with any AM or PM, and gives its nanoseconds since midnight.
#[inline(always)]
pub(super) fn read(cursor: &mut Cursor<'_>, context: Context) -> Option<i64> {
    let Fields { mut hour, minute, second, nanos } = match read_usual_fields(cursor) {
        Some(fields) => fields,
        None => read_other_fields(cursor, context)?,
    };

    // Most times are followed by nothing or by a zone, and are spared the search for AM or PM.
    if !matches!(cursor.rest, [] | [b'Z' | b'+' | b'-', ..])
        && let Some(half) = read_half_day(cursor)
    {
        if hour > 12 {
            return None;
        }
        hour = match half {
            HalfDay::Am => hour % 12,
            HalfDay::Pm => hour % 12 + 12,
        };
    }

    // A day may end at `24:00`, and a minute with a leap second.
    let total = hour * HOUR + minute * MINUTE + second * SECOND + nanos;
    let fits_day = hour < 24 || total == DAY || !context.has_date;
    (fits_day && minute < 60 && second <= 60).then_some(total)
}

/// Consumes the form `14:05:00`, which nearly every log has. For any other, nothing is consumed.
#[inline(always)]
fn read_usual_fields(cursor: &mut Cursor<'_>) -> Option<Fields> {
    let &[h1, h2, b':', m1, m2, b':', s1, s2, ref rest @ ..] = cursor.rest else { return None };
    let hour = two_digits(h1, h2)?;
    let minute = two_digits(m1, m2)?;
    let second = two_digits(s1, s2)?;
    cursor.rest = rest;
    Some(Fields { hour, minute, second, nanos: read_fraction(cursor, SECOND) })
}

fn read_other_fields(cursor: &mut Cursor<'_>, context: Context) -> Option<Fields> {
    let digits = cursor.digits();
    if context.is_compact && matches!(digits.len(), 4 | 6) {
        return Some(read_after_compact_digits(cursor, digits, context));
    }

    let max_hour_digits = if context.has_date { 2 } else { 4 };
    if !(1..=max_hour_digits).contains(&digits.len()) {
        return None;
    }
    let mut fields = Fields { hour: value(digits), minute: 0, second: 0, nanos: 0 };

    // In `2 PM` the hour stands alone. The caller consumes the `PM`.
    let mut ahead = *cursor;
    if read_half_day(&mut ahead).is_some() {
        return Some(fields);
    }

    // Otherwise only ISO 8601 can do without minutes, and then needs a fraction, as in `T14,25`.
    let Some((separator, minute)) = read_minute(cursor) else {
        let length_before = cursor.rest.len();
        fields.nanos = read_fraction(cursor, HOUR);
        let has_fraction = cursor.rest.len() < length_before;
        return (context.is_iso && digits.len() == 2 && has_fraction).then_some(fields);
    };
    fields.minute = minute;

    if cursor.eat(separator) {
        fields.second = cursor.number(2..=2)?;
        fields.nanos = read_fraction(cursor, SECOND);
    } else if context.is_iso && separator == "." {
        // `T14.25` is a quarter past in ISO 8601, and 25 past to those who write times with dots.
        return None;
    } else if context.is_iso {
        fields.nanos = read_fraction(cursor, MINUTE);
    }
    Some(fields)
}

/// The fields of the `digits` `1405` or `140500`, with any fraction that follows them.
fn read_after_compact_digits(cursor: &mut Cursor<'_>, digits: &[u8], context: Context) -> Fields {
    let (hour, rest) = digits.split_at(2);
    let (minute, second) = rest.split_at(2);
    let nanos = if !second.is_empty() {
        read_fraction(cursor, SECOND)
    } else if context.is_iso {
        read_fraction(cursor, MINUTE)
    } else {
        0
    };
    Fields { hour: value(hour), minute: value(minute), second: value(second), nanos }
}

/// Consumes `:05` or `.05`, and gives the separator and the minute. Otherwise nothing is consumed.
fn read_minute(cursor: &mut Cursor<'_>) -> Option<(&'static str, i64)> {
    let mut ahead = *cursor;
    let separator = if ahead.eat(":") {
        ":"
    } else if ahead.eat(".") {
        "."
    } else {
        return None;
    };
    let minute = ahead.number(2..=2).filter(|&minute| minute < 60)?;
    *cursor = ahead;
    Some((separator, minute))
}

/// Consumes a decimal fraction of `unit`, if one comes next, and gives its whole nanoseconds.
#[inline(always)]
fn read_fraction(cursor: &mut Cursor<'_>, unit: i64) -> i64 {
    let [b'.' | b',', b'0'..=b'9', ..] = cursor.rest else { return 0 };
    cursor.rest = &cursor.rest[1..];
    let digits = cursor.digits();

    if unit == SECOND && digits.len() <= NANOSECOND_PLACES {
        let missing_places = NANOSECOND_PLACES as u32 - digits.len() as u32;
        return value(digits) * 10i64.pow(missing_places);
    }

    // Working from the last digit keeps the result below `unit`, however many digits there are.
    digits.iter().rfold(0, |nanos, digit| (i64::from(digit - b'0') * unit + nanos) / 10)
}

/// Consumes AM or PM, with any space before it. If neither comes next, nothing is consumed.
fn read_half_day(cursor: &mut Cursor<'_>) -> Option<HalfDay> {
    // Some locales put a no-break space here.
    let mut ahead = *cursor;
    ahead.eat_any(&["  ", " ", "\u{a0}", "\u{202f}"]);

    let half = if ahead.eat_any(&["am", "a.m.", "a. m."]) {
        HalfDay::Am
    } else if ahead.eat_any(&["pm", "p.m.", "p. m."]) {
        HalfDay::Pm
    } else {
        return None;
    };
    *cursor = ahead;
    Some(half)
}
