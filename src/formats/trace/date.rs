//! Dates and times of day, in the forms that people and programs write.

use jiff::civil::Date;

use crate::base::Time;

/// How to read `3/4/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BadDate {
    Malformed,
    /// It is a date both with the day first and with the month first.
    Ambiguous,
    OutOfRange,
}

pub(super) struct Moment {
    /// Since 1970 in UTC. A date without a zone is taken as it stands.
    pub time: Time,
    pub has_zone: bool,
    /// The order that this date alone proves.
    pub order: Option<DateOrder>,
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
const SECOND: i64 = Time::SECOND.nanos();

pub(super) fn moment(text: &str, order: Option<DateOrder>) -> Result<Moment, BadDate> {
    let mut cursor = Cursor(text.as_bytes());
    let (year, first, second, may_swap) = cursor.date().ok_or(BadDate::Malformed)?;
    cursor.skip(b"Tt ,_");
    let clock = if cursor.0.is_empty() { Some(0) } else { cursor.time_of_day() };
    let clock = clock.filter(|&clock| clock < 86_401 * SECOND).ok_or(BadDate::Malformed)?;
    let offset = cursor.zone().filter(|_| cursor.0.is_empty()).ok_or(BadDate::Malformed)?;
    let proved = match (first, second) {
        (13.., _) if may_swap => Some(DateOrder::DayFirst),
        (_, 13..) if may_swap => Some(DateOrder::MonthFirst),
        _ => None,
    };
    let (month, day) = match order.or(proved) {
        Some(DateOrder::DayFirst) if may_swap => (second, first),
        None if may_swap && first != second => return Err(BadDate::Ambiguous),
        _ => (first, second),
    };
    let date = Date::new(year as i16, month as i8, day as i8).map_err(|_| BadDate::Malformed)?;
    let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_secs() - offset.unwrap_or(0);
    let nanos = midnight.checked_mul(SECOND).and_then(|nanos| nanos.checked_add(clock));
    let time = Time::from_nanos(nanos.ok_or(BadDate::OutOfRange)?);
    Ok(Moment { time, has_zone: offset.is_some(), order: proved })
}

/// `10:30:05` with no date.
pub(super) fn time_of_day(text: &str) -> Option<Time> {
    let mut cursor = Cursor(text.as_bytes());
    cursor.time_of_day().filter(|_| cursor.0.is_empty()).map(Time::from_nanos)
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn run(&mut self, most: usize, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.0.iter().take(most).take_while(|byte| belongs(byte)).count();
        let (run, rest) = self.0.split_at(length);
        self.0 = rest;
        run
    }

    fn skip(&mut self, among: &[u8]) -> &'a [u8] {
        self.run(2, |byte| among.contains(byte))
    }

    fn eat(&mut self, word: &str) -> bool {
        let found =
            self.0.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word.as_bytes()));
        self.0 = &self.0[if found { word.len() } else { 0 }..];
        found
    }

    fn number(&mut self, fewest: usize, most: usize) -> Option<i64> {
        let digits = self.run(most, u8::is_ascii_digit);
        let value = digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
        (digits.len() >= fewest).then_some(value)
    }

    fn month_name(&mut self) -> Option<i64> {
        let word = self.run(9, u8::is_ascii_alphabetic);
        let begins = |name: &&str| {
            name.as_bytes().get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word))
        };
        MONTHS.iter().position(begins).filter(|_| word.len() >= 3).map(|month| month as i64 + 1)
    }

    /// The year, then the month and day, and whether those two may be the other way round.
    fn date(&mut self) -> Option<(i64, i64, i64, bool)> {
        const BETWEEN: &[u8] = b"-/., ";
        let leading_digits = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let first = if leading_digits == 0 { self.month_name()? } else { self.number(1, 4)? };
        let separator = self.skip(BETWEEN);
        let is_named = self.0.first()?.is_ascii_alphabetic();
        let second = if is_named { self.month_name()? } else { self.number(1, 2)? };
        self.skip(BETWEEN);
        match leading_digits {
            4.. => Some((first, second, self.number(1, 2)?, false)),
            0 if !is_named => Some((self.number(4, 4)?, first, second, false)),
            1 | 2 if is_named || separator == b"." => {
                Some((self.number(4, 4)?, second, first, false))
            }
            1 | 2 => Some((self.number(4, 4)?, first, second, true)),
            _ => None,
        }
    }

    fn time_of_day(&mut self) -> Option<i64> {
        let mut hour = self.number(1, 4)?;
        let minute = (self.eat(":") || self.eat(".")).then(|| self.number(2, 2))??;
        let second = if self.eat(":") || self.eat(".") { self.number(2, 2)? } else { 0 };
        let mut nanos = 0;
        if self.eat(".") || self.eat(",") {
            let before = self.0.len();
            nanos = self.number(1, 9)? * 10i64.pow((9 + self.0.len() - before) as u32);
            self.run(usize::MAX, u8::is_ascii_digit);
        }
        self.skip(b" ");
        self.eat("\u{202f}");
        let afternoon = self.eat("pm");
        if afternoon || self.eat("am") {
            hour = (hour <= 12).then_some(hour % 12 + if afternoon { 12 } else { 0 })?;
        }
        (minute < 60 && second <= 60)
            .then_some(((hour * 60 + minute) * 60 + second) * SECOND + nanos)
    }

    /// The seconds east of UTC, if a zone is given.
    fn zone(&mut self) -> Option<Option<i64>> {
        self.skip(b" ");
        let is_named = self.eat("z") || self.eat("utc") || self.eat("gmt");
        let is_west = self.eat("-");
        if !is_west && !self.eat("+") {
            return Some(is_named.then_some(0));
        }
        let hours = self.number(1, 2)?;
        self.eat(":");
        let minutes = if self.0.is_empty() { 0 } else { self.number(2, 2)? };
        let sign = if is_west { -1 } else { 1 };
        (hours < 24 && minutes < 60).then_some(Some(sign * (hours * 60 + minutes) * 60))
    }
}
