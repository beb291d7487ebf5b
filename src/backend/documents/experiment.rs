//! The `assay-experiment` document.

use serde::Serialize;

use super::VERSION;
use super::cause::Explained;
use super::protocol::Seconds;
use super::report::types::Item;
use super::report::write::items;
use crate::base::Sources;
use crate::runtime::experiment;
use crate::runtime::experiment::Results;
use crate::runtime::monitor::statistics::Estimate;

/// What `assay sim` found in experiments.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Document<'a> {
    #[cfg_attr(test, schemars(extend("const" = "assay-experiment")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    experiments: Vec<Experiment<'a>>,
    /// What an import could not carry over.
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    warnings: &'a [String],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Experiment<'a> {
    name: &'a str,
    /// `pass`, `fail` or `unresolved`: the worst of all watchers on all models.
    verdict: &'a str,
    seed: u64,
    until: Option<Seconds>,
    /// How many were run.
    replications: u64,
    confidence: f64,
    models: Vec<Model<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Model<'a> {
    name: &'a str,
    /// When `--stop-on-failure` stopped the last replication.
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped: Option<Seconds>,
    figures: Vec<Figure<'a>>,
    /// The watchers, over all replications.
    items: Vec<Item<'a>>,
    causes: Vec<Cause<'a>>,
}

/// A mean over the replications. Times are in seconds.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Figure<'a> {
    name: &'a str,
    is_time: bool,
    /// Null if no replication gave a value.
    estimate: Option<Interval>,
    /// This model's value less the first model's, replication by replication.
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<Interval>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Interval {
    replications: u64,
    mean: f64,
    /// Half the width of the confidence interval. Null for one replication.
    margin: Option<f64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Cause<'a> {
    item: &'a str,
    /// A position in the item's `violations`.
    violation: usize,
    #[serde(flatten)]
    cause: Explained<'a>,
}

impl<'a> Document<'a> {
    pub(crate) fn new(all: &'a [Results], warnings: &'a [String], sources: &'a Sources) -> Self {
        let experiments = all.iter().map(|results| Experiment {
            name: &results.name,
            verdict: results.verdict().name(),
            seed: results.seed,
            until: results.until.map(Seconds),
            replications: results.replications,
            confidence: results.confidence,
            models: results.models.iter().map(|model| Model::new(model, sources)).collect(),
        });

        Self {
            format: "assay-experiment",
            version: VERSION,
            experiments: experiments.collect(),
            warnings,
        }
    }
}

impl<'a> Model<'a> {
    fn new(model: &'a experiment::Outcome, sources: &'a Sources) -> Self {
        let figures = model.figures.iter().map(|figure| Figure {
            name: &figure.name,
            is_time: figure.is_time,
            estimate: figure.estimate.map(Interval::new),
            difference: figure.difference.map(Interval::new),
        });
        let causes = model.causes.iter().map(|&((item, violation), ref cause)| Cause {
            item: &model.report.items[item].name,
            violation,
            cause: Explained::new(cause, sources),
        });

        Self {
            name: &model.name,
            stopped: model.stopped.map(Seconds),
            figures: figures.collect(),
            items: items(&model.report, sources),
            causes: causes.collect(),
        }
    }
}

impl Interval {
    fn new(estimate: Estimate) -> Self {
        Self { replications: estimate.count, mean: estimate.mean, margin: estimate.margin }
    }
}
