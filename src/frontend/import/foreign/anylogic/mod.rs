//! AnyLogic flowcharts of the Process Modeling Library, in one file (`.alp`) or split (`.alpx`).

mod blocks;
mod code;
mod java;
mod pools;
mod primitives;
mod settings;
mod survey;
mod workspace;

use rustc_hash::FxHashMap;

use self::blocks::{Builder, Port, Ports};
use self::code::Code;
use self::java::Java;
use self::workspace::{Workspace, included};
use super::Import;
use super::chart::Chart;
use super::listing::Listing;
use super::xml::Element;
use crate::base::FileId;

const LIBRARY: &str = "com.anylogic.libraries.processmodeling";

pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let workspace = Workspace::read(import, file)?;
    let (top, experiment) = workspace.top(import)?;
    let code = Code::new(&workspace, top, experiment);
    code.list(import);
    workspace.warn_of_other_flowcharts(import, top);

    let java = Java::new(import, &workspace, &code.survey, top, experiment)?;
    let objects = included(top, "EmbeddedObjects/EmbeddedObject");
    let mut builder = Builder::new(import, &java, &objects);
    let mut ports = FxHashMap::default();
    for object in &objects {
        let own = match object.text_at("ActiveObjectClass/PackageName") {
            LIBRARY => builder.block(object),
            _ if workspace.is_plain_agent(object) => continue,
            _ => builder.unknown(object),
        };
        ports.insert(object.text_at("Name"), own);
    }

    let mut chart = builder.finish();
    for connector in included(top, "Connectors/Connector") {
        connect(import, &mut chart, &ports, connector);
    }
    chart.finish(import, top.span)
}

/// Which end is the source says only how the line was drawn, so the ports give the direction.
fn connect(
    import: &mut Import<'_>,
    chart: &mut Chart,
    ports: &FxHashMap<&str, Option<Ports>>,
    connector: &Element,
) -> Option<()> {
    let ends = ["Source", "Target"].map(|end| {
        let item = |kind| connector.text_at(&format!("{end}{kind}Reference/ItemName"));
        (item("EmbeddedObject"), item("ConnectableItem"))
    });
    let [a, b] = ends.map(|(block, port)| format!("`{block}.{port}`"));
    let refusal = |import: &mut Import<'_>, message: String| {
        import.refuse(connector.span, message, "join each out port to one in port")
    };
    if connector.first("SourceId").or(connector.first("TargetId")).is_some() {
        let name = connector.text_at("Name");
        return refusal(import, format!("`{name}` leads to a port of the agent itself"));
    }
    // A loose end, or one on a block that is left out or refused, connects nothing.
    let [first, second] = ends.map(|(block, port)| Some(ports.get(block)?.as_ref()?.get(port)));
    match (first?, second?) {
        (Some(&Port::Out(from)), Some(&Port::In(to)))
        | (Some(&Port::In(to)), Some(&Port::Out(from))) => {
            if chart.link(from, to) {
                return Some(());
            }
            refusal(import, format!("the connector of {a} and {b} is the second from one out port"))
        }
        (Some(Port::Unused), _) | (_, Some(Port::Unused)) => None,
        _ => refusal(import, format!("{a} and {b} are not an out port and an in port")),
    }
}
