//! Assay in a build script: [`Build`] and its settings.

mod outputs;
mod steps;

use std::path::{Path, PathBuf};

use crate::analysis::suite::{Method, TestOptions};
use crate::base::Error;
use crate::driver::{Selection, with_deep_stack};

/// Turns a spec into Rust from `build.rs`.
///
/// ```no_run
/// fn main() -> Result<(), assay::Error> {
///     assay::Build::new("specs/door.assay").tests().run()
/// }
/// ```
///
/// The code goes to `door.rs` in `OUT_DIR`, which is rewritten only when it changes. Cargo runs
/// the script again when the spec or a file that it imports changes, and shows the spec's
/// warnings as its own.
#[derive(Clone, Debug)]
#[must_use = "nothing happens until `run` is called"]
pub struct Build {
    selection: Selection,
    wants_tests: bool,
    wants_monitors: bool,
    options: TestOptions,
    silent: Vec<String>,
    module: Option<String>,
    out_dir: Option<PathBuf>,
}

impl Build {
    /// `spec` is an Assay or DOT file, with `#Item` or `#A,B` after it to choose among its items.
    /// With nothing asked for, the spec is only checked.
    pub fn new(spec: impl AsRef<Path>) -> Self {
        Self {
            selection: Selection::parse(spec.as_ref()),
            wants_tests: false,
            wants_monitors: false,
            options: TestOptions::default(),
            silent: Vec::new(),
            module: None,
            out_dir: None,
        }
    }

    /// Generates the tests of the spec's machines, systems and flows. A flow gets a module of its
    /// own, and so does a machine or a system if there are several. Pairs and scenarios go in a
    /// module `pairs`, unless there is nothing else.
    pub fn tests(mut self) -> Self {
        self.wants_tests = true;
        self
    }

    /// Generates the monitors of the spec's machines, systems, flows and properties, laid out as the
    /// tests are. A machine or a system gets its executable model too.
    pub fn monitors(mut self) -> Self {
        self.wants_monitors = true;
        self
    }

    /// See [`TestOptions::method`].
    pub fn method(mut self, method: Method) -> Self {
        self.options = self.options.method(method);
        self
    }

    /// See [`TestOptions::extra_states`].
    pub fn extra_states(mut self, count: u16) -> Self {
        self.options = self.options.extra_states(count);
        self
    }

    /// Sets every option of the tests at once.
    pub fn test_options(mut self, options: TestOptions) -> Self {
        self.options = options;
        self
    }

    /// Reads this output of a DOT edge as no output.
    pub fn silent(mut self, label: impl Into<String>) -> Self {
        self.silent.push(label.into());
        self
    }

    /// Names the generated file `name.rs`, for a module called `name`. The default is the name of
    /// the spec's file in snake case.
    pub fn module(mut self, name: impl Into<String>) -> Self {
        self.module = Some(name.into());
        self
    }

    /// Writes into this folder, which must exist, instead of `OUT_DIR`.
    pub fn out_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out_dir = Some(folder.into());
        self
    }

    /// Checks the spec and writes the code.
    ///
    /// # Errors
    ///
    /// If the spec cannot be read or has errors, a suite is past its limit, the file cannot be
    /// written, or another `Build` of this process has written it. The error holds the diagnostics
    /// as text.
    pub fn run(self) -> Result<(), Error> {
        with_deep_stack(|| self.build())
    }
}
