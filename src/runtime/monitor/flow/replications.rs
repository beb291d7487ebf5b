//! Moves a flow's findings between the threads of an experiment.

use super::{Findings, FlowMonitor};

impl FlowMonitor<'_> {
    /// Takes what it has found so far. It then starts again from nothing.
    pub(crate) fn take_findings(&mut self) -> Findings {
        std::mem::replace(&mut self.total, Findings::new(&self.plan))
    }

    /// Adds what another monitor of the same flow has found.
    pub(crate) fn absorb(&mut self, findings: Findings) {
        self.total.absorb(findings);
    }
}
