//! Translates the entities and fixed objects of a facility, which is Simio's word for a flowchart.
//!
//! A function here reads all the properties that it needs before it gives up on any of them. So
//! each error is reported, and no property is left over to be called unknown.

use rustc_hash::FxHashMap;

use super::definitions::{Definitions, omit_processes};
use super::expressions::Evaluator;
use super::properties::Properties;
use crate::base::IndexMap;
use crate::frontend::import::foreign::amount::Bound;
use crate::frontend::import::foreign::chart::{Chart, Kind, Socket};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

/// The types that are imported, in the words of a help message.
const SUPPORTED_TYPES: &str =
    "Source, Server, Combiner, Sink, BasicNode, TransferNode, Connector, Path and TimePath";

/// The length of an entity that has no `Size`, in meters.
const DEFAULT_ENTITY_LENGTH: f64 = 0.5;

/// How an entity travels, in meters and seconds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entity {
    pub speed: f64,
    pub length: f64,
}

/// The entities of the model by name. One that was refused is `None`.
type Entities<'f> = FxHashMap<&'f str, Option<Entity>>;

/// A point at which links start and end.
#[derive(Clone, Copy)]
pub(super) struct Node<'f> {
    pub element: &'f Element,
    pub attachment: Attachment,
}

/// How a node is joined to a fixed object.
#[derive(Clone, Copy)]
pub(super) enum Attachment {
    /// The node leads into this block.
    Input(usize),
    /// The object's output buffer leads into the node.
    Output { buffer: usize, is_unlimited: bool },
    /// The node is joined to nothing but links.
    Free,
}

/// A facility that is being turned into a chart.
pub(super) struct Facility<'f, 'i> {
    pub import: &'f mut Import<'i>,
    evaluator: &'f Evaluator<'f>,
    definitions: &'f Definitions<'f>,
    pub chart: Chart,
    pub nodes: IndexMap<&'f str, Node<'f>>,
    /// The entities that sources make. Any of them is assumed to reach any path.
    pub generated: Vec<Entity>,
}

/// The first number of an object's `Size`, which is its length in meters.
pub(super) fn length_of(object: &Element) -> Option<f64> {
    let first_word = object.attribute("Size")?.split_whitespace().next()?;
    first_word.parse().ok().filter(|length: &f64| *length >= 0.0)
}

impl<'f, 'i> Facility<'f, 'i> {
    pub(super) fn new(
        import: &'f mut Import<'i>,
        evaluator: &'f Evaluator<'f>,
        definitions: &'f Definitions<'f>,
    ) -> Self {
        Self {
            import,
            evaluator,
            definitions,
            chart: Chart::default(),
            nodes: IndexMap::default(),
            generated: Vec::new(),
        }
    }

