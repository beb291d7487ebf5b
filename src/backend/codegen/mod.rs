//! Generated source: Rust for a user's crate, and Assay for derived pairs.

#[cfg(feature = "cli")]
pub(crate) mod pairs;
pub(crate) mod rust;
