//! The judge: it runs one test on a system under test, and gives the verdict.
//!
//! This defines what it means to pass. Outputs join a queue in the order in which they come. An
//! `Expect` step takes the first, and the queue must be empty before each input, after each
//! `Quiet` step and at the end. So every output is either expected or a failure.
//!
//! Three other places apply the same rule where they cannot call [`judge`]: the mutation judge,
//! which compares a mutant's outputs with the model's for speed; the scenario monitor, which reads
//! a recorded trace and so cannot send; and the runners in generated Rust.

use std::collections::VecDeque;

use super::{Case, Entry, Happening, Outcome, SutError, SystemUnderTest, WaitFor};
use crate::base::{Time, Verdict};
use crate::semantics::model::{NamedStep, Signal, TestStep, window_in_words};

/// How the judge treats time. The default is exact, and suits a virtual clock.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timing {
    /// How far outside its window an output may come.
    pub tolerance: Time,
    /// How long to wait for an output whose window has no end.
    pub max_wait: Time,
    /// The least wait between two inputs in a row. On a real clock an answer takes a while, so it
    /// takes a wait to see that the first input has none.
    pub settling_between_inputs: Time,
    /// The wait after the last step, for the same reason.
    pub settling_at_end: Time,
}

/// Resets the system, and runs the test on it until a step goes wrong.
pub(crate) fn judge(case: &Case, sut: &mut dyn SystemUnderTest, timing: Timing) -> Outcome {
    let mut run = Run {
        sut,
        timing,
        queue: VecDeque::new(),
        reached: 0,
        step_began: Time::ZERO,
        timeline: Vec::new(),
    };
    let ending = run.take_all(&case.steps);
    run.into_outcome(ending)
}

/// Why a test did not pass.
enum Stop {
    /// At `time`, the output `seen` or silence came where `expected` should have.
    Failed {
        time: Time,
        expected: String,
        seen: Option<Signal>,
    },
    /// An output without a deadline has not come, and still might.
    GaveUp(String),
    Error(SutError),
}

impl From<SutError> for Stop {
    fn from(error: SutError) -> Self {
        Self::Error(error)
    }
}

/// A test that is under way.
struct Run<'r> {
    sut: &'r mut dyn SystemUnderTest,
    timing: Timing,
    /// The outputs that have come and that no step has taken.
    queue: VecDeque<(Time, Signal)>,
    /// How many steps were begun.
    reached: usize,
    /// When the last step ended. The times of the next one count from here.
    step_began: Time,
    timeline: Vec<Entry>,
}

impl Run<'_> {
    fn take_all(&mut self, steps: &[NamedStep]) -> Result<(), Stop> {
        self.queue.extend(self.sut.reset()?);

        for step in steps {
            self.reached += 1;
            self.take(step)?;
        }

        self.expect_silence(self.step_began + self.timing.settling_at_end)
    }

    fn take(&mut self, step: &NamedStep) -> Result<(), Stop> {
        match step {
            TestStep::Send { input, after } => self.send(input, *after),
            TestStep::Expect { output, within } => {
                self.expect(output, within.map(|delay| self.step_began + delay))
            }
            TestStep::Quiet(duration) => {
                self.step_began = self.step_began + *duration;
                self.expect_silence(self.step_began)
            }
        }
    }

    fn send(&mut self, input: &Signal, after: Time) -> Result<(), Stop> {
        let follows_input = self.timeline.last().is_some_and(Entry::is_input);
        let delay =
            if follows_input { self.timing.settling_between_inputs.max(after) } else { after };
        self.expect_silence(self.step_began + delay)?;

        // A real clock has gone a little past the delay, and the answer counts from the input.
        self.step_began = self.sut.now();
        self.timeline.push(Entry { time: self.step_began, what: Happening::Sent(input.clone()) });
        self.queue.extend(self.sut.send(input)?);
        Ok(())
    }

    /// Takes the first output of the queue. If there is none, waits for one until `deadline`.
    fn next_output(&mut self, deadline: Time) -> Result<Option<(Time, Signal)>, SutError> {
        if self.queue.is_empty() {
            // The system's clock may be past the deadline already, and it never goes back.
            let deadline = deadline.max(self.sut.now());
            self.queue.extend(self.sut.advance(deadline, WaitFor::FirstOutput)?);
        }
        Ok(self.queue.pop_front())
    }

    /// No output may be queued, or come up to and including `until`.
    fn expect_silence(&mut self, until: Time) -> Result<(), Stop> {
        let Some((time, seen)) = self.next_output(until)? else {
            return Ok(());
        };

        let expected =
            if time < until { format!("nothing up to {until}") } else { "nothing".to_owned() };
        Err(Stop::Failed { time, expected, seen: Some(seen) })
    }

    /// The next output must match `output`, and come in `window`, which counts from the reset.
    fn expect(&mut self, output: &Signal, window: [Time; 2]) -> Result<(), Stop> {
        let [earliest, latest] = window;
        let Timing { tolerance, max_wait, .. } = self.timing;
        let has_deadline = latest != Time::NEVER;
        let deadline = if has_deadline { latest + tolerance } else { earliest + max_wait };
        let failure = |time, seen| {
            let expected = format!("{output} {}", window_in_words(window));
            Stop::Failed { time, expected, seen }
        };

        let Some((time, seen)) = self.next_output(deadline)? else {
            // Without a deadline the output could still come, so its absence is no failure.
            if !has_deadline {
                let why = format!("{output} has no deadline, and had not come by {deadline}");
                return Err(Stop::GaveUp(why));
            }
            return Err(match self.late_output(output, deadline) {
                Some((time, seen)) => failure(time, Some(seen)),
                None => failure(latest, None),
            });
        };

        let is_on_time = earliest - tolerance <= time && time <= latest + tolerance;
        if !seen.meets(output) || !is_on_time {
            return Err(failure(time, Some(seen)));
        }
        self.step_began = time;
        self.timeline.push(Entry { time, what: Happening::Received(seen) });
        Ok(())
    }

    /// Waits as long again for an output that missed its deadline, and returns it if it is the next
    /// to come. The test has failed either way, but "late" tells the user more than "missing".
    fn late_output(&mut self, output: &Signal, deadline: Time) -> Option<(Time, Signal)> {
        // Only a real clock needs settling, and only on a virtual one is a further wait free.
        let is_real_clock = self.timing.settling_at_end > Time::ZERO;
        let waited = deadline - self.step_began;
        if is_real_clock || waited == Time::ZERO {
            return None;
        }

        let outputs = self.sut.advance(deadline + waited, WaitFor::FirstOutput).ok()?;
        outputs.into_iter().next().filter(|(_, seen)| seen.meets(output))
    }

    fn into_outcome(self, ending: Result<(), Stop>) -> Outcome {
        let Self { reached, mut timeline, .. } = self;
        let is_error = matches!(ending, Err(Stop::Error(_)));

        let (verdict, message) = match ending {
            Ok(()) => {
                timeline = Vec::new();
                (Verdict::Pass, String::new())
            }
            Err(Stop::GaveUp(why) | Stop::Error(SutError(why))) => (Verdict::Unresolved, why),
            Err(Stop::Failed { time, expected, seen }) => {
                let message = match &seen {
                    Some(seen) => format!("expected {expected}, but {seen} came at {time}"),
                    None => format!("expected {expected}, but nothing came"),
                };
                timeline.push(Entry { time, what: Happening::Wrong { expected, seen } });
                (Verdict::Fail, message)
            }
        };
        Outcome { verdict, reached, message, is_error, timeline }
    }
}
