//! `assay gen tests`

use std::path::PathBuf;

use super::common::{Destination, Reading};
use super::{Status, terminal};
use crate::base::{Error, limits};
use crate::driver::suites;
use crate::emit::{json, lines};
use crate::suite::{Method, TestOptions};

/// Generate a test suite
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  assay gen tests door.assay --method wp --extra-states 1 -o suite.json"
)]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    #[command(flatten)]
    choice: Choice,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

/// Which tests to make.
#[derive(clap::Args)]
pub(super) struct Choice {
    /// How to choose the tests
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Stay complete for implementations with this many states more than the minimal machine
    #[arg(long, default_value_t = 0, value_name = "K")]
    extra_states: u16,
    /// Refuse a suite with more resets and inputs [default: 200000000, as Rust 2000000]
    #[arg(long, value_name = "N")]
    max_cost: Option<u64>,
}

impl Choice {
    pub(super) fn options(&self) -> TestOptions {
        TestOptions {
            methods: vec![self.method],
            extra_states: self.extra_states,
            max_cost: self.max_cost,
            ..TestOptions::default()
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Steps with their expected outputs
    #[default]
    Json,
    /// A module with typed events, a trait for the code under test, and the tests
    Rust,
    /// One test a line, with tabs between its inputs
    Lines,
    /// Only the size and the guarantee, as JSON
    Stats,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let (models, limit) = match self.format {
            Format::Rust => (selection.models(&compilation)?, limits::RUST_SUITE_COST),
            _ => (vec![selection.model(&compilation)?], limits::SUITE_COST),
        };
        let options = self.choice.options();
        let made: Vec<_> = models
            .iter()
            .map(|model| suites::generate(&compilation, model, &options, limit))
            .collect::<Result<_, _>>()?;
        self.destination.write(&compilation, |out| match self.format {
            Format::Json => Ok(json::suite::write(&made[0], out)?),
            Format::Stats => Ok(json::suite::write_stats(&made[0], out)?),
            Format::Lines => lines::write(&made[0], out),
            Format::Rust => {
                out.write_all(compilation.rust_banner().as_bytes())?;
                suites::write_rust(&compilation, &made, &compilation.rust_module(), out)
            }
        })?;
        for suite in &made {
            terminal::say(&suite.summary());
            terminal::say(&suite.guarantee);
            suite.warnings.iter().for_each(|warning| terminal::warn(warning));
        }
        Ok(Status::Done)
    }
}
