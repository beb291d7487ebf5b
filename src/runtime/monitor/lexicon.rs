//! Finds a declared event by the name that a record gives it.
//!
//! Hashing a whole name branches on its length, which in a log is as good as random. So a small
//! table is tried first, at a slot computed from the length and three bytes. Only a name that shares
//! its slot with another is looked up in the full map.

use rustc_hash::FxHashMap;

use super::view::View;
use super::{Judged, Record};
use crate::semantics::model::Direction;

const SLOT_BITS: u32 = 8;
const SLOTS: usize = 1 << SLOT_BITS;

/// The events that one name stands for, as an input and as an output.
#[derive(Clone, Copy)]
pub(super) struct Sides<T> {
    pub input: Option<T>,
    pub output: Option<T>,
}

impl<T: Copy> Sides<T> {
    pub(super) const NEITHER: Self = Self { input: None, output: None };

    #[inline(always)]
    pub(super) fn get(&self, direction: Direction) -> Option<T> {
        match direction {
            Direction::Input => self.input,
            Direction::Output => self.output,
        }
    }

    pub(super) fn set(&mut self, direction: Direction, event: T) {
        match direction {
            Direction::Input => self.input = Some(event),
            Direction::Output => self.output = Some(event),
        }
    }
}

/// A name in the small table.
#[derive(Clone, Copy)]
struct Entry<'n, T> {
    name: &'n str,
    sides: Sides<T>,
}

/// The events of an item, by name.
pub(super) struct Lexicon<'n, T> {
    /// Each slot has one of the names that belong in it, if any does.
    slots: Box<[Option<Entry<'n, T>>; SLOTS]>,
    all: FxHashMap<&'n str, Sides<T>>,
}

impl<'n, T: Copy + PartialEq> Lexicon<'n, T> {
    /// Each event comes with its name, and with its direction if a record must state that.
    pub(super) fn new(events: impl Iterator<Item = (T, &'n str, Option<Direction>)>) -> Self {
        let mut all = FxHashMap::default();
        for (event, name, direction) in events {
            let sides = all.entry(name).or_insert(Sides::NEITHER);
            match direction {
                Some(direction) => sides.set(direction, event),
                None => *sides = Sides { input: Some(event), output: Some(event) },
            }
        }

        let mut slots = Box::new([None; SLOTS]);
        for (&name, &sides) in &all {
            slots[slot_of(name)] = Some(Entry { name, sides });
        }
        Self { slots, all }
    }

    /// The event that `name` stands for in this record, if it is declared. The record's direction is
    /// read only where it makes a difference.
    #[inline(always)]
    pub(super) fn event(&self, name: &str, view: &View<'_>, record: &Record) -> Judged<Option<T>> {
        Ok(match self.sides(name) {
            Some(sides) if sides.input == sides.output => sides.input,
            Some(sides) => sides.get(view.direction(record)?),
            None => None,
        })
    }

    #[inline(always)]
    fn sides(&self, name: &str) -> Option<&Sides<T>> {
        // Every declared name has filled its slot, so an empty slot rules the name out.
        let entry = self.slots[slot_of(name)].as_ref()?;
        if entry.name == name { Some(&entry.sides) } else { self.all.get(name) }
    }
}

/// A multiplicative hash of a name's length and its first, middle and last byte.
#[inline(always)]
fn slot_of(name: &str) -> usize {
    /// A prime close to 2^32 divided by the golden ratio.
    const MULTIPLIER: u32 = 0x9e37_79b1;

    let bytes = name.as_bytes();
    let Some(&last) = bytes.last() else { return 0 };
    let sample = u32::from_le_bytes([bytes[0], bytes[bytes.len() / 2], last, bytes.len() as u8]);
    (sample.wrapping_mul(MULTIPLIER) >> (u32::BITS - SLOT_BITS)) as usize
}
