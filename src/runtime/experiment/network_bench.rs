//! A machine or a system with its watchers attached.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::drive::{Ending, Inputs, drive};
use crate::analysis::explore::Script;
use crate::base::{Sources, Time, limits};
use crate::runtime::RunError;
use crate::runtime::cause::{Explanation, History};
use crate::runtime::monitor::feed::{Feed, Listener};
use crate::runtime::monitor::recorder::{Recorder, sites};
use crate::runtime::monitor::watch::Watch;
use crate::runtime::monitor::{Cause, Columns, Monitor, Pass, Settings, Violation};
use crate::semantics::model::Form;
use crate::semantics::sim::{Network, Site, Tracer};

pub(super) struct Bench<'b> {
    network: &'b Network,
    watchers: &'b [Form],
    columns: Columns,
    sites: Vec<FxHashSet<Site>>,
    pub watches: Vec<Watch<'b>>,
}

impl<'b> Bench<'b> {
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

    /// One run, which the watches take as the trace with this number. `tick` hears how far it is.
    pub(super) fn run<O: Tracer>(
        &mut self,
        (trace, inputs, until): (usize, Inputs<'_>, Option<Time>),
        stops_on_failure: bool,
        other: O,
        mut tick: impl FnMut(Time),
    ) -> Result<(Ending, O), RunError> {
        let has_failed = Cell::new(false);
        let listener = |_: &str, _: &Violation| has_failed.set(true);
        let pass =
            Pass { trace, listener: stops_on_failure.then_some(&listener), ..Pass::default() };
        let listeners = self.watches.iter_mut().zip(&self.sites).map(|(watch, sites)| Listener {
            is_property: matches!(watch, Watch::Property(_)),
            watcher: watch.watch(pass),
            sites,
        });
        let feed = Feed::new(
            listeners.collect(),
            Recorder::new(self.network, &self.columns, self.watchers),
        );
        let mut tracer = (feed, other);
        let (end, is_whole) =
            drive(self.network, inputs, until, &mut tracer, |(feed, _), time| {
                tick(time);
                if feed.problem.is_none() {
                    feed.reach(time);
                }
                feed.problem.is_none() && !has_failed.get()
            })?;
        let (feed, other) = tracer;
        feed.finish(is_whole).map_err(|(watcher, problem)| {
            RunError::unjudged(&self.watchers[watcher], end, *problem)
        })?;
        Ok(((end, is_whole), other))
    }
}

/// Runs the model again with the same inputs, this time keeping its history.
pub(super) fn explain(
    network: &Network,
    inputs: Inputs<'_>,
    watcher: &Form,
    violation: &Violation,
) -> Option<Explanation> {
    if violation.cause == Cause::Finally {
        return None;
    }
    let (at, mut history, mut reached) = (violation.at.1, History::new(network), None);
    let further = if violation.cause == Cause::State { 0 } else { limits::STEPS_PAST_A_VIOLATION };
    // What goes wrong with the model after the violation is no matter here.
    _ = drive(network, inputs, Some(Time::NEVER), &mut history, |history, _| {
        if Some(history.now) >= at.time && history.passing_count >= at.number {
            reached.get_or_insert(history.step_count);
        }
        reached.is_none_or(|reached| history.step_count < reached + further)
    });
    history.explain(watcher, violation)
}

fn inputs_of(script: &Script) -> Inputs<'_> {
    Box::new(script.timed().map(|(time, input)| Ok((time, input.clone()))))
}

/// The first violation in one run, leaving out what is judged only at the end, and its cause.
pub(crate) fn replay(
    network: &Network,
    watcher: &Form,
    script: &Script,
    sources: &Sources,
) -> Result<Option<(Violation, Option<Explanation>)>, RunError> {
    let settings = Settings { is_simulated: true, ..Settings::default() };
    let mut bench = Bench::new(network, std::slice::from_ref(watcher), sources, &settings)?;
    bench.run((0, inputs_of(script), Some(script.length())), true, (), |_| {})?;
    let first =
        bench.watches[0].report().violations.into_iter().find(|it| it.cause != Cause::Finally);
    Ok(first.map(|violation| {
        let cause = explain(network, inputs_of(script), watcher, &violation);
        (violation, cause)
    }))
}
