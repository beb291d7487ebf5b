//! The `assay-monitor` document: flows and properties with their names resolved, to run without
//! the spec.
//!
//! It holds the rules and not an engine's tables, since coverage and messages need the rules and
//! the tables follow from them. Machines and systems are in it as model documents.

mod read;
mod types;
mod write;

pub(crate) use self::read::{Stored, read};
pub(crate) use self::types::Document;

const FORMAT: &str = "assay-monitor";
