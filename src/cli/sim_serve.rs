//! `assay sim --serve`: the model as a program under test.

use std::io::{BufRead, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Instant;

use crate::analysis::case::{Outputs, Reference, SutError, SystemUnderTest, WaitFor};
use crate::backend::documents;
use crate::backend::documents::protocol::{Op, Reply, Request};
use crate::base::{Error, Time};
use crate::driver::Compilation;
use crate::semantics::sim::{Network, Simulator};

struct Server<'s> {
    compilation: &'s Compilation,
    network: &'s Network,
    model: Reference<'s>,
    /// What the model said at the start, for a client that does not begin with a reset.
    unsaid: Outputs,
    lines: usize,
}

pub(super) fn serve(
    compilation: &Compilation,
    network: &Network,
    is_realtime: bool,
) -> Result<(), Error> {
    let mut server = Server {
        compilation,
        network,
        model: Reference::new(Simulator::new(network), usize::MAX),
        unsaid: Outputs::new(),
        lines: 0,
    };
    server.unsaid = server.ask(SystemUnderTest::reset)?;
    if is_realtime {
        return server.in_real_time();
    }
    for line in std::io::stdin().lock().lines() {
        if let Some(request) = server.parse(line)? {
            say(server.answer(request)?)?;
        }
    }
    Ok(())
}

fn say(outputs: Outputs) -> Result<(), Error> {
    let mut line = Vec::new();
    documents::write_line(&mut line, &Reply::new(outputs))?;
    Ok(std::io::stdout().write_all(&line)?)
}

impl<'s> Server<'s> {
    fn refusal(&self, why: impl std::fmt::Display) -> Error {
        Error::new(format!("line {} of the input is no request that can be served: {why}", self.lines))
            .help(r#"a request is {"op":"reset"}, {"op":"advance","time":2} or {"op":"send","event":"name","fields":{...}}"#)
    }

    fn parse(&mut self, line: std::io::Result<String>) -> Result<Option<Request>, Error> {
        self.lines += 1;
        let line = line.map_err(|why| self.refusal(why))?;
        let text = line.trim_start_matches('\u{feff}').trim();
        (!text.is_empty())
            .then(|| serde_json::from_str(text).map_err(|why| self.refusal(why)))
            .transpose()
    }

    fn ask(
        &mut self,
        request: impl FnOnce(&mut Reference<'s>) -> Result<Outputs, SutError>,
    ) -> Result<Outputs, Error> {
        request(&mut self.model).map_err(|SutError(why)| match self.model.halt.take() {
            Some(halt) => self.compilation.error(
                format!("the model stopped at {}", self.model.now()),
                &[halt.into_diagnostic(self.network)],
            ),
            None => self.refusal(why),
        })
    }

    fn answer(&mut self, request: Request) -> Result<Outputs, Error> {
        let (mut outputs, now) = (std::mem::take(&mut self.unsaid), self.model.now());
        let time = request.time.map_or(now, |time| time.0);
        match (request.op, &request.event) {
            (Op::Reset, _) => return self.ask(SystemUnderTest::reset),
            _ if time < now => {
                return Err(self.refusal(format!(
                    "time goes back from {} to {}",
                    now.seconds(),
                    time.seconds()
                )));
            }
            (Op::Advance, _) if request.time.is_none() => {
                return Err(self.refusal("`advance` needs a `time`"));
            }
            (Op::Advance, _) => {
                let wait_for =
                    if request.until_output { WaitFor::FirstOutput } else { WaitFor::Deadline };
                outputs.extend(self.ask(|model| model.advance(time, wait_for))?)
            }
            (Op::Send, None) => return Err(self.refusal("`send` needs an `event`")),
            (Op::Send, Some(event)) => {
                let input = request.fields.of(event);
                outputs.extend(self.ask(|model| model.advance(time, WaitFor::Deadline))?);
                outputs.extend(self.ask(|model| model.send(&input))?);
            }
        }
        Ok(outputs)
    }

    /// Answers a reset with no outputs, and otherwise speaks only when there is something to say.
    fn in_real_time(&mut self) -> Result<(), Error> {
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            std::io::stdin().lock().lines().try_for_each(|line| sender.send(line))
        });
        let mut since = Instant::now();
        loop {
            let due = self.model.simulator.next_timeout().unwrap_or(Time::NEVER).duration();
            let request = match lines.recv_timeout(due.saturating_sub(since.elapsed())) {
                Ok(line) => self.parse(line)?,
                Err(RecvTimeoutError::Timeout) => Some(Request::new(Op::Advance, None)),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            let Some(request) = request else { continue };
            if let Op::Reset = request.op {
                since = Instant::now();
                say(Outputs::new())?;
            }
            let outputs = self.answer(Request {
                time: Some(crate::backend::documents::protocol::Seconds(Time::of(since.elapsed()))),
                ..request
            })?;
            if !outputs.is_empty() {
                say(outputs)?;
            }
        }
    }
}
