//! What the name of a column says about its part in the time. Every name here is folded.

use crate::runtime::trace::time::time_of_day::{DAY, HOUR, MINUTE, SECOND};

/// Whether a name leaves any doubt about what its column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Certainty {
    Certain,
    /// A message queue has offsets too.
    Likely,
    /// A warehouse has zones too.
    Possible,
}

pub(crate) fn zone(name: &str) -> Option<Certainty> {
    const ZONES: [(&str, Certainty); 14] = [
        ("timezone", Certainty::Certain),
        ("timezonename", Certainty::Certain),
        ("timezoneoffset", Certainty::Certain),
        ("tz", Certainty::Certain),
        ("tzid", Certainty::Certain),
        ("tzname", Certainty::Certain),
        ("tzoffset", Certainty::Certain),
        ("utcoffset", Certainty::Certain),
        ("gmtoffset", Certainty::Certain),
        ("zoneoffset", Certainty::Certain),
        ("isdst", Certainty::Certain),
        ("zone", Certainty::Possible),
        ("offset", Certainty::Likely),
        ("timeoffset", Certainty::Likely),
    ];
    ZONES.iter().find(|(known, _)| *known == name).map(|&(_, certainty)| certainty)
}

pub(crate) fn is_half_day(name: &str) -> bool {
    ["am/pm", "ampm", "a/p", "amorpm", "a.m./p.m.", "meridiem", "meridian"].contains(&name)
}

pub(crate) fn is_time_of_day(name: &str) -> bool {
    ["hour", "hr", "hh", "hourofday", "timeofday", "clock", "clocktime", "time"].contains(&name)
}

/// Whether digits in this column are more likely a time of day than anything else.
pub(crate) fn hints_at_time(name: &str) -> bool {
    ["time", "clock", "hhmm", "zeit", "heure", "hora"].iter().any(|word| name.contains(word))
}

/// Whether it may tell one day from another.
pub(crate) fn is_day(name: &str) -> bool {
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

/// Whether it says if the clocks have been put forward.
pub(crate) fn is_summer_time(name: &str) -> bool {
    ["dst", "dstflag", "summertime", "sommerzeit", "daylightsaving", "daylightsavings"]
        .contains(&name)
}

/// Whether a column of this name is as often a latency or a share as a part of the time.
pub(crate) fn is_unit(name: &str) -> bool {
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
    let name = name.replace(['(', ')', '[', ']'], "");
    UNITS.contains(&name.strip_prefix("time").unwrap_or(&name))
}

/// The name of the column with the date for a column of times: `startdate` for `starttime`.
pub(crate) fn partner(time: &str) -> String {
    time.replace("timestamp", "date").replace("time", "date")
}

/// A part of the time that is finer than some unit.
#[derive(Clone, Copy)]
pub(crate) struct Subdivision {
    /// In nanoseconds. A time that is no multiple of it has this part already.
    pub unit: i64,
    /// The values of the part are below this.
    pub limit: f64,
    /// Whether a column of this name is more often a duration.
    pub may_be_duration: bool,
}

impl Subdivision {
    pub(crate) const OF_DAY: Self = Self { unit: DAY, limit: 1e9, may_be_duration: true };
}

/// For a column beside a bare date. It is more often a duration than a time of day.
pub(crate) fn subdivision_of_day(name: &str) -> Option<Subdivision> {
    let is_coarse = ["h", "hours", "hrs", "minutes"].contains(&name);
    (is_coarse || subdivision(name).is_some()).then_some(Subdivision::OF_DAY)
}

/// For a name such as `ms`, or `ts_usec` beside the time `own`.
pub(crate) fn subdivision_beside(own: &str, name: &str) -> Option<Subdivision> {
    let name = name.replace(['(', ')', '[', ']'], "");
    let prefixes = ["", own, "timestamp", "time", "ts", "tv", "event", "log"];
    prefixes.into_iter().find_map(|prefix| subdivision(name.strip_prefix(prefix)?))
}

fn subdivision(name: &str) -> Option<Subdivision> {
    let (unit, limit) =
        match name {
            "minute" | "min" | "minutes" | "mins" => (HOUR, 60.0),
            "second" | "seconds" | "sec" | "secs" | "ss" | "sekunde" => (MINUTE, 61.0),
            "ms" | "msec" | "msecs" | "milli" | "millis" | "millisec" | "millisecond"
            | "milliseconds" | "msecond" | "millitm" | "millisekunde" | "millisekunden" => {
                (SECOND, 1e3)
            }
            "hundredths" | "centiseconds" => (SECOND, 1e2),
            "us" | "µs" | "usec" | "usecs" | "micro" | "micros" | "microsecond"
            | "microseconds" => (SECOND, 1e6),
            "ns" | "nsec" | "nsecs" | "nano" | "nanos" | "nanosec" | "nanosecond"
            | "nanoseconds" => (SECOND, 1e9),
            "subsec" | "subsectime" | "subsecond" | "subseconds" | "nanoofsecond" | "fraction"
            | "frac" => (SECOND, 1e9),
            _ => return None,
        };
    Some(Subdivision { unit, limit, may_be_duration: matches!(name, "minutes" | "mins") })
}
