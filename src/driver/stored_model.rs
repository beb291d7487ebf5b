//! Restoring a model that is stored inside a JSON document, such as a monitor.
//!
//! The document may have been edited, so it is not trusted. It is written out as Assay source, which
//! is then checked like any other.

use std::path::{Path, PathBuf};

use super::{Compilation, Selection};
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::backend::documents::model::Document;
use crate::base::text::normalized;
use crate::base::{Encoding, Error, FileId, SourceFile};
use crate::frontend::check::{Loader, Translation};
use crate::semantics::model::Model;

/// The model of a document that `file` holds.
pub(crate) fn stored_model(file: &str, document: &Document) -> Result<Model, Error> {
    let loader = OneText { source: document.source() };
    let compilation = Compilation::new(&[file.into()], &loader, Purpose::Use, diagnostics::short)?;

    if let Some(error) = compilation.diagnostics.iter().find(|found| found.is_error()) {
        let item = &document.item;
        let message = format!("`{file}` has a model `{item}` that is not valid: {}", error.message);
        return Err(Error::new(message).help("make it again from the spec"));
    }

    let selection = Selection { path: file.into(), names: vec![normalized(&document.item).into()] };
    selection.model(&compilation)
}

/// A loader that opens nothing, and has the same source for any path.
struct OneText {
    source: String,
}

impl Loader for OneText {
    fn read(&self, path: &Path) -> Result<SourceFile, Error> {
        Ok(SourceFile::new(path.display().to_string(), None, self.source.clone(), Encoding::UTF_8))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn translate(&self, _: FileId, _: &SourceFile) -> Option<Translation> {
        None
    }
}
