//! All that decides what a settled model does next.

use super::Network;
use crate::base::Time;
use crate::model::{StateId, Value};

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
    /// `Busy (count = 2)`, or for a system `first is Idle, last is Busy`.
    pub(crate) fn describe(&self, network: &Network) -> String {
        const SHOWN: usize = 6;
        let describe = |(atom, part): (&super::Atom, &PartConfig)| {
            let state = &atom.machine.states[part.state].name;
            let values = atom.machine.variables.iter().zip(&self.variables[atom.variables.clone()]);
            let values: Vec<String> = values
                .map(|(variable, value)| {
                    format!("{} = {}", variable.name, value.show(&variable.ty))
                })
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
        parts.join(", ")
    }
}
