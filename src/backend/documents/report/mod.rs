//! The `assay-report` document: what `assay monitor` found. It is written, and never read back.

mod types;
mod write;

pub(super) use self::types::Item;
pub(crate) use self::types::Report;
pub(super) use self::write::items;
