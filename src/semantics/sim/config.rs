//! All that decides what a settled model does next.

use super::Network;
use crate::base::{Time, meter};
use crate::semantics::model::{Machine, StateId, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Config {
    pub parts: Box<[PartConfig]>,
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
    /// A lone machine that has just entered `state` with these values, if it rests there.
    pub(crate) fn on_entering(
        machine: &Machine,
        state: StateId,
        variables: &[Value],
    ) -> Option<Self> {
        let pending =
            super::atom::choose_timeout(machine, &machine.states[state], variables).ok()?;
        let (timeout, delay) =
            pending.map_or((0, Time::NEVER), |(position, delay)| (position as u32, delay));
        (delay > Time::ZERO).then(|| Self {
            parts: [PartConfig { state, timeout, delay, elapsed: Time::ZERO }].into(),
            variables: variables.into(),
        })
    }

    /// The memory that an entry for it in a table takes, given that `earlier` is kept too.
    pub(crate) fn bytes_beyond(&self, earlier: &Self) -> usize {
        let pairs = self.variables.iter().zip(&earlier.variables);
        let lists: usize = pairs.map(|(value, earlier)| value.bytes_beyond(earlier)).sum();
        100 + size_of_val(&*self.parts) + size_of_val(&*self.variables) + lists
    }

    /// As if every part had just entered its state.
    pub(crate) fn without_clocks(&self) -> Self {
        meter::spend(60 + 15 * (self.parts.len() + self.variables.len()));
        let parts =
            self.parts.iter().map(|part| PartConfig { elapsed: Time::ZERO, ..*part }).collect();
        Self { parts, variables: self.variables.clone() }
    }

    /// `Busy (count = 2)`, or for a system `first is Idle, last is Busy`.
    pub(crate) fn describe(&self, network: &Network) -> String {
        const SHOWN: usize = 6;
        let describe = |(atom, part): (&super::Atom, &PartConfig)| {
            let state = &atom.machine.states[part.state].name;
            let values = atom.machine.variables.iter().zip(&self.variables[atom.variables.clone()]);
            let values: Vec<String> = values
                .map(|(variable, value)| format!("{} = {}", variable.name, value.show()))
                .collect();
            let owner =
                if atom.path.is_empty() { String::new() } else { format!("{} is ", atom.path) };
            if values.is_empty() {
                format!("{owner}{state}")
            } else {
                format!("{owner}{state} ({})", values.join(", "))
            }
        };
        let mut parts: Vec<String> =
            network.atoms.iter().zip(&self.parts).take(SHOWN).map(describe).collect();
        if self.parts.len() > SHOWN {
            parts.push("...".into());
        }

        // It becomes the name of a test or of a step, which the suite keeps.
        let text = parts.join(", ");
        meter::spend(200 + 15 * text.len());
        meter::keep(40 + text.len());
        text
    }
}
