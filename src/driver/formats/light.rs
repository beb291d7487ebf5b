//! What a build without the default features does with the formats that it cannot read.

use std::io;
use std::path::Path;

use crate::base::{Error, SourceFile};
use crate::driver::store::Store;
use crate::frontend::import::Tool;

pub(crate) fn gunzip(_bytes: &[u8]) -> io::Result<Vec<u8>> {
    Err(io::Error::other("reading gzip takes Assay's default features"))
}

/// No file is taken for a model in JSON, so its text goes to the parser as it is.
pub(crate) fn source_of_json(_path: &Path, _text: &str) -> Result<Option<String>, Error> {
    Ok(None)
}

pub(crate) fn read_foreign(
    tool: Tool,
    path: &Path,
    _store: &dyn Store,
) -> Result<SourceFile, Error> {
    let name = tool.name();
    let path = path.display();
    Err(Error::new(format!("reading the {name} model `{path}` takes Assay's default features"))
        .help("turn them on, or write the model as source with `assay import`"))
}
