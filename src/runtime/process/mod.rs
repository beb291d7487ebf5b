//! Whole runs of processes and graphs, and whether two are the same.

pub(crate) mod compare;
pub(crate) mod figures;
mod objects;
