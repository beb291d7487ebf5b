//! Findings about behaviour, one file a family. Only items without errors get here.

mod behaviour;
mod contracts;
mod effort;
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

use self::effort::Effort;
use crate::base::{Budget, Code, Diagnostic, Name, cancel, limits, meter, parallel};
use crate::semantics::model::{Form, Machine, Model, Program};

/// What the findings are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// `check`, and a build script: every finding.
    Review,
    /// Another command: only what makes a spec unusable need be looked for.
    Use,
}

pub(crate) fn lint(program: &Program, purpose: Purpose) -> Vec<Diagnostic> {
    let (mut findings, mut search) = (Vec::new(), Budget::new(limits::AMBIGUITY_WORK));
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
    let (mut budget, mut summaries) =
        (Budget::new(limits::LINT_STEPS_IN_ALL as u64), loops::Summaries::default());
    let has_contracts = program.instances.iter().any(contracts::forbids_inputs);
    let mut effort = Effort::new(limits::LINT_TICKS_IN_ALL);
    let glances = glances(&program.instances, purpose, &mut effort);

    // A part comes before the systems that hold it, so a loop is reported where it is smallest.
    for (model, glance) in program.instances.iter().zip(glances) {
        match model {
            Model::Machine(machine) => findings.extend(
                glance.unwrap_or_else(|| of_machine(machine, purpose, &mut budget, &mut effort)),
            ),
            Model::System(system) if purpose == Purpose::Review => {
                ports::lint(system, &mut findings);
                let question = "whether the parts of `{}` can loop without time passing";
                effort.lint(&system.name, question, &mut findings, |findings| {
                    summaries.lint(system, &mut budget, findings)
                });
                if has_contracts {
                    let question = "whether a part of `{}` can send another what that forbids";
                    effort.lint(&system.name, question, &mut findings, |findings| {
                        contracts::lint(system, &mut budget, findings)
                    });
                }
            }
            Model::System(_) => {}
        }
    }
    findings
}

/// The findings of each machine that a small budget of its own is enough for. Those do not depend
/// on one another, so all cores look for them.
fn glances(
    models: &[Model],
    purpose: Purpose,
    effort: &mut Effort,
) -> Vec<Option<Vec<Diagnostic>>> {
    // The work is added up between batches, so the result does not depend on the threads.
    const BATCH: usize = 128;

    let mut glances = Vec::new();
    for batch in models.chunks(BATCH) {
        let ticks = effort.ticks_left().min(limits::LINT_TICKS_AT_A_GLANCE);
        for (findings, spent) in parallel::map(batch, |model| glance(model, purpose, ticks)) {
            effort.charge(spent);
            glances.push(findings);
        }
    }
    glances
}

/// Also gives the ticks that it took.
fn glance(model: &Model, purpose: Purpose, ticks: u64) -> (Option<Vec<Diagnostic>>, u64) {
    let Model::Machine(machine) = model else { return (None, 0) };
    let mut budget = Budget::new(limits::LINT_STEPS_AT_A_GLANCE as u64);
    let start = meter::spent();

    let findings = of_machine(machine, purpose, &mut budget, &mut Effort::new(ticks));
    let is_decided = findings.iter().all(|found| found.code != Code::AnalysisIncomplete);
    ((is_decided && !budget.is_spent()).then_some(findings), meter::spent() - start)
}

fn of_machine(
    machine: &Arc<Machine>,
    purpose: Purpose,
    budget: &mut Budget,
    effort: &mut Effort,
) -> Vec<Diagnostic> {
    cancel::checkpoint();
    let mut findings = Vec::new();

    let question = "whether two lines of `{}` can hold together";
    effort
        .lint(&machine.name, question, &mut findings, |findings| overlap::lint(machine, findings));

    if purpose == Purpose::Review && !findings.iter().any(Diagnostic::is_error) {
        let question = "whether `{}` can run into an error, or has needless lines or states";
        effort.lint(&machine.name, question, &mut findings, |findings| {
            behaviour::lint(machine, budget, findings)
        });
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
