//! Giving the checker files, in any format that Assay reads.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use heck::ToUpperCamelCase;

use super::files;
use super::store::{Disk, Store};
use crate::base::text::{listed_names, normalized};
use crate::base::{Error, FileId, SourceFile};
use crate::frontend::check::{Loader, Translation};
use crate::frontend::import::{Tool, dot};
use crate::semantics::model::{Form, Item, Model};

pub(crate) type DiskLoader = FileLoader<Disk>;

#[derive(Default)]
pub(crate) struct FileLoader<S> {
    pub store: S,
    /// The DOT outputs that mean no output, each with whether some edge has had it.
    silent: RefCell<Vec<(String, bool)>>,
    /// Whether Assay's own formats are refused.
    pub takes_only_foreign: bool,
}

impl DiskLoader {
    pub(crate) fn new(silent: &[String]) -> Self {
        Self::over(Disk, silent)
    }
}

impl<S: Store> FileLoader<S> {
    pub(crate) fn over(store: S, silent: &[String]) -> Self {
        Self {
            store,
            silent: RefCell::new(
                silent.iter().map(|label| (normalized(label.trim()).into_owned(), false)).collect(),
            ),
            takes_only_foreign: false,
        }
    }

    /// A warning for each silent label that no edge had, since it is likely a typo.
    pub(crate) fn unmatched_labels(&self) -> Vec<String> {
        let labels = self.silent.borrow();
        let unmatched = labels.iter().filter(|(_, is_matched)| !is_matched);
        unmatched
            .map(|(label, _)| {
                format!("no DOT edge has the output `{label}`, which was named as silent")
            })
            .collect()
    }

    fn read_text(&self, path: &Path) -> Result<SourceFile, Error> {
        let (text, encoding) = files::decoded(path, &self.store.read(path)?)?;
        #[cfg(feature = "cli")]
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            let source =
                crate::backend::documents::model::read(&path.display().to_string(), &text)?
                    .source();
            let source = crate::frontend::syntax::tidied(source);
            let name = format!("{} (as `gen model --format assay`)", path.display());
            return Ok(SourceFile::new(name, Some(path.to_owned()), source, encoding));
        }
        Ok(SourceFile::new(path.display().to_string(), Some(path.to_owned()), text, encoding))
    }

    fn is_silent(&self, output: &str) -> bool {
        let (output, mut labels) = (normalized(output), self.silent.borrow_mut());
        labels
            .iter_mut()
            .filter(|(label, _)| *label == output)
            .map(|(_, is_matched)| *is_matched = true)
            .count()
            > 0
    }
}

/// By its extension, or failing that by its first word.
pub(crate) fn is_dot(file: &SourceFile) -> bool {
    let name = file.name.to_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension);
    let opens_graph = || {
        ["digraph", "strict digraph"]
            .iter()
            .any(|opening| file.text.trim_start().starts_with(opening))
    };
    file.path.is_some()
        && (matches!(extension, Some("dot" | "gv")) || extension != Some("assay") && opens_graph())
}

impl<S: Store> Loader for FileLoader<S> {
    fn read(&self, path: &Path) -> Result<SourceFile, Error> {
        if let Some(tool) = Tool::of(path) {
            return super::foreign::read(tool, path, &self.store);
        }
        let file = self.read_text(path)?;
        if self.takes_only_foreign && !is_dot(&file) {
            let known = Tool::EXTENSIONS.iter().map(|(extension, _)| format!(".{extension}"));
            let known = listed_names([".dot".into(), ".gv".into()].into_iter().chain(known), "or");
            return Err(Error::new(format!("`{}` is not a model of another tool", path.display()))
                .help(format!("`import` reads files that end in {known}")));
        }
        Ok(file)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.store.identity(path)
    }

    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation> {
        let name =
            files::stem(file.path.as_deref().filter(|_| is_dot(file))?).to_upper_camel_case();
        let name = if name.is_empty() { "Imported" } else { &name };

        Some(match dot::read(id, &file.text, name, &|output| self.is_silent(output)) {
            Ok(dot::Reading { machine, warnings }) => {
                let name = machine.name.clone();
                let form = Form::Model(Model::Machine(Arc::new(machine)));
                Translation { item: Some(Item { name, form }), findings: warnings }
            }
            Err(errors) => Translation { item: None, findings: errors },
        })
    }
}

/// The model of a document that `file` holds. The checker vouches for it.
#[cfg(feature = "cli")]
pub(crate) fn stored_model(
    file: &str,
    document: &crate::backend::documents::model::Document,
) -> Result<Model, Error> {
    struct Text(String);

    impl Loader for Text {
        fn read(&self, path: &Path) -> Result<SourceFile, Error> {
            Ok(SourceFile::new(
                path.display().to_string(),
                None,
                self.0.clone(),
                crate::base::Encoding::UTF_8,
            ))
        }

        fn identity(&self, path: &Path) -> PathBuf {
            path.to_owned()
        }

        fn translate(&self, _: FileId, _: &SourceFile) -> Option<Translation> {
            None
        }
    }

    let selection =
        super::Selection { path: file.into(), names: vec![normalized(&document.item).into()] };
    let compilation = super::Compilation::new(
        &[file.into()],
        &Text(document.source()),
        crate::analysis::lint::Purpose::Use,
        crate::backend::diagnostics::short,
    )?;
    match compilation.diagnostics.iter().find(|found| found.is_error()) {
        Some(error) => Err(Error::new(format!(
            "`{file}` has a model `{}` that is not valid: {}",
            document.item, error.message
        ))
        .help("make it again from the spec")),
        None => selection.model(&compilation),
    }
}
