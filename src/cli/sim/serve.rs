//! `assay sim --serve`: the model as a program under test, on standard input and output.

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Instant;

use crate::analysis::case::{Outputs, Reference, SutError, SystemUnderTest, WaitFor};
use crate::backend::documents;
use crate::backend::documents::protocol::{Op, Reply, Request, Seconds};
use crate::base::{Error, Time};
use crate::driver::Compilation;
use crate::semantics::sim::{Network, Simulator};

/// Answers requests until standard input ends.
pub(super) fn serve(
    compilation: &Compilation,
    network: &Network,
    is_realtime: bool,
) -> Result<(), Error> {
    // The client asks for each wait, so no wait is too long.
    let model = Reference::new(Simulator::new(network), usize::MAX);
    let mut server = Server { compilation, network, model, pending: Outputs::new(), lines_read: 0 };
    server.pending = server.ask(SystemUnderTest::reset)?;

    if is_realtime { server.in_real_time() } else { server.in_virtual_time() }
}

struct Server<'s> {
    compilation: &'s Compilation,
    network: &'s Network,
    model: Reference<'s>,
    /// The model's outputs at the start, for a client that does not begin with a reset.
    pending: Outputs,
    lines_read: usize,
}

impl<'s> Server<'s> {
    /// Gives each request one reply.
    fn in_virtual_time(&mut self) -> Result<(), Error> {
        for line in io::stdin().lock().lines() {
            if let Some(request) = self.parse(line)? {
                reply(self.answer(request)?)?;
            }
        }
        Ok(())
    }

    /// Answers a reset with no outputs, and otherwise writes only when the model has some.
    fn in_real_time(&mut self) -> Result<(), Error> {
        let lines = read_in_background();
        let mut started = Instant::now();
        loop {
            // A timeout that falls due before the next line is served as a request to advance.
            let due = self.model.simulator.next_timeout().unwrap_or(Time::NEVER).duration();
            let request = match lines.recv_timeout(due.saturating_sub(started.elapsed())) {
                Ok(line) => self.parse(line)?,
                Err(RecvTimeoutError::Timeout) => Some(Request::new(Op::Advance, None)),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            let Some(mut request) = request else {
                continue;
            };

            if let Op::Reset = request.op {
                started = Instant::now();
                reply(Outputs::new())?;
            }

            // Our own clock counts, whatever time the request gives.
            request.time = Some(Seconds(Time::of(started.elapsed())));
            let outputs = self.answer(request)?;
            if !outputs.is_empty() {
                reply(outputs)?;
            }
        }
    }

    /// The request on the next line, or `None` if that is blank.
    fn parse(&mut self, line: io::Result<String>) -> Result<Option<Request>, Error> {
        self.lines_read += 1;
        let line = line.map_err(|why| self.refusal(why))?;

        let text = line.trim_start_matches('\u{feff}').trim();
        if text.is_empty() {
            return Ok(None);
        }
        let request = serde_json::from_str(text).map_err(|why| self.refusal(why))?;
        Ok(Some(request))
    }

    /// Carries out a request, and returns the outputs since the one before.
    fn answer(&mut self, request: Request) -> Result<Outputs, Error> {
        // A reset drops the pending outputs, since it gives them again.
        let mut outputs = std::mem::take(&mut self.pending);
        match request.op {
            Op::Reset => return self.ask(SystemUnderTest::reset),
            Op::Advance => outputs.extend(self.advance(&request)?),
            Op::Send => outputs.extend(self.send(request)?),
        }
        Ok(outputs)
    }

    fn advance(&mut self, request: &Request) -> Result<Outputs, Error> {
        if request.time.is_none() {
            return Err(self.refusal("`advance` needs a `time`"));
        }

        let time = self.time_of(request)?;
        let wait_for = if request.until_output { WaitFor::FirstOutput } else { WaitFor::Deadline };
        self.ask(|model| model.advance(time, wait_for))
    }

    fn send(&mut self, request: Request) -> Result<Outputs, Error> {
        let time = self.time_of(&request)?;
        let Some(event) = &request.event else {
            return Err(self.refusal("`send` needs an `event`"));
        };
        let input = request.fields.into_signal(event);

        // The input may be for a later time, and then the timeouts up to it go first.
        let mut outputs = self.ask(|model| model.advance(time, WaitFor::Deadline))?;
        outputs.extend(self.ask(|model| model.send(&input))?);
        Ok(outputs)
    }

    /// The time of a request, which is the present if it gives none, and must not be in the past.
    fn time_of(&self, request: &Request) -> Result<Time, Error> {
        let now = self.model.now();
        let time = request.time.map_or(now, |Seconds(time)| time);
        if time < now {
            let why = format!("time goes back from {} to {}", now.seconds(), time.seconds());
            return Err(self.refusal(why));
        }
        Ok(time)
    }

    /// Runs the model. An error is the spec's if the model has halted, and otherwise the request's.
    fn ask(
        &mut self,
        request: impl FnOnce(&mut Reference<'s>) -> Result<Outputs, SutError>,
    ) -> Result<Outputs, Error> {
        let why = match request(&mut self.model) {
            Ok(outputs) => return Ok(outputs),
            Err(SutError(why)) => why,
        };

        let Some(halt) = self.model.halt.take() else {
            return Err(self.refusal(why));
        };
        let message = format!("the model stopped at {}", self.model.now());
        Err(self.compilation.error(message, &[halt.into_diagnostic(self.network)]))
    }

    /// The error for the line that was read last.
    fn refusal(&self, why: impl std::fmt::Display) -> Error {
        let line = self.lines_read;
        Error::new(format!("line {line} of the input is no request that can be served: {why}"))
            .help(r#"a request is {"op":"reset"}, {"op":"advance","time":2} or {"op":"send","event":"name","fields":{...}}"#)
    }
}

/// The lines of standard input, read by another thread so that a wait for one can time out.
fn read_in_background() -> Receiver<io::Result<String>> {
    let (sender, lines) = channel();
    std::thread::spawn(move || {
        for line in io::stdin().lock().lines() {
            if sender.send(line).is_err() {
                break;
            }
        }
    });
    lines
}

/// Writes a reply in one piece.
fn reply(outputs: Outputs) -> Result<(), Error> {
    let mut line = Vec::new();
    documents::write_line(&mut line, &Reply::new(outputs))?;
    io::stdout().write_all(&line)?;
    Ok(())
}
