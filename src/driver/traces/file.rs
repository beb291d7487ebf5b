//! Where the bytes of a trace come from: a file, standard input or memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use crate::base::Error;
use crate::runtime::trace::Source;

/// A trace on disk or in memory. The path `-` means standard input.
pub(crate) struct TraceFile<'a> {
    path: &'a Path,
    name: String,
    /// The whole trace, if it is in memory.
    bytes: Option<Arc<[u8]>>,
}

impl<'a> TraceFile<'a> {
    /// What messages call standard input.
    pub(crate) const LIVE_NAME: &'static str = "<stdin>";

    /// Fails if there is nothing at `path`, or if it is a folder.
    pub(crate) fn new(path: &'a Path) -> Result<Self, Error> {
        let mut file = Self { path, name: path.display().to_string(), bytes: None };
        if file.is_live() {
            file.name = Self::LIVE_NAME.to_owned();
            return Ok(file);
        }

        let metadata = path.metadata().map_err(|cause| Error::io("read", path, &cause))?;
        if metadata.is_dir() {
            let example = path.join("*.csv");
            return Err(Error::new(format!("`{}` is a folder, not a trace", file.name))
                .help(format!("name the files in it, as in `{}`", example.display())));
        }
        Ok(file)
    }

    /// A trace that is in memory. `path` is only its name, and is never opened.
    pub(crate) fn in_memory(path: &'a Path, bytes: Arc<[u8]>) -> Self {
        Self { path, name: path.display().to_string(), bytes: Some(bytes) }
    }

    /// Whether this is a live stream on standard input.
    pub(crate) fn is_live(&self) -> bool {
        self.bytes.is_none() && self.path == Path::new("-")
    }
}

impl Source for TraceFile<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match &self.bytes {
            Some(bytes) => Box::new(io::Cursor::new(bytes.clone())),
            None if self.is_live() => Box::new(io::stdin()),
            None => Box::new(File::open(self.path)?),
        })
    }

    fn can_reopen(&self) -> bool {
        // A path may also name a pipe, which is not a regular file.
        self.bytes.is_some() || !self.is_live() && self.path.is_file()
    }

    fn scratch(&self) -> io::Result<File> {
        tempfile::tempfile()
    }
}
