//! `assay run`: loads a suite, starts the program, hands both to the runner, and reports.

use std::ffi::OsString;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};

use super::common::{Destination, Reading, VerdictFormat as Format, length_of_time};
use super::generate::choice::{self, Choice};
use super::program::{self, Address};
use super::{Status, terminal};
use crate::analysis::case::Case;
use crate::backend::documents::suite::Stored;
use crate::backend::report::html;
use crate::backend::{documents, report};
use crate::base::text::{counted, grouped};
use crate::base::{Error, Sources, Time, Verdict, limits};
use crate::driver::pairs::{WholeFile, WrittenTests};
use crate::driver::{Compilation, Selection, files};
use crate::runtime::replay::{Replay, unexercised};
use crate::runtime::runner::{Clock, Results, Runner, Settings, TestRun};
use crate::semantics::sim::Network;

/// Test a real program against a spec or a suite
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay run door.assay -- python3 door.py
  assay run suite.json --connect 127.0.0.1:7000 --realtime --tolerance 20ms")]
pub(super) struct Arguments {
    /// FILE, FILE#Item, FILE#Scenario,Machine, or a suite from `assay gen tests`
    spec: PathBuf,
    /// The program and its arguments. It speaks JSON Lines on standard input and output
    #[arg(last = true, required_unless_present = "connect", conflicts_with = "connect")]
    command: Vec<OsString>,
    /// Speak to a program that is listening here
    #[arg(long, value_name = "HOST:PORT")]
    connect: Option<String>,
    /// Wait on the real clock instead of telling the program the time
    #[arg(long)]
    realtime: bool,
    /// How early or late an output may be [default: 0, with --realtime 50ms]
    #[arg(long, value_name = "TIME", value_parser = length_of_time)]
    tolerance: Option<Time>,
    /// How long to wait for a reply, and for an output that has no deadline
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = length_of_time)]
    timeout: Time,
    /// Fail a test that is unresolved, as when an output with no deadline has not come
    #[arg(long)]
    complete: bool,
    /// Run only the tests whose name contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    choice: Choice,
}

/// A suite that is ready to run, and what is known about it.
struct Loaded {
    suite: Stored,
    /// The model that the tests were generated from.
    generated_from: Option<Network>,
    /// The model that comes with tests that are written as pairs.
    written_for: Option<Network>,
    sources: Sources,
    /// Why passing shows less than it may seem to.
    caveats: Vec<String>,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let clock = if self.realtime { Clock::Real } else { Clock::Virtual };
        let tolerance = self.tolerance.unwrap_or(clock.default_tolerance());
        let Loaded { mut suite, generated_from, written_for, sources, mut caveats } =
            self.load(tolerance)?;
        caveats.extend(suite.shortfall.take());

        // These describe the whole suite, whatever the filter keeps.
        let unexercised = written_for.as_ref().map(|network| unexercised(&suite.cases, network));
        let is_timed = suite.cases.iter().any(Case::is_timed);

        let filter_warning = self.apply_filter(&mut suite)?;
        warn_of_wide_tolerance(&suite, is_timed, tolerance);
        if let Some(warning) = filter_warning {
            terminal::warn(&warning);
            caveats.push(warning);
        }

        let mut program = program::start(self.address(), self.timeout, clock)?;
        let settings = Settings { clock, tolerance, max_wait: self.timeout, is_timed };
        let mut runner = Runner::new(&mut *program, generated_from.as_ref(), settings);
        let tests = run_with_progress(&mut runner, suite.cases);

        let mut results = Results::new(suite.item, tests, unexercised);
        let resolution = suite.resolution.unwrap_or(Time::NANOSECOND);
        runner.diagnose(&mut results, report::run::DETAILED, resolution);

        // The program shares our standard error, so it must have ended before the report.
        drop(program);
        if self.complete {
            results.fail_unresolved();
        }

