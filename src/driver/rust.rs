//! Laying out suites, monitors and pairs as one Rust file.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::pairs::Written;
use super::{Compilation, files};
use crate::analysis::suite;
use crate::analysis::suite::{Suite, Wording};
use crate::backend::codegen::rust;
use crate::backend::codegen::rust::flow::Contents;
use crate::backend::codegen::rust::lookalikes::without_lookalikes;
use crate::backend::codegen::rust::{names, property};
use crate::base::{Error, limits};
use crate::semantics::lower::flow::Program;
use crate::semantics::model::{Flow, Model, Property};

/// What a Rust file has for one machine or system.
pub(crate) struct Unit<'u> {
    pub model: &'u Model,
    pub suite: Option<&'u Suite>,
    pub has_monitor: bool,
}

#[derive(Default)]
pub(crate) struct RustFile<'f> {
    pub units: &'f [Unit<'f>],
    pub flows: &'f [Contents<'f>],
    pub properties: &'f [Arc<Property>],
    pub pairs: Option<&'f Written>,
}

impl RustFile<'_> {
    /// One unit stands at the top of the file, as do pairs if nothing else is tested. Everything
    /// else has a module of its own. `module` is what the user's code calls the file's module, if
    /// not after the spec.
    pub(crate) fn write(
        &self,
        compilation: &Compilation,
        module: Option<&str>,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let module = module_name(compilation, module);
        let mut code = Vec::new();
        self.lay_out(compilation, &module, &mut code)?;

        let code = String::from_utf8_lossy(&code);
        Ok(out.write_all(without_lookalikes(&code, &module).as_bytes())?)
    }

    fn lay_out(
        &self,
        compilation: &Compilation,
        module: &str,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let sources = &compilation.sources;
        out.write_all(banner(compilation).as_bytes())?;
        let mut namer = names::Namer::without(&["std", "arithmetic", "pairs", property::SHARED]);
        for unit in self.units {
            let name = namer.snake(unit.model.name().as_str());
            if self.units.len() == 1 {
                write_unit(compilation, unit, module, out)?;
                continue;
            }
            open_module(&name, &format!("The spec's `{}`.", unit.model.name()), out)?;
            write_unit(compilation, unit, &format!("{module}::{name}"), out)?;
            writeln!(out, "}}")?;
        }
        for (at, contents) in self.flows.iter().enumerate() {
            if at + self.units.len() > 0 {
                writeln!(out)?;
            }
            rust::flow::write(contents, &namer.snake(contents.program.flow.name.as_str()), out)?;
        }
        property::write(self.properties, &mut namer, sources, out)?;
        let Some(Written { plans, interface, .. }) = self.pairs else { return Ok(()) };
        if self.units.is_empty() && self.flows.is_empty() {
            return Ok(
                out.write_all(rust::pairs::tests(plans, interface, sources, module)?.as_bytes())?
            );
        }
        open_module("pairs", "The spec's pairs and scenarios.", out)?;
        let code = rust::pairs::tests(plans, interface, sources, &format!("{module}::pairs"))?;
        Ok(writeln!(out, "{code}}}")?)
    }
}

/// The first lines of a Rust file made from the spec.
pub(crate) fn banner(compilation: &Compilation) -> String {
    rust::banner(&compilation.sources.file(compilation.roots[0]).name) + "\n"
}

/// `chosen` as a Rust name, or else `door` for `specs/Door.assay`.
pub(crate) fn module_name(compilation: &Compilation, chosen: Option<&str>) -> String {
    let spec = Path::new(&compilation.sources.file(compilation.roots[0]).name);
    names::snake(chosen.unwrap_or(&files::stem(spec)))
}

fn open_module(name: &str, doc: &str, out: &mut dyn Write) -> std::io::Result<()> {
    let doc = names::doc_comment(doc, "");
    write!(out, "\n{doc}#[allow(clippy::module_inception)]\npub mod {name} {{\n")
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

/// One module for each flow that gets a monitor, tests or both.
pub(crate) fn flow_modules<'m>(
    monitored: &'m [Arc<Flow>],
    tested: &'m [Arc<Flow>],
    max_cost: Option<u64>,
    wording: Wording,
) -> Result<Vec<Contents<'m>>, Error> {
    let is_among = |flows: &[Arc<Flow>], flow| flows.iter().any(|other| Arc::ptr_eq(other, flow));
    let flows = monitored.iter().chain(tested.iter().filter(|flow| !is_among(monitored, flow)));
    let modules = flows.map(|flow| {
        let program = Program::new(flow)?;
        let limit = max_cost.unwrap_or(limits::RUST_SUITE_COST);
        let tests = is_among(tested, flow)
            .then(|| suite::flow::tests(&program, limit, wording))
            .transpose()?;
        Ok(Contents { program, has_monitor: is_among(monitored, flow), tests })
    });
    modules.collect()
}
