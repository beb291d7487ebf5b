//! The agent types and experiments of a model, and the choice of the flowchart to import.

use super::LIBRARY;
use super::split::{self, JavaFile};
use crate::base::{FileId, Span};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

pub(super) struct Workspace {
    /// The `Model` element, as a single file would have it.
    pub model: Element,
    pub java_files: Vec<JavaFile>,
}

/// What a run of the model starts from.
#[derive(Clone, Copy)]
pub(super) struct TopLevel<'m> {
    /// The agent type whose flowchart is imported.
    pub agent: &'m Element,
    /// The simulation experiment that sets its parameters.
    pub experiment: Option<&'m Element>,
}

/// Whether an element is part of the model, that is, not marked "ignore".
pub(super) fn is_included(element: &Element) -> bool {
    element.text_at("ExcludeFromBuild") != "true"
}

/// The elements at `path` that are not marked "ignore".
pub(super) fn included<'e>(parent: &'e Element, path: &str) -> Vec<&'e Element> {
    let mut found = parent.all(path);
    found.retain(|element| is_included(element));
    found
}

/// The blocks and agents inside an agent type.
pub(super) fn embedded_objects(agent_type: &Element) -> Vec<&Element> {
    included(agent_type, "EmbeddedObjects/EmbeddedObject")
}

pub(super) fn class_of(object: &Element) -> &str {
    object.text_at("ActiveObjectClass/ClassName")
}

fn package_of(object: &Element) -> &str {
    object.text_at("ActiveObjectClass/PackageName")
}

pub(super) fn is_library_object(object: &Element) -> bool {
    package_of(object) == LIBRARY
}

/// Where a diagnostic about an embedded object is shown.
pub(super) fn name_span(object: &Element) -> Span {
    object.first("Name").unwrap_or(object).span
}

impl Workspace {
    pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Self> {
        let root = import.xml(file)?;
        let span = root.span;
        let is_split = root.attribute("splitVersion").is_some();

        let model = root.children.into_iter().find(|child| child.name == "Model");
        let Some(mut model) = model.filter(|_| root.name == "AnyLogicWorkspace") else {
            let help = "an AnyLogic file has `<AnyLogicWorkspace>` with a `<Model>` in it";
            import.malformed(span, "this is not an AnyLogic model", help);
            return None;
        };

        let java_files = if is_split { split::join(import, &mut model, span)? } else { Vec::new() };
        Some(Self { model, java_files })
    }

    pub(super) fn agent_types(&self) -> Vec<&Element> {
        included(&self.model, "ActiveObjectClasses/ActiveObjectClass")
    }

    /// Finds the first simulation experiment, and the agent type that it runs.
    pub(super) fn top_level(&self, import: &mut Import<'_>) -> Option<TopLevel<'_>> {
        let experiment = self.first_simulation(import);

        // An experiment of another kind names the top-level agent too, but its values are not read.
        let any_experiment = experiment.or(self.model.first("Experiments/*"));
        if experiment.is_none()
            && let Some(other) = any_experiment
        {
            let name = other.text_at("Name");
            let message =
                format!("the parameters keep their defaults, whatever `{name}` gives them");
            let help = "add a simulation experiment with the values to compare";
            import.warn(other.span, message, help);
        }

        let Some(agent) = self.agent_of(any_experiment) else {
            let help = "add a simulation experiment; a split model needs its `_alp` folder";
            import.refuse(self.model.span, "this model has no top-level agent", help);
            return None;
        };

        if let Some(parent) = agent.first("ExtendsReference") {
            let message = format!("`{}` inherits from another agent type", agent.text_at("Name"));
            import.refuse(parent.span, message, "draw the whole flowchart in one agent type");
        }
        if let Some(experiment) = experiment
            && let Some(snapshot) = experiment.first("LoadRootFromSnapshot")
            && snapshot.text() == "true"
        {
            let message = "this experiment starts from a snapshot";
            import.refuse(snapshot.span, message, "let it start a fresh model");
        }
        Some(TopLevel { agent, experiment })
    }

    fn first_simulation(&self, import: &mut Import<'_>) -> Option<&Element> {
        let simulations = included(&self.model, "Experiments/SimulationExperiment");
        if let [first, second, ..] = simulations[..] {
            let name = first.text_at("Name");
            let message = format!("of several simulation experiments, `{name}` is taken");
            import.warn(second.span, message, "mark the others as ignored");
        }
        simulations.first().copied()
    }

    /// The agent type that an experiment names. If none is named, that is the one called `Main`.
    fn agent_of(&self, experiment: Option<&Element>) -> Option<&Element> {
        let id = experiment.and_then(|experiment| experiment.attribute("ActiveObjectClassId"));
        self.agent_types().into_iter().find(|agent_type| match id {
            Some(id) => agent_type.text_at("Id") == id,
            None => agent_type.text_at("Name") == "Main",
        })
    }

    /// Whether an object is of one of the model's own agent types, and cannot be part of the flow.
    pub(super) fn is_plain_agent(&self, object: &Element) -> bool {
        if package_of(object) != self.model.text_at("JavaPackageName") {
            return false;
        }

        let class = class_of(object);
        self.agent_types().into_iter().any(|agent_type| {
            agent_type.text_at("Name") == class
                && !agent_type.has("ExtendsReference")
                && !agent_type.has("Ports/*")
                && embedded_objects(agent_type).is_empty()
        })
    }

    /// Gives one warning for each other agent type that has blocks.
    pub(super) fn warn_of_other_flowcharts(&self, import: &mut Import<'_>, top_agent: &Element) {
        for agent_type in self.agent_types() {
            if std::ptr::eq(agent_type, top_agent) {
                continue;
            }

            let objects = embedded_objects(agent_type);
            if let Some(block) = objects.into_iter().find(|object| is_library_object(object)) {
                let name = agent_type.text_at("Name");
                let message = format!("the blocks in the agent type `{name}` are left out");
                let help = "only the flowchart of the top-level agent is read";
                import.warn(block.span, message, help);
            }
        }
    }
}
