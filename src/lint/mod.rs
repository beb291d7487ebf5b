//! Findings about behaviour, one file a family. Only items without errors get here.

mod behaviour;
mod contracts;
mod equivalence;
mod flow;
mod flow_derivations;
mod loops;
mod overlap;
mod pairs;
mod ports;
#[cfg(feature = "cli")]
mod process;
mod proofs;
mod reachability;

use std::sync::Arc;

use crate::automata::grammar::Budget;
use crate::base::{Code, Diagnostic, Name, cancel, limits, parallel};
use crate::model::{Form, Machine, Model, Program};

/// What the findings are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// `check`, and a build script: every finding.
    Review,
    /// Another command: only what makes a spec unusable need be looked for.
    Use,
}

pub(crate) fn lint(program: &Program, purpose: Purpose) -> Vec<Diagnostic> {
    let (mut findings, mut search) = (Vec::new(), Budget(limits::AMBIGUITY_WORK));
    for item in program.modules.iter().flat_map(|module| &module.items) {
        cancel::checkpoint();
        if let Form::Flow(flow) = &item.form {
            flow::lint(flow, (purpose == Purpose::Review).then_some(&mut search), &mut findings);
        }
        // A build script generates nothing from these.
        #[cfg(feature = "cli")]
        match &item.form {
            Form::Process(it) => process::process(it, &mut findings),
            Form::Graph(it) if purpose == Purpose::Review => process::graph(it, &mut findings),
            _ => {}
        }
    }
    if purpose == Purpose::Review {
        program.modules.iter().for_each(|module| pairs::lint(module, &mut findings));
    }
    let (mut budget, mut summaries) = (limits::LINT_STEPS_IN_ALL, loops::Summaries::default());
    let has_contracts = program.instances.iter().any(contracts::forbids_inputs);
    // A part comes before the systems that hold it, so a loop is reported where it is smallest.
    for (model, glance) in program.instances.iter().zip(glances(&program.instances, purpose)) {
        match model {
            Model::Machine(machine) => {
                findings.extend(glance.unwrap_or_else(|| of_machine(machine, purpose, &mut budget)))
            }
            Model::System(system) if purpose == Purpose::Review => {
                ports::lint(system, &mut findings);
                summaries.lint(system, &mut budget, &mut findings);
                if has_contracts {
                    contracts::lint(system, &mut budget, &mut findings);
                }
            }
            Model::System(_) => {}
        }
    }
    findings
}

/// The findings of each machine that a small budget of its own is enough for. Those do not depend
/// on one another, so all cores look for them.
fn glances(models: &[Model], purpose: Purpose) -> Vec<Option<Vec<Diagnostic>>> {
    parallel::map(models, |model| {
        let (Model::Machine(machine), mut budget) = (model, limits::LINT_STEPS_AT_A_GLANCE) else {
            return None;
        };
        let findings = of_machine(machine, purpose, &mut budget);
        let is_decided = findings.iter().all(|found| found.code != Code::AnalysisIncomplete);
        (is_decided && budget > 0).then_some(findings)
    })
}

fn of_machine(machine: &Arc<Machine>, purpose: Purpose, budget: &mut usize) -> Vec<Diagnostic> {
    cancel::checkpoint();
    let mut findings = Vec::new();
    overlap::lint(machine, &mut findings);
    if purpose == Purpose::Review && !findings.iter().any(Diagnostic::is_error) {
        behaviour::lint(machine, budget, &mut findings);
    }
    let arguments: Vec<String> =
        machine.arguments.iter().map(|it| format!("{} = {}", it.name, it.value.show())).collect();
    for error in findings.iter_mut().filter(|found| found.is_error() && !arguments.is_empty()) {
        error.notes.push(format!("this is with {}", arguments.join(", ")));
    }
    findings
}

/// The note that an analysis of `item` left `question` open.
fn incomplete(item: &Name, question: &str, how_far: String) -> Diagnostic {
    Diagnostic::new(Code::AnalysisIncomplete, item.span, format!("could not decide {question}"))
        .label(how_far)
}
