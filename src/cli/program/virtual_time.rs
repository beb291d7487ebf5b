//! The protocol in virtual time: each request tells the program the time, and gets one reply.

use std::time::Instant;

use super::{Program, not_a_reply};
use crate::analysis::case::{Outputs, SutError, SystemUnderTest, WaitFor};
use crate::backend::documents::protocol::{Op, Reply, Request, Seconds};
use crate::base::Time;
use crate::semantics::model::Signal;

pub(super) struct VirtualTime {
    program: Program,
    /// The time that the program has reached.
    now: Time,
}

impl VirtualTime {
    pub(super) fn new(program: Program) -> Self {
        Self { program, now: Time::ZERO }
    }

    /// Sends a request, reads its reply, and moves the clock to where the program has stopped.
    fn exchange(&mut self, request: Request) -> Result<Outputs, SutError> {
        let now = self.now;
        let Seconds(until) = request.time.unwrap_or_default();
        let timeout = self.program.timeout;

        let outputs = self.program.with_link(|link| {
            link.send(&request)?;
            match link.receive(Instant::now() + timeout)? {
                Some(line) => parse_reply(&line.text, now, until),
                None => Err(format!("the program did not answer within {timeout:?}")),
            }
        })?;

        // A program that ignores `until_output` shows it only by outputs at later times.
        self.now = match (outputs.first(), outputs.last()) {
            (Some((first, _)), Some((last, _))) if request.until_output && first == last => *first,
            _ => until,
        };
        Ok(outputs)
    }
}

/// The outputs in the reply to a request that takes the clock from `now` to `until`.
fn parse_reply(line: &str, now: Time, until: Time) -> Result<Outputs, String> {
    let reply: Reply = serde_json::from_str(line).map_err(|why| not_a_reply(line, why))?;

    // If the request lets no time pass, an output need not say when it came.
    let implied_time = (now == until).then_some(now);
    let mut earliest = now;
    let mut outputs = Outputs::new();
    for output in reply.outputs {
        let time = output.time.map(|Seconds(time)| time).or(implied_time);
        let Some(time) = time.filter(|time| (earliest..=until).contains(time)) else {
            let why = format!(
                "each output needs a time from {} to {}, in order",
                now.seconds(),
                until.seconds()
            );
            return Err(not_a_reply(line, why));
        };

        earliest = time;
        outputs.push((time, output.into_signal()));
    }
    Ok(outputs)
}

impl SystemUnderTest for VirtualTime {
    fn reset(&mut self) -> Result<Outputs, SutError> {
        self.now = Time::ZERO;
        self.exchange(Request::new(Op::Reset, None))
    }

    fn send(&mut self, input: &Signal) -> Result<Outputs, SutError> {
        self.exchange(Request::send(self.now, input))
    }

    fn advance(&mut self, deadline: Time, wait_for: WaitFor) -> Result<Outputs, SutError> {
        let until_output = wait_for == WaitFor::FirstOutput;
        self.exchange(Request { until_output, ..Request::new(Op::Advance, Some(deadline)) })
    }

    fn now(&self) -> Time {
        self.now
    }
}
