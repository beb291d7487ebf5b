//! Running all replications of an experiment, and adding them up.
//!
//! The runs are made in batches, on several threads. Their results are then added in the order of
//! the replications, and whatever comes after the first error or stop is discarded. So the outcome
//! is the same for any number of threads.

use std::ops::Range;

use super::bench::{Bench, RunResult};
use super::figures::{Sample, Tally};
use super::{Outcome, PreparedExperiment, Results};
use crate::base::{Time, parallel};
use crate::runtime::RunError;
use crate::runtime::monitor::{Monitor, Report};

/// The replications in a batch, for each thread. Their findings wait in memory to be added up.
const BATCH_PER_THREAD: usize = 32;

/// One run to be made.
struct Job {
    replication: u64,
    model: usize,
}

/// The sum of one model's replications so far.
struct Total<'t> {
    /// This bench never runs. Its watches collect the findings of those that do.
    bench: Bench<'t>,
    tally: Tally,
    /// The time at which a failure stopped the latest replication, if one did.
    stopped: Option<Time>,
}

impl Total<'_> {
    /// Adds a run, and returns the samples that count. `baseline` has those of the first model in
    /// the same replication, unless this is the first model.
    fn add(&mut self, run: RunResult, baseline: Option<&[Sample]>) -> Vec<Sample> {
        for (watch, findings) in self.bench.watches().iter_mut().zip(run.findings) {
            watch.absorb(findings);
        }
        self.stopped = run.stopped;

        // A run that was cut short is no sample of a whole one.
        let samples = if run.stopped.is_some() { Vec::new() } else { run.samples };
        self.tally.add(&samples, baseline);
        samples
    }
}

fn has_stopped(totals: &[Total<'_>]) -> bool {
    totals.iter().any(|total| total.stopped.is_some())
}

/// Adds one replication, whose run of each model comes next in `runs`.
fn add_replication(
    totals: &mut [Total<'_>],
    runs: &mut impl Iterator<Item = Result<RunResult, RunError>>,
) -> Result<(), RunError> {
    let mut baseline: Option<Vec<Sample>> = None;
    for (total, run) in totals.iter_mut().zip(runs) {
        let samples = total.add(run?, baseline.as_deref());
        if baseline.is_none() {
            baseline = Some(samples);
        }
    }
    Ok(())
}

impl PreparedExperiment<'_> {
    /// Runs the whole experiment.
    pub(crate) fn run(&self) -> Result<Results, RunError> {
        let options = self.options;
        let mut totals: Vec<Total<'_>> = (self.benches()?.into_iter())
            .map(|bench| Total { bench, tally: Tally::default(), stopped: None })
            .collect();

        // If a failure can stop the experiment, small batches waste less work.
        let per_thread = if options.stops_on_failure { 1 } else { BATCH_PER_THREAD };
        let batch_size = (options.threads * per_thread) as u64;

        let mut done = 0;
        while done < options.replications && !has_stopped(&totals) {
            let batch_end = options.replications.min(done + batch_size);
            let mut runs = self.run_batch(done..batch_end).into_iter();
            while done < batch_end && !has_stopped(&totals) {
                add_replication(&mut totals, &mut runs)?;
                done += 1;
            }
        }

        let mut models = Vec::new();
        for (model, total) in totals.into_iter().enumerate() {
            models.push(self.outcome(model, total)?);
        }
        Ok(Results {
            name: self.experiment.name.to_string(),
            seed: options.seed,
            until: options.until,
            confidence: options.confidence,
            replications: done,
            models,
        })
    }

    /// Runs every model in these replications. The results are by replication, and then by model.
    fn run_batch(&self, replications: Range<u64>) -> Vec<Result<RunResult, RunError>> {
        let names = &self.experiment.names;
        let mut jobs = Vec::new();
        for replication in replications {
            jobs.extend((0..names.len()).map(|model| Job { replication, model }));
        }

        // Each thread makes benches of its own, and uses them for all its jobs.
        let make_benches = || self.benches().ok();
        parallel::map_on(self.options.threads, &jobs, make_benches, |benches, job| {
            let benches = benches.as_mut().expect("they were made once before");
            self.run_once(&mut benches[job.model], job.model, job.replication).map_err(|error| {
                let name = &names[job.model];
                error.during(&format!("in replication {} of `{name}`", job.replication + 1))
            })
        })
    }

    fn outcome(&self, model: usize, mut total: Total<'_>) -> Result<Outcome, RunError> {
        let items = total.bench.watches().iter().map(Monitor::report).collect();
        let report = Report::of_replications(items, self.options.settings.alpha);
        let causes = self.causes(model, &report)?;

        Ok(Outcome {
            name: self.experiment.names[model].clone(),
            report,
            figures: total.tally.figures(self.options.confidence),
            causes,
            stopped: total.stopped,
        })
    }
}
