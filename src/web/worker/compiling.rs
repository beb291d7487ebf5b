//! Compiling a request's source, for the jobs that need a spec without errors.

use std::path::Path;

use super::uploads::{UploadLoader, Uploads};
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::base::Error;
use crate::driver::{Compilation, Selection};

/// The file name that messages use for the editor's text.
pub(super) const SPEC: &str = "spec.assay";

/// Compiles one of the uploaded files, and fails if it cannot be used.
pub(super) fn compile(path: &Path, loader: &UploadLoader) -> Result<Compilation, Error> {
    let compilation = Compilation::new(&[path.into()], loader, Purpose::Use, diagnostics::plain)?;
    compilation.require_usable()?;
    Ok(compilation)
}

/// The same for the editor's text, which can import only the standard library.
pub(super) fn compile_source(source: &str) -> Result<Compilation, Error> {
    let path = Path::new(SPEC);
    let loader = UploadLoader::over(Uploads::of_text(path, source), &[]);
    compile(path, &loader)
}

/// What `spec.assay#Item` would select on the command line.
pub(super) fn select(item: &str) -> Selection {
    Selection { path: SPEC.into(), names: vec![item.into()] }
}

/// Each warning as its place and its message.
pub(super) fn warning_lines(compilation: &Compilation) -> Vec<String> {
    let mut lines = Vec::new();
    for warning in compilation.warnings() {
        let place = compilation.sources.place(warning.span());
        lines.push(format!("{place}: {}", warning.message));
    }
    lines
}
