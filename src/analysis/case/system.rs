//! What a test is run on.

use crate::base::Time;
use crate::semantics::model::Signal;

/// Outputs with their times since the reset, in order.
pub(crate) type Outputs = Vec<(Time, Signal)>;

/// The program died, hung or wrote nonsense. The text says which.
#[derive(Clone, Debug)]
pub(crate) struct Trouble(pub String);

/// What is being tested. Each call gives the outputs since the last.
pub(crate) trait Subject {
    fn reset(&mut self) -> Result<Outputs, Trouble>;

    fn send(&mut self, input: &Signal) -> Result<Outputs, Trouble>;

    /// Runs up to and including `time`, or with `until_output` to the first instant that has one.
    fn advance(&mut self, time: Time, until_output: bool) -> Result<Outputs, Trouble>;

    /// The time since the reset.
    fn now(&self) -> Time;
}
