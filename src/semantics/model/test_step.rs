//! The step of a test: send an input, expect an output, or expect silence.
//!
//! This is the one definition of a step. Every other form is converted from or to it:
//!
//! | Form | Exists because | Converted by |
//! |---|---|---|
//! | `Script` | a search needs only the inputs and waits | `Case::script`, `Case::of_script` |
//! | a suite's table of `Action`s | millions of tests share a few rows | `CaseBuilder` |
//! | JSON | suites are stored | `documents::suite` |
//! | generated Rust | it runs without Assay | `codegen::rust`, from a `Plan` or that table |

use super::{Interface, Message, MessagePattern, Signal};
use crate::base::Time;

/// One step of a test. Its times count from the end of the step before.
///
/// By default its messages are resolved: they refer to the events of an [`Interface`] by position.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TestStep<Input = Message, Output = MessagePattern> {
    /// Waits for `after`, during which no output may come, and then sends the input.
    Send { input: Input, after: Time },
    /// Takes the next output, which must match and come within the window. The window includes
    /// both its ends, and an end of `Time::NEVER` means that there is no deadline.
    Expect { output: Output, within: [Time; 2] },
    /// Waits for this long, during which no output may come.
    Quiet(Time),
}

/// A step whose messages carry their own names, so that it can be run without a model.
pub(crate) type NamedStep = TestStep<Signal, Signal>;

impl<Input, Output> TestStep<Input, Output> {
    pub(crate) fn is_send(&self) -> bool {
        matches!(self, Self::Send { .. })
    }

    /// The longest that the step can take in a test that passes.
    pub(crate) fn max_duration(&self) -> Time {
        match self {
            Self::Send { after, .. } => *after,
            Self::Expect { within: [_, latest], .. } => *latest,
            Self::Quiet(duration) => *duration,
        }
    }
}

impl TestStep {
    /// The same step, with the names that its events have in `interface`.
    pub(crate) fn named(&self, interface: &Interface) -> NamedStep {
        match self {
            Self::Send { input, after } => {
                TestStep::Send { input: Signal::of(input, &interface.inputs), after: *after }
            }
            Self::Expect { output, within } => {
                TestStep::Expect { output: output.signal(interface), within: *within }
            }
            Self::Quiet(duration) => TestStep::Quiet(*duration),
        }
    }
}

/// Turns the events of a run, given in order with their times, into the steps that demand exactly
/// that run.
pub(crate) struct Transcriber {
    last_event: Time,
}

impl Transcriber {
    pub(crate) fn starting_at(time: Time) -> Self {
        Self { last_event: time }
    }

    pub(crate) fn input<I, O>(&mut self, time: Time, input: I) -> TestStep<I, O> {
        TestStep::Send { input, after: self.move_to(time) }
    }

    pub(crate) fn output<I, O>(&mut self, time: Time, output: O) -> TestStep<I, O> {
        let delay = self.move_to(time);
        TestStep::Expect { output, within: [delay, delay] }
    }

    /// The silence from the last event to the end of the run, if any time lies between them.
    pub(crate) fn end<I, O>(mut self, time: Time) -> Option<TestStep<I, O>> {
        let silence = self.move_to(time);
        (silence > Time::ZERO).then_some(TestStep::Quiet(silence))
    }

    /// Notes an event at `time`, and returns the delay since the one before.
    fn move_to(&mut self, time: Time) -> Time {
        let delay = time - self.last_event;
        self.last_event = time;
        delay
    }
}

/// `at 2s`, `between 0s and 2s` or `from 2s on`.
pub(crate) fn window_in_words([earliest, latest]: [Time; 2]) -> String {
    if latest == Time::NEVER {
        format!("from {earliest} on")
    } else if earliest == latest {
        format!("at {earliest}")
    } else {
        format!("between {earliest} and {latest}")
    }
}
