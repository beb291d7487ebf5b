//! The library outside a build script: [`compile`] gives a [`Spec`], which makes suites and monitors
//! traces.

mod monitor;

use std::fmt;
use std::io::Write;
use std::path::Path;

pub use self::monitor::Report;
use crate::analysis::lint::Purpose;
use crate::analysis::suite;
use crate::analysis::suite::TestOptions;
use crate::backend::{diagnostics, documents};
use crate::base::{Error, limits};
use crate::driver::rust::{RustFile, Unit};
use crate::driver::wording::LIBRARY;
use crate::driver::{Compilation, DiskLoader, Selection, suites, with_deep_stack};
use crate::semantics::model::Model;

/// Checks a spec: an Assay or DOT file, with `#Item` after it to choose among its items.
///
/// ```
/// let spec = assay::compile("examples/door/specs/door.assay")?;
/// let suite = spec.tests(&assay::TestOptions::default().method(assay::Method::Wp))?;
/// assert!(suite.is_complete());
/// suite.write_json(std::io::sink())?;
/// # Ok::<(), assay::Error>(())
/// ```
///
/// # Errors
///
/// If the spec cannot be read or has errors. The error holds the diagnostics as text.
pub fn compile(spec: impl AsRef<Path>) -> Result<Spec, Error> {
    let selection = Selection::parse(spec.as_ref());
    let compilation = with_deep_stack(|| {
        Compilation::of(&selection, &DiskLoader::default(), Purpose::Review, diagnostics::plain)
    })?;
    Ok(Spec { selection, compilation })
}

/// A spec that has passed its checks.
pub struct Spec {
    pub(crate) selection: Selection,
    pub(crate) compilation: Compilation,
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spec").field("path", &self.selection.path).finish_non_exhaustive()
    }
}

impl Spec {
    /// Each warning on one line: `file:line:column: warning[code]: message`.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        let text = diagnostics::short(&self.compilation.sources, &self.compilation.warnings());
        text.lines().map(str::to_owned).collect()
    }

    /// Makes the suite of the spec's machine or system.
    ///
    /// # Errors
    ///
    /// If there is not exactly one, if it runs into an error of its own, or if the suite is past
    /// its limit.
    pub fn tests(&self, options: &TestOptions) -> Result<Suite<'_>, Error> {
        let model = self.selection.model(&self.compilation)?;
        let inner = with_deep_stack(|| {
            suites::generate(&self.compilation, &model, options, limits::SUITE_COST, None, LIBRARY)
        })?;
        Ok(Suite { spec: self, model, inner })
    }
}

/// The tests of one machine or system. They are streamed as they are written.
pub struct Suite<'s> {
    spec: &'s Spec,
    model: Model,
    inner: suite::Suite,
}

impl fmt::Debug for Suite<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Suite").field("test_count", &self.test_count()).finish_non_exhaustive()
    }
}

impl Suite<'_> {
    /// What passing every test shows, in plain words.
    #[must_use]
    pub fn guarantee(&self) -> &str {
        &self.inner.guarantee
    }

    /// Whether passing rules out every fault of the model that the guarantee states.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.inner.is_complete
    }

    /// How many tests there are.
    #[must_use]
    pub fn test_count(&self) -> u64 {
        self.inner.size.tests
    }

    /// How many inputs all tests send together.
    #[must_use]
    pub fn input_count(&self) -> u64 {
        self.inner.size.inputs
    }

    /// Writes the suite in the `assay-suite` format.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_json(&self, mut out: impl Write) -> Result<(), Error> {
        Ok(documents::suite::write(&self.inner, &self.spec.compilation.sources, &mut out)?)
    }

    /// Writes the suite as the contents of a Rust module.
    ///
    /// # Errors
    ///
    /// If `out` fails, or a field holds a negative time.
    pub fn write_rust(&self, mut out: impl Write) -> Result<(), Error> {
        let compilation = &self.spec.compilation;
        let units = [Unit { model: &self.model, suite: Some(&self.inner), has_monitor: false }];
        let file = RustFile { units: &units, ..RustFile::default() };
        file.write(compilation, None, &mut out)
    }
}
