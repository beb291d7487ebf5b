//! The objects that a model sets up without defining them: `Simulation`, units and graphics.

use super::objects::{Input, Object};
use super::{blocks, is_among, is_cosmetic};
use crate::frontend::import::foreign::Import;

/// Inputs of `Simulation` for the length and number of runs, seeds, reports and windows.
const HARMLESS: &str = "RunDuration InitializationDuration GregorianCalendar StartDate \
    ExitAtPauseCondition ExitAtStop GlobalSubstreamSeed ReportDirectory UnitTypeList RunOutputList \
    RunParameterList MaxEntitiesToDisplay EnableTracing TraceEvents VerifyEvents \
    ScenarioIndexDefinitionList RunIndexDefinitionList StartingScenarioNumber EndingScenarioNumber \
    StartingRunNumber EndingRunNumber NumberOfReplications NumberOfThreads RealTime RealTimeFactor \
    PauseTime SnapToGrid SnapGridSpacing IncrementSize PresentationMode LockWindows \
    ControlPanelWidth DisplayedUnits PrintReport PrintInputReport PrintReplications \
    PrintConfidenceIntervals PrintRunLabels ShowLabels ShowSubModels ShowReferences ShowEntityFlow";

/// Each has the inputs `ShowName`, `NamePos` and `NameSize` of `Simulation`.
const WINDOWS: &str =
    "ModelBuilder ObjectSelector InputEditor OutputViewer PropertyViewer LogViewer EventViewer";

/// The graphics that every model has, but for the icons.
const LOOKS: &str = "Rectangle Circle Arrow2D Triangle Pentagon Hexagon Octagon Pentagram \
    Heptagram Octagram BarGauge2D RegionRectangle Grid100x100 Cube Sphere CrossHairs \
    RegionModelDefault GraphModelDefault TextModelDefault EntityLabelModel InputBoxModel \
    InputValueModel BillboardTextModel OverlayTextModel PolylineModelDefault ArrowModelDefault \
    ImageModelDefault EntityDelayModel EntityConveyorModel ResourceUnitModelDefault";

pub(super) fn is_look(name: &str) -> bool {
    is_among(LOOKS, name)
}

fn is_harmless(key: &str) -> bool {
    let window = [key.strip_prefix("Show"), key.strip_suffix("Pos"), key.strip_suffix("Size")];
    is_among(HARMLESS, key) || window.into_iter().flatten().any(|name| is_among(WINDOWS, name))
}

pub(super) fn check(import: &mut Import<'_>, name: &str, object: &Object) {
    // A misspelled block is not defined either.
    if let Some(key) = object.inputs.keys().find(|key| blocks::is_of_flow(key)) {
        let message = format!("`{name}` has the input `{key}`, but is not defined");
        import.malformed::<()>(object.span, message, "mend the name, or add it to a `Define`");
        return;
    }

    for (key, Input { words, span }) in &object.inputs {
        let setting = format!("{name}.{key}");
        match (name, key.as_str()) {
            (_, "ConversionFactorToSI") => {
                import.refuse_setting((&setting, &words.join(" "), *span))
            }
            ("Simulation", "TickLength") => {}
            ("Simulation", _) if is_harmless(key) => {}
            _ if is_cosmetic(key) || is_look(name) => {}
            _ => {
                let help = "check that the run does not depend on it";
                import.warn(*span, format!("`{setting}` is left out"), help);
            }
        }
    }
}
