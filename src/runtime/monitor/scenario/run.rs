//! Following one recorded run through the steps of a test.
//!
//! The steps mean what they do to `case::judge`. But here the inputs are recorded too, so the trace
//! may leave the test: it sends another input, or sends one at another time. An output fails the
//! test only if it is wrong before that happens.

use crate::base::{Time, Verdict};
use crate::runtime::monitor::{Position, Settings};
use crate::semantics::model::{
    Direction, LocatedStep, Message, Plan, Signal, TestStep, window_in_words,
};

/// The state of one run, which is a whole trace or the records with one value of its `case` column.
pub(super) struct Run {
    /// The position of the step that is under way. It is past the last once all are done.
    pub step: usize,
    /// When that step began.
    pub began: Time,
    /// The last record that was judged.
    pub last: Position,
    /// Why it does not pass, once that is known.
    pub ending: Option<Ending>,
}

/// How a run failed, or left the test.
pub(super) struct Ending {
    pub verdict: Verdict,
    /// The event at which it did. It is empty if the trace ended.
    pub event: String,
    pub message: String,
}

impl Run {
    fn begin_next_step(&mut self, time: Time) {
        self.step += 1;
        self.began = time;
    }
}

/// A test, and how strictly runs are checked against it.
pub(super) struct Rules<'m> {
    pub plan: &'m Plan,
    pub settings: &'m Settings,
    /// The steps of the plan. There is at least one.
    steps: Vec<LocatedStep<'m>>,
}

impl<'m> Rules<'m> {
    pub(super) fn new(plan: &'m Plan, settings: &'m Settings) -> Self {
        Self { plan, settings, steps: plan.steps().collect() }
    }

    /// A run whose first record is `first`, and whose clock starts at `origin`.
    pub(super) fn start(&self, origin: Time, first: Position) -> Run {
        // With dates the start is not recorded, so the first input is taken to be on time.
        let began = match self.steps[0].step {
            TestStep::Send { after, .. } if origin != Time::ZERO => origin - *after,
            _ => origin,
        };
        Run { step: 0, began, last: first, ending: None }
    }

