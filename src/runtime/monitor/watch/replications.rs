//! Gathers what the replications of an experiment have found, which run on several threads.

use super::Watch;
use crate::runtime::monitor::{ItemReport, Report, flow, property};

/// What a monitor on one thread hands to the monitor of the same item on another.
pub(crate) enum Findings {
    Flow(Box<flow::Findings>),
    Property(Box<property::Findings>),
}

impl Watch<'_> {
    /// Takes what it has found so far. It then starts again from nothing.
    pub(crate) fn take_findings(&mut self) -> Findings {
        match self {
            Self::Flow(monitor) => Findings::Flow(monitor.take_findings().into()),
            Self::Property(monitor) => Findings::Property(monitor.take_findings().into()),
        }
    }

    /// Adds what another monitor of the same item has found.
    pub(crate) fn absorb(&mut self, findings: Findings) {
        match (self, findings) {
            (Self::Flow(monitor), Findings::Flow(findings)) => monitor.absorb(*findings),
            (Self::Property(monitor), Findings::Property(findings)) => monitor.absorb(*findings),
            _ => unreachable!("the findings are of the same item"),
        }
    }
}

impl Report {
    /// A report without files. Where a violation names a trace, that is the number of a replication.
    pub(crate) fn of_replications(items: Vec<ItemReport>, alpha: f64) -> Self {
        Self::new(Vec::new(), items, alpha)
    }
}
