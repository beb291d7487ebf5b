//! Reading a file as text, and writing one whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::{Encoding, Error, decode, limits};

/// Reads a spec or a model, gzipped or not, in any encoding that editors save.
pub(crate) fn read_text(path: &Path) -> Result<(String, Encoding), Error> {
    decoded(path, &read_bytes(path)?)
}

pub(super) fn decoded(path: &Path, bytes: &[u8]) -> Result<(String, Encoding), Error> {
    decode(bytes).map_err(|why| {
        Error::new(format!("`{}` {why}", path.display())).help("save it as text in UTF-8")
    })
}

/// The same before it is decoded.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    unpacked(path, read_packed(path)?)
}

/// The contents of a file that may be gzipped.
pub(crate) fn unpacked(path: &Path, mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    let refusal = |why: String| Error::new(format!("`{}` {why}", path.display()));
    if is_gzipped(&bytes) {
        bytes = gunzip(&bytes).map_err(|cause| {
            refusal(format!("cannot be unpacked: {cause}"))
                .help("unpack it with `gunzip`, or fetch it again")
        })?;
    }
    within_limit(bytes, path)
}

/// The same before it is unpacked.
pub(crate) fn read_packed(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = File::open(path).and_then(read_bounded);
    within_limit(bytes.map_err(|cause| Error::io("read", path, &cause))?, path)
}

#[cfg(feature = "cli")]
pub(crate) fn read_standard_input() -> Result<Vec<u8>, Error> {
    let (bytes, name) = (read_bounded(io::stdin().lock()), Path::new("<stdin>"));
    within_limit(bytes.map_err(|cause| Error::io("read", name, &cause))?, name)
}

fn within_limit(bytes: Vec<u8>, path: &Path) -> Result<Vec<u8>, Error> {
    if bytes.len() > limits::SOURCE_BYTES {
        let most = limits::SOURCE_BYTES >> 20;
        return Err(Error::new(format!("`{}` is larger than {most} MiB", path.display()))
            .help("split it into several files"));
    }
    Ok(bytes)
}

pub(crate) fn is_gzipped(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

fn read_bounded(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(feature = "cli")]
fn gunzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    read_bounded(flate2::read::MultiGzDecoder::new(bytes))
}

#[cfg(not(feature = "cli"))]
fn gunzip(_: &[u8]) -> io::Result<Vec<u8>> {
    Err(io::Error::other("reading gzip takes Assay's default features"))
}

/// Writes beside `path` and then renames, so that a failure leaves what was there. A file that
/// already has the contents is not touched, so nothing that depends on it is rebuilt.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let failed = |cause: io::Error| Error::io("write", path, &cause);
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).map_err(|error| error.writing(&format!("`{}`", path.display())))?;
        out.flush().map_err(failed)
    };
    // Following links keeps them, and a device such as /dev/null must not be replaced.
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill(&File::options().write(true).open(path).map_err(failed)?);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| {
        let mut drafts = drafts();
        drafts.retain(|earlier| earlier.exists());
        let file = File::options().write(true).create_new(true).open(path);
        file.inspect(|_| drafts.push(path.to_owned()))
    };
    let draft = tempfile::Builder::new()
        .prefix(".assay-")
        .make_in(folder, create)
        .map_err(|cause| failed(cause.kind().into()))?;
    fill(draft.as_file())?;
    if let Some(metadata) = existing {
        if are_equal(draft.path(), &target).unwrap_or(false) {
            return Ok(());
        }
        draft.as_file().set_permissions(metadata.permissions()).map_err(failed)?;
    }
    draft.persist(&target).map(drop).map_err(|refused| failed(refused.error))
}

/// The files that `write_whole` has begun.
fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a program that is about to end. While the result is held, no other draft is begun.
#[cfg(feature = "cli")]
pub(crate) fn remove_drafts() -> impl Sized {
    let drafts = drafts();
    drafts.iter().for_each(|draft| _ = fs::remove_file(draft));
    drafts
}

fn are_equal(a: &Path, b: &Path) -> io::Result<bool> {
    let (mut a, mut b) = (File::open(a)?, File::open(b)?);
    if a.metadata()?.len() != b.metadata()?.len() {
        return Ok(false);
    }
    let (mut from_a, mut from_b) = (vec![0; 1 << 16], vec![0; 1 << 16]);
    loop {
        let length = a.read(&mut from_a)?;
        b.read_exact(&mut from_b[..length])?;
        if length == 0 || from_a[..length] != from_b[..length] {
            return Ok(length == 0);
        }
    }
}

/// The file's name without `.gz` and its extension.
pub(crate) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_owned()
}

/// The text of a file that stands where a spec could, if it is JSON instead.
pub(crate) fn json_in(path: &Path) -> Result<Option<String>, Error> {
    let extension = path.extension().unwrap_or_default();
    let may_be_json = extension != "assay" && crate::frontend::import::Tool::of(path).is_none();
    let text = may_be_json.then(|| read_text(path)).transpose()?;
    Ok(text
        .map(|(text, _)| text)
        .filter(|text| extension == "json" || text.trim_start().starts_with('{')))
}

/// The `.assay` files in a folder, at any depth. Hidden folders and build output are passed over.
#[cfg(feature = "cli")]
pub(crate) fn specs_below(
    folder: &Path,
) -> impl Iterator<Item = walkdir::Result<std::path::PathBuf>> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0
            || !(name.starts_with('.')
                || name == "node_modules"
                || entry.path().join("CACHEDIR.TAG").exists())
    };
    let is_spec = |path: &Path| {
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case("assay")) && !path.is_dir()
    };
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths = entries.filter_entry(is_wanted).map(|entry| Ok(entry?.into_path()));
    paths.filter(move |path| path.as_deref().map_or(true, is_spec))
}
