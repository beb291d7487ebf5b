//! Laying out suites, monitors and pairs as one Rust file.
//!
//! A single machine or system stands at the top level of the file, as do pairs if there is no
//! model or flow. Everything else has a module of its own.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::pairs::WrittenTests;
use super::{Compilation, files};
use crate::analysis::suite;
use crate::analysis::suite::{Suite, Wording};
use crate::backend::codegen::rust;
use crate::backend::codegen::rust::flow::Contents;
use crate::backend::codegen::rust::lookalikes::without_lookalikes;
use crate::backend::codegen::rust::names::{self, Namer};
use crate::backend::codegen::rust::property;
use crate::base::{Error, Sources, limits};
use crate::semantics::lower::flow::CompiledFlow;
use crate::semantics::model::{Flow, Model, Property};

/// What a Rust file has for one machine or system.
pub(crate) struct Unit<'u> {
    pub model: &'u Model,
    pub suite: Option<&'u Suite>,
    pub has_monitor: bool,
}

/// Everything that goes into one generated file.
#[derive(Default)]
pub(crate) struct RustFile<'f> {
    pub units: &'f [Unit<'f>],
    pub flows: &'f [Contents<'f>],
    pub properties: &'f [Arc<Property>],
    pub pairs: Option<&'f WrittenTests>,
}

impl RustFile<'_> {
    /// Writes the file. `module` is what the user's code calls the file's module, if it is not
    /// named after the spec.
    pub(crate) fn write(
        &self,
        compilation: &Compilation,
        module: Option<&str>,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let module = module_name(compilation, module);
        let mut code = Vec::new();
        self.lay_out(compilation, &module, &mut code)?;

        // Names that look alike can be found only once the whole file is there.
        let code = String::from_utf8_lossy(&code);
        out.write_all(without_lookalikes(&code, &module).as_bytes())?;
        Ok(())
    }

    fn lay_out(
        &self,
        compilation: &Compilation,
        module: &str,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let sources = &compilation.sources;
        // An item's module must not take the name of one that generated code has or uses.
        let mut namer = Namer::without(&["std", "arithmetic", "pairs", property::SHARED]);

        out.write_all(banner(compilation).as_bytes())?;
        self.write_units(compilation, module, &mut namer, out)?;
        self.write_flows(&mut namer, out)?;
        property::write(self.properties, &mut namer, sources, out)?;
        self.write_pairs(sources, module, out)
    }

    fn write_units(
        &self,
        compilation: &Compilation,
        module: &str,
        namer: &mut Namer,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        for unit in self.units {
            // A single unit has no module, but it too keeps later items from having its name.
            let name = namer.snake(unit.model.name().as_str());
            if self.units.len() == 1 {
                write_unit(compilation, unit, module, out)?;
            } else {
                open_module(&name, &format!("The spec's `{}`.", unit.model.name()), out)?;
                write_unit(compilation, unit, &format!("{module}::{name}"), out)?;
                writeln!(out, "}}")?;
            }
        }
        Ok(())
    }

    fn write_flows(&self, namer: &mut Namer, out: &mut dyn Write) -> io::Result<()> {
        for (position, contents) in self.flows.iter().enumerate() {
            // The banner ends in an empty line, so the first item needs none before it.
            let is_first_item = position == 0 && self.units.is_empty();
            if !is_first_item {
                writeln!(out)?;
            }

            let name = namer.snake(contents.compiled.flow.name.as_str());
            rust::flow::write(contents, &name, out)?;
        }
        Ok(())
    }

    fn write_pairs(
        &self,
        sources: &Sources,
        module: &str,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let Some(WrittenTests { plans, interface, .. }) = self.pairs else { return Ok(()) };

        if self.units.is_empty() && self.flows.is_empty() {
            let code = rust::pairs::tests(plans, interface, sources, module)?;
            out.write_all(code.as_bytes())?;
        } else {
            open_module("pairs", "The spec's pairs and scenarios.", out)?;
            let code = rust::pairs::tests(plans, interface, sources, &format!("{module}::pairs"))?;
            writeln!(out, "{code}}}")?;
        }
        Ok(())
    }
}

/// The first lines of a Rust file made from the spec.
pub(crate) fn banner(compilation: &Compilation) -> String {
    rust::banner(spec_file(compilation)) + "\n"
}

/// `chosen` as a Rust name, or else `door` for `specs/Door.assay`.
pub(crate) fn module_name(compilation: &Compilation, chosen: Option<&str>) -> String {
    let stem = files::stem(Path::new(spec_file(compilation)));
    names::snake(chosen.unwrap_or(&stem))
}

fn spec_file(compilation: &Compilation) -> &str {
    &compilation.sources.file(compilation.roots[0]).name
}

/// Writes the start of a module. The caller writes its `}`.
fn open_module(name: &str, doc: &str, out: &mut dyn Write) -> io::Result<()> {
    let doc = names::doc_comment(doc, "");
    write!(out, "\n{doc}#[allow(clippy::module_inception)]\npub mod {name} {{\n")
}

/// Writes the types of a unit, and then its suite and its monitor if it has them. `module` is the
/// path by which the user's code reaches these.
fn write_unit(
    compilation: &Compilation,
    unit: &Unit<'_>,
    module: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let sources = &compilation.sources;
    let network = compilation.network(unit.model)?;
    let types = rust::model::types(&network);
    out.write_all(types.declarations().as_bytes())?;

    if let Some(suite) = unit.suite {
        rust::suite::write(suite, &types, sources, module, out)?;
    }

    // The monitor runs the model, so it comes with the model's code.
    if unit.has_monitor {
        let gap = if unit.suite.is_some() { "\n" } else { "" };
        let model = rust::model::model(&network, &types, sources)?;
        write!(out, "{gap}{model}{}", rust::model::monitor())?;
    }
    Ok(())
}

/// One module for each flow that gets a monitor, tests or both. The tests are generated here.
pub(crate) fn flow_modules<'m>(
    monitored: &'m [Arc<Flow>],
    tested: &'m [Arc<Flow>],
    max_cost: Option<u64>,
    wording: Wording,
) -> Result<Vec<Contents<'m>>, Error> {
    let max_cost = max_cost.unwrap_or(limits::RUST_SUITE_COST);
    let only_tested = tested.iter().filter(|flow| !is_among(flow, monitored));

    let mut modules = Vec::new();
    for flow in monitored.iter().chain(only_tested) {
        let compiled = CompiledFlow::new(flow)?;
        let tests = if is_among(flow, tested) {
            Some(suite::flow::tests(&compiled, max_cost, wording)?)
        } else {
            None
        };
        modules.push(Contents { compiled, has_monitor: is_among(flow, monitored), tests });
    }
    Ok(modules)
}

fn is_among(flow: &Arc<Flow>, flows: &[Arc<Flow>]) -> bool {
    flows.iter().any(|other| Arc::ptr_eq(other, flow))
}
