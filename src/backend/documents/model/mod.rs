//! The `assay-model` document: a machine, a system or a graph with its names resolved, its
//! parameters filled in and its loops unrolled, for another program to execute.
//!
//! Assay reads one back by turning it into source and checking that like any other spec. So the
//! reader validates only the shape of the JSON.

mod read;
mod source;
mod types;
mod write;

pub(crate) use self::read::read;
pub(crate) use self::types::Document;

const FORMAT: &str = "assay-model";
