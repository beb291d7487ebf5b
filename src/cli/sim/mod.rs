//! `assay sim`

use std::path::PathBuf;

use super::common::{Destination, Reading, length_of_time};
use super::monitor_flags::TraceFlags;
use super::sim_experiment::ExperimentFlags;
use super::sim_questions::Questions;
use super::{Status, terminal};
use crate::backend::documents::trace::{Detail, TraceWriter};
use crate::base::text::{closest, counted, grouped, listed_names};
use crate::base::{Error, Time, limits, meter};
use crate::driver::Compilation;
use crate::driver::traces::TraceFile;
use crate::runtime::monitor::signals::{Heard, Signals, origin};
use crate::runtime::monitor::{Columns, Record};
use crate::runtime::process::figures::Frame;
use crate::runtime::trace::{Order, Source, Trace};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Direction, Message};
use crate::semantics::sim::{Halt, Network, Simulator, Tracer};

/// Run a machine, a system, a process, a graph or an experiment, and write its trace as JSON Lines
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay sim worker.assay --input jobs.csv --until 40
  assay sim network.assay#Spaced --quiet
  assay sim network.assay#FindTheFault --why deliver@13")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    /// The inputs, as a trace; its outputs are passed over. `-` is standard input
    #[arg(long, value_name = "TRACE")]
    input: Option<PathBuf>,
    /// Stop after this instant [default: when nothing more happens]
    #[arg(long, value_name = "TIME", value_parser = length_of_time)]
    pub until: Option<Time>,
    /// Write the events inside a system or a block too
    #[arg(long)]
    pub all: bool,
    /// Write the states and variables too, each time that the model has settled
    #[arg(long)]
    pub states: bool,
    /// Write no trace, only the summary or an experiment's report
    #[arg(long, conflicts_with_all = ["all", "states"])]
    pub quiet: bool,
    /// Which random numbers to take
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Be a program under test for `assay run`, on standard input and output
    #[arg(long, conflicts_with_all = ["input", "until", "all", "states", "quiet", "output"])]
    serve: bool,
    /// With --serve, follow the real clock
    #[arg(long, requires = "serve")]
    realtime: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub questions: Questions,
    #[command(flatten)]
    pub experiment: ExperimentFlags,
    #[command(flatten)]
    trace_flags: TraceFlags,
}

