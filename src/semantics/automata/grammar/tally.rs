//! How often derivations pass each mark.
//!
//! The engines count marks instead of building parse trees, so an object's memory does not grow
//! with the length of its trace. Where several derivations fit the same events, a mark gets the
//! least of their counts, so that coverage is never overstated, and is flagged as *disputed* if
//! they disagree.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Entry {
    mark: u32,
    /// Two derivations of the same events disagree, and `count` is the least of them.
    disputed: bool,
    count: u64,
}

impl Entry {
    fn once(mark: u32) -> Self {
        Self { mark, disputed: false, count: 1 }
    }

    /// Removes the first of `entries` if it is for `mark`. Otherwise the mark was never passed.
    #[inline]
    fn take(entries: &mut &[Self], mark: u32) -> Self {
        match entries.split_first() {
            Some((&entry, rest)) if entry.mark == mark => {
                *entries = rest;
                entry
            }
            _ => Self { mark, disputed: false, count: 0 },
        }
    }
}

/// The marks of one stretch of a derivation. Its size follows the grammar, not the events.
///
/// The entries are sorted by mark, each has a count or is disputed, and no entries is `None`. So
/// tallies that mean the same are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tally(Option<Arc<[Entry]>>);

impl Tally {
    /// One pass of one mark.
    pub(crate) fn of(mark: u32) -> Self {
        Self(Some(Arc::new([Entry::once(mark)])))
    }

    fn entries(&self) -> &[Entry] {
        self.0.as_deref().unwrap_or(&[])
    }

    /// The marks that some derivation of the stretch passes.
    pub(crate) fn marks(&self) -> impl ExactSizeIterator<Item = u32> {
        self.entries().iter().map(|entry| entry.mark)
    }

    pub(super) fn total(&self) -> u64 {
        self.entries().iter().fold(0, |total, entry| total.saturating_add(entry.count))
    }

    /// The tally of one stretch followed by another.
    pub(super) fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (None, _) => other.clone(),
            (_, None) => self.clone(),
            _ => self.zip(other, |a, b| Entry {
                count: a.count.saturating_add(b.count),
                disputed: a.disputed || b.disputed,
                ..a
            }),
        }
    }

    pub(super) fn plus_mark(&self, mark: Option<u32>) -> Self {
        match mark {
            Some(mark) => self.plus(&Self::of(mark)),
            None => self.clone(),
        }
    }

    /// Takes in another derivation of the same events, and says whether that changed anything.
    pub(super) fn merge(&mut self, other: &Self) -> bool {
        if self == other {
            return false;
        }

        let merged = self.zip(other, |a, b| Entry {
            count: a.count.min(b.count),
            disputed: a.disputed || b.disputed || a.count != b.count,
            ..a
        });
        let has_changed = merged != *self;
        *self = merged;
        has_changed
    }

    /// As [`merge`](Self::merge), where `other` may be the first derivation.
    pub(super) fn merge_into(known: &mut Option<Self>, other: Self) {
        match known {
            Some(known) => {
                known.merge(&other);
            }
            None => *known = Some(other),
        }
    }

    /// What holds whichever of two open readings the later events choose. A difference between
    /// them is no dispute, since only one may survive.
    pub(super) fn shared(&self, other: &Self) -> Self {
        self.zip(other, |a, b| Entry {
            count: a.count.min(b.count),
            disputed: a.disputed && b.disputed,
            ..a
        })
    }

    /// What is left once a [`shared`](Self::shared) part has been counted.
    pub(super) fn minus(&self, part: &Self) -> Self {
        self.zip(part, |a, b| Entry {
            count: a.count - b.count,
            disputed: a.disputed && !b.disputed,
            ..a
        })
    }

    /// Combines the two entries for each mark that either tally has.
    fn zip(&self, other: &Self, combine: impl Fn(Entry, Entry) -> Entry) -> Self {
        let mut left = self.entries();
        let mut right = other.entries();
        let mut entries = Vec::with_capacity(left.len() + right.len());

        loop {
            let mark = match (left.first(), right.first()) {
                (Some(a), Some(b)) => a.mark.min(b.mark),
                (Some(only), None) | (None, Some(only)) => only.mark,
                (None, None) => break,
            };
            let entry = combine(Entry::take(&mut left, mark), Entry::take(&mut right, mark));
            if entry.count > 0 || entry.disputed {
                entries.push(entry);
            }
        }
        Self((!entries.is_empty()).then(|| entries.into()))
    }
}

