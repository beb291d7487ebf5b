//! What every wing shares: sources and spans, diagnostics, exact time, ids and limits.

mod budget;
pub(crate) mod cancel;
#[cfg(feature = "cli")]
pub(crate) mod cdpp;
mod code;
mod decimal;
mod diagnostic;
mod encoding;
mod error;
mod float;
mod ids;
pub(crate) mod limits;
pub(crate) mod line_ends;
pub(crate) mod meter;
pub(crate) mod parallel;
pub(crate) mod progress;
#[cfg(feature = "cli")]
mod repair;
mod source;
pub(crate) mod text;
mod time;
mod verdict;

pub(crate) use budget::{Budget, OverBudget};
pub(crate) use code::{Code, Severity};
#[cfg(feature = "cli")]
pub(crate) use decimal::BadNumber;
#[cfg(feature = "cli")]
pub(crate) use diagnostic::Fix;
pub(crate) use diagnostic::{Diagnostic, Edit, Label};
pub(crate) use encoding::{Encoding, decode};
pub use error::Error;
pub(crate) use float::nearest_float;
pub(crate) use ids::define_id;
#[cfg(feature = "cli")]
pub(crate) use repair::SafeRepairs;
#[cfg(feature = "cli")]
pub(crate) use source::Origin;
pub(crate) use source::{FileId, Name, SourceFile, Sources, Span};
pub(crate) use time::{Time, Window};
pub(crate) use verdict::Verdict;

/// A hash map that iterates in insertion order, so that output never depends on hashing.
pub(crate) type IndexMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// The set that goes with [`IndexMap`].
pub(crate) type IndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
