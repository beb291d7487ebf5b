//! Puts the violation of a property's line into words.

use std::ops::Bound;

use super::rules::Sighting;
use crate::base::{IndexSet, Time, Window};
use crate::runtime::monitor::Cause;
use crate::semantics::automata::windows::engine::Breach;
use crate::semantics::model::{Claim, Expr, ExprKind, Pattern, Property, Slot, Value};

/// What is wrong. `read` gives the values that an `always` or a `finally` has read, where known.
pub(super) fn message(
    property: &Property,
    breach: &Breach<Sighting>,
    cause: Cause,
    read: impl Fn(Slot) -> Option<Value>,
) -> String {
    let line = &property.lines[breach.line];
    let show = |sighting: &Sighting| shown(property, sighting);
    let event = breach.event.as_ref().map(show).unwrap_or_default();
    let opened = breach.opened.as_ref().map(|(_, opened)| show(opened)).unwrap_or_default();

    match &line.claim {
        Claim::Always(condition) | Claim::Finally(condition) => {
            let outcome = if cause == Cause::Unfinished { "cannot be judged" } else { "is false" };
            let values = values_read(property, condition, read);
            let colon = if values.is_empty() { "" } else { ": " };
            format!("`{}` {outcome}{colon}{values}", line.text)
        }
        Claim::Expect { response, .. } if cause == Cause::Unfinished => {
            let response = event_name(property, response.event);
            format!("the trace ends before a `{response}` answers `{opened}`")
        }
        Claim::Expect { response, within, .. } => {
            let wanted = wanted(property, response);
            format!("no {wanted} came {} `{opened}`", distance(*within, "after"))
        }
        Claim::Forbid { .. } => {
            let gap = breach.opened.as_ref().map_or(0, |(opened_at, _)| breach.time - opened_at);
            format!("`{event}` came {} after `{opened}`, which forbids it", Time::from_nanos(gap))
        }
        Claim::RequireEarlier { earlier, within, .. } => {
            let wanted = wanted(property, earlier);
            format!("no {wanted} came {} `{event}`", distance(*within, "before"))
        }
        Claim::Sequence(_) => "the sequence is not complete".to_owned(),
        _ => format!("`{event}` must never come"),
    }
}

/// The names of the events that would have satisfied a line.
pub(super) fn expected(property: &Property, claim: &Claim) -> Vec<String> {
    match claim {
        Claim::Expect { response: wanted, .. } | Claim::RequireEarlier { earlier: wanted, .. } => {
            vec![event_name(property, wanted.event)]
        }
        _ => Vec::new(),
    }
}

pub(super) fn event_name(property: &Property, event: usize) -> String {
    property.events[event].event.name.to_string()
}

/// An event as in `reply(id = 3)`. Only the fields that some line reads are shown, since the others
/// were never taken from the record.
pub(super) fn shown(property: &Property, sighting: &Sighting) -> String {
    let event = &property.events[sighting.event].event;
    let read = property.read_fields();

    let mut fields = Vec::new();
    for (index, (field, value)) in event.fields.iter().zip(&sighting.values).enumerate() {
        if read.contains(&(sighting.event, index)) {
            fields.push(format!("{} = {}", field.name, value.show()));
        }
    }

    if fields.is_empty() {
        event.name.to_string()
    } else {
        format!("{}({})", event.name, fields.join(", "))
    }
}

/// The event that a pattern wants, worded to follow "no".
fn wanted(property: &Property, pattern: &Pattern) -> String {
    let fitting = if pattern.guard.is_some() { "fitting " } else { "" };
    format!("{fitting}`{}`", event_name(property, pattern.event))
}

/// A window as in `3s to 10s after`. One without bounds leaves only the preposition.
fn distance(window: Window, preposition: &str) -> String {
    let start = window.start;
    let opens_at_once = start == Time::ZERO;
    match window.end {
        Bound::Unbounded if opens_at_once => preposition.to_owned(),
        Bound::Unbounded => format!("{start} or more {preposition}"),
        Bound::Included(end) if end == start => format!("{end} {preposition}"),
        Bound::Included(end) if opens_at_once => format!("within {end} {preposition}"),
        Bound::Included(end) => format!("{start} to {end} {preposition}"),
        Bound::Excluded(end) if opens_at_once => format!("under {end} {preposition}"),
        Bound::Excluded(end) => format!("{start} to under {end} {preposition}"),
    }
}

/// Each value that a condition reads, once, as in `north is Green, count = 3`.
fn values_read(
    property: &Property,
    condition: &Expr,
    read: impl Fn(Slot) -> Option<Value>,
) -> String {
    let mut descriptions = IndexSet::default();
    condition.walk(&mut |part| {
        let ExprKind::Read(slot) = part.kind else { return };
        let value = read(slot).map_or_else(|| "unknown".into(), |value| value.show());
        descriptions.insert(property.describe(slot, &value));
    });
    Vec::from_iter(descriptions).join(", ")
}
