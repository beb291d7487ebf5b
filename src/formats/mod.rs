//! Readers of other tools' files.

pub(crate) mod dot;
#[cfg(feature = "cli")]
pub(crate) mod monitor;
#[cfg(feature = "cli")]
pub(crate) mod trace;
