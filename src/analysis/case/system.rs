//! What a test is run on.

use crate::base::Time;
use crate::semantics::model::Signal;

/// Outputs with their times since the reset, in order.
pub(crate) type Outputs = Vec<(Time, Signal)>;

/// The program died, hung or wrote nonsense. The text says which.
#[derive(Clone, Debug)]
pub(crate) struct SutError(pub String);

/// What is being tested. Each call gives the outputs since the last.
pub(crate) trait SystemUnderTest {
    fn reset(&mut self) -> Result<Outputs, SutError>;

    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError>;

    /// Runs up to and including `time`, or with `until_output` to the first instant that has one.
    fn advance(&mut self, time: Time, until_output: bool) -> Result<Outputs, SutError>;

    /// The time since the reset.
    fn now(&self) -> Time;
}
