//! Columns that are not read as the time, and yet may say when an event happened. Dropping part of
//! a time in silence would turn failures into passes, so each is watched for as long as it could
//! matter. It is then an error, or a note if a flag has said which columns to take.

mod suspicion;

use crate::base::Time;
use crate::runtime::monitor::cell::folded;
use crate::runtime::trace::Fault;
use crate::runtime::trace::header::Header;
use crate::runtime::trace::row::Row;
use crate::runtime::trace::time::columns::{Digits, When};
use crate::runtime::trace::time::known_names::{self as names, Certainty, Subdivision};
use crate::runtime::trace::time::name_words::Words;
use crate::runtime::trace::time::parser::Form;
use crate::runtime::trace::time::suspects::suspicion::{
    Evidence, Finding, Finer, First, Suspicion, is_initial, is_placeholder, may_be_clock,
    may_be_zone,
};
use crate::runtime::trace::time::time_of_day::{self, DAY, SECOND, half_day, is_time_of_day};
use crate::runtime::trace::time::timestamp::{self as date, is_date};

/// What the spec does with a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Spare,
    Value,
    /// Each object may have a clock of its own.
    Key,
}

/// What the time is like, as the first record has it.
#[derive(Clone, Copy)]
struct Shape {
    form: Form,
    /// A number such as `140500` or `0930`.
    is_like_clock: bool,
    /// A number such as `1405`. A count of seconds mostly starts with fewer digits.
    may_be_clock: bool,
    /// A date alone, or with the time at which it starts.
    is_midnight: bool,
    has_clock: bool,
    joins_date: bool,
    joins_half_day: bool,
    /// A number that is less than a day's seconds, where lengths of time matter.
    may_count_from_midnight: bool,
}

struct Rival {
    column: usize,
    name: String,
    is_spare: bool,
    /// `None` until its first value shows what it may be.
    suspicion: Option<Suspicion>,
    /// The first value that spoke against it, and its line.
    doubt: Option<(String, u64)>,
}

pub(crate) struct Rivals {
    shape: Shape,
    when: When,
    /// The time's own column, and its name.
    own: usize,
    own_name: String,
    /// That of the first record with a time.
    first_line: u64,
    is_time_chosen: bool,
    is_date_chosen: bool,
    /// Whether lengths of time matter, and not only the order.
    measures_time: bool,
    /// Whether the records are requests to a server, whose `ms` is a latency.
    are_requests: bool,
    watched: Vec<Rival>,
    /// The columns before this one have been considered.
    width: usize,
    /// The last time of day, where a large step back may be midnight.
    last: Option<Time>,
    pub notes: Vec<String>,
}

impl Rivals {
    /// `row` is the first record with a time, which was read as `time` in this form.
    pub(crate) fn new(
        header: &Header<'_>,
        when: When,
        row: &Row,
        time: Time,
        form: Form,
        measures_time: bool,
    ) -> Option<Self> {
        let own = when.time?;
        let text = when.text(row)?;
        let joins_date = when.joins_date(row);
        let has_first_day = date::without_first_day(&text) != text;
        let is_date_chosen = header.choice("date").is_some();
        let spelled = date::unpacked(&text).unwrap_or_else(|| text.to_string());
        let shape = Shape {
            form: if has_first_day && form == Form::Date { Form::TimeOfDay } else { form },
            is_like_clock: is_like_clock(&text),
            may_be_clock: text.len() > 2 && may_be_clock(&text),
            is_midnight: matches!(form, Form::Date | Form::ZonedDate)
                && !joins_date
                && date::readings(&spelled).any(|it| it.is_midnight),
            has_clock: form != Form::Number && !is_date(&format!("{text} 1:00")),
            joins_date,
            joins_half_day: when.half_day.is_some(),
            may_count_from_midnight: form == Form::Number && measures_time && time.nanos() < DAY,
        };
        Some(Self {
            shape,
            when,
            own,
            own_name: header.name(own).to_owned(),
            first_line: row.line,
            is_time_chosen: header.choice("time").is_some(),
            is_date_chosen,
            measures_time,
            are_requests: ["method", "path", "url", "endpoint", "query", "bytes"]
                .iter()
                .any(|it| header.has(it)),
            watched: Vec::new(),
            width: 0,
            last: (form == Form::TimeOfDay && !is_date_chosen).then_some(Time::ZERO),
            notes: Vec::new(),
        })
    }

