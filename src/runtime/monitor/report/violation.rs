//! Violations: each one in detail, the earliest of them, and groups of those that are alike.

use std::collections::BTreeMap;

use crate::base::{Name, Span, Time};
use crate::runtime::monitor::Position;
use crate::semantics::model::Direction;

/// Where a record is. Places compare by trace, and then by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RecordPlace {
    /// The index of the trace among those of the run. In an experiment, that of the replication.
    pub trace: usize,
    pub position: Position,
}

/// The way in which an item was violated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// A declared event came where it is not allowed.
    #[default]
    Unexpected,
    /// An event came that the item does not declare.
    Undeclared,
    /// The trace ended while something was still owed.
    Unfinished,
    /// A window closed. The time is that moment, and the record is the one that opened it.
    Deadline,
    /// An `always` is false.
    State,
    /// A `finally` is false.
    Finally,
}

impl Cause {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Unexpected => "unexpected",
            Self::Undeclared => "undeclared",
            Self::Unfinished => "unfinished",
            Self::Deadline => "deadline",
            Self::State => "always",
            Self::Finally => "finally",
        }
    }
}

/// How one object failed. Each kind of item fills in the parts that apply to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Violation {
    pub key: String,
    pub at: RecordPlace,
    pub cause: Cause,
    /// The event at fault, or the last event of an unfinished object.
    pub event: String,
    pub message: String,
    /// The object's last steps that were allowed, oldest first.
    pub steps: Vec<String>,
    /// Whether the object had other steps before those.
    pub has_earlier_steps: bool,
    /// What was allowed, in the order of declaration.
    pub expected: Vec<String>,
    /// Whether the object could have ended here.
    pub could_end: bool,
    /// The rules that say what was allowed.
    pub rules: Vec<Name>,
    /// A declared event that an undeclared one resembles.
    pub resembles: Option<String>,
    /// For a machine or a system, the state that it was in.
    pub state: Option<String>,
    /// The name of that state in a lone machine, or the step of a scenario.
    pub place: Option<Span>,
    /// For a machine or a system, when each of `steps` passed, and which way.
    pub passages: Vec<Passage>,
    pub broken: Option<Broken>,
}

/// When a message passed a model's boundary, and which way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage {
    pub time: Option<Time>,
    pub direction: Direction,
}

/// The line of a property that was violated.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    /// Its index among the property's lines.
    pub line: usize,
    pub span: Span,
    pub text: String,
    pub opened: Option<OpeningEvent>,
}

/// The event that opened a window.
#[derive(Clone, Debug)]
pub(crate) struct OpeningEvent {
    /// The event as reports show it.
    pub event: String,
    pub position: Position,
}

/// Violations that are alike, or unresolved objects that stopped at the same point.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub message: String,
    pub count: u64,
    pub first_key: String,
    pub first_at: RecordPlace,
    /// Only for a flow.
    pub step: Option<FailedStep>,
}

/// An event that a flow does not allow after the one before it.
#[derive(Clone, Debug)]
pub(crate) struct FailedStep {
    /// `None` at the start of an object.
    pub previous: Option<String>,
    pub event: String,
}

/// Keeps the earliest violations, up to a number, in whatever order they are found.
pub(crate) struct Earliest {
    /// The second part of the key is a serial number, so that two violations at one record stay in
    /// the order in which they were listed.
    listed: BTreeMap<(RecordPlace, u64), Violation>,
    last_serial: u64,
    capacity: usize,
}

impl Earliest {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { listed: BTreeMap::new(), last_serial: 0, capacity }
    }

    /// Whether a violation there would be kept. If not, the caller need not describe it.
    pub(crate) fn would_list(&self, at: RecordPlace) -> bool {
        self.listed.len() < self.capacity
            || self.listed.last_key_value().is_some_and(|((latest, _), _)| at < *latest)
    }

    /// Adds a violation, and drops the latest if there are then too many.
    pub(crate) fn list(&mut self, violation: Violation) {
        self.last_serial += 1;
        self.listed.insert((violation.at, self.last_serial), violation);
        if self.listed.len() > self.capacity {
            self.listed.pop_last();
        }
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        for violation in other.listed.into_values() {
            self.list(violation);
        }
    }

    /// The violations that were kept, earliest first.
    pub(crate) fn all(&self) -> Vec<Violation> {
        self.listed.values().cloned().collect()
    }
}