struct Run<'r, O> {
    compilation: &'r Compilation,
    simulator: Simulator<'r>,
    observers: (TraceWriter<'r>, O),
    inputs: u64,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let experiments =
            selection.experiments(&compilation, self.serve || self.input.is_some())?;
        if !experiments.is_empty() {
            return self.experiments(&compilation, &experiments);
        }
        if self.experiment != ExperimentFlags::default() {
            return Err(Error::new(
                "some of these flags are for experiments, and none is selected",
            )
            .help("`assay sim --help` lists them under Experiments"));
        }
        let detail = match (self.quiet, self.all) {
            (true, _) => Detail::Nothing,
            (_, true) => Detail::Inner,
            _ => Detail::Outer,
        };
        if let Some(subject) = selection.subject(&compilation)? {
            return self.process(&compilation, &subject, detail);
        }
        let network = compilation.network(&selection.model(&compilation)?)?;
        if self.serve {
            return super::sim_serve::serve(&compilation, &network, self.realtime)
                .map(|()| Status::Done);
        }
        let (inputs, mut summary) =
            (compilation.sources.paths().chain(self.input.as_deref()), String::new());
        self.destination.write_sparing(inputs, |out| {
            if self.questions.are_asked() {
                return self.questions.answer((&network, &compilation.sources), out, |history| {
                    let mut nowhere = std::io::sink();
                    let writer = TraceWriter::new(&network, &mut nowhere, Detail::Nothing);
                    Ok(self.model(&compilation, &network, (writer, history))?.observers.1)
                });
            }
            let writer = TraceWriter::new(&network, out, detail).with_states(self.states);
            let Run { simulator, observers: (writer, ()), inputs, .. } =
                self.model(&compilation, &network, (writer, ()))?;
            let (traffic, internal) = (
                format!("{} and {}", counted(inputs, "input"), counted(writer.outputs, "output")),
                grouped(writer.timeouts),
            );
            summary = format!(
                "{}: {traffic} up to {}, in {internal} internal and {} external transitions",
                network.model.name(),
                simulator.now(),
                grouped(writer.fired - writer.timeouts)
            );
            Ok(())
        })?;
        if !summary.is_empty() {
            terminal::say(&summary);
        }
        Ok(Status::Done)
    }

    fn until(&self) -> Option<Time> {
        self.questions.until().or(self.until)
    }

    fn model<'r, O: Tracer>(
        &self,
        compilation: &'r Compilation,
        network: &'r Network,
        observers: (TraceWriter<'r>, O),
    ) -> Result<Run<'r, O>, Error> {
        let mut run = Run { compilation, simulator: Simulator::new(network), observers, inputs: 0 };
        run.go(|simulator, observers| simulator.reset(observers))?;
        if let Some(path) = &self.input {
            self.feed(&mut run, &TraceFile::new(path)?)?;
        }
        run.advance(self.until())?;
        run.go(|simulator, (writer, _)| {
            writer.end(simulator.now());
            Ok(())
        })?;
        Ok(run)
    }

    fn process(
        &self,
        compilation: &Compilation,
        subject: &ProcessOrGraph,
        detail: Detail,
    ) -> Result<Status, Error> {
        if self.states || self.questions.are_asked() {
            return Err(super::sim_process::has_no_states());
        }
        if self.serve || self.input.is_some() {
            return Err(Error::new(format!("`{}` takes no inputs", subject.name()))
                .help("it makes its own arrivals, so leave out `--input` and `--serve`"));
        }
        let (frame, mut summary) =
            (Frame { seed: self.seed, replication: 0, until: self.until }, Vec::new());
        self.destination.write(compilation, |out| {
            summary = super::sim_process::run(compilation, subject, frame, detail, out)?;
            Ok(())
        })?;
        summary.iter().for_each(|line| terminal::say(line));
        Ok(Status::Done)
    }

    fn feed(&self, run: &mut Run<'_, impl Tracer>, file: &TraceFile<'_>) -> Result<(), Error> {
        let (network, mut columns) = (run.simulator.network(), Columns::default());
        let (signals, is_timed) = (
            Signals::new(
                network,
                self.trace_flags.time_unit(),
                Some(Direction::Input),
                &mut columns,
            ),
            network.is_timed(),
        );
        let options = self.trace_flags.options(&columns)?;
        let order = match options.sorts {
            true if file.is_live() => Order::Within(self.trace_flags.reorder),
            true => Order::Sorted,
            false => Order::AsWritten,
        };
        let (mut trace, mut record, mut start) =
            (Trace::open(file, &columns, &options, order)?, Record::default(), None);
        let require_fields = |trace: &Trace<'_>| {
            let missing = signals.blanks().iter().find_map(|blank| trace.missing_field(blank));
            missing.map_or(Ok(()), Err)
        };
        let mut has_match = false;
        while trace.read(&mut record)? {
            if start.is_none() {
                signals.begin_trace(trace.decimal_mark());
            }
            has_match |= signals.declares(&record);
            let refusal = |message: &str, help: &str| {
                Error::new(format!("{}:{}: {message}", file.name(), record.position.line))
                    .help(help)
            };
            let written = record.position.time.or((!is_timed).then_some(Time::ZERO));
            let written = written.ok_or_else(|| {
                refusal(
                    "this record has no time, and the model is timed",
                    "add a column `time`, or name it with `--column time=NAME`",
                )
            })?;
            let time = written - *start.get_or_insert_with(|| origin(written, trace.has_dates()));
            if time < run.simulator.now() {
                return Err(refusal(
                    "time goes back at this record",
                    "leave out `--order file`, so that the trace is sorted",
                ));
            }
            if self.until().is_some_and(|until| time > until) {
                break;
            }
            let input = input_of(&signals, &record, network);
            if input.is_err() || !trace.may_gain_columns() {
                require_fields(&trace)?;
            }
            let Some(input) = input.map_err(|(message, help)| refusal(&message, &help))? else {
                continue;
            };
            run.advance(Some(time))?;
            run.inputs += 1;
            run.go(|simulator, writer| simulator.send(&input, writer)).map_err(|error| {
                error.help(format!("the input is at {}:{}", file.name(), record.position.line))
            })?;
            if file.is_live() {
                run.observers.0.flush();
            }
        }
        require_fields(&trace)?;
        if !has_match {
            return Err(Error::new(format!(
                "no record of `{}` has an event of `{}`",
                file.name(),
                network.model.name()
            ))
            .help("compare the column `event` with the model's inputs"));
        }
        if run.inputs == 0 {
            terminal::warn(&format!("no input of `{}` was sent", file.name()));
        }
        Ok(())
    }
}

