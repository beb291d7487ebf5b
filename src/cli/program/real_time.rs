//! The protocol in real time: the program writes outputs when it has them, and each is timed by
//! when its line arrives.
//!
//! A program may answer a reset with an empty reply. Then a test's clock starts at that answer, and
//! what came before it is known to be from the last test.

use std::time::{Duration, Instant};

use super::link::{Line, Link};
use super::{Program, not_a_reply};
use crate::analysis::case::{Outputs, SutError, SystemUnderTest, WaitFor};
use crate::backend::documents::protocol::{Op, Output, Reply, Request};
use crate::base::Time;
use crate::semantics::model::Signal;

/// How long a program that answers no reset gets to start again.
const RESTART_WAIT: Duration = Duration::from_millis(750);
/// How long lines from the last test are thrown away before a reset.
const DRAIN_WAIT: Duration = Duration::from_millis(2);

pub(super) struct RealTime {
    program: Program,
    /// When the present test began.
    started: Instant,
    resets: Resets,
}

/// Whether the program answers a reset.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Resets {
    Unknown,
    Answered,
    Unanswered,
}

impl RealTime {
    pub(super) fn new(program: Program) -> Self {
        Self { program, started: Instant::now(), resets: Resets::Unknown }
    }
}

impl SystemUnderTest for RealTime {
    fn reset(&mut self) -> Result<Outputs, SutError> {
        let timeout = self.program.timeout;
        self.started = self.program.with_link(|link| {
            // The answer to a reset shows by itself that a new program has started.
            if !link.has_been_reset && self.resets != Resets::Answered {
                self.resets = await_start(link, self.resets, timeout)?;
            }
            link.has_been_reset = true;
            reset(link, self.resets, timeout)
        })?;
        Ok(Outputs::new())
    }

    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError> {
        let request = Request::send(self.now(), input);
        self.program.with_link(|link| link.send(&request))?;
        Ok(Outputs::new())
    }

    fn advance(&mut self, deadline: Time, wait_for: WaitFor) -> Result<Outputs, SutError> {
        let started = self.started;
        self.program.with_link(|link| {
            let mut outputs = Outputs::new();
            while let Some(line) = link.receive(started + deadline.duration())? {
                outputs.extend(parse_outputs(&line, started)?);
                if wait_for == WaitFor::FirstOutput && !outputs.is_empty() {
                    break;
                }
            }
            Ok(outputs)
        })
    }

    fn now(&self) -> Time {
        Time::of(self.started.elapsed())
    }
}

/// Gives a new program time to start, and learns from a trial whether it answers resets.
fn await_start(link: &mut Link, known: Resets, timeout: Duration) -> Result<Resets, String> {
    link.send(&Request::new(Op::Reset, None))?;

    // A slow start looks like no answer, so the first wait is a long one.
    let wait = if known == Resets::Unknown { timeout } else { RESTART_WAIT };
    match await_answer(link, Instant::now() + wait)? {
        Some(_) => Ok(Resets::Answered),
        None => Ok(Resets::Unanswered),
    }
}

/// Resets a program that has started, and returns the instant from which the test counts.
fn reset(link: &mut Link, resets: Resets, timeout: Duration) -> Result<Instant, String> {
    // Replies to the last test's inputs may still be on their way.
    let drained = Instant::now() + DRAIN_WAIT;
    while link.receive(drained)?.is_some() {}

    link.send(&Request::new(Op::Reset, None))?;
    if resets != Resets::Answered {
        return Ok(Instant::now());
    }

    let answered = await_answer(link, Instant::now() + timeout)?;
    answered.ok_or_else(|| format!("the program did not answer a reset within {timeout:?}"))
}

/// Waits for the `{"outputs":[]}` that answers a reset, and returns when it arrived.
fn await_answer(link: &mut Link, deadline: Instant) -> Result<Option<Instant>, String> {
    while let Some(line) = link.receive(deadline)? {
        let reply = serde_json::from_str::<Reply>(&line.text);
        if reply.is_ok_and(|reply| reply.outputs.is_empty()) {
            return Ok(Some(line.arrived));
        }
    }
    Ok(None)
}

/// The outputs on a line, which is a reply or one bare output. Any times in it are ignored.
fn parse_outputs(line: &Line, started: Instant) -> Result<Outputs, String> {
    let outputs = match serde_json::from_str::<Reply>(&line.text) {
        Ok(reply) => reply.outputs,
        Err(_) => {
            let output = serde_json::from_str::<Output>(&line.text);
            vec![output.map_err(|why| not_a_reply(&line.text, why))?]
        }
    };

    let time = Time::of(line.arrived.saturating_duration_since(started));
    Ok(outputs.into_iter().map(|output| (time, output.into_signal())).collect())
}
