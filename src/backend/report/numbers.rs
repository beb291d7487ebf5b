//! Numbers, shares and times as a report shows them.

use std::fmt::Display;

use crate::base::Time;
use crate::base::text::{counted, grouped};

pub(super) const NANOS_PER_SECOND: f64 = 1e9;

/// A number to four significant digits, except that the digits before the point are all kept.
pub(super) fn number(value: f64) -> String {
    const MAX_DECIMALS: i32 = 12;

    let decimals = if value == 0.0 {
        0
    } else {
        let exponent = value.abs().log10().floor() as i32;
        (3 - exponent).clamp(0, MAX_DECIMALS)
    };

    let text = format!("{value:.*}", decimals as usize);
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// The largest unit that suits a number of seconds, and its name.
pub(super) fn unit_for(seconds: f64) -> (&'static str, Time) {
    for &(name, unit) in Time::UNITS.iter().rev() {
        // A unit above the second is used only from two on: 90s reads better than 1.5min.
        let least_count = if unit > Time::SECOND { 2.0 } else { 1.0 };
        if unit.nanos() as f64 * least_count <= seconds.abs() * NANOS_PER_SECOND {
            return (name, unit);
        }
    }
    ("s", Time::SECOND)
}

/// A number of seconds, in the unit that suits `scale`.
pub(super) fn duration(seconds: f64, scale: f64) -> String {
    let (name, unit) = unit_for(scale);
    format!("{}{name}", number(seconds * NANOS_PER_SECOND / unit.nanos() as f64))
}

/// A share in percent. A very small one gets more decimals, so that it does not read as none.
pub(super) fn percent(share: f64) -> String {
    let decimals = if share > 0.0 && share < 0.001 { 4 } else { 1 };
    format!("{:.decimals$}%", 100.0 * share)
}

/// A time of a trace, as a date if the trace's times count from 1970.
pub(super) fn shown_time(time: Time, is_date: bool) -> String {
    match jiff::Timestamp::from_nanosecond(time.nanos().into()) {
        Ok(date) if is_date => date.to_string(),
        _ => time.to_string(),
    }
}

/// How many of something have each verdict.
pub(super) struct VerdictCounts<T> {
    pub total: T,
    pub passed: T,
    pub failed: T,
    pub unresolved: T,
}

impl<T: Display> VerdictCounts<T> {
    /// Such as "5 tests: 4 passed, 1 failed, 0 unresolved".
    pub(super) fn in_words(&self, noun: &str) -> String {
        format!(
            "{}: {} passed, {} failed, {} unresolved",
            counted(&self.total, noun),
            grouped(&self.passed),
            grouped(&self.failed),
            grouped(&self.unresolved)
        )
    }
}
