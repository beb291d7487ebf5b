//! Unsaved buffers, laid over whatever holds the files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::line_ends::with_line_feeds;
use crate::base::{Encoding, Error, FileId, SourceFile};
use crate::frontend::check::{Loader, Translation, library_file};
use crate::frontend::import::Tool;

#[derive(Clone)]
pub(crate) struct Overlay<'a> {
    below: &'a dyn Loader,
    buffers: FxHashMap<PathBuf, Arc<str>>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn new(below: &'a dyn Loader) -> Self {
        Self { below, buffers: FxHashMap::default() }
    }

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
        // Other tools' models and JSON are translated as they are read.
        let is_source = Tool::of(path).is_none()
            && !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
        match self.buffers.get(&self.identity(path)).filter(|_| is_source) {
            Some(text) => {
                let name = path.display().to_string();
                Ok(SourceFile::new(name, Some(path.into()), with_line_feeds(text), Encoding::UTF_8))
            }
            None => self.below.read(path),
        }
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
