//! The fixed objects and entities of a facility.

use rustc_hash::FxHashMap;

use super::expressions::Expressions;
use super::properties::Properties;
use super::{Definitions, list_processes};
use crate::base::IndexMap;
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::chart::{Chart, Kind};
use crate::frontend::import::foreign::xml::Element;

const KNOWN: &str =
    "Source, Server, Combiner, Sink, BasicNode, TransferNode, Connector, Path and TimePath";

/// How an entity travels, in meters and seconds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Traveller {
    pub speed: f64,
    pub length: f64,
}

/// What a node of a fixed object is joined to.
#[derive(Clone, Copy)]
pub(super) enum Attachment {
    /// It leads into this block.
    Input(usize),
    /// This block leads into it. With `true`, the block is a buffer without a bound.
    Output(usize, bool),
    Free,
}

pub(super) struct Facility<'f, 'i> {
    pub import: &'f mut Import<'i>,
    expressions: &'f Expressions<'f>,
    definitions: &'f Definitions<'f>,
    pub chart: Chart,
    pub nodes: IndexMap<&'f str, (&'f Element, Attachment)>,
    /// The entities that sources make.
    pub travellers: Vec<Traveller>,
}

/// The first number of `Size`, which is in meters.
pub(super) fn length_of(object: &Element) -> Option<f64> {
    let length = object.attribute("Size")?.split_whitespace().next()?.parse().ok();
    length.filter(|length: &f64| *length >= 0.0)
}

impl<'f, 'i> Facility<'f, 'i> {
    pub(super) fn new(
        import: &'f mut Import<'i>,
        expressions: &'f Expressions<'f>,
        definitions: &'f Definitions<'f>,
    ) -> Self {
        let (chart, nodes) = (Chart::default(), IndexMap::default());
        Self { import, expressions, definitions, chart, nodes, travellers: Vec::new() }
    }

