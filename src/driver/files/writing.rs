//! Writing a file whole or not at all.
//!
//! The contents go to a draft beside the file, which is then renamed over it. A failure or an
//! interrupt before that leaves what was there.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::base::Error;

const BUFFER_BYTES: usize = 1 << 16;

/// Replaces the file at `path` with what `write` writes. A file that already has those contents is
/// not touched, so nothing that depends on it is rebuilt.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let failed = |cause: io::Error| Error::io("write", path, &cause);

    // A device such as /dev/null must not be replaced, so it is written in place.
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        let device = File::options().write(true).open(path).map_err(failed)?;
        return fill(&device, path, write);
    }

    // Renaming over a symbolic link would replace the link, so the target is what it leads to.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    // Only the kind of the error is kept, since its text has the draft's random name.
    let draft = draft_beside(&target).map_err(|cause| failed(cause.kind().into()))?;
    fill(draft.as_file(), path, write)?;

    if let Some(metadata) = existing {
        if have_equal_contents(draft.path(), &target).unwrap_or(false) {
            return Ok(());
        }
        draft.as_file().set_permissions(metadata.permissions()).map_err(failed)?;
    }
    draft.persist(&target).map_err(|refused| failed(refused.error))?;
    Ok(())
}

/// Has `write` write to `file`. An error names `path`, which is the name that the user knows.
fn fill(
    file: &File,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    write(&mut out).map_err(|error| error.writing(&format!("`{}`", path.display())))?;
    out.flush().map_err(|cause| Error::io("write", path, &cause))
}

/// A new file in the folder of `target`, since a rename cannot cross file systems.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    tempfile::Builder::new().prefix(".assay-").make_in(folder, create_draft)
}

fn create_draft(path: &Path) -> io::Result<File> {
    // The file is made and listed under one lock, so an interrupt cannot come between the two.
    let mut drafts = lock_drafts();
    drafts.retain(|earlier| earlier.exists());

    let file = File::options().write(true).create_new(true).open(path)?;
    drafts.push(path.to_owned());
    Ok(file)
}

/// The list of the drafts that may still exist.
pub(super) fn lock_drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn have_equal_contents(first: &Path, second: &Path) -> io::Result<bool> {
    let mut first = File::open(first)?;
    let mut second = File::open(second)?;
    if first.metadata()?.len() != second.metadata()?.len() {
        return Ok(false);
    }

    let mut from_first = vec![0; BUFFER_BYTES];
    let mut from_second = vec![0; BUFFER_BYTES];
    loop {
        let length = first.read(&mut from_first)?;
        if length == 0 {
            return Ok(true);
        }

        second.read_exact(&mut from_second[..length])?;
        if from_first[..length] != from_second[..length] {
            return Ok(false);
        }
    }
}
