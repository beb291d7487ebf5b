//! From results to bytes. A writer knows what a result is, and runs no model to find out more.

pub(crate) mod codegen;
pub(crate) mod diagnostics;
pub(crate) mod documents;
#[cfg(feature = "cli")]
pub(crate) mod picture;
#[cfg(feature = "cli")]
pub(crate) mod report;
