//! The checked files that every editor feature reads, and their diagnostics.

use std::path::{Path, PathBuf};

use crate::analysis::lint::{self, Purpose};
use crate::base::{Diagnostic, Error, FileId, IndexSet, Sources, Span};
use crate::driver;
use crate::frontend::check::index::{Declaration, DeclarationId, FileIndex, Index};
use crate::frontend::check::{self, Checked, Loader};
use crate::semantics::model::Program;

/// Some files and all that they import, checked but not linted.
pub(crate) struct Analysis {
    checked: Checked,
    pub(super) index: Index,
    /// The files that were asked for, without their imports.
    pub(super) paths: Vec<PathBuf>,
    /// For each file, the path by which the loader tells it from all others.
    identities: Vec<PathBuf>,
}

impl Analysis {
    pub(crate) fn new(paths: Vec<PathBuf>, loader: &dyn Loader) -> Result<Self, Error> {
        let (checked, index) = check::check_and_index(&paths, loader)?;

        let mut identities = Vec::new();
        for file in checked.sources.files() {
            let identity = match &file.path {
                Some(path) => loader.identity(path),
                // A file of the standard library has only a label, such as `<std.devs>`.
                None => PathBuf::from(&file.name),
            };
            identities.push(identity);
        }

        Ok(Self { checked, index, paths, identities })
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.checked.sources
    }

    pub(crate) fn program(&self) -> &Program {
        &self.checked.program
    }

    /// The file of the first path.
    pub(crate) fn root(&self) -> FileId {
        self.checked.roots[0]
    }

    pub(crate) fn identity(&self, file: FileId) -> &Path {
        &self.identities[file.index()]
    }

    pub(crate) fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.index.declarations[id]
    }

    /// The names, imports and items that the checker found in a file.
    pub(crate) fn file_index(&self, file: FileId) -> &FileIndex {
        &self.index.files[file.index()]
    }

    /// Whether the file with this identity is among those that were checked.
    pub(crate) fn reads(&self, identity: &Path) -> bool {
        self.identities.iter().any(|known| known == identity)
    }

    /// The given files, and all that they import, directly or not.
    pub(super) fn with_imports(&self, files: impl IntoIterator<Item = FileId>) -> IndexSet<FileId> {
        // The set keeps its order of insertion, so it is its own work queue.
        let mut files = IndexSet::from_iter(files);
        let mut next = 0;
        while let Some(&file) = files.get_index(next) {
            for &(_, imported) in &self.file_index(file).imports {
                files.insert(imported);
            }
            next += 1;
        }
        files
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors().next().is_some()
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.checked.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
    }

    /// The findings about syntax, names and types, which are known already.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        self.findings(Vec::new())
    }

    /// All that `assay check` finds. It may take seconds, and stops if its thread is cancelled.
    pub(crate) fn lint(&self) -> Vec<Diagnostic> {
        self.findings(lint::lint(self.program(), Purpose::Review))
    }

    /// The checker's findings together with those in `linted`, as an editor should show them.
    fn findings(&self, linted: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let Checked { sources, levels, diagnostics, .. } = &self.checked;
        let merged = driver::findings::merge(sources, levels, diagnostics.clone(), linted);
        let mut findings: Vec<Diagnostic> =
            merged.into_iter().map(|found| found.diagnostic).collect();

        // An error in another file is out of sight, so the `import` that leads to it shows it too.
        let imports = self.file_index(self.root()).imports.iter();
        let broken_imports: Vec<Diagnostic> =
            imports.filter_map(|&(span, file)| self.broken_import(span, file, &findings)).collect();

        findings.extend(broken_imports);
        findings
    }

    /// A finding at the root's import of `file` that repeats the first error behind it, if any.
    fn broken_import(
        &self,
        import: Span,
        file: FileId,
        findings: &[Diagnostic],
    ) -> Option<Diagnostic> {
        let files = self.files_behind(file);
        let first_error = findings.iter().find(|finding| {
            let place = finding.span().file;
            finding.is_error() && place != self.root() && files.contains(&place)
        })?;

        let message = format!("this import has an error: {}", first_error.message);
        let mut summary = Diagnostic::new(first_error.code, import, message);
        summary.severity = first_error.severity;
        Some(summary.related(first_error.span(), "the error is here"))
    }

    /// All the files in which importing `file` can cause a finding.
    fn files_behind(&self, file: FileId) -> IndexSet<FileId> {
        let imported = self.with_imports([file]);
        let mut files = imported.clone();

        // A finding in a translated model is reported in the other tool's own files.
        for file in imported {
            if let Some(origin) = &self.sources().file(file).origin {
                files.extend(origin.lines.iter().map(|line| line.file));
                files.extend(origin.findings.iter().map(|finding| finding.span().file));
            }
        }
        files
    }
}
