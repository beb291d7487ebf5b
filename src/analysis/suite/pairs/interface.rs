//! Putting pairs with different interfaces into one test. Their events are matched by name.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::base::{Code, Diagnostic};
use crate::semantics::model::{Direction, Event, EventId, Interface, Pair, TestStep};

/// An interface with all events of the pairs. It is an error if two give one event different fields.
pub(crate) fn merged_interface<'p>(
    pairs: impl IntoIterator<Item = &'p Arc<Pair>>,
) -> Result<Arc<Interface>, Box<Diagnostic>> {
    let mut pairs = pairs.into_iter();
    let Some(first) = pairs.next() else {
        return Ok(Arc::default());
    };

    // Usually all pairs share one interface. Then it is not copied, and no step needs translating.
    let mut merged = first.interface.clone();
    let mut seen = BTreeSet::from([Arc::as_ptr(&first.interface)]);
    for pair in pairs {
        let is_new = seen.insert(Arc::as_ptr(&pair.interface));
        if is_new {
            let Interface { inputs, outputs } = Arc::make_mut(&mut merged);
            add_events(inputs, &pair.interface.inputs, pair)?;
            add_events(outputs, &pair.interface.outputs, pair)?;
        }
    }
    Ok(merged)
}

/// Adds those of `events`, which belong to `pair`, whose names are not yet known.
fn add_events(
    known: &mut Vec<Event>,
    events: &[Event],
    pair: &Pair,
) -> Result<(), Box<Diagnostic>> {
    for event in events {
        match known.iter().find(|other| other.name.text == event.name.text) {
            None => known.push(event.clone()),
            Some(other) if other.is_like(event) => {}
            Some(other) => return Err(different_fields(pair, event, other).into()),
        }
    }
    Ok(())
}

fn different_fields(pair: &Pair, event: &Event, other: &Event) -> Diagnostic {
    let message = format!("pairs that are run together give `{}` different fields", event.name);
    Diagnostic::new(Code::TypeMismatch, pair.name.span, message)
        .related(event.name.span, "its event")
        .related(other.name.span, "the other")
        .help("give the pairs one interface, or run them apart")
}

/// Makes a step refer to its event's position in `to` instead of `from`. Returns `None` if `to` has
/// no event with that name and those fields.
pub(super) fn translate(mut step: TestStep, from: &Interface, to: &Interface) -> Option<TestStep> {
    if std::ptr::eq(from, to) {
        return Some(step);
    }

    let (direction, id) = match &mut step {
        TestStep::Send { input, .. } => (Direction::Input, &mut input.event),
        TestStep::Expect { output, .. } => (Direction::Output, &mut output.event),
        TestStep::Quiet(_) => return Some(step),
    };
    let event = &from.events(direction)[*id];
    let position = to.events(direction).iter().position(|other| other.is_like(event))?;
    *id = EventId::new(position);
    Some(step)
}
