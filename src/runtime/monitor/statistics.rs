//! Estimates from replications: a mean with its confidence interval by Student's distribution.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

pub(crate) use crate::semantics::automata::windows::summary::Summary;

/// More degrees of freedom count as this many, which bounds the length of a series. The interval is
/// then too wide by less than a thousandth.
const MAX_DEGREES: u64 = 5_000;
const BISECTIONS: usize = 50;

/// The mean of independent samples, with its confidence interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub count: u64,
    pub mean: f64,
    /// Half the width of the interval. A single sample gives none.
    pub margin: Option<f64>,
}

impl Estimate {
    /// `confidence` is a share, like 0.95. There is no estimate without samples.
    pub(crate) fn of(samples: &Summary, confidence: f64) -> Option<Self> {
        let count = samples.count();
        let variance = samples.variance()?;
        let mean = samples.mean()?;

        let standard_error = (variance / count as f64).sqrt();
        let margin = (count > 1).then(|| student(confidence, count - 1) * standard_error);
        Some(Self { count, mean, margin })
    }
}

/// The `t` for which Student's distribution has the share `confidence` between `-t` and `t`.
pub(crate) fn student(confidence: f64, degrees: u64) -> f64 {
    let degrees = degrees.min(MAX_DEGREES);

    // `t` has no upper bound, but its angle has, and the share grows with it.
    let mut low = 0.0;
    let mut high = FRAC_PI_2;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if central_share(middle, degrees) < confidence {
            low = middle;
        } else {
            high = middle;
        }
    }
    libm::tan(high) * (degrees as f64).sqrt()
}

/// The share of Student's distribution between `-t` and `t`, where the tangent of `angle` is
/// `t / sqrt(degrees)`.
///
/// It has a closed form: a finite series in the odd powers of the cosine if `degrees` is odd, and in
/// the even powers otherwise.
fn central_share(angle: f64, degrees: u64) -> f64 {
    let sine = libm::sin(angle);
    let cosine = libm::cos(angle);
    let first_power = degrees % 2;
    let is_odd = first_power == 1;

    let mut term = if is_odd { cosine } else { 1.0 };
    let mut sum = 0.0;
    for power in (first_power..degrees - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }

    if is_odd { (angle + sine * sum) * FRAC_2_PI } else { sine * sum }
}
