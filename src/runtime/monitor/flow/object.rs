//! What is kept of one object of a flow. A log may have many millions, so it is packed tightly.

use crate::base::Time;
use crate::runtime::monitor::Position;
use crate::semantics::automata::grammar::StateId;

/// An object's last terminals, as many as fit, in `bits` bits each and with the newest lowest. Each
/// is stored plus one, so that zero means no step.
#[derive(Clone, Copy, Default)]
pub(super) struct Steps(u64);

impl Steps {
    /// How many steps fit.
    pub(super) fn capacity(bits: u32) -> u32 {
        u64::BITS / bits
    }

    /// Adds a step, which shifts the oldest out.
    #[inline]
    pub(super) fn push(&mut self, terminal: u32, bits: u32) {
        self.0 = self.0 << bits | u64::from(terminal + 1);
    }

    pub(super) fn newest(self, bits: u32) -> Option<u32> {
        self.newest_first(bits).next()
    }

    pub(super) fn newest_first(self, bits: u32) -> impl Iterator<Item = u32> {
        let mask = (1 << bits) - 1;
        let stored = (0..Self::capacity(bits)).map(move |age| (self.0 >> (age * bits)) & mask);
        stored.map_while(|step| (step as u32).checked_sub(1))
    }
}

#[derive(Default)]
pub(super) struct Object {
    /// Its state in the engine, or `None` once it has failed.
    pub state: Option<StateId>,
    /// Its node in the tree of [paths](super::paths::Paths).
    pub path: u32,
    pub steps: Steps,
    // The position of its last event. An `Option<Time>` would take eight bytes more, so the lowest
    // bit of the number says whether there is a time.
    time: Time,
    number_and_has_time: u64,
    line: u64,
}

const _: () = assert!(size_of::<Object>() == 40, "with its key, an object takes at most 64 bytes");

impl Object {
    /// An object that has had no event yet.
    pub(super) fn new() -> Self {
        Self { state: Some(StateId::START), ..Self::default() }
    }

    /// The position of its last event.
    #[inline]
    pub(super) fn last(&self) -> Position {
        let has_time = self.number_and_has_time & 1 == 1;
        Position {
            time: has_time.then_some(self.time),
            number: self.number_and_has_time >> 1,
            line: self.line,
        }
    }

    #[inline]
    pub(super) fn set_last(&mut self, Position { time, number, line }: Position) {
        self.time = time.unwrap_or_default();
        self.number_and_has_time = number << 1 | u64::from(time.is_some());
        self.line = line;
    }
}
