//! Running two models on common random numbers, and comparing what leaves their sinks.

use std::cell::LazyCell;

use super::{Failure, both};
use crate::base::{IndexMap, Time, limits, parallel};
use crate::runtime::monitor::statistics::{Estimate, Summary, student};
use crate::runtime::process::figures::{Frame, Outflow, Unit};
use crate::semantics::lower::process::{EventGraph, Fault};
use crate::semantics::sim::graph::Run;

/// The chance of calling two models different that behave alike, over all figures together.
const ALPHA: f64 = 0.001;
/// The chance of catching a difference of the size that an undecided answer states.
const POWER: f64 = 0.9;
/// With fewer objects a run, runs that agree say nothing of what is still on its way.
const ENOUGH_OBJECTS: f64 = 10.0;

pub(super) struct Rivals {
    /// Named so that partners draw from the same streams.
    pub models: [EventGraph; 2],
    /// For each side its sinks: a number that partners share, the position and the name.
    pub outlets: [Vec<(usize, usize, String)>; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub seed: u64,
    /// At least 2.
    pub replications: u64,
    /// With none, it is chosen to suit the models.
    pub until: Option<Time>,
}

pub(crate) struct Sample {
    pub seed: u64,
    pub replications: u64,
    pub until: Time,
    pub contrasts: Vec<Contrast>,
}

/// One figure of one sink, in both models.
pub(crate) struct Contrast {
    pub sinks: [Option<String>; 2],
    pub figure: &'static str,
    pub unit: Unit,
    pub means: [f64; 2],
    /// Half of the confidence interval of the first mean less the second.
    pub margin: f64,
    /// The least difference of the means that would have been caught. `None` if too little left
    /// the sink to tell.
    pub detectable: Option<f64>,
    pub differs: bool,
}

impl Sample {
    pub(crate) const ALPHA: f64 = ALPHA;
    pub(crate) const POWER: f64 = POWER;

