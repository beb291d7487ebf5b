//! Files and their URIs, and the standard library as a file that any editor can open.

use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::base::{Error, FileId, SourceFile};
use crate::driver::{DiskLoader, files};
use crate::frontend::check::{LIBRARY, Loader, Translation};
use crate::frontend::import::Tool;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

pub(super) struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> Result<SourceFile, Error> {
        // A half-typed import must not make the server wait on a pipe, or read its own input.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::new(format!("`{}` is not a plain file", path.display())));
        }
        DiskLoader::default().read(path)
    }

    /// A buffer that was never saved has one too.
    fn identity(&self, path: &Path) -> PathBuf {
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| tidied(path))
    }

    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation> {
        DiskLoader::default().translate(id, file)
    }
}

fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !tidy.pop() {
            tidy.push(component);
        }
    }
    tidy
}

fn importable_extensions() -> impl Iterator<Item = &'static str> {
    Tool::model_extensions().chain(["gz"])
}

pub(super) fn watched_files() -> String {
    format!("**/*.{{{}}}", importable_extensions().collect::<Vec<_>>().join(","))
}

/// The files in a folder that `import` may read, and its folders with a `/`.
pub(super) fn importable(folder: &Path) -> Vec<String> {
    let name = |entry: std::fs::DirEntry| {
        let (path, name) = (entry.path(), entry.file_name().into_string().ok()?);
        let is_read = || importable_extensions().any(|it| path.extension() == Some(it.as_ref()));
        let name = if path.is_dir() { Some(name + "/") } else { is_read().then_some(name) };
        name.filter(|name| !name.starts_with('.') && !name.contains(['"', '\\']))
    };
    let mut names: Vec<String> =
        folder.read_dir().into_iter().flatten().flatten().filter_map(name).collect();
    names.sort();
    names
}

/// A document that is no file, such as `untitled:1`, has its URI for a path. The copy of a library
/// has the library's label.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.into() };
    let rest = rest.strip_prefix("//localhost/").map_or(rest.to_owned(), |it| format!("/{it}"));
    let rest = rest.strip_prefix("//").filter(|it| it.starts_with('/')).unwrap_or(&rest);
    let path = percent_decode_str(rest).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    let path = Path::new(if has_drive { &path[1..] } else { &path });
    let is_copy = |name: &&str| path.ends_with(copy_in_cache(name));
    LIBRARY
        .iter()
        .map(|it| it.0)
        .find(is_copy)
        .map_or(path.into(), |name| format!("<{name}>").into())
}

/// `None` for a library whose copy cannot be written anywhere.
pub(super) fn uri_of(file: &SourceFile) -> Option<String> {
    let path = match &file.path {
        // The editor knows a folder by the name that it opened, not by where a link leads.
        Some(path) if Disk.identity(&tidied(path)) == Disk.identity(path) => tidied(path),
        Some(path) => Disk.identity(path),
        None => library_copy(file)?,
    };
    let path = std::path::absolute(path).ok()?;
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let path = path.strip_prefix("//?/").unwrap_or(&path);
    let opening = if path.starts_with("//") {
        ""
    } else if path.starts_with('/') {
        "//"
    } else {
        "///"
    };
    Some(format!("file:{opening}{}", utf8_percent_encode(path, ESCAPED)))
}

fn copy_in_cache(library: &str) -> PathBuf {
    Path::new("assay").join(env!("CARGO_PKG_VERSION")).join(format!("{library}.assay"))
}

/// Writes a library where the user's caches are, read-only, unless it is there already.
fn library_copy(file: &SourceFile) -> Option<PathBuf> {
    static SCRATCH: OnceLock<Option<PathBuf>> = OnceLock::new();
    let write = |cache: PathBuf| {
        let path = cache.join(copy_in_cache(file.name.trim_matches(['<', '>'])));
        if std::fs::read_to_string(&path).ok().as_ref() != Some(&file.text) {
            std::fs::create_dir_all(path.parent()?).ok()?;
            files::write_whole(&path, |out| Ok(out.write_all(file.text.as_bytes())?)).ok()?;
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            _ = std::fs::set_permissions(&path, permissions);
        }
        Some(path)
    };
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|it| it.is_absolute());
    let caches = [
        variable("XDG_CACHE_HOME"),
        variable("LOCALAPPDATA"),
        variable("HOME").map(|it| it.join(".cache")),
    ];
    let scratch = || SCRATCH.get_or_init(|| Some(tempfile::tempdir().ok()?.keep())).clone();
    caches.into_iter().flatten().find_map(write).or_else(|| write(scratch()?))
}
