//! From flows, properties and models to a monitor document.

mod condition;
mod flow;
mod property;

use std::sync::Arc;

use super::FORMAT;
use super::types::{Direction, Document, Item};
use crate::backend::documents::{self, VERSION};
use crate::base::{Name, Sources};
use crate::semantics::model;

impl Document {
    pub(crate) fn new(
        flows: &[Arc<model::Flow>],
        properties: &[Arc<model::Property>],
        models: &[model::Model],
        sources: &Sources,
    ) -> Self {
        let mut items = Vec::new();
        for flow in flows {
            items.push(Item::Flow(flow::write(flow, sources)));
        }
        for property in properties {
            items.push(Item::Property(property::write(property, sources)));
        }

        let models = models.iter().map(documents::model::Document::new).collect();
        Self { format: FORMAT.to_owned(), version: VERSION, items, models }
    }
}

fn direction(direction: model::Direction) -> Direction {
    match direction {
        model::Direction::Input => Direction::In,
        model::Direction::Output => Direction::Out,
    }
}

fn names(names: &[Name]) -> Vec<String> {
    names.iter().map(Name::to_string).collect()
}
