//! What traces have shown about one flow.

use std::cmp::Reverse;

use super::Plan;
use crate::base::IndexMap;
use crate::base::text::closest;
use crate::runtime::monitor::tally::{Tally, twin_of};
use crate::runtime::monitor::view::shown_key;
use crate::runtime::monitor::{Cause, Earliest, Group, Objects, Whereabouts};
use crate::semantics::automata::grammar::Counts;
use crate::semantics::lower::flow::Notation;
use crate::semantics::model::Flow;

pub(crate) struct Findings {
    pub(super) objects: Objects,
    pub(super) counts: Counts,
    /// The choices by which the objects of a repeating flow could have ended where the trace did.
    /// They count as seen, but the end of a trace is no choice of the model's.
    pub(super) endings: Counts,
    pub(super) paths: Vec<bool>,
    pub(super) violations: Earliest,
    pub(super) failed: Groups,
    pub(super) unfinished: Groups,
    pub(super) tally: Tally,
}

impl Findings {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let counts = Counts::new(plan.program.lowered.marks);
        Self {
            objects: Objects::default(),
            endings: counts.clone(),
            counts,
            paths: vec![false; plan.paths.nodes()],
            violations: Earliest::new(plan.settings.max_violations),
            failed: Groups::default(),
            unfinished: Groups::default(),
            tally: Tally::new(plan.program.flow.symbols.iter().map(|it| it.name.as_str())),
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.objects.absorb(other.objects);
        self.counts.absorb(&other.counts);
        self.endings.absorb(&other.endings);
        self.paths.iter_mut().zip(other.paths).for_each(|(seen, more)| *seen |= more);
        self.violations.absorb(other.violations);
        self.failed.absorb(other.failed);
        self.unfinished.absorb(other.unfinished);
        self.tally.absorb(other.tally);
    }

    pub(super) fn notes(&self, flow: &Flow) -> Vec<String> {
        if !flow.ignores_undeclared {
            return self.tally.note_on_undeclared().into_iter().collect();
        }
        self.tally.notes_on_skipped(flow.symbols.iter().map(|symbol| symbol.name.as_str()))
    }
}

/// The declared event that an undeclared one may be a slip for.
pub(super) fn resembled(event: &str, flow: &Flow) -> Option<String> {
    let names = flow.symbols.iter().map(|symbol| symbol.name.as_str());
    twin_of(event, names.clone())
        .or_else(|| closest(event, names).first().copied())
        .map(str::to_owned)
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
        let name = |terminal| Notation::new(flow).event_name(terminal);
        let groups = self.0.iter().map(|(kind, &(count, first_at, ref key))| Group {
            message: kind.message(flow),
            count,
            first_key: shown_key(key),
            first_at,
            step: match kind {
                Kind::Unexpected { previous, event } => Some((previous.map(name), name(*event))),
                Kind::Undeclared(_) | Kind::Unfinished { .. } => None,
            },
        });
        let mut groups: Vec<Group> = groups.collect();
        groups.sort_by_key(|group| (Reverse(group.count), group.first_at));
        groups
    }
}
