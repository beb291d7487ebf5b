//! The events that one line keeps, oldest first.
//!
//! A pool has two *indexes*, and each sorts the entries into *buckets* by their key and by some of
//! their values. An entry is in up to three doubly linked *chains*: one for its bucket in each
//! index, and one of all entries. Every chain is in order of age. So it takes constant time to add
//! an entry, to remove any entry, and to find the oldest of a bucket or of all.
//!
//! An entry is known by its *place*, a number that is used again once the entry is removed.

use std::sync::Arc;

use super::Map;

/// Stands for no place.
const NONE: u32 = u32::MAX;

/// The number of the chain of all entries. Chains 0 and 1 are those of the two indexes.
const ALL: usize = 2;

/// A pool that has had more entries than this gives its memory back when it becomes empty.
const MAX_IDLE_PLACES: usize = 1_024;

/// The table of the buckets of keys grows by at least this many at a time.
const KEYS_PER_GROWTH: usize = 32;

/// The places of the two neighbours of an entry, or of the oldest and the newest entry of a chain.
/// Where there is none, [`Pool::get`] finds nothing at the place.
#[derive(Clone, Copy, Debug)]
pub struct Links {
    pub older: u32,
    pub newer: u32,
}

const UNLINKED: Links = Links { older: NONE, newer: NONE };

/// The entries of one index that have the same key and the same values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bucket {
    /// There are no values, so the key is enough to find the bucket, without hashing.
    OfKey(u32),
    /// The place of the bucket in its index. It exists only while it has entries.
    OfValues(u32),
}

#[derive(Clone, Debug)]
pub struct Entry<T> {
    pub key: u32,
    pub time: i64,
    pub item: T,
    /// Its bucket in each index, if it is in that index.
    pub buckets: [Option<Bucket>; 2],
    /// Its neighbours in each chain.
    links: [Links; 3],
}

/// A list whose items keep their places, and whose free places are used again.
#[derive(Clone, Debug)]
struct Slab<T> {
    places: Vec<Option<T>>,
    free: Vec<u32>,
}

impl<T> Slab<T> {
    const EMPTY: Self = Self { places: Vec::new(), free: Vec::new() };

    /// Takes a place, which the caller must then [`fill`](Self::fill).
    #[inline]
    fn reserve(&mut self) -> u32 {
        if let Some(place) = self.free.pop() {
            return place;
        }
        self.places.push(None);
        self.places.len() as u32 - 1
    }

    #[inline(always)]
    fn fill(&mut self, place: u32, item: T) {
        self.places[place as usize] = Some(item);
    }

    #[inline]
    fn remove(&mut self, place: u32) {
        self.free.push(place);
        self.places[place as usize] = None;
    }

    /// The item at a place that must be in use.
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
struct ValueBucket {
    ends: Links,
    /// The bytes of its values, followed by those of its key.
    name: Arc<[u8]>,
}

#[derive(Clone, Debug)]
struct Index {
    /// For each key, the ends of its bucket without values.
    of_keys: Vec<Links>,
    of_values: Slab<ValueBucket>,
    /// The place in `of_values` of the bucket with each name.
    places: Map<Arc<[u8]>, u32>,
}

impl Index {
    fn new() -> Self {
        Self { of_keys: Vec::new(), of_values: Slab::EMPTY, places: Map::default() }
    }

    fn add_bucket(&mut self, name: Arc<[u8]>) -> u32 {
        let place = self.of_values.reserve();
        self.of_values.fill(place, ValueBucket { ends: UNLINKED, name: name.clone() });
        self.places.insert(name, place);
        place
    }

    #[inline]
    fn remove_bucket(&mut self, place: u32) {
        self.places.remove(&self.of_values.at(place).name);
        self.of_values.remove(place);
    }
}

#[derive(Clone, Debug)]
pub struct Pool<T> {
    entries: Slab<Entry<T>>,
    /// The ends of the chain of all entries.
    all: Links,
    indexes: [Index; 2],
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { entries: Slab::EMPTY, all: UNLINKED, indexes: [Index::new(), Index::new()] }
    }
}

impl<T> Pool<T> {
    /// The bucket of a key and some values, if it exists.
    ///
    /// Unless `values` is empty, the key is appended to it, which makes it the name of the bucket.
    #[inline(always)]
    pub fn find(&self, index: usize, key: u32, values: &mut Vec<u8>) -> Option<Bucket> {
        let index = &self.indexes[index];
        if values.is_empty() {
            let exists = (key as usize) < index.of_keys.len();
            return exists.then_some(Bucket::OfKey(key));
        }

        values.extend(key.to_ne_bytes());
        index.places.get(values.as_slice()).map(|&place| Bucket::OfValues(place))
    }

