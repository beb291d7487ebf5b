//! Where the files of a spec or a model are kept.

use std::path::{Path, PathBuf};

use super::files;
use crate::base::Error;

/// The files that a loader can read: those on the disk, or those that a web page has uploaded.
pub(crate) trait Store {
    /// A file's contents, unpacked if it is gzipped.
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error>;

    /// The names in a folder, in any order. A folder that does not exist has none.
    fn list(&self, folder: &Path) -> Vec<String>;

    /// A path that is the same for all paths that lead to one file.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Whether the path leads to something other than a plain file, such as a pipe or a folder.
    fn is_special(&self, _path: &Path) -> bool {
        false
    }
}

/// The file system.
#[derive(Default)]
pub(crate) struct Disk;

impl Store for Disk {
    fn read(&self, path: &Path) -> Result<Vec<u8>, Error> {
        files::read_bytes(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        // Joining makes the empty path the current folder.
        let Ok(entries) = Path::new(".").join(folder).read_dir() else { return Vec::new() };
        entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect()
    }

    fn identity(&self, path: &Path) -> PathBuf {
        std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }

    fn is_special(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|metadata| !metadata.is_file())
    }
}