    /// Takes up the columns that the header has gained.
    pub(crate) fn consider(&mut self, header: &Header<'_>, usage: impl Fn(usize) -> Usage) {
        for column in std::mem::replace(&mut self.width, header.width())..header.width() {
            let is_joined = column == self.own
                || self.when.zone == Some(column)
                || self.when.date == Some(column) && self.shape.joins_date;
            if is_joined || usage(column) == Usage::Key {
                continue;
            }
            let is_spare = usage(column) == Usage::Spare;
            let suspicion = self.suspect_by_name(header, column, is_spare);
            let name = header.name(column).to_owned();
            let words = Words::of(&name);
            let is_open = is_spare || words.is_clock() || words.mentions_day();
            if suspicion.is_some() || is_open && self.heeds_values(&words) {
                self.watched.push(Rival { column, name, is_spare, suspicion, doubt: None });
            }
        }
    }

    fn suspect_by_name(
        &self,
        header: &Header<'_>,
        column: usize,
        is_spare: bool,
    ) -> Option<Suspicion> {
        let Shape { form, is_like_clock, is_midnight, has_clock, .. } = self.shape;
        let name = &*folded(header.name(column));
        let own_name = folded(&self.own_name);
        let is_zoned = form == Form::ZonedDate;
        let first = First::default();

        // These names leave so little doubt that it does not matter whether the spec reads them.
        if self.when.half_day == Some(column) {
            return Some(Suspicion::JoinedHalfDay { is_zoned });
        }
        if has_clock && names::is_half_day(name) {
            return Some(Suspicion::HalfDay { certainty: Certainty::Certain, is_zoned });
        }
        let zone = names::zone(name).filter(|_| has_clock && !is_zoned);
        if zone == Some(Certainty::Certain) {
            return Some(Suspicion::Zone { certainty: zone, first });
        }
        if form == Form::TimeOfDay && names::is_day(name) {
            return Some(Suspicion::Day(first));
        }
        if !is_spare {
            return None;
        }

        let words = Words::of(header.name(column));
        if name == "offset" && (header.has("partition") || header.has("topic")) {
            return zone.map(|_| Suspicion::Hint(first));
        }
        if has_clock && !is_zoned {
            // Beside a source, `dst` is a destination and not daylight saving time.
            let has_source = ["src", "source", "from"].iter().any(|it| header.has(it));
            if names::is_summer_time(name) && !(name == "dst" && has_source) {
                return Some(Suspicion::SummerTime(first));
            }
            if words.is_zone() {
                return Some(Suspicion::Zone { certainty: Some(Certainty::Certain), first });
            }
            if words.may_be_zone() {
                return Some(Suspicion::Hint(first));
            }
        }

        let is_twin = own_name == "time" && (name == "time" || header.is_usual("time", column));
        let is_its_date = name == "date" || name == names::partner(&own_name);
        if is_twin && !self.is_time_chosen {
            return Some(Suspicion::Twin);
        }
        let counts_days = name == "day"
            || is_like_clock
                && (names::is_day(name) || words.may_count_days() && !words.is_vague());
        if form == Form::Number && (is_its_date || counts_days) {
            return Some(Suspicion::DayOfNumber(None));
        }
        // `hr` is a heart rate too, so its values decide.
        if is_midnight && names::is_time_of_day(name) && name != "hr" {
            return Some(Suspicion::TimeOfDay);
        }
        if has_clock && !is_midnight && is_its_date {
            return Some(Suspicion::OtherDate { first, day: None });
        }
        if zone.is_some() {
            return Some(Suspicion::Zone { certainty: zone, first });
        }
        if name == "min" && header.has("max") {
            return None;
        }
        if is_midnight && !has_clock {
            return names::subdivision_of_day(name).map(|it| Suspicion::Finer(Finer::new(it)));
        }
        let part = names::subdivision_beside(&own_name, name)?;
        (has_clock || form == Form::Number && part.unit == SECOND)
            .then(|| Suspicion::Finer(Finer::new(part)))
    }

