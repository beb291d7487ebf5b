//! What a `Build` does when it runs: it checks the spec, chooses the items, makes their suites and
//! writes one file. It talks to Cargo through the `cargo:` lines on standard output.

use std::path::PathBuf;
use std::{env, slice};

use super::{Build, outputs};
use crate::analysis::lint::Purpose;
use crate::analysis::suite::Suite;
use crate::backend::diagnostics;
use crate::base::text::printable;
use crate::base::{Error, limits};
use crate::driver::flows::{Monitored, Tested};
use crate::driver::pairs::{WholeFile, WrittenTests};
use crate::driver::rust::{RustFile, Unit, flow_modules, module_name};
use crate::driver::wording::LIBRARY;
use crate::driver::{Compilation, DiskLoader, Selection, files, suites};
use crate::semantics::model::Model;

/// The items that get code.
struct Items {
    /// The pairs and scenarios, if tests are wanted.
    pairs: Option<WrittenTests>,
    monitored: Monitored,
    /// The flows that get tests, and the models that get tests, a monitor or both.
    tested: Tested,
}

impl Build {
    pub(super) fn build(&self) -> Result<(), Error> {
        let compilation = self.check()?;
        if !self.wants_tests && !self.wants_monitors {
            return Ok(());
        }

        let Items { pairs, monitored, tested } = self.items(&compilation)?;
        let flows = flow_modules(&monitored.flows, &tested.flows, self.options.max_cost, LIBRARY)?;
        let suites =
            if self.wants_tests { self.suites(&compilation, &tested.models)? } else { Vec::new() };

        let mut units = Vec::new();
        for (position, model) in tested.models.iter().enumerate() {
            units.push(Unit {
                model,
                suite: suites.get(position),
                has_monitor: self.wants_monitors,
            });
        }

        let properties = &monitored.properties;
        let file = RustFile { units: &units, flows: &flows, properties, pairs: pairs.as_ref() };
        self.write(&compilation, &file)
    }

    /// Compiles the spec, and tells Cargo of its files and its warnings.
    fn check(&self) -> Result<Compilation, Error> {
        let loader = DiskLoader::new(&self.silent);
        let paths = slice::from_ref(&self.selection.path);
        let compilation = Compilation::new(paths, &loader, Purpose::Review, diagnostics::plain)?;

        for path in compilation.sources.paths() {
            println!("cargo:rerun-if-changed={}", printable(&path.to_string_lossy()));
        }
        compilation.require_usable()?;

        for line in diagnostics::short(&compilation.sources, &compilation.warnings()).lines() {
            warn(line);
        }
        for warning in loader.unmatched_labels() {
            warn(&warning);
        }
        Ok(compilation)
    }

    fn items(&self, compilation: &Compilation) -> Result<Items, Error> {
        let split = self.selection.split_off_pairs(compilation, WholeFile::Everything)?;
        let pairs = if self.wants_tests { split.written } else { None };

        let rest = match split.rest {
            // There are only pairs, and no tests are wanted. Looking for other items in the whole
            // selection gives the error that says so.
            None if pairs.is_none() => Some(self.selection.clone()),
            rest => rest,
        };

        let monitored = self.monitored(compilation, rest.as_ref())?;
        let tested = self.tested(compilation, rest)?;
        Ok(Items { pairs, monitored, tested })
    }

    /// `rest` is the selection without its pairs and scenarios, unless it has nothing else.
    fn monitored(
        &self,
        compilation: &Compilation,
        rest: Option<&Selection>,
    ) -> Result<Monitored, Error> {
        if !self.wants_monitors {
            return Ok(Monitored::default());
        }

        match rest {
            Some(rest) => rest.monitored(compilation),
            // A file of pairs may also have properties, and it is no error if it has none.
            None if self.selection.names.is_empty() => {
                Ok(self.selection.monitored(compilation).unwrap_or_default())
            }
            None => Ok(Monitored::default()),
        }
    }

    fn tested(&self, compilation: &Compilation, rest: Option<Selection>) -> Result<Tested, Error> {
        // A property has no tests. Selecting one is an error only if it gets no monitor either.
        let rest = match rest {
            Some(rest) if self.wants_monitors => rest.without_properties(compilation),
            rest => rest,
        };
        let Some(rest) = rest else { return Ok(Tested::default()) };

        let mut tested = rest.tested(compilation)?;
        if !self.wants_tests {
            tested.flows.clear();
        }
        Ok(tested)
    }

    /// Makes the suite of each model, and passes its remarks on as warnings.
    fn suites(&self, compilation: &Compilation, models: &[Model]) -> Result<Vec<Suite>, Error> {
        let limit = limits::RUST_SUITE_COST;

        let mut made = Vec::new();
        for model in models {
            let suite = suites::generate(compilation, model, &self.options, limit, None, LIBRARY)?;
            for remark in suite.remarks(&compilation.sources) {
                warn(&format!("{}: {remark}", suite.item));
            }
            made.push(suite);
        }
        Ok(made)
    }

    fn write(&self, compilation: &Compilation, file: &RustFile<'_>) -> Result<(), Error> {
        let module = self.module.as_deref();

        // A module that is named after a keyword ends in `_`, which its file does not need.
        let name = format!("{}.rs", module_name(compilation, module).trim_end_matches('_'));
        outputs::write_once(self, &compilation.sources, &self.folder()?, &name, |path| {
            files::write_whole(path, |out| file.write(compilation, module, out))
        })
    }

    /// The folder that the code goes to, which must exist.
    fn folder(&self) -> Result<PathBuf, Error> {
        let folder = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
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
