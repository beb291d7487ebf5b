//! Finds an event by its name.

use rustc_hash::FxHashMap;

const SLOT_BITS: u32 = 8;

/// Hashing a whole name branches on its length, which in a log is as good as random. So most names
/// are found by a glance at three bytes, and only the rest in the map.
pub(super) struct Lexicon<'n, T> {
    glanced: Box<[Option<(&'n str, T)>; 1 << SLOT_BITS]>,
    all: FxHashMap<&'n str, T>,
}

impl<'n, T: Copy> Lexicon<'n, T> {
    pub(super) fn new(all: FxHashMap<&'n str, T>) -> Self {
        let mut glanced = Box::new([None; 1 << SLOT_BITS]);
        all.iter().for_each(|(&name, &meaning)| glanced[glance(name)] = Some((name, meaning)));
        Self { glanced, all }
    }

    #[inline(always)]
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        let (known, meaning) = self.glanced[glance(name)].as_ref()?;
        if *known == name { Some(meaning) } else { self.all.get(name) }
    }
}

#[inline(always)]
fn glance(name: &str) -> usize {
    let bytes = name.as_bytes();
    let Some(&last) = bytes.last() else { return 0 };
    let sample = u32::from_le_bytes([bytes[0], bytes[bytes.len() / 2], last, bytes.len() as u8]);
    (sample.wrapping_mul(0x9e37_79b1) >> (u32::BITS - SLOT_BITS)) as usize
}
