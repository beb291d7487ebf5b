//! Imports an AnyLogic flowchart that is built from the Process Modeling Library.
//!
//! `workspace` finds the top-level agent, after `split` has joined the files of an `.alpx` model.
//! `code` finds the model's Java, and `survey` tells from its `tokens` what it may change.
//! `builder` then fills a chart, for which `blocks` and `pools` read each block's `settings`. Their
//! values are `java` expressions, whose calls are in `functions` and whose numeric types are
//! checked in `primitives`. Last, `connectors` links the blocks.

mod blocks;
mod builder;
mod code;
mod connectors;
mod functions;
mod java;
mod pools;
mod primitives;
mod settings;
mod split;
mod survey;
mod tokens;
mod units;
mod workspace;

use self::builder::Builder;
use self::code::Code;
use self::connectors::{BlockPorts, connect};
use self::java::Java;
use self::workspace::{Workspace, embedded_objects, included, is_library_object};
use super::context::Import;
use super::listing::Listing;
use crate::base::FileId;

/// The Java package of the Process Modeling Library.
const LIBRARY: &str = "com.anylogic.libraries.processmodeling";

pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let workspace = Workspace::read(import, file)?;
    let top = workspace.top_level(import)?;

    // The code comes first, since a setting may not use a variable that some code changes.
    let code = Code::new(&workspace, top);
    code.omit(import);
    workspace.warn_of_other_flowcharts(import, top.agent);
    let java = Java::new(import, &workspace, &code.survey, top)?;

    let objects = embedded_objects(top.agent);
    let mut builder = Builder::new(import, &java, &objects);
    let mut block_ports = BlockPorts::default();
    for object in &objects {
        let name = object.text_at("Name");
        if is_library_object(object) {
            let ports = builder.add_block(object);
            block_ports.insert(name, ports);
        } else if !workspace.is_plain_agent(object) {
            builder.refuse_class(object);
            block_ports.insert(name, None);
        }
    }
    let mut chart = builder.finish();

    for connector in included(top.agent, "Connectors/Connector") {
        connect(import, &mut chart, &block_ports, connector);
    }
    chart.finish(import, top.agent.span)
}
