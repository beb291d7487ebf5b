//! From a monitor document back to flows and properties.
//!
//! These do not pass through the checker, and anyone may have edited the document. So the reader
//! checks that each name and position refers to something, and gives each expression its type.
//! An error in here is a clause, such as "there is no rule", which [`read`] puts into a message.

mod condition;
mod files;
mod flow;
mod line;
mod property;
mod typing;

use self::files::Files;
use super::FORMAT;
use super::types::{Direction, Document, Item};
use crate::backend::documents::{self, require_format};
use crate::base::{Error, Name, Sources, Span};
use crate::semantics::model;

/// The items of a document.
pub(crate) struct Stored {
    pub flows: Vec<model::Flow>,
    pub properties: Vec<model::Property>,
    /// These have yet to be checked, as source.
    pub models: Vec<documents::model::Document>,
    /// Stand-ins for the files that the spans of flows and properties refer to.
    pub sources: Sources,
}

/// Reads the document `json`. The name `file` is for the error.
pub(crate) fn read(file: &str, json: &str) -> Result<Stored, Error> {
    read_items(json).map_err(|why| {
        Error::new(format!("`{file}` is not a valid monitor: {why}"))
            .help("make it again with `assay gen monitor SPEC`")
    })
}

fn read_items(json: &str) -> Result<Stored, String> {
    require_format(json, FORMAT)?;
    let document: Document = serde_json::from_str(json).map_err(|why| why.to_string())?;
    if document.items.is_empty() && document.models.is_empty() {
        return Err("it has no items".into());
    }

    // The document has the names of files and the numbers of lines, but no source. `files` makes
    // blank stand-ins, so that a span still gives the right file and line in a report.
    let mut files = Files::default();
    let mut flows = Vec::new();
    let mut properties = Vec::new();
    for item in &document.items {
        match item {
            Item::Flow(written) => {
                let flow = flow::read(written, &mut files)
                    .map_err(|why| format!("in flow `{}`, {why}", written.name))?;
                flows.push(flow);
            }
            Item::Property(written) => {
                let property = property::read(written, &mut files)
                    .map_err(|why| format!("in property `{}`, {why}", written.name))?;
                properties.push(property);
            }
        }
    }

    let sources = files.into_sources()?;
    Ok(Stored { flows, properties, models: document.models, sources })
}

fn direction(direction: Direction) -> model::Direction {
    match direction {
        Direction::In => model::Direction::Input,
        Direction::Out => model::Direction::Output,
    }
}

fn names(names: &[String], span: Span) -> Vec<Name> {
    names.iter().map(|name| Name::new(name, span)).collect()
}
