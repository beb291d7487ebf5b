//! Finds the code of a model, none of which is run, so that a warning can list it.
//!
//! Java can stand in very many elements. So the text of every element counts as code, unless the
//! element is known to hold something else or the text is an expression without effects.

use super::java::property;
use super::survey::{Location, Survey};
use super::tokens::tokens;
use super::workspace::{TopLevel, Workspace, is_included, is_library_object};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::names::is_among;
use crate::frontend::import::foreign::xml::Element;

/// The elements whose text is prose, a name, a type or a path. `Text` is code only in a Java class.
const PROSE: &str = "Name Text Description Comment Title Label LabelText Button StartSection Unit \
    GenericParameterLabel PackageName ClassName ItemName FileName ImageFile Path Location \
    DbFileName TileURL ExportExcelFilePath ExternalTableName VmArgs CommandLineArguments";

/// The children of the model that are not searched as a whole. The agent types and the chosen
/// experiment are searched one by one, and no simulation experiment runs the rest.
const SKIPPED_SECTIONS: &str = "ActiveObjectClasses Experiments RunConfiguration Database ModelResources \
    ClassPathEntry Libraries";

/// The lists whose members run by themselves, whatever code they hold.
const EVENT_LISTS: [&str; 2] = ["Events", "DynamicEvents"];

/// The code of the button that versions of AnyLogic put on an experiment's screen, without spaces.
const RUN_BUTTONS: [&str; 2] = [
    "if(getState()==IDLE)run();getPresentation().setPresentable(getEngine().getRoot());",
    "if(getState()==IDLE)run();getExperimentHost().setPresentable(getEngine().getRoot());",
];

/// An element that may hold Java, or that acts by itself.
struct Piece<'m> {
    element: &'m Element,
    /// The name of the agent type, the experiment or the model.
    owner: &'m str,
    /// The name of the nearest named element around it, or else its own tag.
    part: &'m str,
    /// Whether it is listed whatever its text, as an event or a control is.
    is_active: bool,
}

/// What the ancestors of an element say about it.
#[derive(Clone, Copy)]
struct Context<'m> {
    owner: &'m str,
    /// The name of the nearest named ancestor below the owner.
    part: Option<&'m str>,
    location: Location,
    /// Whether it is among the parameters of a block, whose code `Settings` accounts for.
    is_block_parameter: bool,
}

impl<'m> Context<'m> {
    fn new(owner: &'m Element, location: Location) -> Self {
        Self { owner: owner.text_at("Name"), part: None, location, is_block_parameter: false }
    }

    fn piece(self, element: &'m Element, is_active: bool) -> Piece<'m> {
        Piece { element, owner: self.owner, part: self.part.unwrap_or(&element.name), is_active }
    }
}

/// The code that may run in one experiment.
pub(super) struct Code<'m> {
    workspace: &'m Workspace,
    pieces: Vec<Piece<'m>>,
    pub survey: Survey<'m>,
}

impl<'m> Code<'m> {
    pub(super) fn new(workspace: &'m Workspace, top: TopLevel<'m>) -> Self {
        let mut walk = Walk { top_agent: top.agent, pieces: Vec::new(), survey: Survey::default() };

        for agent_type in workspace.agent_types() {
            let is_top = std::ptr::eq(agent_type, top.agent);
            let location = if is_top { Location::TopLevel } else { Location::Elsewhere };
            walk.visit_owner(agent_type, location);
        }
        if let Some(experiment) = top.experiment {
            walk.visit_owner(experiment, Location::TopLevel);
        }

        let model = &workspace.model;
        let context = Context::new(model, Location::Elsewhere);
        for section in &model.children {
            if !is_among(SKIPPED_SECTIONS, &section.name) {
                walk.visit(section, model, context);
            }
        }

        let Walk { mut pieces, mut survey, .. } = walk;
        for file in &workspace.java_files {
            let is_top = file.folder == top.agent.text_at("Name");
            let location = if is_top { Location::TopLevel } else { Location::Elsewhere };
            survey.add_code(&file.text, location);
        }

        // A call is harmless only if the function is not the model's own, which is known only now.
        pieces.retain(|piece| piece.is_active || survey.may_have_effect(piece.element.text()));
        Self { workspace, pieces, survey }
    }

