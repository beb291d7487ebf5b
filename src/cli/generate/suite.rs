//! `assay gen tests`

use std::io::IsTerminal;
use std::path::PathBuf;

use super::common::{Destination, Reading, length_of_time};
use super::{Status, progress, terminal};
use crate::analysis::suite;
use crate::analysis::suite::{Method, Suite, TestOptions};
use crate::backend::documents;
use crate::backend::documents::lines;
use crate::base::{Error, IndexSet, Sources, Time, limits};
use crate::driver::pairs::{WholeFile, Written};
use crate::driver::rust::{RustFile, Unit, flow_modules};
use crate::driver::wording::COMMAND_LINE;
use crate::driver::{Compilation, Selection, suites};
use crate::semantics::lower::flow::Program;
use crate::semantics::model::{Flow, Model};

/// Generate a test suite
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  assay gen tests door.assay --method wp --extra-states 1 -o suite.json"
)]
pub(super) struct Arguments {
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

/// Which tests to make.
#[derive(clap::Args)]
#[command(next_help_heading = "Choosing tests")]
pub(super) struct Choice {
    /// How to choose the tests; several with commas
    #[arg(long, value_enum, value_delimiter = ',', default_value = "auto")]
    method: Vec<Method>,
    /// Keep only the tests that the change from this older spec can affect
    #[arg(long, value_name = "OLD")]
    changed_from: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
}

#[derive(clap::Args, Default, PartialEq)]
pub(super) struct Tuning {
    /// Stay complete for implementations with this many states more than the minimal machine
    #[arg(long, default_value_t = 0, value_name = "K")]
    extra_states: u16,
    /// For `auto`, how many inputs a reset is as dear as, up to 1,000,000 [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    reset_cost: Option<u32>,
    /// The smallest step of time that tests use [default: 1ns, or four times a tolerance]
    #[arg(long, value_name = "TIME", value_parser = step_of_time)]
    resolution: Option<Time>,
    /// With `partition`, cover every two choices instead of every combination
    #[arg(long)]
    pairwise: bool,
    /// Refuse a suite with more resets and inputs than this, instead of the usual limit
    #[arg(long, value_name = "N")]
    max_cost: Option<u64>,
}

fn step_of_time(text: &str) -> Result<Time, String> {
    Some(length_of_time(text)?)
        .filter(|&step| step > Time::ZERO)
        .ok_or_else(|| "it is at least `1ns`".to_owned())
}

impl Tuning {
    /// `tolerance` is how far off the timing of the program under test may be.
    pub(super) fn options(&self, methods: &[Method], tolerance: Time) -> TestOptions {
        // A test must keep clear of a deadline by more than that.
        let resolution =
            self.resolution.unwrap_or(Time::from_nanos(tolerance.nanos().saturating_mul(4).max(1)));
        let methods = IndexSet::from_iter(methods.iter().copied()).into_iter().collect();
        TestOptions {
            methods,
            extra_states: self.extra_states,
            reset_cost: self.reset_cost.unwrap_or(1),
            max_cost: self.max_cost,
            resolution,
            is_pairwise: self.pairwise,
            keeps_clear: tolerance > Time::ZERO,
        }
    }
}

impl Choice {
    pub(super) fn is_default(&self) -> bool {
        self.method == [Method::Auto]
            && self.changed_from.is_none()
            && Tuning { max_cost: None, ..self.tuning } == Tuning::default()
    }

    pub(super) fn require_default(&self) -> Result<(), Error> {
        let refusal = || {
            Error::new("pairs and scenarios are their own tests")
                .help("leave out the flags that choose tests")
        };
        self.is_default().then_some(()).ok_or_else(refusal)
    }

    pub(super) fn options(&self, tolerance: Time) -> TestOptions {
        self.tuning.options(&self.method, tolerance)
    }

