//! Assay in a build script.

mod outputs;

use std::path::{Path, PathBuf};

use crate::analysis::lint::Purpose;
use crate::analysis::suite::{Method, TestOptions};
use crate::backend::diagnostics;
use crate::base::text::printable;
use crate::base::{Error, limits};
use crate::driver::pairs::WholeFile;
use crate::driver::rust::{RustFile, Unit, flow_modules, module_name};
use crate::driver::wording::LIBRARY;
use crate::driver::{Compilation, DiskLoader, Selection, files, flows, suites, with_deep_stack};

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

    fn build(&self) -> Result<(), Error> {
        let loader = DiskLoader::new(&self.silent);
        let compilation = Compilation::new(
            std::slice::from_ref(&self.selection.path),
            &loader,
            Purpose::Review,
            diagnostics::plain,
        )?;
        for path in compilation.sources.paths() {
            println!("cargo:rerun-if-changed={}", printable(&path.to_string_lossy()));
        }
        compilation.require_usable()?;
        diagnostics::short(&compilation.sources, &compilation.warnings()).lines().for_each(warn);
        loader.unmatched_labels().iter().for_each(|warning| warn(warning));
        if !self.wants_tests && !self.wants_monitors {
            return Ok(());
        }
        let parted = self.selection.parted(&compilation, WholeFile::Everything)?;
        let written = parted.written.filter(|_| self.wants_tests);
        // With only pairs and no tests wanted, this gives the error.
        let rest = parted.rest.or_else(|| written.is_none().then(|| self.selection.clone()));
        let has_monitors =
            self.wants_monitors && (rest.is_some() || self.selection.names.is_empty());
        let monitored = match &rest {
            Some(rest) if has_monitors => rest.monitored(&compilation)?,
            // Beside pairs there may be properties.
            None if has_monitors => self.selection.monitored(&compilation).unwrap_or_default(),
            _ => flows::Monitored::default(),
        };
        let tested = rest.as_ref().and_then(|rest| match self.wants_monitors {
            true => rest.without_properties(&compilation),
            false => Some(rest.clone()),
        });
        let (models, mut tested) =
            tested.map(|it| it.tested(&compilation)).transpose()?.unwrap_or_default();
        tested.retain(|_| self.wants_tests);
        let modules = flow_modules(&monitored.flows, &tested, self.options.max_cost, LIBRARY)?;
        let mut made = Vec::new();
        for model in models.iter().filter(|_| self.wants_tests) {
            let suite = suites::generate(
                &compilation,
                model,
                &self.options,
                limits::RUST_SUITE_COST,
                None,
                LIBRARY,
            )?;
            suite
                .remarks(&compilation.sources)
                .iter()
                .for_each(|remark| warn(&format!("{}: {remark}", suite.item)));
            made.push(suite);
        }
        let unit = |(position, model)| Unit {
            model,
            suite: made.get(position),
            has_monitor: self.wants_monitors,
        };
        let units: Vec<_> = models.iter().enumerate().map(unit).collect();
        let (module, properties) = (self.module.as_deref(), &monitored.properties);
        let file = RustFile { units: &units, flows: &modules, properties, pairs: written.as_ref() };
        let name = format!("{}.rs", module_name(&compilation, module).trim_end_matches('_'));
        outputs::write_once(self, &compilation.sources, &self.folder()?, &name, |path| {
            files::write_whole(path, |out| file.write(&compilation, module, out))
        })
    }

    fn folder(&self) -> Result<PathBuf, Error> {
        let folder =
            self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from));
        let folder = folder.ok_or_else(|| {
            Error::new("`OUT_DIR` is not set")
                .help("call this from `build.rs`, or choose a folder with `out_dir`")
        })?;

        // Joining makes the empty path the current folder, as it is for the file.
        if !folder.join(".").is_dir() {
            let shown = folder.to_string_lossy();
            return Err(Error::new(format!("there is no folder `{}`", printable(&shown)))
                .help("make it with `std::fs::create_dir_all`, or choose another with `out_dir`"));
        }
        Ok(folder)
    }
}

fn warn(text: &str) {
    println!("cargo:warning={}", printable(text));
}
