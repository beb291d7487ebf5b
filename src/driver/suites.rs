//! Making suites, and laying them out as one Rust file.

use std::io::Write;

use super::Compilation;
use crate::base::Error;
use crate::emit::rust::{self, names};
use crate::model::Model;
use crate::suite::{self, Suite, TestOptions};

/// `default_limit` bounds the suite's cost unless the options do.
pub(crate) fn generate(
    compilation: &Compilation,
    model: &Model,
    options: &TestOptions,
    default_limit: u64,
) -> Result<Suite, Error> {
    suite::generate(model, options, default_limit).map_err(|fault| {
        compilation.error(format!("cannot make a suite for `{}`", model.name()), &[*fault])
    })
}

/// One suite stands at the top of the file, and several each in a module of their own.
/// `module` is what the user's code is expected to call the file's module.
pub(crate) fn write_rust(
    compilation: &Compilation,
    suites: &[Suite],
    module: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    if let [suite] = suites {
        return rust::suite::write(suite, &compilation.sources, module, out);
    }
    let mut namer = names::Namer::default();
    for suite in suites {
        let name = namer.snake(suite.item.as_str());
        write!(
            out,
            "\n{}#[allow(clippy::module_inception)]\npub mod {name} {{\n",
            names::doc_comment(&format!("The tests of `{}`.", suite.item), "")
        )?;
        rust::suite::write(suite, &compilation.sources, &format!("{module}::{name}"), out)?;
        writeln!(out, "}}")?;
    }
    Ok(())
}

impl Compilation {
    /// The first lines of a Rust file made from this spec.
    pub(crate) fn rust_banner(&self) -> String {
        rust::banner(&self.sources.file(self.roots[0]).name) + "\n"
    }

    /// The name of the Rust module and file made from this spec: `door` for `specs/Door.assay`.
    pub(crate) fn rust_module(&self) -> String {
        names::snake(&super::files::stem(std::path::Path::new(
            &self.sources.file(self.roots[0]).name,
        )))
    }
}
