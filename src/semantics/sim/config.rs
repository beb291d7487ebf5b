//! A configuration: everything that decides what a settled model does next.

use super::atom::{choose_timeout, show_variables};
use super::{Atom, Network};
use crate::base::{Time, meter};
use crate::semantics::model::{Machine, StateId, Value};

/// Two runs with equal configurations have the same futures.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Config {
    /// One for each atom.
    pub parts: Box<[PartConfig]>,
    /// The variables of all atoms, one after the other.
    pub variables: Box<[Value]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PartConfig {
    pub state: StateId,
    /// Which of the state's timeouts is pending.
    pub timeout: u32,
    /// Its delay, or `Time::NEVER` if there is none.
    pub delay: Time,
    /// The time in the state. With no timeout pending it stops at the state's last window edge,
    /// past which it makes no difference.
    pub elapsed: Time,
}

impl Config {
    /// A lone machine that has just entered `state` with these values. `None` if it does not rest
    /// there, because a timeout is due at once or cannot be chosen.
    pub(crate) fn on_entering(
        machine: &Machine,
        state: StateId,
        variables: &[Value],
    ) -> Option<Self> {
        let pending = choose_timeout(machine, &machine.states[state], variables).ok()?;
        if pending.delay <= Time::ZERO {
            return None;
        }

        let part =
            PartConfig { state, timeout: pending.index, delay: pending.delay, elapsed: Time::ZERO };
        Some(Self { parts: [part].into(), variables: variables.into() })
    }

    /// The memory of an entry for this configuration in a table. Lists that it shares with
    /// `earlier`, which is stored too, are not counted again.
    pub(crate) fn bytes_beyond(&self, earlier: &Self) -> usize {
        let pairs = self.variables.iter().zip(&earlier.variables);
        let lists: usize = pairs.map(|(value, earlier)| value.bytes_beyond(earlier)).sum();
        100 + size_of_val(&*self.parts) + size_of_val(&*self.variables) + lists
    }

    /// This configuration as if every part had just entered its state.
    pub(crate) fn without_clocks(&self) -> Self {
        meter::spend(60 + 15 * (self.parts.len() + self.variables.len()));
        let parts =
            self.parts.iter().map(|part| PartConfig { elapsed: Time::ZERO, ..*part }).collect();
        Self { parts, variables: self.variables.clone() }
    }

    /// `Busy (count = 2)`, or for a system `first is Idle, last is Busy`.
    pub(crate) fn describe(&self, network: &Network) -> String {
        const SHOWN: usize = 6;

        let mut parts = Vec::new();
        for (atom, part) in network.atoms.iter().zip(&self.parts).take(SHOWN) {
            parts.push(self.describe_part(atom, part));
        }
        if self.parts.len() > SHOWN {
            parts.push("...".into());
        }

        // It becomes the name of a test or of a step, which the suite keeps.
        let text = parts.join(", ");
        meter::spend(200 + 15 * text.len());
        meter::keep(40 + text.len());
        text
    }

    fn describe_part(&self, atom: &Atom, part: &PartConfig) -> String {
        let owner = if atom.path.is_empty() { String::new() } else { format!("{} is ", atom.path) };
        let state = &atom.machine.states[part.state].name;
        let values = show_variables(&atom.machine, &self.variables[atom.variables.clone()]);

        if values.is_empty() {
            format!("{owner}{state}")
        } else {
            format!("{owner}{state} ({values})")
        }
    }
}
