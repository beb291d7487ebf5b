//! The inputs that only the program has: suites and monitors in files, standard input, and folders
//! of specs.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{decoded, read_bounded, read_bytes, within_limit};
use crate::base::{Encoding, Error};
use crate::frontend::import::Tool;

/// Reads a file of text, gzipped or not, in any encoding that editors save.
pub(crate) fn read_text(path: &Path) -> Result<(String, Encoding), Error> {
    decoded(path, &read_bytes(path)?)
}

pub(crate) fn read_standard_input() -> Result<Vec<u8>, Error> {
    let name = Path::new("<stdin>");
    let bytes =
        read_bounded(io::stdin().lock()).map_err(|cause| Error::io("read", name, &cause))?;
    within_limit(bytes, name)
}

/// The text of a file that was given in place of a spec, if it is JSON instead.
pub(crate) fn json_in(path: &Path) -> Result<Option<String>, Error> {
    let extension = path.extension().unwrap_or_default();
    if extension == "assay" || Tool::of(path).is_some() {
        return Ok(None);
    }

    let (text, _) = read_text(path)?;
    let is_json = extension == "json" || text.trim_start().starts_with('{');
    Ok(is_json.then_some(text))
}

/// The `.assay` files in a folder, at any depth, in the order of their names.
pub(crate) fn specs_below(folder: &Path) -> impl Iterator<Item = walkdir::Result<PathBuf>> {
    WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        // The folder that was asked for is searched whatever it is called.
        .filter_entry(|entry| entry.depth() == 0 || !is_skipped(entry))
        .map(|entry| entry.map(DirEntry::into_path))
        .filter(|path| match path {
            Ok(path) => is_spec(path),
            Err(_) => true,
        })
}

/// Whether an entry is hidden, or holds dependencies or build output. Cargo marks its `target`
/// folder with a `CACHEDIR.TAG`.
fn is_skipped(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    name.starts_with('.') || name == "node_modules" || entry.path().join("CACHEDIR.TAG").exists()
}

fn is_spec(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("assay"))
        && !path.is_dir()
}
