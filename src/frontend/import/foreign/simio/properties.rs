//! Reads the properties of one object.
//!
//! Each property is taken off a list when it is read. Whatever is left at the end is an error,
//! unless it is at its default or is known to have no effect on the flow.

use super::expressions::{Evaluator, text_of};
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::amount::{Amount, Outcome};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::dialect::Dialect;
use crate::frontend::import::foreign::duration::Duration;
use crate::frontend::import::foreign::names::is_among;
use crate::frontend::import::foreign::report::Setting;
use crate::frontend::import::foreign::xml::Element;

/// The properties for costs, reports and plans.
const HARMLESS: &str = "InitialCost InitialCostRate CapitalCost ParentCostCenter \
    ResourceCostPerUse ResourceIdleCostRate ResourceUsageCostRate \
    InputBufferCostPerUse InputBufferHoldingCostRate OutputBufferCostPerUse \
    OutputBufferHoldingCostRate ParentInputBufferCostPerUse ParentInputBufferHoldingCostRate \
    MemberInputBufferCostPerUse MemberInputBufferHoldingCostRate \
    DisplayName DisplayCategory DisplayColor CurrentSizeIndex ReportStatistics LogResourceUsage \
    LogTimeInSystemObservations GanttVisibilityExpression DueDateExpression \
    ExpectedOperationTimeExpression ExpectedSetupTimeExpression SequenceExpectedOperationTime \
    IncludeInPlanResourceConstraints EntityArrivalsRandomNumberStream \
    ProcessingTaskSequenceRandomNumberStream";

/// The properties that matter only once another one, which is then refused, has switched their
/// feature on.
const DORMANT: &str = "FlowSplitAllocationRule RankingExpression EntryRankingExpression \
    RouteRequestRankingExpression EntryExemptionCondition TransporterType TransporterName \
    TransporterListName TransporterReservationMethod TransporterSelectionCondition \
    TransporterSelectionExpression TransporterSelectionGoal \
    TransporterStatusOnDropOffKeepReservedCondition ImmediatelyTrySeize \
    ImmediatelyTryAllocateWhenReleased OffShiftRule SecondaryResourcesForProcessingOffShiftRule \
    SecondaryResourcesForProcessingImmediatelyTrySeize \
    SecondaryResourcesForProcessingImmediatelyTryAllocateWhenReleased \
    SecondaryResourcesForProcessingMustSimultaneouslySeize \
    SecondaryResourceSeizesOnEnteringImmediatelyTrySeize \
    SecondaryResourceSeizesOnEnteringMustSimultaneouslySeize \
    SecondaryResourceSeizesBeforeProcessingImmediatelyTrySeize \
    SecondaryResourceSeizesBeforeProcessingMustSimultaneouslySeize \
    SecondaryResourceSeizesAfterProcessingImmediatelyTrySeize \
    SecondaryResourceSeizesAfterProcessingMustSimultaneouslySeize \
    SecondaryResourceReleasesOnEnteringImmediatelyTryAllocateWhenReleased \
    SecondaryResourceReleasesBeforeProcessingImmediatelyTryAllocateWhenReleased \
    SecondaryResourceReleasesAfterProcessingImmediatelyTryAllocateWhenReleased \
    DestinationNodeListName DestinationSelectionCondition DestinationSelectionExpression \
    DestinationSelectionGoal BlockedDestinationRule UptimeBetweenFailures CountBetweenFailures \
    TimeToRepair MemberMatchExpression ParentMatchExpression SuspendBatchingWhenDown \
    MustSimultaneouslyBatch RateTable ArrivalTimeProperty InputBufferBalkConditionOrProbability \
    OutputBufferBalkConditionOrProbability LogicalLength \
    TableRowReferenceBeforeCreatingEntitiesActionType \
    TableRowReferenceBeforeCreatingEntitiesTableName \
    TableRowReferenceBeforeCreatingEntitiesRowNumber TableRowReferenceOnCreatedEntityActionType \
    TableRowReferenceOnCreatedEntityTableName TableRowReferenceOnCreatedEntityRowNumber \
    TableRowReferenceBeforeProcessingActionType TableRowReferenceBeforeProcessingTableName \
    TableRowReferenceBeforeProcessingRowNumber";

/// The tables of statistics to record.
const TALLIES: [&str; 2] = ["TalliesOnEntering", "TalliesOnExited"];

/// The defaults of the properties that are built into Simio, and so are defined in no file. A
/// property is listed once for each value that is accepted.
const BUILT_IN: [(&str, &str); 17] = [
    ("DynamicSelectionRule", "None"),
    ("RankingRule", "FirstInFirstOut"),
    ("EntryRankingRule", "FirstInFirstOut"),
    ("CapacityType", "Fixed"),
    ("InitialCapacity", "1"),
    ("InitialTravelerCapacity", "Infinity"),
    ("InitialNumberInSystem", "0"),
    ("TransferInConstraintsType", "Default"),
    ("TransferOutConstraintsType", "Default"),
    ("OutboundTravelMode", "Continue"),
    ("OutboundLinkPreference", "Any"),
    ("OutboundLinkRule", "ShortestPath"),
    ("OutboundLinkRule", "ByLinkWeight"),
    ("InitialTravelMode", "NetworkIfPossible"),
    ("InitialTravelMode", "NetworkOnly"),
    ("InitialNetwork", "Global"),
    ("Type", "Unidirectional"),
];

/// Whether two texts mean the same value. Versions of Simio differ in whether a choice has spaces
/// in it, and `1` is the same as `1.0`.
fn is_same_value(left: &str, right: &str) -> bool {
    let canonical = |text: &str| text.replace(' ', "").to_lowercase();
    let is_same_number = left.parse::<f64>().is_ok_and(|number| right.parse() == Ok(number));
    is_same_number || canonical(left) == canonical(right)
}

