//! Checking and linting a spec, and deciding whether a command can go on with the result.

use std::path::PathBuf;
use std::slice;

use super::{DiskLoader, Selection, findings};
use crate::analysis::lint::{self, Purpose};
use crate::backend::diagnostics::Renderer;
use crate::base::text::counted;
use crate::base::{Diagnostic, Error, FileId, Severity, Sources};
use crate::frontend::check::{self, Checked, Loader};
use crate::semantics::model::{Module, Program};

/// Some files and all that they import, checked and linted. They may have errors.
pub(crate) struct Compilation {
    pub sources: Sources,
    /// The file of each path that was asked for.
    pub roots: Vec<FileId>,
    pub program: Program,
    /// The findings in the order of their places, at the levels that attributes give them.
    pub diagnostics: Vec<Diagnostic>,
    /// For each diagnostic, whether it was found by running the model. Such an error does not keep
    /// the model from being used.
    is_behavioural: Vec<bool>,
    render: Renderer,
}

impl Compilation {
    /// Checks and lints the files and what they import. `render` words the diagnostics of any
    /// `Error` that comes of them later.
    pub(crate) fn new(
        paths: &[PathBuf],
        loader: &dyn Loader,
        purpose: Purpose,
        render: Renderer,
    ) -> Result<Self, Error> {
        let Checked { sources, roots, program, diagnostics, levels } = check::check(paths, loader)?;
        let linted = lint::lint(&program, purpose);

        let (diagnostics, is_behavioural) = findings::merge(&sources, &levels, diagnostics, linted)
            .into_iter()
            .map(|finding| (finding.diagnostic, finding.is_behavioural))
            .unzip();
        Ok(Self { sources, roots, program, diagnostics, is_behavioural, render })
    }

    /// Compiles the file of a selection, and fails unless the result is usable.
    pub(crate) fn of(
        selection: &Selection,
        loader: &DiskLoader,
        purpose: Purpose,
        render: Renderer,
    ) -> Result<Self, Error> {
        let compilation = Self::new(slice::from_ref(&selection.path), loader, purpose, render)?;
        compilation.require_usable()?;
        Ok(compilation)
    }

    /// The module of the first path.
    pub(crate) fn root(&self) -> &Module {
        &self.program.modules[self.roots[0].index()]
    }

    /// Fails if there is any error other than a behavioural one.
    pub(crate) fn require_usable(&self) -> Result<(), Error> {
        let mut errors = Vec::new();
        for (diagnostic, &is_behavioural) in self.diagnostics.iter().zip(&self.is_behavioural) {
            if diagnostic.is_error() && !is_behavioural {
                errors.push(diagnostic.clone());
            }
        }
        if errors.is_empty() {
            return Ok(());
        }

        let file = &self.sources.file(self.roots[0]).name;
        let message = format!("`{file}` has {}", counted(errors.len(), "error"));
        Err(self.error(message, &errors))
    }

    /// What a command shows before it goes on: the warnings, and the errors turned into warnings.
    /// In a usable compilation those errors are all behavioural.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        self.diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.severity > Severity::Note)
            .map(|diagnostic| Diagnostic { severity: Severity::Warning, ..diagnostic.clone() })
            .collect()
    }

    /// An error that these diagnostics explain. Those about an imported model are shown at their
    /// places in the other tool's files.
    pub(crate) fn error(&self, message: impl Into<String>, diagnostics: &[Diagnostic]) -> Error {
        let relocated: Vec<Diagnostic> = diagnostics
            .iter()
            .map(|diagnostic| self.sources.relocated(diagnostic.clone()))
            .collect();
        Error::new(message).details((self.render)(&self.sources, &relocated))
    }
}
