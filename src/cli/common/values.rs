//! Parsers for the values of flags. Clap prints an error after the flag and the refused value.

use crate::base::Time;
use crate::base::text::listed_names;

pub(super) fn time_unit(text: &str) -> Result<Time, String> {
    Time::unit(text).ok_or_else(|| {
        format!("the units are {}", listed_names(Time::UNITS.map(|(name, _)| name), "and"))
    })
}

/// Parses a time like `30s` or `1.5min`, which is not negative. A bare number counts seconds.
pub(crate) fn length_of_time(text: &str) -> Result<Time, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let suffix = &text[number.len()..];
    let unit = if suffix.is_empty() { Time::SECOND } else { time_unit(suffix)? };

    match Time::parse(number.trim(), unit) {
        Ok(time) if time >= Time::ZERO => Ok(time),
        _ => Err("write a length of time, like `30s` or `1.5min`".to_owned()),
    }
}

/// Parses `90%` or `0.9`. A bare `90` is refused, or `1` would be all and `1.5` next to nothing.
pub(crate) fn share(text: &str) -> Result<f64, String> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };

    match share {
        Ok(share) if (0.0..=1.0).contains(&share) => Ok(share),
        _ => Err("write a share, like `90%` or `0.9`".to_owned()),
    }
}
