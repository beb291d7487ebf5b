//! Imports a JaamSim model that is built from its process flow objects.
//!
//! `records` splits a file into records, and `config` applies them to the model's `objects`.
//! `blocks` turns each object into a block by reading its `inputs`, which is JaamSim's word for
//! settings. Their `values` are checked for `units` and rounded to the `tick`. `wiring` then links
//! the blocks into a chart.

mod blocks;
mod built_in;
mod config;
mod inputs;
mod keywords;
mod objects;
mod records;
mod tick;
mod units;
mod values;
mod wiring;

use rustc_hash::FxHashSet;

use self::blocks::{Holders, UnlinkedBlock};
use self::inputs::Inputs;
use self::objects::{Object, Objects};
use self::tick::Tick;
use self::values::Evaluator;
use super::context::Import;
use super::listing::Listing;
use crate::base::{FileId, Span};

/// The inputs that name other blocks.
const LINK_KEYS: [&str; 4] = ["NextComponent", "NextComponentList", "WaitQueue", "WaitQueueList"];

pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let objects = config::read(import, file);
    if import.has_errors() {
        return None;
    }

    let blocks = read_blocks(import, &objects);
    if import.has_errors() {
        return None;
    }

    let chart = wiring::chart(import, blocks);
    chart.finish(import, Span::new(file, 0..0))
}

/// Checks the objects, and returns those that take part in the flow.
fn read_blocks<'o>(import: &mut Import<'_>, objects: &'o Objects) -> Vec<UnlinkedBlock<'o>> {
    let evaluator = Evaluator::new(objects);
    let tick = Tick::read(import, &evaluator);
    let templates = templates(objects);

    let mut blocks = Vec::new();
    let mut holders = Holders::default();
    for (name, object) in objects {
        // An object that has inputs but no `Define` is built in, as `Simulation` is, or misspelled.
        if !object.is_defined() {
            built_in::check(import, name, object);
            continue;
        }
        if keywords::is_passive(&object.class) || templates.contains(name.as_str()) {
            continue;
        }

        require_no_cloned_parent(import, objects, name, object);
        let inputs = Inputs::new(import, &evaluator, tick, name, object);
        if let Some(block) = blocks::read(inputs, &mut holders) {
            blocks.push(block);
        }
    }
    blocks
}

/// The blocks that exist only to be cloned. JaamSim does not require them to be complete.
fn templates(objects: &Objects) -> FxHashSet<&str> {
    let mut linked = FxHashSet::<&String>::default();
    for object in objects.values() {
        for key in LINK_KEYS {
            linked.extend(object.words(key).unwrap_or_default());
        }
    }

    let mut templates = FxHashSet::default();
    for (name, object) in objects {
        let is_prototype = object.has_clones() && keywords::is_supported(&object.class);
        if is_prototype && !linked.contains(name) && !acts_by_itself(object) {
            templates.insert(name.as_str());
        }
    }
    templates
}

/// Whether an object makes entities or fetches them from a queue. A prototype runs like any other
/// object, so such a one takes part in the flow even if nothing is sent to it.
fn acts_by_itself(object: &Object) -> bool {
    if object.class == "EntityGenerator" {
        object.words("Active").is_none_or(|words| words != ["FALSE"])
    } else {
        object.has("WaitQueue") || object.has("WaitQueueList")
    }
}

/// Refuses an object `Parent.Child` whose parent has clones, since JaamSim copies it for each.
fn require_no_cloned_parent(
    import: &mut Import<'_>,
    objects: &Objects,
    name: &str,
    object: &Object,
) {
    let mut ancestors = name.match_indices('.').map(|(dot, _)| &name[..dot]);
    let cloned = ancestors.find(|&ancestor| objects.get(ancestor).is_some_and(Object::has_clones));

    if let Some(parent) = cloned {
        let message = format!("`{name}` is copied for each clone of `{parent}`");
        import.refuse(object.span, message, "define each copy as an object of its own");
    }
}
