//! Checks the objects that a model sets up without defining them: `Simulation`, units and graphics.

use super::keywords::{affects_flow, is_cosmetic, is_display_model};
use super::objects::Object;
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::names::is_among;
use crate::frontend::import::foreign::report::Setting;

/// The inputs of `Simulation` for the length and number of runs, seeds, reports and windows.
const HARMLESS: &str = "RunDuration InitializationDuration GregorianCalendar StartDate \
    ExitAtPauseCondition ExitAtStop GlobalSubstreamSeed ReportDirectory UnitTypeList RunOutputList \
    RunParameterList MaxEntitiesToDisplay EnableTracing TraceEvents VerifyEvents \
    ScenarioIndexDefinitionList RunIndexDefinitionList StartingScenarioNumber EndingScenarioNumber \
    StartingRunNumber EndingRunNumber NumberOfReplications NumberOfThreads RealTime RealTimeFactor \
    PauseTime SnapToGrid SnapGridSpacing IncrementSize PresentationMode LockWindows \
    ControlPanelWidth DisplayedUnits PrintReport PrintInputReport PrintReplications \
    PrintConfidenceIntervals PrintRunLabels ShowLabels ShowSubModels ShowReferences ShowEntityFlow";

/// JaamSim's windows. For a window `X`, `Simulation` has the inputs `ShowX`, `XPos` and `XSize`.
const WINDOWS: &str =
    "ModelBuilder ObjectSelector InputEditor OutputViewer PropertyViewer LogViewer EventViewer";

/// Reports the inputs of an undefined object that may change a run.
pub(super) fn check(import: &mut Import<'_>, name: &str, object: &Object) {
    // A misspelled block is not defined either.
    if let Some(key) = object.inputs.keys().find(|key| affects_flow(key)) {
        let message = format!("`{name}` has the input `{key}`, but is not defined");
        import.malformed(object.span, message, "mend the name, or add it to a `Define`");
        return;
    }

    for (key, input) in &object.inputs {
        let full_name = format!("{name}.{key}");
        let span = input.span;

        // This redefines a unit, whereas evaluation uses a fixed table of them.
        if key == "ConversionFactorToSI" {
            import.refuse_setting(Setting { name: &full_name, text: &input.text(), span });
            continue;
        }

        let is_known_of_simulation = name == "Simulation" && is_known_simulation_input(key);
        if !is_known_of_simulation && !is_cosmetic(key) && !is_display_model(name) {
            let help = "check that the run does not depend on it";
            import.warn(span, format!("`{full_name}` is left out"), help);
        }
    }
}

/// Whether an input of `Simulation` is harmless, or is the tick length, which is read elsewhere.
fn is_known_simulation_input(key: &str) -> bool {
    let stems = [key.strip_prefix("Show"), key.strip_suffix("Pos"), key.strip_suffix("Size")];
    let is_of_window = stems.into_iter().flatten().any(|stem| is_among(WINDOWS, stem));
    key == "TickLength" || is_among(HARMLESS, key) || is_of_window
}