    pub(super) fn draw(mut self, objects: &[&'f Element]) -> Chart {
        let named = |tag: &'static str| objects.iter().copied().filter(move |it| it.name == tag);
        let entities = named("Entity")
            .map(|it| (it.attribute("Name").unwrap_or(""), self.entity(it)))
            .collect();
        for &object in objects {
            match object.name.as_str() {
                "Entity" | "Link" => {}
                "Node" => {
                    _ = self
                        .nodes
                        .insert(object.attribute("Name").unwrap_or(""), (object, Attachment::Free))
                }
                _ => _ = self.fixed(object, &entities),
            }
        }
        self.connect(&named("Link").collect::<Vec<_>>());
        self.chart
    }

    /// The object's type, if it is one of `types` as the library has it, and its properties.
    pub(super) fn open(
        &mut self,
        object: &'f Element,
        types: &[&str],
    ) -> Option<(&'f str, Properties<'_, 'i>)> {
        let kind = object.attribute("Type").unwrap_or(&object.name);
        let definition = self.definitions.get(kind);
        let is_custom =
            |it: &Element| it.attribute("BaseClass").is_some() || it.first("Objects/*").is_some();
        if !types.contains(&kind) || definition.is_some_and(is_custom) {
            return self.import.refuse_block(
                object.attribute("Name").unwrap_or(""),
                kind,
                object.span,
                KNOWN,
            );
        }
        // Every project has entity types of its own.
        if object.name != "Entity" && self.definitions.doubtful.contains(kind) {
            let name = object.attribute("Name").unwrap_or("");
            let message =
                format!("`{name}` may be of another `{kind}` than the Standard Library's");
            return self.import.refuse(object.span, message, "rename the other type");
        }
        Some((kind, Properties::new(self.import, self.expressions, object, definition)))
    }

    fn entity(&mut self, object: &'f Element) -> Option<Traveller> {
        let kind = object.attribute("Type").unwrap_or("");
        let definition = self.definitions.get(kind).filter(|it| it.name == "EntityDefinition");
        if let Some(definition) = definition {
            list_processes(self.import, definition);
        }
        let is_entity = definition.is_some() || kind == "ModelEntity";
        let (_, mut properties) = self.open(object, &[kind][..usize::from(is_entity)])?;
        let speed = properties.measure("InitialDesiredSpeed", "1.4", "Meters per Second");
        properties.pass_over("InitialPriority");
        properties.finish();
        Some(Traveller { speed: speed?, length: length_of(object).unwrap_or(0.5) })
    }

    fn fixed(
        &mut self,
        object: &'f Element,
        entities: &FxHashMap<&str, Option<Traveller>>,
    ) -> Option<()> {
        let (class, mut properties) =
            self.open(object, &["Source", "Server", "Combiner", "Sink"])?;
        let (mut made, mut turns_away) = (None, false);
        let kind = match class {
            "Source" => {
                made = properties.read("EntityType", "DefaultEntity", |_, name, _| {
                    entities.get(name).copied().ok_or("that is not one entity of the model".into())
                });
                source(&mut properties)
            }
            "Server" => {
                turns_away = properties.choice("InputBufferBalkDecisionType", &["None", "Blocked"])
                    == Some("Blocked");
                server(&mut properties)
            }
            "Combiner" => combiner(&mut properties),
            _ => Some(Kind::Sink),
        };
        let room = properties.number("OutputBufferCapacity", "Infinity", |amount| amount.bound(0));
        let (name, span) = (object.attribute("Name").unwrap_or(""), object.span);
        properties.finish();
        self.travellers.extend(made.flatten());
        let block = self.chart.add(name, kind, span);
        self.chart.blocks[block].turns_away = turns_away;
        for node in object.all("AssociatedNodes/Node") {
            let own = node.attribute("Name").unwrap_or("");
            let attachment = match own.split('@').next() {
                Some("Input") => Attachment::Input(block),
                Some("ParentInput") => Attachment::Input(
                    self.chart.add_buffer_before((block, 0), &format!("{name}_parents")),
                ),
                Some("MemberInput") => Attachment::Input(
                    self.chart.add_buffer_before((block, 1), &format!("{name}_members")),
                ),
                Some("Output") => {
                    let buffer = self.chart.add_after(
                        block,
                        &format!("{name}_output"),
                        room.map(Kind::Buffer),
                    );
                    Attachment::Output(buffer, room == Some(None))
                }
                _ => Attachment::Free,
            };
            self.nodes.insert(own, (node, attachment));
        }
        Some(())
    }
}

fn source(properties: &mut Properties<'_, '_>) -> Option<Kind> {
    let mode = properties.choice("ArrivalMode", &["Interarrival Time"]);
    properties.choice("OutputBufferBalkDecisionType", &["Blocked"]);
    let every = properties.time("InterarrivalTime", "Random.Exponential(.25)");
    let first = properties.time("TimeOffset", "0");
    let batch = properties.number("EntitiesPerArrival", "1", |amount| amount.count(1));
    let limit = properties.number("MaximumArrivals", "Infinity", |amount| amount.bound(0));
    mode.and(Some(Kind::Source {
        every: every?,
        first: Some(first?),
        batch: batch?,
        limit: limit?,
    }))
}

fn server(properties: &mut Properties<'_, '_>) -> Option<Kind> {
    properties.choice("TransferInTime", &["0"]);
    let time = properties.time("ProcessingTime", "Random.Triangular(.1,.2,.3)");
    let servers = properties.number("InitialCapacity", "1", |amount| amount.bound(1));
    let queue = properties.number("InputBufferCapacity", "Infinity", |amount| amount.bound(0));
    Some(Kind::Service { time: time?, servers: servers?, queue: queue? })
}

fn combiner(properties: &mut Properties<'_, '_>) -> Option<Kind> {
    let time = properties.time("ProcessingTime", "0");
    let servers = properties.number("InitialCapacity", "1", |amount| amount.bound(1));
    let members = properties.number("BatchQuantity", "1", |amount| amount.count(1));
    Some(Kind::Assembler { time: time?, needs: vec![1, members?], servers: servers? })
}