    /// Whether the values of a column with these words in its name could complete the time.
    fn heeds_values(&self, words: &Words) -> bool {
        let Shape { form, may_be_clock, is_midnight, may_count_from_midnight, .. } = self.shape;
        matches!(form, Form::TimeOfDay | Form::Date)
            || may_be_clock
            || is_midnight
            || may_count_from_midnight && words.has_date()
    }

    /// Whether records need no look.
    #[inline(always)]
    pub(crate) fn are_cleared(&self) -> bool {
        self.watched.is_empty() && self.last.is_none()
    }

    /// Looks at the record on `line`, whose time was read as `time`.
    #[inline]
    pub(crate) fn check<'v>(
        &mut self,
        line: u64,
        time: Time,
        value: impl Fn(usize) -> &'v str,
    ) -> Result<(), Fault> {
        let mut position = 0;
        while let Some(rival) = self.watched.get(position) {
            let text = value(rival.column);
            let is_unseen = rival.suspicion.is_none() && text.is_empty();
            let evidence = || Evidence { time: time.nanos(), own: value(self.own), value: text };
            if is_unseen || self.keeps_watching(position, line, evidence())? {
                position += 1;
            } else {
                self.watched.remove(position);
            }
        }

        let last = self.last.as_mut().map(|last| std::mem::replace(last, time));
        if last.is_some_and(|last| (last - time).nanos() > DAY / 2) {
            let own = value(self.own);
            return Err(Fault::new(format!(
                "the time goes back to `{own}`, which may be on the next day"
            ))
            .help("add the dates, or if all times are on one day, say `--column date=`"));
        }
        Ok(())
    }

    fn keeps_watching(
        &mut self,
        position: usize,
        line: u64,
        evidence: Evidence<'_>,
    ) -> Result<bool, Fault> {
        let rival = &mut self.watched[position];
        if rival.suspicion.is_none() {
            if is_placeholder(evidence.value) {
                return Ok(true);
            }
            rival.suspicion = suspect_by_value(self.shape, rival, evidence);
        }
        let Some(suspicion) = &mut rival.suspicion else { return Ok(false) };

        // Where some records have a part of the time and the first has not, that is a change too.
        if line > self.first_line {
            suspicion.start_empty();
        }

        match suspicion.judge(evidence) {
            Finding::Open => Ok(true),
            Finding::Cleared => Ok(false),
            Finding::Doubtful => {
                rival.doubt.get_or_insert_with(|| (evidence.value.to_owned(), line));
                Ok(true)
            }
            Finding::Guilty => {
                rival.doubt = Some((evidence.value.to_owned(), line));
                self.convict(position).map(|()| false)
            }
        }
    }

    /// At the end of the trace, what is still in doubt counts as guilty.
    pub(crate) fn finish(&mut self) -> Result<(), Fault> {
        (0..self.watched.len()).try_for_each(|position| self.convict(position))?;
        self.watched.clear();
        Ok(())
    }

    fn convict(&mut self, position: usize) -> Result<(), Fault> {
        let rival = &self.watched[position];
        let Rival { name, suspicion: Some(suspicion), doubt: Some((value, line)), .. } = rival
        else {
            return Ok(());
        };
        if self.is_likely(rival, suspicion, value) && !self.is_waived(suspicion) {
            return Err(suspicion.fault(&self.own_name, name, value).on_line(*line));
        }
        self.notes.push(format!("`{name}` may be part of the time, and was not read as such"));
        Ok(())
    }

    /// Whether the column is very likely part of the time. For any other, a note will do.
    fn is_likely(&self, rival: &Rival, suspicion: &Suspicion, value: &str) -> bool {
        let words = Words::of(&rival.name);
        let is_named_like_time = words.starts_like(&Words::of(&self.own_name));
        let is_of_record =
            is_named_like_time || !words.is_about_someone() && !words.is_other_date();
        let is_called_day = is_named_like_time || words.may_count_days() || !words.mentions_day();

        match suspicion {
            Suspicion::Twin
            | Suspicion::Date
            | Suspicion::DateOfDigits(_)
            | Suspicion::Day(_)
            | Suspicion::DayOfNumber(_)
            | Suspicion::OtherDate { .. }
            | Suspicion::SummerTime(_)
            | Suspicion::JoinedHalfDay { .. } => true,
            Suspicion::Hint(_) => false,
            Suspicion::DateOfSeconds { is_own: is_likely, .. }
            | Suspicion::DayNumber { is_likely, .. }
            | Suspicion::Initial { is_likely, .. } => *is_likely,
            Suspicion::DayName(_) => is_of_record && (is_called_day || words.has_date()),
            Suspicion::TimeOfDay => !words.is_duration(),
            Suspicion::HalfDay { .. } => {
                let is_shift = folded(&rival.name) == "shift";
                is_of_record && !is_shift || words.may_be_half_day()
            }
            Suspicion::Zone { certainty: Some(Certainty::Certain), .. } => is_of_record,
            // A queue's offsets and a warehouse's zones are plain numbers, and a region may have
            // the name of a zone.
            Suspicion::Zone { certainty, first } => [first.value(), value].iter().any(|value| {
                let is_spelled = value.starts_with(char::is_alphabetic);
                value.starts_with(['+', '-']) && !is_placeholder(value)
                    || is_spelled && certainty.is_some()
            }),
            Suspicion::Finer(_) if self.when.digits == Some(Digits::Hours) => true,
            Suspicion::Finer(finer) => {
                let is_placed_like_part = rival.column == self.own + 1 && !self.are_requests;
                // Only the seconds of a time have a fraction of their own.
                let is_written_like_part = finer.part.unit != SECOND || !value.contains(['.', ',']);
                let is_unit = names::is_unit(&folded(&rival.name));
                !finer.part.may_be_duration
                    && (!is_unit || is_placed_like_part && is_written_like_part)
            }
        }
    }

    /// Whether a flag has said to do without such a column, or it cannot change the verdict.
    fn is_waived(&self, suspicion: &Suspicion) -> bool {
        match suspicion {
            Suspicion::Date
            | Suspicion::DateOfDigits(_)
            | Suspicion::DateOfSeconds { .. }
            | Suspicion::Day(_)
            | Suspicion::DayNumber { .. }
            | Suspicion::DayName(_)
            | Suspicion::DayOfNumber(_)
            | Suspicion::OtherDate { .. } => self.is_date_chosen,
            Suspicion::HalfDay { certainty: Certainty::Certain, .. }
            | Suspicion::JoinedHalfDay { .. } => false,
            // Naming a column of hours as the time says nothing about the minutes beside it.
            Suspicion::Finer(_) if self.when.digits == Some(Digits::Hours) => false,
            Suspicion::Finer(finer) => {
                self.is_time_chosen || !self.measures_time && !finer.reorders
            }
            Suspicion::Twin
            | Suspicion::TimeOfDay
            | Suspicion::HalfDay { .. }
            | Suspicion::Initial { .. }
            | Suspicion::SummerTime(_)
            | Suspicion::Hint(_)
            | Suspicion::Zone { .. } => self.is_time_chosen,
        }
    }
}

