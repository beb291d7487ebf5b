//! The editor's URIs as paths, and back.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::disk::{Disk, without_parent_steps};
use super::library;
use crate::base::SourceFile;
use crate::frontend::check::Loader;

/// The bytes of a path that are percent-encoded in a URI.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

/// The path by which the loader reads a document. One that is not a file, such as `untitled:1`, has
/// its URI for a path. The copy of a library has the library's label, such as `<std.devs>`.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(after_scheme) = uri.strip_prefix("file:") else { return uri.into() };

    // An empty host and `localhost` both mean this machine. Any other host stays in the path.
    let local = match after_scheme.strip_prefix("//localhost/") {
        Some(path) => format!("/{path}"),
        None => after_scheme.to_owned(),
    };
    let encoded = if local.starts_with("///") { &local["//".len()..] } else { &local };
    let decoded = percent_decode_str(encoded).decode_utf8_lossy();

    // A URI has a slash before a drive letter, as in `/C:/specs`.
    let has_drive = cfg!(windows) && decoded.as_bytes().get(2) == Some(&b':');
    let path = Path::new(if has_drive { &decoded[1..] } else { &decoded });

    library::label_of_copy(path).unwrap_or_else(|| path.into())
}

/// The URI at which the editor can open a file. `None` for a library whose copy cannot be written
/// anywhere.
pub(super) fn uri_of(file: &SourceFile) -> Option<String> {
    let path = match &file.path {
        Some(path) => path_for_editor(path),
        None => library::copy_on_disk(file)?,
    };
    let absolute = std::path::absolute(path).ok()?;
    let slashed = absolute.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");

    // On Windows, a canonical path starts with `\\?\`, which has no place in a URI.
    let path = slashed.strip_prefix("//?/").unwrap_or(&slashed);

    // A network path names its own host. Any other gets an empty host, and a drive a slash too.
    let opening = if path.starts_with("//") {
        ""
    } else if path.starts_with('/') {
        "//"
    } else {
        "///"
    };
    Some(format!("file:{opening}{}", utf8_percent_encode(path, ESCAPED)))
}

/// The editor knows a folder by the name that it opened, and not by where a link leads. So links
/// are resolved only if a `..` after one would otherwise lead to another file.
fn path_for_editor(path: &Path) -> PathBuf {
    let plain = without_parent_steps(path);
    let identity = Disk.identity(path);
    if Disk.identity(&plain) == identity { plain } else { identity }
}
