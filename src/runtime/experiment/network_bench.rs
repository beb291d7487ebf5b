//! A machine or a system with its watchers attached, and running it again to explain a violation.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::drive::{Ending, Inputs, drive};
use crate::analysis::explore::Script;
use crate::base::{Sources, Time, limits};
use crate::runtime::RunError;
use crate::runtime::cause::{Explanation, History};
use crate::runtime::monitor::feed::{Feed, Subscriber, Unjudged};
use crate::runtime::monitor::recorder::{Recorder, sites};
use crate::runtime::monitor::watch::Watch;
use crate::runtime::monitor::{Cause, Columns, Monitor, Pass, Settings, Violation};
use crate::semantics::model::Form;
use crate::semantics::sim::{Network, Site, Tracer};

pub(super) struct NetworkBench<'b> {
    pub network: &'b Network,
    watchers: &'b [Form],
    columns: Columns,
    /// For each watcher, the places in the model whose events it receives.
    sites: Vec<FxHashSet<Site>>,
    /// For each watcher, its monitor.
    pub watches: Vec<Watch<'b>>,
}

/// What one run on a bench is given.
pub(super) struct Scenario<'s> {
    /// The watches take the run as the trace with this number.
    pub trace: usize,
    pub inputs: Inputs<'s>,
    pub until: Option<Time>,
    pub stops_on_failure: bool,
}

impl<'b> NetworkBench<'b> {
    pub(super) fn new(
        network: &'b Network,
        watchers: &'b [Form],
        sources: &'b Sources,
        settings: &'b Settings,
    ) -> Result<Self, RunError> {
        let (watches, columns) = Watch::all(watchers, sources, settings)?;
        let sites = watchers.iter().map(|form| sites(form, network)).collect::<Result<_, _>>()?;
        Ok(Self { network, watchers, columns, sites, watches })
    }

    /// Makes one run, whose findings stay in the watches. `tracer` goes along and is handed back,
    /// and `on_time` is told how far the run has come.
    pub(super) fn run<T: Tracer>(
        &mut self,
        scenario: Scenario<'_>,
        tracer: T,
        mut on_time: impl FnMut(Time),
    ) -> Result<(Ending, T), RunError> {
        let Scenario { trace, inputs, until, stops_on_failure } = scenario;
        let has_failed = Cell::new(false);
        let on_violation = |_: &str, _: &Violation| has_failed.set(true);
        let pass =
            Pass { trace, listener: stops_on_failure.then_some(&on_violation), ..Pass::default() };

        let mut subscribers = Vec::new();
        for (watch, sites) in self.watches.iter_mut().zip(&self.sites) {
            let is_property = matches!(watch, Watch::Property(_));
            subscribers.push(Subscriber { watcher: watch.watch(pass), sites, is_property });
        }
        let recorder = Recorder::new(self.network, &self.columns, self.watchers);
        let mut tracers = (Feed::new(subscribers, recorder), tracer);

        let ending = drive(self.network, inputs, until, &mut tracers, |(feed, _), time| {
            on_time(time);
            // A deadline can pass without any event, so the watchers are told of the time.
            if feed.problem.is_none() {
                feed.reach(time);
            }
            feed.problem.is_none() && !has_failed.get()
        })?;

        let (feed, tracer) = tracers;
        if let Err(Unjudged { watcher, problem }) = feed.finish(ending.is_whole) {
            return Err(RunError::unjudged(&self.watchers[watcher], ending.time, *problem));
        }
        Ok((ending, tracer))
    }
}

/// Explains a violation by running the model again on the same inputs, this time with a history.
pub(super) fn explain(
    network: &Network,
    inputs: Inputs<'_>,
    watcher: &Form,
    violation: &Violation,
) -> Option<Explanation> {
    // A `finally` line judges the run as a whole, so no chain of steps leads to its violation.
    if violation.cause == Cause::Finally {
        return None;
    }

    // Going on past the violation tells a late event from a missing one. A forbidden state needs
    // nothing that comes after it.
    let steps_past =
        if violation.cause == Cause::State { 0 } else { limits::STEPS_PAST_A_VIOLATION };
    let position = violation.at.position;
    let mut step_of_violation = None;
    let goes_on = |history: &mut History<'_>, _| {
        let has_reached =
            Some(history.now) >= position.time && history.occurrence_count >= position.number;
        if has_reached && step_of_violation.is_none() {
            step_of_violation = Some(history.step_count);
        }
        step_of_violation.is_none_or(|step| history.step_count < step + steps_past)
    };

    // Whatever goes wrong with the model after the violation does not matter here.
    let mut history = History::new(network);
    _ = drive(network, inputs, Some(Time::NEVER), &mut history, goes_on);
    history.explain(watcher, violation)
}

fn inputs_of(script: &Script) -> Inputs<'_> {
    Box::new(script.timed().map(|(time, input)| Ok((time, input.clone()))))
}

/// Runs a script under one watcher, and returns the first violation with its explanation.
/// Violations of `finally` lines do not count.
pub(crate) fn replay(
    network: &Network,
    watcher: &Form,
    script: &Script,
    sources: &Sources,
) -> Result<Option<(Violation, Option<Explanation>)>, RunError> {
    let settings = Settings { is_simulated: true, ..Settings::default() };
    let mut bench = NetworkBench::new(network, std::slice::from_ref(watcher), sources, &settings)?;
    let scenario = Scenario {
        trace: 0,
        inputs: inputs_of(script),
        until: Some(script.length()),
        stops_on_failure: true,
    };
    bench.run(scenario, (), |_| {})?;

    // A `finally` line judges a whole run, and the script is only the start of one.
    let violations = bench.watches[0].report().violations;
    let first = violations.into_iter().find(|violation| violation.cause != Cause::Finally);
    let Some(violation) = first else { return Ok(None) };

    let explanation = explain(network, inputs_of(script), watcher, &violation);
    Ok(Some((violation, explanation)))
}
