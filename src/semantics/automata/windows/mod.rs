//! The engine of properties. Generated monitors carry a copy of these files, so they use only
//! `std` and the 2021 edition.

pub(crate) mod engine;
pub(crate) mod lines;
pub(crate) mod pool;
pub(crate) mod summary;

type Map<K, V> = rustc_hash::FxHashMap<K, V>;
