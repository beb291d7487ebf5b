//! The types of objects. A project carries their definitions, also of those from a library.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::xml::Element;

pub(super) struct Definitions<'p> {
    by_name: FxHashMap<&'p str, &'p Element>,
    /// The names of the project's own models, and the names that are defined twice.
    ambiguous: FxHashSet<&'p str>,
}

impl<'p> Definitions<'p> {
    pub(super) fn new(root: &'p Element) -> Self {
        let models = root.all("Models/Model");
        let mut ambiguous: FxHashSet<&str> =
            models.iter().filter_map(|model| model.attribute("Definition")).collect();

        // The project's own list is the first. It is read last, so that no library hides its names.
        let mut lists = root.descendants().filter(|element| element.name == "Definitions");
        let own_list = lists.next();

        let mut by_name = FxHashMap::default();
        for definition in lists.chain(own_list).flat_map(|list| &list.children) {
            let Some(name) = definition.attribute("Name") else { continue };
            let earlier = by_name.insert(name, definition);
            if earlier.is_some() {
                ambiguous.insert(name);
            }
        }
        Self { by_name, ambiguous }
    }

    pub(super) fn get(&self, name: &str) -> Option<&'p Element> {
        self.by_name.get(name).copied()
    }

    /// Whether the name may mean another type than that of the Standard Library.
    pub(super) fn is_ambiguous(&self, name: &str) -> bool {
        self.ambiguous.contains(name)
    }
}

/// Notes the processes of a definition as code that is not run.
pub(super) fn omit_processes(import: &mut Import<'_>, definition: &Element) {
    let owner = definition.attribute_or_empty("Name");
    for process in definition.all("Processes/*") {
        let name = process.attribute("Name").unwrap_or(&process.name);

        // Every new entity type is given this process, and no imported entity enters free space.
        let is_automatic = definition.name == "EntityDefinition" && name == "OnEnteredFreeSpace";
        if !is_automatic {
            import.omit_code(format!("{owner}.{name}"), process.span);
        }
    }
}
