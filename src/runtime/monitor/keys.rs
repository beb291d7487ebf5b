//! Numbers the keys of a trace, which may be many millions.
//!
//! A general hash map spends most of a monitor's time waiting for memory. This is a table with open
//! addressing and linear probing, whose slots take four bytes, while the names lie end to end in one
//! buffer. A key costs its name and at most 22 bytes, a new one usually touches one slot, and that
//! slot can be fetched in advance.

use std::hash::Hasher;

/// Ends each name. UTF-8 never has this byte.
const END: u8 = 0xff;
/// A slot without a key.
const EMPTY: u32 = 0;
const MIN_SLOTS: usize = 64;
/// The table doubles when more than this many eighths of its slots are taken.
const MAX_LOAD_IN_EIGHTHS: usize = 5;
/// The buffer of names is compacted when this many bytes more than half of it are unused.
const UNUSED_BYTES_ALLOWED: usize = 4_096;

#[inline]
pub(super) fn hash(name: &[u8]) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(name);
    hasher.finish()
}

/// Compares two names of the same length. At the usual lengths, the first and the last eight bytes
/// cover the whole name, which saves a call.
#[inline(always)]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        _ => a == b,
    }
}

/// A set of names, which are numbered from 0 without gaps.
pub(crate) struct Keys {
    /// The names, each followed by [`END`].
    names: Vec<u8>,
    /// By number, where each name starts.
    starts: Vec<usize>,
    /// A slot has a key's number plus one in the bits of `mask`. Its other bits are a *tag*: a part
    /// of the key's hash, which rules out most other keys without a look at their names.
    slots: Vec<u32>,
    /// The number of slots, which is a power of two, minus one.
    mask: u32,
    /// The number of bytes in `names` that belong to removed keys.
    unused: usize,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            names: Vec::new(),
            starts: Vec::new(),
            slots: vec![EMPTY; MIN_SLOTS],
            mask: MIN_SLOTS as u32 - 1,
            unused: 0,
        }
    }
}

impl Keys {
    pub(super) fn len(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    pub(super) fn name(&self, number: usize) -> &str {
        std::str::from_utf8(self.bytes(number)).expect("the name was a string")
    }

    /// Returns the key's number, and whether the key is new and has just been added. `known_hash`
    /// is the [`hash`] of the name, if the caller has it already.
    #[inline(always)]
    pub(crate) fn number(&mut self, name: &str, known_hash: Option<u64>) -> (usize, bool) {
        let name = name.as_bytes();
        let hash = known_hash.unwrap_or_else(|| hash(name));
        let tag = self.tag(hash);

        // The table is never full, so the search ends at an empty slot at the latest.
        let mut slot = self.home(hash);
        while self.slots[slot] != EMPTY {
            if self.slots[slot] & !self.mask == tag {
                let number = self.number_in(slot);
                if self.has_name(number, name) {
                    return (number, false);
                }
            }
            slot = self.after(slot);
        }

        self.starts.push(self.names.len());
        self.names.extend_from_slice(name);
        self.names.push(END);
        self.slots[slot] = tag | self.len() as u32;
        if self.len() * 8 > self.slots.len() * MAX_LOAD_IN_EIGHTHS {
            self.grow();
        }
        (self.len() - 1, true)
    }

    /// Brings the slots for these hashes into the cache. No load here depends on another, so the
    /// processor makes many at once.
    pub(super) fn prefetch(&self, hashes: &[u64]) {
        let mut loaded = 0;
        for &hash in hashes {
            loaded |= self.slots[self.home(hash)];
        }
        // Without a use of the result, the compiler would drop the loads.
        std::hint::black_box(loaded);
    }

    /// Removes a key. The last key takes its number, as in [`Vec::swap_remove`].
    pub(super) fn swap_remove(&mut self, number: usize) {
        self.vacate(self.slot_of(number));

        let last = self.len() - 1;
        if number != last {
            let slot = self.slot_of(last);
            let tag = self.slots[slot] & !self.mask;
            self.slots[slot] = tag | (number as u32 + 1);
        }

        self.unused += self.bytes(number).len() + 1;
        self.starts.swap_remove(number);
        if self.unused > self.names.len() / 2 + UNUSED_BYTES_ALLOWED {
            self.compact_names();
        }
    }

    /// Drops the names of removed keys, and puts the others in the order of their numbers.
    fn compact_names(&mut self) {
        let mut names = Vec::with_capacity(self.names.len());
        for number in 0..self.len() {
            let start = names.len();
            names.extend_from_slice(self.bytes(number));
            names.push(END);
            self.starts[number] = start;
        }
        self.names = names;
        self.unused = 0;
    }

    /// Compares a key with `name`, without first searching for the end of the key.
    #[inline(always)]
    fn has_name(&self, number: usize, name: &[u8]) -> bool {
        let stored = &self.names[self.starts[number]..];
        let Some((prefix, rest)) = stored.split_at_checked(name.len()) else { return false };
        are_equal(prefix, name) && rest.first() == Some(&END)
    }

    #[inline]
    fn bytes(&self, number: usize) -> &[u8] {
        let start = self.starts[number];
        let rest = &self.names[start..];
        match self.starts.get(number + 1) {
            // Until a key is removed, each name ends where that of the next number starts.
            Some(next) if self.unused == 0 => &rest[..next - start - 1],
            _ => rest.split(|&byte| byte == END).next().unwrap_or(rest),
        }
    }

    /// The first slot to try for a hash.
    #[inline]
    fn home(&self, hash: u64) -> usize {
        (hash as u32 & self.mask) as usize
    }

    /// The part of a hash that its slot keeps. It shares no bits with [`Self::home`].
    #[inline]
    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !self.mask
    }

