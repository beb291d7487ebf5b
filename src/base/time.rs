//! Exact time, and windows of it.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::time::Duration;

/// An instant or a distance, in whole nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Time(i64);

impl Time {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const NANOSECOND: Self = Self(1);
    /// Later than any run gets.
    pub(crate) const NEVER: Self = Self(i64::MAX);
    pub(crate) const SECOND: Self = Self(1_000_000_000);
    /// The suffixes of time literals, smallest first.
    pub(crate) const UNITS: [(&str, Self); 7] = [
        ("ns", Self(1)),
        ("us", Self(1_000)),
        ("ms", Self(1_000_000)),
        ("s", Self::SECOND),
        ("min", Self(60 * Self::SECOND.0)),
        ("h", Self(3_600 * Self::SECOND.0)),
        ("d", Self(86_400 * Self::SECOND.0)),
    ];

    #[inline]
    pub(crate) const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    #[inline]
    pub(crate) const fn nanos(self) -> i64 {
        self.0
    }

    pub(crate) fn of(duration: Duration) -> Self {
        duration.as_nanos().try_into().map_or(Self::NEVER, Self)
    }

    /// Zero for a negative time.
    pub(crate) fn duration(self) -> Duration {
        Duration::from_nanos(self.0.try_into().unwrap_or(0))
    }

    pub(crate) fn unit(suffix: &str) -> Option<Self> {
        Self::UNITS.iter().find(|(name, _)| *name == suffix).map(|&(_, unit)| unit)
    }

    /// The nearest multiple of `step` that is no later.
    pub(crate) fn rounded_down(self, step: Self) -> Self {
        Self(self.0 - self.0.rem_euclid(step.0))
    }

    /// The nearest multiple of `step` that is no earlier.
    pub(crate) fn rounded_up(self, step: Self) -> Self {
        (self + (step - Self::NANOSECOND)).rounded_down(step)
    }

    /// Seconds as an exact decimal, the form of every time in JSON.
    pub(crate) fn seconds(self) -> String {
        let nanos = self.0.unsigned_abs();
        let second = Self::SECOND.0.unsigned_abs();
        let sign = if self.0 < 0 { "-" } else { "" };

        let text = format!("{sign}{}.{:09}", nanos / second, nanos % second);
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// A sum past the end of time is [`Time::NEVER`].
impl std::ops::Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl std::ops::Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// A time literal in the largest unit that keeps it short: `3min`, `1.5s`, `20ms`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MILLISECOND: u64 = 1_000_000;

        let size = self.0.unsigned_abs();
        let is_under_a_second = size < Self::SECOND.0.unsigned_abs();

        // `1.5ms` reads better than `1500us`. A thousand times the value, in seconds, has its digits.
        if is_under_a_second && size > MILLISECOND && !size.is_multiple_of(MILLISECOND) {
            return write!(f, "{}ms", Self(self.0 * 1_000).seconds());
        }

        // Likewise `1.5s` reads better than `1500ms`.
        let largest_whole = Self::UNITS.iter().rev().find(|(_, unit)| self.0 % unit.0 == 0);
        match largest_whole {
            Some((name, unit)) if self.0 != 0 && (is_under_a_second || *unit >= Self::SECOND) => {
                write!(f, "{}{name}", self.0 / unit.0)
            }
            _ => write!(f, "{}s", self.seconds()),
        }
    }
}

/// A span of time that is never empty: `2..=5`, `2..5` or `2..`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Window {
    pub start: Time,
    pub end: Bound<Time>,
}

impl Window {
    pub(crate) const ALWAYS: Self = Self { start: Time::ZERO, end: Bound::Unbounded };

    pub(crate) fn contains(self, time: Time) -> bool {
        RangeBounds::contains(&(Bound::Included(self.start), self.end), &time)
    }

    /// Its last instant, or `Time::NEVER`.
    pub(crate) fn last(self) -> Time {
        match self.end {
            Bound::Included(end) => end,
            Bound::Excluded(end) => end - Time::NANOSECOND,
            Bound::Unbounded => Time::NEVER,
        }
    }

    /// The times after 0 at which [`contains`](Self::contains) differs from a nanosecond before.
    pub(crate) fn edges(self) -> impl Iterator<Item = Time> {
        let past_the_end = match self.end {
            Bound::Included(end) => Some(end + Time::NANOSECOND),
            Bound::Excluded(end) => Some(end),
            Bound::Unbounded => None,
        };
        std::iter::once(self.start)
            .chain(past_the_end)
            .filter(|&edge| edge > Time::ZERO && edge < Time::NEVER)
    }

    /// The first instant that lies in both windows.
    pub(crate) fn first_shared(self, other: Self) -> Option<Time> {
        let later_start = self.start.max(other.start);
        (self.contains(later_start) && other.contains(later_start)).then_some(later_start)
    }
}
