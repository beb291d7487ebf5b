//! Sets of clock values, as difference-bound matrices.
//!
//! Time is a whole number of nanoseconds, so `x < c` is `x <= c - 1`, and no bound is strict.

use crate::base::{Time, meter};

const UNBOUNDED: i64 = i64::MAX;

/// Never empty, and always in its tightest form. Clock `c` is row `c + 1`; row 0 is the constant 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.bounds.as_slice())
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
        let first_excess =
            self.bounds.iter().zip(&other.bounds).position(|(own, theirs)| own < theirs);
        meter::spend(5 + first_excess.unwrap_or(self.bounds.len()));
        first_excess.is_none()
    }

    pub(super) fn allows(&self, clock: usize, low: Time, high: Time) -> bool {
        low <= high && self.earliest(clock) <= high && self.get(clock + 1, 0) >= low.nanos()
    }

    /// Keeps the part in which the clock is in `low..=high`, which the zone must [allow](Self::allows).
    pub(super) fn restrict(&mut self, clock: usize, low: Time, high: Time) {
        // A zone is as a rule copied to be restricted.
        meter::spend(20 + self.bounds.len() / 4);
        for (i, j, bound) in [(0, clock + 1, -low.nanos()), (clock + 1, 0, high.nanos())] {
            if bound < self.get(i, j) {
                for from in 0..self.size {
                    let head = add(self.get(from, i), bound);
                    if head < self.get(from, j) {
                        self.tighten(from, head, j);
                    }
                }
            }
        }
    }

    /// Takes in that row `from` is at most `head` ahead of row `through`.
    fn tighten(&mut self, from: usize, head: i64, through: usize) {
        meter::spend(2 * self.size);
        for to in 0..self.size {
            self.set(from, to, add(head, self.get(through, to)).min(self.get(from, to)));
        }
    }

    pub(super) fn reset(&mut self, clock: usize) {
        for other in 0..self.size {
            self.set(clock + 1, other, self.get(0, other));
            self.set(other, clock + 1, self.get(other, 0));
        }
        self.set(clock + 1, clock + 1, 0);
    }

    /// Lets time pass, and forgets what no test can notice. `limits` has for each clock the largest
    /// time that it is compared with, if any, and the time that it cannot go past.
    pub(super) fn elapse(&mut self, limits: &[(Option<Time>, Time)]) {
        meter::spend(5 * self.bounds.len());
        let horizon =
            |row: usize| if row == 0 { Some(0) } else { limits[row - 1].0.map(Time::nanos) };
        for i in 0..self.size {
            for j in (0..self.size).filter(|&j| j != i) {
                let widened = match (horizon(i), horizon(j)) {
                    (_, None) if i == 0 => 0,
                    _ if j == 0 => limits[i - 1].1.nanos(),
                    (Some(own), Some(other)) if self.get(i, j) <= own => {
                        self.get(i, j).max(-other - 1)
                    }
                    _ => UNBOUNDED,
                };
                self.set(i, j, widened);
            }
        }
        // No bound leads on from a clock that is compared with nothing.
        for through in (0..self.size).filter(|&row| horizon(row).is_some()) {
            for from in (0..self.size).filter(|&from| from != through) {
                if self.get(from, through) != UNBOUNDED {
                    self.tighten(from, self.get(from, through), through);
                }
            }
        }
    }
}
