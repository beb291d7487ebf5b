//! What became of each record, as one item saw it.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::cell;
use super::signals::Heard;
use crate::base::IndexMap;
use crate::base::text::{counted, listed_names};

/// With more undeclared names than this, the rarer half is forgotten. A common name stays however
/// late it comes, but its count may then be too low.
const MOST_NAMES: usize = 2_000;
const REPORTED_NAMES: usize = 100;

/// Each record is in exactly one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub matched: u64,
    pub undeclared: u64,
    /// By `where`.
    pub left_out: u64,
    /// It has no key, and no line of the property names its event.
    pub without_key: u64,
    /// From inside a model: an inner port, or that the model has settled.
    pub internal: u64,
}

impl Counts {
    pub(crate) fn total(self) -> u64 {
        self.matched + self.undeclared + self.left_out + self.without_key + self.internal
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    pub counts: Counts,
    /// The commonest first, each with its count.
    pub undeclared_events: Vec<(String, u64)>,
}

pub(super) struct Tally {
    pub counts: Counts,
    /// Folded.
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
        if let Some(count) = self.undeclared.get_mut(event) {
            *count += times;
            return;
        }
        if self.undeclared.len() == MOST_NAMES {
            self.forget_rare_names();
        }
        self.undeclared.insert(event.to_owned(), times);
    }

    /// A name that is likely a declared one spelled otherwise is kept, however rare.
    #[cold]
    fn forget_rare_names(&mut self) {
        self.undeclared.sort_by_cached_key(|name, count| {
            Reverse((self.declared.contains(&cell::folded(name)), *count))
        });
        self.undeclared.truncate(MOST_NAMES / 2);
    }

    /// Counts a record that a machine or a scenario has read.
    pub(super) fn add_heard(&mut self, heard: &Heard, event: &str) {
        match heard {
            Heard::Message(..) => self.counts.matched += 1,
            Heard::Inner => self.counts.internal += 1,
            Heard::Undeclared(_) => self.add_undeclared(event, 1),
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        let Counts { matched, undeclared, left_out, without_key, internal } = other.counts;
        let all_undeclared = self.counts.undeclared + undeclared;
        for (name, &times) in &other.undeclared {
            self.add_undeclared(name, times);
        }

        self.counts.undeclared = all_undeclared;
        self.counts.matched += matched;
        self.counts.left_out += left_out;
        self.counts.without_key += without_key;
        self.counts.internal += internal;
    }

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

    /// For an item that fails on an undeclared event.
    pub(super) fn note_on_undeclared(&self) -> Option<String> {
        let records = counted(self.counts.undeclared, "record");
        let names = listed_names(self.commonest_first().map(|(name, _)| name), "and");
        (self.counts.undeclared > 0).then(|| format!("{records} with an undeclared event: {names}"))
    }

    /// For an item that passes over them. Each that is likely a declared event, spelled otherwise,
    /// gets a note of its own.
    pub(super) fn notes_on_skipped<'d>(
        &self,
        declared: impl Iterator<Item = &'d str> + Clone,
    ) -> Vec<String> {
        let skipped = self.note_on_undeclared().map(|note| format!("skipped {note}"));
        let twins = self.commonest_first().filter_map(|(name, _)| {
            let twin = twin_of(name, declared.clone()).filter(|twin| *twin != name)?;
            Some(format!(
                "the skipped `{name}` differs from the declared `{twin}` only by case or spacing"
            ))
        });
        skipped.into_iter().chain(twins).collect()
    }
}

pub(super) fn twin_of<'d>(
    event: &str,
    mut declared: impl Iterator<Item = &'d str>,
) -> Option<&'d str> {
    let folded = cell::folded(event);
    declared.find(|name| cell::folded(name) == folded)
}
