//! The properties of one object. Each must be read, at its default, or known to leave the flow alone.

use super::expressions::{Expressions, text_of};
use crate::base::{IndexMap, Span};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::amount::{Amount, Dialect, Duration, Valued};
use crate::frontend::import::foreign::xml::Element;

/// Properties for costs, reports and plans.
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

/// Properties that only matter once another one, which is then refused, has switched their feature
/// on.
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

/// Tables of statistics to record.
const TALLIES: [&str; 2] = ["TalliesOnEntering", "TalliesOnExited"];

/// The defaults of properties that are built into Simio, and so are in no file.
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

/// Whether two values are one. Versions differ in whether a choice has blanks in it.
fn are_alike(a: &str, b: &str) -> bool {
    let squeezed = |text: &str| text.replace(' ', "").to_lowercase();
    squeezed(a) == squeezed(b) || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a))
}

pub(super) struct Properties<'s, 'i> {
    pub import: &'s mut Import<'i>,
    expressions: &'s Expressions<'s>,
    /// The library's definition of the object's type, which the project carries.
    definition: Option<&'s Element>,
    pub name: &'s str,
    pub span: Span,
    unread: IndexMap<&'s str, &'s Element>,
}

impl<'s, 'i> Properties<'s, 'i> {
    pub(super) fn new(
        import: &'s mut Import<'i>,
        expressions: &'s Expressions<'s>,
        object: &'s Element,
        definition: Option<&'s Element>,
    ) -> Self {
        let name = |element: &'s Element| element.attribute("Name").unwrap_or("");
        let unread =
            object.all("Properties/Property").into_iter().map(|it| (name(it), it)).collect();
        Self { import, expressions, definition, name: name(object), span: object.span, unread }
    }

    /// An attribute that the definition gives a property, such as `DefaultValue`.
    fn declared(&self, key: &str, attribute: &str) -> Option<&'s str> {
        let paths = ["PropertyDefinitions/Overrides/Override", "PropertyDefinitions/*"];
        let definition = self.definition?;
        let all = paths.into_iter().flat_map(|path| definition.all(path));
        all.filter(|it| it.attribute("Name") == Some(key)).find_map(|it| it.attribute(attribute))
    }

    /// `fallback` is the default where the definition has none. `read` gets the text and its units.
    pub(super) fn read<T>(
        &mut self,
        key: &str,
        fallback: &'s str,
        read: impl FnOnce(&Expressions<'s>, &'s str, Option<&'s str>) -> Valued<T>,
    ) -> Option<T> {
        let property = self.unread.shift_remove(key);
        let text = property
            .map(text_of)
            .or_else(|| self.declared(key, "DefaultValue"))
            .unwrap_or(fallback);
        let units = property
            .and_then(|it| it.attribute("Units"))
            .or_else(|| self.declared(key, "DefaultUnits"));
        let (name, span) =
            (format!("{}.{key}", self.name), property.map_or(self.span, |it| it.span));
        self.import.valued((&name, text, span), read(self.expressions, text, units))
    }

    pub(super) fn number<T>(
        &mut self,
        key: &str,
        fallback: &'s str,
        take: impl FnOnce(Amount) -> Valued<T>,
    ) -> Option<T> {
        self.read(key, fallback, |expressions, text, _| take(expressions.evaluate(text)?))
    }

    pub(super) fn time(&mut self, key: &str, fallback: &'s str) -> Option<Duration> {
        self.read(key, fallback, |it, text, units| {
            it.measure(text, units.unwrap_or("Minutes"))?.duration()
        })
    }

    /// A constant length or speed.
    pub(super) fn measure(&mut self, key: &str, fallback: &'s str, usual: &'s str) -> Option<f64> {
        self.read(key, fallback, |it, text, units| {
            it.measure(text, units.unwrap_or(usual))?.constant()
        })
    }

    /// One of `choices`, the first of which is the fallback.
    pub(super) fn choice(&mut self, key: &str, choices: &[&'static str]) -> Option<&'static str> {
        self.read(key, choices[0], |_, text, _| {
            let known = choices.iter().copied().find(|choice| are_alike(choice, text));
            known.ok_or_else(|| format!("Assay's blocks can only do `{}`", choices.join("` or `")))
        })
    }

    pub(super) fn pass_over(&mut self, key: &str) {
        self.unread.shift_remove(key);
    }

    pub(super) fn finish(mut self) {
        for (key, property) in std::mem::take(&mut self.unread) {
            let name = format!("{}.{key}", self.name);
            let text = text_of(property);

            let is_default = |default: &str| are_alike(default, text);
            let is_neutral = text.is_empty()
                || self.declared(key, "DefaultValue").is_some_and(is_default)
                || BUILT_IN.iter().any(|&(known, default)| known == key && is_default(default));
            let is_table = property.first("Rows/*").is_some()
                || text.is_empty() && property.descendants().any(|it| !it.text().is_empty());
            if is_neutral && !is_table || TALLIES.contains(&key) {
                continue;
            }

            let mut harmless = HARMLESS.split_whitespace().chain(DORMANT.split_whitespace());
            if key.ends_with("AddOnProcess") || key.starts_with("Assignments") {
                self.import.code.push((name, property.span));
            } else if is_table {
                self.import.refuse_setting((&name, "a table", property.span));
            } else if !harmless.any(|known| known == key) {
                self.import.refuse_setting((&name, text, property.span));
            }
        }
    }
}
