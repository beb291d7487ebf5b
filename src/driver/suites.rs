//! Making suites and monitors of machines and systems, and laying them out as one Rust file.

use std::io::Write;

use super::Compilation;
use crate::base::Error;
use crate::emit::rust::{self, names};
use crate::model::Model;
use crate::sim::Network;
use crate::suite::{self, Suite, TestOptions};

/// `default_limit` bounds the suite's cost unless the options do. With `old`, only the tests are
/// kept that the change from it can affect.
pub(crate) fn generate(
    compilation: &Compilation,
    model: &Model,
    options: &TestOptions,
    default_limit: u64,
    old: Option<&Model>,
) -> Result<Suite, Error> {
    suite::generate(model, &compilation.sources, options, default_limit, old).map_err(|fault| {
        compilation.error(format!("cannot make a suite for `{}`", model.name()), &[*fault])
    })
}

/// What a Rust file has for one machine or system.
pub(crate) struct Unit<'u> {
    pub model: &'u Model,
    pub suite: Option<&'u Suite>,
    pub has_monitor: bool,
}

/// One unit stands at the top of the file, and several each in a module of their own.
/// `module` is what the user's code is expected to call the file's module.
pub(crate) fn write_rust(
    compilation: &Compilation,
    units: &[Unit<'_>],
    module: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    if let [unit] = units {
        return write_unit(compilation, unit, module, out);
    }
    let mut namer = names::Namer::without(&["std", "pairs"]);
    for unit in units {
        let (name, doc) = (
            namer.snake(unit.model.name().as_str()),
            names::doc_comment(&format!("The spec's `{}`.", unit.model.name()), ""),
        );
        write!(out, "\n{doc}#[allow(clippy::module_inception)]\npub mod {name} {{\n")?;
        write_unit(compilation, unit, &format!("{module}::{name}"), out)?;
        writeln!(out, "}}")?;
    }
    Ok(())
}

fn write_unit(
    compilation: &Compilation,
    unit: &Unit<'_>,
    module: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let network = compilation.network(unit.model)?;
    let types = rust::model::types(&network);
    out.write_all(types.declarations().as_bytes())?;
    if let Some(suite) = unit.suite {
        rust::suite::write(suite, &types, &compilation.sources, module, out)?;
    }
    if unit.has_monitor {
        let gap = if unit.suite.is_some() { "\n" } else { "" };
        write!(
            out,
            "{gap}{}{}",
            rust::model::model(&network, &types, &compilation.sources)?,
            rust::model::monitor()
        )?;
    }
    Ok(())
}

impl Compilation {
    pub(crate) fn network(&self, model: &Model) -> Result<Network, Error> {
        Network::new(model)
            .map_err(|fault| self.error(format!("cannot run `{}`", model.name()), &[*fault]))
    }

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