    fn current_step(&self, run: &Run) -> Option<&'m TestStep> {
        self.steps.get(run.step).map(|located| located.step)
    }

    /// The step to blame for a run's ending. An output after the last step counts against that one.
    pub(super) fn last_begun(&self, run: &Run) -> LocatedStep<'m> {
        self.steps[run.step.min(self.steps.len() - 1)]
    }

    /// Whether all steps were done before `time`.
    pub(super) fn is_over(&self, run: &Run, time: Time) -> bool {
        run.step == self.steps.len() && time > run.began
    }

    /// The verdict of a run whose trace has ended.
    pub(super) fn verdict(&self, run: &Run) -> Verdict {
        match &run.ending {
            None => Verdict::Pass,
            Some(_) if self.settings.complete => Verdict::Fail,
            Some(ending) => ending.verdict,
        }
    }

    /// What the test waits for, in words.
    pub(super) fn awaited(&self, run: &Run) -> String {
        match self.current_step(run).map(|step| step.named(&self.plan.interface)) {
            Some(TestStep::Send { input, after }) => format!("the input `{input}` after {after}"),
            Some(TestStep::Expect { output, within }) => {
                format!("`{output}` {}", window_in_words(within))
            }
            Some(TestStep::Quiet(duration)) => format!("nothing for {duration}"),
            None => "nothing more".to_owned(),
        }
    }

    /// Takes the run over an input or an output, which the trace calls `event`. Returns its ending
    /// if it goes no further.
    pub(super) fn take(
        &self,
        run: &mut Run,
        time: Time,
        direction: Direction,
        message: &Message,
        event: &str,
    ) -> Option<Ending> {
        self.end_silences(run, time, direction);
        let waited = time - run.began;

        let verdict = match (self.steps.get(run.step), direction) {
            (Some(&step), Direction::Input) => self.judge_input(step, message, waited),
            (Some(&step), Direction::Output) => self.judge_output(step.step, message, waited),
            // No output may be left over in the test's last instant.
            (None, Direction::Output) if waited <= Time::ZERO => Verdict::Fail,
            (None, _) => {
                // The test is over. Its end moves to the far past, so that no later record counts
                // as part of its last instant, not even an answer to this input.
                run.began = Time::ZERO - Time::NEVER;
                return None;
            }
        };

        let seen = Signal::of(message, self.plan.interface.events(direction));
        let message = match verdict {
            Verdict::Pass => {
                run.begin_next_step(time);
                return None;
            }
            Verdict::Fail => {
                format!("expected {}, but `{seen}` came after {waited}", self.awaited(run))
            }
            Verdict::Unresolved => {
                format!("the trace leaves the test, which goes on with {}", self.awaited(run))
            }
        };
        Some(Ending { verdict, event: event.to_owned(), message })
    }

    /// The verdict on an input that comes `waited` after the step began. A pass ends the step.
    fn judge_input(&self, located: LocatedStep<'_>, seen: &Message, waited: Time) -> Verdict {
        let leg = &self.plan.legs[located.leg];
        match located.step {
            TestStep::Send { input, after }
                if leg.admits(located.span, input, seen) && self.is_within(waited, [*after; 2]) =>
            {
                Verdict::Pass
            }
            // Outputs go before an input of their instant, so the expected one has missed its time.
            TestStep::Expect { within: [_, latest], .. }
                if waited >= *latest + self.settings.tolerance =>
            {
                Verdict::Fail
            }
            _ => Verdict::Unresolved,
        }
    }

    /// The verdict on an output that comes `waited` after the step began. A pass ends the step.
    fn judge_output(&self, step: &TestStep, seen: &Message, waited: Time) -> Verdict {
        match step {
            TestStep::Expect { output, within }
                if output.matches(seen)
                    && self.fits_its_types(seen)
                    && self.is_within(waited, *within) =>
            {
                Verdict::Pass
            }
            // The input was due earlier and did not come, so the trace had left the test by now.
            TestStep::Send { after, .. } if waited > *after + self.settings.tolerance => {
                Verdict::Unresolved
            }
            _ => Verdict::Fail,
        }
    }

    fn is_within(&self, waited: Time, [earliest, latest]: [Time; 2]) -> bool {
        let tolerance = self.settings.tolerance;
        earliest <= waited + tolerance && waited <= latest + tolerance
    }

    /// A `_` stands for any value of the field's type, and a recorded value may be outside it.
    fn fits_its_types(&self, output: &Message) -> bool {
        let fields = &self.plan.interface.outputs[output.event].fields;
        fields.iter().zip(&output.values).all(|(field, value)| field.ty.holds(value))
    }

    /// Ends the `Quiet` steps that are over before an event at `time`. An input may come at a
    /// silence's last instant, and an output may not.
    fn end_silences(&self, run: &mut Run, time: Time, direction: Direction) {
        while let Some(&TestStep::Quiet(duration)) = self.current_step(run) {
            let end = run.began + duration;
            let is_too_soon = time + self.settings.tolerance < end;
            let breaks_silence = direction == Direction::Output && time <= end;
            if is_too_soon || breaks_silence {
                return;
            }
            run.begin_next_step(end);
        }
    }

    /// Gives a run its ending if the trace ends before the test. `end` is the last time that the
    /// run's clock is known to have reached.
    pub(super) fn conclude(&self, run: &mut Run, end: Time) {
        // Nothing comes after a complete trace, so every silence at its end holds.
        let silent_until = if self.settings.complete { Time::NEVER } else { end };
        self.end_silences(run, silent_until, Direction::Input);

        let Some(step) = self.current_step(run) else {
            return;
        };
        let is_overdue = matches!(step, TestStep::Expect { .. })
            && end > run.began + step.max_duration() + self.settings.tolerance;

        let awaited = self.awaited(run);
        let (verdict, message) = if is_overdue {
            (Verdict::Fail, format!("expected {awaited}, but nothing came"))
        } else {
            (Verdict::Unresolved, format!("the trace ends while the test waits for {awaited}"))
        };
        run.ending = Some(Ending { verdict, event: String::new(), message });
    }
}
