//! What a run adds up as it goes, each in constant memory.

use crate::base::Time;

/// A quantity that changes in steps, and is averaged over time.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    value: f64,
    /// When it took that value.
    since: Time,
    /// Its integral up to `since`, with time in nanoseconds.
    area: f64,
}

impl Level {
    pub(super) fn starting_at(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    pub(super) fn change(&mut self, now: Time, by: f64) {
        self.set(now, self.value + by);
    }

    pub(super) fn set(&mut self, now: Time, value: f64) {
        self.area += self.value * (now - self.since).nanos() as f64;
        self.value = value;
        self.since = now;
    }

    /// The mean from the start of the run to `end`, or `None` if no time has passed.
    pub(super) fn mean(mut self, end: Time) -> Option<f64> {
        // This adds the last stretch to the area.
        self.set(end, 0.0);
        (end > Time::ZERO).then(|| self.area / end.nanos() as f64)
    }
}

/// The objects that have reached one sink, or the occurrences of one event of a graph.
#[derive(Default)]
pub(super) struct Outflow {
    pub count: u64,
    /// This stays empty in a graph, which has no objects.
    pub times_in_system: Moments,
    /// When they came.
    pub instants: Moments,
    /// The time from each to the next.
    pub gaps: Moments,
    last: Option<Time>,
}

impl Outflow {
    /// Counts one more, which comes now.
    pub(super) fn record(&mut self, now: Time) {
        self.count += 1;
        self.instants.add(now);

        if let Some(last) = self.last {
            self.gaps.add(now - last);
        }
        self.last = Some(now);
    }
}

/// The mean and the standard deviation of some times, in seconds, by Welford's method. Unlike a
/// `Summary`, it keeps no histogram.
#[derive(Default)]
pub(super) struct Moments {
    count: f64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
}

impl Moments {
    pub(super) fn add(&mut self, time: Time) {
        let distance = time.duration().as_secs_f64() - self.mean;
        self.count += 1.0;
        self.mean += distance / self.count;
        self.squares += distance * distance * (1.0 - 1.0 / self.count);
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.count > 0.0).then_some(self.mean)
    }

    /// The standard deviation of a sample, which needs two times at least.
    pub(super) fn deviation(&self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares / (self.count - 1.0)).sqrt())
    }
}
