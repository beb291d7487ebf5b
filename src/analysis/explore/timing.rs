//! Times for a path of a search.

use super::Script;
use super::store::Label;
use crate::base::{Time, meter};

/// The earliest way along a path, in which every input waits a multiple of `resolution` after the
/// edge before. `None` if there is no such way.
pub(super) fn earliest(path: &[&Label], first_values: &[Time], resolution: Time) -> Option<Script> {
    // `times[later] - times[earlier]` is in `low..=high`. Time 0 is the start, and `k` the k-th edge.
    let (mut distances, mut started) = (Vec::new(), vec![0; first_values.len()]);
    for (later, edge) in (1..).zip(path) {
        distances.push((later - 1, later, Time::ZERO, Time::NEVER));
        for &(clock, low, high) in &edge.bounds {
            let head_start = if started[clock] == 0 { first_values[clock] } else { Time::ZERO };
            distances.push((
                started[clock],
                later,
                low - head_start,
                if high == Time::NEVER { high } else { high - head_start },
            ));
        }
        started
            .iter_mut()
            .enumerate()
            .filter(|(clock, _)| edge.resets >> clock & 1 == 1)
            .for_each(|(_, start)| *start = later);
    }
    let mut times = vec![Time::ZERO; path.len() + 1];
    let is_settled = (0..2 * path.len() + 8).any(|_| {
        meter::spend(10 * (times.len() + distances.len()));
        let before = times.clone();
        for &(earlier, later, low, _) in &distances {
            times[later] = times[later].max(times[earlier] + low).max(times[later - 1]);
            if path[later - 1].input.is_some() {
                times[later] =
                    times[later - 1] + (times[later] - times[later - 1]).rounded_up(resolution);
            }
        }
        for &(earlier, later, _, high) in
            distances.iter().rev().filter(|distance| distance.3 != Time::NEVER)
        {
            times[earlier] = times[earlier].max(times[later] - high);
        }
        times == before || times[0] > Time::ZERO
    });
    let mut script = Script::default();
    for (edge, gap) in path.iter().zip(times.windows(2)) {
        script.wait(gap[1] - gap[0]);
        edge.input.iter().for_each(|input| script.send(input.clone()));
    }
    (is_settled && times[0] == Time::ZERO && times[path.len()] < Time::NEVER).then_some(script)
}
