//! `assay run`

use std::ffi::OsString;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};

use super::common::{Destination, Reading, VerdictFormat as Format, length_of_time};
use super::gen_tests::Choice;
use super::program::{Address, Program};
use super::{Status, terminal};
use crate::analysis::case;
use crate::analysis::case::{Case, Check, Outcome, Timing};
use crate::analysis::suite::pairs;
use crate::backend::documents::stored_suite::Stored;
use crate::backend::report::html;
use crate::backend::{documents, report};
use crate::base::text::{counted, grouped};
use crate::base::{Error, Sources, Time, Verdict, limits};
use crate::driver::pairs::WholeFile;
use crate::driver::{Selection, files};
use crate::runtime::replay::Replay;
use crate::runtime::runner;
use crate::runtime::runner::Results;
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

struct Loaded {
    suite: Stored,
    /// The model that the tests are made from.
    network: Option<Network>,
    /// The model that comes with tests that are written as pairs.
    specified: Option<Network>,
    sources: Sources,
    caveats: Vec<String>,
}

/// A program that cannot even be reset this often in a row will not run the other tests either.
const FALSE_STARTS: usize = 3;
/// How often a test is tried that loses a race with the real clock.
const RACES: usize = 3;
/// The steps that the program is asked for while one test is shrunk.
const SHRINKING_STEPS: usize = 50_000;

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let tolerance =
            self.tolerance.unwrap_or(Time::from_nanos(if self.realtime { 50_000_000 } else { 0 }));
        let Loaded { mut suite, network, specified, sources, mut caveats } =
            self.load(tolerance)?;
        caveats.extend(suite.shortfall.take());
        let unexercised = specified.as_ref().map(|it| pairs::unexercised(suite.cases.iter(), it));
        let (count, is_timed) = (suite.cases.len(), suite.cases.iter().any(Case::is_timed));
        suite.cases.retain(|case| self.filter.as_ref().is_none_or(|text| case.name.contains(text)));
        match &self.filter {
            Some(text) if suite.cases.is_empty() && count > 0 => {
                return Err(Error::new(format!("no test has `{text}` in its name"))
                    .help("`assay gen tests` shows the names"));
            }
            _ if count == 0 && !suite.is_selection => {
                return Err(Error::new(format!("`{}` has no tests", self.spec.display()))
                    .help("make it again with `assay gen tests SPEC`"));
            }
            _ => {}
        }
        let resolution = suite.resolution.unwrap_or(Time::NANOSECOND);
        warn_of_blur(&suite, is_timed, tolerance);
        if suite.cases.len() < count {
            let warning = format!(
                "`--filter` keeps {} of {}, so the suite's guarantee does not hold",
                grouped(suite.cases.len()),
                counted(count, "test")
            );
            terminal::warn(&warning);
            caveats.push(warning);
        }
        let settling = if self.realtime {
            [if is_timed { Time::from_nanos(tolerance.nanos() / 8) } else { tolerance }, tolerance]
        } else {
            Default::default()
        };
        let timing = Timing { tolerance, patience: self.timeout, settling };
        let address = self
            .connect
            .clone()
            .map_or_else(|| Address::Command(self.command.clone()), Address::Socket);
        let mut program = Program::start(address, self.timeout, self.realtime)?;
        let mut test = |case: &Case| {
            let mut attempts = 1;
            loop {
                let outcome = case::judge(case, &mut program, timing);
                let Some(network) = network.as_ref().filter(|_| tolerance > Time::ZERO) else {
                    return outcome;
                };
                let (verdict, outcome) =
                    (outcome.verdict, runner::excused(outcome, network, tolerance));
                if outcome.verdict == verdict || !self.realtime || attempts == RACES {
                    return outcome;
                }
                attempts += 1;
            }
        };
        let mut results = Results {
            item: suite.item,
            tests: run_all(suite.cases, &mut test),
            reproductions: Vec::new(),
            suspects: Vec::new(),
            unexercised,
        };
        if let Some(network) = &network {
            let mut failed: Vec<_> = results
                .tests
                .iter()
                .enumerate()
                .filter(|(_, (_, outcome))| outcome.verdict == Verdict::Fail)
                .collect();
            failed.sort_by_key(|(_, (_, outcome))| outcome.reached);
            for (position, (case, outcome)) in failed.into_iter().take(report::run::DETAILED) {
                let shrunk = runner::shrink(
                    case,
                    outcome,
                    network,
                    (SHRINKING_STEPS / outcome.reached.max(1)).min(if self.realtime {
                        6
                    } else {
                        200
                    }),
                    &mut test,
                );
                results
                    .reproductions
                    .extend(shrunk.map(|(case, outcome)| (position, case, outcome)));
            }
            results.suspects = runner::suspects(network, &results.tests, resolution);
        }
        drop(program);
        for (_, outcome) in results.tests.iter_mut().filter(|_| self.complete) {
            if outcome.verdict == Verdict::Unresolved && !outcome.is_trouble {
                outcome.verdict = Verdict::Fail;
            }
        }
        self.report(&results, network.or(specified).as_ref(), &caveats, &sources)
    }

    fn load(&self, tolerance: Time) -> Result<Loaded, Error> {
        let (network, specified) = (None, None);
        let Selection { path, names } = Selection::parse(&self.spec);
        if let Some(json) = files::json_in(&path)? {
            if !names.is_empty() {
                return Err(Error::new("a suite file has no items to name after `#`")
                    .help("choose among its tests with `--filter`"));
            }
            if !self.choice.is_default() {
                return Err(Error::new("a suite file has its tests already")
                    .help("to choose tests, run from the spec"));
            }
            let suite = crate::backend::documents::stored_suite::read(
                &self.spec.display().to_string(),
                &json,
            )?;
            return Ok(Loaded {
                suite,
                network,
                specified,
                sources: Sources::default(),
                caveats: Vec::new(),
            });
        }
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let caveats: Vec<String> = compilation.caveats().collect();
        let parted = selection.parted(&compilation, WholeFile::PrefersModels)?;
        parted.left_out.inspect(|note| terminal::warn(note));
        if let Some(written) = parted.written {
            self.choice.require_default()?;
            let named = parted.rest.map(|rest| rest.model(&compilation)).transpose()?;
            let specified = named
                .as_ref()
                .or(written.subject())
                .map(|model| compilation.network(model))
                .transpose()?;
            terminal::say(&written.summary());
            let suite = Stored {
                cases: written.plans.iter().map(pairs::case).collect(),
                item: written.name,
                resolution: None,
                is_selection: false,
                extra_states: 0,
                shortfall: None,
            };
            return Ok(Loaded { suite, network, specified, sources: compilation.sources, caveats });
        }
        let (model, options) = (selection.model(&compilation)?, self.choice.options(tolerance));
        let suite = self.choice.generate(
            (&self.reading, &self.destination),
            &compilation,
            &model,
            &options,
            limits::HELD_SUITE_COST,
        )?;
        super::gen_tests::describe(&suite, &compilation.sources);

        let suite = Stored {
            item: suite.item.to_string(),
            cases: suite.cases(),
            resolution: Some(options.resolution),
            is_selection: suite.is_selection,
            extra_states: options.extra_states,
            shortfall: (!suite.is_complete).then(|| suite.guarantee.clone()),
        };
        Ok(Loaded {
            suite,
            network: Network::new(&model).ok(),
            specified,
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
    ) -> Result<Status, Error> {
        let inputs = sources.paths().chain([&*self.spec]);
        self.destination.write_sparing(inputs, |out| match self.format {
            Format::Human => Ok(out.write_all(
                self.destination.for_reader(&report::run::human(results, sources)).as_bytes(),
            )?),
            Format::Json => Ok(documents::write_indented(
                out,
                &documents::run::Run::new(results, caveats, sources),
            )?),
            Format::Html => {
                let replay = network.map(|network| Replay::new(results, network, html::MAX_TESTS));
                let page = html::tested(results, replay.as_ref(), caveats, sources);
                Ok(out.write_all(page.as_bytes())?)
            }
            Format::Junit => Ok(out.write_all(report::junit::report(results, caveats).as_bytes())?),
        })?;
        Ok(match results.tests.iter().any(|(_, outcome)| outcome.is_trouble) {
            _ if results.count(Verdict::Fail) > 0 => Status::Finding,
            true => Status::Trouble,
            false => Status::Done,
        })
    }
}

/// Says which times of the tests the tolerance is too wide for.
fn warn_of_blur(suite: &Stored, is_timed: bool, tolerance: Time) {
    if let Some(resolution) = suite.resolution.filter(|&step| is_timed && step <= tolerance) {
        terminal::warn(&format!(
            "the tests come within {resolution} of deadlines, which a tolerance of {tolerance} blurs; make them with a larger `--resolution`"
        ));
    }
    let delays = suite.cases.iter().flat_map(|case| &case.checks).filter_map(|check| match check {
        Check::Expect { within: [low, _], .. } => Some(*low).filter(|&low| low > Time::ZERO),
        _ => None,
    });
    if let Some(delay) = delays.min().filter(|&delay| delay <= tolerance) {
        terminal::warn(&format!(
            "a tolerance of {tolerance} cannot tell a delay of {delay} from none; give a smaller `--tolerance`"
        ));
    }
}

fn run_all(cases: Vec<Case>, test: &mut impl FnMut(&Case) -> Outcome) -> Vec<(Case, Outcome)> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} tests, {msg}, {eta} left")
        .expect("the template is well formed");
    let (bar, mut failures, mut false_starts) =
        (ProgressBar::new(cases.len() as u64).with_style(style).with_message("0 failed"), 0, 0);
    let mut tests: Vec<(Case, Outcome)> = Vec::new();
    for case in cases {
        let outcome = match tests.last().filter(|_| false_starts >= FALSE_STARTS) {
            Some((_, last)) => Outcome {
                message: "not run, since the program does not get past a reset".into(),
                ..last.clone()
            },
            None => test(&case),
        };
        false_starts =
            if outcome.is_trouble && outcome.reached == 0 { false_starts + 1 } else { 0 };
        if outcome.verdict == Verdict::Fail {
            failures += 1;
            bar.set_message(format!("{failures} failed"));
        }
        bar.inc(1);
        tests.push((case, outcome));
    }
    bar.finish_and_clear();
    tests
}
