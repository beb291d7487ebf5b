//! What a test is run on: a real program, or a model that stands in for one.

use crate::base::Time;
use crate::semantics::model::Signal;

/// Outputs in order, each with its time since the reset.
pub(crate) type Outputs = Vec<(Time, Signal)>;

/// The system died, hung or broke the protocol. The text says which.
#[derive(Clone, Debug)]
pub(crate) struct SutError(pub String);

/// What ends a wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WaitFor {
    /// Only the time that was asked for.
    Deadline,
    /// That time, or the first instant before it that has an output.
    FirstOutput,
}

/// What is being tested. Each request returns the outputs since the request before.
pub(crate) trait SystemUnderTest {
    /// Starts afresh at time 0.
    fn reset(&mut self) -> Result<Outputs, SutError>;

    /// Delivers an input at the present time.
    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError>;

    /// Lets time pass, at most up to and including `deadline`.
    fn advance(&mut self, deadline: Time, wait_for: WaitFor) -> Result<Outputs, SutError>;

    /// The time since the reset.
    fn now(&self) -> Time;
}
