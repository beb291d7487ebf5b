//! Giving the checker files, in any format that Assay reads.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use heck::ToUpperCamelCase;

use super::store::{Disk, Store};
use super::{files, formats};
use crate::base::text::{listed_names, normalized};
use crate::base::{Error, FileId, SourceFile};
use crate::frontend::check::{Loader, Translation};
use crate::frontend::import::{Tool, dot};
use crate::semantics::model::{Form, Item, Model};

pub(crate) type DiskLoader = FileLoader<Disk>;

/// Reads Assay source, DOT, models in JSON and other tools' models from a [`Store`].
#[derive(Default)]
pub(crate) struct FileLoader<S> {
    pub store: S,
    silent: RefCell<Vec<SilentLabel>>,
    /// Whether Assay's own formats are refused.
    pub takes_only_foreign: bool,
}

/// An output of a DOT edge that the user wants read as no output.
struct SilentLabel {
    text: String,
    /// Whether some edge has had this output.
    is_matched: bool,
}

impl DiskLoader {
    pub(crate) fn new(silent: &[String]) -> Self {
        Self::over(Disk, silent)
    }
}

impl<S: Store> FileLoader<S> {
    /// A loader for the files of `store`. `silent` are the DOT outputs that mean no output.
    pub(crate) fn over(store: S, silent: &[String]) -> Self {
        let silent = silent
            .iter()
            .map(|label| SilentLabel {
                text: normalized(label.trim()).into_owned(),
                is_matched: false,
            })
            .collect();
        Self { store, silent: RefCell::new(silent), takes_only_foreign: false }
    }

    /// A warning for each silent label that no edge had, since it is likely a typo.
    pub(crate) fn unmatched_labels(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for SilentLabel { text, is_matched } in self.silent.borrow().iter() {
            if !is_matched {
                warnings.push(format!(
                    "no DOT edge has the output `{text}`, which was named as silent"
                ));
            }
        }
        warnings
    }

    /// Reads Assay source or DOT as it is, and a model in JSON as the source that it stands for.
    fn read_text(&self, path: &Path) -> Result<SourceFile, Error> {
        let (text, encoding) = files::decoded(path, &self.store.read(path)?)?;

        if let Some(source) = formats::source_of_json(path, &text)? {
            // Diagnostics point into that source, so its name tells the user how to see it.
            let name = format!("{} (as `gen model --format assay`)", path.display());
            return Ok(SourceFile::new(name, Some(path.to_owned()), source, encoding));
        }
        Ok(SourceFile::new(path.display().to_string(), Some(path.to_owned()), text, encoding))
    }

    /// Whether `output` is a silent label. If so, the label is marked as matched.
    fn match_silent(&self, output: &str) -> bool {
        let output = normalized(output);

        // A label that was given twice must be marked twice.
        let mut is_silent = false;
        for label in self.silent.borrow_mut().iter_mut() {
            if label.text == output {
                label.is_matched = true;
                is_silent = true;
            }
        }
        is_silent
    }
}

impl<S: Store> Loader for FileLoader<S> {
    fn read(&self, path: &Path) -> Result<SourceFile, Error> {
        if let Some(tool) = Tool::of(path) {
            return formats::read_foreign(tool, path, &self.store);
        }

        let file = self.read_text(path)?;
        if self.takes_only_foreign && !is_dot(&file) {
            return Err(not_foreign(path));
        }
        Ok(file)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.store.identity(path)
    }

    fn translate(&self, id: FileId, file: &SourceFile) -> Option<Translation> {
        let path = file.path.as_deref()?;
        if !is_dot(file) {
            return None;
        }

        let name = files::stem(path).to_upper_camel_case();
        let name = if name.is_empty() { "Imported" } else { &name };

        match dot::read(id, &file.text, name, &|output| self.match_silent(output)) {
            Ok(dot::Reading { machine, warnings }) => {
                let name = machine.name.clone();
                let form = Form::Model(Model::Machine(Arc::new(machine)));
                Some(Translation { item: Some(Item { name, form }), findings: warnings })
            }
            Err(errors) => Some(Translation { item: None, findings: errors }),
        }
    }
}

/// Whether a file is DOT. Its extension decides, or failing that its first words.
pub(crate) fn is_dot(file: &SourceFile) -> bool {
    if file.path.is_none() {
        return false;
    }

    let name = file.name.to_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension);
    match extension {
        Some("dot" | "gv") => true,
        Some("assay") => false,
        _ => {
            let text = file.text.trim_start();
            text.starts_with("digraph") || text.starts_with("strict digraph")
        }
    }
}

fn not_foreign(path: &Path) -> Error {
    let mut endings = vec![".dot".to_owned(), ".gv".to_owned()];
    endings.extend(Tool::EXTENSIONS.iter().map(|(extension, _)| format!(".{extension}")));

    Error::new(format!("`{}` is not a model of another tool", path.display()))
        .help(format!("`import` reads files that end in {}", listed_names(endings, "or")))
}
