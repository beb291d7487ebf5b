//! The formats of a trace.

pub(super) mod cdpp;
pub(super) mod json_lines;
pub(super) mod json_shape;
pub(super) mod scan;
pub(super) mod table;
pub(super) mod text;
pub(super) mod xes;
