//! From text, and from other tools' files, to a model.

pub(crate) mod check;
pub(crate) mod import;
pub(crate) mod syntax;
