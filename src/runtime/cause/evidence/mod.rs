//! Restates a violation in terms of a history: which message it starts from, and what went wrong.
//!
//! A monitor pairs events by their keys and guards. A history also knows which message caused
//! which, so it can tell an answer that is late or has a wrong value from one that never came.

mod always;
mod flow;
mod property;

use std::rc::Rc;

use super::history::History;
use super::step::Occurrence;
use crate::base::Time;
use crate::runtime::monitor::Violation;
use crate::runtime::monitor::messages::{MessageReader, ReadMessage};
use crate::runtime::monitor::recorder::Probed;
use crate::semantics::model::{Form, Value};
use crate::semantics::sim::Site;

/// What a violation says about a history. Each kind of violation fills in the fields that apply.
#[derive(Default)]
pub(super) struct Evidence {
    /// The message that led to the violation, or that should have led to something.
    pub start: Option<Occurrence>,
    /// The message that is wrong.
    pub seen: Option<Occurrence>,
    /// The ports at one of which a message should have come.
    pub wanted: Vec<Site>,
    /// How late `seen` is. It is negative if `seen` is early.
    pub lateness: Option<Time>,
    /// The field of `seen` that is wrong.
    pub wrong_field: Option<WrongField>,
    /// The fields that should come out as `start` had them.
    pub unchanged: Vec<NamedValue>,
    /// A later message that should have come before `seen`.
    pub overtaken: Option<Occurrence>,
    /// The states and variables that make an `always` false.
    pub probed: Vec<Probed>,
}

pub(super) struct WrongField {
    /// Its position in the model's event, which may differ from that in the property's.
    pub index: usize,
    /// The value that it should have, if one is known.
    pub expected: Option<Value>,
}

pub(super) struct NamedValue {
    pub name: String,
    pub value: Value,
}

/// A message that the watcher receives.
struct Seen {
    occurrence: Occurrence,
    /// The message as the watcher reads it.
    reading: Rc<ReadMessage>,
}

impl Seen {
    fn is_after(&self, other: &Self) -> bool {
        self.occurrence.number > other.occurrence.number
    }
}

/// A history as one flow or property sees it.
struct Watched<'h, 'n> {
    history: &'h History<'n>,
    /// The messages that the watcher receives, in order.
    messages: Vec<Seen>,
    /// The ports whose messages it receives, in the network's order.
    sites: Vec<Site>,
}

impl<'h, 'n> Watched<'h, 'n> {
    fn new(history: &'h History<'n>, watcher: &Form) -> Option<Self> {
        let mut reader = MessageReader::new(watcher, history.network).ok()?;
        let mut messages = Vec::new();
        for occurrence in history.occurrences() {
            let read = reader.read(occurrence.site, history.values(occurrence));
            if let Ok(Some(reading)) = read {
                messages.push(Seen { occurrence, reading });
            }
        }

        let sites = history.network.sites().filter(|site| reader.sites.contains(site)).collect();
        Some(Self { history, messages, sites })
    }

    /// The message with this number in the trace, unless it has been forgotten.
    fn message(&self, number: u64) -> Option<&Seen> {
        self.messages.iter().find(|seen| seen.occurrence.number == number)
    }

    /// The watched ports with this name. The model's own inputs are left out, since no part can
    /// send to them.
    fn destinations_named(&self, name: &str) -> Vec<Site> {
        let inner = self.sites.iter().copied().filter(|site| !site.is_outer_input());
        inner.filter(|&site| self.history.network.name_of(site) == name).collect()
    }

    /// Whether the chain of steps that led to `later` had begun when `earlier` was sent. Only then
    /// were the two in a race.
    fn was_under_way(&self, later: Occurrence, earlier: Occurrence) -> bool {
        self.history.root(later.message).is_some_and(|root| root <= earlier.message.step)
    }
}

/// The evidence for a violation of `watcher`, or `None` if it is of a kind that is not explained or
/// its messages have been forgotten.
pub(super) fn gather(
    history: &History<'_>,
    watcher: &Form,
    violation: &Violation,
) -> Option<Evidence> {
    let watched = Watched::new(history, watcher)?;
    let offender = watched.message(violation.at.position.number);

    if let Form::Property(property) = watcher
        && let Some(broken) = &violation.broken
    {
        let opener =
            broken.opened.as_ref().and_then(|opened| watched.message(opened.position.number));
        let claim = &property.lines[broken.line].claim;
        return property::gather(&watched, property, claim, opener, offender);
    }
    Some(flow::gather(&watched, offender?, violation))
}
