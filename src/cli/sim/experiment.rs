//! `assay sim` on experiments.

use std::io::Write;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressStyle};

use super::common::VerdictFormat as Format;
use super::sim::Arguments;
use super::{Status, sim_process, terminal};
use crate::backend::documents;
use crate::backend::documents::trace::{Detail, TraceWriter};
use crate::backend::report::{Page, html, junit};
use crate::base::text::printable;
use crate::base::{Error, Verdict, parallel};
use crate::driver::Compilation;
use crate::runtime::RunError;
use crate::runtime::experiment::{Frame, Options, Results, Runnable};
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

fn confidence(text: &str) -> Result<f64, String> {
    let share = Some(super::common::share(text)?).filter(|share| 0.0 < *share && *share < 1.0);
    share.ok_or_else(|| "it lies between 0% and 100%".to_owned())
}

impl Arguments {
    pub(super) fn experiments(
        &self,
        compilation: &Compilation,
        experiments: &[Arc<Experiment>],
    ) -> Result<Status, Error> {
        let (flags, sources) = (&self.experiment, &compilation.sources);
        let is_report = self.quiet || flags.format.is_some();
        let settings = Settings {
            complete: flags.complete,
            max_violations: flags
                .max_violations
                .map_or(3, |most| if most == 0 { usize::MAX } else { most }),
            is_simulated: true,
            ..Settings::default()
        };
        let (caveats, mut all) = (Vec::from_iter(compilation.caveats()), Vec::new());
        let mut report = String::new();
        self.destination.write(compilation, |out| {
            for experiment in experiments {
                let stopped = |trouble: RunError| {
                    trouble.into_error(&|message, found| compilation.error(message, found))
                };
                let replications = flags.replications.unwrap_or(experiment.replications);
                let style = ProgressStyle::with_template("{bar:40} {percent}%, {eta} left")
                    .expect("the template is well formed");
                let bar = ProgressBar::new(
                    replications.saturating_mul(1_000 * experiment.models.len() as u64),
                )
                .with_style(style);
                let options = Options {
                    seed: self.seed,
                    until: self.questions.until().or(self.until).or(experiment.until),
                    replications,
                    stops_on_failure: flags.stop_on_failure,
                    threads: flags.threads.map_or_else(parallel::cores, usize::from),
                    confidence: flags.confidence.unwrap_or(0.95),
                    settings: &settings,
                    progress: &|done| bar.inc(done),
                };
                let frame = Frame::new(experiment, sources, &options).map_err(stopped)?;
                if self.states && frame.models.iter().any(|it| matches!(it, Runnable::Events(_))) {
                    return Err(sim_process::has_no_states());
                }
                if self.questions.are_asked() {
                    for (model, runnable) in frame.models.iter().enumerate() {
                        let Runnable::Network(network) = runnable else {
                            return Err(sim_process::has_no_states());
                        };
                        if experiments.len() > 1 || frame.models.len() > 1 {
                            writeln!(
                                out,
                                "{} in {}",
                                printable(&experiment.names[model]),
                                printable(experiment.name.as_str())
                            )?;
                        }
                        self.questions.answer((network, sources), out, |mut history| {
                            let run = (model, &**network, flags.replication.unwrap_or(1) - 1);
                            frame.show(run, None, &mut history).map(|_| history).map_err(stopped)
                        })?;
                    }
                    continue;
                }
                let results = frame.run();
                bar.finish_and_clear();
                let results = results.map_err(stopped)?;
                if !is_report {
                    self.write_runs(&frame, &results, experiments.len() > 1, out)
                        .map_err(stopped)??;
                }
                report +=
                    &(Page::experiment(&results, sources, flags.max_violations == Some(0)) + "\n");
                all.push(results);
            }
            report.pop();
            report.extend(caveats.iter().map(|caveat| format!("caveat: {}\n", printable(caveat))));
            Ok(match flags.format {
                _ if !is_report || self.questions.are_asked() => Ok(()),
                Some(Format::Json) => documents::write_indented(
                    out,
                    &documents::experiment::Document::new(&all, &caveats, sources),
                ),
                Some(Format::Html) => out
                    .write_all(html::experiments(experiments, &all, &caveats, sources).as_bytes()),
                Some(Format::Junit) => {
                    out.write_all(junit::experiments(&all, &caveats, sources).as_bytes())
                }
                Some(Format::Human) | None => {
                    out.write_all(self.destination.for_reader(&report).as_bytes())
                }
            }?)
        })?;
        if !is_report {
            terminal::show(&report);
        }
        Ok(if all.iter().any(|it| it.verdict() == Verdict::Fail) {
            Status::Finding
        } else {
            Status::Done
        })
    }

    /// Where there are several runs, each is a `case` of the trace.
    fn write_runs(
        &self,
        frame: &Frame<'_>,
        results: &Results,
        has_others: bool,
        out: &mut dyn Write,
    ) -> Result<std::io::Result<()>, RunError> {
        let (detail, is_alone) = (
            if self.all { Detail::Inner } else { Detail::Outer },
            results.replications == 1 && results.models.len() == 1,
        );
        let prefix = if has_others { format!("{}/", results.name) } else { String::new() };
        for replication in 0..results.replications {
            for (model, (outcome, runnable)) in results.models.iter().zip(&frame.models).enumerate()
            {
                let case = (has_others || !is_alone)
                    .then(|| format!("{prefix}{}/{}", outcome.name, replication + 1));
                let stopped = outcome.stopped.filter(|_| replication + 1 == results.replications);
                let failure = match runnable {
                    Runnable::Network(network) => {
                        let mut writer =
                            TraceWriter::new(network, out, detail).with_states(self.states);
                        writer.case = case.unwrap_or_default();
                        let end =
                            frame.show((model, network, replication), stopped, &mut writer)?;
                        writer.end(end);
                        writer.failure
                    }
                    Runnable::Events(events) => {
                        let frame = frame.of_events(replication, stopped);
                        sim_process::write_run(events, frame, (detail, case.as_deref()), out)?.err()
                    }
                };
                if let Some(failure) = failure {
                    return Ok(Err(failure));
                }
            }
        }
        Ok(Ok(()))
    }
}
