//! `assay sim` for experiments.
//!
//! The replications first run without a trace, on several threads. A trace, or the answer to a
//! question, comes from a run of its own on one thread, which takes the same random numbers.

use std::io::{self, Write};
use std::sync::Arc;

use indicatif::ProgressBar;

use super::{Arguments, process};
use crate::backend::documents;
use crate::backend::documents::trace::TraceWriter;
use crate::backend::report::{Page, html, junit};
use crate::base::text::printable;
use crate::base::{Error, Verdict, parallel};
use crate::cli::common::{VerdictFormat as Format, caveat_lines, share};
use crate::cli::{Status, progress, terminal};
use crate::driver::Compilation;
use crate::runtime::RunError;
use crate::runtime::experiment::{Options, PreparedExperiment, Results, Runnable};
use crate::runtime::monitor::Settings;
use crate::semantics::model::Experiment;

/// How to run and judge an experiment.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Experiments")]
pub(super) struct ExperimentFlags {
    /// Run this many, whatever the experiment says
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    replications: Option<u64>,
    /// Stop at the first violation
    #[arg(long)]
    stop_on_failure: bool,
    /// Fail what is unresolved when a run ends
    #[arg(long)]
    complete: bool,
    /// The confidence of intervals [default: 95%]
    #[arg(long, value_name = "SHARE", value_parser = confidence)]
    confidence: Option<f64>,
    /// Violations to list for each watcher; 0 lists all [default: 3]
    #[arg(long, value_name = "N")]
    max_violations: Option<usize>,
    /// The result is the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// The replication that --history and --why are about [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    replication: Option<u64>,
    /// Write the report in this form, and no trace
    #[arg(long, value_enum, conflicts_with_all = ["all", "states", "history", "why"])]
    format: Option<Format>,
}

const DEFAULT_CONFIDENCE: f64 = 0.95;
const DEFAULT_MAX_VIOLATIONS: usize = 3;
/// An experiment tells its progress in thousandths of a run.
const PROGRESS_PER_RUN: u64 = 1_000;

fn confidence(text: &str) -> Result<f64, String> {
    let level = share(text)?;
    if 0.0 < level && level < 1.0 {
        Ok(level)
    } else {
        Err("it lies between 0% and 100%".to_owned())
    }
}

impl ExperimentFlags {
    /// How the watchers judge each run.
    fn settings(&self) -> Settings {
        let max_violations = match self.max_violations {
            None => DEFAULT_MAX_VIOLATIONS,
            Some(0) => usize::MAX,
            Some(count) => count,
        };
        Settings {
            complete: self.complete,
            max_violations,
            is_simulated: true,
            ..Settings::default()
        }
    }
}

impl Arguments {
    pub(super) fn run_experiments(
        &self,
        compilation: &Compilation,
        experiments: &[Arc<Experiment>],
    ) -> Result<Status, Error> {
        let mut session = Session {
            arguments: self,
            compilation,
            experiments,
            // The output holds a trace or the report. With a trace, the report is on standard error.
            writes_trace: !self.quiet && self.experiment.format.is_none(),
            caveats: compilation.caveats().collect(),
            results: Vec::new(),
            pages: Vec::new(),
        };

        self.destination.write(compilation, |out| {
            for experiment in experiments {
                session.run(experiment, out)?;
            }
            if !session.writes_trace && !self.questions.are_asked() {
                session.write_report(out)?;
            }
            Ok(())
        })?;
        if session.writes_trace {
            terminal::show(&session.human_report());
        }

        let has_failed = session.results.iter().any(|results| results.verdict() == Verdict::Fail);
        Ok(if has_failed { Status::Finding } else { Status::Done })
    }
}

/// The experiments of one command, and what those that have run have shown.
struct Session<'s> {
    arguments: &'s Arguments,
    compilation: &'s Compilation,
    experiments: &'s [Arc<Experiment>],
    writes_trace: bool,
    caveats: Vec<String>,
    results: Vec<Results>,
    /// Each of the results as text for a terminal.
    pages: Vec<String>,
}

