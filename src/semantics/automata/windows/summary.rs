//! Summing up samples in one pass and in bounded memory.

use super::Map;

/// Up to this many different values are counted exactly.
const BUCKETS: usize = 4_096;

/// Count, mean and variance by Welford's method, and a histogram for percentiles.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    count: u64,
    mean: f64,
    /// The sum of squared distances from the mean.
    squares: f64,
    min: f64,
    max: f64,
    /// Counts by a sample's bits, less the last `dropped_bits`. So the histogram is as fine as its
    /// size allows, and the same in whatever order the samples came.
    buckets: Map<u64, u64>,
    dropped_bits: u32,
}

impl Summary {
    /// Takes one more sample.
    pub fn add(&mut self, sample: f64) {
        self.take_in(1, (sample, 0.0), (sample, sample));
        *self.buckets.entry(sample.to_bits() >> self.dropped_bits).or_default() += 1;
        self.coarsen(0);
    }

    /// Takes all the samples of another.
    pub fn merge(&mut self, other: &Self) {
        if other.count > 0 {
            self.take_in(other.count, (other.mean, other.squares), (other.min, other.max));
            self.coarsen(other.dropped_bits);
            for (bucket, count) in &other.buckets {
                let own = bucket >> (self.dropped_bits - other.dropped_bits);
                *self.buckets.entry(own).or_default() += count;
            }
            self.coarsen(0);
        }
    }

    fn take_in(&mut self, count: u64, (mean, squares): (f64, f64), (min, max): (f64, f64)) {
        let is_first = self.count == 0;
        let share = count as f64 / (self.count + count) as f64;
        let distance = mean - self.mean;
        self.squares += squares + distance * distance * self.count as f64 * share;
        self.mean += distance * share;
        self.count += count;
        self.min = if is_first { min } else { self.min.min(min) };
        self.max = if is_first { max } else { self.max.max(max) };
    }

    fn coarsen(&mut self, least: u32) {
        while self.buckets.len() > BUCKETS || self.dropped_bits < least {
            self.dropped_bits += 1;
            for (bucket, count) in std::mem::take(&mut self.buckets) {
                *self.buckets.entry(bucket >> 1).or_default() += count;
            }
        }
    }

    /// How many samples there were.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then_some(self.mean)
    }

    /// The sample variance. That of one sample is 0.
    pub fn variance(&self) -> Option<f64> {
        (self.count > 0).then(|| self.squares / (self.count - 1).max(1) as f64)
    }

    /// The least sample.
    pub fn min(&self) -> Option<f64> {
        (self.count > 0).then_some(self.min)
    }

    /// The greatest sample.
    pub fn max(&self) -> Option<f64> {
        (self.count > 0).then_some(self.max)
    }

    /// Whether percentiles are samples, and not the middles of narrow buckets.
    pub fn is_exact(&self) -> bool {
        self.dropped_bits == 0
    }

    /// Values in ascending order, each with how many samples it stands for.
    pub fn histogram(&self) -> Vec<(f64, u64)> {
        let middle = |bucket: u64| {
            let bits = bucket << self.dropped_bits | (1 << self.dropped_bits) >> 1;
            f64::from_bits(bits).clamp(self.min, self.max)
        };
        let mut values: Vec<_> =
            self.buckets.iter().map(|(&bucket, &count)| (middle(bucket), count)).collect();
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        values
    }

    /// The least value that at least `percent` of the samples do not exceed.
    pub fn percentile(&self, percent: u64) -> Option<f64> {
        let (wanted, mut seen) = ((self.count * percent).div_ceil(100), 0);
        self.histogram().into_iter().find_map(|(value, count)| {
            seen += count;
            (seen >= wanted).then_some(value)
        })
    }
}

/// A sample. A time is a whole number of nanoseconds.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    Whole(i64),
    Real(f64),
}

/// The samples of one measure. Whole numbers are also summed exactly.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub summary: Summary,
    sum: i128,
    /// The least and the greatest.
    pub ends: Option<(i64, i64)>,
}

impl Samples {
    pub fn add(&mut self, sample: Number) {
        match sample {
            Number::Real(real) => self.summary.add(real),
            Number::Whole(whole) => {
                self.summary.add(whole as f64);
                self.take_in(whole.into(), (whole, whole));
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.summary.merge(&other.summary);
        if let Some(ends) = other.ends {
            self.take_in(other.sum, ends);
        }
    }

    fn take_in(&mut self, sum: i128, (min, max): (i64, i64)) {
        let (least, greatest) = self.ends.unwrap_or((min, max));
        (self.sum, self.ends) = (self.sum + sum, Some((least.min(min), greatest.max(max))));
    }

    pub fn mean(&self) -> Option<f64> {
        self.ends.map(|_| self.sum as f64 / self.summary.count() as f64).or(self.summary.mean())
    }

    /// To the nearest nanosecond.
    pub fn mean_time(&self) -> Option<i64> {
        let count = i128::from(self.summary.count());
        (2 * self.sum + count).checked_div_euclid(2 * count).map(|mean| mean as i64)
    }

    /// In square seconds.
    pub fn variance_of_time(&self) -> Option<f64> {
        self.summary.variance().map(|variance| variance / 1e18)
    }
}
