//! The steps that a search may still take.
//!
//! A budget counts steps and never reads a clock, so an answer is the same on every machine. Each
//! search says what its step is. It stops by itself when its budget runs out, and keeps what it
//! has found. The bound on a whole job, whatever its searches do, is [`meter`](super::meter).

use super::cancel;

/// Spending looks for a cancellation once in 2^16 steps, which keeps that out of the hot loops.
const STEPS_BETWEEN_CHECKPOINTS_LOG2: u32 = 16;

/// The steps that are left.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    left: u64,
}

/// A search needed more steps than its budget had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OverBudget;

impl Budget {
    pub(crate) const fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    /// The steps that are left.
    pub(crate) fn left(&self) -> u64 {
        self.left
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Pays for steps that are about to be taken. If too few are left, the budget becomes empty.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), OverBudget> {
        let before = self.left;
        self.left = before.saturating_sub(steps as u64);

        if (before ^ self.left) >> STEPS_BETWEEN_CHECKPOINTS_LOG2 != 0 {
            cancel::checkpoint();
        }

        if steps as u64 <= before { Ok(()) } else { Err(OverBudget) }
    }

    /// Pays for steps that have been taken already, which may be more than were left.
    pub(crate) fn charge(&mut self, steps: usize) {
        self.left = self.left.saturating_sub(steps as u64);
    }

    /// The steps that one of several searches may take: `most`, or all that are left.
    pub(crate) fn up_to(&self, most: usize) -> usize {
        self.left.min(most as u64) as usize
    }
}
