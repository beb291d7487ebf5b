//! Choosing the experiments that `assay sim` runs.

use std::sync::Arc;

use super::{Compilation, Selection};
use crate::base::Error;
use crate::semantics::model::{Experiment, Form};

impl Selection {
    /// The selected experiments, or none if a model is meant. `has_inputs` says that the command
    /// sends inputs of its own, in which case a whole file means its model.
    pub(crate) fn experiments(
        &self,
        compilation: &Compilation,
        has_inputs: bool,
    ) -> Result<Vec<Arc<Experiment>>, Error> {
        let module = compilation.root();
        if self.names.is_empty() && !has_inputs {
            return Ok(module.items.iter().filter_map(|item| as_experiment(&item.form)).collect());
        }

        let first_named = self.names.iter().find_map(|name| as_experiment(module.find(name)?));
        match first_named {
            None => Ok(Vec::new()),
            Some(first) if has_inputs => {
                Err(Error::new(format!("experiment `{}` sends its own inputs", first.name))
                    .help("name its model after the `#`, or leave out `--input` and `--serve`"))
            }
            Some(_) => self.all(compilation, "experiments, or else one model", as_experiment),
        }
    }
}

fn as_experiment(form: &Form) -> Option<Arc<Experiment>> {
    if let Form::Experiment(experiment) = form { Some(experiment.clone()) } else { None }
}
