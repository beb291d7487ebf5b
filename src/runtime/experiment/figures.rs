//! What replications measure, as estimates with confidence intervals.
//!
//! All models get the same random inputs in a replication. The difference between two models is
//! therefore estimated from pairs of runs, which cancels the noise that they share.

use crate::base::IndexMap;
use crate::runtime::monitor::statistics::{Estimate, Summary};

/// The value of one quantity in one replication. A time is in seconds.
pub(crate) struct Sample {
    pub name: String,
    pub is_time: bool,
    /// This is `None` for a mean of nothing.
    pub value: Option<f64>,
}

/// One quantity over all replications of a model.
pub(crate) struct Figure {
    pub name: String,
    pub is_time: bool,
    pub estimate: Option<Estimate>,
    /// This model's value less that of the first model.
    pub difference: Option<Estimate>,
}

/// One model's samples so far, by the name of the quantity.
#[derive(Default)]
pub(super) struct Tally {
    series: IndexMap<String, Series>,
}

/// The samples of one quantity.
#[derive(Default)]
struct Series {
    is_time: bool,
    values: Summary,
    differences: Summary,
}

impl Tally {
    /// Adds one replication. `baseline` has the first model's samples in the same replication.
    pub(super) fn add(&mut self, samples: &[Sample], baseline: Option<&[Sample]>) {
        for (position, sample) in samples.iter().enumerate() {
            // A quantity gets its row even if it never has a value.
            let series = (self.series.entry(sample.name.clone()))
                .or_insert_with(|| Series { is_time: sample.is_time, ..Series::default() });
            let Some(value) = sample.value else { continue };

            series.values.add(value);
            if let Some(baseline) = baseline
                && let Some(other) = value_named(baseline, &sample.name, position)
            {
                series.differences.add(value - other);
            }
        }
    }

    pub(super) fn figures(self, confidence: f64) -> Vec<Figure> {
        let figures = self.series.into_iter().map(|(name, series)| Figure {
            name,
            is_time: series.is_time,
            estimate: Estimate::of(&series.values, confidence),
            difference: Estimate::of(&series.differences, confidence),
        });
        figures.collect()
    }
}

/// The value of the sample with this name. Models that are alike list their samples in one order,
/// so `likely_position` is tried before a search.
fn value_named(samples: &[Sample], name: &str, likely_position: usize) -> Option<f64> {
    let sample = match samples.get(likely_position) {
        Some(sample) if sample.name == name => sample,
        _ => samples.iter().find(|sample| sample.name == name)?,
    };
    sample.value
}
