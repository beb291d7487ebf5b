//! What `assay mutate` found, for a person and as JSON.

mod document;
mod terminal;

pub(crate) use self::document::Document;
pub(crate) use self::terminal::human;
