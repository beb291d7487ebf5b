//! The types and inputs of JaamSim that the importer knows. They are matched by their whole name.

use crate::frontend::import::foreign::names::is_among;

/// The types that are imported, in the words of a help message.
pub(super) const SUPPORTED_TYPES: &str = "EntityGenerator, Queue, Server, EntityProcessor, EntityDelay, EntityConveyor, \
    Seize, Release, Resource, Assemble, Combine, Branch, Assign, Statistics, EntityLogger, \
    SetGraphics and EntitySink";

/// The types that affect the flow only through an input of a block.
const PASSIVE_TYPES: &str = "SimEntity SimShape Resource InputValue ExpressionEntity ExpressionLogger \
    ExpressionStatistics TimeSeries ValueSequence EventSchedule DowntimeEntity BooleanSelector \
    NonStatExponentialDist BooleanIndicator EntityTracer EntitySystem FileToVector FileToMatrix \
    FileToHashMap GraphicSimulation InputBox ToggleButton Region DisplayEntity Shape Polyline Arrow \
    Image Text Graph XYGraph EntityLabel BarGauge OverlayImage OverlayText OverlayClock \
    BillboardText MimicEntity View VideoRecorder \
    UniformDistribution TriangularDistribution NormalDistribution ExponentialDistribution \
    ErlangDistribution GammaDistribution BetaDistribution WeibullDistribution \
    LogNormalDistribution LogLogisticDistribution BinomialDistribution \
    DiscreteUniformDistribution GeometricDistribution NegativeBinomialDistribution \
    PoissonDistribution DiscreteDistribution ContinuousDistribution \
    SignalThreshold TimeSeriesThreshold ExpressionThreshold \
    ColladaModel ImageModel ShapeModel PolylineModel ArrowModel TextModel GraphModel IconModel";

/// The display models that are built into every model, apart from the icons.
const DISPLAY_MODELS: &str = "Rectangle Circle Arrow2D Triangle Pentagon Hexagon Octagon Pentagram \
    Heptagram Octagram BarGauge2D RegionRectangle Grid100x100 Cube Sphere CrossHairs \
    RegionModelDefault GraphModelDefault TextModelDefault EntityLabelModel InputBoxModel \
    InputValueModel BillboardTextModel OverlayTextModel PolylineModelDefault ArrowModelDefault \
    ImageModelDefault EntityDelayModel EntityConveyorModel ResourceUnitModelDefault";

/// The inputs for graphics, names and statistics.
const COSMETIC_INPUTS: &str = "Name Description Trace TraceState Position Alignment Size Orientation Points \
    CurveType Region RelativeEntity DisplayModel Show Movable VisibleViews DrawRange ProcessPosition \
    Spacing MaxPerLine MaxRows ShowEntities Animation RotateEntities AlignEntities LineWidth Width \
    LineColour Colour Color BaseName StateAssignment StateGraphics WorkingStateList DefaultEntity \
    TestEntity AttributeDefinitionList CustomOutputList ReportFile";

/// Inputs of blocks, distributions and values that shape the flow.
const FLOW_INPUTS: &str = "NextComponent NextComponentList WaitQueue WaitQueueList ServiceTime \
    InterArrivalTime FirstArrivalTime EntitiesPerArrival MaxNumber TravelTime Duration Capacity \
    NumberRequired NumberOfUnits ResourceList Choice Mean Mode StandardDeviation MinValue \
    MaxValue ValueList ProbabilityList Value Expression RenegeTime RenegeCondition \
    RenegeDestination PrototypeEntity";

/// The inputs that are supported only at their default, each with that default.
const DEFAULTS: [(&str, &str); 9] = [
    ("Active", "TRUE"),
    ("FIFO", "TRUE"),
    ("Priority", "0"),
    ("InitialNumber", "0"),
    ("AllowOvertaking", "TRUE"),
    ("MatchRequired", "FALSE"),
    ("FirstQueue", "FALSE"),
    ("RetainAll", "FALSE"),
    ("Accumulating", "FALSE"),
];

pub(super) fn is_supported(class: &str) -> bool {
    SUPPORTED_TYPES.split([' ', ',']).any(|word| word == class)
}

/// Whether an object of this type is no block. A clone of a built-in display model has the name of
/// that model as its type.
pub(super) fn is_passive(class: &str) -> bool {
    is_among(PASSIVE_TYPES, class) || is_display_model(class)
}

pub(super) fn is_display_model(name: &str) -> bool {
    is_among(DISPLAY_MODELS, name)
}

pub(super) fn is_cosmetic(key: &str) -> bool {
    is_among(COSMETIC_INPUTS, key)
}

pub(super) fn affects_flow(key: &str) -> bool {
    is_among(FLOW_INPUTS, key) || DEFAULTS.iter().any(|(known, _)| *known == key)
}

/// Whether `text` only restates the default of an input that supports no other value.
pub(super) fn is_default(key: &str, text: &str) -> bool {
    DEFAULTS.contains(&(key, &text.to_uppercase()))
}
