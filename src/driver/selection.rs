//! `FILE`, `FILE#Item` and `FILE#A,B`.

use std::path::{Path, PathBuf};

use super::Compilation;
use crate::base::Error;
use crate::base::text::{closest, listed_names, normalized};
use crate::semantics::model::{Form, Model, Module};

#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub path: PathBuf,
    /// With none, the file's own items that suit the command.
    pub names: Vec<String>,
}

impl std::fmt::Display for Selection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mark = if self.names.is_empty() { "" } else { "#" };
        write!(f, "{}{mark}{}", self.path.display(), self.names.join(","))
    }
}

impl Selection {
    /// A file that has `#` in its name is taken whole.
    pub(crate) fn parse(spec: &Path) -> Self {
        match spec.to_str().filter(|_| !spec.exists()).and_then(|spec| spec.rsplit_once('#')) {
            Some((path, names)) if !names.contains(['/', '\\']) => {
                let names = names
                    .split(',')
                    .map(|name| normalized(name.trim()).into_owned())
                    .filter(|name| !name.is_empty());
                Self { path: path.into(), names: names.collect() }
            }
            _ => Self { path: spec.to_owned(), names: Vec::new() },
        }
    }

    /// The selected items that `suits` takes, at least one. `wanted` is what those are, with the
    /// article.
    pub(crate) fn all<T>(
        &self,
        compilation: &Compilation,
        wanted: &str,
        suits: impl Fn(&Form) -> Option<T>,
    ) -> Result<Vec<T>, Error> {
        let module = compilation.root();
        let refusal = |name: &str, form: &Form| match form {
            Form::Template(parameter) => {
                Error::new(format!("`{name}` has no value for its parameter `{parameter}`"))
                    .help("give the parameter a default, or make the item a part of a system")
            }
            _ => {
                Error::new(format!("`{name}` is {}, and this command takes {wanted}", form.noun()))
            }
        };
        if self.names.is_empty() {
            let found: Vec<T> = module.items.iter().filter_map(|item| suits(&item.form)).collect();
            return match module.items.iter().find(|item| matches!(item.form, Form::Template(_))) {
                _ if !found.is_empty() => Ok(found),
                Some(template) => Err(refusal(template.name.as_str(), &template.form)),
                None => Err(self.offer(
                    module,
                    &suits,
                    match module.items.last() {
                        Some(item) => format!(
                            "`{}` does not define {wanted}; `{}` is {}",
                            self.path.display(),
                            item.name,
                            item.form.noun()
                        ),
                        None => format!("`{}` does not define {wanted}", self.path.display()),
                    },
                )),
            };
        }
        let find = |name: &String| match module.visible().find(|(known, _)| known == name) {
            Some((_, form)) => suits(form).ok_or_else(|| refusal(name, form)),
            None => {
                let message =
                    format!("`{}` does not define {wanted} called `{name}`", self.path.display());
                Err(match closest(name, module.visible().map(|(known, _)| known)).first() {
                    Some(guess) => Error::new(message).help(format!("did you mean `{guess}`?")),
                    None => self.offer(module, &suits, message),
                })
            }
        };
        self.names.iter().map(find).collect()
    }

    fn offer<T>(
        &self,
        module: &Module,
        suits: impl Fn(&Form) -> Option<T>,
        message: String,
    ) -> Error {
        let names: Vec<&str> = module
            .visible()
            .filter(|(_, form)| suits(form).is_some())
            .map(|(name, _)| name)
            .collect();
        match names[..] {
            [] => Error::new(message).help("add one, or name another file"),
            _ => Error::new(message)
                .help(format!("after `#` can stand {}", listed_names(names, "or"))),
        }
    }

    /// The selected machines and systems. Unless they are named, those that are only parts of
    /// another are left out.
    pub(crate) fn models(&self, compilation: &Compilation) -> Result<Vec<Model>, Error> {
        let models = self.all(compilation, "a machine or a system", |form| match form {
            Form::Model(model) => Some(model.clone()),
            _ => None,
        })?;
        let is_part = |model: &Model| {
            let holds = |other: &Model| match other {
                Model::System(system) => {
                    other.name() != model.name()
                        && system.parts.iter().any(|part| part.model.name() == model.name())
                }
                Model::Machine(_) => false,
            };
            self.names.is_empty() && compilation.program.instances.iter().any(holds)
        };
        let outermost: Vec<Model> =
            models.iter().filter(|model| !is_part(model)).cloned().collect();
        Ok(if outermost.is_empty() { models } else { outermost })
    }

    /// The selected experiments, if that is what is selected. A command that sends its own inputs
    /// takes a whole file to mean its model.
    #[cfg(feature = "cli")]
    pub(crate) fn experiments(
        &self,
        compilation: &Compilation,
        has_inputs: bool,
    ) -> Result<Vec<std::sync::Arc<crate::semantics::model::Experiment>>, Error> {
        let suits =
            |form: &Form| if let Form::Experiment(it) = form { Some(it.clone()) } else { None };
        match self.names.iter().find_map(|name| suits(compilation.root().find(name)?)) {
            Some(first) if has_inputs => {
                Err(Error::new(format!("experiment `{}` sends its own inputs", first.name))
                    .help("name its model after the `#`, or leave out `--input` and `--serve`"))
            }
            Some(_) => self.all(compilation, "experiments, or else one model", suits),
            None if has_inputs || !self.names.is_empty() => Ok(Vec::new()),
            None => {
                Ok(compilation.root().items.iter().filter_map(|item| suits(&item.form)).collect())
            }
        }
    }

    /// The one selected machine or system.
    pub(crate) fn model(&self, compilation: &Compilation) -> Result<Model, Error> {
        let models = self.models(compilation)?;
        self.only(models, |model| model.name().to_string())
    }

    pub(crate) fn only<T>(
        &self,
        mut items: Vec<T>,
        name: impl Fn(&T) -> String,
    ) -> Result<T, Error> {
        if items.len() == 1 {
            return Ok(items.remove(0));
        }
        let (path, names) = (self.path.display(), listed_names(items.iter().map(&name), "and"));
        Err(Error::new(format!("this takes one item, but `{path}` gives {names}"))
            .help(format!("choose one, as in `{path}#{}`", name(&items[0]))))
    }
}

impl Compilation {
    /// The module of the first path.
    pub(crate) fn root(&self) -> &Module {
        &self.program.modules[self.roots[0].index()]
    }
}
