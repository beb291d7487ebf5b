//! What traces have shown about one flow.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Notation, Plan};
use crate::automata::grammar::Counts;
use crate::base::IndexMap;
use crate::base::text::{closest, counted, listed_names};
use crate::model::Flow;
use crate::monitor::view::shown_key;
use crate::monitor::{Cause, Group, Objects, Violation, Whereabouts, cell};

/// Skipped events are told apart by name up to this many names.
const SKIPPED_NAMES: usize = 1_000;

pub(super) struct Findings {
    pub objects: Objects,
    pub counts: Counts,
    /// The choices by which the objects of a repeating flow could have ended where the trace did.
    /// They count as seen, but the end of a trace is no choice of the model's.
    pub endings: Counts,
    pub paths: Vec<bool>,
    pub violations: BTreeMap<Whereabouts, Violation>,
    pub failed: Groups,
    pub unfinished: Groups,
    skipped: u64,
    skipped_names: IndexMap<String, u64>,
    max_violations: usize,
}

impl Findings {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let counts = Counts::new(plan.program.lowered.marks);
        Self {
            objects: Objects::default(),
            endings: counts.clone(),
            counts,
            paths: vec![false; plan.paths.nodes()],
            violations: BTreeMap::new(),
            failed: Groups::default(),
            unfinished: Groups::default(),
            skipped: 0,
            skipped_names: IndexMap::default(),
            max_violations: plan.settings.max_violations,
        }
    }

    /// Whether a violation there is among the earliest.
    pub(super) fn would_list(&self, at: Whereabouts) -> bool {
        self.violations.len() < self.max_violations
            || self.violations.last_key_value().is_some_and(|(last, _)| at < *last)
    }

    pub(super) fn list(&mut self, violation: Violation) {
        self.violations.insert(violation.at, violation);
        if self.violations.len() > self.max_violations {
            self.violations.pop_last();
        }
    }

    pub(super) fn skip(&mut self, event: &str, times: u64) {
        self.skipped += times;
        if let Some(count) = self.skipped_names.get_mut(event) {
            *count += times;
        } else if self.skipped_names.len() < SKIPPED_NAMES {
            self.skipped_names.insert(event.to_owned(), times);
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.objects.pass += other.objects.pass;
        self.objects.fail += other.objects.fail;
        self.objects.unresolved += other.objects.unresolved;
        self.counts.absorb(&other.counts);
        self.endings.absorb(&other.endings);
        self.paths.iter_mut().zip(other.paths).for_each(|(seen, more)| *seen |= more);
        other.violations.into_values().for_each(|violation| self.list(violation));
        self.failed.absorb(other.failed);
        self.unfinished.absorb(other.unfinished);
        let skipped = self.skipped + other.skipped;
        other.skipped_names.iter().for_each(|(name, &times)| self.skip(name, times));
        self.skipped = skipped;
    }

    pub(super) fn notes(&self, flow: &Flow) -> Vec<String> {
        let mut names: Vec<_> = self.skipped_names.iter().collect();
        names.sort_by_key(|&(name, count)| (Reverse(count), name));
        let mut notes = Vec::new();
        if self.skipped > 0 {
            let list = listed_names(names.iter().map(|(name, _)| name), "and");
            notes.push(format!(
                "skipped {} with an undeclared event: {list}",
                counted(self.skipped, "record")
            ));
        }
        notes.extend(names.iter().filter_map(|(name, _)| {
            let twin = twin_of(name, flow)?;
            Some(format!(
                "the skipped `{name}` differs from the declared `{twin}` only by case or spacing"
            ))
        }));
        notes
    }
}

fn twin_of<'m>(event: &str, flow: &'m Flow) -> Option<&'m str> {
    let folded = cell::folded(event);
    flow.symbols.iter().map(|symbol| symbol.name.as_str()).find(|name| cell::folded(name) == folded)
}

/// The declared event that an undeclared one may be a slip for.
pub(super) fn resembled(event: &str, flow: &Flow) -> Option<String> {
    let names = flow.symbols.iter().map(|symbol| symbol.name.as_str());
    twin_of(event, flow).or_else(|| closest(event, names).first().copied()).map(str::to_owned)
}

/// What makes violations alike.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Unexpected { previous: Option<u32>, event: u32 },
    Undeclared(String),
    Unfinished { last: u32 },
}

impl Kind {
    pub(super) fn cause_and_event(&self, flow: &Flow) -> (Cause, String) {
        let name = |terminal| Notation::new(flow).event_name(terminal);
        match self {
            Self::Unexpected { event, .. } => (Cause::Unexpected, name(*event)),
            Self::Undeclared(event) => (Cause::Undeclared, event.clone()),
            Self::Unfinished { last } => (Cause::Unfinished, name(*last)),
        }
    }

    pub(super) fn message(&self, flow: &Flow) -> String {
        let (_, event) = self.cause_and_event(flow);
        match self {
            Self::Unexpected { previous: None, .. } => format!("`{event}` is not allowed first"),
            Self::Unexpected { previous: Some(previous), .. } => {
                format!(
                    "`{event}` is not allowed after `{}`",
                    Notation::new(flow).event_name(*previous)
                )
            }
            Self::Undeclared(_) => format!("`{event}` is not an event of the flow"),
            Self::Unfinished { .. } => format!("unfinished after `{event}`"),
        }
    }
}

/// For each kind, its count and its earliest case.
#[derive(Default)]
pub(super) struct Groups(IndexMap<Kind, (u64, Whereabouts, String)>);

impl Groups {
    pub(super) fn add(&mut self, kind: Kind, count: u64, at: Whereabouts, key: &str) {
        let group = self.0.entry(kind).or_insert_with(|| (0, at, key.to_owned()));
        group.0 += count;
        if at < group.1 {
            (group.1, group.2) = (at, key.to_owned());
        }
    }

    fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|(kind, (count, at, key))| self.add(kind, count, at, &key));
    }

    pub(super) fn commonest_first(&self, flow: &Flow) -> Vec<Group> {
        let groups = self.0.iter().map(|(kind, &(count, first_at, ref key))| Group {
            message: kind.message(flow),
            count,
            first_key: shown_key(key),
            first_at,
        });
        let mut groups: Vec<Group> = groups.collect();
        groups.sort_by_key(|group| (Reverse(group.count), group.first_at));
        groups
    }
}