/// Whether a property holds rows or other nested values, and not one text.
fn is_table(property: &Element) -> bool {
    let has_nested_text = || property.descendants().any(|element| !element.text().is_empty());
    property.has("Rows/*") || (text_of(property).is_empty() && has_nested_text())
}

/// The value of a property as it is written, whether by the object or as a default.
#[derive(Clone, Copy)]
pub(super) struct Written<'s> {
    pub text: &'s str,
    units: Option<&'s str>,
}

pub(super) struct Properties<'s, 'i> {
    pub import: &'s mut Import<'i>,
    evaluator: &'s Evaluator<'s>,
    /// The definition of the object's type, if the project carries it.
    definition: Option<&'s Element>,
    /// The name of the object.
    pub name: &'s str,
    pub span: Span,
    unread: IndexMap<&'s str, &'s Element>,
}

impl<'s, 'i> Properties<'s, 'i> {
    pub(super) fn new(
        import: &'s mut Import<'i>,
        evaluator: &'s Evaluator<'s>,
        object: &'s Element,
        definition: Option<&'s Element>,
    ) -> Self {
        let mut unread = IndexMap::default();
        for property in object.all("Properties/Property") {
            unread.insert(property.attribute_or_empty("Name"), property);
        }

        let name = object.attribute_or_empty("Name");
        Self { import, evaluator, definition, name, span: object.span, unread }
    }

    /// An attribute that the definition gives a property, such as `DefaultValue`. An override takes
    /// precedence over the property's own declaration.
    fn declared(&self, key: &str, attribute: &str) -> Option<&'s str> {
        let definition = self.definition?;
        let paths = ["PropertyDefinitions/Overrides/Override", "PropertyDefinitions/*"];
        paths
            .into_iter()
            .flat_map(|path| definition.all(path))
            .filter(|declaration| declaration.attribute("Name") == Some(key))
            .find_map(|declaration| declaration.attribute(attribute))
    }

    /// Evaluates a property. If the object does not set it, the definition's default is used, and
    /// if there is none, `fallback`.
    pub(super) fn read<T>(
        &mut self,
        key: &str,
        fallback: &'s str,
        evaluate: impl FnOnce(&Evaluator<'s>, Written<'s>) -> Outcome<T>,
    ) -> Option<T> {
        let property = self.unread.shift_remove(key);
        let text = match property {
            Some(property) => text_of(property),
            None => self.declared(key, "DefaultValue").unwrap_or(fallback),
        };
        let own_units = property.and_then(|property| property.attribute("Units"));
        let units = own_units.or_else(|| self.declared(key, "DefaultUnits"));
        let value = evaluate(self.evaluator, Written { text, units });

        let name = format!("{}.{key}", self.name);
        let span = property.map_or(self.span, |property| property.span);
        self.import.require_value(Setting { name: &name, text, span }, value)
    }

    /// Reads a number without units, which `convert` checks.
    pub(super) fn number<T>(
        &mut self,
        key: &str,
        fallback: &'s str,
        convert: impl FnOnce(Amount) -> Outcome<T>,
    ) -> Option<T> {
        self.read(key, fallback, |evaluator, written| convert(evaluator.evaluate(written.text)?))
    }

    pub(super) fn time(&mut self, key: &str, fallback: &'s str) -> Option<Duration> {
        self.read(key, fallback, |evaluator, written| {
            let units = written.units.unwrap_or("Minutes");
            evaluator.measure(written.text, units)?.duration()
        })
    }

    /// Reads a constant length or speed, in meters and seconds.
    pub(super) fn measure(
        &mut self,
        key: &str,
        fallback: &'s str,
        fallback_units: &'s str,
    ) -> Option<f64> {
        self.read(key, fallback, |evaluator, written| {
            let units = written.units.unwrap_or(fallback_units);
            evaluator.measure(written.text, units)?.constant()
        })
    }

    /// Reads a property that must be one of `choices`, the first of which is the fallback.
    pub(super) fn choice(&mut self, key: &str, choices: &[&'static str]) -> Option<&'static str> {
        self.read(key, choices[0], |_, written| {
            let chosen = choices.iter().copied().find(|choice| is_same_value(choice, written.text));
            chosen.ok_or_else(|| format!("Assay's blocks can only do `{}`", choices.join("` or `")))
        })
    }

    /// Accepts a property whatever its value.
    pub(super) fn ignore(&mut self, key: &str) {
        self.unread.shift_remove(key);
    }

    /// Accounts for the properties that were not read.
    pub(super) fn finish(mut self) {
        for (key, property) in std::mem::take(&mut self.unread) {
            let text = text_of(property);
            let is_table = is_table(property);
            if TALLIES.contains(&key) || (!is_table && self.is_default(key, text)) {
                continue;
            }

            let name = format!("{}.{key}", self.name);
            let span = property.span;
            if key.ends_with("AddOnProcess") || key.starts_with("Assignments") {
                self.import.omit_code(name, span);
            } else if is_table {
                self.import.refuse_setting(Setting { name: &name, text: "a table", span });
            } else if !is_among(HARMLESS, key) && !is_among(DORMANT, key) {
                self.import.refuse_setting(Setting { name: &name, text, span });
            }
        }
    }

    /// Whether `text` is empty, or only restates the default of a property.
    fn is_default(&self, key: &str, text: &str) -> bool {
        let is_restated = |default: &str| is_same_value(default, text);
        text.is_empty()
            || self.declared(key, "DefaultValue").is_some_and(is_restated)
            || BUILT_IN.iter().any(|&(known, default)| known == key && is_restated(default))
    }
}
