//! A machine's rule dependencies, as JSON.

use std::collections::BTreeSet;

use serde::Serialize;

use super::VERSION;
use crate::analysis::explore::dependencies;
use crate::analysis::explore::dependencies::Through;
use crate::base::Sources;
use crate::semantics::model::{Machine, VarId};

/// Which lines of a machine write what other lines read.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Dependencies"))]
pub(crate) struct Document<'d> {
    #[cfg_attr(test, schemars(extend("const" = "assay-dependencies")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    item: &'d str,
    rules: Vec<Rule<'d>>,
    dependencies: Vec<Dependency<'d>>,
}

/// An `on` or `after` line.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Rule<'d> {
    file: &'d str,
    line: usize,
    state: &'d str,
    text: String,
    /// Variables.
    reads: Vec<&'d str>,
    writes: Vec<&'d str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Dependency<'d> {
    /// The position in `rules`, from 0, of the line that writes.
    from: usize,
    /// The line that reads.
    to: usize,
    #[cfg_attr(test, schemars(extend("enum" = ["state", "variable"])))]
    kind: &'static str,
    name: &'d str,
}

impl<'d> Document<'d> {
    pub(crate) fn new(
        machine: &'d Machine,
        found: &[dependencies::Dependency],
        sources: &'d Sources,
    ) -> Self {
        // A dependency refers to a line by its position in this order.
        let rules = machine.lines().map(|line| Rule {
            file: sources.name(line.span),
            line: sources.line(line.span),
            state: machine.states[line.id.state()].name.as_str(),
            text: sources.excerpt(line.span),
            reads: variable_names(dependencies::reads(&line, machine), machine),
            writes: variable_names(dependencies::writes(&line), machine),
        });
        let dependencies = found.iter().map(|dependency| Dependency::new(dependency, machine));

        Self {
            format: "assay-dependencies",
            version: VERSION,
            item: machine.name.as_str(),
            rules: rules.collect(),
            dependencies: dependencies.collect(),
        }
    }
}

impl<'d> Dependency<'d> {
    fn new(dependency: &dependencies::Dependency, machine: &'d Machine) -> Self {
        let (kind, name) = match dependency.through {
            Through::State(state) => ("state", &machine.states[state].name),
            Through::Variable(variable) => ("variable", &machine.variables[variable].name),
        };
        Self { from: dependency.writer, to: dependency.reader, kind, name: name.as_str() }
    }
}

fn variable_names(variables: BTreeSet<VarId>, machine: &Machine) -> Vec<&str> {
    variables.into_iter().map(|variable| machine.variables[variable].name.as_str()).collect()
}
