//! `assay gen tests`
//!
//! A selection can hold models, flows, and pairs with their scenarios. A Rust file takes any mix of
//! them. Each other format takes one model, or one flow, or only pairs and scenarios.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use super::choice::{Choice, describe};
use crate::analysis::suite::{self, Suite, TestOptions};
use crate::backend::documents::{self, lines};
use crate::base::text::grouped;
use crate::base::{Error, Time, limits};
use crate::cli::common::{Destination, Reading};
use crate::cli::{Status, progress, terminal};
use crate::driver::flows::Tested;
use crate::driver::pairs::{SplitSelection, WholeFile, WrittenTests};
use crate::driver::rust::{RustFile, Unit, flow_modules};
use crate::driver::wording::COMMAND_LINE;
use crate::driver::{Compilation, Selection};
use crate::semantics::lower::flow::CompiledFlow;
use crate::semantics::model::{Flow, Model};

/// Generate a test suite
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  assay gen tests door.assay --method wp --extra-states 1 -o suite.json"
)]
pub(crate) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    choice: Choice,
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
        let is_rust = self.format == Format::Rust;

        let whole = if is_rust { WholeFile::Everything } else { WholeFile::PrefersModels };
        let SplitSelection { written: pairs, rest, left_out } =
            selection.split_off_pairs(&compilation, whole)?;
        if let Some(note) = left_out {
            terminal::warn(&note);
        }
        let tested = match rest {
            Some(rest) => rest.tested(&compilation)?,
            None => Tested::default(),
        };

        // Pairs alone have a writer of their own. Only a Rust file holds them beside other tests.
        if let Some(pairs) = &pairs {
            if tested.models.is_empty() && tested.flows.is_empty() {
                self.write_pairs(&compilation, pairs)?;
                return Ok(Status::Done);
            }
            if !is_rust {
                return Err(Error::new("one suite cannot hold both pairs and generated tests")
                    .help("name only the one or the other"));
            }
        }
        if !tested.flows.is_empty() && !self.choice.is_default() {
            terminal::warn("the flags that choose tests do not change those of a flow");
        }

        if !is_rust {
            require_one_item(&selection, &tested)?;
        }
        // Unless the format is Rust, exactly one item is left: a flow, or else a model.
        match &tested.flows[..] {
            [flow] if !is_rust => self.write_flow(&compilation, flow)?,
            _ => self.write_suites(&compilation, &tested, pairs.as_ref())?,
        }
        Ok(Status::Done)
    }

    /// Makes and writes the suites of the models. A Rust file gets the flows and the pairs too, and
    /// for any other format there is exactly one model and nothing else.
    fn write_suites(
        &self,
        compilation: &Compilation,
        tested: &Tested,
        pairs: Option<&WrittenTests>,
    ) -> Result<(), Error> {
        let sources = &compilation.sources;
        let options = self.choice.options(Time::ZERO);
        let flows = flow_modules(&[], &tested.flows, options.max_cost, COMMAND_LINE)?;
        let suites = self.generate(compilation, &tested.models, &options)?;

        self.write_with_progress(compilation, |out| match self.format {
            Format::Json => Ok(documents::suite::write(&suites[0], sources, out)?),
            Format::Stats => Ok(documents::suite::write_stats(&suites[0], sources, out)?),
            Format::Lines => lines::write(&suites[0], out),
            Format::Rust => {
                let mut units = Vec::new();
                for (model, suite) in tested.models.iter().zip(&suites) {
                    units.push(Unit { model, suite: Some(suite), has_monitor: false });
                }
                let file = RustFile { units: &units, flows: &flows, properties: &[], pairs };
                file.write(compilation, None, out)
            }
        })?;

        for suite in &suites {
            describe(suite, sources);
        }
        Ok(())
    }

    /// The suite of each model, if it is within the limits of the format.
    fn generate(
        &self,
        compilation: &Compilation,
        models: &[Model],
        options: &TestOptions,
    ) -> Result<Vec<Suite>, Error> {
        let Self { reading, destination, choice, .. } = self;
        let limit =
            if self.format == Format::Rust { limits::RUST_SUITE_COST } else { limits::SUITE_COST };

        let mut suites = Vec::new();
        for model in models {
            suites.push(choice.generate(
                reading,
                destination,
                compilation,
                model,
                options,
                limit,
            )?);
        }

        // `--max-cost` lifts the limits on bytes.
        if options.max_cost.is_none() {
            for suite in &suites {
                require_writable(suite, self.format)?;
            }
        }
        Ok(suites)
    }

    fn write_with_progress(
        &self,
        compilation: &Compilation,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // On a terminal, the suite itself shows how far it has got.
        if self.destination.is_standard_output() && io::stdout().is_terminal() {
            return self.destination.write(compilation, write);
        }
        progress::shown("writing the suite", || self.destination.write(compilation, write))
    }

    fn write_pairs(&self, compilation: &Compilation, pairs: &WrittenTests) -> Result<(), Error> {
        self.choice.require_default()?;

        let WrittenTests { name, plans, .. } = pairs;
        self.destination.write(compilation, |out| match self.format {
            Format::Json => Ok(documents::suite::write_pairs(name, plans, out)?),
            Format::Stats => Ok(documents::suite::write_pair_stats(name, plans, out)?),
            Format::Lines => Err(Error::new("pairs cannot be written as `lines`: they have times")
                .help("use `--format json`")),
            Format::Rust => {
                let file = RustFile { pairs: Some(pairs), ..RustFile::default() };
                file.write(compilation, None, out)
            }
        })?;

        terminal::say(&pairs.summary());
        terminal::say(suite::pairs::GUARANTEE);
        Ok(())
    }

    /// Writes the tests of one flow, in any format but Rust.
    fn write_flow(&self, compilation: &Compilation, flow: &Flow) -> Result<(), Error> {
        let limit = self.choice.max_cost().unwrap_or(limits::FLOW_SUITE_COST);
        let tests = suite::flow::tests(&CompiledFlow::new(flow)?, limit, COMMAND_LINE)?;

        self.destination.write(compilation, |out| match self.format {
            Format::Lines => {
                let name = &flow.name;
                let message =
                    format!("`{name}` cannot be written as `lines`: its tests have verdicts");
                Err(Error::new(message).help("use `--format json`"))
            }
            Format::Stats => Ok(documents::suite::write_flow_stats(flow, &tests, out)?),
            Format::Json | Format::Rust => Ok(documents::suite::write_flow(flow, &tests, out)?),
        })?;

        terminal::say(&suite::flow::summary(flow, &tests));
        terminal::say(suite::flow::GUARANTEE);
        Ok(())
    }
}

