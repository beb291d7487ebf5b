//! Parses an instant as people and programs write it: a date, then perhaps a time of day and a
//! zone.
//!
//! The functions after the parser recognise text that may be a date. They serve to decide what a
//! column holds.

use std::ops::Range;

use jiff::civil::Date;

use super::cursor::Cursor;
use super::date::{self, BadDate, DateOrder, Fields, WrittenDate};
use super::time_of_day::{self, Context, SECOND};
use super::zone;
use crate::base::Time;
use crate::runtime::monitor::decimals::number;

/// The years from 2000 up to 2100, as a spreadsheet numbers their days.
pub(crate) const SPREADSHEET_DAYS: Range<f64> = 36_526.0..73_051.0;

const EPOCH: Date = Date::constant(1970, 1, 1);

/// The first days of the calendars of spreadsheets, of pandas and of Unix.
const FILLER_DAYS: [Date; 4] =
    [Date::constant(1899, 12, 30), Date::constant(1899, 12, 31), Date::constant(1900, 1, 1), EPOCH];

/// An instant, with what its spelling shows.
pub(crate) struct Timestamp {
    /// The time since 1970 in UTC. A date without a zone is taken to be in UTC.
    pub time: Time,
    pub has_zone: bool,
    /// The nanoseconds by which the time as written is ahead of UTC.
    pub offset: i64,
    /// Whether its date is one that programs put before a bare time of day.
    pub is_on_filler_day: bool,
    pub has_short_year: bool,
    /// Whether its time of day is zero as written, whatever the zone.
    pub is_midnight: bool,
    /// The order of day and month that this date alone proves.
    pub proved_order: Option<DateOrder>,
}

/// Parses a whole text. `order` is that of the date's fields, if it is known.
pub(crate) fn parse(text: &str, order: Option<DateOrder>) -> Result<Timestamp, BadDate> {
    let mut cursor = Cursor::new(text);
    let weekday = date::read_weekday(&mut cursor);
    let written = date::read(&mut cursor, order).ok_or(BadDate::Malformed)?;

    let mut nanos_of_day = 0;
    if !cursor.is_at_end() {
        let context = read_time_separator(&mut cursor, written).ok_or(BadDate::Malformed)?;
        nanos_of_day = time_of_day::read(&mut cursor, context).ok_or(BadDate::Malformed)?;
    }

    let mut offset = None;
    if !cursor.is_at_end() {
        offset = zone::read(&mut cursor);
        if offset.is_none() || !cursor.is_at_end() {
            return Err(BadDate::Malformed);
        }
    }

    // The order is decided last, so that only a text with no other error is called ambiguous.
    let (date, fields) = match written {
        WrittenDate::Certain(date) | WrittenDate::Compact(date) => (date, None),
        WrittenDate::Uncertain(fields) => (fields.date(order)?, Some(fields)),
    };
    if weekday.is_some_and(|weekday| weekday != date.weekday()) {
        return Err(BadDate::Malformed);
    }

    let midnight_seconds = date.duration_since(EPOCH).as_secs() - offset.unwrap_or(0);
    let midnight = midnight_seconds.checked_mul(SECOND).ok_or(BadDate::OutOfRange)?;
    let nanos = midnight.checked_add(nanos_of_day).ok_or(BadDate::OutOfRange)?;
    Ok(Timestamp {
        time: Time::from_nanos(nanos),
        has_zone: offset.is_some(),
        offset: offset.unwrap_or(0) * SECOND,
        is_on_filler_day: FILLER_DAYS.contains(&date),
        has_short_year: fields.is_some_and(|fields| fields.has_short_year),
        is_midnight: nanos_of_day == 0,
        proved_order: fields.and_then(Fields::proved_order),
    })
}

