//! What the words in a column's name hint at, for the many names that no list has whole, such as
//! `event_hour` or `tzOffsetMinutes`. A hint counts only together with values that fit it.

const DATES: [&str; 6] = ["date", "datum", "fecha", "dato", "dt", "日付"];

/// In lower case.
pub(crate) struct Words(Vec<String>);

impl Words {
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

        let words = spaced.split(|letter: char| !letter.is_alphanumeric());
        Self(words.filter(|word| !word.is_empty()).map(str::to_owned).collect())
    }

    fn has(&self, wanted: &[&str]) -> bool {
        self.0.iter().any(|word| wanted.contains(&word.as_str()))
    }

    /// Whether it has one of `wanted`, and beside it only words that change nothing, as `log_date`.
    fn amounts_to(&self, wanted: &[&str]) -> bool {
        const FILLERS: [&str; 19] = [
            "event", "log", "logged", "record", "trade", "business", "calendar", "local", "utc",
            "sim", "no", "nr", "num", "number", "id", "index", "idx", "of", "fields",
        ];
        let fits = |word: &String| wanted.contains(&&**word) || FILLERS.contains(&&**word);
        self.has(wanted) && self.0.iter().all(fits)
    }

    /// Whether both start with one word, as `end_time` and `end_ampm` do.
    pub(crate) fn starts_like(&self, other: &Self) -> bool {
        self.0.first().is_some_and(|first| other.0.first() == Some(first))
    }

    /// Whether it is called a date, and that of nothing but the record.
    pub(crate) fn is_own_date(&self) -> bool {
        self.amounts_to(&DATES)
    }

    pub(crate) fn has_date(&self) -> bool {
        self.has(&DATES)
    }

    /// Whether it says that its dates are not those of the events.
    pub(crate) fn is_other_date(&self) -> bool {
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

    /// Whether it is about a person or a place, as `role` and `user_timezone` are.
    pub(crate) fn is_about_someone(&self) -> bool {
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

    /// Whether it has a word for a day, a week or a month, and is no flag such as `is_holiday`.
    pub(crate) fn mentions_day(&self) -> bool {
        let is_compound = |word: &String| ["day", "date"].iter().any(|it| word.ends_with(it));
        let has_day = self.has_date()
            || self.0.iter().any(is_compound)
            || self.has(&[
                "week",
                "month",
                "julian",
                "jd",
                "mjd",
                "wochentag",
                "woche",
                "monat",
                "mois",
                "mes",
            ]);
        has_day && !self.has(&["is", "per", "holiday", "update", "candidate"])
    }

    /// Whether numbers in it may count days.
    pub(crate) fn may_count_days(&self) -> bool {
        const DAYS: [&str; 10] =
            ["day", "days", "d", "tag", "jour", "dia", "día", "dag", "giorno", "mday"];
        self.amounts_to(&DAYS) || self.is_own_date()
    }

    /// Whether small numbers in it are as often something else, such as lengths of time.
    pub(crate) fn is_vague(&self) -> bool {
        self.has(&["days", "dt", "d", "tag"])
    }

    pub(crate) fn may_be_half_day(&self) -> bool {
        self.has(&["half", "period", "ap", "am", "pm", "ampm", "noon"])
    }

    /// Whether digits in it are a time of day.
    pub(crate) fn is_clock(&self) -> bool {
        const CLOCKS: [&str; 17] = [
            "time", "hour", "hr", "clock", "tod", "hhmm", "hhmmss", "stunde", "uhr", "uhrzeit",
            "zeit", "heure", "hora", "ora", "tijd", "tid", "時刻",
        ];
        let is_counted_from_midnight = self.has(&["midnight"])
            || self.0.ends_with(&["of".to_owned(), "day".to_owned()]) && !self.has(&["end"]);
        let is_unit = |word: &&String| ["s", "sec", "seconds", "ms"].contains(&word.as_str());
        let without_unit = Self(self.0.iter().filter(|word| !is_unit(word)).cloned().collect());
        is_counted_from_midnight || without_unit.amounts_to(&CLOCKS) && !self.has(&["id"])
    }

    /// Whether it has to do with time, and is not plainly a duration.
    pub(crate) fn may_be_clock(&self) -> bool {
        // Power markets write `HE` for the hour ending.
        self.has(&["time", "hour", "clock", "he"]) && !self.is_duration()
    }

    /// Whether it is plainly a length of time, as `lead_time` is.
    pub(crate) fn is_duration(&self) -> bool {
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

    /// The unit of time that it names, as `Time (ms)` does.
    pub(crate) fn unit(&self) -> Option<&'static str> {
        const UNITS: [(&str, &[&str]); 6] = [
            ("ns", &["ns", "nanos", "nanoseconds"]),
            ("us", &["us", "µs", "usec", "micros", "microseconds"]),
            ("ms", &["ms", "msec", "millis", "milliseconds"]),
            ("min", &["min", "mins", "minutes"]),
            ("h", &["h", "hrs", "hours"]),
            ("d", &["days"]),
        ];
        UNITS.iter().find(|(_, words)| self.has(words)).map(|&(unit, _)| unit)
    }

    /// The unit of time that is all it says, as `ms` is and `m/min` is not.
    pub(crate) fn only_unit(&self) -> Option<&'static str> {
        self.unit().filter(|_| self.0.len() == 1)
    }

    /// Whether its values may be the unit of the time.
    pub(crate) fn is_for_units(&self) -> bool {
        self.has(&["unit", "units", "timeunit", "timeunits", "uom"]) && !self.is_duration()
    }

    /// Whether it may be a zone under a name that has other uses too.
    pub(crate) fn may_be_zone(&self) -> bool {
        self.amounts_to(&["bias", "fold", "daylight"])
            || self.has(&["offset"]) && matches!(self.unit(), Some("min" | "h"))
    }

    pub(crate) fn is_zone(&self) -> bool {
        const ZONES: [&str; 4] = ["tz", "timezone", "zeitzone", "fuseau"];
        let is_offset = self.has(&["utc", "gmt"]) && self.has(&["off", "offset", "diff"]);
        let is_time_zone = self.has(&["time"]) && self.has(&["zone"]);
        self.has(&ZONES) || is_offset || is_time_zone
    }
}
