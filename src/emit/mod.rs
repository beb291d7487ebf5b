//! Writers. They know what a result is, and not how it was found.

pub(crate) mod diagnostics;
pub(crate) mod json;
#[cfg(feature = "cli")]
pub(crate) mod lines;
#[cfg(feature = "cli")]
pub(crate) mod mutation;
#[cfg(feature = "cli")]
pub(crate) mod report;
#[cfg(feature = "cli")]
pub(crate) mod run;
pub(crate) mod rust;
#[cfg(feature = "cli")]
mod table;
