//! The standard library, which is part of the program, as read-only files that any editor can open.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::base::SourceFile;
use crate::driver::files;
use crate::frontend::check::LIBRARY;

/// Where the copy of a library is below a cache folder. Each version of the program has its own.
fn path_in_cache(library: &str) -> PathBuf {
    Path::new("assay").join(env!("CARGO_PKG_VERSION")).join(format!("{library}.assay"))
}

/// If `path` is the copy of a library, the label by which the checker reads that library.
pub(super) fn label_of_copy(path: &Path) -> Option<PathBuf> {
    let (name, _) = LIBRARY.iter().find(|(name, _)| path.ends_with(path_in_cache(name)))?;
    Some(format!("<{name}>").into())
}

/// The path of an up-to-date copy of a library, in the first cache folder that can hold one.
pub(super) fn copy_on_disk(library: &SourceFile) -> Option<PathBuf> {
    let caches = [
        folder_in_variable("XDG_CACHE_HOME"),
        folder_in_variable("LOCALAPPDATA"),
        folder_in_variable("HOME").map(|home| home.join(".cache")),
    ];
    for cache in caches.iter().flatten() {
        if let Some(copy) = ensure_copy(library, cache) {
            return Some(copy);
        }
    }

    ensure_copy(library, temporary_folder()?)
}

fn folder_in_variable(name: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(std::env::var_os(name)?);
    folder.is_absolute().then_some(folder)
}

/// One folder for the whole process, so that a library keeps its URI.
fn temporary_folder() -> Option<&'static Path> {
    static FOLDER: OnceLock<Option<PathBuf>> = OnceLock::new();
    FOLDER.get_or_init(|| Some(tempfile::tempdir().ok()?.keep())).as_deref()
}

/// Writes a library below `cache`, unless the same text is there already.
fn ensure_copy(library: &SourceFile, cache: &Path) -> Option<PathBuf> {
    let name = library.name.trim_matches(['<', '>']);
    let path = cache.join(path_in_cache(name));
    if std::fs::read_to_string(&path).is_ok_and(|text| text == library.text) {
        return Some(path);
    }

    std::fs::create_dir_all(path.parent()?).ok()?;
    files::write_whole(&path, |out| Ok(out.write_all(library.text.as_bytes())?)).ok()?;

    // Editing the copy would have no effect. It is still of use if it cannot be made read-only.
    let mut permissions = path.metadata().ok()?.permissions();
    permissions.set_readonly(true);
    _ = std::fs::set_permissions(&path, permissions);

    Some(path)
}
