//! Sets of clock values, as difference-bound matrices.
//!
//! A zone is a conjunction of constraints `x - y <= c`, where `x` and `y` are clocks or the
//! constant 0. Time is a whole number of nanoseconds, so `x < c` is `x <= c - 1`, and no bound is
//! strict.
//!
//! Read as a graph with an arc of length `c` from `x` to `y`, the matrix is kept *canonical*: each
//! entry is the length of a shortest path, so each finite bound is attained by a point of the zone.
//! That is why inclusion and the range of one clock can be read straight from the entries.
//!
//! With `n` clocks, [`Zone::elapse`] takes O(n³) steps and every other operation at most O(n²).

use super::clock::{ClockId, Interval};
use crate::base::{Time, meter};

/// No bound. This is also `Time::NEVER` in nanoseconds.
const UNBOUNDED: i64 = i64::MAX;

/// The row and the column of the constant 0.
const ZERO: usize = 0;

/// The row and the column of a clock.
fn row(clock: ClockId) -> usize {
    clock.index() + 1
}

/// The bound that follows from two in a row.
fn add(a: i64, b: i64) -> i64 {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a.saturating_add(b) }
}

/// What the present state says about the future of a clock, up to its next reset.
#[derive(Clone, Copy)]
pub(super) struct ClockLimit {
    /// The largest time that it may be compared with, or `None` if nothing reads it.
    pub horizon: Option<Time>,
    /// The value that it cannot pass because a timeout fires there, or `Time::NEVER`. A clock with
    /// a timeout has that as its horizon too.
    pub timeout: Time,
}

impl ClockLimit {
    pub(super) const UNUSED: Self = Self { horizon: None, timeout: Time::NEVER };
}

/// A set of clock values that is never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Zone {
    /// The number of rows: one more than there are clocks, but 0 with no clocks.
    size: usize,
    /// Row by row. The entry `(i, j)` is the most that `i` can be ahead of `j`.
    bounds: Vec<i64>,
}