/// `None` for an output or an inner event. The error is a message and its help.
fn input_of(
    signals: &Signals<'_>,
    record: &Record,
    network: &Network,
) -> Result<Option<Message>, (String, String)> {
    let (inputs, name) = (&network.interface().inputs, signals.name(record));
    if signals.stated_direction(record).is_ok_and(|direction| direction == Some(Direction::Output))
    {
        return Ok(None);
    }
    match signals.read(record).map_err(|problem| (problem.message, problem.help.into()))? {
        Heard::Message(Direction::Input, input) => match inputs[input.event]
            .fields
            .iter()
            .zip(&input.values)
            .find(|(field, value)| !field.ty.holds(value))
        {
            Some((field, value)) => Err((
                format!(
                    "`{}` is {}, which is outside its type `{}`",
                    field.name,
                    value.show(),
                    field.ty
                ),
                "mend the value, or widen the type".into(),
            )),
            None => Ok(Some(input)),
        },
        Heard::Message(..) | Heard::Inner => Ok(None),
        Heard::Undeclared(resembles) => {
            let names = || inputs.iter().map(|input| input.name.as_str());
            let guess = resembles.as_deref().or(closest(name, names()).first().copied());
            let help = guess.map_or_else(
                || format!("its inputs are {}", listed_names(names(), "and")),
                |guess| format!("did you mean `{guess}`?"),
            );
            Err((
                format!("`{}` has no input `{name}`", network.model.name()),
                if inputs.is_empty() { "it takes no inputs".into() } else { help },
            ))
        }
    }
}

impl<'r, O: Tracer> Run<'r, O> {
    fn go<T>(
        &mut self,
        action: impl FnOnce(&mut Simulator<'r>, &mut (TraceWriter<'r>, O)) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        // A run may be as long as it is asked to be, but no instant of it may be without bound.
        let instant = || action(&mut self.simulator, &mut self.observers);
        let outcome = meter::within(meter::Allowance::JOB, instant).map_err(|exhausted| {
            Error::new(format!(
                "the run stopped at {}: in that one instant, {exhausted}",
                self.simulator.now()
            ))
            .help("shorten the model's lists, or spread its work over time")
        })?;
        self.observers.0.failure.take().map_or(Ok(()), Err)?;
        outcome.map_err(|halt| {
            self.compilation.error(
                format!("the run stopped at {}", self.simulator.now()),
                &[halt.into_diagnostic(self.simulator.network())],
            )
        })
    }

    /// With no `until`, until nothing is pending.
    fn advance(&mut self, until: Option<Time>) -> Result<(), Error> {
        if let Some(until) = until {
            while self.go(|simulator, writer| simulator.step(until, writer))? {}
            return Ok(());
        }

        let last_tick = meter::spent() + limits::JOB_TICKS / 2;
        let mut instants = 0;
        while instants < limits::INSTANTS_WITHOUT_END && meter::spent() < last_tick {
            instants += 1;
            let Some(next) = self.simulator.next_timeout() else { return Ok(()) };
            self.go(|simulator, writer| simulator.step(next, writer))?;
        }
        let message = format!(
            "the model is still busy at {}, {} instants after its last input",
            self.simulator.now(),
            grouped(instants)
        );
        Err(Error::new(message).help("say when to stop with `--until`"))
    }
}
