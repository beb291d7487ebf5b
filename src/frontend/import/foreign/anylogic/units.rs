//! AnyLogic's units of time and of rate.

use crate::frontend::import::foreign::amount::{DAY, HOUR, MINUTE, Outcome};

/// The seconds in each unit. AnyLogic also has a function of each name, such as `hour()`.
const UNITS: [(&str, f64); 8] = [
    ("millisecond", 0.001),
    ("second", 1.0),
    ("minute", MINUTE),
    ("hour", HOUR),
    ("day", DAY),
    ("week", 7.0 * DAY),
    ("month", 30.0 * DAY),
    ("year", 365.0 * DAY),
];

pub(super) fn is_unit_function(name: &str) -> bool {
    UNITS.iter().any(|(unit, _)| *unit == name)
}

/// The size of a unit such as `MINUTE` in seconds, or of one such as `PER_MINUTE` in events a
/// second. Letter case does not matter.
pub(super) fn size_of_unit(name: &str) -> Outcome<f64> {
    let lower_name = name.to_lowercase();
    let size = match lower_name.strip_prefix("per_") {
        Some(unit) => seconds_in(unit).map(|seconds| 1.0 / seconds),
        None => seconds_in(&lower_name),
    };
    size.ok_or_else(|| format!("`{name}` is no unit of time or rate"))
}

fn seconds_in(unit: &str) -> Option<f64> {
    UNITS.iter().find(|(known, _)| *known == unit).map(|&(_, seconds)| seconds)
}
