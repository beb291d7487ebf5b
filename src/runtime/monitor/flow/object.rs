//! What is kept of one object of a flow. A log may have many millions.

use crate::base::Time;
use crate::runtime::monitor::Position;
use crate::semantics::automata::grammar::StateId;

/// An object's last terminals, each plus one, with the newest in the lowest bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Steps(u64);

impl Steps {
    #[inline]
    pub(super) fn push(&mut self, terminal: u32, bits: u32) {
        self.0 = self.0 << bits | u64::from(terminal + 1);
    }

    pub(super) fn newest_first(self, bits: u32) -> impl Iterator<Item = u32> {
        let steps =
            (0..u64::BITS / bits).map(move |age| (self.0 >> (age * bits)) & ((1 << bits) - 1));
        steps.map_while(|step| (step as u32).checked_sub(1))
    }
}

#[derive(Default)]
pub(super) struct Object {
    /// `None` once it has failed.
    pub state: Option<StateId>,
    pub path: u32,
    pub steps: Steps,
    /// The position of its last event. The lowest bit of `number` says whether that has a time.
    time: Time,
    number: u64,
    line: u64,
}

const _: () = assert!(size_of::<Object>() == 40, "with its key, an object takes at most 64 bytes");

impl Object {
    pub(super) fn new() -> Self {
        Self { state: Some(StateId::START), ..Self::default() }
    }

    #[inline]
    pub(super) fn last(&self) -> Position {
        let time = (self.number & 1 == 1).then_some(self.time);
        Position { time, number: self.number >> 1, line: self.line }
    }

    #[inline]
    pub(super) fn set_last(&mut self, Position { time, number, line }: Position) {
        (self.time, self.line) = (time.unwrap_or_default(), line);
        self.number = number << 1 | u64::from(time.is_some());
    }
}
