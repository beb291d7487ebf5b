//! Experiments: models run side by side on the same stimuli, again and again, while watched.


mod drive;
mod event_bench;
mod figures;
mod network_bench;
mod stimuli;

use network_bench::Bench;
pub(crate) use network_bench::replay;
use drive::Inputs;
pub(crate) use figures::Figure;
use figures::{Sample, Tally};
use event_bench::ObjectBench;
use stimuli::Stimuli;

use crate::base::{Sources, Time, Verdict, parallel};
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::watch::{Findings, Watch};
use crate::runtime::monitor::{Monitor, Report, Settings};
use crate::runtime::{RunError, process};
use crate::semantics::lower::process::{EventGraph, ProcessOrGraph};
use crate::semantics::model::{EventId, Experiment, Form, Timing, Type, Value};
use crate::semantics::sim::{Network, Tracer};

/// Replications whose findings may wait to be added up, for each thread.
const BATCH: usize = 32;
/// Violations of one item that are explained, each of another line.
const EXPLAINED: usize = 3;

pub(crate) struct Options<'o> {
    pub seed: u64,
    pub until: Option<Time>,
    pub replications: u64,
    pub stops_on_failure: bool,
    pub threads: usize,
    /// Of the intervals, as a share.
    pub confidence: f64,
    pub settings: &'o Settings,
    /// Hears that this many more thousandths of a run are done.
    pub progress: &'o (dyn Fn(u64) + Sync),
}

pub(crate) struct Results {
    pub name: String,
    pub seed: u64,
    pub until: Option<Time>,
    pub confidence: f64,
    /// How many were run.
    pub replications: u64,
    pub models: Vec<Outcome>,
}

/// Each with the position of an item, and of one of its violations.
pub(crate) type Causes = [((usize, usize), Explanation)];

/// What the replications of one model have shown.
pub(crate) struct Outcome {
    pub name: String,
    /// Its traces are the replications.
    pub report: Report,
    pub figures: Vec<Figure>,
    pub causes: Box<Causes>,
    /// When the last replication was stopped by a failure.
    pub stopped: Option<Time>,
}

impl Results {
    pub(crate) fn verdict(&self) -> Verdict {
        let items = self.models.iter().flat_map(|model| &model.report.items);
        items.map(|item| item.verdict()).max().unwrap_or(Verdict::Pass)
    }
}

/// What one run leaves to be added up.
struct Run {
    findings: Vec<Findings>,
    samples: Vec<Sample>,
    stopped: Option<Time>,
}

/// How often each output comes.
struct Outputs(Vec<u64>);

impl Tracer for Outputs {
    fn output(&mut self, _: Time, event: EventId, _: &[Value]) {
        self.0[event.index()] += 1;
    }
}

/// A model, ready to run.
pub(crate) enum Runnable {
    Network(Box<Network>),
    Events(Box<EventGraph>),
}

/// A model with its watchers attached.
enum Rig<'r> {
    Network(&'r Network, Bench<'r>),
    Events(ObjectBench<'r>),
}

impl<'r> Rig<'r> {
    fn watches(&mut self) -> &mut [Watch<'r>] {
        match self {
            Self::Network(_, bench) => &mut bench.watches,
            Self::Events(bench) => &mut bench.watches,
        }
    }
}

pub(crate) struct Frame<'f> {
    experiment: &'f Experiment,
    sources: &'f Sources,
    options: &'f Options<'f>,
    pub models: Vec<Runnable>,
}

impl<'f> Frame<'f> {
    pub(crate) fn new(
        experiment: &'f Experiment,
        sources: &'f Sources,
        options: &'f Options<'f>,
    ) -> Result<Self, RunError> {
        let is_endless = experiment.stimuli.iter().any(|it| matches!(it.timing, Timing::Every(_)));
        if is_endless && options.until.is_none() {
            let trouble = RunError::new(format!("experiment `{}` sends for ever", experiment.name));
            return Err(trouble.help("say when to stop with `until`, or with `--until`"));
        }
        let runnable = |form: &Form| match (form, ProcessOrGraph::of(form)) {
            (Form::Model(model), _) => Ok(Runnable::Network(Network::new(model)?.into())),
            (_, Some(subject)) => Ok(Runnable::Events(subject.event_graph()?.into())),
            (other, _) => Err(RunError::new(format!("an experiment cannot run {}", other.noun()))),
        };
        let models = experiment.models.iter().map(runnable).collect::<Result<_, _>>()?;
        Ok(Self { experiment, sources, options, models })
    }

