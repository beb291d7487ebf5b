//! `assay sim`
//!
//! What is selected decides which module runs it: `experiment` for experiments, `process` for a
//! process or a graph, and `machine` or `serve` for a machine or a system.

mod experiment;
mod inputs;
mod machine;
mod process;
mod questions;
mod serve;

use std::path::PathBuf;

use self::experiment::ExperimentFlags;
use self::questions::Questions;
use super::Status;
use super::common::{Destination, Reading, TraceFlags, length_of_time};
use crate::backend::documents::trace::Detail;
use crate::base::{Error, Time};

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
    until: Option<Time>,
    /// Write the events inside a system or a block too
    #[arg(long)]
    all: bool,
    /// Write the states and variables too, each time that the model has settled
    #[arg(long)]
    states: bool,
    /// Write no trace, only the summary or an experiment's report
    #[arg(long, conflicts_with_all = ["all", "states"])]
    quiet: bool,
    /// Which random numbers to take
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Be a program under test for `assay run`, on standard input and output
    #[arg(long, conflicts_with_all = ["input", "until", "all", "states", "quiet", "output"])]
    serve: bool,
    /// With --serve, follow the real clock
    #[arg(long, requires = "serve")]
    realtime: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    questions: Questions,
    #[command(flatten)]
    experiment: ExperimentFlags,
    #[command(flatten)]
    trace_flags: TraceFlags,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;

        // A whole file means its experiments, unless it has none or the user gives inputs. After
        // them comes a machine or a system, and last a process or a graph.
        let experiments = selection.experiments(&compilation, self.has_inputs())?;
        if !experiments.is_empty() {
            return self.run_experiments(&compilation, &experiments);
        }
        if self.experiment != ExperimentFlags::default() {
            return Err(Error::new(
                "some of these flags are for experiments, and none is selected",
            )
            .help("`assay sim --help` lists them under Experiments"));
        }

        // There is no subject if the selection also has a machine or a system.
        if let Some(subject) = selection.subject(&compilation)? {
            self.run_process(&compilation, &subject)?;
            return Ok(Status::Done);
        }

        let network = compilation.network(&selection.model(&compilation)?)?;
        if self.serve {
            serve::serve(&compilation, &network, self.realtime)?;
        } else {
            self.run_machine(&compilation, &network)?;
        }
        Ok(Status::Done)
    }

    /// Whether the inputs come from the user, by a trace or by requests.
    fn has_inputs(&self) -> bool {
        self.serve || self.input.is_some()
    }

    /// How much of the run goes into the trace.
    fn detail(&self) -> Detail {
        if self.quiet {
            Detail::Nothing
        } else if self.all {
            Detail::Inner
        } else {
            Detail::Outer
        }
    }

    /// The last instant to run. The time that `--why` asks about overrides `--until`.
    fn until(&self) -> Option<Time> {
        self.questions.until().or(self.until)
    }
}
