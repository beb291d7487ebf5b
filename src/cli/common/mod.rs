//! The arguments that several commands share.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::base::text::listed_names;
use crate::base::{Error, IndexSet, Time};
use crate::driver::{Compilation, DiskLoader, Selection, files};

/// How specs are read.
#[derive(clap::Args)]
pub(super) struct Reading {
    /// Read this output of a DOT edge as no output; may be repeated
    #[arg(long, value_name = "LABEL")]
    silent: Vec<String>,
}

impl Reading {
    /// Whether an `import` of the file gives what it gives here.
    pub(super) fn reads_plainly(&self, file: &crate::base::SourceFile) -> bool {
        self.silent.is_empty() || !crate::driver::is_dot(file)
    }

    pub(super) fn loader(&self) -> DiskLoader {
        DiskLoader::new(&self.silent)
    }

    /// Compiles a spec that must have no errors, and shows its warnings.
    pub(super) fn compile(&self, spec: &Path) -> Result<(Selection, Compilation), Error> {
        Ok(self.compile_each([spec])?.remove(0))
    }

    pub(super) fn compile_each<const N: usize>(
        &self,
        specs: [&Path; N],
    ) -> Result<Vec<(Selection, Compilation)>, Error> {
        compile_with(&self.loader(), &specs)
    }
}

pub(super) fn compile_with(
    loader: &DiskLoader,
    specs: &[&Path],
) -> Result<Vec<(Selection, Compilation)>, Error> {
    let (mut compiled, mut warnings) = (Vec::new(), IndexSet::default());
    for selection in specs.iter().map(|spec| Selection::parse(spec)) {
        let compilation = Compilation::of(&selection, loader, Purpose::Use, diagnostics::human)?;
        warnings.insert(diagnostics::short(&compilation.sources, &compilation.warnings()));
        compiled.push((selection, compilation));
    }
    warnings.iter().for_each(|text| terminal::show(text));
    loader.unmatched_labels().iter().for_each(|warning| terminal::warn(warning));
    Ok(compiled)
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum ReportFormat {
    #[default]
    Human,
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum VerdictFormat {
    #[default]
    Human,
    Json,
    Junit,
    /// One page with pictures, which needs no other file
    Html,
}

pub(super) fn time_unit(text: &str) -> Result<Time, String> {
    Time::unit(text).ok_or_else(|| {
        format!("the units are {}", listed_names(Time::UNITS.map(|(name, _)| name), "and"))
    })
}

pub(super) fn length_of_time(text: &str) -> Result<Time, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = if number == text { Time::SECOND } else { time_unit(&text[number.len()..])? };
    let time = Time::parse(number.trim(), unit).ok().filter(|&time| time >= Time::ZERO);
    time.ok_or_else(|| "write a length of time, like `30s` or `1.5min`".to_owned())
}

/// `90%` or `0.9`. A bare `90` is refused, or `1` would be all and `1.5` next to nothing.
pub(super) fn share(text: &str) -> Result<f64, String> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    let share = share.ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or_else(|| "write a share, like `90%` or `0.9`".to_owned())
}

/// Where the result goes.
#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write to this file, whole or not at all, instead of standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

impl Destination {
    /// Where the result is likely to be kept.
    pub(super) fn folder(&self) -> &Path {
        self.output
            .as_deref()
            .and_then(Path::parent)
            .filter(|folder| folder != &Path::new(""))
            .unwrap_or(Path::new("."))
    }

    /// Of the file's name, in lower case.
    pub(super) fn ending(&self) -> Option<String> {
        Some(self.output.as_deref()?.extension()?.to_str()?.to_ascii_lowercase())
    }

    pub(super) fn is_standard_output(&self) -> bool {
        self.file().is_none()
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
        self.write_sparing(compilation.sources.paths(), write)
    }

    pub(super) fn write_sparing<'p>(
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

    pub(super) fn require_apart_from<'p>(
        &self,
        mut inputs: impl Iterator<Item = &'p Path>,
    ) -> Result<(), Error> {
        let Some((path, Ok(target))) = self.file().map(|path| (path, path.canonicalize())) else {
            return Ok(());
        };
        if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            let message = format!("`{}` is an input, and would be overwritten", path.display());
            return Err(Error::new(message).help("give `-o` another path"));
        }
        Ok(())
    }

    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }
}

pub(super) fn to_standard_output(
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    write(&mut out)
        .and_then(|()| Ok(out.flush()?))
        .map_err(|error| error.writing("to standard output"))
}
