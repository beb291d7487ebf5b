//! The time column: every value in one form, and each exact.

use crate::base::{BadNumber, Time};
use crate::runtime::monitor::decimals::Decimals;
use crate::runtime::trace::Fault;
use crate::runtime::trace::time::date::{BadDate, DateOrder};
use crate::runtime::trace::time::short_years::ShortYears;
use crate::runtime::trace::time::time_of_day::{is_time_of_day, time_of_day};
use crate::runtime::trace::time::timestamp::{self as date, Moment};
use crate::semantics::model::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Number,
    TimeOfDay,
    Date,
    ZonedDate,
}

impl Form {
    fn name(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::TimeOfDay => "a time of day",
            Self::Date => "a date without a zone",
            Self::ZonedDate => "a date with a zone",
        }
    }
}

pub(crate) struct Clock {
    unit: Time,
    pub order: Option<DateOrder>,
    is_order_given: bool,
    /// The form of the first value. Values in two forms cannot be put in order.
    pub form: Option<Form>,
    pub decimals: Decimals,
    /// Whether the name of the column says that it has dates.
    pub is_called_date: bool,
    short_years: Option<ShortYears>,
}

impl Clock {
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

    /// An error for what only the whole trace can show.
    pub(crate) fn finish(&self) -> Result<(), Fault> {
        self.short_years.as_ref().map_or(Ok(()), ShortYears::check)
    }

    /// `None` for a date that needs to know the order of day and month.
    #[inline(always)]
    pub(crate) fn read(&mut self, text: &str) -> Result<Option<Time>, Fault> {
        if self.form == Some(Form::Number)
            && (self.decimals.takes_points() || !text.bytes().any(|byte| byte == b'.'))
            && let Ok(time) = Time::parse(text, self.unit)
        {
            return Ok(Some(time));
        }
        self.read_in_same_form(text)
    }

    fn read_in_same_form(&mut self, text: &str) -> Result<Option<Time>, Fault> {
        // No number has a hyphen after its first four digits.
        if let Some(([a, b, c, d, b'-'], _)) = text.as_bytes().split_first_chunk()
            && [a, b, c, d].iter().all(|digit| digit.is_ascii_digit())
            && let Ok(moment) = date::moment(text, self.order)
            && self.form == Some(if moment.has_zone { Form::ZonedDate } else { Form::Date })
        {
            return Ok(Some(moment.time));
        }
        let Some((time, form)) = self.read_any(text)? else { return Ok(None) };
        let earlier = *self.form.get_or_insert(form);
        if earlier != form {
            let (form, earlier) = (form.name(), earlier.name());
            return Err(Fault::new(format!(
                "the time `{text}` is {form}, but the first is {earlier}"
            ))
            .help("write every time in the same form"));
        }
        Ok(Some(time))
    }

    fn read_any(&mut self, text: &str) -> Result<Option<(Time, Form)>, Fault> {
        if self.order == Some(DateOrder::YearFirst)
            && let Some(spelled) = date::unpacked(text)
        {
            return self.read_any(&spelled);
        }

        let pointed = self.decimals.pointed("time", text, &Type::Time);
        let pointed = pointed.map_err(|problem| Fault::new(problem.message).help(problem.help))?;
        match Time::parse(&pointed, self.unit) {
            Ok(time) => return Ok(Some((time, Form::Number))),
            Err(BadNumber::TooLarge) => {
                return Err(Fault::new(format!("the time `{text}` is over 292 years")).help(
                    "if it counts a smaller unit, say which with `--time-unit`: `ms`, `us` or `ns`",
                ));
            }
            Err(BadNumber::NotANumber) => {}
        }

        match date::moment(text, self.order) {
            Ok(moment) => {
                self.order = self.order.or(moment.order);
                self.watch_short_year(text, &moment);
                Ok(Some((moment.time, if moment.has_zone { Form::ZonedDate } else { Form::Date })))
            }
            Err(BadDate::Ambiguous { .. }) => Ok(None),
            Err(BadDate::OutOfRange) => {
                Err(Fault::new(format!("the date `{text}` is outside the years 1678 to 2261")))
            }
            Err(BadDate::Malformed) => match time_of_day(text) {
                Some(time) if is_time_of_day(text) => Ok(Some((time, Form::TimeOfDay))),
                _ => Err(self.malformed(text)),
            },
        }
    }

    fn watch_short_year(&mut self, text: &str, moment: &Moment) {
        if !moment.has_short_year || self.is_order_given {
            return;
        }
        match &mut self.short_years {
            Some(seen) => seen.add(text, moment.time),
            None => {
                self.short_years = Some(ShortYears::new(text, moment.time, !self.is_called_date));
            }
        }
    }

    fn malformed(&self, text: &str) -> Fault {
        let is_year_first = self.order == Some(DateOrder::YearFirst);
        let what = match date::moment(text, None) {
            Ok(_) | Err(BadDate::Ambiguous { .. }) if is_year_first => "has its year last",
            Ok(_) => "has its day and month the other way round",
            Err(_) if date::is_date(text) => "may have its year first",
            Err(_) => {
                return Fault::new(format!("the time `{text}` is neither a number nor a valid date"))
                    .help("write it like `12.5` or `2024-01-31 14:05:00+01:00`, or do without times: `--column time=`");
            }
        };
        Fault::new(format!("the date `{text}` {what}"))
            .help("write every date in one order, and check `--date-order`")
    }
}
