//! Writes an amount of seconds as a time in Assay source.

use std::f64::consts::SQRT_2;

use super::amount::{Amount, Outcome};
use crate::base::Time;

/// A time of at most this many nanoseconds is taken for float noise around zero.
const NOISE_NANOS: f64 = 1e-4;

/// A length of time that Assay can express. Two are equal if their source is.
#[derive(Clone, Debug)]
pub(super) struct Duration {
    pub source: String,
    pub is_constant: bool,
    pub probability_below_zero: f64,
}

impl PartialEq for Duration {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Duration {
    pub(super) fn is_zero(&self) -> bool {
        self.source == Time::ZERO.to_string()
    }
}

impl Amount {
    /// Takes the amount as a number of seconds.
    pub(super) fn duration(self) -> Outcome<Duration> {
        Ok(Duration {
            source: source_of(self)?,
            is_constant: self.constant().is_ok(),
            probability_below_zero: probability_below_zero(self),
        })
    }
}

/// The Assay expression for an amount of seconds: a time, or a draw of one.
fn source_of(seconds: Amount) -> Outcome<String> {
    match seconds {
        Amount::Whole(value) | Amount::Fixed(value) => Ok(time(value)?.to_string()),
        Amount::Exponential { mean, min } => match (time(mean)?, time(min)?) {
            (Time::ZERO, _) => Err("the mean of this draw is zero".into()),
            (mean, Time::ZERO) => Ok(format!("exponential(mean = {mean})")),
            (mean, min) => Ok(format!("{min} + exponential(mean = {mean})")),
        },
        Amount::Uniform { min, max } if min <= max => {
            let min = time(min)?;
            let max = time(max)?;
            Ok(format!("uniform(min = {min}, max = {max})"))
        }
        Amount::Triangular { min, mode, max } if min <= mode && mode <= max => {
            let min = time(min)?;
            let mode = time(mode)?;
            let max = time(max)?;
            Ok(format!("triangular(min = {min}, mode = {mode}, max = {max})"))
        }
        Amount::Uniform { .. } | Amount::Triangular { .. } => {
            Err("the bounds of this draw are not in order".into())
        }
        Amount::Normal { mean, sd, floor } => {
            let draw = format!("normal(mean = {}, sd = {})", time(mean)?, time(sd)?);
            match floor {
                Some(floor) => Ok(format!("max({}, {draw})", time(floor)?)),
                None => Ok(draw),
            }
        }
    }
}

/// Converts seconds to an exact time. Going through 14 decimal digits drops float noise.
fn time(seconds: f64) -> Outcome<Time> {
    match Time::parse(&format!("{seconds:.13e}"), Time::SECOND) {
        Ok(_) if is_too_fine(seconds) => Err("Assay counts time in whole nanoseconds".into()),
        Ok(time) if time >= Time::ZERO => Ok(time),
        Ok(_) => Err("a time cannot be negative".into()),
        Err(_) => Err("a time must be finite, and below 292 years".into()),
    }
}

/// Whether rounding to whole nanoseconds changes a time by more than 1%.
fn is_too_fine(seconds: f64) -> bool {
    let nanos = seconds * 1e9;
    nanos > NOISE_NANOS && (nanos.round() - nanos).abs() > nanos / 100.0
}

/// Only a normal draw without a floor can be negative, since [`time`] refuses a negative parameter.
fn probability_below_zero(seconds: Amount) -> f64 {
    match seconds {
        // This is the distribution function at zero.
        Amount::Normal { mean, sd, floor: None } if sd > 0.0 => {
            libm::erfc(mean / sd / SQRT_2) / 2.0
        }
        _ => 0.0,
    }
}
