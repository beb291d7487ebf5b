//! The program under test, spoken to in JSON Lines, in virtual or in real time.

mod link;

use std::time::{Duration, Instant};

pub(super) use self::link::{Address, stop_child};
use self::link::{Heard, Link};
use crate::analysis::case::{Outputs, SutError, SystemUnderTest, WaitFor};
use crate::backend::documents::protocol::{Op, Output, Reply, Request};
use crate::base::{Error, Time};
use crate::runtime::runner;
use crate::semantics::model::Signal;

/// On a real clock, how long a program that answers no reset gets to start again.
const GREETING: Duration = Duration::from_millis(750);

pub(super) struct Program {
    address: Address,
    /// `None` after trouble, until the next reset.
    link: Option<Link>,
    timeout: Duration,
    clock: Clock,
}

enum Clock {
    Virtual(Time),
    Real { since: Instant, answers_resets: Option<bool> },
}

impl Program {
    pub(super) fn start(
        address: Address,
        timeout: Time,
        clock: runner::Clock,
    ) -> Result<Self, Error> {
        let (timeout, clock) = (
            timeout.duration(),
            if clock == runner::Clock::Real {
                Clock::Real { since: Instant::now(), answers_resets: None }
            } else {
                Clock::Virtual(Time::ZERO)
            },
        );
        Ok(Self { link: Some(Link::open(&address, timeout)?), address, timeout, clock })
    }

    /// Trouble ends the link, so that the next test gets a fresh program.
    fn with_link<T>(
        &mut self,
        talk: impl FnOnce(&mut Link, &mut Clock, Duration) -> Result<T, String>,
    ) -> Result<T, SutError> {
        let link = self.link.take().map_or_else(|| Link::open(&self.address, self.timeout), Ok);
        let mut link = link.map_err(|error| SutError(error.into_parts().0))?;
        let answer = talk(&mut link, &mut self.clock, self.timeout).map_err(SutError)?;
        self.link = Some(link);
        Ok(answer)
    }

    /// One request and its reply, in which every time lies between now and the request's.
    fn exchange(&mut self, request: Request) -> Result<Outputs, SutError> {
        let (now, until) = (self.now(), request.time.unwrap_or_default().0);
        let outputs = self.with_link(|link, _, timeout| {
            link.say(&request)?;
            let line = link
                .hear(Instant::now() + timeout)?
                .ok_or_else(|| format!("the program did not answer within {timeout:?}"))?
                .line;
            let reply: Reply =
                serde_json::from_str(&line).map_err(|why| nonsense(&line, &why.to_string()))?;
            let mut earliest = now;
            let mut timed = |output: Output| match output
                .time
                .map(|time| time.0)
                .or((now == until).then_some(now))
            {
                Some(time) if (earliest..=until).contains(&time) => Ok((
                    std::mem::replace(&mut earliest, time).max(time),
                    output.fields.of(&output.event),
                )),
                _ => Err(nonsense(
                    &line,
                    &format!(
                        "each output needs a time from {} to {}, in order",
                        now.seconds(),
                        until.seconds()
                    ),
                )),
            };
            reply.outputs.into_iter().map(&mut timed).collect::<Result<Outputs, _>>()
        })?;
        // A program that ignores `until_output` shows it only by outputs at later times.
        let stopped = outputs
            .first()
            .zip(outputs.last())
            .filter(|(first, last)| request.until_output && first.0 == last.0);
        self.clock = Clock::Virtual(stopped.map_or(until, |(first, _)| first.0));
        Ok(outputs)
    }
}

fn nonsense(line: &str, why: &str) -> String {
    format!(
        "the program wrote `{}`, which is no reply: {why}",
        line.trim().chars().take(120).collect::<String>()
    )
}

/// On a real clock a line is a reply or one bare output, and its time is when it was heard.
fn live_outputs(heard: &Heard, since: Instant) -> Result<Outputs, String> {
    let outputs = serde_json::from_str::<Reply>(&heard.line)
        .map(|reply| reply.outputs)
        .or_else(|_| serde_json::from_str::<Output>(&heard.line).map(|output| vec![output]));
    let time = Time::of(heard.at.saturating_duration_since(since));
    Ok(outputs
        .map_err(|why| nonsense(&heard.line, &why.to_string()))?
        .into_iter()
        .map(|output| (time, output.fields.of(&output.event)))
        .collect())
}

/// Waits for the `{"outputs":[]}` that answers a reset. What comes before it is from the last test.
fn await_answer(link: &mut Link, deadline: Instant) -> Result<Option<Instant>, String> {
    while let Some(heard) = link.hear(deadline)? {
        if serde_json::from_str::<Reply>(&heard.line).is_ok_and(|reply| reply.outputs.is_empty()) {
            return Ok(Some(heard.at));
        }
    }
    Ok(None)
}

fn reset_live(
    link: &mut Link,
    answers_resets: &mut Option<bool>,
    timeout: Duration,
) -> Result<Instant, String> {
    let reset = Request::new(Op::Reset, None);
    if !std::mem::replace(&mut link.has_started, true) && *answers_resets != Some(true) {
        link.say(&reset)?;
        // A slow start looks like no answer, so the first wait is a long one.
        let wait = if answers_resets.is_none() { timeout } else { GREETING };
        *answers_resets = Some(await_answer(link, Instant::now() + wait)?.is_some());
    }
    // Replies to the last test's inputs may still be on their way.
    let drained = Instant::now() + Duration::from_millis(2);
    while link.hear(drained)?.is_some() {}
    link.say(&reset)?;
    match answers_resets {
        Some(true) => await_answer(link, Instant::now() + timeout)?
            .ok_or_else(|| format!("the program did not answer a reset within {timeout:?}")),
        _ => Ok(Instant::now()),
    }
}

impl SystemUnderTest for Program {
    fn reset(&mut self) -> Result<Outputs, SutError> {
        if let Clock::Virtual(now) = &mut self.clock {
            *now = Time::ZERO;
            return self.exchange(Request::new(Op::Reset, None));
        }
        self.with_link(|link, clock, timeout| {
            if let Clock::Real { since, answers_resets } = clock {
                *since = reset_live(link, answers_resets, timeout)?;
            }
            Ok(Outputs::new())
        })
    }

    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError> {
        let request = Request::send(self.now(), input);
        match self.clock {
            Clock::Virtual(_) => self.exchange(request),
            Clock::Real { .. } => {
                self.with_link(|link, _, _| link.say(&request).map(|()| Outputs::new()))
            }
        }
    }

    fn advance(&mut self, time: Time, wait_for: WaitFor) -> Result<Outputs, SutError> {
        let until_output = wait_for == WaitFor::FirstOutput;
        let Clock::Real { since, .. } = self.clock else {
            return self
                .exchange(Request { until_output, ..Request::new(Op::Advance, Some(time)) });
        };
        self.with_link(|link, _, _| {
            let mut outputs = Outputs::new();
            while (!until_output || outputs.is_empty())
                && let Some(heard) = link.hear(since + time.duration())?
            {
                outputs.extend(live_outputs(&heard, since)?);
            }
            Ok(outputs)
        })
    }

    fn now(&self) -> Time {
        match self.clock {
            Clock::Virtual(now) => now,
            Clock::Real { since, .. } => Time::of(since.elapsed()),
        }
    }
}
