//! Parses a calendar date, without a time of day.
//!
//! This takes two steps. [`read`] finds the fields. For most forms that also tells which field is
//! which, but for one such as `3/4/2024`, [`Fields::date`] has to decide the order.

use jiff::civil::{Date, ISOWeekDate, Weekday};

use super::cursor::{Cursor, two_digits, value};

/// How to read `3/4/2024` or `24/03/09`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "they are the values of `--date-order`")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// Why a text gives no instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadDate {
    Malformed,
    /// It is a date in some order of its fields, but nothing says which order is meant.
    Ambiguous {
        may_start_with_year: bool,
    },
    /// Its nanoseconds since 1970 do not fit into 64 bits.
    OutOfRange,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date whose fields have been found.
#[derive(Clone, Copy)]
pub(super) enum WrittenDate {
    /// Its form tells which field is which.
    Certain(Date),
    /// It is certain too, and has no separators, as in `20240131`.
    Compact(Date),
    Uncertain(Fields),
}

/// The three fields of a date whose form does not tell their order.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    first: i64,
    middle: i64,
    last: i64,
    /// Whether the middle field was the name of a month.
    has_month_name: bool,
    /// Whether no field has four digits.
    pub has_short_year: bool,
    /// Whether the first field has two digits, and the last at most two.
    may_start_with_year: bool,
    /// Whether the last field has two digits or four.
    may_end_with_year: bool,
    has_hyphens: bool,
}

