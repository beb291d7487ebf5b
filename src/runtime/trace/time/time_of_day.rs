//! Times of day. Each is read by a whole known form, or not at all.

use crate::base::Time;
use crate::runtime::trace::time::cursor::{Cursor, two_digits, value};

pub(crate) const SECOND: i64 = Time::SECOND.nanos();
pub(crate) const MINUTE: i64 = 60 * SECOND;
pub(crate) const HOUR: i64 = 60 * MINUTE;
pub(crate) const DAY: i64 = 24 * HOUR;

/// What stands before a time of day, which decides the forms that it may have.
#[derive(Clone, Copy, Default)]
pub(crate) struct Context {
    pub has_date: bool,
    /// After ISO 8601's `T`, the hour or the minute may have a fraction. Elsewhere `14:05.5` is as
    /// likely to be a spreadsheet's minutes and seconds.
    pub is_iso: bool,
    /// After a date without separators, the time may do without too.
    pub is_compact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HalfDay {
    Am,
    Pm,
}

struct Fields {
    hour: i64,
    minute: i64,
    second: i64,
    /// The fraction of the last field that is written.
    nanos: i64,
}

/// `10:30:05` with no date. It may count more than 24 hours.
pub(crate) fn time_of_day(text: &str) -> Option<Time> {
    let mut cursor = Cursor(text.as_bytes());
    let nanos = read(&mut cursor, Context::default())?;
    cursor.is_at_end().then_some(Time::from_nanos(nanos))
}

/// Whether it is one beyond doubt, which `9.30` is not.
pub(crate) fn is_time_of_day(text: &str) -> bool {
    let is_marked = text.contains(':') || text.ends_with(['m', 'M']) || text.ends_with("m.");
    (is_marked || text.ends_with("M.")) && time_of_day(text).is_some()
}

/// Whether it starts as a time of day does, even if it cannot be read: `14:05 Uhr`, `14h05`.
pub(crate) fn starts_like_one(text: &str) -> bool {
    let mut cursor = Cursor(text.as_bytes());
    let has_hour = cursor.number(1..=2).is_some_and(|hour| hour < 24);
    let has_minute = cursor.eat_any(&[":", "h"]) && cursor.number(2..=2).is_some_and(|it| it < 60);
    // A network address has more colons.
    has_hour && has_minute && text.matches(':').count() <= 3
}

/// `14.05.00`, which may also be a date.
pub(crate) fn is_dotted(text: &str) -> bool {
    text.matches('.').count() >= 2 && time_of_day(text).is_some_and(|time| time.nanos() < DAY)
}

/// `140500` or `140500.250`, which may also be a number.
pub(crate) fn is_compact(text: &str) -> bool {
    let mut cursor = Cursor(text.as_bytes());
    let has_six_digits = { cursor }.digits().len() == 6;
    let context = Context { has_date: true, is_iso: false, is_compact: true };
    has_six_digits && read(&mut cursor, context).is_some() && cursor.is_at_end()
}

/// What a cell with `AM`, `p.m.` or the like says. Only the English words can be joined with a time.
pub(crate) fn half_day(text: &str) -> Option<HalfDay> {
    const MORNING: [&str; 6] = ["am", "vorm", "morning", "午前", "上午", "오전"];
    const AFTERNOON: [&str; 6] = ["pm", "nachm", "afternoon", "午後", "下午", "오후"];
    let word = text.replace(['.', ' '], "").to_ascii_lowercase();
    if MORNING.contains(&word.as_str()) {
        return Some(HalfDay::Am);
    }
    AFTERNOON.contains(&word.as_str()).then_some(HalfDay::Pm)
}

/// Nanoseconds since midnight.
#[inline(always)]
pub(crate) fn read(cursor: &mut Cursor<'_>, context: Context) -> Option<i64> {
    let Fields { mut hour, minute, second, nanos } = match usual_fields(cursor) {
        Some(fields) => fields,
        None => other_fields(cursor, context)?,
    };
    if !matches!(cursor.0, [] | [b'Z' | b'+' | b'-', ..])
        && let Some(half) = read_half_day(cursor)
    {
        if hour > 12 {
            return None;
        }
        hour = hour % 12 + if half == HalfDay::Pm { 12 } else { 0 };
    }

    // A day may end with a leap second, or at `24:00`.
    let clock = hour * HOUR + minute * MINUTE + second * SECOND + nanos;
    let fits_day = hour < 24 || clock == DAY || !context.has_date;
    (fits_day && minute < 60 && second <= 60).then_some(clock)
}

/// `14:05:00`, as nearly every log has it.
#[inline(always)]
fn usual_fields(cursor: &mut Cursor<'_>) -> Option<Fields> {
    let &[a, b, b':', c, d, b':', e, f, ref rest @ ..] = cursor.0 else { return None };
    let hour = two_digits(a, b)?;
    let minute = two_digits(c, d)?;
    let second = two_digits(e, f)?;
    cursor.0 = rest;
    Some(Fields { hour, minute, second, nanos: fraction(cursor, SECOND) })
}

fn other_fields(cursor: &mut Cursor<'_>, context: Context) -> Option<Fields> {
    let digits = cursor.digits();
    if context.is_compact && matches!(digits.len(), 4 | 6) {
        let nanos = match digits.len() {
            6 => fraction(cursor, SECOND),
            _ if context.is_iso => fraction(cursor, MINUTE),
            _ => 0,
        };
        let (hour, rest) = digits.split_at(2);
        let (minute, second) = rest.split_at(2);
        return Some(Fields {
            hour: value(hour),
            minute: value(minute),
            second: value(second),
            nanos,
        });
    }

    let most_digits = if context.has_date { 2 } else { 4 };
    if !(1..=most_digits).contains(&digits.len()) {
        return None;
    }
    let mut fields = Fields { hour: value(digits), minute: 0, second: 0, nanos: 0 };
    if read_half_day(&mut { *cursor }).is_some() {
        return Some(fields);
    }

    let mut ahead = *cursor;
    let separator = [":", "."].into_iter().find(|separator| ahead.eat(separator));
    let minute = ahead.number(2..=2).filter(|&minute| minute < 60);
    let Some((separator, minute)) = separator.zip(minute) else {
        let before = cursor.0.len();
        fields.nanos = fraction(cursor, HOUR);
        return (context.is_iso && digits.len() == 2 && cursor.0.len() < before).then_some(fields);
    };
    *cursor = ahead;
    fields.minute = minute;

    if cursor.eat(separator) {
        fields.second = cursor.number(2..=2)?;
        fields.nanos = fraction(cursor, SECOND);
    } else if context.is_iso && separator == "." {
        // `T14.25` is a quarter past in ISO 8601, and 25 past to those who write times with dots.
        return None;
    } else if context.is_iso {
        fields.nanos = fraction(cursor, MINUTE);
    }
    Some(fields)
}

/// The nanoseconds in a fraction of `unit`, if one comes next. What is finer is cut off.
#[inline(always)]
fn fraction(cursor: &mut Cursor<'_>, unit: i64) -> i64 {
    let [b'.' | b',', b'0'..=b'9', ..] = cursor.0 else { return 0 };
    cursor.0 = &cursor.0[1..];
    let digits = cursor.digits();
    if unit == SECOND && digits.len() <= 9 {
        return value(digits) * 10i64.pow(9 - digits.len() as u32);
    }
    digits.iter().rfold(0, |nanos, digit| (i64::from(digit - b'0') * unit + nanos) / 10)
}

fn read_half_day(cursor: &mut Cursor<'_>) -> Option<HalfDay> {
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