    /// The slot to try next, which after the last is the first.
    #[inline]
    fn after(&self, slot: usize) -> usize {
        (slot + 1) & self.mask as usize
    }

    /// The number of the key in a slot that is not empty.
    #[inline]
    fn number_in(&self, slot: usize) -> usize {
        (self.slots[slot] & self.mask) as usize - 1
    }

    fn slot_of(&self, number: usize) -> usize {
        let mut slot = self.home(hash(self.bytes(number)));
        while self.number_in(slot) != number {
            slot = self.after(slot);
        }
        slot
    }

    /// Empties a slot, and moves later keys back so that no search stops short at the gap.
    fn vacate(&mut self, mut gap: usize) {
        let mut slot = self.after(gap);
        while self.slots[slot] != EMPTY {
            let home = self.home(hash(self.bytes(self.number_in(slot))));

            // A search for this key crosses the gap if its home is at least as far back as the gap.
            let distance_from = |earlier: usize| slot.wrapping_sub(earlier) & self.mask as usize;
            if distance_from(home) >= distance_from(gap) {
                self.slots[gap] = self.slots[slot];
                gap = slot;
            }
            slot = self.after(slot);
        }
        self.slots[gap] = EMPTY;
    }

    /// Doubles the table. The slots are made anew from the names, so the old ones need not be kept
    /// meanwhile.
    #[cold]
    fn grow(&mut self) {
        const PREFETCHED_AT_ONCE: usize = 256;

        let size = self.slots.len() * 2;
        self.mask = u32::try_from(size - 1).expect("memory runs out before 2^31 keys");
        self.slots.clear();
        self.slots.resize(size, EMPTY);

        // The homes of consecutive keys are scattered over the table, so they are fetched in
        // batches.
        let mut hashes = Vec::with_capacity(PREFETCHED_AT_ONCE);
        for first in (0..self.len()).step_by(PREFETCHED_AT_ONCE) {
            let numbers = first..self.len().min(first + PREFETCHED_AT_ONCE);
            hashes.extend(numbers.clone().map(|number| hash(self.bytes(number))));
            self.prefetch(&hashes);

            for (number, hash) in numbers.zip(hashes.drain(..)) {
                // The keys are distinct, so each takes the first empty slot and no names are
                // compared.
                let mut slot = self.home(hash);
                while self.slots[slot] != EMPTY {
                    slot = self.after(slot);
                }
                self.slots[slot] = self.tag(hash) | (number as u32 + 1);
            }
        }
    }
}
