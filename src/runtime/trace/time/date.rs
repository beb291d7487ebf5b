//! The day that a date names. Each is read by a whole known form, or not at all.

use jiff::civil::{Date, ISOWeekDate, Weekday};

use crate::runtime::trace::time::cursor::{Cursor, two_digits, value};

/// How to read `3/4/2024` or `24/03/09`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "they are the values of `--date-order`")]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BadDate {
    Malformed,
    /// It is a date in more than one order of its fields.
    Ambiguous {
        may_start_with_year: bool,
    },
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
pub(crate) enum Written {
    /// Its form tells which field is which.
    Certain(Date),
    /// The same without separators, as in `20240131`.
    Compact(Date),
    Uncertain(Fields),
}

#[derive(Clone, Copy)]
pub(crate) struct Fields {
    first: i64,
    middle: i64,
    last: i64,
    /// The middle is the name of a month.
    is_named: bool,
    /// No field has four digits.
    pub has_short_year: bool,
    /// The first has two digits, and the last at most two.
    may_start_with_year: bool,
    /// The last has two digits or four.
    may_end_with_year: bool,
    has_hyphens: bool,
}

impl Fields {
    /// The order that this date alone proves, if its year stands last.
    pub(crate) fn proved_order(self) -> Option<DateOrder> {
        match (self.first, self.middle) {
            _ if self.is_named || self.is_in_doubt() => None,
            (13.., _) => Some(DateOrder::DayFirst),
            (_, 13..) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// `24-03-12` is as likely to start with its year as to end with it.
    fn is_in_doubt(self) -> bool {
        self.has_short_year && self.has_hyphens && !self.is_named
    }

    pub(crate) fn date(self, order: Option<DateOrder>) -> Result<Date, BadDate> {
        let order = match order.or(self.proved_order()) {
            Some(order) => order,
            None if self.is_named || self.first == self.middle && !self.is_in_doubt() => {
                DateOrder::DayFirst
            }
            None => {
                let [day_first, month_first, year_first] =
                    [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst]
                        .map(|order| self.in_order(order));
                day_first.or(month_first).or(year_first).ok_or(BadDate::Malformed)?;
                return Err(BadDate::Ambiguous { may_start_with_year: year_first.is_some() });
            }
        };
        self.in_order(order).ok_or(BadDate::Malformed)
    }

    pub(crate) fn in_order(self, order: DateOrder) -> Option<Date> {
        let Self { first, middle, last, .. } = self;
        let year = if self.has_short_year { full_year(last) } else { last };
        match order {
            DateOrder::YearFirst if self.may_start_with_year => {
                civil(full_year(first), middle, last)
            }
            DateOrder::YearFirst => None,
            _ if !self.may_end_with_year => None,
            DateOrder::MonthFirst if !self.is_named => civil(year, first, middle),
            DateOrder::DayFirst | DateOrder::MonthFirst => civil(year, middle, first),
        }
    }
}

/// Two digits are a year from 1969 to 2068, as in POSIX.
fn full_year(short: i64) -> i64 {
    short + if short < 69 { 2000 } else { 1900 }
}

#[inline(always)]
fn civil(year: i64, month: i64, day: i64) -> Option<Date> {
    Date::new(year as i16, month as i8, day as i8).ok()
}

/// Takes the `Thu, ` of `Thu, 14 Mar 2024`.
#[inline]
pub(crate) fn weekday(cursor: &mut Cursor<'_>) -> Option<Weekday> {
    cursor.0.first().filter(|byte| byte.is_ascii_alphabetic())?;
    let mut ahead = *cursor;
    let position = ahead.name(&WEEKDAYS)?;
    ahead.eat(".");
    ahead.eat_any(&[",  ", ", ", ",", "  ", " "]).then_some(())?;
    *cursor = ahead;
    Weekday::from_monday_zero_offset(position as i8).ok()
}

#[inline(always)]
pub(crate) fn read(cursor: &mut Cursor<'_>, order: Option<DateOrder>) -> Option<Written> {
    // `2024-01-31`, as nearly every log has it.
    if let &[a, b, c, d, b'-', e, f, b'-', g, h, ref rest @ ..] = cursor.0
        && let [Some(century), Some(year), Some(month), Some(day)] =
            [two_digits(a, b), two_digits(c, d), two_digits(e, f), two_digits(g, h)]
    {
        cursor.0 = rest;
        return civil(century * 100 + year, month, day).map(Written::Certain);
    }
    read_other(cursor, order)
}

fn read_other(cursor: &mut Cursor<'_>, order: Option<DateOrder>) -> Option<Written> {
    let digits = cursor.digits();
    let part = |range: std::ops::Range<usize>| value(&digits[range]);
    match digits.len() {
        0 => after_nothing(cursor).map(Written::Certain),
        1 | 2 => after_small_number(cursor, digits),
        4 if cursor.eat("W") => {
            let week_and_day = cursor.number(3..=3)?;
            week_date(part(0..4), week_and_day / 10, week_and_day % 10).map(Written::Compact)
        }
        4 => after_year(cursor, part(0..4)).map(Written::Certain),
        6 if order == Some(DateOrder::YearFirst) => {
            civil(full_year(part(0..2)), part(2..4), part(4..6)).map(Written::Compact)
        }
        7 => ordinal_date(part(0..4), part(4..7)).map(Written::Compact),
        8 => civil(part(0..4), part(4..6), part(6..8)).map(Written::Compact),
        _ => None,
    }
}

/// `Jan 31, 2024`.
fn after_nothing(cursor: &mut Cursor<'_>) -> Option<Date> {
    let month = month_name(cursor)?;
    separator(cursor);
    let day = cursor.number(1..=2)?;
    separator(cursor)?;
    civil(cursor.number(4..=4)?, month, day)
}

/// The rest of `2024/1/31`, `2024-Jan-31`, `2024-031` or `2024-W05-3`.
fn after_year(cursor: &mut Cursor<'_>, year: i64) -> Option<Date> {
    if cursor.eat("-W") {
        let week = cursor.number(2..=2)?;
        cursor.eat("-").then_some(())?;
        return week_date(year, week, cursor.number(1..=1)?);
    }

    let before = separator(cursor);
    if cursor.0.first()?.is_ascii_alphabetic() {
        let month = month_name(cursor)?;
        separator(cursor);
        return civil(year, month, cursor.number(1..=2)?);
    }

    let digits = cursor.digits();
    match (before?, digits.len()) {
        (b'-', 3) => ordinal_date(year, value(digits)),
        (before, 1 | 2) if before != b',' && separator(cursor) == Some(before) => {
            civil(year, value(digits), cursor.number(1..=2)?)
        }
        _ => None,
    }
}

/// The rest of `31.01.2024`, `1/31/24` or `31 Jan 2024`.
fn after_small_number(cursor: &mut Cursor<'_>, first: &[u8]) -> Option<Written> {
    let before = separator(cursor);
    let is_named = cursor.0.first()?.is_ascii_alphabetic();
    let middle = if is_named { month_name(cursor)? } else { cursor.number(1..=2)? };
    let after = separator(cursor);
    let last = cursor.digits();

    let has_short_year = last.len() < 4;
    let is_known_form = match (before, after, last.len()) {
        (_, _, 4) if is_named => true,
        (Some(b','), _, _) => false,
        // The Nordic `31/1-2024`.
        (Some(b'/'), Some(b'-' | b' '), 4) => true,
        (_, _, 1 | 2 | 4) => before == after,
        _ => false,
    };
    if !is_known_form {
        return None;
    }
    if is_named && !has_short_year {
        return civil(value(last), middle, value(first)).map(Written::Certain);
    }
    Some(Written::Uncertain(Fields {
        first: value(first),
        middle,
        last: value(last),
        is_named,
        has_short_year,
        may_start_with_year: has_short_year && first.len() == 2,
        may_end_with_year: last.len() > 1,
        has_hyphens: before == Some(b'-'),
    }))
}

/// Takes what parts two fields. A space may follow it, as in `31. 1. 2024`.
fn separator(cursor: &mut Cursor<'_>) -> Option<u8> {
    let &[mark @ (b'-' | b'/' | b'.' | b',' | b' '), ref rest @ ..] = cursor.0 else {
        return None;
    };
    cursor.0 = rest;
    cursor.eat(" ");
    Some(mark)
}

fn month_name(cursor: &mut Cursor<'_>) -> Option<i64> {
    cursor.name(&MONTHS).map(|position| position as i64 + 1)
}

fn ordinal_date(year: i64, day: i64) -> Option<Date> {
    civil(year, 1, 1)?.with().day_of_year(day as i16).build().ok()
}

fn week_date(year: i64, week: i64, day: i64) -> Option<Date> {
    let weekday = Weekday::from_monday_one_offset(day as i8).ok()?;
    ISOWeekDate::new(year as i16, week as i8, weekday).ok().map(ISOWeekDate::date)
}
