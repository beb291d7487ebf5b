//! Running two models on common random numbers, and comparing what leaves their sinks.
//!
//! Parts that the nearest match has paired draw from the same streams. The two runs of one
//! replication then share most of their noise, and it cancels in their difference.

use std::cell::LazyCell;

use super::contrasts::{self, Contrast, Metric, OutletPair, Replication, contrasts};
use super::side::{Failure, Side, both, try_both};
use crate::base::{IndexMap, Time, limits, parallel};
use crate::runtime::process::figures::RunSettings;
use crate::semantics::lower::process::{EventGraph, Fault};
use crate::semantics::sim::graph::Run;

/// With fewer objects in a run, runs that agree say nothing about those still on their way.
const ENOUGH_OBJECTS: f64 = 10.0;
/// The trial run of a large graph has at least this many events for each event of the graph.
const TRIAL_EVENTS_PER_EVENT: u64 = 100;
/// The replication of the trial run, which none of the compared runs has.
const TRIAL_REPLICATION: u64 = u64::MAX;

/// Two models, ready for runs on common random numbers.
pub(super) struct PairedModels {
    /// Their parts are named so that partners draw from the same streams.
    pub models: [EventGraph; 2],
    pub outlets: [Vec<Outlet>; 2],
}

/// A sink of a process, or an event that stands in for one in a graph.
pub(super) struct Outlet {
    /// A number that only its partner on the other side shares.
    pub key: usize,
    /// Its position among the outflows of a run.
    pub position: usize,
    pub name: String,
}

/// Which runs to make.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub seed: u64,
    /// There are at least 2.
    pub replications: u64,
    /// With none, the length of a run is chosen to suit the models.
    pub until: Option<Time>,
}

/// The runs that were made, and what they show.
pub(crate) struct Sample {
    pub seed: u64,
    pub replications: u64,
    pub until: Time,
    pub contrasts: Vec<Contrast>,
}

impl Sample {
    pub(crate) const ALPHA: f64 = contrasts::ALPHA;
    pub(crate) const POWER: f64 = contrasts::POWER;

    pub(crate) fn differs(&self) -> bool {
        self.contrasts.iter().any(|contrast| contrast.differs)
    }
}

impl Sampling {
    /// Runs both models, and compares the figures of their outlets.
    pub(super) fn run(self, paired: &PairedModels) -> Result<Sample, Failure> {
        let Self { seed, replications, .. } = self;
        let until = match self.until {
            Some(until) => until,
            None => suitable_length(paired, seed)?,
        };
        let runs = self.replicate(paired, until)?;

        // A few objects are enough if no more are to come. It takes further runs to find that out.
        let both_have_ended =
            LazyCell::new(|| paired.models.iter().all(|model| has_ended_by(model, seed, until)));
        let is_enough =
            |objects: f64| objects >= ENOUGH_OBJECTS || (objects > 0.0 && *both_have_ended);
        let sample_of = |pairs: &[OutletPair<'_>]| {
            let contrasts = contrasts(pairs, &runs, &is_enough);
            Sample { seed, replications, until, contrasts }
        };

        let by_structure = sample_of(&paired.outlets_by_key());
        if !by_structure.differs() || !paired.models[Side::Model].has_objects() {
            return Ok(by_structure);
        }

        // The nearest match may have crossed two sinks, which is no difference of the models. So
        // they count as different only if pairing the sinks by their figures does not help.
        for metric in [Metric::COUNT, Metric::MEAN_TIME_IN_SYSTEM] {
            let by_rank = sample_of(&paired.outlets_by_rank(&runs, metric));
            if !by_rank.differs() {
                return Ok(by_rank);
            }
        }
        Ok(by_structure)
    }

    fn replicate(self, paired: &PairedModels, until: Time) -> Result<Vec<Replication>, Failure> {
        let numbers: Vec<u64> = (0..self.replications).collect();
        let runs = parallel::map(&numbers, |&replication| {
            let settings = RunSettings { seed: self.seed, replication, until: Some(until) };
            try_both(|side| {
                let outcome = paired.models[side].simulate(settings, &mut |_| {}, &|| true)?;
                Ok(outcome.outflows)
            })
        });
        runs.into_iter().collect()
    }
}

impl PairedModels {
    /// Each outlet with its partner in the nearest match, if it has one.
    fn outlets_by_key(&self) -> Vec<OutletPair<'_>> {
        let mut pairs = IndexMap::<usize, OutletPair<'_>>::default();
        for side in Side::BOTH {
            for outlet in &self.outlets[side] {
                pairs.entry(outlet.key).or_default()[side] = Some(outlet);
            }
        }
        pairs.into_values().collect()
    }

    /// Pairs the outlets with the highest value of a metric, then those with the next, and so on.
    fn outlets_by_rank(&self, runs: &[Replication], metric: Metric) -> Vec<OutletPair<'_>> {
        let ranked = both(|side| {
            let mut totals: Vec<(f64, &Outlet)> = Vec::new();
            for outlet in &self.outlets[side] {
                let values = runs.iter().filter_map(|run| (metric.of)(&run[side][outlet.position]));
                totals.push((values.sum(), outlet));
            }
            totals.sort_by(|(a, _), (b, _)| b.total_cmp(a));
            totals
        });

        let count = ranked[Side::Model].len().max(ranked[Side::Reference].len());
        let outlet_at = |side: Side, rank: usize| ranked[side].get(rank).map(|&(_, outlet)| outlet);
        (0..count).map(|rank| both(|side| outlet_at(side, rank))).collect()
    }
}

/// How far a trial run has come.
struct Trial {
    time: Time,
    has_ended: bool,
}

/// A length of run in which neither model has many more events than in its trial run.
fn suitable_length(paired: &PairedModels, seed: u64) -> Result<Time, Failure> {
    let trials = try_both(|side| trial_run(&paired.models[side], seed))?;

    let unfinished = trials.iter().filter(|trial| !trial.has_ended);
    if let Some(shortest) = unfinished.map(|trial| trial.time).min() {
        return Ok(shortest);
    }

    // Both come to an end. Other runs may take longer, so they get twice the time.
    let [own, other] = trials;
    let longest = own.time.max(other.time);
    Ok(longest + longest)
}

/// Runs a model until it has had its share of events and time has passed, or until it ends.
fn trial_run(model: &EventGraph, seed: u64) -> Result<Trial, Fault> {
    let for_its_size = model.graph.events.len() as u64 * TRIAL_EVENTS_PER_EVENT;
    let events = limits::SAMPLED_EVENTS.max(for_its_size);

    let mut run = Run::new(model, seed, TRIAL_REPLICATION);
    while run.happened() < events || run.now() == Time::ZERO {
        let has_stepped = run.step(Time::NEVER, &mut ())?;
        if !has_stepped {
            break;
        }
    }
    Ok(Trial { time: run.now(), has_ended: run.next_time().is_none() })
}

/// Whether nothing is pending at `until` in the first replication.
fn has_ended_by(model: &EventGraph, seed: u64, until: Time) -> bool {
    // This run has been made before, without an error.
    let mut run = Run::new(model, seed, 0);
    while let Ok(true) = run.step(until, &mut ()) {}
    run.next_time().is_none()
}
