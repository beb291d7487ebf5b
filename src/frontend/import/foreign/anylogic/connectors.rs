//! Turns the connectors between ports into the links of a chart.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::frontend::import::foreign::chart::{Chart, Socket};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

pub(super) enum Port {
    In(Socket),
    Out(Socket),
    /// Nothing that is imported passes through it.
    Unused,
}

/// The ports of one block, by name.
pub(super) type Ports = FxHashMap<String, Port>;

/// The ports of each object, by its name. One that was refused, or is no block, has `None`.
pub(super) type BlockPorts<'m> = FxHashMap<&'m str, Option<Ports>>;

/// One end of a connector.
struct End<'m> {
    block: &'m str,
    port: &'m str,
}

impl<'m> End<'m> {
    /// `side` is `Source` or `Target`.
    fn read(connector: &'m Element, side: &str) -> Self {
        Self {
            block: connector.text_at(&format!("{side}EmbeddedObjectReference/ItemName")),
            port: connector.text_at(&format!("{side}ConnectableItemReference/ItemName")),
        }
    }
}

impl fmt::Display for End<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}.{}`", self.block, self.port)
    }
}

pub(super) fn connect(
    import: &mut Import<'_>,
    chart: &mut Chart,
    block_ports: &BlockPorts<'_>,
    connector: &Element,
) {
    if let Err(message) = link(chart, block_ports, connector) {
        import.refuse(connector.span, message, "join each out port to one in port");
    }
}

fn link(
    chart: &mut Chart,
    block_ports: &BlockPorts<'_>,
    connector: &Element,
) -> Result<(), String> {
    if connector.has("SourceId") || connector.has("TargetId") {
        let name = connector.text_at("Name");
        return Err(format!("`{name}` leads to a port of the agent itself"));
    }

    let source = End::read(connector, "Source");
    let target = End::read(connector, "Target");

    // A loose end, or one on a block that is omitted or refused, connects nothing.
    let Some(Some(source_ports)) = block_ports.get(source.block) else { return Ok(()) };
    let Some(Some(target_ports)) = block_ports.get(target.block) else { return Ok(()) };

    // Which end is the source says only how the line was drawn, so the ports give the direction.
    let (outlet, inlet) = match (source_ports.get(source.port), target_ports.get(target.port)) {
        (Some(&Port::Out(outlet)), Some(&Port::In(inlet)))
        | (Some(&Port::In(inlet)), Some(&Port::Out(outlet))) => (outlet, inlet),
        (Some(Port::Unused), _) | (_, Some(Port::Unused)) => return Ok(()),
        _ => return Err(format!("{source} and {target} are not an out port and an in port")),
    };

    let is_linked = chart.link(outlet, inlet);
    if !is_linked {
        return Err(format!(
            "the connector of {source} and {target} is the second from one out port"
        ));
    }
    Ok(())
}
