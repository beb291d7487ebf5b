//! The statistical test of whether the outlets of two models behave alike.
//!
//! Each figure of each pair of outlets gets a paired t test over the replications. By Bonferroni's
//! correction, each test has an equal share of [`ALPHA`], so the probability of any false
//! difference is at most that, however the figures depend on each other.

use super::behaviour::Outlet;
use super::side::{Side, both};
use crate::runtime::monitor::statistics::{Estimate, Summary, student};
use crate::runtime::process::figures::Unit;
use crate::runtime::process::statistics::Outflow;

/// The probability of calling two models different that behave alike, over all figures together.
pub(super) const ALPHA: f64 = 0.001;
/// The probability of detecting a difference of the size that an undecided answer states.
pub(super) const POWER: f64 = 0.9;

// Times are rounded to nanoseconds, and those errors add up along a run. A difference of times must
// exceed this many seconds, plus this share of the larger mean.
const ABSOLUTE_ROUNDING: f64 = 1e-8;
const RELATIVE_ROUNDING: f64 = 1e-7;

/// The outflows of each model in one replication.
pub(super) type Replication = [Vec<Outflow>; 2];

/// Outlets that are compared. One without a partner is compared with an empty outflow.
pub(super) type OutletPair<'o> = [Option<&'o Outlet>; 2];

/// One figure of one sink, in both models.
pub(crate) struct Contrast {
    pub sinks: [Option<String>; 2],
    pub figure: &'static str,
    pub unit: Unit,
    pub means: [f64; 2],
    /// Half the width of the confidence interval of the first mean less the second.
    pub margin: f64,
    /// The least difference of the means that would be detected with the probability [`POWER`].
    /// It is `None` if too few objects reached the sink to tell.
    pub detectable: Option<f64>,
    pub differs: bool,
}

/// A figure that is compared at each outlet.
#[derive(Clone, Copy)]
pub(super) struct Metric {
    name: &'static str,
    unit: Unit,
    /// Its value in one run, if enough objects came for it to have one.
    pub of: fn(&Outflow) -> Option<f64>,
}

impl Metric {
    pub(super) const COUNT: Self =
        Self { name: "count", unit: Unit::Number, of: |outflow| Some(outflow.count as f64) };
    pub(super) const MEAN_TIME_IN_SYSTEM: Self =
        Self::seconds("mean time in system", |outflow| outflow.times_in_system.mean());

    const ALL: [Self; 5] = [
        Self::COUNT,
        Self::MEAN_TIME_IN_SYSTEM,
        Self::seconds("sd of time in system", |outflow| outflow.times_in_system.deviation()),
        Self::seconds("mean time of leaving", |outflow| outflow.instants.mean()),
        Self::seconds("sd of gaps", |outflow| outflow.gaps.deviation()),
    ];

    const fn seconds(name: &'static str, of: fn(&Outflow) -> Option<f64>) -> Self {
        Self { name, unit: Unit::Seconds, of }
    }
}

/// Tests every figure of every pair. `is_enough` judges the mean number of objects that reach an
/// outlet in a run.
pub(super) fn contrasts(
    pairs: &[OutletPair<'_>],
    runs: &[Replication],
    is_enough: &impl Fn(f64) -> bool,
) -> Vec<Contrast> {
    let test_count = pairs.len() * Metric::ALL.len();
    let confidence = 1.0 - ALPHA / test_count as f64;

    let mut found = Vec::new();
    for &pair in pairs {
        for metric in Metric::ALL {
            if let Some(contrast) = contrast(pair, metric, runs, confidence, is_enough) {
                found.push(contrast);
            }
        }
    }
    found
}

/// Tests one figure. It is `None` unless two replications at least have a value on both sides.
fn contrast(
    pair: OutletPair<'_>,
    metric: Metric,
    runs: &[Replication],
    confidence: f64,
    is_enough: &impl Fn(f64) -> bool,
) -> Option<Contrast> {
    let PairedSamples { values, differences } = PairedSamples::new(pair, metric, runs);
    let Estimate { count, mean: difference, margin } = Estimate::of(&differences, confidence)?;
    let means = both(|side| values[side].mean().unwrap_or_default());

    let mut margin = margin?;
    if metric.unit == Unit::Seconds {
        let larger_mean = means[Side::Model].max(means[Side::Reference]);
        margin += ABSOLUTE_ROUNDING + RELATIVE_ROUNDING * larger_mean;
    }

    // The estimate of a true difference this large exceeds the margin with the probability `POWER`.
    // `student` takes a two-sided confidence, and this bound is one-sided.
    let mut detectable = None;
    if is_enough(objects_per_run(pair, runs)) {
        let standard_error = (differences.variance().unwrap_or_default() / count as f64).sqrt();
        detectable = Some(margin + student(2.0 * POWER - 1.0, count - 1) * standard_error);
    }

    Some(Contrast {
        sinks: pair.map(|outlet| outlet.map(|outlet| outlet.name.clone())),
        figure: metric.name,
        unit: metric.unit,
        means,
        margin,
        detectable,
        differs: difference.abs() > margin,
    })
}

/// One figure over the replications in which both sides have a value for it.
#[derive(Default)]
struct PairedSamples {
    values: [Summary; 2],
    /// The model's value less the reference's.
    differences: Summary,
}

impl PairedSamples {
    fn new(pair: OutletPair<'_>, metric: Metric, runs: &[Replication]) -> Self {
        let nothing = Outflow::default();
        let mut samples = Self::default();

        for run in runs {
            let outflows = both(|side| match pair[side] {
                Some(outlet) => &run[side][outlet.position],
                None => &nothing,
            });
            if let [Some(own), Some(other)] = outflows.map(metric.of) {
                samples.values[Side::Model].add(own);
                samples.values[Side::Reference].add(other);
                samples.differences.add(own - other);
            }
        }
        samples
    }
}

/// The mean number of objects in a run at the busier outlet of a pair.
fn objects_per_run(pair: OutletPair<'_>, runs: &[Replication]) -> f64 {
    let [own, other]: [u64; 2] = both(|side| match pair[side] {
        Some(outlet) => runs.iter().map(|run| run[side][outlet.position].count).sum(),
        None => 0,
    });
    own.max(other) as f64 / runs.len() as f64
}