/// A tally being added up. It reuses its buffer, so that a sum that turns out to be nothing new
/// allocates nothing.
#[derive(Default)]
pub(super) struct Sum {
    entries: Vec<Entry>,
}

impl Sum {
    /// Makes this the sum of three tallies and one pass of `mark`.
    pub(super) fn set(&mut self, [first, second, third]: [&Tally; 3], mark: Option<u32>) {
        self.entries.clear();
        self.entries.extend_from_slice(first.entries());
        self.add(second.entries());
        self.add(third.entries());
        if let Some(mark) = mark {
            self.add(&[Entry::once(mark)]);
        }
    }

    #[inline]
    fn add(&mut self, more: &[Entry]) {
        // Both lists are sorted, so the search for each mark goes on from the one before.
        let mut index = 0;
        for &entry in more {
            let rest = &self.entries[index..];
            index += rest.iter().take_while(|known| known.mark < entry.mark).count();

            match self.entries.get_mut(index) {
                Some(known) if known.mark == entry.mark => {
                    known.count = known.count.saturating_add(entry.count);
                    known.disputed |= entry.disputed;
                }
                _ => self.entries.insert(index, entry),
            }
        }
    }

    pub(super) fn tally(&self) -> Tally {
        Tally((!self.entries.is_empty()).then(|| self.entries[..].into()))
    }

    /// `true` only if [`Tally::merge`] with this sum would leave `known` as it is.
    pub(super) fn adds_nothing_to(&self, known: &Tally) -> bool {
        let mut rest = &self.entries[..];
        for old in known.entries() {
            let new = Entry::take(&mut rest, old.mark);
            let stays = *old == new || (old.disputed && old.count <= new.count);
            if !stays {
                return false;
            }
        }
        // An entry that is left over is for a mark that `known` lacks.
        rest.is_empty()
    }
}

/// The tallies of many objects, added up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counts {
    counts: Vec<u64>,
    disputed: Vec<bool>,
    /// How many times each pass counts.
    weight: u64,
}

impl Counts {
    pub(crate) fn new(marks: usize) -> Self {
        Self { counts: vec![0; marks], disputed: vec![false; marks], weight: 1 }
    }

    /// How often the mark was passed for certain.
    pub(crate) fn count(&self, mark: u32) -> u64 {
        self.counts[mark as usize]
    }

    /// Whether an object had two derivations that pass the mark a different number of times.
    pub(crate) fn is_disputed(&self, mark: u32) -> bool {
        self.disputed[mark as usize]
    }

    /// Runs `job` once, and counts each mark that it passes `times` times.
    pub(super) fn repeated<T>(&mut self, times: u64, job: impl FnOnce(&mut Self) -> T) -> T {
        self.weight = times;
        let result = job(self);
        self.weight = 1;
        result
    }

    #[inline]
    pub(super) fn pass(&mut self, mark: u32) {
        let count = &mut self.counts[mark as usize];
        *count = count.saturating_add(self.weight);
    }

    #[inline]
    pub(super) fn add(&mut self, tally: &Tally) {
        for entry in tally.entries() {
            let count = &mut self.counts[entry.mark as usize];
            *count = count.saturating_add(entry.count.saturating_mul(self.weight));
            if entry.disputed {
                self.disputed[entry.mark as usize] = true;
            }
        }
    }

    /// Adds the counts of other objects.
    pub(crate) fn absorb(&mut self, other: &Self) {
        for (count, more) in self.counts.iter_mut().zip(&other.counts) {
            *count = count.saturating_add(*more);
        }
        for (disputed, also) in self.disputed.iter_mut().zip(&other.disputed) {
            *disputed |= also;
        }
    }
}