    fn benches(&self) -> Result<Vec<Rig<'_>>, RunError> {
        let (watchers, sources, settings) =
            (&self.experiment.watchers, self.sources, self.options.settings);
        let rigs = self.models.iter().map(|model| match model {
            Runnable::Network(it) => {
                Ok(Rig::Network(it, Bench::new(it, watchers, sources, settings)?))
            }
            Runnable::Events(it) => {
                Ok(Rig::Events(ObjectBench::new(it, watchers, sources, settings)?))
            }
        });
        rigs.collect()
    }

    fn inputs<'i>(
        &'i self,
        (model, network): (usize, &'i Network),
        replication: u64,
    ) -> Result<Inputs<'i>, RunError> {
        let receiver = (model, &**network.interface());
        Ok(Box::new(Stimuli::new(
            &self.experiment.stimuli,
            receiver,
            self.options.seed,
            replication,
        )?))
    }

    /// How a process or a graph is run in a replication.
    pub(crate) fn of_events(
        &self,
        replication: u64,
        stopped: Option<Time>,
    ) -> process::figures::Frame {
        process::figures::Frame {
            seed: self.options.seed,
            replication,
            until: stopped.or(self.options.until),
        }
    }

    /// Runs a replication of a machine or a system for an observer, and gives the time at its end.
    pub(crate) fn show(
        &self,
        (model, network, replication): (usize, &Network, u64),
        stopped: Option<Time>,
        tracer: &mut impl Tracer,
    ) -> Result<Time, RunError> {
        let (inputs, until) =
            (self.inputs((model, network), replication)?, stopped.or(self.options.until));
        Ok(drive::drive(network, inputs, until, tracer, |_, _| true)?.0)
    }

    fn run_once(&self, rig: &mut Rig<'_>, model: usize, replication: u64) -> Result<Run, RunError> {
        let Options { until, stops_on_failure, progress, .. } = self.options;
        let (step, mut told) = (until.map_or(i64::MAX, |until| until.nanos() / 1_000).max(1), 0);
        let tick = |time: Time| {
            if time.nanos() / step > told && told < 1_000 {
                progress(
                    (time.nanos() / step)
                        .min(1_000)
                        .abs_diff(std::mem::replace(&mut told, (time.nanos() / step).min(1_000))),
                );
            }
        };
        let count = |(event, count): (&crate::semantics::model::Event, u64)| Sample {
            name: format!("count({})", event.name),
            is_time: false,
            value: Some(count as f64),
        };
        let ((end, is_whole), mut samples) = match rig {
            Rig::Network(network, bench) => {
                let run =
                    (replication as usize, self.inputs((model, network), replication)?, *until);
                let outputs = &network.interface().outputs;
                let (ending, Outputs(counts)) =
                    bench.run(run, *stops_on_failure, Outputs(vec![0; outputs.len()]), tick)?;
                (ending, outputs.iter().zip(counts).map(count).collect())
            }
            Rig::Events(bench) => {
                bench.run(self.of_events(replication, None), *stops_on_failure, tick)?
            }
        };
        progress(told.abs_diff(1_000));
        samples.extend(rig.watches().iter().flat_map(means));
        let findings = rig.watches().iter_mut().map(Watch::take_findings).collect();
        Ok(Run { findings, samples, stopped: (!is_whole).then_some(end) })
    }

    /// The result is the same for any number of threads: replications are added up in order.
    pub(crate) fn run(&self) -> Result<Results, RunError> {
        let (options, names) = (self.options, &self.experiment.names);
        let (mut totals, mut done) = (self.benches()?, 0);
        let mut tallies: Vec<Tally> = names.iter().map(|_| Tally::default()).collect();
        let mut stopped = vec![None; names.len()];
        while done < options.replications && stopped.iter().all(Option::is_none) {
            let batch = options.threads * if options.stops_on_failure { 1 } else { BATCH };
            let replications = done..options.replications.min(done + batch as u64);
            let jobs: Vec<(u64, usize)> = replications
                .flat_map(|it| (0..names.len()).map(move |model| (it, model)))
                .collect();
            let runs = parallel::map_on(
                options.threads,
                &jobs,
                || self.benches().ok(),
                |benches, &(replication, model)| {
                    let benches = benches.as_mut().expect("they were made once before");
                    let job =
                        || format!("in replication {} of `{}`", replication + 1, names[model]);
                    self.run_once(&mut benches[model], model, replication)
                        .map_err(|trouble| trouble.during(&job()))
                },
            );
            let mut runs = runs.into_iter().peekable();
            while runs.peek().is_some() && stopped.iter().all(Option::is_none) {
                let mut first = None;
                for (model, run) in runs.by_ref().take(names.len()).enumerate() {
                    let Run { findings, mut samples, stopped: when } = run?;
                    totals[model]
                        .watches()
                        .iter_mut()
                        .zip(findings)
                        .for_each(|(watch, more)| watch.absorb(more));
                    // A run that was cut short is no sample of a whole one.
                    samples.retain(|_| when.is_none());
                    tallies[model].add(&samples, first.as_deref());
                    first.get_or_insert(samples);
                    stopped[model] = when;
                }
                done += 1;
            }
        }
        let outcomes = totals.iter_mut().zip(tallies).enumerate().map(|(model, (rig, tally))| {
            let items = rig.watches().iter().map(Monitor::report).collect();
            let report = Report::of_replications(items, options.settings.alpha);
            let (causes, figures) =
                (self.causes(model, &report)?, tally.figures(options.confidence));
            Ok(Outcome {
                name: names[model].clone(),
                report,
                figures,
                causes,
                stopped: stopped[model],
            })
        });
        let Options { seed, until, confidence, .. } = *options;
        let (name, models) =
            (self.experiment.name.to_string(), outcomes.collect::<Result<_, RunError>>()?);
        Ok(Results { name, seed, until, confidence, replications: done, models })
    }

    fn causes(&self, model: usize, report: &Report) -> Result<Box<Causes>, RunError> {
        let mut causes = Vec::new();
        // In a process, the object's own trace is the explanation.
        let Runnable::Network(network) = &self.models[model] else { return Ok(causes.into()) };
        for (position, (item, watcher)) in
            report.items.iter().zip(&self.experiment.watchers).enumerate()
        {
            let mut lines = rustc_hash::FxHashSet::default();
            let firsts = item.violations.iter().enumerate().filter(|(_, it)| {
                lines.insert(it.broken.as_ref().map(|it| it.line).ok_or(&it.message))
            });
            for (number, violation) in firsts.take(EXPLAINED) {
                let until = self.options.until.unwrap_or(Time::NEVER);
                let inputs = self.inputs((model, network), violation.at.0 as u64)?;
                let inputs = inputs
                    .take_while(move |input| input.as_ref().is_ok_and(|(time, _)| *time <= until));
                let cause = network_bench::explain(network, Box::new(inputs), watcher, violation);
                causes.extend(cause.map(|cause| ((position, number), cause)));
            }
        }
        Ok(causes.into())
    }
}

/// The mean of each measure that a watch has taken since it was last emptied.
fn means(watch: &Watch<'_>) -> Vec<Sample> {
    let Watch::Property(monitor) = watch else { return Vec::new() };
    let (property, measures) = monitor.measures();
    let samples = property.measures.iter().zip(measures).map(|(measure, samples)| {
        let is_time = measure.ty == Type::Time;
        let value = samples.mean().map(|mean| if is_time { mean / 1e9 } else { mean });
        Sample { name: format!("mean({}.{})", property.name, measure.name), is_time, value }
    });
    samples.collect()
}
