//! Readers of other tools' models.

pub(crate) mod dot;
#[cfg(feature = "cli")]
pub(crate) mod foreign;
mod tool;

pub(crate) use tool::Tool;
