//! The controller of a keypad door. It knows nothing of Assay: `tests/door.rs` joins the two.

const TRIES: u8 = 3;

/// What the controller shows or sounds.
#[derive(Debug, PartialEq, Eq)]
pub enum Signal {
    Opened,
    Closed,
    Locked,
    Unlocked,
    Refused { tries_left: u8 },
    Alarm,
}

pub struct Controller {
    secret: u8,
    is_open: bool,
    is_bolted: bool,
    tries_left: u8,
}

impl Controller {
    pub fn new(secret: u8) -> Self {
        Self { secret, is_open: false, is_bolted: false, tries_left: TRIES }
    }

    pub fn pull(&mut self) -> Option<Signal> {
        if self.is_bolted {
            return (self.tries_left == 0).then_some(Signal::Alarm);
        }
        (!std::mem::replace(&mut self.is_open, true)).then_some(Signal::Opened)
    }

    pub fn push(&mut self) -> Option<Signal> {
        std::mem::take(&mut self.is_open).then_some(Signal::Closed)
    }

    pub fn bolt(&mut self) -> Option<Signal> {
        if self.is_open || self.is_bolted {
            return None;
        }
        self.is_bolted = true;
        Some(Signal::Locked)
    }

    pub fn press(&mut self, digit: u8) -> Option<Signal> {
        if !self.is_bolted || self.tries_left == 0 {
            return None;
        }
        if digit == self.secret {
            self.is_bolted = false;
            self.tries_left = TRIES;
            return Some(Signal::Unlocked);
        }
        self.tries_left -= 1;
        Some(match self.tries_left {
            0 => Signal::Alarm,
            tries_left => Signal::Refused { tries_left },
        })
    }

    pub fn guard_reset(&mut self) {
        if self.tries_left == 0 {
            self.tries_left = TRIES;
        }
    }
}
