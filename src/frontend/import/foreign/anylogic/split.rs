//! Joins the files of a split model (`.alpx`) into the tree that a single file would have.
//!
//! The folder `_alp` beside the model holds `Experiments.xml`, a folder in `Agents` for each agent
//! type, and the Java classes in `Classes`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::base::Span;
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

/// Code that a split model keeps outside its XML.
pub(super) struct JavaFile {
    /// The name of its agent type, or of the folder `Classes`.
    pub folder: String,
    pub name: String,
    pub text: String,
    pub span: Span,
}

/// Adds the XML files to `model`, and returns the Java files. `span` lies in the main file.
pub(super) fn join(
    import: &mut Import<'_>,
    model: &mut Element,
    span: Span,
) -> Option<Vec<JavaFile>> {
    let mut reader = Reader { import, span, java_files: Vec::new() };

    let experiments = reader.locate("_alp/Experiments.xml");
    model.children.push(reader.read_xml(&experiments)?);

    let mut agent_types = Vec::new();
    for folder in reader.list(&reader.locate("_alp/Agents")) {
        let parts = reader.read_agent_folder(&folder)?;
        if let Some(agent_type) = assemble_agent_type(parts) {
            agent_types.push(agent_type);
        }
    }
    if let Some(list) = model.children.iter_mut().find(|child| child.name == "ActiveObjectClasses")
    {
        list.children.extend(agent_types);
    }

    let classes = reader.locate("_alp/Classes");
    for path in reader.list(&classes) {
        if path.extension().is_some_and(|extension| extension == "java") {
            reader.read_java(&classes, &path)?;
        }
    }
    Some(reader.java_files)
}

/// Makes the other parts children of the one that describes the agent type, if there is one.
fn assemble_agent_type(mut parts: Vec<Element>) -> Option<Element> {
    let position = parts.iter().position(|part| part.name == "ActiveObjectClass")?;
    let mut agent_type = parts.remove(position);
    agent_type.children.extend(parts);
    Some(agent_type)
}

struct Reader<'r, 'i> {
    import: &'r mut Import<'i>,
    /// Where a file that cannot be read is reported.
    span: Span,
    java_files: Vec<JavaFile>,
}

impl Reader<'_, '_> {
    fn locate(&self, relative: &str) -> PathBuf {
        self.import.locate(self.span.file, relative)
    }

    /// The paths in a folder. They are sorted, so that the import is the same on every machine.
    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let mut names = self.import.companions.list(folder);
        names.sort();
        names.into_iter().map(|name| folder.join(name)).collect()
    }

    /// Reads the files of one agent type, and returns the roots of those that are XML.
    fn read_agent_folder(&mut self, folder: &Path) -> Option<Vec<Element>> {
        let mut paths = self.list(folder);
        paths.extend(self.list(&folder.join("Code")));

        let mut parts = Vec::new();
        for path in paths {
            match path.extension().and_then(OsStr::to_str) {
                Some("xml") => parts.push(self.read_xml(&path)?),
                Some("java") => self.read_java(folder, &path)?,
                _ => {}
            }
        }
        Some(parts)
    }

    fn read_xml(&mut self, path: &Path) -> Option<Element> {
        let file = self.import.open(path, self.span)?;
        self.import.xml(file)
    }

    fn read_java(&mut self, folder: &Path, path: &Path) -> Option<()> {
        let file = self.import.open(path, self.span)?;
        self.java_files.push(JavaFile {
            folder: file_name(folder),
            name: file_name(path),
            text: self.import.text(file).to_owned(),
            span: Span::new(file, 0..0),
        });
        Some(())
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
