//! The command line: one file a command.

mod audit;
mod check;
mod common;
mod completions;
mod draw;
mod equiv;
mod explain;
mod fix;
mod fmt;
mod gen_dependencies;
mod gen_model;
mod gen_monitor;
mod gen_pairs;
mod gen_tests;
mod import;
mod interrupt;
mod lsp;
mod monitor;
mod monitor_flags;
mod mutate;
mod new;
mod program;
mod progress;
mod run;
mod serve;
mod sim;
mod sim_experiment;
mod sim_process;
mod sim_questions;
mod sim_serve;
mod specs;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::Error;
use crate::driver::with_deep_stack;

/// Checks specs of event-driven systems, and turns them into test suites and trace monitors
#[derive(Parser)]
#[command(name = "assay", version, max_term_width = 100, after_help = EXIT_STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUSES: &str = "\
SPEC is FILE, FILE#Item or FILE#A,B, where FILE is Assay source, a Mealy machine in DOT, a model
that `assay import` reads, or a model in JSON.

Example:
  assay check door.assay && assay gen tests door.assay -o suite.json

Exit status: 0 done, 1 a finding, 2 could not do the job, 3 undecided.";

#[derive(Subcommand)]
enum Command {
    Check(check::Arguments),
    Explain(explain::Arguments),
    Fmt(fmt::Arguments),
    /// Generate tests, a model, a monitor or pairs from a spec
    #[command(subcommand, after_help = "Example:\n  assay gen tests door.assay -o suite.json")]
    Gen(Generated),
    Draw(draw::Arguments),
    Import(import::Arguments),
    Monitor(monitor::Arguments),
    Run(run::Arguments),
    Sim(sim::Arguments),
    Verify(verify::Arguments),
    Equiv(equiv::Arguments),
    Mutate(mutate::Arguments),
    Lsp(lsp::Arguments),
    Audit(audit::Arguments),
    New(new::Arguments),
    Completions(completions::Arguments),
    Serve(serve::Arguments),
}

#[derive(Subcommand)]
enum Generated {
    Tests(gen_tests::Arguments),
    Model(gen_model::Arguments),
    Monitor(gen_monitor::Arguments),
    Pairs(gen_pairs::Arguments),
    Dependencies(gen_dependencies::Arguments),
}

/// How a command ended, short of an `Error`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    Finding = 1,
    Trouble = 2,
    Undecided = 3,
}

impl Command {
    fn run(self) -> Result<Status, Error> {
        match self {
            Self::Check(arguments) => arguments.run(),
            Self::Explain(arguments) => arguments.run(),
            Self::Fmt(arguments) => arguments.run(),
            Self::Gen(Generated::Tests(arguments)) => arguments.run(),
            Self::Gen(Generated::Monitor(arguments)) => arguments.run(),
            Self::Gen(Generated::Model(arguments)) => arguments.run(),
            Self::Gen(Generated::Pairs(arguments)) => arguments.run(),
            Self::Gen(Generated::Dependencies(arguments)) => arguments.run(),
            Self::Run(arguments) => arguments.run(),
            Self::Sim(arguments) => arguments.run(),
            Self::Verify(arguments) => arguments.run(),
            Self::Equiv(arguments) => arguments.run(),
            Self::Audit(arguments) => arguments.run(),
            Self::New(arguments) => arguments.run(),
            Self::Completions(arguments) => arguments.run(),
            Self::Mutate(arguments) => arguments.run(),
            Self::Draw(arguments) => arguments.run(),
            Self::Serve(arguments) => arguments.run(),
            Self::Import(arguments) => arguments.run(),
            Self::Lsp(arguments) => arguments.run(),
            Self::Monitor(arguments) => arguments.run(),
        }
    }
}

/// One command line within this process, for `fuzz/`. Its error is worded as `main` would word it.
#[cfg(fuzzing)]
pub fn run_line(line: &str) {
    let command = Arguments::parse_from(line.split(' ')).command;
    with_deep_stack(|| command.run()).map_or_else(terminal::report, drop);
}

/// The whole of the `assay` program. It is not part of the library's interface.
pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    interrupt::listen();
    let status = with_deep_stack(|| command.run()).unwrap_or_else(|error| {
        // Whoever closed the pipe has what they wanted, but the job was not done.
        if !error.is_closed_pipe() {
            terminal::report(error);
        }
        Status::Trouble
    });
    ExitCode::from(status as u8)
}
