//! Simio models that are built from the Standard Library.

mod expressions;
mod facility;
mod network;
mod project;
mod properties;

use rustc_hash::{FxHashMap, FxHashSet};

use self::expressions::Expressions;
use self::facility::Facility;
use self::project::Project;
use super::Import;
use super::listing::Listing;
use super::xml::Element;
use crate::base::Error;

/// The types of objects, by name.
struct Definitions<'p> {
    by_name: FxHashMap<&'p str, &'p Element>,
    /// The names that may mean another type than that of the Standard Library.
    doubtful: FxHashSet<&'p str>,
}

impl<'p> Definitions<'p> {
    fn new(root: &'p Element) -> Self {
        let models = root.all("Models/Model");
        let mut doubtful: FxHashSet<&str> =
            models.iter().filter_map(|model| model.attribute("Definition")).collect();

        // The project's own list is the first. It is read last, so that no library hides its names.
        let mut lists = root.descendants().filter(|element| element.name == "Definitions");
        let own = lists.next();

        let mut by_name = FxHashMap::default();
        for definition in lists.chain(own).flat_map(|list| &list.children) {
            let Some(name) = definition.attribute("Name") else { continue };
            if by_name.insert(name, definition).is_some() {
                doubtful.insert(name);
            }
        }
        Self { by_name, doubtful }
    }

    fn get(&self, name: &str) -> Option<&'p Element> {
        self.by_name.get(name).copied()
    }
}

pub(super) fn read(import: &mut Import<'_>, bytes: &[u8]) -> Result<Option<Listing>, Error> {
    let project = Project::open(import, bytes)?;
    Ok(translate(import, project))
}

fn translate(import: &mut Import<'_>, mut project: Project<'_>) -> Option<Listing> {
    let mut root = import.xml(project.root)?;
    if root.name != "Project" {
        return import.malformed(
            root.span,
            "this is not a Simio project",
            "its root is `<Project>`",
        );
    }
    project.splice(import, &mut root, 0)?;
    let definitions = Definitions::new(&root);
    let (model, definition) = main_model(import, &root, &definitions)?;
    list_processes(import, definition);
    let expressions = Expressions::new(model, definition);
    let chart =
        Facility::new(import, &expressions, &definitions).draw(&definition.all("Objects/*"));
    chart.finish(import, definition.span)
}

/// The runnable model that has objects, with its definition. Of several, the one called `Model`.
fn main_model<'p>(
    import: &mut Import<'_>,
    root: &'p Element,
    definitions: &Definitions<'p>,
) -> Option<(&'p Element, &'p Element)> {
    let runnable =
        root.all("Models/Model").into_iter().filter(|it| it.attribute("Runnable") != Some("False"));
    let models: Vec<(&Element, &Element)> = runnable
        .filter_map(|model| Some((model, definitions.get(model.attribute("Definition")?)?)))
        .filter(|(_, definition)| definition.first("Objects/*").is_some())
        .collect();
    let named = models.iter().find(|(model, _)| model.attribute("Definition") == Some("Model"));
    let Some(&(model, definition)) = named.or(models.first()) else {
        return import.refuse(root.span, "this project has no model with objects", "draw one");
    };
    let name = definition.attribute("Name").unwrap_or("");
    if models.len() > 1 {
        let message = format!("of several models, `{name}` is taken");
        import.warn(model.span, message, "set `Runnable` to false for the others");
    }
    if definition.attribute("BaseClass").is_some() {
        let message = format!("`{name}` inherits from another model");
        import.refuse::<()>(definition.span, message, "draw the whole model in one facility");
    }
    Some((model, definition))
}

/// Notes the processes of a definition. Every new entity type is given one for travel in free
/// space, which no imported entity enters.
fn list_processes(import: &mut Import<'_>, definition: &Element) {
    let owner = definition.attribute("Name").unwrap_or("");
    for process in definition.all("Processes/*") {
        let name = process.attribute("Name").unwrap_or(&process.name);
        if definition.name != "EntityDefinition" || name != "OnEnteredFreeSpace" {
            import.code.push((format!("{owner}.{name}"), process.span));
        }
    }
}
