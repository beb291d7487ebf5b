//! Findings about behaviour, one file a family. Only items without errors get here.

mod flow;
mod flow_derivations;

use crate::automata::grammar::Budget;
use crate::base::{Diagnostic, Sources, limits};
use crate::model::{Form, Program};

/// What the findings are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// `check`, and a build script: every finding.
    Review,
    /// Another command: only what makes a spec unusable need be looked for.
    Use,
}

pub(crate) fn lint(program: &Program, _sources: &Sources, purpose: Purpose) -> Vec<Diagnostic> {
    let (mut findings, mut search) = (Vec::new(), Budget(limits::AMBIGUITY_WORK));
    for item in program.modules.iter().flat_map(|module| &module.items) {
        if let Form::Flow(flow) = &item.form {
            flow::lint(flow, (purpose == Purpose::Review).then_some(&mut search), &mut findings);
        }
    }
    findings
}
