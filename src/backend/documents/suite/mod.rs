//! A suite as JSON: writing it, reading it back, and its statistics.
//!
//! The writer and the reader each convert a test step in one function. They cannot share their
//! type for a step: the writer's is a tagged enum, from which the schema is made, and serde cannot
//! read exact decimals inside such an enum.

#[cfg(feature = "cli")]
mod flows_and_pairs;
#[cfg(feature = "cli")]
mod read;
#[cfg(feature = "cli")]
pub(super) mod stats;
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(super) mod write;

use serde::{Deserialize, Serialize};

#[cfg(feature = "cli")]
pub(crate) use self::flows_and_pairs::{write_flow, write_pairs};
#[cfg(feature = "cli")]
pub(crate) use self::read::{Stored, read};
#[cfg(feature = "cli")]
pub(crate) use self::stats::{write_flow_stats, write_pair_stats, write_stats};
pub(crate) use self::write::write;

const FORMAT: &str = "assay-suite";

// A section of a test. Doc comments here are copied into the schema.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Pair {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    doc: Option<String>,
    /// How many of the test's steps are its.
    steps: usize,
}
