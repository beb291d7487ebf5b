//! What replications measure, as estimates with confidence intervals.

use crate::base::IndexMap;
use crate::runtime::monitor::statistics::{Estimate, Summary};

/// One replication's value of something. A time is in seconds.
pub(crate) struct Sample {
    pub name: String,
    pub is_time: bool,
    pub value: Option<f64>,
}

pub(crate) struct Figure {
    pub name: String,
    pub is_time: bool,
    pub estimate: Option<Estimate>,
    /// Against the first model, replication by replication.
    pub difference: Option<Estimate>,
}

/// One model's samples so far.
#[derive(Default)]
pub(super) struct Tally(IndexMap<String, (bool, [Summary; 2])>);

impl Tally {
    /// `first` has the first model's samples in the same replication.
    pub(super) fn add(&mut self, samples: &[Sample], first: Option<&[Sample]>) {
        for (position, Sample { name, is_time, value }) in samples.iter().enumerate() {
            let (_, [own, differences]) =
                self.0.entry(name.clone()).or_insert_with(|| (*is_time, Default::default()));
            let is_it = |other: &&Sample| other.name == *name;
            let other = first.and_then(|first| {
                first.get(position).filter(is_it).or_else(|| first.iter().find(is_it))?.value
            });
            value.inspect(|&value| own.add(value));
            value.zip(other).inspect(|(value, other)| differences.add(value - other));
        }
    }

    pub(super) fn figures(self, confidence: f64) -> Vec<Figure> {
        let figure = |(name, (is_time, both)): (String, (bool, [Summary; 2]))| {
            let [estimate, difference] = both.map(|samples| Estimate::of(&samples, confidence));
            Figure { name, is_time, estimate, difference }
        };
        self.0.into_iter().map(figure).collect()
    }
}
