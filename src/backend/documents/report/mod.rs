//! The `assay-report` document: what `assay monitor` found. It is written, and never read back.

pub(super) mod types;
pub(super) mod write;

pub(crate) use self::types::Report;
