//! One test on one subject.

use std::collections::VecDeque;

use super::{Case, Check, Outputs, SutError, SystemUnderTest};
use crate::base::{Time, Verdict};
use crate::semantics::model::{Signal, window_in_words};

#[derive(Clone, Copy, Default)]
pub(crate) struct Timing {
    /// How far outside its window an output may come.
    pub tolerance: Time,
    /// How long to wait for an output whose window has no end.
    pub patience: Time,
    /// On a real clock an answer takes a while, so silence needs a wait: this long before an
    /// input that follows an input, and this long at the end.
    pub settling: [Time; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub verdict: Verdict,
    /// How many checks were begun.
    pub reached: usize,
    pub message: String,
    /// The test could not be carried out: the program broke the protocol, or a race was lost.
    pub is_trouble: bool,
    /// Empty for a pass.
    pub timeline: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub time: Time,
    pub what: Happening,
}

#[derive(Clone, Debug)]
pub(crate) enum Happening {
    Sent(Signal),
    /// An output that was expected.
    Came(Signal),
    /// Where the test failed: what was expected, in words, and what came instead.
    Wrong {
        expected: String,
        seen: Option<Signal>,
    },
}

enum Stop {
    Failed(Time, String, Option<Signal>),
    GaveUp(String),
    SutError(SutError),
}

struct Run<'r> {
    subject: &'r mut dyn SystemUnderTest,
    timing: Timing,
    queue: VecDeque<(Time, Signal)>,
    /// When the last check ended.
    began: Time,
    timeline: Vec<Entry>,
}

pub(crate) fn judge(case: &Case, subject: &mut dyn SystemUnderTest, timing: Timing) -> Outcome {
    let (mut run, mut reached) = (
        Run { subject, timing, queue: VecDeque::new(), began: Time::ZERO, timeline: Vec::new() },
        0,
    );
    let ended = run.ask(|subject| subject.reset()).and_then(|()| {
        for check in &case.checks {
            reached += 1;
            run.check(check)?;
        }
        run.silence(run.began + timing.settling[1])
    });
    let (verdict, is_trouble, message) = match ended {
        Ok(()) => {
            return Outcome {
                verdict: Verdict::Pass,
                reached,
                message: String::new(),
                is_trouble: false,
                timeline: Vec::new(),
            };
        }
        Err(Stop::GaveUp(message)) => (Verdict::Unresolved, false, message),
        Err(Stop::SutError(SutError(message))) => (Verdict::Unresolved, true, message),
        Err(Stop::Failed(time, expected, seen)) => {
            let message =
                seen.as_ref().map_or(format!("expected {expected}, but nothing came"), |seen| {
                    format!("expected {expected}, but {seen} came at {time}")
                });
            run.timeline.push(Entry { time, what: Happening::Wrong { expected, seen } });
            (Verdict::Fail, false, message)
        }
    };
    Outcome { verdict, reached, message, is_trouble, timeline: run.timeline }
}

impl Run<'_> {
    fn ask(
        &mut self,
        request: impl FnOnce(&mut dyn SystemUnderTest) -> Result<Outputs, SutError>,
    ) -> Result<(), Stop> {
        self.queue.extend(request(self.subject).map_err(Stop::SutError)?);
        Ok(())
    }

    /// Nothing may be queued, or come up to and including `time`.
    fn silence(&mut self, time: Time) -> Result<(), Stop> {
        if self.queue.is_empty() {
            self.ask(|subject| subject.advance(time.max(subject.now()), true))?;
        }
        match self.queue.pop_front() {
            Some((came, seen)) => Err(Stop::Failed(
                came,
                if came < time { format!("nothing up to {time}") } else { "nothing".into() },
                Some(seen),
            )),
            None => Ok(()),
        }
    }

    fn check(&mut self, check: &Check) -> Result<(), Stop> {
        match check {
            Check::Quiet(time) => {
                self.began = self.began + *time;
                self.silence(self.began)
            }
            Check::Send { input, after } => {
                let follows_input =
                    matches!(self.timeline.last(), Some(Entry { what: Happening::Sent(_), .. }));
                self.silence(
                    self.began
                        + if follows_input { self.timing.settling[0].max(*after) } else { *after },
                )?;
                self.began = self.subject.now();
                self.timeline
                    .push(Entry { time: self.began, what: Happening::Sent(input.clone()) });
                self.ask(|subject| subject.send(input))
            }
            Check::Expect { output, within } => {
                self.expect(output, within.map(|end| self.began + end))
            }
        }
    }

    fn expect(&mut self, output: &Signal, [low, high]: [Time; 2]) -> Result<(), Stop> {
        let Timing { tolerance, patience, .. } = self.timing;
        let deadline = if high == Time::NEVER { low + patience } else { high + tolerance };
        if self.queue.is_empty() {
            self.ask(|subject| subject.advance(deadline.max(subject.now()), true))?;
        }
        let when = window_in_words([low, high]);
        match self.queue.pop_front() {
            Some((time, seen))
                if seen.meets(output) && time >= low - tolerance && time <= high + tolerance =>
            {
                self.began = time;
                self.timeline.push(Entry { time, what: Happening::Came(seen) });
                Ok(())
            }
            Some((time, seen)) => Err(Stop::Failed(time, format!("{output} {when}"), Some(seen))),
            None if high == Time::NEVER => Err(Stop::GaveUp(format!(
                "{output} has no deadline, and had not come by {deadline}"
            ))),
            None => {
                let (time, seen) = self
                    .straggler(output, deadline)
                    .map_or((high, None), |(time, seen)| (time, Some(seen)));
                Err(Stop::Failed(time, format!("{output} {when}"), seen))
            }
        }
    }

    /// A missed output with its time, if it is the next to come. Only virtual time is free to wait in.
    fn straggler(&mut self, output: &Signal, deadline: Time) -> Option<(Time, Signal)> {
        let waited = deadline - self.began;
        if self.timing.settling[1] > Time::ZERO || waited == Time::ZERO {
            return None;
        }
        let outputs = self.subject.advance(deadline + waited, true).ok()?;
        outputs.into_iter().next().filter(|(_, seen)| seen.meets(output))
    }
}