    /// Like [`Pool::find`], but makes the bucket if it does not exist. The caller must then add an
    /// entry to it, since a bucket is freed only when its last entry is removed.
    #[inline]
    pub fn find_or_make(&mut self, index: usize, key: u32, values: &mut Vec<u8>) -> Bucket {
        if let Some(bucket) = self.find(index, key, values) {
            return bucket;
        }

        let index = &mut self.indexes[index];
        if values.is_empty() {
            index.of_keys.resize(key as usize + KEYS_PER_GROWTH, UNLINKED);
            Bucket::OfKey(key)
        } else {
            Bucket::OfValues(index.add_bucket(values.as_slice().into()))
        }
    }

    /// The ends of a bucket's chain, or of the chain of all entries, which needs no bucket.
    #[inline(always)]
    fn ends_mut(&mut self, chain: usize, bucket: Option<Bucket>) -> Option<&mut Links> {
        if chain == ALL {
            return Some(&mut self.all);
        }
        match bucket? {
            Bucket::OfKey(key) => Some(&mut self.indexes[chain].of_keys[key as usize]),
            Bucket::OfValues(place) => Some(&mut self.indexes[chain].of_values.at(place).ends),
        }
    }

    /// Adds an entry, which must be no older than any other.
    #[inline(always)]
    pub fn add(&mut self, key: u32, time: i64, item: T, buckets: [Option<Bucket>; 2]) {
        let place = self.entries.reserve();
        let in_first = self.link(0, buckets[0], place);
        let in_second = self.link(1, buckets[1], place);
        let in_all = self.link(ALL, None, place);

        let links = [in_first, in_second, in_all];
        self.entries.fill(place, Entry { key, time, item, buckets, links });
    }

    /// Makes `place` the newest of a chain, and returns the neighbours that its entry must have.
    #[inline(always)]
    fn link(&mut self, chain: usize, bucket: Option<Bucket>, place: u32) -> Links {
        let Some(ends) = self.ends_mut(chain, bucket) else { return UNLINKED };
        let previous = ends.newer;
        ends.newer = place;

        if previous == NONE {
            ends.older = place;
        } else {
            self.entries.at(previous).links[chain].newer = place;
        }
        Links { older: previous, newer: NONE }
    }

    /// Takes the entry at `place` out of a chain, and frees its bucket if that is then empty.
    #[inline(always)]
    fn unlink(&mut self, chain: usize, bucket: Option<Bucket>, place: u32) {
        let Links { older, newer } = self.entries.at(place).links[chain];
        let Some(ends) = self.ends_mut(chain, bucket) else { return };
        if older == NONE {
            ends.older = newer;
        }
        if newer == NONE {
            ends.newer = older;
        }

        if older != NONE {
            self.entries.at(older).links[chain].newer = newer;
        }
        if newer != NONE {
            self.entries.at(newer).links[chain].older = older;
        }

        let was_alone = older == NONE && newer == NONE;
        match bucket {
            Some(Bucket::OfValues(empty)) if was_alone => self.indexes[chain].remove_bucket(empty),
            _ => {}
        }
    }

    /// Removes the entry at a place that must be in use.
    pub fn remove(&mut self, place: u32) {
        let buckets = self.entries.at(place).buckets;
        self.unlink(0, buckets[0], place);
        self.unlink(1, buckets[1], place);
        self.unlink(ALL, None, place);
        self.entries.remove(place);

        let is_empty = self.all.older == NONE;
        if is_empty && self.entries.places.len() > MAX_IDLE_PLACES {
            self.release_memory();
        }
    }

    /// Frees what an empty pool no longer needs. The buckets of keys stay, because with many keys
    /// it would take longer to make them again than it took to fill the pool.
    fn release_memory(&mut self) {
        self.entries = Slab::EMPTY;
        for index in &mut self.indexes {
            index.of_values = Slab::EMPTY;
            index.places = Map::default();
        }
    }

    /// The entry at a place, together with that place.
    #[inline]
    pub fn get(&self, place: u32) -> Option<(u32, &Entry<T>)> {
        Some((place, self.entries.get(place)?))
    }

    /// The oldest entry, with its place.
    pub fn oldest(&self) -> Option<(u32, &Entry<T>)> {
        self.get(self.all.older)
    }

    /// The places of a bucket's oldest and newest entries. `None` counts as an empty bucket.
    #[inline]
    pub fn ends_of(&mut self, index: usize, bucket: Option<Bucket>) -> Links {
        self.ends_mut(index, bucket).map_or(UNLINKED, |ends| *ends)
    }

    /// The place of the next newer entry in the same bucket of an index.
    pub fn after(entry: &Entry<T>, index: usize) -> u32 {
        entry.links[index].newer
    }

    /// All entries, oldest first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry<T>> {
        let oldest = self.entries.get(self.all.older);
        std::iter::successors(oldest, |entry| self.entries.get(entry.links[ALL].newer))
    }
}
