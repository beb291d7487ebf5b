//! Compiling the specs that a command names, and showing their warnings.

use std::path::Path;

use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::base::{Error, IndexSet, SourceFile};
use crate::cli::terminal;
use crate::driver::loader::is_dot;
use crate::driver::{Compilation, DiskLoader, Selection};

/// How specs are read.
#[derive(clap::Args)]
pub(crate) struct Reading {
    /// Read this output of a DOT edge as no output; may be repeated
    #[arg(long, value_name = "LABEL")]
    silent: Vec<String>,
}

/// One `FILE#Item` of the command line, compiled and usable.
pub(crate) struct Spec {
    pub selection: Selection,
    pub compilation: Compilation,
}

impl Reading {
    /// Whether a spec that imports the file would get the same model. An `import` has no `--silent`.
    pub(crate) fn reads_like_import(&self, file: &SourceFile) -> bool {
        self.silent.is_empty() || !is_dot(file)
    }

    pub(crate) fn loader(&self) -> DiskLoader {
        DiskLoader::new(&self.silent)
    }

    /// Compiles a spec that must be usable, and shows its warnings.
    pub(crate) fn compile(&self, spec: &Path) -> Result<(Selection, Compilation), Error> {
        let Spec { selection, compilation } = compile_with(&self.loader(), &[spec])?.remove(0);
        Ok((selection, compilation))
    }
}

/// Compiles each of the specs, which must be usable, and then shows their warnings.
pub(crate) fn compile_with(loader: &DiskLoader, paths: &[&Path]) -> Result<Vec<Spec>, Error> {
    let mut specs = Vec::new();
    // Two specs may be items of one file, whose warnings are to be shown once.
    let mut warnings = IndexSet::default();
    for path in paths {
        let selection = Selection::parse(path);
        let compilation = Compilation::of(&selection, loader, Purpose::Use, diagnostics::human)?;
        warnings.insert(diagnostics::short(&compilation.sources, &compilation.warnings()));
        specs.push(Spec { selection, compilation });
    }

    for text in &warnings {
        terminal::show(text);
    }
    for warning in loader.unmatched_labels() {
        terminal::warn(&warning);
    }
    Ok(specs)
}