/// What a column may be, by its first value.
fn suspect_by_value(shape: Shape, rival: &Rival, evidence: Evidence<'_>) -> Option<Suspicion> {
    let words = Words::of(&rival.name);
    suspect_of_day(shape, &words, evidence.value)
        .or_else(|| suspect_of_clock(shape, rival, &words, evidence))
        .or_else(|| suspect_of_half_day_or_zone(shape, &words, evidence.value))
}

fn suspect_of_day(shape: Shape, words: &Words, value: &str) -> Option<Suspicion> {
    let first = First::default();
    let may_be_clock = shape.may_be_clock;
    match shape.form {
        Form::Date | Form::ZonedDate => None,
        Form::TimeOfDay if is_date(value) => Some(Suspicion::Date),
        Form::TimeOfDay if date::is_day_without_year(value) => Some(Suspicion::DayName(first)),
        Form::TimeOfDay if words.is_own_date() && !words.is_vague() => Some(Suspicion::Day(first)),
        Form::TimeOfDay if words.may_count_days() && value.parse::<u32>().is_ok() => {
            let is_spreadsheet_date = value.len() == "45322".len();
            let is_likely = is_spreadsheet_date || !words.is_vague();
            Some(Suspicion::DayNumber { first, is_likely })
        }
        Form::TimeOfDay => {
            let may_be_weekday =
                words.may_count_days() && (!words.is_vague() || value.len() == "Mo".len());
            (may_be_weekday || words.mentions_day()).then_some(Suspicion::Hint(first))
        }
        Form::Number if words.is_other_date() => None,
        Form::Number if !date::is_bare_date(value) => {
            (shape.is_like_clock && words.mentions_day()).then_some(Suspicion::Hint(first))
        }
        Form::Number if shape.is_like_clock => Some(Suspicion::Date),
        Form::Number if shape.may_count_from_midnight && words.is_own_date() => {
            Some(Suspicion::DateOfSeconds { first, is_own: true, may_be_clock })
        }
        Form::Number if may_be_clock => Some(Suspicion::DateOfDigits(first)),
        Form::Number => Some(Suspicion::DateOfSeconds { first, is_own: false, may_be_clock }),
    }
}