impl Zone {
    /// The zone in which the clocks have just these values.
    pub(super) fn point(clocks: &[Time]) -> Self {
        // An untimed model gets an empty matrix, which costs nothing to copy.
        if clocks.is_empty() {
            return Self { size: 0, bounds: Vec::new() };
        }

        let nanos = clocks.iter().map(|clock| clock.nanos());
        let values: Vec<i64> = std::iter::once(0).chain(nanos).collect();
        let differences = values.iter().flat_map(|x| values.iter().map(move |y| x - y));
        Self { size: values.len(), bounds: differences.collect() }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.bounds.as_slice())
    }

    fn get(&self, i: usize, j: usize) -> i64 {
        self.bounds[i * self.size + j]
    }

    fn set(&mut self, i: usize, j: usize, bound: i64) {
        self.bounds[i * self.size + j] = bound;
    }

    /// The least value of a clock.
    ///
    /// The least values of all clocks together are a point of the zone: for them, the constraint on
    /// `x - y` is the triangle inequality for the path from 0 through `x` to `y`.
    pub(super) fn earliest(&self, clock: ClockId) -> Time {
        Time::from_nanos(-self.get(ZERO, row(clock)))
    }

    /// Whether two clocks have the same value at every point.
    pub(super) fn are_equal(&self, a: ClockId, b: ClockId) -> bool {
        self.get(row(a), row(b)) == 0 && self.get(row(b), row(a)) == 0
    }

    /// Whether every point of `other` is in this zone.
    pub(super) fn includes(&self, other: &Self) -> bool {
        let mut entries = self.bounds.iter().zip(&other.bounds);
        let first_tighter = entries.position(|(own, theirs)| own < theirs);

        meter::spend(5 + first_tighter.unwrap_or(self.bounds.len()));
        first_tighter.is_none()
    }

    /// Whether the clock is in the interval at some point.
    pub(super) fn allows(&self, clock: ClockId, interval: Interval) -> bool {
        !interval.is_empty()
            && self.earliest(clock) <= interval.high
            && self.get(row(clock), ZERO) >= interval.low.nanos()
    }

    /// Keeps the points at which the clock is in the interval. The zone must
    /// [allow](Self::allows) that, so that some remain.
    pub(super) fn restrict(&mut self, clock: ClockId, interval: Interval) {
        // This also pays for the copy that is usually made before a zone is restricted.
        meter::spend(20 + self.bounds.len() / 4);

        self.constrain(ZERO, row(clock), -interval.low.nanos());
        self.constrain(row(clock), ZERO, interval.high.nanos());
    }

    /// Adds the constraint `i - j <= bound`.
    #[inline]
    fn constrain(&mut self, i: usize, j: usize, bound: i64) {
        if bound >= self.get(i, j) {
            return;
        }

        // The matrix was canonical, so a path that is now shorter uses the new arc exactly once.
        // A row that gets no closer to `j` by it gets no closer to anything.
        for from in 0..self.size {
            let distance = add(self.get(from, i), bound);
            if distance < self.get(from, j) {
                self.relax(from, j, distance);
            }
        }
    }

    /// Tightens the row `from`, given that it is at most `distance` ahead of `through`.
    fn relax(&mut self, from: usize, through: usize, distance: i64) {
        meter::spend(2 * self.size);
        for to in 0..self.size {
            let detour = add(distance, self.get(through, to));
            self.set(from, to, detour.min(self.get(from, to)));
        }
    }

    /// Sets a clock to 0, so that it has the same bounds as the constant.
    pub(super) fn reset(&mut self, clock: ClockId) {
        let own = row(clock);
        for other in 0..self.size {
            self.set(own, other, self.get(ZERO, other));
            self.set(other, own, self.get(other, ZERO));
        }
        self.set(own, own, 0);
    }

    /// Lets time pass up to the next timeout, and then forgets what no comparison can notice.
    /// `limits` has an entry for each clock.
    ///
    /// The second step is the usual extrapolation by maximal constants, and it is why a search
    /// meets only finitely many zones. Call two points *equivalent* if each clock is either equal
    /// in both, or past its horizon in both, or has no horizon. Equivalent points take the same
    /// edges to equivalent points, because a clock is only ever compared with a constant, and never
    /// with another clock.
    ///
    /// Extrapolation only loosens bounds, so no reachable point is lost. Each point that it adds is
    /// equivalent to one that was there, so no edge becomes possible that was not.
    pub(super) fn elapse(&mut self, limits: &[ClockLimit]) {
        meter::spend(5 * self.bounds.len());
        let horizon = |row: usize| match row {
            ZERO => Some(0),
            _ => limits[row - 1].horizon.map(Time::nanos),
        };

        for i in 0..self.size {
            for j in (0..self.size).filter(|&j| j != i) {
                let bound = self.get(i, j);
                let widened = match (horizon(i), horizon(j)) {
                    // Of a clock that nothing reads, we keep only that it is not negative.
                    (_, None) if i == ZERO => 0,
                    // Waiting changes no difference and no lower bound, but lifts the upper bound.
                    _ if j == ZERO => limits[i - 1].timeout.nanos(),
                    // If `j` is ahead by more than its horizon, it does not matter by how much.
                    (Some(own), Some(other)) if bound <= own => bound.max(-other - 1),
                    // Only a point with `i` past its horizon could break this bound, or else one
                    // of the two clocks is not read.
                    _ => UNBOUNDED,
                };
                self.set(i, j, widened);
            }
        }

        // Floyd and Warshall's algorithm makes the matrix canonical again. No arc leaves a clock
        // that has no horizon, so no path goes through one.
        for through in (0..self.size).filter(|&row| horizon(row).is_some()) {
            for from in (0..self.size).filter(|&from| from != through) {
                let distance = self.get(from, through);
                if distance != UNBOUNDED {
                    self.relax(from, through, distance);
                }
            }
        }
    }
}
