//! Everything that one compilation defines.

use std::sync::Arc;

use super::{
    Experiment, Flow, Graph, Model, Pair, Process, Property, Scenario, TraceView, Verification,
};
use crate::base::Name;

/// An item with errors, or one that depends on such an item, is left out.
#[derive(Debug, Default)]
pub(crate) struct Program {
    pub modules: Vec<Module>,
    /// Every machine and system, once for each set of arguments that it is given anywhere.
    pub instances: Vec<Model>,
}

#[derive(Debug)]
pub(crate) struct Module {
    /// The file's own items, as written.
    pub items: Vec<Item>,
    /// What its imports bring in, under the names that they have here.
    pub imported: Vec<(String, Form)>,

    pub verifications: Vec<Verification>,
}

impl Module {
    /// Its own items and then the imported ones, by the names that they have here.
    pub(crate) fn visible(&self) -> impl Iterator<Item = (&str, &Form)> {
        let own = self.items.iter().map(|item| (item.name.as_str(), &item.form));
        own.chain(self.imported.iter().map(|(name, form)| (name.as_str(), form)))
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Form> {
        self.visible().find(|(known, _)| *known == name).map(|(_, form)| form)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub name: Name,
    pub form: Form,
}

/// An item that a command can work on.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Model(Model),
    Flow(Arc<Flow>),
    Property(Arc<Property>),
    Pair(Arc<Pair>),
    Scenario(Arc<Scenario>),
    Process(Arc<Process>),
    Graph(Arc<Graph>),
    Experiment(Arc<Experiment>),
    /// An item with this parameter, which has no default.
    Template(Name),
}

impl Form {
    /// The name of a flow or a property, and what it reads of a trace.
    pub(crate) fn watcher(&self) -> Option<(&Name, &TraceView)> {
        match self {
            Self::Flow(flow) => Some((&flow.name, &flow.view)),
            Self::Property(property) => Some((&property.name, &property.view)),
            _ => None,
        }
    }

    /// What to call it, with the article.
    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Model(Model::Machine(_)) => "a machine",
            Self::Model(Model::System(_)) => "a system",
            Self::Flow(_) => "a flow",
            Self::Property(_) => "a property",
            Self::Pair(_) => "a pair",
            Self::Scenario(_) => "a scenario",
            Self::Process(_) => "a process",
            Self::Graph(_) => "a graph",
            Self::Experiment(_) => "an experiment",
            Self::Template(_) => "a model that needs arguments",
        }
    }
}
