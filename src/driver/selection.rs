//! `FILE`, `FILE#Item` and `FILE#A,B`: which items of a spec a command is to work on.

use std::fmt;
use std::path::{Path, PathBuf};

use super::Compilation;
use crate::base::Error;
use crate::base::text::{closest, listed_names, normalized};
use crate::semantics::model::{Form, Model, Module};

/// A file, and the names after its `#`.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub path: PathBuf,
    /// With no names, the selection means those of the file's own items that suit the command.
    pub names: Vec<String>,
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = if self.names.is_empty() { "" } else { "#" };
        write!(f, "{}{mark}{}", self.path.display(), self.names.join(","))
    }
}

impl Selection {
    pub(crate) fn parse(spec: &Path) -> Self {
        let Some((path, names)) = split_at_mark(spec) else {
            return Self { path: spec.to_owned(), names: Vec::new() };
        };

        let names = names
            .split(',')
            .map(|name| normalized(name.trim()).into_owned())
            .filter(|name| !name.is_empty())
            .collect();
        Self { path: path.into(), names }
    }

    /// What `suits` makes of the selected items, of which there is at least one. `wanted` says for
    /// an error which items suit, as in "a machine or a system".
    pub(crate) fn all<T>(
        &self,
        compilation: &Compilation,
        wanted: &str,
        suits: impl Fn(&Form) -> Option<T>,
    ) -> Result<Vec<T>, Error> {
        let lookup = Lookup { path: &self.path, module: compilation.root(), wanted, suits: &suits };
        if self.names.is_empty() {
            lookup.own_items()
        } else {
            self.names.iter().map(|name| lookup.named(name)).collect()
        }
    }

    /// The selected machines and systems. Unless they are named, those that are only parts of
    /// another are left out.
    pub(crate) fn models(&self, compilation: &Compilation) -> Result<Vec<Model>, Error> {
        let models = self.all(compilation, "a machine or a system", |form| match form {
            Form::Model(model) => Some(model.clone()),
            _ => None,
        })?;
        if !self.names.is_empty() {
            return Ok(models);
        }

        let instances = &compilation.program.instances;
        let outermost: Vec<Model> = models
            .iter()
            .filter(|model| !instances.iter().any(|other| has_part(other, model)))
            .cloned()
            .collect();
        Ok(if outermost.is_empty() { models } else { outermost })
    }

    /// The one selected machine or system.
    pub(crate) fn model(&self, compilation: &Compilation) -> Result<Model, Error> {
        let models = self.models(compilation)?;
        self.only(models, |model| model.name().to_string())
    }

    /// The one item of `items`, which must not be empty. If there are several, the error asks the
    /// user to choose.
    pub(crate) fn only<T>(
        &self,
        mut items: Vec<T>,
        name: impl Fn(&T) -> String,
    ) -> Result<T, Error> {
        if items.len() == 1 {
            return Ok(items.remove(0));
        }

        let path = self.path.display();
        let names = listed_names(items.iter().map(&name), "and");
        Err(Error::new(format!("this takes one item, but `{path}` gives {names}"))
            .help(format!("choose one, as in `{path}#{}`", name(&items[0]))))
    }
}

/// The text before and after the last `#`, unless that is a part of the name of a file or a folder.
fn split_at_mark(spec: &Path) -> Option<(&str, &str)> {
    if spec.exists() {
        return None;
    }

    let (path, names) = spec.to_str()?.rsplit_once('#')?;
    let is_in_folder_name = names.contains(['/', '\\']);
    (!is_in_folder_name).then_some((path, names))
}

/// Whether `whole` is another system, of which `model` is a direct part.
fn has_part(whole: &Model, model: &Model) -> bool {
    match whole {
        Model::System(system) => {
            whole.name() != model.name()
                && system.parts.iter().any(|part| part.model.name() == model.name())
        }
        Model::Machine(_) => false,
    }
}

/// A search of one module for the items that suit a command.
struct Lookup<'l, T> {
    path: &'l Path,
    module: &'l Module,
    wanted: &'l str,
    suits: &'l dyn Fn(&Form) -> Option<T>,
}

impl<T> Lookup<'_, T> {
    /// The suitable items that the file itself defines.
    fn own_items(&self) -> Result<Vec<T>, Error> {
        let items = &self.module.items;
        let found: Vec<T> = items.iter().filter_map(|item| (self.suits)(&item.form)).collect();
        if !found.is_empty() {
            return Ok(found);
        }

        // An item that lacks an argument is likely the one that was meant.
        if let Some(template) = items.iter().find(|item| matches!(item.form, Form::Template(_))) {
            return Err(self.unsuitable(template.name.as_str(), &template.form));
        }

        let mut message = format!("`{}` does not define {}", self.path.display(), self.wanted);
        if let Some(last) = items.last() {
            message += &format!("; `{}` is {}", last.name, last.form.noun());
        }
        Err(self.with_alternatives(message))
    }

    /// The item of this name, which the file may define or import.
    fn named(&self, name: &str) -> Result<T, Error> {
        if let Some((_, form)) = self.module.visible().find(|&(known, _)| known == name) {
            return (self.suits)(form).ok_or_else(|| self.unsuitable(name, form));
        }

        let message =
            format!("`{}` does not define {} called `{name}`", self.path.display(), self.wanted);
        let known = self.module.visible().map(|(known, _)| known);
        match closest(name, known).first() {
            Some(guess) => Err(Error::new(message).help(format!("did you mean `{guess}`?"))),
            None => Err(self.with_alternatives(message)),
        }
    }

    fn unsuitable(&self, name: &str, form: &Form) -> Error {
        if let Form::Template(parameter) = form {
            return Error::new(format!("`{name}` has no value for its parameter `{parameter}`"))
                .help("give the parameter a default, or make the item a part of a system");
        }
        Error::new(format!("`{name}` is {}, and this command takes {}", form.noun(), self.wanted))
    }

    /// An error whose help lists the names that would suit.
    fn with_alternatives(&self, message: String) -> Error {
        let names: Vec<&str> = self
            .module
            .visible()
            .filter(|(_, form)| (self.suits)(form).is_some())
            .map(|(name, _)| name)
            .collect();

        let error = Error::new(message);
        if names.is_empty() {
            error.help("add one, or name another file")
        } else {
            error.help(format!("after `#` can stand {}", listed_names(names, "or")))
        }
    }
}
