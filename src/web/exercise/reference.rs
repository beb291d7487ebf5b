//! The model that an exercise's answers are checked against, and how much of it may be told.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{ComparisonError, Feedback};
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::base::text::listed_names;
use crate::base::{Error, Name};
use crate::driver::store::{Disk, Store};
use crate::driver::{Compilation, DiskLoader, Selection, files};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Form, Model};
use crate::web::model_files::is_model;

const SETTINGS: &str = "exercise.toml";

/// How much a student is told. Each level also shows all that the levels before it show.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::web) enum Reveal {
    /// Only whether the models are equivalent.
    Verdict,
    /// Which parts of the student's own model differ.
    #[default]
    Blocks,
    /// The reference's names and values, where they differ.
    Values,
    /// The reference itself, as source.
    Reference,
}

impl Reveal {
    pub(super) fn shows_values(self) -> bool {
        self >= Self::Values
    }
}

/// The contents of `exercise.toml`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    reveal: Reveal,
    /// `FILE` or `FILE#Item`.
    reference: Option<PathBuf>,
    silent: Vec<String>,
}

/// Something that can be compared with another of its own variant, as `assay equiv` does.
#[derive(Clone)]
pub(in crate::web) enum Compared {
    Model(Model),
    ProcessOrGraph(ProcessOrGraph),
}

impl Compared {
    pub(in crate::web) fn name(&self) -> &Name {
        match self {
            Self::Model(model) => model.name(),
            Self::ProcessOrGraph(model) => model.name(),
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

/// An exercise's reference model, with its settings.
pub(in crate::web) struct Reference {
    pub reveal: Reveal,
    /// The labels that mean no output in a DOT file, whether it is the reference or a student's.
    pub silent: Vec<String>,
    pub(super) model: Compared,
    pub(super) compilation: Compilation,
}

impl Reference {
    pub(in crate::web) fn load(folder: &Path) -> Result<Self, Error> {
        let Settings { reveal, reference, silent } = read_settings(&folder.join(SETTINGS))?;
        let path = match reference {
            Some(path) => path,
            None => find_reference_file(folder)?,
        };

        let selection = Selection::parse(&folder.join(path));
        let loader = DiskLoader::new(&silent);
        let compilation = Compilation::of(&selection, &loader, Purpose::Use, diagnostics::human)?;

        // `subject` fails only if it has found processes or graphs, and cannot pick one of them.
        let model = match selection.subject(&compilation) {
            Ok(None) => selection.model(&compilation).map(Compared::Model),
            Ok(Some(_)) | Err(_) => {
                selection.only_subject(&compilation).map(Compared::ProcessOrGraph)
            }
        };
        let help = format!("name one model in `{SETTINGS}`, as `reference = \"FILE#Item\"`");
        let model = model.map_err(|error| error.help(help))?;

        Ok(Self { reveal, silent, model, compilation })
    }

    /// Compares the reference with itself. If even that finds no equivalence, nobody could pass.
    pub(super) fn require_comparable(&self) -> Result<(), Error> {
        let feedback = match Feedback::of(&self.model, &self.compilation, self) {
            Ok(feedback) => feedback,
            Err(ComparisonError::Student(error) | ComparisonError::Reference(error)) => {
                return Err(error);
            }
        };
        if feedback.is_equivalent() {
            return Ok(());
        }

        let place = self.compilation.sources.place(self.model.name().span);
        Err(Error::new(format!("{place}: the reference is too large to be compared"))
            .help("make it smaller"))
    }

    pub(in crate::web) fn is_graph(&self) -> bool {
        matches!(self.model, Compared::ProcessOrGraph(ProcessOrGraph::Graph(_)))
    }

    /// The reference's warnings, for the server's owner.
    pub(super) fn warnings(&self) -> String {
        diagnostics::short(&self.compilation.sources, &self.compilation.warnings())
    }

    pub(super) fn source(&self) -> String {
        self.compilation.sources.file(self.compilation.roots[0]).text.clone()
    }

    /// The selected models that are of the reference's kind. It is an error if there are none.
    pub(in crate::web) fn comparable_models(
        &self,
        selection: &Selection,
        compilation: &Compilation,
    ) -> Result<Vec<Compared>, Error> {
        let with_help = |error: Error| error.help("send the kind of model that the task asks for");

        match self.model {
            Compared::Model(_) => {
                let models = selection.models(compilation).map_err(with_help)?;
                Ok(models.into_iter().map(Compared::Model).collect())
            }
            Compared::ProcessOrGraph(_) => {
                let models = selection
                    .all(compilation, "a process or a graph", ProcessOrGraph::of)
                    .map_err(with_help)?;
                Ok(models.into_iter().map(Compared::ProcessOrGraph).collect())
            }
        }
    }
}

fn read_settings(path: &Path) -> Result<Settings, Error> {
    if !path.exists() {
        return Ok(Settings::default());
    }

    let (text, _) = files::read_text(path)?;
    toml::from_str(&text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        Error::new(format!("{}:{line}: {}", path.display(), error.message()))
            .help("write lines like `reveal = \"values\"` and `reference = \"shop.alp\"`")
    })
}

/// The name of the folder's one model that is called `reference`, with any extension.
fn find_reference_file(folder: &Path) -> Result<PathBuf, Error> {
    let mut names = Disk.list(folder);
    names.retain(|name| {
        let path = Path::new(name);
        is_model(path) && files::stem(path).eq_ignore_ascii_case("reference")
    });
    names.sort();

    let found = match &names[..] {
        [only] => return Ok(only.into()),
        [] => "no reference".to_owned(),
        _ => format!("the references {}", listed_names(&names, "and")),
    };
    let help = format!(
        "keep one file like `reference.assay` or `reference.alp`, or name it in `{SETTINGS}`"
    );
    Err(Error::new(format!("`{}` has {found}", folder.display())).help(help))
}
