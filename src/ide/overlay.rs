//! Unsaved buffers, laid over whatever holds the files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::line_ends::with_line_feeds;
use crate::base::{Encoding, Error, FileId, SourceFile};
use crate::frontend::check::{Loader, Translation, library_file};
use crate::frontend::import::Tool;

/// A loader that reads an editor's buffer where there is one, and otherwise asks another loader.
#[derive(Clone)]
pub(crate) struct Overlay<'a> {
    below: &'a dyn Loader,
    /// The text of each buffer, by the identity of its file.
    buffers: FxHashMap<PathBuf, Arc<str>>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn new(below: &'a dyn Loader) -> Self {
        Self { below, buffers: FxHashMap::default() }
    }

    /// Adds a buffer, which replaces any earlier one for the same file.
    pub(crate) fn with(mut self, identity: &Path, text: impl Into<Arc<str>>) -> Self {
        self.buffers.insert(identity.to_owned(), text.into());
        self
    }
}

impl Loader for Overlay<'_> {
    fn read(&self, path: &Path) -> Result<SourceFile, Error> {
        if let Some(file) = path.to_str().and_then(library_file) {
            return Ok(file);
        }

        if let Some(text) = self.buffers.get(&self.identity(path))
            && !is_translated(path)
        {
            let name = path.display().to_string();
            let text = with_line_feeds(text);
            return Ok(SourceFile::new(name, Some(path.into()), text, Encoding::UTF_8));
        }

        self.below.read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        match path.to_str().and_then(library_file) {
            Some(_) => path.to_owned(),
            None => self.below.identity(path),
        }
    }

    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation> {
        self.below.translate(id, file)
    }
}

/// Other tools' models and JSON are translated as they are read, so the text of a buffer cannot
/// stand for the result.
fn is_translated(path: &Path) -> bool {
    Tool::of(path).is_some()
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}
