//! An experiment with its models prepared, and the inputs of each of its runs.

use rustc_hash::FxHashSet;

use super::drive::{Inputs, drive};
use super::network_bench::explain;
use super::stimuli::Stimuli;
use super::{Causes, Options};
use crate::base::{Sources, Time};
use crate::runtime::RunError;
use crate::runtime::cause::Explanation;
use crate::runtime::monitor::{Report, Violation};
use crate::runtime::process::figures;
use crate::semantics::lower::process::{EventGraph, ProcessOrGraph};
use crate::semantics::model::{Experiment, Form, Timing};
use crate::semantics::sim::{Network, Tracer};

/// How many violations of one watcher are explained at most.
const EXPLAINED_PER_WATCHER: usize = 3;

/// A model that is ready to run.
pub(crate) enum Runnable {
    /// A machine or a system.
    Network(Box<Network>),
    /// A process or a graph.
    Events(Box<EventGraph>),
}

impl Runnable {
    fn new(form: &Form) -> Result<Self, RunError> {
        if let Form::Model(model) = form {
            return Ok(Self::Network(Network::new(model)?.into()));
        }
        match ProcessOrGraph::of(form) {
            Some(subject) => Ok(Self::Events(subject.event_graph()?.into())),
            None => Err(RunError::new(format!("an experiment cannot run {}", form.noun()))),
        }
    }
}

/// An experiment that is ready to run. Its methods name a model by its position in `models`.
pub(crate) struct PreparedExperiment<'f> {
    pub(super) experiment: &'f Experiment,
    pub(super) sources: &'f Sources,
    pub(super) options: &'f Options<'f>,
    pub models: Vec<Runnable>,
}

impl<'f> PreparedExperiment<'f> {
    pub(crate) fn new(
        experiment: &'f Experiment,
        sources: &'f Sources,
        options: &'f Options<'f>,
    ) -> Result<Self, RunError> {
        let sends_for_ever =
            experiment.stimuli.iter().any(|stimulus| matches!(stimulus.timing, Timing::Every(_)));
        if sends_for_ever && options.until.is_none() {
            let error = RunError::new(format!("experiment `{}` sends for ever", experiment.name));
            return Err(error.help("say when to stop with `until`, or with `--until`"));
        }

        let models = experiment.models.iter().map(Runnable::new).collect::<Result<_, _>>()?;
        Ok(Self { experiment, sources, options, models })
    }

    /// What the experiment sends to a machine or a system in one replication.
    pub(super) fn inputs<'i>(
        &'i self,
        model: usize,
        network: &'i Network,
        replication: u64,
    ) -> Result<Inputs<'i>, RunError> {
        let lines = &self.experiment.stimuli;
        let seed = self.options.seed;
        let stimuli = Stimuli::new(lines, model, network.interface(), seed, replication)?;
        Ok(Box::new(stimuli))
    }

    /// How a process or a graph is run in one replication. `stopped` ends the run early.
    pub(crate) fn of_events(
        &self,
        replication: u64,
        stopped: Option<Time>,
    ) -> figures::RunSettings {
        let until = stopped.or(self.options.until);
        figures::RunSettings { seed: self.options.seed, replication, until }
    }

    /// Runs one replication of a machine or a system for a tracer, without the watchers, and
    /// returns the time at its end. `stopped` ends the run early.
    pub(crate) fn trace_replication(
        &self,
        model: usize,
        network: &Network,
        replication: u64,
        stopped: Option<Time>,
        tracer: &mut impl Tracer,
    ) -> Result<Time, RunError> {
        let inputs = self.inputs(model, network, replication)?;
        let until = stopped.or(self.options.until);
        let ending = drive(network, inputs, until, tracer, |_, _| true)?;
        Ok(ending.time)
    }

    /// Explains the first few violations of each watcher in a model's report.
    pub(super) fn causes(&self, model: usize, report: &Report) -> Result<Box<Causes>, RunError> {
        // In a process, the object's own trace is the explanation.
        let Runnable::Network(network) = &self.models[model] else { return Ok(Box::default()) };

        let mut causes = Vec::new();
        let watched = report.items.iter().zip(&self.experiment.watchers);
        for (position, (item, watcher)) in watched.enumerate() {
            for number in violations_to_explain(&item.violations) {
                let violation = &item.violations[number];
                if let Some(cause) = self.cause(model, network, watcher, violation)? {
                    causes.push(((position, number), cause));
                }
            }
        }
        Ok(causes.into())
    }

    /// Runs the replication of a violation again, to explain it.
    fn cause(
        &self,
        model: usize,
        network: &Network,
        watcher: &Form,
        violation: &Violation,
    ) -> Result<Option<Explanation>, RunError> {
        let replication = violation.at.trace;
        let inputs = self.inputs(model, network, replication as u64)?;

        // The second run may go on past `until`, but it gets no input that the first did not.
        let until = self.options.until.unwrap_or(Time::NEVER);
        let inputs =
            inputs.take_while(move |input| input.as_ref().is_ok_and(|(time, _)| *time <= until));
        Ok(explain(network, Box::new(inputs), watcher, violation))
    }
}

/// The position of the first violation of each line, for the first few lines that are broken.
/// Violations that name no line are told apart by their messages.
fn violations_to_explain(violations: &[Violation]) -> Vec<usize> {
    let mut seen = FxHashSet::default();
    let mut positions = Vec::new();

    for (position, violation) in violations.iter().enumerate() {
        let line = violation.broken.as_ref().map(|broken| broken.line);
        let is_new = seen.insert(line.ok_or(&violation.message));
        if is_new {
            positions.push(position);
        }
        if positions.len() == EXPLAINED_PER_WATCHER {
            break;
        }
    }
    positions
}