impl Session<'_> {
    /// Runs one experiment and keeps its results, or only answers the question about it.
    fn run(&mut self, experiment: &Experiment, out: &mut dyn Write) -> Result<(), Error> {
        let arguments = self.arguments;
        let flags = &arguments.experiment;
        let sources = &self.compilation.sources;

        // Each model runs once in each replication, and the bar spans all of those runs.
        let replications = flags.replications.unwrap_or(experiment.replications);
        let length = replications.saturating_mul(PROGRESS_PER_RUN * experiment.models.len() as u64);
        let bar =
            ProgressBar::new(length).with_style(progress::style("{bar:40} {percent}%, {eta} left"));
        let options = Options {
            seed: arguments.seed,
            until: arguments.until().or(experiment.until),
            replications,
            stops_on_failure: flags.stop_on_failure,
            threads: flags.threads.map_or_else(parallel::cores, usize::from),
            confidence: flags.confidence.unwrap_or(DEFAULT_CONFIDENCE),
            settings: &flags.settings(),
            progress: &|done| bar.inc(done),
        };
        let prepared = PreparedExperiment::new(experiment, sources, &options)
            .map_err(|error| self.rendered(error))?;

        if arguments.states
            && prepared.models.iter().any(|model| matches!(model, Runnable::Events(_)))
        {
            return Err(process::has_no_states());
        }
        // A question is about one replication, so the others need not run.
        if arguments.questions.are_asked() {
            return self.answer(experiment, &prepared, out);
        }

        let results = prepared.run();
        bar.finish_and_clear();
        let results = results.map_err(|error| self.rendered(error))?;

        // The trace comes second, since only the results say how many replications ran and where a
        // violation stopped them.
        if self.writes_trace {
            self.write_runs(&prepared, &results, out)?;
        }
        let lists_all = flags.max_violations == Some(0);
        self.pages.push(Page::experiment(&results, sources, lists_all));
        self.results.push(results);
        Ok(())
    }

    /// Answers `--history` or `--why` about one replication of each model.
    fn answer(
        &self,
        experiment: &Experiment,
        prepared: &PreparedExperiment<'_>,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        // The flag counts from 1.
        let replication = self.arguments.experiment.replication.unwrap_or(1) - 1;
        let needs_headings = self.experiments.len() > 1 || prepared.models.len() > 1;

        for (model, runnable) in prepared.models.iter().enumerate() {
            let Runnable::Network(network) = runnable else {
                return Err(process::has_no_states());
            };
            if needs_headings {
                let model_name = printable(&experiment.names[model]);
                writeln!(out, "{model_name} in {}", printable(experiment.name.as_str()))?;
            }

            self.arguments.questions.answer(
                network,
                &self.compilation.sources,
                out,
                |mut history| {
                    prepared
                        .trace_replication(model, network, replication, None, &mut history)
                        .map_err(|error| self.rendered(error))?;
                    Ok(history)
                },
            )?;
        }
        Ok(())
    }

    /// Runs each replication of each model again, and writes its trace.
    fn write_runs(
        &self,
        prepared: &PreparedExperiment<'_>,
        results: &Results,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let detail = self.arguments.detail();

        for replication in 0..results.replications {
            let is_last = replication + 1 == results.replications;
            for (model, (outcome, runnable)) in
                results.models.iter().zip(&prepared.models).enumerate()
            {
                let case = self.case_name(results, &outcome.name, replication);
                // A violation that stopped the experiment did so in its last replication.
                let stopped = if is_last { outcome.stopped } else { None };

                let failure = match runnable {
                    Runnable::Network(network) => {
                        let mut writer = TraceWriter::new(network, out, detail)
                            .with_states(self.arguments.states);
                        writer.case = case.unwrap_or_default();
                        let end = prepared
                            .trace_replication(model, network, replication, stopped, &mut writer)
                            .map_err(|error| self.rendered(error))?;
                        writer.end(end);
                        writer.failure
                    }
                    Runnable::Events(events) => {
                        let settings = prepared.of_events(replication, stopped);
                        let written =
                            process::write_run(events, settings, detail, case.as_deref(), out)
                                .map_err(|fault| self.rendered(fault.into()))?;
                        written.err()
                    }
                };
                if let Some(failure) = failure {
                    return Err(failure.into());
                }
            }
        }
        Ok(())
    }

    /// The `case` that tells a run from the others in the trace, unless it is the only one.
    fn case_name(&self, results: &Results, model: &str, replication: u64) -> Option<String> {
        let number = replication + 1;
        if self.experiments.len() > 1 {
            Some(format!("{}/{model}/{number}", results.name))
        } else if results.replications == 1 && results.models.len() == 1 {
            None
        } else {
            Some(format!("{model}/{number}"))
        }
    }

    fn write_report(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { experiments, results, caveats, .. } = self;
        let sources = &self.compilation.sources;

        let text = match self.arguments.experiment.format.unwrap_or_default() {
            Format::Json => {
                let document = documents::experiment::Document::new(results, caveats, sources);
                return documents::write_indented(out, &document);
            }
            Format::Html => html::experiments(experiments, results, caveats, sources),
            Format::Junit => junit::experiments(results, caveats, sources),
            Format::Human => self.arguments.destination.for_reader(&self.human_report()),
        };
        out.write_all(text.as_bytes())
    }

    fn human_report(&self) -> String {
        self.pages.join("\n") + &caveat_lines(&self.caveats)
    }

    fn rendered(&self, error: RunError) -> Error {
        error.into_error(&|message, found| self.compilation.error(message, found))
    }
}
