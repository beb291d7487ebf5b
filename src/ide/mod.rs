//! What an editor asks about a spec: text and byte offsets in, plain results out.
//!
//! Nothing here knows a protocol, opens a file or starts a thread. Names are resolved by the
//! checker alone, which notes what it finds in an [`Index`].

mod built_ins;
mod completion;
mod cursor;
mod examples;
mod highlight;
mod hover;
mod navigation;
mod overlay;
mod rename;
mod ties;

use std::path::{Path, PathBuf};

pub(crate) use self::completion::{Completion, Proposed};
pub(crate) use self::highlight::Colour;
pub(crate) use self::overlay::Overlay;
use crate::analysis::lint;
use crate::analysis::lint::Purpose;
use crate::base::{Diagnostic, Error, FileId, Sources, Span};
use crate::driver;
use crate::frontend::check;
use crate::frontend::check::index::Index;
use crate::frontend::check::{Checked, Loader};

/// Some files and all that they import, checked but not linted.
pub(crate) struct Analysis {
    checked: Checked,
    pub index: Index,
    paths: Vec<PathBuf>,
    /// For each file, what the loader knows it by.
    identities: Vec<PathBuf>,
}

impl Analysis {
    pub(crate) fn new(paths: Vec<PathBuf>, loader: &dyn Loader) -> Result<Self, Error> {
        let (checked, index) = check::check_and_index(&paths, loader)?;
        let identities = (checked.sources.files())
            .map(|file| {
                file.path.as_ref().map_or(file.name.clone().into(), |it| loader.identity(it))
            })
            .collect();
        Ok(Self { checked, index, paths, identities })
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.checked.sources
    }

    pub(crate) fn program(&self) -> &crate::semantics::model::Program {
        &self.checked.program
    }

    /// The file of the first path.
    pub(crate) fn root(&self) -> FileId {
        self.checked.roots[0]
    }

    pub(crate) fn identity(&self, file: FileId) -> &Path {
        &self.identities[file.index()]
    }

    pub(crate) fn reads(&self, identity: &Path) -> bool {
        self.identities.iter().any(|known| known == identity)
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors().next().is_some()
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.checked.diagnostics.iter().filter(|found| found.is_error())
    }

    /// The findings about syntax, names and types, which are known already.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        self.findings(Vec::new())
    }

    /// All that `assay check` finds. It may take seconds, and stops if its thread is cancelled.
    pub(crate) fn lint(&self) -> Vec<Diagnostic> {
        self.findings(lint::lint(&self.checked.program, Purpose::Review))
    }

    fn findings(&self, linted: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let Checked { sources, levels, diagnostics, .. } = &self.checked;
        let found = driver::findings(sources, levels, diagnostics.clone(), linted);
        let mut found: Vec<Diagnostic> = found.into_iter().map(|(_, found)| found).collect();
        found.extend(self.broken_imports(&found));
        found
    }

    /// A finding at each of the root's imports that leads to an error, which is otherwise out of sight.
    fn broken_imports(&self, found: &[Diagnostic]) -> Vec<Diagnostic> {
        let of_import = |&(span, file): &(Span, FileId)| {
            let mut files = self.imported_by([file]);
            for origin in
                files.clone().into_iter().filter_map(|it| self.sources().file(it).origin.as_ref())
            {
                let findings = origin.findings.iter().map(Diagnostic::span);
                files.extend(origin.lines.iter().copied().chain(findings).map(|span| span.file));
            }
            let mut errors =
                found.iter().filter(|it| it.is_error() && it.span().file != self.root());
            let first = errors.find(|error| files.contains(&error.span().file))?;
            let message = format!("this import has an error: {}", first.message);
            let summary = Diagnostic {
                severity: first.severity,
                ..Diagnostic::new(first.code, span, message)
            };
            Some(summary.related(first.span(), "the error is here"))
        };
        self.index.files[self.root().index()].imports.iter().filter_map(of_import).collect()
    }
}
