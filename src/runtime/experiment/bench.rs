//! One watched run of one model, whichever kind of model it is.

use super::drive::Ending;
use super::event_bench::EventBench;
use super::figures::Sample;
use super::network_bench::{NetworkBench, Scenario};
use super::{PreparedExperiment, Runnable};
use crate::base::Time;
use crate::runtime::RunError;
use crate::runtime::monitor::watch::{Findings, Watch};
use crate::semantics::model::{EventId, Type, Value};
use crate::semantics::sim::Tracer;

/// Progress is reported in this many parts of a run.
const PARTS_OF_A_RUN: i64 = 1_000;

/// A model with its watchers attached.
pub(super) enum Bench<'b> {
    Network(NetworkBench<'b>),
    Events(EventBench<'b>),
}

/// What one run leaves to be added up.
pub(super) struct RunResult {
    /// One for each watcher.
    pub findings: Vec<Findings>,
    pub samples: Vec<Sample>,
    /// The time at which a failure stopped the run, if one did.
    pub stopped: Option<Time>,
}

impl<'b> Bench<'b> {
    pub(super) fn watches(&mut self) -> &mut [Watch<'b>] {
        match self {
            Self::Network(bench) => &mut bench.watches,
            Self::Events(bench) => &mut bench.watches,
        }
    }
}

impl PreparedExperiment<'_> {
    /// A new bench for each model.
    pub(super) fn benches(&self) -> Result<Vec<Bench<'_>>, RunError> {
        let watchers = &self.experiment.watchers;
        let settings = self.options.settings;

        let mut benches = Vec::new();
        for model in &self.models {
            benches.push(match model {
                Runnable::Network(network) => {
                    Bench::Network(NetworkBench::new(network, watchers, self.sources, settings)?)
                }
                Runnable::Events(graph) => {
                    Bench::Events(EventBench::new(graph, watchers, self.sources, settings)?)
                }
            });
        }
        Ok(benches)
    }

    /// Runs one replication of a model on its bench, and leaves the bench empty for the next.
    pub(super) fn run_once(
        &self,
        bench: &mut Bench<'_>,
        model: usize,
        replication: u64,
    ) -> Result<RunResult, RunError> {
        let mut progress = Progress::new(self.options.until, self.options.progress);
        let on_time = |time| progress.reach(time);
        let (ending, mut samples) = match bench {
            Bench::Network(bench) => self.run_network(bench, model, replication, on_time)?,
            Bench::Events(bench) => {
                let settings = self.of_events(replication, None);
                bench.run(settings, self.options.stops_on_failure, on_time)?
            }
        };
        progress.finish();

        // Taking a watch's findings empties its measures too, so those are read first.
        samples.extend(bench.watches().iter().flat_map(means_of_measures));
        let mut findings = Vec::new();
        for watch in bench.watches() {
            findings.push(watch.take_findings());
        }

        let stopped = if ending.is_whole { None } else { Some(ending.time) };
        Ok(RunResult { findings, samples, stopped })
    }

    /// Runs a machine or a system. Its samples are the counts of its outputs.
    fn run_network(
        &self,
        bench: &mut NetworkBench<'_>,
        model: usize,
        replication: u64,
        on_time: impl FnMut(Time),
    ) -> Result<(Ending, Vec<Sample>), RunError> {
        let network = bench.network;
        let scenario = Scenario {
            trace: replication as usize,
            inputs: self.inputs(model, network, replication)?,
            until: self.options.until,
            stops_on_failure: self.options.stops_on_failure,
        };

        let outputs = &network.interface().outputs;
        let counter = OutputCounter { counts: vec![0; outputs.len()] };
        let (ending, counter) = bench.run(scenario, counter, on_time)?;

        let samples = outputs.iter().zip(counter.counts).map(|(output, count)| Sample {
            name: format!("count({})", output.name),
            is_time: false,
            value: Some(count as f64),
        });
        Ok((ending, samples.collect()))
    }
}

/// Counts how often each output comes.
struct OutputCounter {
    counts: Vec<u64>,
}

impl Tracer for OutputCounter {
    fn output(&mut self, _: Time, event: EventId, _: &[Value]) {
        self.counts[event.index()] += 1;
    }
}

/// Turns the time of a run into thousandths of it. The reports of one run add up to a thousand.
struct Progress<'p> {
    report: &'p (dyn Fn(u64) + Sync),
    nanos_per_part: i64,
    parts_done: i64,
}

impl<'p> Progress<'p> {
    /// A run without `until` has no known length, so it counts only when it is finished.
    fn new(until: Option<Time>, report: &'p (dyn Fn(u64) + Sync)) -> Self {
        let nanos_per_part = until.map_or(i64::MAX, |until| until.nanos() / PARTS_OF_A_RUN);
        Self { report, nanos_per_part: nanos_per_part.max(1), parts_done: 0 }
    }

    #[inline]
    fn reach(&mut self, time: Time) {
        let parts = (time.nanos() / self.nanos_per_part).min(PARTS_OF_A_RUN);
        if parts > self.parts_done {
            (self.report)(parts.abs_diff(self.parts_done));
            self.parts_done = parts;
        }
    }

    fn finish(self) {
        (self.report)(PARTS_OF_A_RUN.abs_diff(self.parts_done));
    }
}

/// The mean of each measure that a watch has taken since it was last emptied.
fn means_of_measures(watch: &Watch<'_>) -> Vec<Sample> {
    let Watch::Property(monitor) = watch else { return Vec::new() };
    let (property, summaries) = monitor.measures();

    let mut samples = Vec::new();
    for (measure, summary) in property.measures.iter().zip(summaries) {
        // A monitor measures times in nanoseconds.
        let is_time = measure.ty == Type::Time;
        let value = summary.mean().map(|mean| if is_time { mean / 1e9 } else { mean });
        let name = format!("mean({}.{})", property.name, measure.name);
        samples.push(Sample { name, is_time, value });
    }
    samples
}
