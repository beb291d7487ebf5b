//! Choosing, lowering and comparing processes and graphs.

use super::{Compilation, Selection};
use crate::base::Error;
use crate::runtime::process::compare;
use crate::runtime::process::compare::{Comparison, Sampling};
use crate::semantics::lower::process::{EventGraph, ProcessOrGraph};
use crate::semantics::model::Form;

impl Selection {
    /// The one selected process or graph. It is `None` if the selection has none, or is a whole
    /// file with a machine or a system in it.
    pub(crate) fn subject(
        &self,
        compilation: &Compilation,
    ) -> Result<Option<ProcessOrGraph>, Error> {
        let module = compilation.root();
        let forms: Vec<&Form> = match self.names.is_empty() {
            true => module.items.iter().map(|item| &item.form).collect(),
            false => self.names.iter().filter_map(|name| module.find(name)).collect(),
        };
        let has_model = |forms: &[&Form]| forms.iter().any(|form| matches!(form, Form::Model(_)));
        // For a name that is not there, the error should offer what the file does have.
        let all: Vec<_> = module.visible().map(|(_, form)| form).collect();
        let forms = if forms.is_empty() && !self.names.is_empty() { all } else { forms };
        if has_model(&forms) || forms.iter().all(|form| ProcessOrGraph::of(form).is_none()) {
            return Ok(None);
        }
        self.only_subject(compilation).map(Some)
    }

    pub(crate) fn only_subject(&self, compilation: &Compilation) -> Result<ProcessOrGraph, Error> {
        let subjects = self.all(compilation, "a process or a graph", ProcessOrGraph::of)?;
        self.only(subjects, |subject| subject.name().to_string())
    }
}

impl Compilation {
    pub(crate) fn event_graph(&self, subject: &ProcessOrGraph) -> Result<EventGraph, Error> {
        subject.event_graph().map_err(|fault| {
            self.error(format!("`{}` has no event graph", subject.name()), &[*fault])
        })
    }
}

/// Compares a model with a reference, each with the compilation that it comes from.
pub(crate) fn compare(
    sides: [(&ProcessOrGraph, &Compilation); 2],
    steps: usize,
    sampling: Option<Sampling>,
) -> Result<Comparison, Error> {
    compare::compare(sides.map(|side| side.0), steps, sampling).map_err(|(side, fault)| {
        let message =
            format!("cannot compare `{}` with `{}`", sides[0].0.name(), sides[1].0.name());
        sides[side].1.error(message, &[*fault])
    })
}
