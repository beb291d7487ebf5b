//! What traces, monitors and proofs ask about a run.

use super::{Running, Simulator};
use crate::base::Time;
use crate::semantics::model::{StateId, Value};
use crate::semantics::sim::{Atom, AtomId};

impl Simulator<'_> {
    pub(crate) fn state_of(&self, atom: AtomId) -> StateId {
        self.parts[atom].state
    }

    pub(crate) fn variables_of(&self, atom: AtomId) -> &[Value] {
        &self.variables[self.network.atoms[atom].variables.clone()]
    }

    /// The first time after `time` at which a timeout is due, or a window opens or has closed.
    pub(crate) fn next_boundary(&self, time: Time) -> Option<Time> {
        let parts = self.parts.iter().zip(&self.network.atoms);
        let boundaries = parts.flat_map(|(part, atom)| boundaries(part, atom));
        boundaries.filter(|&boundary| time < boundary && boundary < Time::NEVER).min()
    }
}

fn boundaries(part: &Running, atom: &Atom) -> impl Iterator<Item = Time> {
    let edges = &atom.machine.states[part.state].edges;
    edges.iter().map(|&edge| part.entered + edge).chain([part.deadline])
}
