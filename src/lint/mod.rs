//! Findings about behaviour, one file a family. Only items without errors get here.

use crate::base::{Diagnostic, Sources};
use crate::model::Program;

/// What the findings are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// `check`, and a build script: every finding.
    Review,
    /// Another command: only what makes a spec unusable need be looked for.
    Use,
}

pub(crate) fn lint(_program: &Program, _sources: &Sources, _purpose: Purpose) -> Vec<Diagnostic> {
    Vec::new()
}
