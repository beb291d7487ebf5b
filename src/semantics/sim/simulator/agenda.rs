//! The deadlines to come, earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Running;
use crate::base::Time;
use crate::semantics::sim::AtomId;

/// A heap with lazy deletion. When an atom leaves a state early, its entry stays. An entry is
/// *stale*, and skipped, if its deadline is no longer that of its atom.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    entries: BinaryHeap<Reverse<(Time, AtomId)>>,
}

impl Agenda {
    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }

    #[inline]
    pub(super) fn add(&mut self, atom: AtomId, deadline: Time, parts: &[Running], now: Time) {
        // A watchdog that is fed for ever would otherwise fill the heap with stale entries.
        if self.entries.len() > 2 * parts.len() + 64 {
            self.rebuild(parts, now);
        }
        self.entries.push(Reverse((deadline, atom)));
    }

    fn rebuild(&mut self, parts: &[Running], now: Time) {
        let entries =
            parts.iter().enumerate().map(|(atom, part)| (part.deadline, AtomId::new(atom)));
        let to_come = entries.filter(|&(deadline, _)| now < deadline && deadline != Time::NEVER);
        self.entries = to_come.map(Reverse).collect();
    }

    /// The earliest deadline that is not stale.
    #[inline]
    pub(super) fn next_deadline(&mut self, parts: &[Running]) -> Option<Time> {
        while let Some(&Reverse((deadline, atom))) = self.entries.peek() {
            if parts[atom].deadline == deadline {
                return Some(deadline);
            }
            self.entries.pop();
        }
        None
    }

    /// Moves the atoms whose deadline is `instant`, which must be the earliest, to `due`. An atom
    /// that was given the same deadline twice comes twice.
    #[inline]
    pub(super) fn take_due(&mut self, instant: Time, parts: &[Running], due: &mut Vec<AtomId>) {
        while self.next_deadline(parts) == Some(instant) {
            if let Some(Reverse((_, atom))) = self.entries.pop() {
                due.push(atom);
            }
        }
    }
}
