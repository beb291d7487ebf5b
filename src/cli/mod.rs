//! The command line, with one module for each command.
//!
//! Each has an `Arguments`, whose doc comments clap prints as the help, and its method `run`. A
//! result goes to standard output or to `-o`, and all other text goes to standard error.

mod audit;
mod check;
mod common;
mod completions;
mod draw;
mod equiv;
mod explain;
mod fmt;
mod generate;
mod import;
mod interrupt;
mod lsp;
mod monitor;
mod mutate;
mod new;
mod program;
mod progress;
mod run;
mod serve;
mod sim;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::{Error, Verdict};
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
    Gen(generate::Command),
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

/// How a command ended. Each number is the program's exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    /// The job was done, and it found a fault in the spec or in what was checked against it.
    Finding = 1,
    /// The job could not be done.
    Error = 2,
    /// A search reached its limit before it had an answer.
    Undecided = 3,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Done,
            Verdict::Fail => Self::Finding,
            Verdict::Unresolved => Self::Undecided,
        }
    }
}

impl Command {
    fn run(self) -> Result<Status, Error> {
        match self {
            Self::Check(arguments) => arguments.run(),
            Self::Explain(arguments) => arguments.run(),
            Self::Fmt(arguments) => arguments.run(),
            Self::Gen(command) => command.run(),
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
    if let Err(error) = with_deep_stack(|| command.run()) {
        terminal::report(error);
    }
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
        Status::Error
    });
    ExitCode::from(status as u8)
}
