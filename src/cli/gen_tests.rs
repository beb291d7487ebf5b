//! `assay gen tests`

use std::path::PathBuf;

use super::common::{Destination, Reading};
use super::{Status, terminal};
use crate::base::{Error, limits};
use crate::driver::{Compilation, flows, suites};
use crate::emit::{json, lines};
use crate::model::Flow;
use crate::monitor::flow::Program;
use crate::suite::{self, Method, TestOptions};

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
    /// Refuse a suite with more resets and inputs [default: 200000000, for a flow 10000000, as Rust 2000000]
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
        let ((models, flows), options) = (selection.tested(&compilation)?, self.choice.options());
        if !flows.is_empty()
            && (self.choice.method != Method::default() || self.choice.extra_states > 0)
        {
            terminal::warn("`--method` and `--extra-states` do not change the tests of a flow");
        }
        if self.format != Format::Rust {
            let names =
                models.iter().map(|model| model.name()).chain(flows.iter().map(|flow| &flow.name));
            selection.only(names.collect(), |name| name.to_string())?;
            if let [flow] = &flows[..] {
                return self.write_flow(&compilation, flow);
            }
        }
        let limit =
            if self.format == Format::Rust { limits::RUST_SUITE_COST } else { limits::SUITE_COST };
        let modules = flows::rust_modules(&[], &flows, options.max_cost)?;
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
                suites::write_rust(&compilation, &made, &compilation.rust_module(), out)?;
                flows::write_rust(&modules, &made, out)
            }
        })?;
        for suite in &made {
            terminal::say(&suite.summary());
            terminal::say(&suite.guarantee);
            suite.warnings.iter().for_each(|warning| terminal::warn(warning));
        }
        Ok(Status::Done)
    }

    fn write_flow(&self, compilation: &Compilation, flow: &Flow) -> Result<Status, Error> {
        let limit = self.choice.max_cost.unwrap_or(limits::FLOW_SUITE_COST);
        let tests = suite::flow::tests(&Program::new(flow)?, limit)?;
        self.destination.write(compilation, |out| match self.format {
            Format::Lines => Err(Error::new(format!(
                "`{}` cannot be written as `lines`: its tests have verdicts",
                flow.name
            ))
            .help("use `--format json`")),
            Format::Stats => Ok(json::suite::write_flow_stats(flow, &tests, out)?),
            _ => Ok(json::suite::write_flow(flow, &tests, out)?),
        })?;
        terminal::say(&suite::flow::summary(flow, &tests));
        terminal::say(suite::flow::GUARANTEE);
        Ok(Status::Done)
    }
}
