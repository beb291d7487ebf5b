//! The arguments that several commands share.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::base::Error;
use crate::driver::{Compilation, DiskLoader, Selection, files};
use crate::emit::diagnostics;
use crate::lint::Purpose;

/// How specs are read.
#[derive(clap::Args)]
pub(super) struct Reading {
    /// Read this output of a DOT edge as no output; may be repeated
    #[arg(long, value_name = "LABEL")]
    silent: Vec<String>,
}

impl Reading {
    pub(super) fn loader(&self) -> DiskLoader {
        DiskLoader::new(&self.silent)
    }

    /// Compiles a spec that must have no errors, and shows its warnings.
    pub(super) fn compile(&self, spec: &Path) -> Result<(Selection, Compilation), Error> {
        let (selection, loader) = (Selection::parse(spec), self.loader());
        let compilation = Compilation::of(&selection, &loader, Purpose::Use, diagnostics::human)?;
        terminal::show(&diagnostics::short(&compilation.sources, &compilation.warnings()));
        loader.unmatched_labels().iter().for_each(|warning| terminal::warn(warning));
        Ok((selection, compilation))
    }
}

/// Where the result goes.
#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write to this file, whole or not at all, instead of standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl Destination {
    pub(super) fn is_standard_output(&self) -> bool {
        self.output.as_deref().is_none_or(|path| path == Path::new("-"))
    }

    /// `text` without its colours, unless it goes to a terminal that wants them.
    pub(super) fn for_reader(&self, text: &str) -> String {
        let wants_colour =
            anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
        match self.is_standard_output() && wants_colour {
            true => text.to_owned(),
            false => anstream::adapter::strip_str(text).to_string(),
        }
    }

    /// `compilation` has the files that must not be overwritten.
    pub(super) fn write(
        &self,
        compilation: &Compilation,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.write_sparing(
            compilation.sources.files().filter_map(|file| file.path.as_deref()),
            write,
        )
    }

    pub(super) fn write_sparing<'p>(
        &self,
        mut inputs: impl Iterator<Item = &'p Path>,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(path) = self.output.as_deref().filter(|_| !self.is_standard_output()) else {
            return to_standard_output(write);
        };
        if path.canonicalize().is_ok_and(|target| {
            inputs.any(|input| input.canonicalize().is_ok_and(|input| input == target))
        }) {
            return Err(Error::new(format!(
                "`{}` is an input, and would be overwritten",
                path.display()
            ))
            .help("give `-o` another path"));
        }
        files::write_whole(path, write)
    }
}

pub(super) fn to_standard_output(
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    write(&mut out)?;
    Ok(out.flush()?)
}