    pub(super) fn generate(
        &self,
        (reading, destination): (&Reading, &Destination),
        compilation: &Compilation,
        model: &Model,
        options: &TestOptions,
        limit: u64,
    ) -> Result<Suite, Error> {
        let old = |spec: &PathBuf| {
            let (selection, old) = reading.compile(spec)?;
            destination.require_apart_from(old.sources.paths())?;
            let namesake = Selection { names: vec![model.name().to_string()], ..selection.clone() };
            namesake
                .model(&old)
                .ok()
                .filter(|_| selection.names.is_empty())
                .map_or_else(|| selection.model(&old), Ok)
        };
        let old = self.changed_from.as_ref().map(old).transpose()?;
        progress::shown(model.name().as_str(), || {
            suites::generate(compilation, model, options, limit, old.as_ref(), COMMAND_LINE)
        })
    }
}

/// A suite's cost counts its inputs, but its size as text goes by its outputs and values too.
fn require_writable(suite: &Suite, format: Format) -> Result<(), Error> {
    let bulk = match format {
        Format::Json => suite.bulk(40, true),
        Format::Lines => suite.bulk(1, false),
        Format::Rust | Format::Stats => return Ok(()),
    };

    for (what, bytes, most) in [
        ("the suite", bulk.total, limits::SUITE_BYTES),
        ("one test", bulk.longest_test, limits::TEST_BYTES),
    ] {
        if bytes > most {
            let [size, most] = [bytes, most].map(|it| crate::base::text::grouped(it / 1_000_000));
            let message = format!(
                "{what} for `{}` would take about {size} MB, and the limit is {most} MB",
                suite.item
            );
            return Err(Error::new(message)
                .help("test a smaller instance, or give `--max-cost` to write it at any size"));
        }
    }
    Ok(())
}

/// Says a suite's size and guarantee on standard error.
pub(super) fn describe(suite: &Suite, sources: &Sources) {
    terminal::say(&suite.summary());
    terminal::say(&suite.guarantee);
    suite.remarks(sources).iter().for_each(|remark| terminal::warn(remark));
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
        let whole = if self.format == Format::Rust {
            WholeFile::Everything
        } else {
            WholeFile::PrefersModels
        };
        let parted = selection.parted(&compilation, whole)?;
        parted.left_out.inspect(|note| terminal::warn(note));
        let (rest, written, options) =
            (parted.rest, parted.written, self.choice.options(Time::ZERO));
        let (models, flows) =
            rest.map(|rest| rest.tested(&compilation)).transpose()?.unwrap_or_default();
        match &written {
            Some(written) if models.is_empty() && flows.is_empty() => {
                return self.write_pairs(&compilation, written);
            }
            Some(_) if self.format != Format::Rust => {
                return Err(Error::new("one suite cannot hold both pairs and generated tests")
                    .help("name only the one or the other"));
            }
            _ => {}
        }
        if !flows.is_empty() && !self.choice.is_default() {
            terminal::warn("the flags that choose tests do not change those of a flow");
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
        let modules = flow_modules(&[], &flows, options.max_cost, COMMAND_LINE)?;
        let made: Vec<_> = models
            .iter()
            .map(|model| {
                self.choice.generate(
                    (&self.reading, &self.destination),
                    &compilation,
                    model,
                    &options,
                    limit,
                )
            })
            .collect::<Result<_, _>>()?;
        if options.max_cost.is_none() {
            made.iter().try_for_each(|suite| require_writable(suite, self.format))?;
        }

        let write = || {
            self.destination.write(&compilation, |out| match self.format {
                Format::Json => Ok(documents::suite::write(&made[0], &compilation.sources, out)?),
                Format::Stats => {
                    Ok(documents::suite::write_stats(&made[0], &compilation.sources, out)?)
                }
                Format::Lines => lines::write(&made[0], out),
                Format::Rust => {
                    let units: Vec<_> = models
                        .iter()
                        .zip(&made)
                        .map(|(model, suite)| Unit {
                            model,
                            suite: Some(suite),
                            has_monitor: false,
                        })
                        .collect();
                    RustFile {
                        units: &units,
                        flows: &modules,
                        properties: &[],
                        pairs: written.as_ref(),
                    }
                    .write(&compilation, None, out)
                }
            })
        };
        // On a terminal, the suite itself shows how far it has got.
        if self.destination.is_standard_output() && std::io::stdout().is_terminal() {
            write()?;
        } else {
            progress::shown("writing the suite", write)?;
        }

        made.iter().for_each(|suite| describe(suite, &compilation.sources));
        Ok(Status::Done)
    }

    fn write_pairs(&self, compilation: &Compilation, written: &Written) -> Result<Status, Error> {
        self.choice.require_default()?;
        self.destination.write(compilation, |out| match self.format {
            Format::Json => Ok(documents::suite::write_pairs(&written.name, &written.plans, out)?),
            Format::Stats => {
                Ok(documents::suite::write_pair_stats(&written.name, &written.plans, out)?)
            }
            Format::Lines => Err(Error::new("pairs cannot be written as `lines`: they have times")
                .help("use `--format json`")),
            Format::Rust => RustFile { pairs: Some(written), ..RustFile::default() }.write(
                compilation,
                None,
                out,
            ),
        })?;
        terminal::say(&written.summary());
        terminal::say(suite::pairs::GUARANTEE);
        Ok(Status::Done)
    }

    fn write_flow(&self, compilation: &Compilation, flow: &Flow) -> Result<Status, Error> {
        let limit = self.choice.tuning.max_cost.unwrap_or(limits::FLOW_SUITE_COST);
        let tests = suite::flow::tests(&Program::new(flow)?, limit, COMMAND_LINE)?;
        self.destination.write(compilation, |out| match self.format {
            Format::Lines => Err(Error::new(format!(
                "`{}` cannot be written as `lines`: its tests have verdicts",
                flow.name
            ))
            .help("use `--format json`")),
            Format::Stats => Ok(documents::suite::write_flow_stats(flow, &tests, out)?),
            _ => Ok(documents::suite::write_flow(flow, &tests, out)?),
        })?;
        terminal::say(&suite::flow::summary(flow, &tests));
        terminal::say(suite::flow::GUARANTEE);
        Ok(Status::Done)
    }
}
