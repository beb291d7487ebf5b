//! The errors for a time that may be incomplete. Each says how to use the missing part, or how to
//! do without it.

use super::suspicion::Suspicion;
use crate::runtime::trace::error::ReadError;
use crate::runtime::trace::time::known_names::Certainty;
use crate::runtime::trace::time::time_of_day;
use crate::runtime::trace::time::timestamp::{is_bare_date, is_date};

/// The error for a time of day that is far earlier than the one before it.
pub(super) fn may_be_next_day(time: &str) -> ReadError {
    ReadError::new(format!("the time goes back to `{time}`, which may be on the next day"))
        .help("add the dates, or if all times are on one day, say `--column date=`")
}

/// The error for a confirmed suspicion. `time` is the name of the time's column, `other` that of
/// the suspect, and `value` the suspect's value that supports the suspicion.
pub(super) fn confirmed(suspicion: &Suspicion, time: &str, other: &str, value: &str) -> ReadError {
    let as_they_stand = format!("take the times as they stand: `--column \"time={time}\"`");
    match suspicion {
        Suspicion::SecondTimeColumn => {
            ReadError::new(format!("the column for `time` could be `{time}` or `{other}`"))
                .help(format!("choose one, as in `--column \"time={other}\"`"))
        }

        // In the first three cases, joining the columns would not give a time that can be read.
        Suspicion::DateOfSeconds { may_be_clock: false, .. } => {
            let message =
                format!("`{time}` may count from midnight, and `{other}` changes to `{value}`");
            let help = "write the whole time in one column, or take it alone: `--column date=`";
            ReadError::new(message).help(help)
        }
        Suspicion::Day(_)
        | Suspicion::DayNumber { .. }
        | Suspicion::DayName(_)
        | Suspicion::DayOfNumber(_)
            if !is_bare_date(value) =>
        {
            let message =
                format!("`{time}` may be a time of day, and `{other}` changes to `{value}`");
            let help =
                "write whole dates, like `2024-01-31`, or take the time alone: `--column date=`";
            ReadError::new(message).help(help)
        }
        Suspicion::Date if !is_bare_date(value) => {
            let help = format!(
                "take it with `--column \"time={other}\"`, or do without: `--column date=`"
            );
            ReadError::new(format!("`{time}` has no date, and `{other}` may be the whole time"))
                .help(help)
        }
        Suspicion::Date
        | Suspicion::DateOfDigits(_)
        | Suspicion::DateOfSeconds { .. }
        | Suspicion::Day(_)
        | Suspicion::DayNumber { .. }
        | Suspicion::DayName(_)
        | Suspicion::DayOfNumber(_) => {
            let help = format!(
                "join them with `--column \"date={other}\"`, or do without: `--column date=`"
            );
            ReadError::new(format!("`{time}` has no date, and `{other}` may be its date"))
                .help(help)
        }
        Suspicion::OtherDate { .. } => {
            ReadError::new(format!("`{time}` stays on one day, but `{other}` changes to `{value}`"))
                .help(format!("leave the day out of `{time}`, or take it alone: `--column date=`"))
        }

        Suspicion::TimeOfDay if is_date(value) && !time_of_day::is_dotted(value) => {
            let message =
                format!("`{time}` has no time of day, and `{other}` may be the whole time");
            let help = format!("take it with `--column \"time={other}\"`, or {as_they_stand}");
            ReadError::new(message).help(help)
        }
        Suspicion::TimeOfDay => {
            let help = format!(
                "join them with `--column \"date={time}\" --column \"time={other}\"`, \
                 or do without: `--column \"time={time}\"`"
            );
            ReadError::new(format!("`{time}` has no time of day, and `{other}` may be it"))
                .help(help)
        }

        Suspicion::HalfDay { certainty, .. } => {
            let message =
                format!("`{time}` is read on a 24-hour clock, but `{other}` says `{value}`");
            let help = match certainty {
                Certainty::Certain => {
                    "give every time its AM or PM, from the first record on".to_owned()
                }
                Certainty::Likely | Certainty::Possible => {
                    format!("give every time its AM or PM, or {as_they_stand}")
                }
            };
            ReadError::new(message).help(help)
        }
        Suspicion::HalfDayLetter { first, .. } => {
            let verb = if first.get() == value { "is" } else { "changes to" };
            let message =
                format!("`{time}` is read on a 24-hour clock, but `{other}` {verb} `{value}`");
            ReadError::new(message).help(format!("write `AM` and `PM`, or {as_they_stand}"))
        }
        Suspicion::JoinedHalfDay { .. } => {
            ReadError::new(format!("`{other}` is empty, so `{time}` may be before or after noon"))
                .help("give every time its AM or PM")
        }

        Suspicion::Zone { .. } | Suspicion::DaylightSaving(_) => {
            ReadError::new(format!("`{time}` has no zone, and `{other}` changes to `{value}`"))
                .help(format!("write every zone like `+01:00`, or {as_they_stand}"))
        }
        Suspicion::Finer(_) | Suspicion::Hint(_) => {
            let message =
                format!("`{other}` may be part of the time, which is read from `{time}` alone");
            let help = format!("write the whole time in one column, or {as_they_stand}");
            ReadError::new(message).help(help)
        }
    }
}
