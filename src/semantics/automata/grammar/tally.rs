//! How often derivations pass each mark.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Entry {
    mark: u32,
    /// Two derivations of the same events disagree, and `count` is the least of them.
    disputed: bool,
    count: u64,
}

/// The marks of one stretch of a derivation, sorted. Its size follows the grammar, not the events.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tally(Option<Arc<[Entry]>>);

impl Tally {
    pub(crate) fn of(mark: u32) -> Self {
        Self(Some(Arc::new([Entry { mark, disputed: false, count: 1 }])))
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

    /// One stretch after another.
    pub(super) fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (None, _) => other.clone(),
            (_, None) => self.clone(),
            _ => {
                self.zip(other, |a, b| (a.count.saturating_add(b.count), a.disputed || b.disputed))
            }
        }
    }

    pub(super) fn plus_mark(&self, mark: Option<u32>) -> Self {
        mark.map_or_else(|| self.clone(), |mark| self.plus(&Self::of(mark)))
    }

    /// Takes in another derivation of the same events. Whether that changed anything.
    pub(super) fn dispute(&mut self, other: &Self) -> bool {
        if self == other {
            return false;
        }
        let merged = self.zip(other, |a, b| {
            (a.count.min(b.count), a.disputed || b.disputed || a.count != b.count)
        });
        std::mem::replace(self, merged) != *self
    }

    /// What holds whichever of two open readings the later events choose.
    pub(super) fn shared(&self, other: &Self) -> Self {
        self.zip(other, |a, b| (a.count.min(b.count), a.disputed && b.disputed))
    }

    /// What is left once a [`shared`](Self::shared) part has been counted.
    pub(super) fn minus(&self, part: &Self) -> Self {
        self.zip(part, |a, b| (a.count - b.count, a.disputed && !b.disputed))
    }

    fn zip(&self, other: &Self, combine: impl Fn(Entry, Entry) -> (u64, bool)) -> Self {
        let (mut left, mut right) = (self.entries(), other.entries());
        let mut entries = Vec::with_capacity(left.len() + right.len());
        while let Some(mark) = left.first().into_iter().chain(right.first()).map(|e| e.mark).min() {
            let take = |side: &mut &[Entry]| match side.split_first() {
                Some((&entry, rest)) if entry.mark == mark => {
                    *side = rest;
                    entry
                }
                _ => Entry { mark, disputed: false, count: 0 },
            };
            let (count, disputed) = combine(take(&mut left), take(&mut right));
            if count > 0 || disputed {
                entries.push(Entry { mark, disputed, count });
            }
        }
        Self((!entries.is_empty()).then(|| entries.into()))
    }
}

/// A tally being added up. It keeps its room, so that a sum that turns out to be nothing new
/// allocates nothing.
#[derive(Default)]
pub(super) struct Sum(Vec<Entry>);

impl Sum {
    pub(super) fn set(&mut self, parts: [&Tally; 3], mark: Option<u32>) {
        self.0.clear();
        self.0.extend_from_slice(parts[0].entries());
        let mark = mark.map(|mark| Entry { mark, disputed: false, count: 1 });
        for more in [parts[1].entries(), parts[2].entries(), mark.as_slice()] {
            let mut at = 0;
            for &entry in more {
                at += self.0[at..].iter().take_while(|known| known.mark < entry.mark).count();
                match self.0.get_mut(at).filter(|known| known.mark == entry.mark) {
                    Some(known) => {
                        known.count = known.count.saturating_add(entry.count);
                        known.disputed |= entry.disputed;
                    }
                    None => self.0.insert(at, entry),
                }
            }
        }
    }

    pub(super) fn tally(&self) -> Tally {
        Tally((!self.0.is_empty()).then(|| self.0[..].into()))
    }

    /// `true` only if [`Tally::dispute`] with this sum would leave `known` as it is.
    pub(super) fn adds_nothing_to(&self, known: &Tally) -> bool {
        let mut rest = &self.0[..];
        let is_covered = |old: &Entry| match rest.split_first() {
            Some((new, later)) if new.mark == old.mark => {
                rest = later;
                old == new || old.disputed && old.count <= new.count
            }
            _ => old.disputed && old.count == 0,
        };
        known.entries().iter().all(is_covered) && rest.is_empty()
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

    /// Counts what `job` counts, `times` over.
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

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(a, b)| *a = a.saturating_add(*b));
        self.disputed.iter_mut().zip(&other.disputed).for_each(|(a, b)| *a |= b);
    }
}