    /// Reads the objects in three passes, since a source needs its entity, and a link needs its
    /// nodes and the entities of all sources.
    pub(super) fn into_chart(mut self, objects: &[&'f Element]) -> Chart {
        let mut entities = Entities::default();
        for object in objects.iter().filter(|object| object.name == "Entity") {
            let entity = self.entity(object);
            entities.insert(object.attribute_or_empty("Name"), entity);
        }

        let mut links = Vec::new();
        for &object in objects {
            match object.name.as_str() {
                "Entity" => {}
                "Link" => links.push(object),
                "Node" => self.declare_node(object, Attachment::Free),
                _ => self.add_fixed_object(object, &entities),
            }
        }

        self.add_network(&links);
        self.chart
    }

    fn declare_node(&mut self, element: &'f Element, attachment: Attachment) {
        self.nodes.insert(element.attribute_or_empty("Name"), Node { element, attachment });
    }

    /// Returns the type and the properties of an object. The type must be one of `classes`, as the
    /// Standard Library defines it.
    pub(super) fn open(
        &mut self,
        object: &'f Element,
        classes: &[&str],
    ) -> Option<(&'f str, Properties<'_, 'i>)> {
        let name = object.attribute_or_empty("Name");
        let class = object.attribute("Type").unwrap_or(&object.name);
        let definition = self.definitions.get(class);

        if !classes.contains(&class) || definition.is_some_and(is_custom) {
            self.import.refuse_block(name, class, object.span, SUPPORTED_TYPES);
            return None;
        }

        // Every project has entity types of its own.
        if object.name != "Entity" && self.definitions.is_ambiguous(class) {
            let message =
                format!("`{name}` may be of another `{class}` than the Standard Library's");
            self.import.refuse(object.span, message, "rename the other type");
            return None;
        }

        Some((class, Properties::new(self.import, self.evaluator, object, definition)))
    }

    fn entity(&mut self, object: &'f Element) -> Option<Entity> {
        let class = object.attribute_or_empty("Type");
        let definition = self.definitions.get(class);
        let definition = definition.filter(|definition| definition.name == "EntityDefinition");
        if let Some(definition) = definition {
            omit_processes(self.import, definition);
        }

        // Any type of entity will do, whatever its name. With no class to accept, `open` refuses.
        let is_entity_type = definition.is_some() || class == "ModelEntity";
        let accepted: &[&str] = if is_entity_type { &[class] } else { &[] };
        let (_, mut properties) = self.open(object, accepted)?;

        let speed = properties.measure("InitialDesiredSpeed", "1.4", "Meters per Second");
        properties.ignore("InitialPriority");
        properties.finish();

        let length = length_of(object).unwrap_or(DEFAULT_ENTITY_LENGTH);
        Some(Entity { speed: speed?, length })
    }

    fn add_fixed_object(&mut self, object: &'f Element, entities: &Entities<'_>) {
        let classes = ["Source", "Server", "Combiner", "Sink"];
        let Some((class, mut properties)) = self.open(object, &classes) else { return };

        let mut generated = None;
        let mut drops_when_full = false;
        let kind = match class {
            "Source" => {
                generated = generated_entity(&mut properties, entities);
                source(&mut properties)
            }
            "Server" => {
                let balking =
                    properties.choice("InputBufferBalkDecisionType", &["None", "Blocked"]);
                drops_when_full = balking == Some("Blocked");
                server(&mut properties)
            }
            "Combiner" => combiner(&mut properties),
            _ => Some(Kind::Sink),
        };
        let output_capacity =
            properties.number("OutputBufferCapacity", "Infinity", |amount| amount.bound(0));
        properties.finish();

        if let Some(entity) = generated {
            self.generated.push(entity);
        }
        let block = self.chart.add(object.attribute_or_empty("Name"), kind, object.span);
        self.chart.blocks[block].drops_when_full = drops_when_full;
        self.attach_nodes(object, block, output_capacity);
    }

    /// Declares the nodes of a fixed object, and adds the buffers between them and its block.
    /// `output_capacity` is `None` if it was refused.
    fn attach_nodes(&mut self, object: &'f Element, block: usize, output_capacity: Option<Bound>) {
        let name = object.attribute_or_empty("Name");

        for node in object.all("AssociatedNodes/Node") {
            // The name of such a node is its role and its object, as in `Input@Server1`.
            let role = node.attribute_or_empty("Name").split('@').next();
            let attachment = match role {
                Some("Input") => Attachment::Input(block),
                Some("ParentInput") => {
                    self.buffered_input(Socket { block, port: 0 }, &format!("{name}_parents"))
                }
                Some("MemberInput") => {
                    self.buffered_input(Socket { block, port: 1 }, &format!("{name}_members"))
                }
                Some("Output") => {
                    let kind = output_capacity.map(Kind::Buffer);
                    let buffer = self.chart.add_after(block, &format!("{name}_output"), kind);
                    Attachment::Output { buffer, is_unlimited: output_capacity == Some(None) }
                }
                _ => Attachment::Free,
            };
            self.declare_node(node, attachment);
        }
    }

    fn buffered_input(&mut self, inlet: Socket, buffer_name: &str) -> Attachment {
        Attachment::Input(self.chart.add_buffer_before(inlet, buffer_name))
    }
}

/// Whether a type is derived from another or built from objects, so that its name says nothing
/// about its behaviour.
fn is_custom(definition: &Element) -> bool {
    definition.attribute("BaseClass").is_some() || definition.has("Objects/*")
}

/// The entity that a source makes.
fn generated_entity(
    properties: &mut Properties<'_, '_>,
    entities: &Entities<'_>,
) -> Option<Entity> {
    let found = properties.read("EntityType", "DefaultEntity", |_, written| {
        entities.get(written.text).copied().ok_or("that is not one entity of the model".into())
    });
    found.flatten()
}

fn source(properties: &mut Properties<'_, '_>) -> Option<Kind> {
    let mode = properties.choice("ArrivalMode", &["Interarrival Time"]);
    // Assay's source always drops an arrival that finds no room.
    properties.choice("OutputBufferBalkDecisionType", &["Blocked"]);
    let every = properties.time("InterarrivalTime", "Random.Exponential(.25)");
    let first = properties.time("TimeOffset", "0");
    let batch = properties.number("EntitiesPerArrival", "1", |amount| amount.count(1));
    let limit = properties.number("MaximumArrivals", "Infinity", |amount| amount.bound(0));

    mode?;
    Some(Kind::Source { every: every?, first: Some(first?), batch: batch?, limit: limit? })
}

fn server(properties: &mut Properties<'_, '_>) -> Option<Kind> {
    properties.choice("TransferInTime", &["0"]);
    let time = properties.time("ProcessingTime", "Random.Triangular(.1,.2,.3)");
    let servers = properties.number("InitialCapacity", "1", |amount| amount.bound(1));
    let queue = properties.number("InputBufferCapacity", "Infinity", |amount| amount.bound(0));
    Some(Kind::Service { time: time?, servers: servers?, queue: queue? })
}

/// A combiner joins one parent, at its first inlet, with a batch of members, at its second.
fn combiner(properties: &mut Properties<'_, '_>) -> Option<Kind> {
    let time = properties.time("ProcessingTime", "0");
    let servers = properties.number("InitialCapacity", "1", |amount| amount.bound(1));
    let members = properties.number("BatchQuantity", "1", |amount| amount.count(1));
    Some(Kind::Assembler { time: time?, needs: vec![1, members?], servers: servers? })
}
