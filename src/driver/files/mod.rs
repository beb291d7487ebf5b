//! Reading a file up to a limit on its size, and writing one whole or not at all.

#[cfg(feature = "cli")]
mod cleanup;
#[cfg(feature = "cli")]
mod inputs;

mod writing;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

#[cfg(feature = "cli")]
pub(crate) use self::cleanup::remove_drafts;
#[cfg(feature = "cli")]
pub(crate) use self::inputs::{json_in, read_standard_input, read_text, specs_below};
pub(crate) use self::writing::write_whole;
use super::formats;
use crate::base::{Encoding, Error, decode, limits};

/// The first bytes of every gzip file.
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The contents of a file, unpacked if it is gzipped.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    unpacked(path, read_packed(path)?)
}

/// The bytes of a file as they are stored, even if it is gzipped.
pub(crate) fn read_packed(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes =
        File::open(path).and_then(read_bounded).map_err(|cause| Error::io("read", path, &cause))?;
    within_limit(bytes, path)
}

/// Unpacks the bytes of a file if they are gzipped. The limit holds for the unpacked size too.
pub(crate) fn unpacked(path: &Path, mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    if is_gzipped(&bytes) {
        bytes = formats::gunzip(&bytes).map_err(|cause| {
            Error::new(format!("`{}` cannot be unpacked: {cause}", path.display()))
                .help("unpack it with `gunzip`, or fetch it again")
        })?;
    }
    within_limit(bytes, path)
}

pub(crate) fn is_gzipped(bytes: &[u8]) -> bool {
    bytes.starts_with(&GZIP_MAGIC)
}

/// The text in the bytes of a file, and the encoding that it was saved in.
pub(super) fn decoded(path: &Path, bytes: &[u8]) -> Result<(String, Encoding), Error> {
    decode(bytes).map_err(|why| {
        Error::new(format!("`{}` {why}", path.display())).help("save it as text in UTF-8")
    })
}

/// Reads at most one byte more than the limit, which is enough to tell that a source is too large.
pub(super) fn read_bounded(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn within_limit(bytes: Vec<u8>, path: &Path) -> Result<Vec<u8>, Error> {
    if bytes.len() > limits::SOURCE_BYTES {
        let mebibytes = limits::SOURCE_BYTES >> 20;
        return Err(Error::new(format!("`{}` is larger than {mebibytes} MiB", path.display()))
            .help("split it into several files"));
    }
    Ok(bytes)
}

/// The file's name without `.gz` and its extension.
pub(crate) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_owned()
}
