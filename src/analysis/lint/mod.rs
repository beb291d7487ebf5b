//! Findings about behaviour, with one file for each family. Only items without errors get here.
//!
//! A lint never guesses. An error comes with a run or with values that show it, a warning rests on
//! a proof, and a question that the budget leaves open becomes an `analysis-incomplete` note.

mod ambiguity;
mod behaviour;
mod contracts;
mod effort;
mod equivalence;
mod flow;
mod flow_derivations;
mod loops;
mod models;
mod overlap;
mod pairs;
mod ports;
#[cfg(feature = "cli")]
mod process;
mod proofs;
mod reachability;
mod survey;

/// A build script generates nothing from a process or a graph, so it does without their lints.
#[cfg(not(feature = "cli"))]
mod process {
    use super::Purpose;
    use crate::base::Diagnostic;
    use crate::semantics::model::Form;

    pub(super) fn lint(_: &Form, _: Purpose, _: &mut Vec<Diagnostic>) {}
}

use crate::base::{Budget, Code, Diagnostic, Name, cancel, limits};
use crate::semantics::model::{Form, Program};

/// What the findings are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// `check`, and a build script: every finding.
    Review,
    /// Another command: only the findings that make a spec unusable.
    Use,
}

pub(crate) fn lint(program: &Program, purpose: Purpose) -> Vec<Diagnostic> {
    let mut findings = Vec::new();

    let mut ambiguity_budget = Budget::new(limits::AMBIGUITY_WORK);
    for item in program.modules.iter().flat_map(|module| &module.items) {
        cancel::checkpoint();
        if let Form::Flow(flow) = &item.form {
            flow::lint(flow, purpose, &mut ambiguity_budget, &mut findings);
        }
        process::lint(&item.form, purpose, &mut findings);
    }

    if purpose == Purpose::Review {
        for module in &program.modules {
            pairs::lint(module, &mut findings);
        }
    }

    models::lint(&program.instances, purpose, &mut findings);
    findings
}

/// The note that an analysis of `item` left `question` open. `how_far` says where it stopped.
fn incomplete(item: &Name, question: &str, how_far: String) -> Diagnostic {
    Diagnostic::new(Code::AnalysisIncomplete, item.span, format!("could not decide {question}"))
        .label(how_far)
}
