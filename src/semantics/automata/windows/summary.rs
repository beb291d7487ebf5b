//! Statistics of samples, in one pass and in bounded memory.
//!
//! Percentiles come from a histogram whose buckets are the leading bits of the samples. It starts
//! with all bits, and so is exact. Whenever it has too many buckets, it drops one more bit. It is
//! therefore as fine as its size allows, and the same in whatever order the samples came.

use super::Map;

/// The most buckets that a histogram keeps. Up to this many different values are counted exactly.
const MAX_BUCKETS: usize = 4_096;

const SQUARE_NANOSECONDS_PER_SQUARE_SECOND: f64 = 1e18;

/// Count, mean and variance by Welford's method, and a histogram for percentiles.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    count: u64,
    mean: f64,
    /// The sum of squared distances from the mean.
    squares: f64,
    min: f64,
    max: f64,
    /// How many samples there were with each pattern of bits, without the last `dropped_bits`.
    buckets: Map<u64, u64>,
    dropped_bits: u32,
}

/// What a [`Summary`] needs to know of a set of samples, apart from the histogram.
struct Moments {
    count: u64,
    mean: f64,
    squares: f64,
    min: f64,
    max: f64,
}

impl Summary {
    /// Takes one more sample.
    pub fn add(&mut self, sample: f64) {
        self.combine(Moments { count: 1, mean: sample, squares: 0.0, min: sample, max: sample });
        *self.buckets.entry(sample.to_bits() >> self.dropped_bits).or_default() += 1;
        self.shrink_histogram();
    }

    /// Takes all the samples of another.
    pub fn merge(&mut self, other: &Self) {
        let Self { count, mean, squares, min, max, .. } = *other;
        if count == 0 {
            return;
        }
        self.combine(Moments { count, mean, squares, min, max });

        // A bucket cannot be split, so this histogram must be at least as coarse as the other.
        while self.dropped_bits < other.dropped_bits {
            self.drop_one_bit();
        }
        let extra_bits = self.dropped_bits - other.dropped_bits;
        for (bucket, count) in &other.buckets {
            *self.buckets.entry(bucket >> extra_bits).or_default() += count;
        }
        self.shrink_histogram();
    }

    /// Welford's update, in the form that adds a whole set of samples. Working with distances from
    /// the mean avoids the loss of precision in a difference of two large sums.
    fn combine(&mut self, other: Moments) {
        if self.count == 0 {
            self.min = other.min;
            self.max = other.max;
        } else {
            self.min = self.min.min(other.min);
            self.max = self.max.max(other.max);
        }

        let share = other.count as f64 / (self.count + other.count) as f64;
        let distance = other.mean - self.mean;
        self.squares += other.squares + distance * distance * self.count as f64 * share;
        self.mean += distance * share;
        self.count += other.count;
    }

    fn shrink_histogram(&mut self) {
        while self.buckets.len() > MAX_BUCKETS {
            self.drop_one_bit();
        }
    }

    /// Merges the buckets that differ only in their last bit.
    fn drop_one_bit(&mut self) {
        self.dropped_bits += 1;
        for (bucket, count) in std::mem::take(&mut self.buckets) {
            *self.buckets.entry(bucket >> 1).or_default() += count;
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
        let buckets = self.buckets.iter();
        let mut values: Vec<_> =
            buckets.map(|(&bucket, &count)| (self.middle(bucket), count)).collect();
        values.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        values
    }

    /// The value that stands for a bucket: its middle, but never one outside the range of samples.
    fn middle(&self, bucket: u64) -> f64 {
        let half_width = (1 << self.dropped_bits) >> 1;
        let bits = (bucket << self.dropped_bits) | half_width;
        f64::from_bits(bits).clamp(self.min, self.max)
    }

    /// The least value that at least `percent` of the samples do not exceed.
    pub fn percentile(&self, percent: u64) -> Option<f64> {
        let wanted = (self.count * percent).div_ceil(100);
        let mut seen = 0;
        for (value, count) in self.histogram() {
            seen += count;
            if seen >= wanted {
                return Some(value);
            }
        }
        None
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
    /// The sum of the whole numbers.
    sum: i128,
    /// The least and the greatest whole number, or `None` if there has been none.
    pub ends: Option<(i64, i64)>,
}

impl Samples {
    pub fn add(&mut self, sample: Number) {
        match sample {
            Number::Real(real) => self.summary.add(real),
            Number::Whole(whole) => {
                self.summary.add(whole as f64);
                self.add_whole_numbers(whole.into(), whole, whole);
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.summary.merge(&other.summary);
        if let Some((min, max)) = other.ends {
            self.add_whole_numbers(other.sum, min, max);
        }
    }

    fn add_whole_numbers(&mut self, sum: i128, min: i64, max: i64) {
        self.sum += sum;
        self.ends = match self.ends {
            Some((least, greatest)) => Some((least.min(min), greatest.max(max))),
            None => Some((min, max)),
        };
    }

    /// The mean. That of whole numbers comes from their exact sum.
    pub fn mean(&self) -> Option<f64> {
        match self.ends {
            Some(_) => Some(self.sum as f64 / self.summary.count() as f64),
            None => self.summary.mean(),
        }
    }

    /// The mean of times, to the nearest nanosecond. A half is rounded up.
    pub fn mean_time(&self) -> Option<i64> {
        // This is the floor of `sum / count + 1/2`, in whole numbers.
        let count = i128::from(self.summary.count());
        let mean = (2 * self.sum + count).checked_div_euclid(2 * count)?;
        Some(mean as i64)
    }

    /// The variance of times, in square seconds.
    pub fn variance_of_time(&self) -> Option<f64> {
        Some(self.summary.variance()? / SQUARE_NANOSECONDS_PER_SQUARE_SECOND)
    }
}