/// Consumes what separates a date from its time of day, and says which forms that time may have.
#[inline(always)]
fn read_time_separator(cursor: &mut Cursor<'_>, date: WrittenDate) -> Option<Context> {
    let is_compact = matches!(date, WrittenDate::Compact(_));
    let is_iso = cursor.eat_any(&["T", " T"]);
    let context = Context { has_date: true, is_iso, is_compact };
    if is_iso {
        return Some(context);
    }
    if let [b' ', b'0'..=b'9', ..] = cursor.rest {
        cursor.eat(" ");
        return Some(context);
    }
    if cursor.eat_any(&[", ", " - ", " at ", "  ", ",", "_"]) {
        return Some(context);
    }

    // Web servers write `31/Jan/2024:14:05:00`, and FIX writes `20240131-14:05:00`. Without all
    // three fields, the hour could be part of the date or of an offset.
    let has_seconds = matches!(cursor.rest, [_, _, _, b':', _, _, b':', ..]);
    let is_certain = !matches!(date, WrittenDate::Uncertain(_));
    if !is_certain || !has_seconds {
        return None;
    }
    let separator = if is_compact { "-" } else { ":" };
    cursor.eat(separator).then_some(context)
}

/// What the text means in each order of the date's fields in which it is valid.
pub(super) fn interpretations(text: &str) -> impl Iterator<Item = Timestamp> {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
    orders.into_iter().filter_map(|order| parse(text, Some(order)).ok())
}

/// Rewrites a number that may be a date, such as `20240131` or `20240131140500`, in a form that
/// cannot be a number: `20240131T140500.000`.
pub(crate) fn expand_compact(text: &str) -> Option<String> {
    // The digits after the date may end after the hour, the minute, the second or the millisecond.
    let (day, time) = text.split_at_checked("20240131".len())?;
    let is_plausible = ("1990".."2070").contains(&day)
        && matches!(time.len(), 0 | 2 | 4 | 6 | 9)
        && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_plausible {
        return None;
    }

    let padded = format!("{time:0<9}");
    let (whole_seconds, milliseconds) = padded.split_at("140500".len());
    let expanded = format!("{day}T{whole_seconds}.{milliseconds}");
    parse(&expanded, None).is_ok().then_some(expanded)
}

/// Whether the text may be a date, with or without a time of day. Of numbers, only those that
/// [`expand_compact`] accepts count.
pub(super) fn is_date(text: &str) -> bool {
    expand_compact(text).is_some()
        || number(text).is_none() && interpretations(text).next().is_some()
}

/// Whether the text is a date to which a time of day can be added: it has none, or only midnight.
pub(super) fn is_bare_date(text: &str) -> bool {
    is_date(text) && takes_time_of_day(without_midnight(text))
}

/// Whether the text would be a date if a time of day followed it.
pub(super) fn takes_time_of_day(text: &str) -> bool {
    is_date(&format!("{text} 1:00"))
}

/// Whether the text names a day and has no year: `Tue`, `Jan 30`, `30/01` or `30.01.`.
pub(super) fn is_day_without_year(text: &str) -> bool {
    if number(text).is_some() {
        return false;
    }

    // A weekday is only read with a separator after it.
    let spaced = format!("{text} ");
    let mut cursor = Cursor::new(&spaced);
    if date::read_weekday(&mut cursor).is_some() && cursor.is_at_end() {
        return true;
    }

    // Anything shorter is more likely a ratio or a range.
    if text.len() < "30/01".len() {
        return false;
    }

    // The year that is added is a leap year, so that every day of the calendar is in it.
    [" ", "/", "-", ""].iter().any(|separator| is_bare_date(&format!("{text}{separator}2024")))
}

/// Removes a time of day that is zero. A spreadsheet often writes that after a bare date.
pub(super) fn without_midnight(text: &str) -> &str {
    let Some(colon) = text.find(':') else { return text };
    let Some(separator) = text[..colon].rfind([' ', 'T']) else { return text };

    let time = text[separator + 1..].trim_end_matches('Z');
    if time_of_day::parse(time) == Some(Time::ZERO) {
        text[..separator].trim_end_matches(',')
    } else {
        text
    }
}

/// Removes a date that is only a filler. Spreadsheets and pandas write a bare time of day with the
/// first day of their calendar before it.
pub(super) fn without_epoch_day(text: &str) -> &str {
    const EPOCH_DAYS: [&str; 11] = [
        "1899-12-30",
        "1899-12-31",
        "1900-01-01",
        "1970-01-01",
        "12/30/1899",
        "30/12/1899",
        "30.12.1899",
        "1/0/1900",
        "1/1/1900",
        "01/01/1900",
        "01.01.1900",
    ];
    let rest = EPOCH_DAYS.iter().find_map(|day| text.strip_prefix(day)?.strip_prefix([' ', 'T']));
    rest.unwrap_or(text)
}
