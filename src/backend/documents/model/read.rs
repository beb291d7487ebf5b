//! Parsing a model document. What it says is checked later, as its [source](Document::source).

use super::{Document, FORMAT};
use crate::backend::documents::require_format;
use crate::base::Error;

/// Parses `json`. The name `file` is for the error.
pub(crate) fn read(file: &str, json: &str) -> Result<Document, Error> {
    parse(json).map_err(|why| {
        Error::new(format!("`{file}` is not a valid model: {why}"))
            .help("give the spec, or JSON from `assay gen model SPEC`")
    })
}

fn parse(json: &str) -> Result<Document, String> {
    require_format(json, FORMAT)?;
    serde_json::from_str(json).map_err(|why| why.to_string())
}