fn suspect_of_clock(
    shape: Shape,
    rival: &Rival,
    words: &Words,
    Evidence { own, value, .. }: Evidence<'_>,
) -> Option<Suspicion> {
    if !shape.is_midnight {
        return None;
    }

    let is_marked = is_time_of_day(value) || time_of_day::starts_like_one(value);
    let is_unmarked = is_like_clock(value) || time_of_day::time_of_day(value).is_some();
    let is_finer_twin = value.starts_with(date::without_midnight(own))
        && date::readings(value).any(|it| !it.is_midnight);
    if is_marked || is_unmarked && names::hints_at_time(&folded(&rival.name)) || is_finer_twin {
        return Some(Suspicion::TimeOfDay);
    }

    // A plain number that the spec reads is a value of the event.
    if !rival.is_spare || !value.starts_with(|it: char| it.is_ascii_digit()) || is_date(value) {
        return None;
    }
    let is_heart_rate = folded(&rival.name) == "hr" && value.parse::<u8>().is_ok_and(|it| it > 24);
    if is_heart_rate {
        return Some(Suspicion::Hint(First::default()));
    }
    if words.is_clock() {
        return Some(Suspicion::TimeOfDay);
    }
    let may_be_it = words.may_be_clock() && !shape.has_clock;
    may_be_it.then(|| Suspicion::Finer(Finer::new(Subdivision::OF_DAY)))
}

fn suspect_of_half_day_or_zone(shape: Shape, words: &Words, value: &str) -> Option<Suspicion> {
    if !shape.has_clock || shape.form == Form::ZonedDate {
        return None;
    }

    // Once one column gives AM or PM, any other is that of another time.
    if half_day(value).is_some() && !shape.joins_half_day {
        return Some(Suspicion::HalfDay { certainty: Certainty::Possible, is_zoned: false });
    }
    if is_initial(value) && !shape.joins_half_day {
        let is_likely = words.may_be_half_day();
        return Some(Suspicion::Initial { first: First::default(), is_likely });
    }
    may_be_zone(value, None).then(|| Suspicion::Zone { certainty: None, first: First::default() })
}

/// Whether a number is written as a time of day would be: `140500`, or `0930` with its zero.
fn is_like_clock(text: &str) -> bool {
    let has_leading_zero = text.len() == 4 && text.starts_with('0');
    time_of_day::is_compact(text)
        || has_leading_zero && time_of_day::is_compact(&format!("{text}00"))
}
