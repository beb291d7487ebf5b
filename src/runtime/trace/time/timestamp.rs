//! An instant, as people and programs write it: a day, then perhaps a time of day and a zone.

use jiff::civil::Date;

use crate::base::Time;
use crate::runtime::monitor::decimals::number;
use crate::runtime::trace::time::cursor::Cursor;
use crate::runtime::trace::time::date::{self as calendar, BadDate, DateOrder, Written};
use crate::runtime::trace::time::time_of_day::{self, Context, SECOND, time_of_day};
use crate::runtime::trace::time::zone;

/// The years 2000 to 2100, as a spreadsheet numbers their days.
pub(crate) const SPREADSHEET_DAYS: std::ops::Range<f64> = 36_526.0..73_051.0;

pub(crate) struct Moment {
    /// Since 1970 in UTC. A date without a zone is taken as it stands.
    pub time: Time,
    pub has_zone: bool,
    pub has_short_year: bool,
    /// By its own clock, whatever the zone.
    pub is_midnight: bool,
    /// The order that this date alone proves.
    pub order: Option<DateOrder>,
}

pub(crate) fn moment(text: &str, order: Option<DateOrder>) -> Result<Moment, BadDate> {
    let mut cursor = Cursor(text.as_bytes());
    let weekday = calendar::weekday(&mut cursor);
    let written = calendar::read(&mut cursor, order).ok_or(BadDate::Malformed)?;

    let mut clock = 0;
    let mut offset = None;
    if !cursor.is_at_end() {
        let context = before_time(&mut cursor, written).ok_or(BadDate::Malformed)?;
        clock = time_of_day::read(&mut cursor, context).ok_or(BadDate::Malformed)?;
    }
    if !cursor.is_at_end() {
        offset = zone::read(&mut cursor);
        if offset.is_none() || !cursor.is_at_end() {
            return Err(BadDate::Malformed);
        }
    }

    let (date, fields) = match written {
        Written::Certain(date) | Written::Compact(date) => (date, None),
        Written::Uncertain(fields) => (fields.date(order)?, Some(fields)),
    };
    if weekday.is_some_and(|weekday| weekday != date.weekday()) {
        return Err(BadDate::Malformed);
    }

    let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_secs() - offset.unwrap_or(0);
    let nanos = midnight.checked_mul(SECOND).and_then(|nanos| nanos.checked_add(clock));
    Ok(Moment {
        time: Time::from_nanos(nanos.ok_or(BadDate::OutOfRange)?),
        has_zone: offset.is_some(),
        has_short_year: fields.is_some_and(|fields| fields.has_short_year),
        is_midnight: clock == 0,
        order: fields.and_then(calendar::Fields::proved_order),
    })
}

/// Takes what parts a date from its time of day.
#[inline(always)]
fn before_time(cursor: &mut Cursor<'_>, date: Written) -> Option<Context> {
    let is_compact = matches!(date, Written::Compact(_));
    let is_iso = cursor.eat_any(&["T", " T"]);
    let context = Context { has_date: true, is_iso, is_compact };
    if is_iso {
        return Some(context);
    }
    if let [b' ', b'0'..=b'9', ..] = cursor.0 {
        return cursor.eat(" ").then_some(context);
    }

    // Web servers write `31/Jan/2024:14:05:00`, and FIX `20240131-14:05:00`. Without all three
    // fields, the hour could be part of the date or of an offset.
    let has_seconds = matches!(cursor.0, [_, _, _, b':', _, _, b':', ..]);
    let is_certain = !matches!(date, Written::Uncertain(_));
    let is_parted = cursor.eat_any(&[", ", " - ", " at ", "  ", ",", "_"])
        || is_certain && has_seconds && cursor.eat(if is_compact { "-" } else { ":" });
    is_parted.then_some(context)
}

/// The instants that it may be, in each order of its fields.
pub(crate) fn readings(text: &str) -> impl Iterator<Item = Moment> {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
    orders.into_iter().filter_map(|order| moment(text, Some(order)).ok())
}

/// A number that may be a date, such as `20240131` or `20240131140500`, with ISO 8601's `T`.
pub(crate) fn unpacked(text: &str) -> Option<String> {
    let (day, time) = text.split_at_checked(8)?;
    let is_plausible = ("1990".."2070").contains(&day)
        && matches!(time.len(), 0 | 2 | 4 | 6 | 9)
        && text.bytes().all(|byte| byte.is_ascii_digit());
    let padded = is_plausible.then(|| format!("{time:0<9}"))?;
    let (seconds, milliseconds) = padded.split_at(6);
    let spelled = format!("{day}T{seconds}.{milliseconds}");
    moment(&spelled, None).is_ok().then_some(spelled)
}

pub(crate) fn is_date(text: &str) -> bool {
    unpacked(text).is_some() || number(text).is_none() && readings(text).next().is_some()
}

/// Whether it is a date to which a time of day can be added.
pub(crate) fn is_bare_date(text: &str) -> bool {
    is_date(text) && is_date(&format!("{} 1:00", without_midnight(text)))
}

/// Whether it names a day and has no year: `Tue`, `Jan 30`, `30/01` or `30.01.`.
pub(crate) fn is_day_without_year(text: &str) -> bool {
    if number(text).is_some() {
        return false;
    }
    let spaced = format!("{text} ");
    let mut cursor = Cursor(spaced.as_bytes());
    let is_weekday = calendar::weekday(&mut cursor).is_some() && cursor.is_at_end();

    // Anything shorter is more likely a ratio or a range.
    let is_long = text.len() >= "30/01".len();
    let has_year = |between: &&str| is_bare_date(&format!("{text}{between}2024"));
    is_weekday || is_long && [" ", "/", "-", ""].iter().any(has_year)
}

/// A spreadsheet often writes a date with the time at which it starts.
pub(crate) fn without_midnight(text: &str) -> &str {
    let Some(start) = text.find(':').and_then(|colon| text[..colon].rfind([' ', 'T'])) else {
        return text;
    };
    let time = text[start + 1..].trim_end_matches('Z');
    if time_of_day(time) == Some(Time::ZERO) { text[..start].trim_end_matches(',') } else { text }
}

/// Spreadsheets and pandas write a bare time of day with their first day before it.
pub(crate) fn without_first_day(text: &str) -> &str {
    const FIRST_DAYS: [&str; 11] = [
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
    let rest = FIRST_DAYS.iter().find_map(|day| text.strip_prefix(day)?.strip_prefix([' ', 'T']));
    rest.unwrap_or(text)
}
