//! The spelling of times and comments that CD++'s models and its logs share.

use super::Time;

/// `hh:mm:ss:ms`, in which each field is a whole number of any size.
pub(crate) fn time(text: &str) -> Option<Time> {
    const MILLISECONDS: [i64; 4] = [3_600_000, 60_000, 1_000, 1];
    let fields: [&str; 4] = text.split(':').collect::<Vec<_>>().try_into().ok()?;
    let mut nanos = 0i64;
    for (field, unit) in fields.into_iter().zip(MILLISECONDS) {
        let count = i64::from(field.trim().parse::<u32>().ok()?);
        nanos = nanos.checked_add(count.checked_mul(unit * 1_000_000)?)?;
    }
    Some(Time::from_nanos(nanos))
}

pub(crate) fn without_comment(line: &str) -> &str {
    line.split_once('%').map_or(line, |(code, _)| code)
}
