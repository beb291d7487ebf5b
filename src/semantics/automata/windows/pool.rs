//! The events that one line keeps, oldest first. Adding, finding and removing one take constant time.

use std::sync::Arc;

use super::Map;

const NONE: u32 = u32::MAX;
/// The chain of all entries. The two before it are those of an entry's two buckets.
const ALL: usize = 2;
/// A pool that has been larger than this gives its memory back when it is empty.
const SMALL: usize = 1_024;
const KEYS_AT_ONCE: usize = 32;

/// A chain's two ends, or an entry's two neighbours.
#[derive(Clone, Copy, Debug)]
struct Links {
    older: u32,
    newer: u32,
}

const UNLINKED: Links = Links { older: NONE, newer: NONE };

/// The entries of one key that have the same values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bucket {
    OfKey(u32),
    OfValues(u32),
}

#[derive(Clone, Debug)]
pub struct Entry<T> {
    pub key: u32,
    pub time: i64,
    pub item: T,
    pub buckets: [Option<Bucket>; 2],
    links: [Links; 3],
}

/// Places that are used again once they are free.
#[derive(Clone, Debug)]
struct Slab<T> {
    places: Vec<Option<T>>,
    free: Vec<u32>,
}

impl<T> Slab<T> {
    const EMPTY: Self = Self { places: Vec::new(), free: Vec::new() };

    /// A place that the caller must fill.
    #[inline]
    fn reserve(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.places.push(None);
            self.places.len() as u32 - 1
        })
    }

    #[inline]
    fn remove(&mut self, place: u32) {
        self.free.push(place);
        self.places[place as usize] = None;
    }

    #[inline]
    fn at(&mut self, place: u32) -> &mut T {
        self.places[place as usize].as_mut().expect("the place is in use")
    }

    #[inline]
    fn get(&self, place: u32) -> Option<&T> {
        self.places.get(place as usize)?.as_ref()
    }
}

#[derive(Clone, Debug)]
struct Index {
    of_keys: Vec<Links>,
    of_values: Slab<(Links, Arc<[u8]>)>,
    places: Map<Arc<[u8]>, u32>,
}

impl Index {
    fn new() -> Self {
        Self { of_keys: Vec::new(), of_values: Slab::EMPTY, places: Map::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Pool<T> {
    entries: Slab<Entry<T>>,
    all: Links,
    indexes: [Index; 2],
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { entries: Slab::EMPTY, all: UNLINKED, indexes: [Index::new(), Index::new()] }
    }
}

impl<T> Pool<T> {
    /// The key is put after the values.
    #[inline(always)]
    pub fn find(&self, index: usize, key: u32, values: &mut Vec<u8>) -> Option<Bucket> {
        let index = &self.indexes[index];
        if values.is_empty() {
            return index.of_keys.get(key as usize).map(|_| Bucket::OfKey(key));
        }
        values.extend(key.to_ne_bytes());
        index.places.get(values.as_slice()).map(|&place| Bucket::OfValues(place))
    }

    /// A bucket that is new must get an entry.
    #[inline]
    pub fn find_or_make(&mut self, index: usize, key: u32, values: &mut Vec<u8>) -> Bucket {
        self.find(index, key, values).unwrap_or_else(|| {
            let index = &mut self.indexes[index];
            if values.is_empty() {
                index.of_keys.resize(key as usize + KEYS_AT_ONCE, UNLINKED);
                return Bucket::OfKey(key);
            }
            let name: Arc<[u8]> = values.as_slice().into();
            let place = index.of_values.reserve();
            index.of_values.places[place as usize] = Some((UNLINKED, name.clone()));
            index.places.insert(name, place);
            Bucket::OfValues(place)
        })
    }

    #[inline(always)]
    fn ends(&mut self, chain: usize, bucket: Option<Bucket>) -> Option<&mut Links> {
        Some(match bucket {
            _ if chain == ALL => &mut self.all,
            Some(Bucket::OfKey(key)) => &mut self.indexes[chain].of_keys[key as usize],
            Some(Bucket::OfValues(place)) => &mut self.indexes[chain].of_values.at(place).0,
            None => return None,
        })
    }

    /// It must be no older than any other.
    #[inline(always)]
    pub fn add(&mut self, key: u32, time: i64, item: T, buckets: [Option<Bucket>; 2]) {
        let place = self.entries.reserve();
        let links = [
            self.link(0, buckets[0], place),
            self.link(1, buckets[1], place),
            self.link(ALL, None, place),
        ];
        self.entries.places[place as usize] = Some(Entry { key, time, item, buckets, links });
    }

    #[inline(always)]
    fn link(&mut self, chain: usize, bucket: Option<Bucket>, place: u32) -> Links {
        let Some(ends) = self.ends(chain, bucket) else { return UNLINKED };
        let newest = std::mem::replace(&mut ends.newer, place);
        match newest {
            NONE => ends.older = place,
            _ => self.entries.at(newest).links[chain].newer = place,
        }
        Links { older: newest, newer: NONE }
    }

    #[inline(always)]
    fn unlink(&mut self, chain: usize, bucket: Option<Bucket>, place: u32) {
        let Links { older, newer } = self.entries.at(place).links[chain];
        let Some(ends) = self.ends(chain, bucket) else { return };
        ends.older = if older == NONE { newer } else { ends.older };
        ends.newer = if newer == NONE { older } else { ends.newer };
        if older != NONE {
            self.entries.at(older).links[chain].newer = newer;
        }
        if newer != NONE {
            self.entries.at(newer).links[chain].older = older;
        }
        if let (Some(Bucket::OfValues(empty)), NONE, NONE) = (bucket, older, newer) {
            let index = &mut self.indexes[chain];
            index.places.remove(&index.of_values.at(empty).1);
            index.of_values.remove(empty);
        }
    }

    pub fn remove(&mut self, place: u32) {
        let [first, second] = self.entries.at(place).buckets;
        self.unlink(0, first, place);
        self.unlink(1, second, place);
        self.unlink(ALL, None, place);
        self.entries.remove(place);
        if self.all.older == NONE && self.entries.places.len() > SMALL {
            // Making the chains of all keys again would take longer than filling the pool did.
            let of_keys = self.indexes.each_mut().map(|index| std::mem::take(&mut index.of_keys));
            let indexes = of_keys.map(|of_keys| Index { of_keys, ..Index::new() });
            *self = Self { indexes, ..Self::default() };
        }
    }

    #[inline]
    pub fn get(&self, place: u32) -> Option<(u32, &Entry<T>)> {
        Some((place, self.entries.get(place)?))
    }

    pub fn oldest(&self) -> Option<(u32, &Entry<T>)> {
        self.get(self.all.older)
    }

    /// The places of a bucket's oldest and newest entries, for [`Pool::get`].
    #[inline]
    pub fn ends_of(&mut self, index: usize, bucket: Option<Bucket>) -> (u32, u32) {
        self.ends(index, bucket).map_or((NONE, NONE), |ends| (ends.older, ends.newer))
    }

    /// The place of the next newer entry of the bucket.
    pub fn after(entry: &Entry<T>, index: usize) -> u32 {
        entry.links[index].newer
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry<T>> {
        std::iter::successors(self.oldest(), |(_, entry)| self.get(Self::after(entry, ALL)))
            .map(|(_, entry)| entry)
    }
}
