//! The engine that checks a stream of events against the lines of a property.
//!
//! | Module | Job |
//! |---|---|
//! | `lines` | A property as a table, and the trait through which its expressions are evaluated. |
//! | `engine` | The clock, the keys, the variables and the verdicts. |
//! | `matcher` | What one event does to one line. |
//! | `pool` | The earlier events that a line keeps. |
//! | `summary` | The statistics of measures. |
//!
//! Generated monitors carry a copy of these five files, so the files must use only `std` and the
//! 2021 edition. This file is not copied: a generated monitor defines `Map` for itself.

pub(crate) mod engine;
pub(crate) mod lines;
mod matcher;
pub(crate) mod pool;
pub(crate) mod summary;

type Map<K, V> = rustc_hash::FxHashMap<K, V>;
