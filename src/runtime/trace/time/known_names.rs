//! The whole names that columns with a part of the time usually have.
//!
//! Every name here, and every argument, is folded: in lower case, and without spaces, hyphens and
//! underscores. For names that are on no list, see [`super::name_words`].

use super::time_of_day::{DAY, HOUR, MINUTE, SECOND};

/// How sure it is that a column holds what its name suggests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Certain,
    Likely,
    Possible,
}

/// How sure it is that a column with this name holds a time zone, if it may at all.
pub(super) fn zone(name: &str) -> Option<Certainty> {
    match name {
        "timezone" | "timezonename" | "timezoneoffset" | "tz" | "tzid" | "tzname" | "tzoffset"
        | "utcoffset" | "gmtoffset" | "zoneoffset" | "isdst" => Some(Certainty::Certain),
        // A message queue has offsets too.
        "offset" | "timeoffset" => Some(Certainty::Likely),
        // A warehouse has zones too.
        "zone" => Some(Certainty::Possible),
        _ => None,
    }
}

/// Whether the column says AM or PM.
pub(super) fn is_half_day(name: &str) -> bool {
    ["am/pm", "ampm", "a/p", "amorpm", "a.m./p.m.", "meridiem", "meridian"].contains(&name)
}

/// Whether the column may hold the time of day that goes with a date.
pub(super) fn is_time_of_day(name: &str) -> bool {
    ["hour", "hr", "hh", "hourofday", "timeofday", "clock", "clocktime", "time"].contains(&name)
}

/// Whether digits in this column are more likely a time of day than anything else.
pub(super) fn hints_at_time(name: &str) -> bool {
    ["time", "clock", "hhmm", "zeit", "heure", "hora"].iter().any(|word| name.contains(word))
}

/// Whether the column may tell one day from another.
pub(super) fn is_day(name: &str) -> bool {
    const DAYS: [&str; 13] = [
        "date",
        "day",
        "weekday",
        "dayofweek",
        "dayofmonth",
        "dayofyear",
        "dom",
        "dow",
        "doy",
        "dd",
        "week",
        "month",
        "year",
    ];
    DAYS.contains(&name)
}

/// Whether the column says if daylight saving time is in force.
pub(super) fn is_daylight_saving(name: &str) -> bool {
    ["dst", "dstflag", "summertime", "sommerzeit", "daylightsaving", "daylightsavings"]
        .contains(&name)
}

/// Whether the name is only a unit. Such a column is as often a latency or a proportion as it is a
/// part of the time.
pub(super) fn is_unit(name: &str) -> bool {
    const UNITS: [&str; 16] = [
        "micros",
        "min",
        "sec",
        "secs",
        "seconds",
        "ms",
        "msec",
        "msecs",
        "millis",
        "milliseconds",
        "us",
        "µs",
        "microseconds",
        "ns",
        "fraction",
        "frac",
    ];

    let name = without_brackets(name);
    UNITS.contains(&name.strip_prefix("time").unwrap_or(&name))
}

/// The name of the column with the date for a column of times: `startdate` for `starttime`.
pub(super) fn date_column_for(time: &str) -> String {
    time.replace("timestamp", "date").replace("time", "date")
}

/// A part of the time that subdivides some unit, as minutes do an hour.
#[derive(Clone, Copy)]
pub(super) struct Subdivision {
    /// The unit that it subdivides, in nanoseconds. A time that is not a multiple of this already
    /// has the part.
    pub unit: i64,
    /// The values of the part are below this.
    pub limit: f64,
    /// Whether a column of this name is more often a duration.
    pub may_be_duration: bool,
}

impl Subdivision {
    /// Any part of a day, in any unit.
    pub(super) const OF_DAY: Self = Self { unit: DAY, limit: 1e9, may_be_duration: true };
}

/// The part that a column such as `hours` or `ms` may be, where the time is a date alone.
pub(super) fn subdivision_of_day(name: &str) -> Option<Subdivision> {
    let is_coarse = ["h", "hours", "hrs", "minutes"].contains(&name);
    (is_coarse || subdivision(name).is_some()).then_some(Subdivision::OF_DAY)
}

/// The part that a column such as `ms` or `ts_usec` may be, beside the time column called `time`.
pub(super) fn subdivision_beside(time: &str, name: &str) -> Option<Subdivision> {
    let name = without_brackets(name);
    let prefixes = ["", time, "timestamp", "time", "ts", "tv", "event", "log"];
    prefixes.into_iter().find_map(|prefix| subdivision(name.strip_prefix(prefix)?))
}

fn subdivision(name: &str) -> Option<Subdivision> {
    let may_be_duration = matches!(name, "minutes" | "mins");
    let part_of = |unit, limit| Some(Subdivision { unit, limit, may_be_duration });
    match name {
        "minute" | "min" | "minutes" | "mins" => part_of(HOUR, 60.0),
        // A leap second has the number 60.
        "second" | "seconds" | "sec" | "secs" | "ss" | "sekunde" => part_of(MINUTE, 61.0),
        "hundredths" | "centiseconds" => part_of(SECOND, 1e2),
        "ms" | "msec" | "msecs" | "milli" | "millis" | "millisec" | "millisecond"
        | "milliseconds" | "msecond" | "millitm" | "millisekunde" | "millisekunden" => {
            part_of(SECOND, 1e3)
        }
        "us" | "µs" | "usec" | "usecs" | "micro" | "micros" | "microsecond" | "microseconds" => {
            part_of(SECOND, 1e6)
        }
        "ns" | "nsec" | "nsecs" | "nano" | "nanos" | "nanosec" | "nanosecond" | "nanoseconds" => {
            part_of(SECOND, 1e9)
        }
        // These do not name a unit, so they may count anything down to nanoseconds.
        "subsec" | "subsectime" | "subsecond" | "subseconds" | "nanoofsecond" | "fraction"
        | "frac" => part_of(SECOND, 1e9),
        _ => None,
    }
}

/// Turns `time(ms)` into `timems`.
fn without_brackets(name: &str) -> String {
    name.replace(['(', ')', '[', ']'], "")
}
