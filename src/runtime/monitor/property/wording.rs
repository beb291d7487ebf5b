//! A broken line in words.

use std::ops::Bound;

use super::rules::Sighting;
use crate::base::{Time, Window};
use crate::semantics::model::{Claim, Expr, ExprKind, Pattern, Property, Slot, Value};

/// `reply(id = 3)`, with the fields that some line reads.
pub(super) fn shown(property: &Property, sighting: &Sighting) -> String {
    let (event, read) = (&property.events[sighting.event].event, property.read_fields());
    let fields = event.fields.iter().zip(&sighting.values).enumerate();
    let fields: Vec<String> = fields
        .filter(|(position, _)| read.contains(&(sighting.event, *position)))
        .map(|(_, (field, value))| format!("{} = {}", field.name, value.show()))
        .collect();
    if fields.is_empty() {
        event.name.to_string()
    } else {
        format!("{}({})", event.name, fields.join(", "))
    }
}

/// The event that a pattern wants, as it follows "no".
fn wanted(property: &Property, pattern: &Pattern) -> String {
    let fitting = if pattern.guard.is_some() { "fitting " } else { "" };
    format!("{fitting}`{}`", property.events[pattern.event].event.name)
}

/// `3s to 10s after`, or nothing but the preposition.
fn distance(window: Window, preposition: &str) -> String {
    let (start, is_at_once) = (window.start, window.start == Time::ZERO);
    match window.end {
        Bound::Unbounded if is_at_once => preposition.to_owned(),
        Bound::Unbounded => format!("{start} or more {preposition}"),
        Bound::Included(end) if end == start => format!("{end} {preposition}"),
        Bound::Included(end) if is_at_once => format!("within {end} {preposition}"),
        Bound::Included(end) => format!("{start} to {end} {preposition}"),
        Bound::Excluded(end) if is_at_once => format!("under {end} {preposition}"),
        Bound::Excluded(end) => format!("{start} to under {end} {preposition}"),
    }
}

/// What is wrong, for a line with patterns. `gap` is the time since the event that `opened` it.
pub(super) fn of_events(
    property: &Property,
    claim: &Claim,
    [event, opened]: [Option<&Sighting>; 2],
    gap: Time,
) -> String {
    let [event, opened] =
        [event, opened].map(|it| it.map(|it| shown(property, it)).unwrap_or_default());
    match claim {
        Claim::Expect { response, within, .. } => {
            format!(
                "no {} came {} `{opened}`",
                wanted(property, response),
                distance(*within, "after")
            )
        }
        Claim::Forbid { .. } => format!("`{event}` came {gap} after `{opened}`, which forbids it"),
        Claim::RequireEarlier { earlier, within, .. } => {
            format!(
                "no {} came {} `{event}`",
                wanted(property, earlier),
                distance(*within, "before")
            )
        }
        Claim::Sequence(_) => "the sequence is not complete".to_owned(),
        _ => format!("`{event}` must never come"),
    }
}

/// What a condition reads, as in `north is Green, count = 3`.
pub(super) fn of_values(
    property: &Property,
    condition: &Expr,
    read: impl Fn(Slot) -> Option<Value>,
) -> String {
    let mut said = crate::base::IndexSet::default();
    condition.walk(&mut |part| {
        let ExprKind::Read(slot) = part.kind else { return };
        let value = read(slot).map(|value| value.show());
        said.insert(property.describe(slot, &value.unwrap_or_else(|| "unknown".into())));
    });
    Vec::from_iter(said).join(", ")
}
