//! The flags that choose tests, and the making of a suite from them. `gen tests`, `gen pairs` and
//! `run` take all of [`Choice`], and `mutate` takes its part [`Tuning`].

use std::path::PathBuf;

use crate::analysis::suite::{Method, Suite, TestOptions};
use crate::base::{Error, IndexSet, Sources, Time};
use crate::cli::common::{Destination, Reading, length_of_time};
use crate::cli::{progress, terminal};
use crate::driver::wording::COMMAND_LINE;
use crate::driver::{Compilation, Selection, suites};
use crate::semantics::model::Model;

/// Which tests to make.
#[derive(clap::Args)]
#[command(next_help_heading = "Choosing tests")]
pub(crate) struct Choice {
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
pub(crate) struct Tuning {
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

/// The default resolution is this many times the tolerance, since a test must keep clear of a
/// deadline by more than the tolerance.
const TOLERANCES_PER_STEP: i64 = 4;

fn step_of_time(text: &str) -> Result<Time, String> {
    let step = length_of_time(text)?;
    if step > Time::ZERO { Ok(step) } else { Err("it is at least `1ns`".to_owned()) }
}

impl Tuning {
    /// The options for these methods. `tolerance` is how far off the timing of the program under
    /// test may be.
    pub(crate) fn options(&self, methods: &[Method], tolerance: Time) -> TestOptions {
        let default_nanos = tolerance.nanos().saturating_mul(TOLERANCES_PER_STEP).max(1);
        let distinct_methods: IndexSet<Method> = methods.iter().copied().collect();

        TestOptions {
            methods: distinct_methods.into_iter().collect(),
            extra_states: self.extra_states,
            reset_cost: self.reset_cost.unwrap_or(1),
            max_cost: self.max_cost,
            resolution: self.resolution.unwrap_or(Time::from_nanos(default_nanos)),
            is_pairwise: self.pairwise,
            keeps_clear: tolerance > Time::ZERO,
        }
    }
}

impl Choice {
    /// Whether no flag chooses tests. `--max-cost` does not count, as it only sets a limit.
    pub(crate) fn is_default(&self) -> bool {
        self.method == [Method::Auto]
            && self.changed_from.is_none()
            && Tuning { max_cost: None, ..self.tuning } == Tuning::default()
    }

    /// Refuses the flags for pairs and scenarios, on which they would have no effect.
    pub(crate) fn require_default(&self) -> Result<(), Error> {
        if self.is_default() {
            return Ok(());
        }
        Err(Error::new("pairs and scenarios are their own tests")
            .help("leave out the flags that choose tests"))
    }

    pub(super) fn max_cost(&self) -> Option<u64> {
        self.tuning.max_cost
    }

    pub(crate) fn options(&self, tolerance: Time) -> TestOptions {
        self.tuning.options(&self.method, tolerance)
    }

    /// Makes the suite of `model`. `limit` bounds its cost unless the options do. The spec of
    /// `--changed-from` is read by `reading`, and must not be the `destination`.
    pub(crate) fn generate(
        &self,
        reading: &Reading,
        destination: &Destination,
        compilation: &Compilation,
        model: &Model,
        options: &TestOptions,
        limit: u64,
    ) -> Result<Suite, Error> {
        let old_model = match &self.changed_from {
            Some(spec) => {
                let (selection, old) = reading.compile(spec)?;
                destination.require_apart_from(old.sources.paths())?;
                Some(older_version(model, &selection, &old)?)
            }
            None => None,
        };

        progress::shown(model.name().as_str(), || {
            suites::generate(compilation, model, options, limit, old_model.as_ref(), COMMAND_LINE)
        })
    }
}

/// The model of the older spec to compare `model` with. Unless one is named after `#`, that is the
/// one of the same name, or failing that the file's only model.
fn older_version(model: &Model, selection: &Selection, old: &Compilation) -> Result<Model, Error> {
    if selection.names.is_empty() {
        let same_name = Selection { names: vec![model.name().to_string()], ..selection.clone() };
        if let Ok(older) = same_name.model(old) {
            return Ok(older);
        }
    }
    selection.model(old)
}

/// Says a suite's size and guarantee on standard error.
pub(crate) fn describe(suite: &Suite, sources: &Sources) {
    terminal::say(&suite.summary());
    terminal::say(&suite.guarantee);
    for remark in suite.remarks(sources) {
        terminal::warn(&remark);
    }
}
