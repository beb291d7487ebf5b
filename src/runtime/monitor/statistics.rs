//! Estimates from replications.

pub(crate) use crate::semantics::automata::windows::summary::Summary;

/// The mean of independent samples, with its confidence interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub count: u64,
    pub mean: f64,
    /// Half of the interval. One sample gives none.
    pub margin: Option<f64>,
}

impl Estimate {
    /// `confidence` is a share, like 0.95.
    pub(crate) fn of(samples: &Summary, confidence: f64) -> Option<Self> {
        let (count, variance) = (samples.count(), samples.variance()?);
        let margin = || student(confidence, count - 1) * (variance / count as f64).sqrt();
        Some(Self { count, mean: samples.mean()?, margin: (count > 1).then(margin) })
    }
}

/// The `t` for which Student's distribution has the share `confidence` between `-t` and `t`.
pub(crate) fn student(confidence: f64, degrees: u64) -> f64 {
    // Past this the interval is too wide by less than a thousandth.
    let degrees = degrees.min(5_000);
    // The closed form of the share, as a series in the angle whose tangent is `t / sqrt(degrees)`.
    let share = |angle: f64| {
        let (sine, cosine, first) = (libm::sin(angle), libm::cos(angle), degrees % 2);
        let (mut term, mut sum) = (if first == 1 { cosine } else { 1.0 }, 0.0);
        for power in (first..degrees - 1).step_by(2) {
            sum += term;
            term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
        }
        if first == 1 { (angle + sine * sum) * std::f64::consts::FRAC_2_PI } else { sine * sum }
    };
    let (mut low, mut high) = (0.0, std::f64::consts::FRAC_PI_2);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if share(middle) < confidence { low = middle } else { high = middle }
    }
    libm::tan(high) * (degrees as f64).sqrt()
}
