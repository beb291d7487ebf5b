//! Choosing, lowering and comparing processes and graphs.

use super::{Compilation, Selection};
use crate::analysis::suite::equivalence::SideError;
use crate::base::Error;
use crate::runtime::process::compare;
use crate::runtime::process::compare::{Comparison, Sampling};
use crate::semantics::lower::process::{EventGraph, ProcessOrGraph};
use crate::semantics::model::Form;

impl Selection {
    /// The one selected process or graph, for a command that also takes machines and systems. It is
    /// `None` if the selection has no process or graph, or if it has a machine or a system too.
    pub(crate) fn subject(
        &self,
        compilation: &Compilation,
    ) -> Result<Option<ProcessOrGraph>, Error> {
        let forms = self.candidate_forms(compilation);
        let has_model = forms.iter().any(|form| matches!(form, Form::Model(_)));
        let has_subject = forms.iter().any(|form| ProcessOrGraph::of(form).is_some());

        if has_model || !has_subject {
            return Ok(None);
        }
        self.only_subject(compilation).map(Some)
    }

    /// The items that decide whether the user means a process or a machine.
    fn candidate_forms<'c>(&self, compilation: &'c Compilation) -> Vec<&'c Form> {
        let module = compilation.root();
        if self.names.is_empty() {
            return module.items.iter().map(|item| &item.form).collect();
        }

        let named: Vec<&Form> = self.names.iter().filter_map(|name| module.find(name)).collect();
        if !named.is_empty() {
            return named;
        }

        // For a name that is not there, the error should offer what the file does have.
        module.visible().map(|(_, form)| form).collect()
    }

    /// The selected process or graph. It is an error if there is not exactly one.
    pub(crate) fn only_subject(&self, compilation: &Compilation) -> Result<ProcessOrGraph, Error> {
        let subjects = self.all(compilation, "a process or a graph", ProcessOrGraph::of)?;
        self.only(subjects, |subject| subject.name().to_string())
    }
}

impl Compilation {
    /// Lowers a process or a graph of this compilation, and renders the error if that fails.
    pub(crate) fn event_graph(&self, subject: &ProcessOrGraph) -> Result<EventGraph, Error> {
        subject.event_graph().map_err(|fault| {
            self.error(format!("`{}` has no event graph", subject.name()), &[*fault])
        })
    }
}

/// Compares a model with a reference, each given with the compilation that it comes from.
pub(crate) fn compare(
    sides: [(&ProcessOrGraph, &Compilation); 2],
    steps: usize,
    sampling: Option<Sampling>,
) -> Result<Comparison, Error> {
    let [(model, _), (reference, _)] = sides;

    compare::compare([model, reference], steps, sampling).map_err(
        |SideError { side, diagnostic }| {
            // The error's spans are in the sources of the model that has it.
            let (_, compilation) = sides[side];
            let message = format!("cannot compare `{}` with `{}`", model.name(), reference.name());
            compilation.error(message, &[*diagnostic])
        },
    )
}
