//! Accounts for every record of a trace, as one item saw it, so that none is skipped unseen.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::cell;
use crate::base::IndexMap;
use crate::base::text::{counted, listed_names};

/// With more undeclared names than this, the rarer half is forgotten. A common name stays however
/// late it comes, but its count may then be too low.
const MAX_NAMES: usize = 2_000;
/// The number of undeclared names that a report lists.
const REPORTED_NAMES: usize = 100;

/// The number of records of each kind. Each record is counted exactly once.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub matched: u64,
    pub undeclared: u64,
    /// Records that `where` left out.
    pub left_out: u64,
    /// Records that have no key, and whose event no line of the property names.
    pub without_key: u64,
    /// Records from inside a model: of an inner port, or that the model has settled.
    pub internal: u64,
}

impl Counts {
    pub(crate) fn total(self) -> u64 {
        self.matched + self.undeclared + self.left_out + self.without_key + self.internal
    }
}

/// A [`Tally`] as a report has it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    pub counts: Counts,
    /// The commonest first, each with its count.
    pub undeclared_events: Vec<(String, u64)>,
}

/// Counts records by kind, and the undeclared ones also by name.
pub(super) struct Tally {
    pub counts: Counts,
    /// The names of the declared events, [folded](cell::folded).
    declared: FxHashSet<String>,
    undeclared: IndexMap<String, u64>,
}

impl Tally {
    pub(super) fn new<'d>(declared: impl Iterator<Item = &'d str>) -> Self {
        Self {
            counts: Counts::default(),
            declared: declared.map(cell::folded).collect(),
            undeclared: IndexMap::default(),
        }
    }

    pub(super) fn add_undeclared(&mut self, event: &str, times: u64) {
        self.counts.undeclared += times;
        self.count_name(event, times);
    }

    #[inline]
    fn count_name(&mut self, event: &str, times: u64) {
        if let Some(count) = self.undeclared.get_mut(event) {
            *count += times;
            return;
        }

        if self.undeclared.len() == MAX_NAMES {
            self.forget_rare_names();
        }
        self.undeclared.insert(event.to_owned(), times);
    }

    /// A name that is likely a declared one spelled otherwise is kept, however rare.
    #[cold]
    fn forget_rare_names(&mut self) {
        self.undeclared.sort_by_cached_key(|name, count| {
            let resembles_declared = self.declared.contains(&cell::folded(name));
            Reverse((resembles_declared, *count))
        });
        self.undeclared.truncate(MAX_NAMES / 2);
    }

    pub(super) fn absorb(&mut self, other: Self) {
        let Counts { matched, undeclared, left_out, without_key, internal } = other.counts;
        self.counts.matched += matched;
        self.counts.undeclared += undeclared;
        self.counts.left_out += left_out;
        self.counts.without_key += without_key;
        self.counts.internal += internal;

        // The other may have forgotten names, so these need not add up to its `undeclared`.
        for (name, &times) in &other.undeclared {
            self.count_name(name, times);
        }
    }

    /// The undeclared names with their counts. Those with equal counts are sorted by name.
    fn commonest_first(&self) -> impl Iterator<Item = (&str, u64)> {
        let mut names: Vec<_> = self.undeclared.iter().collect();
        names.sort_by_key(|&(name, count)| (Reverse(count), name));
        names.into_iter().map(|(name, &count)| (name.as_str(), count))
    }

    pub(super) fn records(&self) -> Records {
        let commonest = self.commonest_first().take(REPORTED_NAMES);
        let undeclared_events = commonest.map(|(name, count)| (name.to_owned(), count)).collect();
        Records { counts: self.counts, undeclared_events }
    }

    /// The note for an item that fails on undeclared events, if there were any.
    pub(super) fn note_on_undeclared(&self) -> Option<String> {
        if self.counts.undeclared == 0 {
            return None;
        }

        let records = counted(self.counts.undeclared, "record");
        let names = listed_names(self.commonest_first().map(|(name, _)| name), "and");
        Some(format!("{records} with an undeclared event: {names}"))
    }

    /// The notes for an item that skips undeclared events. Each event that is likely a declared one,
    /// spelled otherwise, gets a note of its own.
    pub(super) fn notes_on_skipped<'d>(
        &self,
        declared: impl Iterator<Item = &'d str> + Clone,
    ) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(note) = self.note_on_undeclared() {
            notes.push(format!("skipped {note}"));
        }

        for (name, _) in self.commonest_first() {
            // A declared name itself is skipped when it comes in a direction that is not declared.
            if let Some(other) = other_spelling(name, declared.clone())
                && other != name
            {
                notes.push(format!(
                    "the skipped `{name}` differs from the declared `{other}` only by case or spacing"
                ));
            }
        }
        notes
    }
}

/// The first declared name that differs from `event` by no more than case or spacing.
pub(super) fn other_spelling<'d>(
    event: &str,
    mut declared: impl Iterator<Item = &'d str>,
) -> Option<&'d str> {
    let folded = cell::folded(event);
    declared.find(|name| cell::folded(name) == folded)
}
