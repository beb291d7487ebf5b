//! Numbers the keys of a trace, which may be many millions.
//!
//! A general hash map spends most of a monitor's time waiting for memory. Here a key costs its name
//! and at most 22 bytes, a new one touches one slot, and that slot can be fetched in advance.

use std::hash::Hasher;

/// Ends each name. UTF-8 never has it.
const END: u8 = 0xff;
const EMPTY: u32 = 0;
const FEWEST_SLOTS: usize = 64;

#[inline]
pub(super) fn hash(name: &[u8]) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(name);
    hasher.finish()
}

/// For names of one length. The usual lengths need no call.
#[inline(always)]
fn same(a: &[u8], b: &[u8]) -> bool {
    match a.len() {
        8..=16 => a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk(),
        _ => a == b,
    }
}

pub(crate) struct Keys {
    names: Vec<u8>,
    /// By number, where each name is.
    starts: Vec<usize>,
    /// Probed linearly. A slot has a key's number plus one in the bits of `mask`, and part of its
    /// hash in the others.
    slots: Vec<u32>,
    mask: u32,
    /// The bytes in `names` of keys that were removed.
    unused: usize,
}

impl Default for Keys {
    fn default() -> Self {
        let (slots, mask) = (vec![EMPTY; FEWEST_SLOTS], FEWEST_SLOTS as u32 - 1);
        Self { names: Vec::new(), starts: Vec::new(), slots, mask, unused: 0 }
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

    /// The key's number, and whether it is new. Numbers count from 0, without gaps.
    #[inline(always)]
    pub(crate) fn number(&mut self, name: &str, known_hash: Option<u64>) -> (usize, bool) {
        let name = name.as_bytes();
        let (mut at, tag) = self.home(known_hash.unwrap_or_else(|| hash(name)));
        while self.slots[at] != EMPTY {
            if self.slots[at] & !self.mask == tag {
                let number = self.number_in(at);
                let known = self.names[self.starts[number]..].split_at_checked(name.len());
                if known
                    .is_some_and(|(known, rest)| same(known, name) && rest.first() == Some(&END))
                {
                    return (number, false);
                }
            }
            at = self.after(at);
        }
        self.starts.push(self.names.len());
        self.names.extend_from_slice(name);
        self.names.push(END);
        self.slots[at] = tag | self.len() as u32;
        if self.len() * 8 > self.slots.len() * 5 {
            self.grow();
        }
        (self.len() - 1, true)
    }

    /// Brings the slots for these hashes into the cache. Nothing here waits for a load, so the
    /// processor makes many at once.
    pub(super) fn foresee(&self, hashes: &[u64]) {
        std::hint::black_box(hashes.iter().fold(0, |all, &it| all | self.slots[self.home(it).0]));
    }

    /// Forgets a key. The last one takes its number.
    pub(super) fn swap_remove(&mut self, number: usize) {
        self.vacate(self.slot_of(number));
        let last = self.len() - 1;
        if number != last {
            let at = self.slot_of(last);
            self.slots[at] = self.slots[at] & !self.mask | (number as u32 + 1);
        }
        self.unused += self.bytes(number).len() + 1;
        self.starts.swap_remove(number);
        if self.unused > self.names.len() / 2 + 4_096 {
            let mut names = Vec::with_capacity(self.names.len());
            for number in 0..self.len() {
                let start = names.len();
                names.extend_from_slice(self.bytes(number));
                names.push(END);
                self.starts[number] = start;
            }
            (self.names, self.unused) = (names, 0);
        }
    }

    #[inline]
    fn bytes(&self, number: usize) -> &[u8] {
        let rest = &self.names[self.starts[number]..];
        // Until a key is removed, the names lie in the order of their numbers.
        match self.starts.get(number + 1) {
            Some(next) if self.unused == 0 => &rest[..next - self.starts[number] - 1],
            _ => rest.split(|&byte| byte == END).next().unwrap_or(rest),
        }
    }

    /// The first slot to try, and the part of the hash that slots keep.
    #[inline]
    fn home(&self, hash: u64) -> (usize, u32) {
        ((hash as u32 & self.mask) as usize, (hash >> 32) as u32 & !self.mask)
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        (at + 1) & self.mask as usize
    }

    #[inline]
    fn number_in(&self, at: usize) -> usize {
        (self.slots[at] & self.mask) as usize - 1
    }

    fn slot_of(&self, number: usize) -> usize {
        let (mut at, _) = self.home(hash(self.bytes(number)));
        while self.number_in(at) != number {
            at = self.after(at);
        }
        at
    }

    /// Moves later slots back, so that no search stops short at the gap.
    fn vacate(&mut self, mut gap: usize) {
        let mut at = self.after(gap);
        while self.slots[at] != EMPTY {
            let (home, _) = self.home(hash(self.bytes(self.number_in(at))));
            let behind = |earlier: usize| at.wrapping_sub(earlier) & self.mask as usize;
            if behind(home) >= behind(gap) {
                (self.slots[gap], gap) = (self.slots[at], at);
            }
            at = self.after(at);
        }
        self.slots[gap] = EMPTY;
    }

    /// The slots are made anew from the names, so the old ones need not stay meanwhile.
    #[cold]
    fn grow(&mut self) {
        const AT_ONCE: usize = 256;
        let size = self.slots.len() * 2;
        self.mask = u32::try_from(size - 1).expect("memory runs out before 2^31 keys");
        self.slots.clear();
        self.slots.resize(size, EMPTY);
        let mut hashes = Vec::with_capacity(AT_ONCE);
        for first in (0..self.len()).step_by(AT_ONCE) {
            let numbers = first..self.len().min(first + AT_ONCE);
            hashes.extend(numbers.clone().map(|number| hash(self.bytes(number))));
            self.foresee(&hashes);
            for (number, hash) in numbers.zip(hashes.drain(..)) {
                let (mut at, tag) = self.home(hash);
                while self.slots[at] != EMPTY {
                    at = self.after(at);
                }
                self.slots[at] = tag | (number as u32 + 1);
            }
        }
    }
}
