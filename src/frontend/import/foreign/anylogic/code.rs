//! The code of a model, none of which is run. Any text counts as code unless it is known not to.

use super::LIBRARY;
use super::survey::{Home, Survey, tokens};
use super::workspace::{Workspace, is_included};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::xml::Element;

/// Elements whose text is prose, a name, a type or a path. `Text` is code only in a Java class.
const PROSE: &str = "Name Text Description Comment Title Label LabelText Button StartSection Unit \
    GenericParameterLabel PackageName ClassName ItemName FileName ImageFile Path Location \
    DbFileName TileURL ExportExcelFilePath ExternalTableName VmArgs CommandLineArguments";

/// The parts of a model that no simulation experiment runs. Agent types are looked at one by one.
const APART: &str = "ActiveObjectClasses Experiments RunConfiguration Database ModelResources \
    ClassPathEntry Libraries";

/// What runs by itself, or at a user's touch, whatever code it holds.
const ACTIVE_PARTS: [&str; 2] = ["Events", "DynamicEvents"];

/// The button that AnyLogic puts on an experiment's screen, in its versions, without blanks.
const RUN_BUTTONS: [&str; 2] = [
    "if(getState()==IDLE)run();getPresentation().setPresentable(getEngine().getRoot());",
    "if(getState()==IDLE)run();getExperimentHost().setPresentable(getEngine().getRoot());",
];

/// A text that may be Java.
struct Piece<'m> {
    element: &'m Element,
    /// The agent type, the experiment or the model.
    owner: &'m str,
    /// The nearest named element around it, or else its own tag.
    part: &'m str,
}

/// Where a walk has got to.
#[derive(Clone, Copy)]
struct Place<'m> {
    owner: &'m str,
    part: Option<&'m str>,
    home: Home,
}

/// The code that may run in one experiment.
pub(super) struct Code<'m> {
    workspace: &'m Workspace,
    /// With the elements that act by themselves, which need have no text.
    pieces: Vec<Piece<'m>>,
    pub survey: Survey<'m>,
}

impl<'m> Code<'m> {
    pub(super) fn new(
        workspace: &'m Workspace,
        top: &'m Element,
        experiment: Option<&'m Element>,
    ) -> Self {
        let mut walk = Walk { top, found: Vec::new(), survey: Survey::default() };
        for owner in workspace.classes().into_iter().chain(experiment) {
            let is_top = std::ptr::eq(owner, top) || owner.name == "SimulationExperiment";
            let home = if is_top { Home::Top } else { Home::Elsewhere };
            let place = Place { owner: owner.text_at("Name"), part: None, home };
            for child in &owner.children {
                walk.visit(child, owner, place, false);
            }
        }

        let model = &workspace.model;
        let place = Place { owner: model.text_at("Name"), part: None, home: Home::Elsewhere };
        for child in model.children.iter().filter(|it| !is_among(APART, &it.name)) {
            walk.visit(child, model, place, false);
        }

        let Walk { found, mut survey, .. } = walk;
        for file in &workspace.java {
            let is_top = file.folder == top.text_at("Name");
            survey.add_code(&file.text, if is_top { Home::Top } else { Home::Elsewhere });
        }
        // Only now is it known which functions are the model's own.
        let pieces = found
            .into_iter()
            .filter(|(piece, is_active)| *is_active || survey.may_act(piece.element.text()))
            .map(|(piece, _)| piece)
            .collect();
        Self { workspace, pieces, survey }
    }

    /// Notes all code but that in the parameters of the flowchart's blocks.
    pub(super) fn list(&self, import: &mut Import<'_>) {
        for Piece { element, owner, part } in &self.pieces {
            let name =
                if owner.is_empty() { (*part).to_owned() } else { format!("{owner}.{part}") };
            import.code.push((name, element.span));
        }
        for file in self.workspace.java.iter().filter(|file| tokens(&file.text).next().is_some()) {
            import.code.push((format!("{}/{}", file.folder, file.name), file.span));
        }
    }
}

struct Walk<'m> {
    top: &'m Element,
    /// Each with whether it acts whatever its text.
    found: Vec<(Piece<'m>, bool)>,
    survey: Survey<'m>,
}

impl<'m> Walk<'m> {
    /// With `is_read`, the element is a parameter of a block, which `Settings` accounts for.
    fn visit(
        &mut self,
        element: &'m Element,
        parent: &'m Element,
        place: Place<'m>,
        is_read: bool,
    ) {
        if !is_included(element) || is_run_button(element) {
            return;
        }

        // The parameters of an object, and a font, have names that mean nothing by themselves.
        let own_name = element.text_at("Name");
        let is_named = !own_name.is_empty() && !["Parameter", "Font"].contains(&&*element.name);
        let place = Place { part: Some(own_name).filter(|_| is_named).or(place.part), ..place };
        let piece =
            || Piece { element, owner: place.owner, part: place.part.unwrap_or(&element.name) };

        if declares_function(element) {
            self.survey.add_function(own_name, place.home);
        }
        if is_active(element, parent) {
            self.found.push((piece(), true));
        }

        let is_prose = is_among(PROSE, &element.name)
            && !(element.name == "Text" && parent.name == "JavaClass");
        if !is_prose && !element.text().is_empty() {
            self.survey.add_code(element.text(), place.home);
            if !is_read && !is_plain_import(element) {
                self.found.push((piece(), false));
            }
        }

        for child in &element.children {
            let is_read = match &*child.name {
                "Parameters" => self.is_block(element),
                "Parameter" | "Value" | "Code" => is_read,
                _ => false,
            };
            self.visit(child, element, place, is_read);
        }
    }

    /// Whether it is a block of the top-level agent's flowchart.
    fn is_block(&self, element: &Element) -> bool {
        let lists = self.top.children.iter().filter(|it| it.name == "EmbeddedObjects");
        element.text_at("ActiveObjectClass/PackageName") == LIBRARY
            && lists
                .map(|list| list.children.as_ptr_range())
                .any(|it| it.contains(&std::ptr::from_ref(element)))
    }
}

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

fn declares_function(element: &Element) -> bool {
    match &*element.name {
        "Function" | "TableFunction" | "CustomDistribution" => true,
        "ActionChartElement" => element.attribute("Class") == Some("ActionChart"),
        // An action, or a value that is computed at each call.
        "Variable" => {
            let modifier =
                element.first("Properties").and_then(|it| it.attribute("ModificatorType"));
            modifier.is_some_and(|modifier| modifier != "STATIC")
        }
        _ => false,
    }
}

fn is_active(element: &Element, parent: &Element) -> bool {
    match &*element.name {
        "Control" => element.attribute("Type") != Some("Window3D"),
        "StatechartElement" => element.attribute("Class") == Some("EntryPoint"),
        _ => ACTIVE_PARTS.contains(&&*parent.name),
    }
}

fn is_run_button(element: &Element) -> bool {
    let action = || tokens(element.text_at("BasicProperties/ActionCode")).collect::<String>();
    element.name == "Control" && RUN_BUTTONS.contains(&&*action())
}

/// Only a static import can give a name in an expression another meaning.
fn is_plain_import(element: &Element) -> bool {
    element.name == "Import" && tokens(element.text()).all(|token| token != "static")
}
