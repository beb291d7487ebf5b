//! Parses the times of a trace, one after another.
//!
//! The first time fixes the [`Form`] of all, since times in two forms cannot be put in order. In
//! the same way, the first date that proves an order of day and month fixes it for the rest.

use super::date::{BadDate, DateOrder};
use super::short_years::ShortYears;
use super::time_of_day::{self, is_time_of_day};
use super::timestamp::{self, Timestamp};
use crate::base::{BadNumber, Time};
use crate::runtime::monitor::decimals::Decimals;
use crate::runtime::trace::error::ReadError;
use crate::semantics::model::Type;

/// How a time is written, which also decides what it counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Number,
    TimeOfDay,
    Date,
    ZonedDate,
}

impl Form {
    #[inline]
    fn of(timestamp: &Timestamp) -> Self {
        if timestamp.has_zone { Self::ZonedDate } else { Self::Date }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::TimeOfDay => "a time of day",
            Self::Date => "a date without a zone",
            Self::ZonedDate => "a date with a zone",
        }
    }
}

/// A time, and how it was written.
struct Parsed {
    time: Time,
    form: Form,
}

/// What the times so far have settled about how the next is read.
pub(crate) struct TimeParser {
    /// The unit of a time that is a plain number.
    unit: Time,
    pub order: Option<DateOrder>,
    /// Whether `order` comes from the user, and so needs no checking.
    is_order_given: bool,
    /// The form of the first time.
    pub form: Option<Form>,
    pub decimals: Decimals,
    /// Whether the name of the column says that it has dates.
    pub is_called_date: bool,
    short_years: Option<ShortYears>,
}

impl TimeParser {
    pub(crate) fn new(unit: Time, order: Option<DateOrder>) -> Self {
        Self {
            unit,
            order,
            is_order_given: order.is_some(),
            form: None,
            decimals: Decimals::default(),
            is_called_date: false,
            short_years: None,
        }
    }

    /// Reports an error that only the whole trace can show.
    pub(crate) fn finish(&self) -> Result<(), ReadError> {
        self.short_years.as_ref().map_or(Ok(()), ShortYears::check)
    }

    /// Parses the next time. The result is `None` for a date that cannot be read until
    /// [`Self::order`] is known.
    #[inline(always)]
    pub(crate) fn parse(&mut self, text: &str) -> Result<Option<Time>, ReadError> {
        // This is the fast path for numbers. A point could separate thousands, so a number with one
        // takes it only once the column has shown that its points are decimal points.
        if self.form == Some(Form::Number)
            && (self.decimals.takes_points() || !text.bytes().any(|byte| byte == b'.'))
            && let Ok(time) = Time::parse(text, self.unit)
        {
            return Ok(Some(time));
        }
        self.parse_in_same_form(text)
    }

    /// Parses a time, and checks that it has the form of the first.
    fn parse_in_same_form(&mut self, text: &str) -> Result<Option<Time>, ReadError> {
        // This is the fast path for ISO dates. No number has a hyphen after its first four digits,
        // and such a date has neither a short year nor an order to learn.
        if let Some(([y1, y2, y3, y4, b'-'], _)) = text.as_bytes().split_first_chunk()
            && [y1, y2, y3, y4].iter().all(|digit| digit.is_ascii_digit())
            && let Ok(timestamp) = timestamp::parse(text, self.order)
            && self.form == Some(Form::of(&timestamp))
        {
            return Ok(Some(timestamp.time));
        }

        let Some(Parsed { time, form }) = self.parse_in_any_form(text)? else { return Ok(None) };
        let first_form = *self.form.get_or_insert(form);
        if form != first_form {
            let message = format!(
                "the time `{text}` is {}, but the first is {}",
                form.name(),
                first_form.name()
            );
            return Err(ReadError::new(message).help("write every time in the same form"));
        }
        Ok(Some(time))
    }

    /// Tries the text as a number, then as a date, and last as a time of day.
    fn parse_in_any_form(&mut self, text: &str) -> Result<Option<Parsed>, ReadError> {
        // `20240131` is a number, unless the user has said that dates start with their year.
        if self.order == Some(DateOrder::YearFirst)
            && let Some(expanded) = timestamp::expand_compact(text)
        {
            return self.parse_in_any_form(&expanded);
        }

        if let Some(time) = self.parse_number(text)? {
            return Ok(Some(Parsed { time, form: Form::Number }));
        }

        match timestamp::parse(text, self.order) {
            Ok(timestamp) => {
                self.order = self.order.or(timestamp.proved_order);
                self.track_short_year(text, &timestamp);
                Ok(Some(Parsed { time: timestamp.time, form: Form::of(&timestamp) }))
            }
            Err(BadDate::Ambiguous { .. }) => Ok(None),
            Err(BadDate::OutOfRange) => {
                Err(ReadError::new(format!("the date `{text}` is outside the years 1678 to 2261")))
            }
            Err(BadDate::Malformed) => match time_of_day::parse(text) {
                Some(time) if is_time_of_day(text) => {
                    Ok(Some(Parsed { time, form: Form::TimeOfDay }))
                }
                _ => Err(self.malformed(text)),
            },
        }
    }

    /// The time if the text is a number, with either decimal mark.
    #[inline]
    fn parse_number(&self, text: &str) -> Result<Option<Time>, ReadError> {
        let with_point = self
            .decimals
            .with_decimal_point("time", text, &Type::Time)
            .map_err(|problem| ReadError::new(problem.message).help(problem.help))?;

        match Time::parse(&with_point, self.unit) {
            Ok(time) => Ok(Some(time)),
            Err(BadNumber::NotANumber) => Ok(None),
            Err(BadNumber::TooLarge) => {
                let help =
                    "if it counts a smaller unit, say which with `--time-unit`: `ms`, `us` or `ns`";
                Err(ReadError::new(format!("the time `{text}` is over 292 years")).help(help))
            }
        }
    }

    fn track_short_year(&mut self, text: &str, timestamp: &Timestamp) {
        if !timestamp.has_short_year || self.is_order_given {
            return;
        }
        match &mut self.short_years {
            Some(short_years) => short_years.add(text, timestamp.time),
            None => {
                self.short_years = Some(ShortYears::new(text, timestamp.time, self.is_called_date));
            }
        }
    }

    /// The error for a text that is no time. If another order would make it a date, this says so.
    fn malformed(&self, text: &str) -> ReadError {
        let is_year_first = self.order == Some(DateOrder::YearFirst);
        let cause = match timestamp::parse(text, None) {
            Ok(_) | Err(BadDate::Ambiguous { .. }) if is_year_first => "has its year last",
            Ok(_) => "has its day and month the other way round",
            Err(_) if timestamp::is_date(text) => "may have its year first",
            Err(_) => {
                let message = format!("the time `{text}` is neither a number nor a valid date");
                let help = "write it like `12.5` or `2024-01-31 14:05:00+01:00`, \
                            or do without times: `--column time=`";
                return ReadError::new(message).help(help);
            }
        };
        ReadError::new(format!("the date `{text}` {cause}"))
            .help("write every date in one order, and check `--date-order`")
    }
}