    pub(crate) fn differs(&self) -> bool {
        self.contrasts.iter().any(|contrast| contrast.differs)
    }
}

type Measure = fn(&Outflow) -> Option<f64>;

const FIGURES: [(&str, Unit, Measure); 5] = [
    ("count", Unit::Number, |it| Some(it.count as f64)),
    ("mean time in system", Unit::Seconds, |it| it.times_in_system.mean()),
    ("sd of time in system", Unit::Seconds, |it| it.times_in_system.deviation()),
    ("mean time of leaving", Unit::Seconds, |it| it.instants.mean()),
    ("sd of gaps", Unit::Seconds, |it| it.gaps.deviation()),
];

/// By replication, side and position.
type Runs = [[Vec<Outflow>; 2]];
type Outlet<'o> = Option<&'o (usize, usize, String)>;

impl Sampling {
    pub(super) fn run(self, rivals: &Rivals) -> Result<Sample, Failure> {
        let Self { seed, replications, until } = self;
        let until = match until {
            Some(until) => until,
            None => {
                let [own, other] = both(|side| horizon(&rivals.models[side], seed))?;
                // One that comes to an end is run to its end, and a good way past it.
                let ends = [own, other].into_iter().filter(|it| it.1).map(|it| it.0 + it.0).max();
                [own, other]
                    .into_iter()
                    .filter(|it| !it.1)
                    .map(|it| it.0)
                    .min()
                    .or(ends)
                    .unwrap_or_default()
            }
        };
        let runs = parallel::map(&Vec::from_iter(0..replications), |&replication| {
            let frame = Frame { seed, replication, until: Some(until) };
            both(|side| Ok(rivals.models[side].simulate(frame, &mut |_| {}, &|| true)?.outflows))
        });
        let runs = runs.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut matched = IndexMap::<usize, [Outlet<'_>; 2]>::default();
        for (side, outlets) in rivals.outlets.iter().enumerate() {
            outlets
                .iter()
                .for_each(|outlet| matched.entry(outlet.0).or_default()[side] = Some(outlet));
        }
        let are_over = LazyCell::new(|| rivals.models.iter().all(|it| is_over(it, seed, until)));
        let is_enough = |objects: f64| objects >= ENOUGH_OBJECTS || objects > 0.0 && *are_over;
        let sample = |pairs: Vec<_>| Sample {
            seed,
            replications,
            until,
            contrasts: contrasts(&pairs, &runs, &is_enough),
        };
        let by_structure = sample(matched.into_values().collect());
        if !by_structure.differs() || rivals.models[0].plant.is_none() {
            return Ok(by_structure);
        }
        // The nearest match may have crossed two sinks, which is no difference of the models.
        let mut others = FIGURES[..2].iter().map(|figure| sample(by_rank(rivals, &runs, figure.2)));
        Ok(others.find(|sample| !sample.differs()).unwrap_or(by_structure))
    }
}

/// When a trial run has had its share of events, or has ended before that, and whether it has.
fn horizon(model: &EventGraph, seed: u64) -> Result<(Time, bool), Fault> {
    let events = limits::SAMPLED_EVENTS.max(model.graph.events.len() as u64 * 100);
    let mut run = Run::new(model, seed, u64::MAX);
    while (run.happened() < events || run.now() == Time::ZERO) && run.step(Time::NEVER, &mut ())? {}
    Ok((run.now(), run.next_time().is_none()))
}

/// Whether a trial run has come to its end by `until`.
fn is_over(model: &EventGraph, seed: u64, until: Time) -> bool {
    let mut run = Run::new(model, seed, 0);
    while let Ok(true) = run.step(until, &mut ()) {}
    run.next_time().is_none()
}

fn by_rank<'r>(rivals: &'r Rivals, runs: &Runs, measure: Measure) -> Vec<[Outlet<'r>; 2]> {
    let ranked = [0, 1].map(|side| {
        let total = |at: usize| runs.iter().filter_map(|run| measure(&run[side][at])).sum::<f64>();
        let mut ranked: Vec<_> = rivals.outlets[side].iter().map(|it| (total(it.1), it)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    });
    (0..ranked[0].len().max(ranked[1].len()))
        .map(|rank| [0, 1].map(|side| Some(ranked[side].get(rank)?.1)))
        .collect()
}

/// A paired t test of each figure, with Bonferroni's correction. `is_enough` judges the mean number
/// of objects that leave a sink.
fn contrasts(
    pairs: &[[Outlet<'_>; 2]],
    runs: &Runs,
    is_enough: &impl Fn(f64) -> bool,
) -> Vec<Contrast> {
    let (nothing, mut found) = (Outflow::default(), Vec::new());
    let confidence = 1.0 - ALPHA / (pairs.len() * FIGURES.len()) as f64;
    for (pair, (figure, unit, measure)) in
        pairs.iter().flat_map(|pair| FIGURES.map(|it| (pair, it)))
    {
        let mut summaries: [Summary; 3] = Default::default();
        for run in runs {
            if let [Some(own), Some(other)] =
                [0, 1].map(|side| measure(pair[side].map_or(&nothing, |it| &run[side][it.1])))
            {
                summaries
                    .iter_mut()
                    .zip([own, other, own - other])
                    .for_each(|(summary, value)| summary.add(value));
            }
        }
        let Some(Estimate { count, mean, margin: Some(margin) }) =
            Estimate::of(&summaries[2], confidence)
        else {
            continue;
        };
        let means = [0, 1].map(|side| summaries[side].mean().unwrap_or_default());
        // Times are rounded to nanoseconds, and those errors add up along a run.
        let rounding =
            if unit == Unit::Seconds { 1e-8 + 1e-7 * means[0].max(means[1]) } else { 0.0 };
        let error = (summaries[2].variance().unwrap_or_default() / count as f64).sqrt();
        let margin = margin + rounding;
        let total = |side: usize| -> u64 {
            pair[side].map_or(0, |it| runs.iter().map(|run| run[side][it.1].count).sum())
        };
        let objects = total(0).max(total(1)) as f64 / runs.len() as f64;
        found.push(Contrast {
            sinks: pair.map(|outlet| Some(outlet?.2.clone())),
            figure,
            unit,
            means,
            margin,
            detectable: is_enough(objects)
                .then(|| margin + student(2.0 * POWER - 1.0, count - 1) * error),
            differs: mean.abs() > margin,
        });
    }
    found
}
