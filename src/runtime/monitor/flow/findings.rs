//! What traces have shown about one flow.

use std::cmp::Reverse;

use super::Plan;
use crate::base::IndexMap;
use crate::base::text::closest;
use crate::runtime::monitor::tally::{Tally, other_spelling};
use crate::runtime::monitor::view::shown_key;
use crate::runtime::monitor::{Cause, Earliest, FailedStep, Group, Objects, RecordPlace};
use crate::semantics::automata::grammar::Counts;
use crate::semantics::lower::flow::Notation;
use crate::semantics::model::Flow;

/// The findings of one pass, or of several together.
pub(crate) struct Findings {
    pub(super) objects: Objects,
    /// How often each mark was passed.
    pub(super) counts: Counts,
    /// The choices by which the objects of a repeating flow could have ended where the trace did.
    /// They count for coverage, but not for probabilities: the end of a trace is no choice.
    pub(super) endings: Counts,
    /// For each node in the tree of paths, whether it was seen.
    pub(super) paths: Vec<bool>,
    pub(super) violations: Earliest,
    pub(super) failed: Groups,
    pub(super) unfinished: Groups,
    pub(super) tally: Tally,
}

impl Findings {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let counts = Counts::new(plan.compiled.lowered.marks);
        Self {
            objects: Objects::default(),
            endings: counts.clone(),
            counts,
            paths: vec![false; plan.paths.node_count()],
            violations: Earliest::new(plan.settings.max_violations),
            failed: Groups::default(),
            unfinished: Groups::default(),
            tally: Tally::new(event_names(plan.compiled.flow)),
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.objects.absorb(other.objects);
        self.counts.absorb(&other.counts);
        self.endings.absorb(&other.endings);
        for (is_seen, is_seen_by_other) in self.paths.iter_mut().zip(other.paths) {
            *is_seen |= is_seen_by_other;
        }
        self.violations.absorb(other.violations);
        self.failed.absorb(other.failed);
        self.unfinished.absorb(other.unfinished);
        self.tally.absorb(other.tally);
    }

    /// The notes on undeclared events.
    pub(super) fn notes(&self, flow: &Flow) -> Vec<String> {
        if flow.ignores_undeclared {
            self.tally.notes_on_skipped(event_names(flow))
        } else {
            Vec::from_iter(self.tally.note_on_undeclared())
        }
    }
}

fn event_names(flow: &Flow) -> impl Iterator<Item = &str> + Clone {
    flow.symbols.iter().map(|symbol| symbol.name.as_str())
}

/// The declared event that an undeclared one may be a misspelling of.
pub(super) fn resembled(event: &str, flow: &Flow) -> Option<String> {
    if let Some(name) = other_spelling(event, event_names(flow)) {
        return Some(name.to_owned());
    }
    closest(event, event_names(flow)).first().map(|&name| name.to_owned())
}

/// What the violations of one group have in common. The numbers are terminals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Unexpected { previous: Option<u32>, event: u32 },
    Undeclared(String),
    Unfinished { last: u32 },
}

impl Kind {
    pub(super) fn cause(&self) -> Cause {
        match self {
            Self::Unexpected { .. } => Cause::Unexpected,
            Self::Undeclared(_) => Cause::Undeclared,
            Self::Unfinished { .. } => Cause::Unfinished,
        }
    }

    /// The name of the event at fault, or of an unfinished object's last event.
    pub(super) fn event(&self, flow: &Flow) -> String {
        match self {
            Self::Unexpected { event, .. } => Notation::new(flow).event_name(*event),
            Self::Undeclared(event) => event.clone(),
            Self::Unfinished { last } => Notation::new(flow).event_name(*last),
        }
    }

    pub(super) fn message(&self, flow: &Flow) -> String {
        let event = self.event(flow);
        match self {
            Self::Unexpected { previous: None, .. } => format!("`{event}` is not allowed first"),
            Self::Unexpected { previous: Some(previous), .. } => {
                let previous = Notation::new(flow).event_name(*previous);
                format!("`{event}` is not allowed after `{previous}`")
            }
            Self::Undeclared(_) => format!("`{event}` is not an event of the flow"),
            Self::Unfinished { .. } => format!("unfinished after `{event}`"),
        }
    }

    /// See [`Group::step`].
    fn step(&self, flow: &Flow) -> Option<FailedStep> {
        let Self::Unexpected { previous, event } = *self else { return None };
        let name = |terminal| Notation::new(flow).event_name(terminal);
        Some(FailedStep { previous: previous.map(name), event: name(event) })
    }
}

/// How many objects are of one [`Kind`], and which is the earliest.
struct Cases {
    count: u64,
    first_at: RecordPlace,
    first_key: String,
}

/// Failed or unfinished objects, by kind.
#[derive(Default)]
pub(super) struct Groups {
    by_kind: IndexMap<Kind, Cases>,
}

impl Groups {
    /// Adds `count` objects, of which the earliest is `key`.
    pub(super) fn add(&mut self, kind: Kind, count: u64, at: RecordPlace, key: &str) {
        let no_cases = || Cases { count: 0, first_at: at, first_key: key.to_owned() };
        let cases = self.by_kind.entry(kind).or_insert_with(no_cases);
        cases.count += count;

        // Objects are not closed in the order of their last events.
        if at < cases.first_at {
            cases.first_at = at;
            cases.first_key = key.to_owned();
        }
    }

    fn absorb(&mut self, other: Self) {
        for (kind, cases) in other.by_kind {
            self.add(kind, cases.count, cases.first_at, &cases.first_key);
        }
    }

    pub(super) fn commonest_first(&self, flow: &Flow) -> Vec<Group> {
        let groups = self.by_kind.iter().map(|(kind, cases)| Group {
            message: kind.message(flow),
            count: cases.count,
            first_key: shown_key(&cases.first_key),
            first_at: cases.first_at,
            step: kind.step(flow),
        });

        let mut groups: Vec<Group> = groups.collect();
        groups.sort_by_key(|group| (Reverse(group.count), group.first_at));
        groups
    }
}