        self.report(&results, generated_from.or(written_for).as_ref(), &caveats, &sources)?;
        Ok(status(&results))
    }

    fn address(&self) -> Address {
        match &self.connect {
            Some(address) => Address::Socket(address.clone()),
            None => Address::Command(self.command.clone()),
        }
    }

    /// Keeps the tests that `--filter` names. Returns a warning if that leaves any out.
    fn apply_filter(&self, suite: &mut Stored) -> Result<Option<String>, Error> {
        // Any program would pass no tests, which is right only if a change affects none.
        let total = suite.cases.len();
        if total == 0 && !suite.is_selection {
            return Err(Error::new(format!("`{}` has no tests", self.spec.display()))
                .help("make it again with `assay gen tests SPEC`"));
        }

        let Some(text) = &self.filter else {
            return Ok(None);
        };
        suite.cases.retain(|case| case.name.contains(text));

        let kept = suite.cases.len();
        if kept == total {
            return Ok(None);
        }
        if kept == 0 {
            return Err(Error::new(format!("no test has `{text}` in its name"))
                .help("`assay gen tests` shows the names"));
        }
        Ok(Some(format!(
            "`--filter` keeps {} of {}, so the suite's guarantee does not hold",
            grouped(kept),
            counted(total, "test")
        )))
    }

    fn load(&self, tolerance: Time) -> Result<Loaded, Error> {
        let selection = Selection::parse(&self.spec);
        if let Some(json) = files::json_in(&selection.path)? {
            return self.load_stored(&selection, &json);
        }

        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let caveats = compilation.caveats().collect();
        let split = selection.split_off_pairs(&compilation, WholeFile::PrefersModels)?;
        if let Some(note) = &split.left_out {
            terminal::warn(note);
        }

        match split.written {
            Some(written) => self.load_written(written, split.rest, compilation, caveats),
            None => self.load_generated(&selection, tolerance, compilation, caveats),
        }
    }

    /// The tests of a suite file, which has no model with it.
    fn load_stored(&self, selection: &Selection, json: &str) -> Result<Loaded, Error> {
        if !selection.names.is_empty() {
            return Err(Error::new("a suite file has no items to name after `#`")
                .help("choose among its tests with `--filter`"));
        }
        if !self.choice.is_default() {
            return Err(Error::new("a suite file has its tests already")
                .help("to choose tests, run from the spec"));
        }

        Ok(Loaded {
            suite: documents::suite::read(&self.spec.display().to_string(), json)?,
            generated_from: None,
            written_for: None,
            sources: Sources::default(),
            caveats: Vec::new(),
        })
    }

    /// The tests that are written as pairs. `rest` may name the model that they are for.
    fn load_written(
        &self,
        written: WrittenTests,
        rest: Option<Selection>,
        compilation: Compilation,
        caveats: Vec<String>,
    ) -> Result<Loaded, Error> {
        self.choice.require_default()?;

        // A model that is named after `#` overrides the one that the pairs name. The tests need
        // neither: it only serves to report what they cover.
        let named_model = rest.map(|rest| rest.model(&compilation)).transpose()?;
        let model = named_model.as_ref().or(written.subject());
        let written_for = model.map(|model| compilation.network(model)).transpose()?;
        terminal::say(&written.summary());

        let cases = written.plans.iter().map(Case::of_plan).collect();
        let suite = Stored { item: written.name, cases, ..Stored::default() };
        Ok(Loaded {
            suite,
            generated_from: None,
            written_for,
            sources: compilation.sources,
            caveats,
        })
    }

    /// The tests that are generated from a machine or a system.
    fn load_generated(
        &self,
        selection: &Selection,
        tolerance: Time,
        compilation: Compilation,
        caveats: Vec<String>,
    ) -> Result<Loaded, Error> {
        let model = selection.model(&compilation)?;
        let options = self.choice.options(tolerance);
        let suite = self.choice.generate(
            &self.reading,
            &self.destination,
            &compilation,
            &model,
            &options,
            limits::HELD_SUITE_COST,
        )?;
        choice::describe(&suite, &compilation.sources);

        let suite = Stored {
            item: suite.item.to_string(),
            cases: suite.cases(),
            resolution: Some(options.resolution),
            is_selection: suite.is_selection,
            extra_states: options.extra_states,
            shortfall: (!suite.is_complete).then(|| suite.guarantee.clone()),
        };
        let generated_from = Network::new(&model).ok();
        Ok(Loaded {
            suite,
            generated_from,
            written_for: None,
            sources: compilation.sources,
            caveats,
        })
    }

    fn report(
        &self,
        results: &Results,
        network: Option<&Network>,
        caveats: &[String],
        sources: &Sources,
    ) -> Result<(), Error> {
        // A suite file is not among the sources, and must not be overwritten either.
        let inputs = sources.paths().chain([&*self.spec]);
        self.destination.write_sparing(inputs, |out| {
            match self.format {
                Format::Human => {
                    let text = report::run::human(results, sources);
                    out.write_all(self.destination.for_reader(&text).as_bytes())?;
                }
                Format::Json => {
                    let document = documents::run::Run::new(results, caveats, sources);
                    documents::write_indented(out, &document)?;
                }
                Format::Html => {
                    let replay =
                        network.map(|network| Replay::new(results, network, html::MAX_TESTS));
                    let page = html::tested(results, replay.as_ref(), caveats, sources);
                    out.write_all(page.as_bytes())?;
                }
                Format::Junit => {
                    out.write_all(report::junit::report(results, caveats).as_bytes())?;
                }
            }
            Ok(())
        })?;
        Ok(())
    }
}

/// A failed test is a finding, even if other tests could not be carried out.
fn status(results: &Results) -> Status {
    if results.count(Verdict::Fail) > 0 {
        Status::Finding
    } else if results.has_errors() {
        Status::Error
    } else {
        Status::Done
    }
}

/// Says which times of the tests the tolerance is too wide for.
fn warn_of_wide_tolerance(suite: &Stored, is_timed: bool, tolerance: Time) {
    if is_timed
        && let Some(resolution) = suite.resolution
        && resolution <= tolerance
    {
        terminal::warn(&format!(
            "the tests come within {resolution} of deadlines, which a tolerance of {tolerance} blurs; make them with a larger `--resolution`"
        ));
    }

    if let Some(delay) = suite.cases.iter().filter_map(Case::shortest_output_delay).min()
        && delay <= tolerance
    {
        terminal::warn(&format!(
            "a tolerance of {tolerance} cannot tell a delay of {delay} from none; give a smaller `--tolerance`"
        ));
    }
}

fn run_with_progress(runner: &mut Runner<'_>, cases: Vec<Case>) -> Vec<TestRun> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} tests, {msg}, {eta} left")
        .expect("the template is well formed");
    let bar = ProgressBar::new(cases.len() as u64).with_style(style).with_message("0 failed");

    let mut failures = 0;
    let tests = runner.run_all(cases, |outcome| {
        if outcome.verdict == Verdict::Fail {
            failures += 1;
            bar.set_message(format!("{failures} failed"));
        }
        bar.inc(1);
    });

    bar.finish_and_clear();
    tests
}
