//! `assay sim` for a machine or a system.

use std::io::{self, Write};

use super::{Arguments, inputs};
use crate::backend::documents::trace::{Detail, TraceWriter};
use crate::base::text::{counted, grouped};
use crate::base::{Error, Time, limits, meter};
use crate::cli::terminal;
use crate::driver::Compilation;
use crate::driver::traces::TraceFile;
use crate::semantics::model::Message;
use crate::semantics::sim::{Halt, Network, Simulator, Tracer};

impl Arguments {
    pub(super) fn run_machine(
        &self,
        compilation: &Compilation,
        network: &Network,
    ) -> Result<(), Error> {
        let inputs = compilation.sources.paths().chain(self.input.as_deref());
        if self.questions.are_asked() {
            return self
                .destination
                .write_sparing(inputs, |out| self.answer(compilation, network, out));
        }

        let mut summary = String::new();
        self.destination.write_sparing(inputs, |out| {
            let writer = TraceWriter::new(network, out, self.detail()).with_states(self.states);
            summary = self.simulate(compilation, network, writer, ())?.summary();
            Ok(())
        })?;
        terminal::say(&summary);
        Ok(())
    }

    /// Writes the answer to `--history` or `--why` in place of the trace.
    fn answer(
        &self,
        compilation: &Compilation,
        network: &Network,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        self.questions.answer(network, &compilation.sources, out, |history| {
            let mut nowhere = io::sink();
            let writer = TraceWriter::new(network, &mut nowhere, Detail::Nothing);
            let (_, history) = self.simulate(compilation, network, writer, history)?.tracers;
            Ok(history)
        })
    }

    /// Runs the model from its start, through the inputs, to the end.
    fn simulate<'r, T: Tracer>(
        &self,
        compilation: &'r Compilation,
        network: &'r Network,
        writer: TraceWriter<'r>,
        tracer: T,
    ) -> Result<Run<'r, T>, Error> {
        let simulator = Simulator::new(network);
        let mut run = Run { compilation, simulator, tracers: (writer, tracer), inputs_sent: 0 };
        run.act(|simulator, tracers| simulator.reset(tracers))?;

        if let Some(path) = &self.input {
            inputs::send_all(&mut run, &TraceFile::new(path)?, &self.trace_flags, self.until())?;
        }
        match self.until() {
            Some(until) => run.advance_to(until)?,
            None => run.advance_until_idle()?,
        }

        // Going through `act` reports a failure to write the end of the trace.
        run.act(|simulator, (writer, _)| {
            writer.end(simulator.now());
            Ok(())
        })?;
        Ok(run)
    }
}

/// A run in progress.
pub(super) struct Run<'r, T> {
    compilation: &'r Compilation,
    pub simulator: Simulator<'r>,
    /// The writer of the trace and any further tracer. A pair of tracers is itself a tracer.
    tracers: (TraceWriter<'r>, T),
    pub inputs_sent: u64,
}

impl<'r, T: Tracer> Run<'r, T> {
    pub(super) fn send(&mut self, input: &Message) -> Result<(), Error> {
        self.inputs_sent += 1;
        self.act(|simulator, tracers| simulator.send(input, tracers))?;
        Ok(())
    }

    /// Passes on what has been written of the trace.
    pub(super) fn flush(&mut self) {
        let (writer, _) = &mut self.tracers;
        writer.flush();
    }

    pub(super) fn advance_to(&mut self, until: Time) -> Result<(), Error> {
        loop {
            let has_stepped = self.act(|simulator, tracers| simulator.step(until, tracers))?;
            if !has_stepped {
                return Ok(());
            }
        }
    }

    /// Runs until no timeout is pending. Some models never get there, so this has limits on the
    /// number of instants and on the work.
    fn advance_until_idle(&mut self) -> Result<(), Error> {
        let last_tick = meter::spent() + limits::JOB_TICKS / 2;
        let mut instants = 0;
        while instants < limits::INSTANTS_WITHOUT_END && meter::spent() < last_tick {
            instants += 1;
            let Some(next) = self.simulator.next_timeout() else { return Ok(()) };
            self.act(|simulator, tracers| simulator.step(next, tracers))?;
        }

        let message = format!(
            "the model is still busy at {}, {} instants after its last input",
            self.simulator.now(),
            grouped(instants)
        );
        Err(Error::new(message).help("say when to stop with `--until`"))
    }

    /// Takes one action of the simulator, and words each of the three ways in which it can fail:
    /// it takes too much work, the trace cannot be written, or the model runs into an error.
    fn act<R>(
        &mut self,
        action: impl FnOnce(&mut Simulator<'r>, &mut (TraceWriter<'r>, T)) -> Result<R, Halt>,
    ) -> Result<R, Error> {
        // A run may be as long as it is asked to be, but no instant of it may be without bound.
        let instant = || action(&mut self.simulator, &mut self.tracers);
        let outcome = meter::within(meter::Allowance::JOB, instant).map_err(|exhausted| {
            let now = self.simulator.now();
            Error::new(format!("the run stopped at {now}: in that one instant, {exhausted}"))
                .help("shorten the model's lists, or spread its work over time")
        })?;

        let (writer, _) = &mut self.tracers;
        if let Some(failure) = writer.failure.take() {
            return Err(failure.into());
        }

        outcome.map_err(|halt| {
            let message = format!("the run stopped at {}", self.simulator.now());
            self.compilation.error(message, &[halt.into_diagnostic(self.simulator.network())])
        })
    }

    /// One line about the finished run. Timeouts are the internal transitions, and the lines that
    /// an input fires are the external ones.
    fn summary(&self) -> String {
        let (writer, _) = &self.tracers;
        let name = self.simulator.network().model.name();
        let inputs = counted(self.inputs_sent, "input");
        let outputs = counted(writer.outputs, "output");
        let end = self.simulator.now();
        let internal = grouped(writer.timeouts);
        let external = grouped(writer.fired - writer.timeouts);
        format!(
            "{name}: {inputs} and {outputs} up to {end}, in {internal} internal and {external} external transitions"
        )
    }
}
