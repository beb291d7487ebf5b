//! Dropping the tests that another test does all of.
//!
//! Scripts are sorted by their inputs, each with its delay, and then by their final wait. So those
//! that go on from a script's inputs stand right after it. First come the ones with just the same
//! inputs, which wait at least as long. Then come the ones with more, ordered by the delay of the
//! next input. Hence if the script is a prefix of any, it is a prefix of the first or of the last,
//! and n scripts take O(n log n) comparisons.

use crate::analysis::explore::Script;
use crate::base::meter;

/// Drops each script that is a prefix of another. Of equal scripts the first stays. Each script
/// comes with the subject of its test.
pub(in crate::analysis::suite) fn drop_prefixes(scripts: &mut Vec<(String, Script)>) {
    let script_at = |position: usize| {
        let (_, script) = &scripts[position];
        script
    };

    let size: usize = scripts.iter().map(|(_, script)| 4 + script.inputs.len()).sum();
    meter::spend(3 * size * scripts.len().max(2).ilog2() as usize);

    // Equal scripts are sorted backwards, since it is the last in this order that stays.
    let mut order: Vec<usize> = (0..scripts.len()).collect();
    order.sort_by(|&a, &b| script_at(a).cmp(script_at(b)).then(b.cmp(&a)));

    let mut is_kept = vec![true; scripts.len()];
    for (rank, &position) in order.iter().enumerate() {
        let script = script_at(position);
        let later = &order[rank + 1..];
        let count =
            later.partition_point(|&other| script_at(other).inputs.starts_with(&script.inputs));
        let extensions = &later[..count];

        let covers_it = |&other: &usize| script.is_prefix_of(script_at(other));
        if extensions.first().is_some_and(covers_it) || extensions.last().is_some_and(covers_it) {
            is_kept[position] = false;
        }
    }

    let mut is_kept = is_kept.into_iter();
    scripts.retain(|_| is_kept.next() == Some(true));
}
