//! JaamSim's process flow objects.

mod blocks;
mod built_in;
mod config;
mod objects;
mod tick;
mod units;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use self::blocks::{Drawn, Inputs};
use self::objects::{Object, Objects};
use self::tick::Tick;
use self::values::Samples;
use super::Import;
use super::chart::{Chart, Kind};
use super::listing::Listing;
use crate::base::{FileId, Span};

const KNOWN: &str = "EntityGenerator, Queue, Server, EntityProcessor, EntityDelay, EntityConveyor, \
    Seize, Release, Resource, Assemble, Combine, Branch, Assign, Statistics, EntityLogger, \
    SetGraphics and EntitySink";

/// Types that act on the flow only through an input of a block.
const PASSIVE: &str = "SimEntity SimShape Resource InputValue ExpressionEntity ExpressionLogger \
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

/// Inputs for graphics, names and statistics.
const COSMETIC: &str = "Name Description Trace TraceState Position Alignment Size Orientation Points \
    CurveType Region RelativeEntity DisplayModel Show Movable VisibleViews DrawRange ProcessPosition \
    Spacing MaxPerLine MaxRows ShowEntities Animation RotateEntities AlignEntities LineWidth Width \
    LineColour Colour Color BaseName StateAssignment StateGraphics WorkingStateList DefaultEntity \
    TestEntity AttributeDefinitionList CustomOutputList ReportFile";

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

fn is_cosmetic(key: &str) -> bool {
    is_among(COSMETIC, key)
}

fn is_passive(object: &Object) -> bool {
    is_among(PASSIVE, &object.kind) || built_in::is_look(&object.kind)
}

pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let objects = config::read(import, file);
    if import.has_errors() {
        return None;
    }
    let samples = Samples { objects: &objects, terms: Default::default() };
    let tick = Tick::read(import, &samples);
    let templates = templates(&objects);

    let mut drawn = Vec::new();
    let mut holders = FxHashMap::default();
    for (name, object) in &objects {
        if object.kind.is_empty() {
            built_in::check(import, name, object);
        } else if !is_passive(object) && !templates.contains(name.as_str()) {
            require_no_cloned_parent(import, &objects, name, object);
            drawn.extend(Inputs::new(import, &samples, tick, name, object).block(&mut holders));
        }
    }
    if import.has_errors() {
        return None;
    }

    let merged = merge_servers(&mut drawn);
    wire(import, &drawn, &merged).finish(import, Span::new(file, 0..0))
}

/// The blocks that are there only to be cloned. JaamSim does not ask them to be complete.
fn templates(objects: &Objects) -> FxHashSet<&str> {
    let links = ["NextComponent", "NextComponentList", "WaitQueue", "WaitQueueList"];
    let inputs = objects.values().flat_map(|it| links.iter().filter_map(|&key| it.inputs.get(key)));
    let linked: FxHashSet<&String> = inputs.flat_map(|input| input.words.iter()).collect();

    // A prototype runs like any other object, so one that makes or fetches entities takes part.
    let acts = |object: &Object| match object.kind.as_str() {
        "EntityGenerator" => object.inputs.get("Active").is_none_or(|it| *it.words != ["FALSE"]),
        _ => ["WaitQueue", "WaitQueueList"].iter().any(|&key| object.inputs.contains_key(key)),
    };
    let is_template = |(name, object): &(&String, &Object)| {
        let is_known = KNOWN.split([' ', ',']).any(|kind| kind == object.kind);
        object.has_clones() && is_known && !linked.contains(name) && !acts(object)
    };
    objects.iter().filter(is_template).map(|(name, _)| name.as_str()).collect()
}

/// `Parent.Child` is copied for each clone of its parent.
fn require_no_cloned_parent(
    import: &mut Import<'_>,
    objects: &Objects,
    name: &str,
    object: &Object,
) {
    let mut parents = name.match_indices('.').map(|(at, _)| &name[..at]);
    if let Some(parent) = parents.find(|&it| objects.get(it).is_some_and(Object::has_clones)) {
        let message = format!("`{name}` is copied for each clone of `{parent}`");
        import.refuse::<()>(object.span, message, "define each copy as an object of its own");
    }
}

/// Makes one service of servers that share a queue and differ in nothing else. Gives the names of
/// those that are gone, each with their queue.
fn merge_servers<'o>(drawn: &mut Vec<Drawn<'o>>) -> Vec<(&'o str, &'o str)> {
    let (mut kept, mut merged) = (Vec::<Drawn<'o>>::new(), Vec::new());
    let mut first_user = FxHashMap::default();
    for block in drawn.drain(..) {
        let first =
            block.queues.first().map(|queue| *first_user.entry(*queue).or_insert(kept.len()));
        if let Some(twin) = first.and_then(|first| kept.get_mut(first))
            && twin.next == block.next
            && let Kind::Service { time, servers: Some(servers), .. } = &mut twin.kind
            && let Kind::Service { time: other, servers: Some(more), .. } = &block.kind
            && time == other
        {
            *servers = servers.saturating_add(*more);
            merged.push((block.name, block.queues[0]));
        } else {
            kept.push(block);
        }
    }
    *drawn = kept;
    merged
}

fn wire(import: &mut Import<'_>, drawn: &[Drawn<'_>], merged: &[(&str, &str)]) -> Chart {
    let mut chart = Chart::default();
    let mut entries: FxHashMap<&str, usize> = drawn
        .iter()
        .map(|it| (it.name, chart.add(it.name, Some(it.kind.clone()), it.span)))
        .collect();
    for (name, queue) in merged {
        entries.extend(entries.get(queue).map(|&entry| (*name, entry)));
    }
    for (at, block) in drawn.iter().enumerate() {
        let mut refuse = |what: String, help| {
            import.refuse::<()>(block.span, format!("`{}` {what}", block.name), help);
        };
        for (inlet, name) in block.queues.iter().enumerate() {
            match entries.get(name).filter(|&&queue| drawn[queue].is_queue) {
                Some(&queue) if chart.link((queue, 0), (at, inlet)) => {}
                Some(_) => refuse(
                    format!("shares `{name}` with a block that is not its twin"),
                    "servers that share a queue need the same time and the same next block",
                ),
                None => refuse(format!("waits on `{name}`, which is no queue"), "name a `Queue`"),
            }
        }
        for (outlet, name) in block.next.iter().enumerate() {
            match entries.get(name).map(|&next| (next, &drawn[next].kind)) {
                Some((_, Kind::Assembler { .. } | Kind::Source { .. })) | None => refuse(
                    format!("sends to `{name}`, which takes nothing in"),
                    "name a block, or one of its queues",
                ),
                Some((next, _)) => _ = chart.link((at, outlet), (next, 0)),
            }
        }
    }
    chart
}
