//! Reading every format, with the default features.

use std::io;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::backend::documents;
use crate::base::{Error, SourceFile};
use crate::driver::files;
use crate::driver::store::Store;
use crate::frontend::import::Tool;
use crate::frontend::import::foreign::{Companions, import};
use crate::frontend::syntax::format_generated;

/// Unpacks gzip, and stops just past the limit on a file's size.
pub(crate) fn gunzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    files::read_bounded(MultiGzDecoder::new(bytes))
}

/// The Assay source of a model that `gen model` wrote, if `path` ends in `.json`.
pub(crate) fn source_of_json(path: &Path, text: &str) -> Result<Option<String>, Error> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        return Ok(None);
    }

    let source = documents::model::read(&path.display().to_string(), text)?.source();
    Ok(Some(format_generated(source)))
}

/// Translates another tool's model into Assay source.
pub(crate) fn read_foreign(
    tool: Tool,
    path: &Path,
    store: &dyn Store,
) -> Result<SourceFile, Error> {
    let bytes = store.read(path)?;
    import(tool, path, &bytes, &StoredCompanions { store })
}

/// Gives an importer the further files that a model names.
struct StoredCompanions<'s> {
    store: &'s dyn Store,
}

impl Companions for StoredCompanions<'_> {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error> {
        // A model must not make its reader wait on a pipe or a terminal.
        if self.store.is_special(path) {
            return Err(Error::new(format!("`{}` is not a plain file", path.display())));
        }
        self.store.read(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        self.store.list(folder)
    }
}
