//! Chooses concrete times for a path of a search, which turns it into a script.
//!
//! The zones on the path are not used, since extrapolation has widened them. Each clock bound on
//! an edge instead limits the distance from the edge that last reset the clock. That gives a system
//! of difference constraints on the times of the edges.
//!
//! Its earliest solution is found as in the Bellman-Ford algorithm: all times start at 0, and a
//! time is raised whenever a constraint demands it. A script is returned only after a whole round
//! that changed nothing, so it meets every constraint. Rounding to the resolution is not a
//! difference constraint, so at a coarse resolution a solution may be missed.

use super::Script;
use super::clock::{ClockBound, ClockId, Interval};
use super::store::Label;
use crate::base::{Time, meter};

/// The moment at which the path starts. Moment `k` is that of its `k`-th edge.
const START: usize = 0;

/// The constraint that the time from one moment to another is in an interval.
struct Distance {
    earlier: usize,
    later: usize,
    interval: Interval,
}

/// The earliest way along a path in which every input waits a multiple of `resolution` after the
/// edge before it. `None` if none is found. The clocks begin with `first_values`.
pub(super) fn earliest(path: &[&Label], first_values: &[Time], resolution: Time) -> Option<Script> {
    let distances = distances(path, first_values);

    // Without rounding, one round for each moment is enough. The rest is slack for rounding.
    let max_rounds = 2 * path.len() + 8;
    let mut times = vec![Time::ZERO; path.len() + 1];
    let mut is_solved = false;
    for _ in 0..max_rounds {
        meter::spend(10 * (times.len() + distances.len()));
        let before = times.clone();
        raise(&mut times, &distances, path, resolution);

        // The start cannot be put off, and times never fall again.
        if times[START] > Time::ZERO {
            break;
        }
        if times == before {
            is_solved = true;
            break;
        }
    }

    let mut script = Script::default();
    for (label, ends) in path.iter().zip(times.windows(2)) {
        script.wait(ends[1] - ends[0]);
        if let Some(input) = &label.input {
            script.send(input.clone());
        }
    }

    // Sums of times saturate, so a path that is too long for 64 bits ends at `NEVER`.
    (is_solved && times[path.len()] < Time::NEVER).then_some(script)
}

/// The constraints of a path, ordered by their later moments.
fn distances(path: &[&Label], first_values: &[Time]) -> Vec<Distance> {
    let mut distances = Vec::new();
    let mut last_reset = vec![START; first_values.len()];

    for (later, label) in (1..).zip(path) {
        distances.push(Distance { earlier: later - 1, later, interval: Interval::ALL });

        for &ClockBound { clock, mut interval } in &label.bounds {
            let earlier = last_reset[clock];

            // A clock that has never been reset was already running at the start.
            let head_start = if earlier == START { first_values[clock] } else { Time::ZERO };
            interval.low = interval.low - head_start;
            if interval.high != Time::NEVER {
                interval.high = interval.high - head_start;
            }
            distances.push(Distance { earlier, later, interval });
        }

        for clock in ClockId::all(first_values.len()) {
            if label.resets.contains(clock) {
                last_reset[clock] = later;
            }
        }
    }
    distances
}

/// One round: raises each time as far as the present values of the others demand.
fn raise(times: &mut [Time], distances: &[Distance], path: &[&Label], resolution: Time) {
    // A least distance puts off the later moment.
    for &Distance { earlier, later, interval } in distances {
        let previous = times[later - 1];
        times[later] = times[later].max(times[earlier] + interval.low).max(previous);

        // We choose when an input comes, but the model decides when a timeout does.
        if path[later - 1].input.is_some() {
            let wait = times[later] - previous;
            times[later] = previous + wait.rounded_up(resolution);
        }
    }

    // A greatest distance puts off the earlier moment.
    for &Distance { earlier, later, interval } in distances.iter().rev() {
        if interval.high != Time::NEVER {
            times[earlier] = times[earlier].max(times[later] - interval.high);
        }
    }
}