impl Fields {
    /// The order that this date alone proves, on the assumption that its year comes last.
    pub(super) fn proved_order(self) -> Option<DateOrder> {
        // A date with a month's name says nothing about the order of dates with numbers alone.
        if self.has_month_name || self.is_year_in_doubt() {
            return None;
        }

        // No month is greater than 12.
        match (self.first, self.middle) {
            (13.., _) => Some(DateOrder::DayFirst),
            (_, 13..) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// Whether it is like `24-03-12`, which is as likely to start with its year as to end with it.
    fn is_year_in_doubt(self) -> bool {
        self.has_short_year && self.has_hyphens && !self.has_month_name
    }

    /// The date in the `known` order, or else in the order that the fields themselves show.
    pub(super) fn date(self, known: Option<DateOrder>) -> Result<Date, BadDate> {
        let is_symmetric = self.first == self.middle && !self.is_year_in_doubt();
        let order = match known.or(self.proved_order()) {
            Some(order) => order,
            // Day first and month first give the same date here.
            None if self.has_month_name || is_symmetric => DateOrder::DayFirst,
            None => return Err(self.error_without_order()),
        };
        self.in_order(order).ok_or(BadDate::Malformed)
    }

    /// The error for fields whose order is unknown. They are malformed if no order would help.
    fn error_without_order(self) -> BadDate {
        let is_date = |order| self.in_order(order).is_some();
        let may_start_with_year = is_date(DateOrder::YearFirst);
        if may_start_with_year || is_date(DateOrder::DayFirst) || is_date(DateOrder::MonthFirst) {
            BadDate::Ambiguous { may_start_with_year }
        } else {
            BadDate::Malformed
        }
    }

    fn in_order(self, order: DateOrder) -> Option<Date> {
        let Self { first, middle, last, .. } = self;
        let year = if self.has_short_year { full_year(last) } else { last };
        match order {
            DateOrder::YearFirst if self.may_start_with_year => {
                civil(full_year(first), middle, last)
            }
            DateOrder::YearFirst => None,
            _ if !self.may_end_with_year => None,
            DateOrder::MonthFirst if !self.has_month_name => civil(year, first, middle),
            DateOrder::DayFirst | DateOrder::MonthFirst => civil(year, middle, first),
        }
    }
}

/// Two digits are a year from 1969 to 2068, as in POSIX.
fn full_year(short: i64) -> i64 {
    let century = if short < 69 { 2000 } else { 1900 };
    century + short
}

/// The date, if the calendar has it. The casts lose nothing, since a year has at most four digits
/// and the other fields at most two.
#[inline(always)]
fn civil(year: i64, month: i64, day: i64) -> Option<Date> {
    Date::new(year as i16, month as i8, day as i8).ok()
}

/// Consumes the `Thu, ` of `Thu, 14 Mar 2024`. If no weekday comes next, nothing is consumed.
#[inline]
pub(super) fn read_weekday(cursor: &mut Cursor<'_>) -> Option<Weekday> {
    // Most dates start with a digit, and are spared the search.
    if !cursor.rest.first()?.is_ascii_alphabetic() {
        return None;
    }

    let mut ahead = *cursor;
    let index = ahead.name(&WEEKDAYS)?;
    ahead.eat(".");
    if !ahead.eat_any(&[",  ", ", ", ",", "  ", " "]) {
        return None;
    }
    *cursor = ahead;
    Weekday::from_monday_zero_offset(index as i8).ok()
}

/// Consumes a date. `order` matters only to six digits, which are a date if the year comes first.
#[inline(always)]
pub(super) fn read(cursor: &mut Cursor<'_>, order: Option<DateOrder>) -> Option<WrittenDate> {
    // Nearly every log has the form `2024-01-31`, so that is matched first and in one piece.
    if let &[c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = cursor.rest
        && let Some(century) = two_digits(c1, c2)
        && let Some(year) = two_digits(y1, y2)
        && let Some(month) = two_digits(m1, m2)
        && let Some(day) = two_digits(d1, d2)
    {
        cursor.rest = rest;
        return civil(century * 100 + year, month, day).map(WrittenDate::Certain);
    }
    read_other(cursor, order)
}

/// Tells the other forms apart by the number of digits with which they start.
fn read_other(cursor: &mut Cursor<'_>, order: Option<DateOrder>) -> Option<WrittenDate> {
    let digits = cursor.digits();
    let field = |start: usize, end: usize| value(&digits[start..end]);
    match digits.len() {
        0 => read_from_month_name(cursor).map(WrittenDate::Certain),
        1 | 2 => read_after_small_number(cursor, digits),
        // `2024W053`
        4 if cursor.eat("W") => {
            let week_and_day = cursor.number(3..=3)?;
            week_date(value(digits), week_and_day / 10, week_and_day % 10).map(WrittenDate::Compact)
        }
        4 => read_after_year(cursor, value(digits)).map(WrittenDate::Certain),
        // `240131`
        6 if order == Some(DateOrder::YearFirst) => {
            civil(full_year(field(0, 2)), field(2, 4), field(4, 6)).map(WrittenDate::Compact)
        }
        // `2024031`
        7 => ordinal_date(field(0, 4), field(4, 7)).map(WrittenDate::Compact),
        // `20240131`
        8 => civil(field(0, 4), field(4, 6), field(6, 8)).map(WrittenDate::Compact),
        _ => None,
    }
}

/// Consumes a date such as `Jan 31, 2024`.
fn read_from_month_name(cursor: &mut Cursor<'_>) -> Option<Date> {
    let month = read_month_name(cursor)?;
    read_separator(cursor);
    let day = cursor.number(1..=2)?;
    read_separator(cursor)?;
    let year = cursor.number(4..=4)?;
    civil(year, month, day)
}

/// Consumes the rest of `2024-W05-3`, `2024-Jan-31`, `2024-031` or `2024/1/31`.
fn read_after_year(cursor: &mut Cursor<'_>, year: i64) -> Option<Date> {
    if cursor.eat("-W") {
        let week = cursor.number(2..=2)?;
        if !cursor.eat("-") {
            return None;
        }
        let day = cursor.number(1..=1)?;
        return week_date(year, week, day);
    }

    // The name of a month needs no separators, as in `2024Jan31`.
    let separator = read_separator(cursor);
    if cursor.rest.first()?.is_ascii_alphabetic() {
        let month = read_month_name(cursor)?;
        read_separator(cursor);
        let day = cursor.number(1..=2)?;
        return civil(year, month, day);
    }

    // Three digits are the day of the year, as in ISO 8601. One or two are a month, which must have
    // the same separator on both sides, and not a comma.
    let separator = separator?;
    let digits = cursor.digits();
    match digits.len() {
        3 if separator == b'-' => ordinal_date(year, value(digits)),
        1 | 2 if separator != b',' => {
            if read_separator(cursor)? != separator {
                return None;
            }
            let day = cursor.number(1..=2)?;
            civil(year, value(digits), day)
        }
        _ => None,
    }
}

/// Consumes the rest of `31.01.2024`, `1/31/24` or `31 Jan 2024`, after its `first` digits.
fn read_after_small_number(cursor: &mut Cursor<'_>, first: &[u8]) -> Option<WrittenDate> {
    let first_separator = read_separator(cursor);
    let has_month_name = cursor.rest.first()?.is_ascii_alphabetic();
    let middle = if has_month_name { read_month_name(cursor)? } else { cursor.number(1..=2)? };
    let second_separator = read_separator(cursor);
    let last = cursor.digits();

    let is_known_form = match (first_separator, second_separator, last.len()) {
        (_, _, 4) if has_month_name => true,
        (Some(b','), _, _) => false,
        // The Nordic `31/1-2024`.
        (Some(b'/'), Some(b'-' | b' '), 4) => true,
        (_, _, 1 | 2 | 4) => first_separator == second_separator,
        _ => false,
    };
    if !is_known_form {
        return None;
    }

    let has_short_year = last.len() < 4;
    if has_month_name && !has_short_year {
        return civil(value(last), middle, value(first)).map(WrittenDate::Certain);
    }
    Some(WrittenDate::Uncertain(Fields {
        first: value(first),
        middle,
        last: value(last),
        has_month_name,
        has_short_year,
        may_start_with_year: has_short_year && first.len() == 2,
        may_end_with_year: last.len() > 1,
        has_hyphens: first_separator == Some(b'-'),
    }))
}

/// Consumes the character between two fields. A space may follow it, as in `31. 1. 2024`.
fn read_separator(cursor: &mut Cursor<'_>) -> Option<u8> {
    let &[separator @ (b'-' | b'/' | b'.' | b',' | b' '), ref rest @ ..] = cursor.rest else {
        return None;
    };
    cursor.rest = rest;
    cursor.eat(" ");
    Some(separator)
}

/// Consumes the name of a month, and gives its number from 1.
fn read_month_name(cursor: &mut Cursor<'_>) -> Option<i64> {
    cursor.name(&MONTHS).map(|index| index as i64 + 1)
}

/// The date with this number in its year.
fn ordinal_date(year: i64, day: i64) -> Option<Date> {
    let new_year = civil(year, 1, 1)?;
    new_year.with().day_of_year(day as i16).build().ok()
}

/// The date in a week of ISO 8601, whose days count from 1 for Monday.
fn week_date(year: i64, week: i64, day: i64) -> Option<Date> {
    let weekday = Weekday::from_monday_one_offset(day as i8).ok()?;
    ISOWeekDate::new(year as i16, week as i8, weekday).ok().map(ISOWeekDate::date)
}
