//! The discrete part of a node as a short string of bytes.
//!
//! It is a sequence of numbers in LEB128: the observer's state, and then for each side its atoms
//! and its variables.
//!
//! - An atom is its state, flagged if a timeout is pending. Which timeout, and its delay, then
//!   follow.
//! - A variable is its value if that is a small whole number. Otherwise it is the position of its
//!   value in a table, flagged.
//!
//! A flag is the lowest bit of its number. Each discrete part has exactly one string, and can be
//! read back from it, so two are equal exactly if their strings are.

use super::observer::ObserverState;
use super::store::{Discrete, ENTRY_BYTES};
use crate::base::meter::Held;
use crate::base::{IndexSet, Time, meter};
use crate::semantics::model::{StateId, Value};
use crate::semantics::sim::{Config, Network, PartConfig, PartStatus, Simulator};

/// Whole numbers from 0 up to this are written as they are.
const SMALL: i64 = 1 << 62;

/// The bit of a byte that says that the number goes on. The other seven are its digits.
const MORE: u8 = 0x80;

#[derive(Default)]
pub(super) struct Packer {
    /// The values that are not written as they are.
    values: IndexSet<Value>,
    /// The string that was packed last.
    bytes: Vec<u8>,
}

impl Packer {
    /// Packs where the observer and the simulators are. Values that are new count toward `memory`.
    pub(super) fn pack(
        &mut self,
        observer: ObserverState,
        sides: &[Simulator<'_>],
        memory: &mut Held,
    ) -> &[u8] {
        self.bytes.clear();
        self.write(observer.index() as u64);

        for simulator in sides {
            let count = simulator.network().atoms.len() + simulator.variables().len();
            meter::spend(100 + 10 * count);

            for PartStatus { state, timeout, delay } in simulator.parts() {
                let has_timeout = delay != Time::NEVER;
                self.write_flagged(state.index() as u64, has_timeout);
                if has_timeout {
                    self.write(timeout.into());
                    self.write(delay.nanos() as u64);
                }
            }

            for value in simulator.variables() {
                if let Value::Int(whole @ 0..SMALL) = *value {
                    self.write_flagged(whole as u64, false);
                } else {
                    let position = self.intern(value, memory);
                    self.write_flagged(position as u64, true);
                }
            }
        }
        &self.bytes
    }

    /// The position of a value in the table.
    fn intern(&mut self, value: &Value, memory: &mut Held) -> usize {
        // Weighing a value also charges for hashing it, so it is done even for one that is known.
        meter::spend(20);
        let weight = value.weigh();
        if let Some(known) = self.values.get_index_of(value) {
            return known;
        }

        let item_bytes = if matches!(value, Value::List(_)) { weight } else { 0 };
        memory.add(ENTRY_BYTES + item_bytes);
        let (position, _) = self.values.insert_full(value.clone());
        position
    }

    #[inline]
    fn write(&mut self, mut number: u64) {
        while number >= u64::from(MORE) {
            self.bytes.push(number as u8 | MORE);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    #[inline]
    fn write_flagged(&mut self, number: u64, flag: bool) {
        self.write((number << 1) | u64::from(flag));
    }

    /// Reads back a string that was packed from simulators of these networks.
    pub(super) fn unpack(&self, packed: &[u8], networks: &[&Network]) -> Discrete {
        let mut reader = Reader { bytes: packed.iter(), values: &self.values };
        let observer = ObserverState::new(reader.number() as usize);
        let configs = networks.iter().map(|network| reader.config(network)).collect();
        Discrete { observer, configs }
    }
}

struct Reader<'r> {
    bytes: std::slice::Iter<'r, u8>,
    values: &'r IndexSet<Value>,
}

impl Reader<'_> {
    fn config(&mut self, network: &Network) -> Config {
        let variable_count = network.atoms.last().map_or(0, |atom| atom.variables.end);
        let parts = network.atoms.iter().map(|_| self.part()).collect();
        let variables = (0..variable_count).map(|_| self.value()).collect();
        Config { parts, variables }
    }

    fn part(&mut self) -> PartConfig {
        let (state, has_timeout) = self.flagged();
        let state = StateId::new(state as usize);

        let mut part = PartConfig { state, timeout: 0, delay: Time::NEVER, elapsed: Time::ZERO };
        if has_timeout {
            part.timeout = self.number() as u32;
            part.delay = Time::from_nanos(self.number() as i64);
        }
        part
    }

    fn value(&mut self) -> Value {
        let (number, is_in_table) = self.flagged();
        if is_in_table { self.values[number as usize].clone() } else { Value::Int(number as i64) }
    }

    /// The next number, and its flag.
    fn flagged(&mut self) -> (u64, bool) {
        let number = self.number();
        (number >> 1, number & 1 == 1)
    }

    fn number(&mut self) -> u64 {
        let mut number = 0;
        for (shift, byte) in (0..).step_by(7).zip(&mut self.bytes) {
            number |= u64::from(byte & !MORE) << shift;
            if byte & MORE == 0 {
                break;
            }
        }
        number
    }
}
