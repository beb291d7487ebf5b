//! Choosing flows, and making Rust of them.

use std::io::Write;
use std::sync::Arc;

use super::{Compilation, Selection};
use crate::base::{Error, limits};
use crate::emit::rust::flow::{self as rust, Contents};
use crate::emit::rust::names::Namer;
use crate::model::{Flow, Form, Model};
use crate::monitor::flow::Program;
use crate::suite;

impl Selection {
    pub(crate) fn flows(&self, compilation: &Compilation) -> Result<Vec<Arc<Flow>>, Error> {
        self.all(compilation, "a flow", |form| match form {
            Form::Flow(flow) => Some(flow.clone()),
            _ => None,
        })
    }

    /// The selected items that have a monitor. A flow has one even if another names it.
    pub(crate) fn monitored(
        &self,
        compilation: &Compilation,
    ) -> Result<(Vec<Model>, Vec<Arc<Flow>>), Error> {
        let (models, flows) = self.tested(compilation)?;
        Ok((
            models,
            if self.names.is_empty() && !flows.is_empty() {
                self.flows(compilation)?
            } else {
                flows
            },
        ))
    }

    /// The selected items that have tests. Unless they are named, those that are only parts of
    /// another are left out.
    pub(crate) fn tested(
        &self,
        compilation: &Compilation,
    ) -> Result<(Vec<Model>, Vec<Arc<Flow>>), Error> {
        let (mut models, mut flows) = (Vec::new(), Vec::new());
        let suits =
            |form: &Form| matches!(form, Form::Model(_) | Form::Flow(_)).then(|| form.clone());
        for form in self.all(compilation, "a machine, a system or a flow", suits)? {
            match form {
                Form::Model(model) => models.push(model),
                Form::Flow(flow) => flows.push(flow),
                _ => {}
            }
        }
        if self.names.is_empty() {
            let copies = flows.iter().flat_map(|flow| &flow.rules).filter(|rule| !rule.is_own);
            let copied: crate::base::IndexSet<_> = copies.map(|rule| rule.name.span).collect();
            flows.retain(|flow| !copied.contains(&flow.rules[0].name.span));
            models = if models.is_empty() { models } else { self.models(compilation)? };
        }
        Ok((models, flows))
    }
}

/// One module for each flow that gets a monitor, tests or both.
pub(crate) fn rust_modules<'m>(
    monitored: &'m [Arc<Flow>],
    tested: &'m [Arc<Flow>],
    max_cost: Option<u64>,
) -> Result<Vec<Contents<'m>>, Error> {
    let is_among = |flows: &[Arc<Flow>], flow| flows.iter().any(|other| Arc::ptr_eq(other, flow));
    let flows = monitored.iter().chain(tested.iter().filter(|flow| !is_among(monitored, flow)));
    let modules = flows.map(|flow| {
        let program = Program::new(flow)?;
        let limit = max_cost.unwrap_or(limits::RUST_SUITE_COST);
        let tests =
            is_among(tested, flow).then(|| suite::flow::tests(&program, limit)).transpose()?;
        Ok(Contents { program, has_monitor: is_among(monitored, flow), tests })
    });
    modules.collect()
}

/// A flow always has a module of its own. `units` are in the same file, and may have theirs.
pub(crate) fn write_rust(
    modules: &[Contents<'_>],
    units: &[super::suites::Unit<'_>],
    out: &mut dyn Write,
) -> Result<(), Error> {
    let mut namer = Namer::without(&["std", "arithmetic", "pairs"]);
    units.iter().for_each(|unit| _ = namer.snake(unit.model.name().as_str()));
    for (at, contents) in modules.iter().enumerate() {
        if at + units.len() > 0 {
            writeln!(out)?;
        }
        rust::write(contents, &namer.snake(contents.program.flow.name.as_str()), out)?;
    }
    Ok(())
}
