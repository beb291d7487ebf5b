//! `assay gen`, with one module for each thing that it generates.

pub(super) mod choice;
mod dependencies;
mod model;
mod monitor;
mod pairs;
mod suite;

use super::Status;
use crate::base::Error;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Tests(suite::Arguments),
    Model(model::Arguments),
    Monitor(monitor::Arguments),
    Pairs(pairs::Arguments),
    Dependencies(dependencies::Arguments),
}

impl Command {
    pub(super) fn run(self) -> Result<Status, Error> {
        match self {
            Self::Tests(arguments) => arguments.run(),
            Self::Model(arguments) => arguments.run(),
            Self::Monitor(arguments) => arguments.run(),
            Self::Pairs(arguments) => arguments.run(),
            Self::Dependencies(arguments) => arguments.run(),
        }
    }
}
