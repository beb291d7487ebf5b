//! Adds the blocks of the top-level agent to a chart, and works out their ports.

use super::blocks::{self, Traits};
use super::connectors::{Port, Ports};
use super::java::Java;
use super::pools::Pools;
use super::settings::Settings;
use super::workspace::{class_of, name_span};
use crate::frontend::import::foreign::chart::{Chart, Kind, Socket};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

/// The types that are imported, in the words of a help message.
const SUPPORTED_TYPES: &str = "Source, Queue, Delay, Service, Seize, Release, ResourcePool, Assembler, \
    SelectOutput, SelectOutput5, TimeMeasureStart, TimeMeasureEnd and Sink";

/// The ports of features that are refused, or are imported without the port.
const UNUSED_PORTS: [&str; 4] = ["outTimeout", "outPreempted", "preparedUnits", "wrapUp"];

pub(super) struct Builder<'b, 'i> {
    import: &'b mut Import<'i>,
    java: &'b Java<'b>,
    pools: Pools,
    chart: Chart,
}

impl<'b, 'i> Builder<'b, 'i> {
    /// Reads the pools among `objects` at once, since a block may come before its pool.
    pub(super) fn new(
        import: &'b mut Import<'i>,
        java: &'b Java<'b>,
        objects: &[&Element],
    ) -> Self {
        let pools = Pools::read(import, java, objects);
        Self { import, java, pools, chart: Chart::default() }
    }

    pub(super) fn finish(self) -> Chart {
        // A refused block may be the one that uses a pool.
        if !self.import.has_errors() {
            self.pools.warn_of_unused(self.import);
        }
        self.chart
    }

    /// Reports an object of a type that is not supported.
    pub(super) fn refuse_class(&mut self, object: &Element) {
        let name = object.text_at("Name");
        self.import.refuse_block(name, class_of(object), name_span(object), SUPPORTED_TYPES);
    }

    /// Adds an object of the library. Returns `None` if it is refused, or is a pool.
    pub(super) fn add_block(&mut self, object: &Element) -> Option<Ports> {
        let class = class_of(object);
        // The pools were read in `new`. No entity passes through one, so it gets no block.
        if class == "ResourcePool" {
            return None;
        }

        let mut settings = Settings::new(self.import, self.java, object);
        let mut traits = Traits::default();
        let pools = &mut self.pools;
        let kind = match class {
            "Source" => blocks::source(&mut settings, &mut traits),
            "Queue" => blocks::queue(&mut settings, &mut traits),
            "Delay" => blocks::delay(&mut settings, &mut traits),
            "Service" => blocks::service(&mut settings, &mut traits, pools),
            "Seize" => blocks::seize(&mut settings, &mut traits, pools),
            "Release" => Some(blocks::release(&mut settings)),
            "Assembler" => blocks::assembler(&mut settings, &mut traits, pools),
            "SelectOutput" => blocks::select_output(&mut settings),
            "SelectOutput5" => blocks::select_output_5(&mut settings),
            "Sink" => Some(Kind::Sink),
            // These pass each entity straight on, so they do not change the flow.
            "TimeMeasureStart" | "TimeMeasureEnd" | "PlainTransfer" => {
                settings.ignore("startObjects datasetCapacity");
                Some(Kind::Junction)
            }
            _ => {
                self.refuse_class(object);
                return None;
            }
        };
        // This comes before `kind?`, so that a refused block still reports its other settings.
        settings.finish();

        let name = object.text_at("Name");
        let block = self.chart.add(name, Some(kind?), name_span(object));
        self.chart.blocks[block].drops_when_full = traits.drops_when_full;
        if traits.forces_push {
            self.chart.blocks[block].blocking_warning = Some(forced_push_warning(name, class));
        }
        Some(self.add_ports(block, name, class, &traits))
    }

    /// Returns the ports of a block, and adds the buffers that stand between them and the block.
    fn add_ports(&mut self, block: usize, name: &str, class: &str, traits: &Traits) -> Ports {
        let mut ports = Ports::default();
        for port in UNUSED_PORTS {
            ports.insert(port.to_owned(), Port::Unused);
        }

        match class {
            "Source" => {}
            // AnyLogic's assembler has a queue at each of its inlets.
            "Assembler" => {
                for (port, port_name) in traits.assembler_inlets.iter().enumerate() {
                    let buffer_name = format!("{name}_{port_name}");
                    let buffer = self.chart.add_buffer_before(Socket { block, port }, &buffer_name);
                    ports.insert(port_name.clone(), Port::In(Socket::first(buffer)));
                }
            }
            _ => {
                ports.insert("in".to_owned(), Port::In(Socket::first(block)));
            }
        }

        let exit = if traits.keeps_arrivals {
            self.chart.add_after(block, &format!("{name}_waiting"), Some(Kind::Buffer(None)))
        } else {
            block
        };
        for (port, &port_name) in outlet_names(class).iter().enumerate() {
            ports.insert(port_name.to_owned(), Port::Out(Socket { block: exit, port }));
        }
        ports
    }
}

fn outlet_names(class: &str) -> &'static [&'static str] {
    match class {
        "Sink" => &[],
        "SelectOutput" => &["outT", "outF"],
        "SelectOutput5" => &["out1", "out2", "out3", "out4", "out5"],
        _ => &["out"],
    }
}

fn forced_push_warning(name: &str, class: &str) -> String {
    let in_assay = if class == "Source" { "drops the arrival" } else { "waits" };
    format!(
        "if the block after `{name}` is full, AnyLogic stops with an error, and Assay {in_assay}"
    )
}
