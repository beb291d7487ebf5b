//! What the command line, build scripts and the library share: files, and the passes in order.

#[cfg(feature = "cli")]
mod claims;
#[cfg(feature = "cli")]
pub(crate) mod comparing;
pub(crate) mod files;
pub(crate) mod flows;
mod foreign;
mod loader;
pub(crate) mod pairs;
#[cfg(feature = "cli")]
pub(crate) mod pictures;
#[cfg(feature = "cli")]
pub(crate) mod processes;
#[cfg(feature = "cli")]
mod read_ahead;
pub(crate) mod rust;
mod selection;
pub(crate) mod store;
pub(crate) mod suites;
#[cfg(feature = "cli")]
pub(crate) mod traces;
#[cfg(feature = "cli")]
pub(crate) mod watching;
pub(crate) mod wording;

use std::path::PathBuf;

#[cfg(feature = "cli")]
pub(crate) use self::loader::stored_model;
pub(crate) use self::loader::{DiskLoader, FileLoader, is_dot};
pub(crate) use self::selection::Selection;
use crate::analysis::lint;
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics::Renderer;
use crate::base::text::counted;
use crate::base::{Code, Diagnostic, Error, FileId, Severity, Sources};
use crate::frontend::check;
use crate::frontend::check::{Checked, Levels};
use crate::semantics::model::Program;

pub(crate) struct Compilation {
    pub sources: Sources,
    /// The file of each path that was asked for.
    pub roots: Vec<FileId>,
    pub program: Program,
    /// In the order of their places, at the levels that attributes give them.
    pub diagnostics: Vec<Diagnostic>,
    /// The errors found by running the model, which do not keep it from being used.
    is_behavioural: Vec<bool>,
    render: Renderer,
}

impl Compilation {
    /// Checks and lints the files and what they import. `render` words the diagnostics of any
    /// `Error` that comes of them later.
    pub(crate) fn new(
        paths: &[PathBuf],
        loader: &dyn check::Loader,
        purpose: Purpose,
        render: Renderer,
    ) -> Result<Self, Error> {
        let Checked { sources, roots, program, diagnostics, levels } = check::check(paths, loader)?;
        let found = findings(&sources, &levels, diagnostics, lint::lint(&program, purpose));
        let (is_behavioural, diagnostics) = found.into_iter().unzip();
        Ok(Self { sources, roots, program, diagnostics, is_behavioural, render })
    }

    /// Compiles one selection for a command, which a spec with errors stops.
    pub(crate) fn of(
        selection: &Selection,
        loader: &DiskLoader,
        purpose: Purpose,
        render: Renderer,
    ) -> Result<Self, Error> {
        let compilation =
            Self::new(std::slice::from_ref(&selection.path), loader, purpose, render)?;
        compilation.require_usable()?;
        Ok(compilation)
    }

    pub(crate) fn require_usable(&self) -> Result<(), Error> {
        let found = self.diagnostics.iter().zip(&self.is_behavioural);
        let errors: Vec<Diagnostic> = found
            .filter(|(found, is_behavioural)| found.is_error() && !**is_behavioural)
            .map(|(found, _)| found.clone())
            .collect();
        if errors.is_empty() {
            return Ok(());
        }
        let message = format!(
            "`{}` has {}",
            self.sources.file(self.roots[0]).name,
            counted(errors.len(), "error")
        );
        Err(self.error(message, &errors))
    }

    /// The findings that do not stop a command, all as warnings.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let notable = self.diagnostics.iter().filter(|found| found.severity > Severity::Note);
        notable.map(|found| Diagnostic { severity: Severity::Warning, ..found.clone() }).collect()
    }

    /// What a verdict must repeat: where an imported model may differ from its original.
    #[cfg(feature = "cli")]
    pub(crate) fn caveats(&self) -> impl Iterator<Item = String> {
        let inexact = self.diagnostics.iter().filter(|found| found.code == Code::InexactImport);
        inexact.map(|found| format!("{}: {}", self.sources.place(found.span()), found.message))
    }

    /// An error that these diagnostics explain.
    pub(crate) fn error(&self, message: impl Into<String>, diagnostics: &[Diagnostic]) -> Error {
        let placed: Vec<Diagnostic> =
            diagnostics.iter().map(|found| self.sources.relocated(found.clone())).collect();
        Error::new(message).details((self.render)(&self.sources, &placed))
    }
}

/// What the checker and the lints found, as a user sees it. Each says whether it is behavioural.
pub(crate) fn findings(
    sources: &Sources,
    levels: &Levels,
    mut diagnostics: Vec<Diagnostic>,
    linted: Vec<Diagnostic>,
) -> Vec<(bool, Diagnostic)> {
    // What looks unused may be used by the very line that has the error.
    let broken: Vec<FileId> = diagnostics
        .iter()
        .filter(|found| found.is_error())
        .map(|found| found.span().file)
        .collect();
    diagnostics.retain(|found| found.code != Code::Unused || !broken.contains(&found.span().file));
    let linted = linted.into_iter().map(|found| (found.code.is_behavioural(), found));
    let mut found: Vec<(bool, Diagnostic)> =
        (diagnostics.into_iter().map(|found| (false, found)).chain(linted))
            .filter(|(_, found)| found.is_error() || sources.file(found.span().file).path.is_some())
            .filter_map(|(is_behavioural, found)| {
                Some((is_behavioural, levels.apply(found, is_behavioural)?))
            })
            .collect();
    // An item is checked once for each set of arguments, and may say the same each time.
    found.sort_by_key(|(_, found)| {
        (found.span(), found.code, std::cmp::Reverse(found.related.len()))
    });
    found.dedup_by(|(_, later), (_, first)| {
        // An importer may have several things to say about one block.
        let is_imported = matches!(first.code, Code::CannotImport | Code::InexactImport);
        (later.span(), later.code) == (first.span(), first.code)
            && (!is_imported || later.message == first.message)
    });
    let mut found: Vec<_> =
        found.into_iter().map(|(is_run, found)| (is_run, sources.relocated(found))).collect();
    found.sort_by_key(|(_, found)| found.span());
    found.dedup();
    found
}

/// Runs a job with room for the deepest trees that the limits allow, whatever thread calls.
pub(crate) fn with_deep_stack<T: Send>(
    job: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new()
            .stack_size(crate::base::limits::STACK_BYTES)
            .spawn_scoped(scope, job);
        let worker =
            worker.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
