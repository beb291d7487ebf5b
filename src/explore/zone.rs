//! Sets of clock values, as difference-bound matrices.
//!
//! Time is a whole number of nanoseconds, so `x < c` is `x <= c - 1`, and no bound is strict.

use crate::base::Time;

const UNBOUNDED: i64 = i64::MAX;

/// Never empty, and always in its tightest form. Clock `c` is row `c + 1`; row 0 is the constant 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Zone {
    size: usize,
    /// At `(i, j)`, the most that clock `i` can be ahead of clock `j`. Empty with no clocks.
    bounds: Vec<i64>,
}

fn add(a: i64, b: i64) -> i64 {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a.saturating_add(b) }
}

impl Zone {
    pub(super) fn point(clocks: &[Time]) -> Self {
        let values: Vec<i64> = clocks
            .first()
            .map(|_| 0)
            .into_iter()
            .chain(clocks.iter().map(|clock| clock.nanos()))
            .collect();
        Self {
            size: values.len(),
            bounds: values.iter().flat_map(|i| values.iter().map(move |j| i - j)).collect(),
        }
    }

    fn get(&self, i: usize, j: usize) -> i64 {
        self.bounds[i * self.size + j]
    }

    fn set(&mut self, i: usize, j: usize, bound: i64) {
        self.bounds[i * self.size + j] = bound;
    }

    /// The clock's least value. Those of all clocks together lie in the zone.
    pub(super) fn earliest(&self, clock: usize) -> Time {
        Time::from_nanos(-self.get(0, clock + 1))
    }

    pub(super) fn are_equal(&self, a: usize, b: usize) -> bool {
        self.get(a + 1, b + 1) == 0 && self.get(b + 1, a + 1) == 0
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, theirs)| own >= theirs)
    }

    pub(super) fn allows(&self, clock: usize, low: Time, high: Time) -> bool {
        low <= high && self.earliest(clock) <= high && self.get(clock + 1, 0) >= low.nanos()
    }

    /// Keeps the part in which the clock is in `low..=high`, which the zone must [allow](Self::allows).
    pub(super) fn restrict(&mut self, clock: usize, low: Time, high: Time) {
        for (i, j, bound) in [(0, clock + 1, -low.nanos()), (clock + 1, 0, high.nanos())] {
            if bound < self.get(i, j) {
                let size = self.size;
                for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
                    let through = add(add(self.get(from, i), bound), self.get(j, to));
                    self.set(from, to, through.min(self.get(from, to)));
                }
            }
        }
    }

    pub(super) fn reset(&mut self, clock: usize) {
        for other in 0..self.size {
            self.set(clock + 1, other, self.get(0, other));
            self.set(other, clock + 1, self.get(other, 0));
        }
        self.set(clock + 1, clock + 1, 0);
    }

    /// Lets any time pass, and forgets what no test can notice: `horizons` has for each clock the
    /// largest time that it is compared with, if any.
    pub(super) fn elapse(&mut self, horizons: &[Option<Time>]) {
        let horizon =
            |row: usize| if row == 0 { Some(0) } else { horizons[row - 1].map(Time::nanos) };
        let size = self.size;
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))).filter(|(i, j)| i != j)
        {
            let widened = match (horizon(i), horizon(j)) {
                (_, None) if i == 0 => 0,
                (Some(own), Some(other)) if j != 0 && self.get(i, j) <= own => {
                    self.get(i, j).max(-other - 1)
                }
                _ => UNBOUNDED,
            };
            self.set(i, j, widened);
        }
        for (k, i, j) in
            (0..size).flat_map(|k| (0..size).flat_map(move |i| (0..size).map(move |j| (k, i, j))))
        {
            self.set(i, j, self.get(i, j).min(add(self.get(i, k), self.get(k, j))));
        }
    }
}
