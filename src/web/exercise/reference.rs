//! The model that an exercise's answers are held against, and how much of it may be told.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Feedback, is_model};
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::base::text::listed_names;
use crate::base::{Error, Name};
use crate::driver::store::{Disk, Store};
use crate::driver::{Compilation, DiskLoader, Selection, files};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Form, Model};

const SETTINGS: &str = "exercise.toml";

/// Each level tells what those before it do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::web) enum Reveal {
    Verdict,
    #[default]
    Blocks,
    Values,
    Reference,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    reveal: Reveal,
    /// `FILE` or `FILE#Item`.
    reference: Option<PathBuf>,
    silent: Vec<String>,
}

/// Something that `equiv` takes.
#[derive(Clone)]
pub(in crate::web) enum Compared {
    Model(Model),
    ProcessOrGraph(ProcessOrGraph),
}

impl Compared {
    pub(in crate::web) fn name(&self) -> &Name {
        match self {
            Self::Model(model) => model.name(),
            Self::ProcessOrGraph(subject) => subject.name(),
        }
    }

    pub(in crate::web) fn form(&self) -> Form {
        match self.clone() {
            Self::Model(model) => Form::Model(model),
            Self::ProcessOrGraph(ProcessOrGraph::Process(process)) => Form::Process(process),
            Self::ProcessOrGraph(ProcessOrGraph::Graph(graph)) => Form::Graph(graph),
        }
    }
}

pub(in crate::web) struct Reference {
    pub reveal: Reveal,
    /// The outputs that mean no output in DOT, the students' too.
    pub silent: Vec<String>,
    pub(super) model: Compared,
    pub(super) compilation: Compilation,
}

impl Reference {
    pub(in crate::web) fn load(folder: &Path) -> Result<Self, Error> {
        let Settings { reveal, reference, silent } = settings(&folder.join(SETTINGS))?;
        let path = reference.map_or_else(|| default_name(folder), Ok)?;
        let (selection, loader) = (Selection::parse(&folder.join(path)), DiskLoader::new(&silent));
        let compilation = Compilation::of(&selection, &loader, Purpose::Use, diagnostics::human)?;
        let model = match selection.subject(&compilation) {
            Ok(None) => selection.model(&compilation).map(Compared::Model),
            _ => selection.only_subject(&compilation).map(Compared::ProcessOrGraph),
        };
        let help = format!("name one model in `{SETTINGS}`, as `reference = \"FILE#Item\"`");
        Ok(Self { reveal, silent, model: model.map_err(|error| error.help(help))?, compilation })
    }

    /// A reference that is not even found equal to itself can pass nobody.
    pub(super) fn prove_sound(&self) -> Result<(), Error> {
        let feedback = Feedback::of(&self.model, &self.compilation, self)??;
        if feedback.verdict == "equivalent" {
            return Ok(());
        }
        let place = self.compilation.sources.place(self.model.name().span);
        Err(Error::new(format!("{place}: the reference is too large to be compared"))
            .help("make it smaller"))
    }

    pub(in crate::web) fn is_graph(&self) -> bool {
        matches!(self.model, Compared::ProcessOrGraph(ProcessOrGraph::Graph(_)))
    }

    pub(super) fn warnings(&self) -> String {
        diagnostics::short(&self.compilation.sources, &self.compilation.warnings())
    }

    pub(super) fn source(&self) -> String {
        self.compilation.sources.file(self.compilation.roots[0]).text.clone()
    }

    /// The file's models of the reference's kind, or what that kind is.
    pub(in crate::web) fn rivals_in(
        &self,
        selection: &Selection,
        compilation: &Compilation,
    ) -> Result<Vec<Compared>, Error> {
        let found = match self.model {
            Compared::Model(_) => selection
                .models(compilation)
                .map(|it| it.into_iter().map(Compared::Model).collect()),
            Compared::ProcessOrGraph(_) => {
                selection.all(compilation, "a process or a graph", |form| {
                    ProcessOrGraph::of(form).map(Compared::ProcessOrGraph)
                })
            }
        };
        found.map_err(|error| error.help("send the kind of model that the task asks for"))
    }
}

fn settings(path: &Path) -> Result<Settings, Error> {
    if !path.exists() {
        return Ok(Settings::default());
    }
    let (text, _) = files::read_text(path)?;
    toml::from_str(&text).map_err(|fault| {
        let start = fault.span().map_or(0, |span| span.start);
        let line = text.bytes().take(start).filter(|&byte| byte == b'\n').count() + 1;
        Error::new(format!("{}:{line}: {}", path.display(), fault.message()))
            .help("write lines like `reveal = \"values\"` and `reference = \"shop.alp\"`")
    })
}

fn default_name(folder: &Path) -> Result<PathBuf, Error> {
    let mut names = Disk.list(folder);
    names.retain(|name| {
        is_model(name.as_ref()) && files::stem(name.as_ref()).eq_ignore_ascii_case("reference")
    });
    names.sort();
    let has = match &names[..] {
        [only] => return Ok(only.into()),
        [] => "no reference".to_owned(),
        _ => format!("the references {}", listed_names(&names, "and")),
    };
    Err(Error::new(format!("`{}` has {has}", folder.display())).help(format!(
        "keep one file like `reference.assay` or `reference.alp`, or name it in `{SETTINGS}`"
    )))
}
