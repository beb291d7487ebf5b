//! The documents that Assay writes and reads back, nearly all JSON.
//!
//! Their types are separate from the inner ones, so that no refactoring changes a format.
//! `lang/schemas/` is made from them.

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

use serde::Serialize;

use crate::backend::documents::protocol::{Fields, Seconds};

/// The version of every format.
pub(crate) const VERSION: u32 = 1;

/// Writes `value` and a line end.
pub(crate) fn write_line(
    out: &mut (impl std::io::Write + ?Sized),
    value: &impl Serialize,
) -> std::io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

/// Writes `value` over several lines, for a document that people read too.
pub(crate) fn write_indented(
    out: &mut dyn std::io::Write,
    value: &impl Serialize,
) -> std::io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    out.write_all(b"\n")
}

/// Checks that a JSON document is version 1 of `wanted`. The error says what it is instead.
fn require_format(json: &str, wanted: &str) -> Result<(), String> {
    #[derive(serde::Deserialize)]
    struct Heading {
        format: String,
        version: u32,
    }
    let Heading { format, version } = serde_json::from_str(json).map_err(|why| why.to_string())?;
    if (format.as_str(), version) != (wanted, 1) {
        return Err(format!("it is version {version} of `{format}`, not version 1 of `{wanted}`"));
    }
    Ok(())
}
