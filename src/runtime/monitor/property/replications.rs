//! What an experiment takes from a property's monitor after each replication.

use super::{Findings, PropertyMonitor};
use crate::semantics::automata::windows::summary::Samples;
use crate::semantics::model::Property;

impl PropertyMonitor<'_> {
    /// Takes what it has found so far. It then starts again from nothing.
    pub(crate) fn take_findings(&mut self) -> Findings {
        let fresh = Findings::new(self.plan.property, self.plan.settings.max_violations);
        std::mem::replace(&mut self.total, fresh)
    }

    /// Adds what another monitor of the same property has found.
    pub(crate) fn absorb(&mut self, findings: Findings) {
        self.total.absorb(findings);
    }

    /// The property, and the samples so far of each of its measures.
    pub(crate) fn measures(&self) -> (&Property, &[Samples]) {
        (self.plan.property, &self.total.measures)
    }
}
