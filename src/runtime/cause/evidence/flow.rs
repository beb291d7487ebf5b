//! The evidence for a violated flow: an event out of turn, or an object that never finished.

use super::{Evidence, Seen, Watched};
use crate::runtime::cause::history::History;
use crate::runtime::cause::step::Occurrence;
use crate::runtime::cause::wiring::Upstream;
use crate::runtime::monitor::{Cause, Violation};
use crate::semantics::sim::Site;

/// `last` is the event at fault, or the last event of an unfinished object.
pub(super) fn gather(watched: &Watched<'_, '_>, last: &Seen, violation: &Violation) -> Evidence {
    let history = watched.history;
    let seen = (violation.cause != Cause::Unfinished).then_some(last.occurrence);

    let mut wanted = Vec::new();
    for name in &violation.expected {
        let name = name.trim_start_matches("input.").trim_start_matches("output.");
        wanted.extend(watched.destinations_named(name));
    }

    // An expected event of the same object may still come, having lost a race.
    let next_expected = watched.messages.iter().find(|later| {
        later.is_after(last)
            && later.reading.key == last.reading.key
            && wanted.contains(&later.occurrence.site)
    });
    let overtaken = next_expected
        .map(|later| later.occurrence)
        .filter(|&later| watched.was_under_way(later, last.occurrence));

    // A lone machine has no route on which the expected event could have been lost, so what needs
    // explaining is the event that came instead.
    if history.network.atoms.len() <= 1 && seen.is_some() {
        wanted.clear();
    }

    let start = likeliest_start(history, last.occurrence, seen, &wanted);
    Evidence { start, seen, wanted, overtaken, ..Evidence::default() }
}

/// The input from outside that should have led to a wanted port. A flow does not say which it is.
/// The best guess is the input that led to `last`, if it can reach such a port. Next is the newest
/// that can, and then the newest of all.
fn likeliest_start(
    history: &History<'_>,
    last: Occurrence,
    offender: Option<Occurrence>,
    wanted: &[Site],
) -> Option<Occurrence> {
    let is_candidate = |input: &Occurrence| {
        let is_offender = offender.is_some_and(|offender| offender.number == input.number);
        input.site.is_outer_input() && input.number <= last.number && !is_offender
    };
    let newest_first = || history.occurrences().rev().filter(is_candidate);

    let upstream = Upstream::new(history.network, wanted);
    let leads_there = |input: &Occurrence| history.is_headed_for(input.message, &upstream);
    let root = history.root(last.message);

    newest_first()
        .find(|input| Some(input.message.step) == root && leads_there(input))
        .or_else(|| newest_first().find(leads_there))
        .or_else(|| newest_first().next())
}
