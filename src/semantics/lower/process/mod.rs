//! Processes as event graphs.
//!
//! A process becomes a [`QueueingNetwork`] (`network`), which is reduced to a normal form
//! (`reduce`, `times`) and then lowered to an event graph (`events`). That one graph is what is
//! shown, run and compared.

pub(crate) mod events;
mod kind;
pub(crate) mod network;
mod reduce;
pub(crate) mod times;

use std::sync::Arc;

use self::events::ProcessInfo;
pub(crate) use self::kind::{Kind, Setting};
pub(crate) use self::network::QueueingNetwork;
use crate::base::{Diagnostic, Name};
use crate::semantics::model::{Form, Graph, Process};

/// Why a model cannot be lowered or run.
pub(crate) type Fault = Box<Diagnostic>;

/// An item that has an event graph.
#[derive(Clone)]
pub(crate) enum ProcessOrGraph {
    Process(Arc<Process>),
    Graph(Arc<Graph>),
}

impl ProcessOrGraph {
    pub(crate) fn of(form: &Form) -> Option<Self> {
        match form {
            Form::Process(process) => Some(Self::Process(process.clone())),
            Form::Graph(graph) => Some(Self::Graph(graph.clone())),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> &Name {
        match self {
            Self::Process(process) => &process.name,
            Self::Graph(graph) => &graph.name,
        }
    }

    /// Lowers a process. A graph is its own event graph.
    pub(crate) fn event_graph(&self) -> Result<EventGraph, Fault> {
        match self {
            Self::Process(process) => {
                let network = QueueingNetwork::as_written(process).reduced()?;
                Ok(events::lower(network))
            }
            Self::Graph(graph) => Ok(EventGraph::of_graph(graph.clone())),
        }
    }
}

/// A process or a graph, ready to run.
pub(crate) struct EventGraph {
    /// In the graph of a process, each `emit` marks where an object moves. It changes no variable.
    pub graph: Arc<Graph>,
    /// This is `None` for a graph that was written as one.
    pub process: Option<ProcessInfo>,
}

impl EventGraph {
    /// The event graph of a `graph` item, which has no blocks and no objects.
    pub(crate) fn of_graph(graph: Arc<Graph>) -> Self {
        Self { graph, process: None }
    }
}
