//! What the words in a column's name hint at.
//!
//! This covers the many names that no list could have whole, such as `event_hour` or
//! `tzOffsetMinutes`. A hint counts only together with values that fit it.

const DATES: [&str; 6] = ["date", "datum", "fecha", "dato", "dt", "日付"];

/// The words of a name, in lower case.
pub(crate) struct Words {
    words: Vec<String>,
}

impl Words {
    /// Splits a name at punctuation and spaces, and where a capital follows a lower-case letter.
    pub(crate) fn of(name: &str) -> Self {
        let mut spaced = String::new();
        let mut is_after_lower_case = false;
        for letter in name.chars() {
            if is_after_lower_case && letter.is_uppercase() {
                spaced.push(' ');
            }
            is_after_lower_case = letter.is_lowercase();
            spaced.extend(letter.to_lowercase());
        }

        let pieces = spaced.split(|letter: char| !letter.is_alphanumeric());
        let words = pieces.filter(|word| !word.is_empty()).map(str::to_owned).collect();
        Self { words }
    }

    /// Whether the name has any of the `wanted` words.
    fn has(&self, wanted: &[&str]) -> bool {
        self.words.iter().any(|word| wanted.contains(&word.as_str()))
    }

    /// Whether the name has one of the `wanted` words, and otherwise only words that do not change
    /// its meaning. So `log_date` amounts to `date`, but `due_date` does not.
    fn amounts_to(&self, wanted: &[&str]) -> bool {
        const FILLERS: [&str; 19] = [
            "event", "log", "logged", "record", "trade", "business", "calendar", "local", "utc",
            "sim", "no", "nr", "num", "number", "id", "index", "idx", "of", "fields",
        ];
        let fits = |word: &String| wanted.contains(&&**word) || FILLERS.contains(&&**word);
        self.has(wanted) && self.words.iter().all(fits)
    }

    /// Whether both names start with the same word, as `end_time` and `end_ampm` do.
    pub(super) fn starts_like(&self, other: &Self) -> bool {
        self.words.first().is_some_and(|first| other.words.first() == Some(first))
    }

    /// Whether the name means the date of the record itself.
    pub(super) fn is_own_date(&self) -> bool {
        self.amounts_to(&DATES)
    }

    /// Whether the name has a word for a date, whatever that is the date of.
    pub(crate) fn has_date(&self) -> bool {
        self.has(&DATES)
    }

    /// Whether the name says that its dates are not those of the events.
    pub(super) fn is_other_date(&self) -> bool {
        self.has(&[
            "due",
            "deadline",
            "birth",
            "birthday",
            "dob",
            "expiry",
            "expiration",
            "expires",
        ])
    }

    /// Whether the name is about a person or a place, as `role` and `user_timezone` are.
    pub(super) fn is_about_someone(&self) -> bool {
        self.has(&[
            "user",
            "customer",
            "client",
            "account",
            "owner",
            "manager",
            "home",
            "role",
            "title",
            "job",
            "position",
            "team",
            "department",
            "dept",
            "initials",
            "country",
        ])
    }

    /// Whether the name has a word for a day, a week or a month, and is no flag such as
    /// `is_holiday`.
    pub(super) fn mentions_day(&self) -> bool {
        const PERIODS: [&str; 10] =
            ["week", "month", "julian", "jd", "mjd", "wochentag", "woche", "monat", "mois", "mes"];
        const EXCEPTIONS: [&str; 5] = ["is", "per", "holiday", "update", "candidate"];

        // Endings count, so that compounds such as `workday` and `logdate` are found.
        let has_compound =
            self.words.iter().any(|word| word.ends_with("day") || word.ends_with("date"));
        let has_day = self.has_date() || has_compound || self.has(&PERIODS);
        has_day && !self.has(&EXCEPTIONS)
    }

    /// Whether numbers in the column may count days.
    pub(super) fn may_count_days(&self) -> bool {
        const DAYS: [&str; 10] =
            ["day", "days", "d", "tag", "jour", "dia", "día", "dag", "giorno", "mday"];
        self.amounts_to(&DAYS) || self.is_own_date()
    }

