//! Hands a running model's events to the watchers that hear them.

use rustc_hash::FxHashSet;

use super::recorder::Recorder;
use super::{Position, Problem, Stop, Watcher};
use crate::base::Time;
use crate::semantics::model::Value;
use crate::semantics::sim::{Simulator, Site, Tracer};

pub(crate) struct Listener<'f> {
    pub watcher: Box<dyn Watcher + 'f>,
    pub sites: &'f FxHashSet<Site>,
    /// A property also hears that the model has settled, and so how time passes.
    pub is_property: bool,
}

/// A record's number is that of its line in the trace that `sim --all` writes.
pub(crate) struct Feed<'f> {
    listeners: Vec<Listener<'f>>,
    recorder: Recorder<'f>,
    has_parts: bool,
    passed: u64,
    /// The first listener that could not judge a record.
    pub problem: Option<(usize, Box<Problem>)>,
}

impl<'f> Feed<'f> {
    pub(crate) fn new(listeners: Vec<Listener<'f>>, recorder: Recorder<'f>) -> Self {
        Self { listeners, has_parts: recorder.has_parts(), recorder, passed: 0, problem: None }
    }

    fn position(&self, time: Time) -> Position {
        Position { time: Some(time), number: self.passed, line: self.passed }
    }

    fn hand_out(&mut self, hears: impl Fn(&Listener<'_>) -> bool) {
        for (position, listener) in self.listeners.iter_mut().enumerate() {
            if self.problem.is_none()
                && hears(listener)
                && let Err(Stop::Problem(problem)) = listener.watcher.observe(&self.recorder.record)
            {
                self.problem = Some((position, problem));
            }
        }
    }

    /// Tells the properties of the time, so that deadlines pass without an event.
    pub(crate) fn reach(&mut self, time: Time) {
        self.listeners.iter_mut().for_each(|listener| listener.watcher.reach(time));
    }

    pub(crate) fn finish(self, is_whole: bool) -> Result<(), (usize, Box<Problem>)> {
        self.problem.map_or(Ok(()), Err)?;
        for (position, mut listener) in self.listeners.into_iter().enumerate() {
            if !is_whole {
                listener.watcher.cut_short();
            }
            listener.watcher.finish().map_err(|problem| (position, problem))?;
        }
        Ok(())
    }
}

impl Tracer for Feed<'_> {
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        self.passed += 1;
        if self.listeners.iter().any(|listener| listener.sites.contains(&site)) {
            self.recorder.write(self.position(time), site, values);
            self.hand_out(|listener| listener.sites.contains(&site));
        }
    }

    fn settled(&mut self, simulator: &Simulator<'_>) {
        if self.has_parts {
            self.recorder.write_settled(self.position(simulator.now()), simulator);
            self.hand_out(|listener| listener.is_property);
        }
    }
}