fn require_one_item(selection: &Selection, tested: &Tested) -> Result<(), Error> {
    let models = tested.models.iter().map(|model| model.name());
    let flows = tested.flows.iter().map(|flow| &flow.name);
    selection.only(models.chain(flows).collect(), |name| name.to_string())?;
    Ok(())
}

/// About how many bytes a message takes in JSON, beside its name and its values.
const JSON_FRAMING_BYTES: u64 = 40;
/// In `lines`, an input has only a separator.
const LINE_FRAMING_BYTES: u64 = 1;
const MEGABYTE: u64 = 1_000_000;

/// Refuses a suite whose text would be too large. The limit on cost does not see to that: it counts
/// the inputs, while the size goes by the outputs and the values too.
fn require_writable(suite: &Suite, format: Format) -> Result<(), Error> {
    let bulk = match format {
        Format::Json => suite.bulk(JSON_FRAMING_BYTES, true),
        Format::Lines => suite.bulk(LINE_FRAMING_BYTES, false),
        Format::Rust | Format::Stats => return Ok(()),
    };

    require_within(suite, "the suite", bulk.total, limits::SUITE_BYTES)?;
    require_within(suite, "one test", bulk.longest_test, limits::TEST_BYTES)
}

fn require_within(suite: &Suite, what: &str, bytes: u64, limit: u64) -> Result<(), Error> {
    if bytes <= limit {
        return Ok(());
    }

    let item = &suite.item;
    let size = grouped(bytes / MEGABYTE);
    let limit = grouped(limit / MEGABYTE);
    let message =
        format!("{what} for `{item}` would take about {size} MB, and the limit is {limit} MB");
    Err(Error::new(message)
        .help("test a smaller instance, or give `--max-cost` to write it at any size"))
}