    /// Whether small numbers in the column are as often something else than days, such as
    /// durations.
    pub(super) fn is_vague(&self) -> bool {
        self.has(&["days", "dt", "d", "tag"])
    }

    /// Whether the name suits a column with AM or PM.
    pub(super) fn may_be_half_day(&self) -> bool {
        self.has(&["half", "period", "ap", "am", "pm", "ampm", "noon"])
    }

    /// Whether digits in the column are a time of day.
    pub(super) fn is_clock(&self) -> bool {
        const CLOCKS: [&str; 17] = [
            "time", "hour", "hr", "clock", "tod", "hhmm", "hhmmss", "stunde", "uhr", "uhrzeit",
            "zeit", "heure", "hora", "ora", "tijd", "tid", "時刻",
        ];
        const UNITS: [&str; 4] = ["s", "sec", "seconds", "ms"];

        // `seconds_of_day` counts from midnight, but `end_of_day` does not.
        let is_of_day = matches!(&self.words[..], [.., of, day] if of == "of" && day == "day");
        if self.has(&["midnight"]) || is_of_day && !self.has(&["end"]) {
            return true;
        }

        let others = self.words.iter().filter(|word| !UNITS.contains(&word.as_str()));
        let without_unit = Self { words: others.cloned().collect() };
        without_unit.amounts_to(&CLOCKS) && !self.has(&["id"])
    }

    /// Whether the name has to do with time, and is not plainly a duration.
    pub(super) fn may_be_clock(&self) -> bool {
        // Power markets write `HE` for the hour ending.
        self.has(&["time", "hour", "clock", "he"]) && !self.is_duration()
    }

    /// Whether the name is plainly that of a duration, as `lead_time` is.
    pub(super) fn is_duration(&self) -> bool {
        const DURATIONS: [&str; 18] = [
            "duration",
            "spent",
            "lap",
            "runtime",
            "overtime",
            "downtime",
            "per",
            "lead",
            "service",
            "wait",
            "waiting",
            "processing",
            "cycle",
            "response",
            "run",
            "total",
            "elapsed",
            "idle",
        ];
        self.has(&DURATIONS)
    }

    /// The unit of time in a name such as `Time (ms)`, as `--time-unit` spells it.
    pub(crate) fn unit(&self) -> Option<&'static str> {
        const UNITS: [(&str, &[&str]); 6] = [
            ("ns", &["ns", "nanos", "nanoseconds"]),
            ("us", &["us", "µs", "usec", "micros", "microseconds"]),
            ("ms", &["ms", "msec", "millis", "milliseconds"]),
            ("min", &["min", "mins", "minutes"]),
            ("h", &["h", "hrs", "hours"]),
            ("d", &["days"]),
        ];
        let (unit, _) = UNITS.iter().find(|(_, spellings)| self.has(spellings))?;
        Some(unit)
    }

    /// The unit of time, if the text is nothing else. `ms` is one, and `m/min` is not.
    pub(crate) fn only_unit(&self) -> Option<&'static str> {
        self.unit().filter(|_| self.words.len() == 1)
    }

    /// Whether the column's values may be the unit of the time.
    pub(crate) fn is_for_units(&self) -> bool {
        self.has(&["unit", "units", "timeunit", "timeunits", "uom"]) && !self.is_duration()
    }

    /// Whether the name may be that of a time zone, but has other uses too.
    pub(super) fn may_be_zone(&self) -> bool {
        self.amounts_to(&["bias", "fold", "daylight"])
            || self.has(&["offset"]) && matches!(self.unit(), Some("min" | "h"))
    }

    /// Whether the name is plainly that of a time zone.
    pub(super) fn is_zone(&self) -> bool {
        const ZONES: [&str; 4] = ["tz", "timezone", "zeitzone", "fuseau"];
        let is_offset = self.has(&["utc", "gmt"]) && self.has(&["off", "offset", "diff"]);
        let is_time_zone = self.has(&["time"]) && self.has(&["zone"]);
        self.has(&ZONES) || is_offset || is_time_zone
    }
}
