//! What came of running one test.

use crate::base::{Time, Verdict};
use crate::semantics::model::Signal;

/// The verdict of a test, and what led to it.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub verdict: Verdict,
    /// How many steps were begun. It is 0 if the reset went wrong.
    pub reached: usize,
    /// Why the test did not pass. It is empty for a pass.
    pub message: String,
    /// The test could not be carried out: the program broke the protocol, or a race was lost.
    pub is_error: bool,
    /// What happened, up to where the test stopped. It is empty for a pass.
    pub timeline: Vec<Entry>,
}

/// An event of a timeline, with its time since the reset.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub time: Time,
    pub what: Happening,
}

#[derive(Clone, Debug)]
pub(crate) enum Happening {
    Sent(Signal),
    /// An output that was expected.
    Received(Signal),
    /// Where the test failed: what was expected, in words, and what came instead.
    Wrong {
        expected: String,
        seen: Option<Signal>,
    },
}

impl Entry {
    pub(crate) fn is_input(&self) -> bool {
        matches!(self.what, Happening::Sent(_))
    }
}
