//! The files that are not open in the editor: reading them, and listing those that can be imported.

use std::fs::DirEntry;
use std::path::{Component, Path, PathBuf};

use crate::base::{Error, FileId, SourceFile};
use crate::driver::DiskLoader;
use crate::frontend::check::{Loader, Translation};
use crate::frontend::import::Tool;

/// The loader of the command line, made safe for paths that are half typed or do not exist yet.
pub(super) struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> Result<SourceFile, Error> {
        // A half-typed import must not make the server wait on a pipe, or read its own input.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::new(format!("`{}` is not a plain file", path.display())));
        }
        DiskLoader::default().read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        if let Ok(canonical) = path.canonicalize() {
            return canonical;
        }

        // A buffer that was never saved gets the identity that its file will have.
        if let Some(Ok(folder)) = path.parent().map(Path::canonicalize)
            && let Some(name) = path.file_name()
        {
            return folder.join(name);
        }

        without_parent_steps(path)
    }

    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation> {
        DiskLoader::default().translate(id, file)
    }
}

/// Cancels each `..` against the step before it, without asking the disk about links.
pub(super) fn without_parent_steps(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir && plain.parent().is_some() {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}

fn importable_extensions() -> impl Iterator<Item = &'static str> {
    Tool::model_extensions().chain(["gz"])
}

/// A pattern for every file that `import` may read.
pub(super) fn importable_glob() -> String {
    let extensions: Vec<&str> = importable_extensions().collect();
    format!("**/*.{{{}}}", extensions.join(","))
}

/// The sorted names of the files in a folder that `import` may read, and of its subfolders, which
/// end in `/`.
pub(super) fn importable(folder: &Path) -> Vec<String> {
    let Ok(entries) = folder.read_dir() else { return Vec::new() };
    let mut names: Vec<String> =
        entries.flatten().filter_map(|entry| importable_name(&entry)).collect();
    names.sort();
    names
}

fn importable_name(entry: &DirEntry) -> Option<String> {
    let name = entry.file_name().into_string().ok()?;

    // A completion inserts the name between quotes as it is, with no escapes.
    let is_hidden = name.starts_with('.');
    if is_hidden || name.contains(['"', '\\']) {
        return None;
    }

    let path = entry.path();
    if path.is_dir() {
        return Some(name + "/");
    }
    let is_model = importable_extensions().any(|known| path.extension() == Some(known.as_ref()));
    is_model.then_some(name)
}