    /// Notes all code for the warning, except that in the parameters of the flowchart's blocks.
    pub(super) fn omit(&self, import: &mut Import<'_>) {
        for &Piece { element, owner, part, .. } in &self.pieces {
            let name = if owner.is_empty() { part.to_owned() } else { format!("{owner}.{part}") };
            import.omit_code(name, element.span);
        }

        for file in &self.workspace.java_files {
            let has_code = tokens(&file.text).next().is_some();
            if has_code {
                import.omit_code(format!("{}/{}", file.folder, file.name), file.span);
            }
        }
    }
}

/// A walk over the XML, which collects the candidates for the warning and fills the survey.
struct Walk<'m> {
    top_agent: &'m Element,
    pieces: Vec<Piece<'m>>,
    survey: Survey<'m>,
}

impl<'m> Walk<'m> {
    /// Visits everything in an agent type or an experiment.
    fn visit_owner(&mut self, owner: &'m Element, location: Location) {
        let context = Context::new(owner, location);
        for child in &owner.children {
            self.visit(child, owner, context);
        }
    }

    fn visit(&mut self, element: &'m Element, parent: &'m Element, mut context: Context<'m>) {
        if !is_included(element) || is_run_button(element) {
            return;
        }

        // The parameters of an object, and a font, have names that mean nothing by themselves.
        let name = element.text_at("Name");
        if !name.is_empty() && !["Parameter", "Font"].contains(&element.name.as_str()) {
            context.part = Some(name);
        }

        if declares_function(element) {
            self.survey.add_function(name, context.location);
        }
        if is_active(element, parent) {
            self.pieces.push(context.piece(element, true));
        }

        // The survey needs the parameters of blocks too, since a callback may assign a variable.
        if !is_prose(element, parent) && !element.text().is_empty() {
            self.survey.add_code(element.text(), context.location);
            if !context.is_block_parameter && !is_plain_import(element) {
                self.pieces.push(context.piece(element, false));
            }
        }

        for child in &element.children {
            // `Settings` reads only `Parameters/Parameter/Value/Code`, and nothing beside that.
            let is_block_parameter = match child.name.as_str() {
                "Parameters" => self.is_block(element),
                "Parameter" | "Value" | "Code" => context.is_block_parameter,
                _ => false,
            };
            self.visit(child, element, Context { is_block_parameter, ..context });
        }
    }

    /// Whether an element is a block of the top-level agent's flowchart.
    fn is_block(&self, element: &Element) -> bool {
        if !is_library_object(element) {
            return false;
        }

        // An element does not know its parent, but its address tells whether it lies in a list.
        let address = std::ptr::from_ref(element);
        let mut lists =
            self.top_agent.children.iter().filter(|list| list.name == "EmbeddedObjects");
        lists.any(|list| list.children.as_ptr_range().contains(&address))
    }
}

fn is_prose(element: &Element, parent: &Element) -> bool {
    let is_class_body = element.name == "Text" && parent.name == "JavaClass";
    is_among(PROSE, &element.name) && !is_class_body
}

/// Whether AnyLogic makes a Java method of this element, with the element's name.
fn declares_function(element: &Element) -> bool {
    match element.name.as_str() {
        "Function" | "TableFunction" | "CustomDistribution" => true,
        "ActionChartElement" => element.attribute("Class") == Some("ActionChart"),
        // Such a parameter is an action, or a value that is computed at each call.
        "Variable" => property(element, "ModificatorType").is_some_and(|kind| kind != "STATIC"),
        _ => false,
    }
}

/// Whether an element acts by itself or at a user's touch: a control, a statechart or an event.
fn is_active(element: &Element, parent: &Element) -> bool {
    match element.name.as_str() {
        "Control" => element.attribute("Type") != Some("Window3D"),
        "StatechartElement" => element.attribute("Class") == Some("EntryPoint"),
        _ => EVENT_LISTS.contains(&parent.name.as_str()),
    }
}

fn is_run_button(element: &Element) -> bool {
    if element.name != "Control" {
        return false;
    }
    let action: String = tokens(element.text_at("BasicProperties/ActionCode")).collect();
    RUN_BUTTONS.contains(&action.as_str())
}

/// Whether an element holds imports of which none is static. Only a static import can give a name
/// in an expression another meaning.
fn is_plain_import(element: &Element) -> bool {
    element.name == "Import" && tokens(element.text()).all(|token| token != "static")
}
