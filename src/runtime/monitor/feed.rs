//! Hands the events of a running model to watchers, as the records that a trace of it would have.

use rustc_hash::FxHashSet;

use super::recorder::Recorder;
use super::{Position, Problem, Stop, Watcher};
use crate::base::Time;
use crate::semantics::model::Value;
use crate::semantics::sim::{Simulator, Site, Tracer};

/// A watcher, and which records it receives.
pub(crate) struct Subscriber<'f> {
    pub watcher: Box<dyn Watcher + 'f>,
    /// The ports whose messages it receives.
    pub sites: &'f FxHashSet<Site>,
    /// A property also receives a record each time the model has settled.
    pub is_property: bool,
}

/// A watcher that could not judge a record, and why.
pub(crate) struct Unjudged {
    /// Its position among the watchers of the run.
    pub watcher: usize,
    pub problem: Box<Problem>,
}

/// Traces a run for a set of watchers.
pub(crate) struct Feed<'f> {
    subscribers: Vec<Subscriber<'f>>,
    recorder: Recorder<'f>,
    /// Whether some property reads the model's states or variables.
    has_parts: bool,
    /// The messages that have passed any port. A record takes this as its number, which is thus
    /// that of its line in the trace that `sim --all` writes.
    passed: u64,
    /// The first record that a subscriber could not judge. After that, no subscriber
    /// receives any more records.
    pub problem: Option<Unjudged>,
}

impl<'f> Feed<'f> {
    pub(crate) fn new(subscribers: Vec<Subscriber<'f>>, recorder: Recorder<'f>) -> Self {
        Self { subscribers, has_parts: recorder.has_parts(), recorder, passed: 0, problem: None }
    }

    fn position(&self, time: Time) -> Position {
        Position { time: Some(time), number: self.passed, line: self.passed }
    }

    /// Gives the recorder's current record to each subscriber that `receives` it.
    fn deliver(&mut self, receives: impl Fn(&Subscriber<'_>) -> bool) {
        if self.problem.is_some() {
            return;
        }

        for (index, subscriber) in self.subscribers.iter_mut().enumerate() {
            if !receives(subscriber) {
                continue;
            }
            let observed = subscriber.watcher.observe(&self.recorder.record);
            if let Err(Stop::Problem(problem)) = observed {
                self.problem = Some(Unjudged { watcher: index, problem });
                return;
            }
        }
    }

    /// Tells the watchers that this time has come, so that deadlines pass without an event.
    pub(crate) fn reach(&mut self, time: Time) {
        for subscriber in &mut self.subscribers {
            subscriber.watcher.reach(time);
        }
    }

    /// Ends the run, which `is_whole` unless it was stopped early. The error is as in `problem`.
    pub(crate) fn finish(self, is_whole: bool) -> Result<(), Unjudged> {
        if let Some(problem) = self.problem {
            return Err(problem);
        }

        for (index, mut subscriber) in self.subscribers.into_iter().enumerate() {
            if !is_whole {
                subscriber.watcher.cut_short();
            }
            subscriber.watcher.finish().map_err(|problem| Unjudged { watcher: index, problem })?;
        }
        Ok(())
    }
}

impl Tracer for Feed<'_> {
    fn passed(&mut self, time: Time, site: Site, values: &[Value]) {
        self.passed += 1;

        let receives = |subscriber: &Subscriber<'_>| subscriber.sites.contains(&site);
        if self.subscribers.iter().any(receives) {
            self.recorder.write(self.position(time), site, values);
            self.deliver(receives);
        }
    }

    fn settled(&mut self, simulator: &Simulator<'_>) {
        if self.has_parts {
            self.recorder.write_settled(self.position(simulator.now()), simulator);
            self.deliver(|subscriber| subscriber.is_property);
        }
    }
}
