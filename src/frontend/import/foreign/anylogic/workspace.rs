//! The agent types and experiments of a model, wherever its files keep them.

use std::path::Path;

use super::LIBRARY;
use crate::base::{FileId, Span};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::xml::Element;

pub(super) struct Workspace {
    pub model: Element,
    pub java: Vec<JavaFile>,
}

/// Code that a split model keeps outside its XML.
pub(super) struct JavaFile {
    /// That of its agent type, which has the type's name, or `Classes`.
    pub folder: String,
    pub name: String,
    pub text: String,
    pub span: Span,
}

pub(super) fn is_included(element: &Element) -> bool {
    element.text_at("ExcludeFromBuild") != "true"
}

/// The elements at `path` that are not marked "ignore".
pub(super) fn included<'e>(parent: &'e Element, path: &str) -> Vec<&'e Element> {
    let mut found = parent.all(path);
    found.retain(|element| is_included(element));
    found
}

impl Workspace {
    pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Self> {
        let root = import.xml(file)?;
        let (span, is_split) = (root.span, root.attribute("splitVersion").is_some());
        let is_workspace = root.name == "AnyLogicWorkspace";
        let Some(model) = root.children.into_iter().find(|it| is_workspace && it.name == "Model")
        else {
            let help = "an AnyLogic file has `<AnyLogicWorkspace>` with a `<Model>` in it";
            return import.malformed(span, "this is not an AnyLogic model", help);
        };
        let mut workspace = Self { model, java: Vec::new() };
        if is_split {
            workspace.join(import, span)?;
        }
        Some(workspace)
    }

    /// Puts the files of `_alp` where a single file has their contents.
    fn join(&mut self, import: &mut Import<'_>, span: Span) -> Option<()> {
        let read = |import: &mut Import<'_>, path: &Path| {
            import.open(path, span).and_then(|file| import.xml(file))
        };
        let sorted = |import: &Import<'_>, folder: &Path| {
            let mut names = import.companions.list(folder);
            names.sort();
            names.into_iter().map(|name| folder.join(name)).collect::<Vec<_>>()
        };
        self.model.children.push(read(import, &import.locate(span.file, "_alp/Experiments.xml"))?);
        let mut classes = Vec::new();
        for folder in sorted(import, &import.locate(span.file, "_alp/Agents")) {
            let mut parts = Vec::new();
            for path in [sorted(import, &folder), sorted(import, &folder.join("Code"))].concat() {
                match path.extension().and_then(|extension| extension.to_str()) {
                    Some("xml") => parts.push(read(import, &path)?),
                    Some("java") => self.add_java(import, &folder, &path, span)?,
                    _ => {}
                }
            }
            if let Some(at) = parts.iter().position(|part| part.name == "ActiveObjectClass") {
                let mut class = parts.remove(at);
                class.children.extend(parts);
                classes.push(class);
            }
        }
        let folder = import.locate(span.file, "_alp/Classes");
        for path in sorted(import, &folder) {
            if path.extension().is_some_and(|extension| extension == "java") {
                self.add_java(import, &folder, &path, span)?;
            }
        }

        let list = self.model.children.iter_mut().find(|it| it.name == "ActiveObjectClasses");
        list.into_iter().for_each(|list| list.children.append(&mut classes));
        Some(())
    }

    fn add_java(
        &mut self,
        import: &mut Import<'_>,
        folder: &Path,
        path: &Path,
        span: Span,
    ) -> Option<()> {
        let file = import.open(path, span)?;
        let last =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.java.push(JavaFile {
            folder: last(folder),
            name: last(path),
            text: import.text(file).to_owned(),
            span: Span::new(file, 0..0),
        });
        Some(())
    }

    pub(super) fn classes(&self) -> Vec<&Element> {
        included(&self.model, "ActiveObjectClasses/ActiveObjectClass")
    }

    /// The top agent, and the simulation experiment that sets its parameters.
    pub(super) fn top(&self, import: &mut Import<'_>) -> Option<(&Element, Option<&Element>)> {
        let simulations = included(&self.model, "Experiments/SimulationExperiment");
        if let [first, second, ..] = simulations[..] {
            let message =
                format!("of several simulation experiments, `{}` is taken", first.text_at("Name"));
            import.warn(second.span, message, "mark the others as ignored");
        }
        let experiment = simulations.first().copied();
        let id = experiment.or(self.model.first("Experiments/*"));
        if let (None, Some(other)) = (experiment, id) {
            let message = format!(
                "the parameters keep their defaults, whatever `{}` gives them",
                other.text_at("Name")
            );
            import.warn(
                other.span,
                message,
                "add a simulation experiment with the values to compare",
            );
        }
        let id = id.and_then(|experiment| experiment.attribute("ActiveObjectClassId"));
        let classes = self.classes();
        let is_top = |class: &&Element| match id {
            Some(id) => class.text_at("Id") == id,
            None => class.text_at("Name") == "Main",
        };
        let Some(top) = classes.into_iter().find(is_top) else {
            let help = "add a simulation experiment; a split model needs its `_alp` folder";
            return import.refuse(self.model.span, "this model has no top-level agent", help);
        };
        if let Some(parent) = top.first("ExtendsReference") {
            let message = format!("`{}` inherits from another agent type", top.text_at("Name"));
            import.refuse::<()>(parent.span, message, "draw the whole flowchart in one agent type");
        }
        let snapshot = experiment.and_then(|it| it.first("LoadRootFromSnapshot"));
        if let Some(snapshot) = snapshot.filter(|it| it.text() == "true") {
            let message = "this experiment starts from a snapshot";
            import.refuse::<()>(snapshot.span, message, "let it start a fresh model");
        }
        Some((top, experiment))
    }

    /// Whether an object is of one of the model's own agent types, with no flowchart in it.
    pub(super) fn is_plain_agent(&self, object: &Element) -> bool {
        let name = object.text_at("ActiveObjectClass/ClassName");
        let is_own = object.text_at("ActiveObjectClass/PackageName")
            == self.model.text_at("JavaPackageName");
        let is_plain = |class: &&Element| {
            class.text_at("Name") == name
                && class.first("ExtendsReference").or(class.first("Ports/*")).is_none()
                && included(class, "EmbeddedObjects/EmbeddedObject").is_empty()
        };
        is_own && self.classes().iter().any(is_plain)
    }

    pub(super) fn warn_of_other_flowcharts(&self, import: &mut Import<'_>, top: &Element) {
        let is_block = |it: &&Element| it.text_at("ActiveObjectClass/PackageName") == LIBRARY;
        for class in self.classes().into_iter().filter(|class| !std::ptr::eq(*class, top)) {
            let objects = included(class, "EmbeddedObjects/EmbeddedObject");
            let Some(block) = objects.into_iter().find(is_block) else { continue };

            let message =
                format!("the blocks in the agent type `{}` are left out", class.text_at("Name"));
            import.warn(block.span, message, "only the flowchart of the top-level agent is read");
        }
    }
}
