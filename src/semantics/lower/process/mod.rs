//! Processes as event graphs.
//!
//! A process becomes a [`Network`], which is reduced to a normal form and then lowered to an event
//! graph. That one graph is what is shown, run and compared.

pub(crate) mod events;
pub(crate) mod network;
mod reduce;
pub(crate) mod times;

use std::sync::Arc;

use self::events::Plant;
pub(crate) use self::network::Network;
use crate::base::{Diagnostic, Name};
use crate::semantics::model::{Form, Graph, Process};

/// Why a model cannot be lowered or run.
pub(crate) type Fault = Box<Diagnostic>;

/// A process or a graph.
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

    pub(crate) fn event_graph(&self) -> Result<EventGraph, Fault> {
        Ok(match self {
            Self::Process(process) => self::events::lower(Network::written(process).reduced()?),
            Self::Graph(graph) => EventGraph { graph: graph.clone(), plant: None },
        })
    }
}

pub(crate) struct EventGraph {
    /// In that of a process, `emit` marks where an object moves. It changes nothing.
    pub graph: Arc<Graph>,
    /// What a process knows beyond its graph.
    pub plant: Option<Plant>,
}
