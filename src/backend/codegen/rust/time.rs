//! Times as Rust expressions.
//!
//! A user's code sees a time as a `Duration`. Inside a model or a monitor it is an `i64` of
//! nanoseconds, since a time there can be negative.

use std::fmt::Display;

use crate::base::Time;
use crate::base::text::grouped;

struct Unit {
    nanos: i64,
    /// What follows `Duration::from_`.
    constructor: &'static str,
    /// Its constant in the generated module `arithmetic`.
    constant: &'static str,
}

/// The largest comes first.
const UNITS: [Unit; 4] = [
    Unit { nanos: 1_000_000_000, constructor: "secs", constant: "SECOND" },
    Unit { nanos: 1_000_000, constructor: "millis", constant: "MILLISECOND" },
    Unit { nanos: 1_000, constructor: "micros", constant: "MICROSECOND" },
    Unit { nanos: 1, constructor: "nanos", constant: "NANOSECOND" },
];

/// A time that is not negative as a `Duration`, such as `std::time::Duration::from_secs(3)`.
pub(super) fn duration(time: Time) -> String {
    let unit = largest_whole_unit(time);
    let count = integer_literal(time.nanos() / unit.nanos);
    format!("std::time::Duration::from_{}({count})", unit.constructor)
}

/// A time as an `i64` of nanoseconds, such as `3 * SECOND`.
pub(super) fn nanos(time: Time) -> String {
    if time == Time::ZERO {
        return "0_i64".into();
    }

    let unit = largest_whole_unit(time);
    let sign = if time < Time::ZERO { "-" } else { "" };
    let count = integer_literal((time.nanos() / unit.nanos).unsigned_abs());
    format!("{sign}{count} * {}", unit.constant)
}

fn largest_whole_unit(time: Time) -> Unit {
    let unit = UNITS.into_iter().find(|unit| time.nanos() % unit.nanos == 0);
    unit.expect("every time is a whole number of nanoseconds")
}

/// A whole number with `_` between its thousands.
fn integer_literal(number: impl Display) -> String {
    grouped(number).replace(',', "_")
}
