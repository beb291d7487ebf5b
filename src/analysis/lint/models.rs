//! Running the lints of all machines and systems within one budget.
//!
//! Each machine first gets a *glance*: all its lints with a small budget of its own. That settles
//! most machines, and runs on all cores. The others are then linted again, one after the other,
//! from the budget that they share.

use std::sync::Arc;

use super::effort::Effort;
use super::loops::Summaries;
use super::{Purpose, behaviour, contracts, overlap, ports};
use crate::base::{Budget, Code, Diagnostic, cancel, limits, meter, parallel};
use crate::semantics::model::{Argument, Machine, Model, System};

/// The work of glances is added up between batches, so the result does not depend on the threads.
const GLANCES_IN_A_BATCH: usize = 128;

pub(super) fn lint(models: &[Model], purpose: Purpose, findings: &mut Vec<Diagnostic>) {
    let mut linter = Linter::new(purpose, limits::LINT_STEPS_IN_ALL, limits::LINT_TICKS_IN_ALL);
    let has_contracts = models.iter().any(contracts::forbids_inputs);
    let glances = linter.glance_at_all(models);

    // A part comes before the systems that hold it, so a loop is reported where it is smallest.
    for (model, glance) in models.iter().zip(glances) {
        match model {
            Model::Machine(machine) => {
                let found = glance.unwrap_or_else(|| linter.machine(machine));
                findings.extend(found);
            }
            Model::System(system) if purpose == Purpose::Review => {
                linter.system(system, has_contracts, findings);
            }
            Model::System(_) => {}
        }
    }
}

struct Linter {
    purpose: Purpose,
    /// The steps of searches that are left. A search stops by itself when they run out.
    steps: Budget,
    /// The work of any kind that is left. A lint that passes it is cut short.
    effort: Effort,
    summaries: Summaries,
}

/// A first look at one model.
struct Glance {
    /// `None` for a system, and for a machine that needs a larger budget.
    findings: Option<Vec<Diagnostic>>,
    ticks_spent: u64,
}

impl Linter {
    fn new(purpose: Purpose, steps: usize, ticks: u64) -> Self {
        Self {
            purpose,
            steps: Budget::new(steps as u64),
            effort: Effort::new(ticks),
            summaries: Summaries::default(),
        }
    }

    /// For each model, its findings if a glance settles them.
    fn glance_at_all(&mut self, models: &[Model]) -> Vec<Option<Vec<Diagnostic>>> {
        let purpose = self.purpose;
        let mut settled = Vec::new();

        for batch in models.chunks(GLANCES_IN_A_BATCH) {
            let ticks = self.effort.ticks_left().min(limits::LINT_TICKS_AT_A_GLANCE);
            for glance in parallel::map(batch, |model| glance_at(model, purpose, ticks)) {
                self.effort.charge(glance.ticks_spent);
                settled.push(glance.findings);
            }
        }

        settled
    }

    fn machine(&mut self, machine: &Arc<Machine>) -> Vec<Diagnostic> {
        cancel::checkpoint();
        let mut findings = Vec::new();

        let question = "whether two lines of `{}` can hold together";
        self.effort.lint(&machine.name, question, &mut findings, |findings| {
            overlap::lint(machine, findings)
        });

        // Where lines overlap, the machine has no one behaviour to search.
        if self.purpose == Purpose::Review && !findings.iter().any(Diagnostic::is_error) {
            let question = "whether `{}` can run into an error, or has needless lines or states";
            self.effort.lint(&machine.name, question, &mut findings, |findings| {
                behaviour::lint(machine, &mut self.steps, findings)
            });
        }

        name_arguments(&machine.arguments, &mut findings);
        findings
    }

    fn system(
        &mut self,
        system: &Arc<System>,
        has_contracts: bool,
        findings: &mut Vec<Diagnostic>,
    ) {
        ports::lint(system, findings);

        let question = "whether the parts of `{}` can loop without time passing";
        self.effort.lint(&system.name, question, findings, |findings| {
            self.summaries.lint(system, &mut self.steps, findings)
        });

        if has_contracts {
            let question = "whether a part of `{}` can send another what that forbids";
            self.effort.lint(&system.name, question, findings, |findings| {
                contracts::lint(system, &mut self.steps, findings)
            });
        }
    }
}

fn glance_at(model: &Model, purpose: Purpose, ticks: u64) -> Glance {
    let Model::Machine(machine) = model else { return Glance { findings: None, ticks_spent: 0 } };

    let start = meter::spent();
    let mut linter = Linter::new(purpose, limits::LINT_STEPS_AT_A_GLANCE, ticks);
    let findings = linter.machine(machine);

    // If the budget ran out, a larger one might find more.
    let is_decided = findings.iter().all(|finding| finding.code != Code::AnalysisIncomplete);
    let is_settled = is_decided && !linter.steps.is_spent();
    Glance { findings: is_settled.then_some(findings), ticks_spent: meter::spent() - start }
}

/// An error may show with some arguments only, so each error says which it is for.
fn name_arguments(arguments: &[Argument], findings: &mut [Diagnostic]) {
    if arguments.is_empty() {
        return;
    }

    let show = |argument: &Argument| format!("{} = {}", argument.name, argument.value.show());
    let arguments: Vec<String> = arguments.iter().map(show).collect();
    for error in findings.iter_mut().filter(|finding| finding.is_error()) {
        error.notes.push(format!("this is with {}", arguments.join(", ")));
    }
}
