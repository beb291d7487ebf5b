//! What the words in a column's name hint at, for the many names that no list has whole, such as
//! `event_hour` or `tzOffsetMinutes`. A hint counts only together with values that fit it.

use super::names::Certainty;

const DATES: [&str; 5] = ["date", "datum", "fecha", "dato", "dt"];

/// In lower case.
pub(super) struct Words(Vec<String>);

impl Words {
    pub(super) fn of(name: &str) -> Self {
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
    pub(super) fn starts_like(&self, other: &Self) -> bool {
        self.0.first().is_some_and(|first| other.0.first() == Some(first))
    }

    /// Whether it is called a date, and that of nothing but the record.
    pub(super) fn is_own_date(&self) -> bool {
        self.amounts_to(&DATES)
    }

    pub(super) fn has_date(&self) -> bool {
        self.has(&DATES)
    }

    /// Whether it says that its dates are not those of the events.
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

    /// Whether numbers in it may count days.
    pub(super) fn may_count_days(&self) -> bool {
        const DAYS: [&str; 10] =
            ["day", "days", "d", "tag", "jour", "dia", "día", "dag", "giorno", "mday"];
        self.amounts_to(&DAYS) || self.is_own_date()
    }

    /// Whether small numbers in it are more often lengths of time.
    pub(super) fn may_be_duration(&self) -> bool {
        self.has(&["days", "dt"])
    }

    pub(super) fn may_be_half_day(&self) -> bool {
        self.has(&["half", "period", "ap", "am", "pm", "ampm", "noon"])
    }

    /// Whether digits in it are a time of day.
    pub(super) fn is_clock(&self) -> bool {
        const CLOCKS: [&str; 15] = [
            "time", "hour", "hr", "clock", "tod", "hhmm", "hhmmss", "stunde", "uhr", "uhrzeit",
            "zeit", "heure", "hora", "ora", "tijd",
        ];
        let is_counted_from_midnight = self.has(&["midnight"])
            || self.0.ends_with(&["of".to_owned(), "day".to_owned()]) && !self.has(&["end"]);
        let is_unit = |word: &&String| ["s", "sec", "seconds", "ms"].contains(&word.as_str());
        let without_unit = Self(self.0.iter().filter(|word| !is_unit(word)).cloned().collect());
        is_counted_from_midnight || without_unit.amounts_to(&CLOCKS) && !self.has(&["id"])
    }

    /// Whether it has to do with time, and is not plainly a duration, as `lead_time` is.
    pub(super) fn may_be_clock(&self) -> bool {
        const DURATIONS: [&str; 12] = [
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
        self.has(&["time", "hour", "clock"]) && !self.has(&DURATIONS)
    }

    pub(super) fn zone(&self) -> Option<Certainty> {
        const ZONES: [&str; 6] = ["tz", "timezone", "zeitzone", "fuseau", "summertime", "daylight"];
        let is_offset = self.has(&["utc", "gmt"]) && self.has(&["off", "offset", "diff"]);
        let is_time_zone = self.has(&["time"]) && self.has(&["zone"]);
        (self.has(&ZONES) || is_offset || is_time_zone).then_some(Certainty::Likely)
    }
}
