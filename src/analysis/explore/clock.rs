//! The clocks of a search, and the constraints that edges put on them.

use crate::base::{Time, define_id};

/// The most clocks that a search follows. A [`ClockSet`] has this many bits, and the size of a
/// zone grows with its square.
pub(crate) const MOST_CLOCKS: usize = 64;

define_id! {
    /// A clock of a search. Each timed atom has one, which counts from when the atom entered its
    /// state. These come first, ordered by side and then by atom, and the observer's follow.
    ClockId => _
}

impl ClockId {
    /// The first `count` clocks.
    pub(super) fn all(count: usize) -> impl Iterator<Item = Self> {
        (0..count).map(Self::new)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct ClockSet(u64);

impl ClockSet {
    pub(super) fn insert(&mut self, clock: ClockId) {
        self.0 |= 1 << clock.index();
    }

    pub(super) fn contains(self, clock: ClockId) -> bool {
        self.0 & (1 << clock.index()) != 0
    }
}

/// The times from `low` to `high`, both included. It is empty if `low > high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub low: Time,
    /// `Time::NEVER` if it has no end.
    pub high: Time,
}

impl Interval {
    /// Every value that a clock can have.
    pub(crate) const ALL: Self = Self { low: Time::ZERO, high: Time::NEVER };

    pub(crate) fn exactly(time: Time) -> Self {
        Self { low: time, high: time }
    }

    pub(crate) fn at_least(low: Time) -> Self {
        Self { low, high: Time::NEVER }
    }

    pub(crate) fn at_most(high: Time) -> Self {
        Self { low: Time::ZERO, high }
    }

    /// The times strictly before `time`. There is none before 0.
    pub(crate) fn before(time: Time) -> Self {
        Self::at_most(time - Time::NANOSECOND)
    }

    /// The times strictly after `time`, which must not be `Time::NEVER`.
    pub(crate) fn after(time: Time) -> Self {
        Self::at_least(time + Time::NANOSECOND)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn contains(self, time: Time) -> bool {
        self.low <= time && time <= self.high
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }
}

/// The constraint that a clock is in an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ClockBound {
    pub clock: ClockId,
    pub interval: Interval,
}
