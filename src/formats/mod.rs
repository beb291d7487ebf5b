//! Readers of other tools' files.

pub(crate) mod dot;
