//! Writing a command's result to standard output, or to the file that `-o` names.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};

use crate::base::Error;
use crate::driver::{Compilation, files};

const BUFFER_BYTES: usize = 1 << 16;

/// Where the result goes.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write to this file, whole or not at all, instead of standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl Destination {
    /// The folder in which the result is likely to be kept: that of the file, or the current one.
    pub(crate) fn folder(&self) -> &Path {
        match self.output.as_deref().and_then(Path::parent) {
            Some(folder) if folder != Path::new("") => folder,
            _ => Path::new("."),
        }
    }

    /// The extension of the file's name, in lower case.
    pub(crate) fn extension(&self) -> Option<String> {
        let extension = self.output.as_deref()?.extension()?;
        Some(extension.to_str()?.to_ascii_lowercase())
    }

    pub(crate) fn is_standard_output(&self) -> bool {
        self.file().is_none()
    }

    /// `text` without its colours, unless it goes to a terminal that wants them.
    pub(crate) fn for_reader(&self, text: &str) -> String {
        let wants_colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        if self.is_standard_output() && wants_colour {
            text.to_owned()
        } else {
            anstream::adapter::strip_str(text).to_string()
        }
    }

    /// Writes the result, unless that would overwrite a file of `compilation`.
    pub(crate) fn write(
        &self,
        compilation: &Compilation,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.write_sparing(compilation.sources.paths(), write)
    }

    /// Does what [`Self::write`] does, for a result that is ready.
    pub(crate) fn write_bytes(&self, compilation: &Compilation, bytes: &[u8]) -> Result<(), Error> {
        self.write(compilation, |out| Ok(out.write_all(bytes)?))
    }

    /// Writes the result, unless that would overwrite one of `inputs`.
    pub(crate) fn write_sparing<'p>(
        &self,
        inputs: impl Iterator<Item = &'p Path>,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.require_apart_from(inputs)?;
        match self.file() {
            Some(path) => files::write_whole(path, write),
            None => to_standard_output(write),
        }
    }

    /// Fails if the result would go to one of `inputs`, by whatever path or symbolic link.
    pub(crate) fn require_apart_from<'p>(
        &self,
        mut inputs: impl Iterator<Item = &'p Path>,
    ) -> Result<(), Error> {
        let Some(path) = self.file() else { return Ok(()) };
        // A file that does not exist yet is no input.
        let Ok(target) = path.canonicalize() else { return Ok(()) };

        if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            let message = format!("`{}` is an input, and would be overwritten", path.display());
            return Err(Error::new(message).help("give `-o` another path"));
        }
        Ok(())
    }

    /// The file to write. `-o -` means standard output.
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }
}

/// Has `write` write to standard output through a buffer, which is flushed at the end.
pub(crate) fn to_standard_output(
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    let written = write(&mut out).and_then(|()| Ok(out.flush()?));
    written.map_err(|error| error.writing("to standard output"))
}

/// Writes to standard output. Unlike `print!`, it returns an error if that fails.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    to_standard_output(|out| Ok(out.write_all(bytes.as_ref())?))
}
