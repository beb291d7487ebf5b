//! The documents that Assay writes and reads back, nearly all JSON.
//!
//! Their types are separate from the inner ones, so that no refactoring changes a format.
//! `lang/schemas/` is made from them, with their doc comments as the descriptions. A remark on such
//! a type that is meant only for a reader of the code must therefore be an ordinary comment.

#[cfg(feature = "cli")]
pub(crate) mod audit;
#[cfg(feature = "cli")]
mod cause;
#[cfg(feature = "cli")]
pub(crate) mod dependencies;
#[cfg(feature = "cli")]
pub(crate) mod diagnostic;
#[cfg(feature = "cli")]
pub(crate) mod equivalence;
#[cfg(feature = "cli")]
pub(crate) mod experiment;
#[cfg(feature = "cli")]
mod heading;
#[cfg(feature = "cli")]
mod json_lines;
#[cfg(feature = "cli")]
pub(crate) mod lines;
#[cfg(feature = "cli")]
pub(crate) mod model;
#[cfg(feature = "cli")]
pub(crate) mod monitor;
#[cfg(feature = "cli")]
pub(crate) mod mutation;
#[cfg(feature = "cli")]
pub(crate) mod objects;
#[cfg(feature = "cli")]
pub(crate) mod proof;
pub(crate) mod protocol;
pub(crate) mod report;
#[cfg(feature = "cli")]
pub(crate) mod run;
#[cfg(all(test, feature = "cli"))]
mod schemas;
pub(crate) mod suite;
#[cfg(feature = "cli")]
pub(crate) mod trace;

use std::io::{self, Write};

use serde::Serialize;

#[cfg(feature = "cli")]
use self::heading::require_format;
#[cfg(feature = "cli")]
pub(crate) use self::json_lines::write_line;

/// The version of every format.
pub(crate) const VERSION: u32 = 1;

/// Writes `value` over several lines, for a document that people read too.
pub(crate) fn write_indented(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    out.write_all(b"\n")
}
