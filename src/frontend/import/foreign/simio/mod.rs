//! Imports a Simio model that is built from the Standard Library.
//!
//! `project` joins the files into one XML tree, in which `definitions` finds the types of objects.
//! `facility` adds the fixed objects to a chart, and `network` the nodes and `links` between them.
//! They read each object's `properties`, whose values are `expressions`.

mod definitions;
mod expressions;
mod facility;
mod links;
mod network;
mod project;
mod properties;

use self::definitions::{Definitions, omit_processes};
use self::expressions::Evaluator;
use self::facility::Facility;
use self::project::Project;
use super::context::Import;
use super::listing::Listing;
use super::xml::Element;
use crate::base::Error;

/// A model of the project.
#[derive(Clone, Copy)]
struct Model<'p> {
    /// Its entry in the list of models, which holds the values of its properties.
    entry: &'p Element,
    /// Its definition, which holds its objects.
    definition: &'p Element,
}

/// An `Err` means that the project's main file could not be unpacked or decoded.
pub(super) fn read(import: &mut Import<'_>, bytes: &[u8]) -> Result<Option<Listing>, Error> {
    let project = Project::open(import, bytes)?;
    Ok(translate(import, project))
}

fn translate(import: &mut Import<'_>, mut project: Project<'_>) -> Option<Listing> {
    let mut root = import.xml(project.root)?;
    if root.name != "Project" {
        import.malformed(root.span, "this is not a Simio project", "its root is `<Project>`");
        return None;
    }
    project.splice(import, &mut root, 0)?;

    let definitions = Definitions::new(&root);
    let Model { entry, definition } = main_model(import, &root, &definitions)?;
    omit_processes(import, definition);

    let evaluator = Evaluator::new(entry, definition);
    let objects = definition.all("Objects/*");
    let chart = Facility::new(import, &evaluator, &definitions).into_chart(&objects);
    chart.finish(import, definition.span)
}

/// Chooses the model to import: the runnable one called `Model`, or else the first.
fn main_model<'p>(
    import: &mut Import<'_>,
    root: &'p Element,
    definitions: &Definitions<'p>,
) -> Option<Model<'p>> {
    let models = runnable_models(root, definitions);
    let named = models.iter().find(|model| model.entry.attribute("Definition") == Some("Model"));
    let Some(&model) = named.or(models.first()) else {
        import.refuse(root.span, "this project has no model with objects", "draw one");
        return None;
    };

    let name = model.definition.attribute_or_empty("Name");
    if models.len() > 1 {
        let message = format!("of several models, `{name}` is taken");
        import.warn(model.entry.span, message, "set `Runnable` to false for the others");
    }
    if model.definition.attribute("BaseClass").is_some() {
        let message = format!("`{name}` inherits from another model");
        import.refuse(model.definition.span, message, "draw the whole model in one facility");
    }
    Some(model)
}

/// The models that can be run and have objects.
fn runnable_models<'p>(root: &'p Element, definitions: &Definitions<'p>) -> Vec<Model<'p>> {
    let mut models = Vec::new();
    for entry in root.all("Models/Model") {
        if entry.attribute("Runnable") != Some("False")
            && let Some(name) = entry.attribute("Definition")
            && let Some(definition) = definitions.get(name)
            && definition.has("Objects/*")
        {
            models.push(Model { entry, definition });
        }
    }
    models
}
