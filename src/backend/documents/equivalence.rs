//! The verdict of `assay equiv`, as JSON.

use serde::Serialize;

use super::VERSION;
use super::protocol::Seconds;
use super::suite::write::Test;
use crate::analysis::suite::equivalence::Equivalence;
use crate::backend::report::comparison;
use crate::runtime::process::compare;
use crate::runtime::process::compare::{Comparison, Sample, Structure};

/// Whether two models are the same.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Equivalence"))]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-equiv")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    #[cfg_attr(test, schemars(extend("enum" = ["equivalent", "different", "undecided"])))]
    verdict: &'static str,
    #[cfg_attr(test, schemars(extend("enum" = ["behaviour", "structure"])))]
    basis: &'static str,
    /// What differs, or how far the search went.
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    /// A shortest test that the first passes and the second fails. There is none if the second
    /// only allows more inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<Test>,
    /// For equivalent processes or graphs.
    #[serde(skip_serializing_if = "Option::is_none")]
    mapping: Option<Mapping>,
    /// For processes or graphs that differ in structure: the nearest match that was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    nearest: Option<Mapping>,
    /// How that match falls short.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    differences: Vec<Difference>,
    /// With `--behaviour`.
    #[serde(skip_serializing_if = "Option::is_none")]
    sampling: Option<Sampling>,
    /// What the verdict does not cover: where an imported model may differ from the original, and
    /// names that stand for different things in the two models.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// What stands for what. Each pair has the first model's side and then the second's.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Mapping {
    /// Only for two processes. A side has several blocks where the other needs fewer, and a block
    /// that objects only pass through is in no pair.
    blocks: Vec<[Vec<String>; 2]>,
    events: Vec<[String; 2]>,
    /// Each edge is the event that schedules and the event that is scheduled.
    edges: Vec<[[String; 2]; 2]>,
    variables: Vec<[String; 2]>,
}

/// One way in which the first model differs from the second, the reference.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Difference {
    /// A block's argument (`time`, `capacity`, ...), or `extra`, `missing`, `route`, `variable`,
    /// `update`, `edge`, `order`, `initial` or `draws`.
    kind: &'static str,
    /// The blocks, event or variable in each model. A side is empty if it has none.
    names: [Vec<String>; 2],
    /// What each model has there. Two values are never the same.
    values: [Option<String>; 2],
    message: String,
}

/// Runs of both models on common random numbers.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Sampling {
    seed: u64,
    replications: u64,
    until: Seconds,
    /// The chance of a false `differs`, over all figures together.
    alpha: f64,
    /// The chance of catching a difference as large as `detectable`.
    power: f64,
    figures: Vec<Contrast>,
}

/// One figure of one sink. Times are in seconds.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Contrast {
    /// Null where a model has no such sink.
    sinks: [Option<String>; 2],
    figure: &'static str,
    means: [f64; 2],
    /// Half of the confidence interval of the first mean less the second.
    margin: f64,
    /// Null if too little left the sink to tell.
    detectable: Option<f64>,
    differs: bool,
}

impl Mapping {
    fn new(compare::Mapping { blocks, events, edges, variables }: compare::Mapping) -> Self {
        Self { blocks, events, edges, variables }
    }
}

impl Difference {
    fn new(compare::Difference { kind, names, values, message }: compare::Difference) -> Self {
        Self { kind, names, values, message }
    }
}

impl Sampling {
    fn new(Sample { seed, replications, until, contrasts }: Sample) -> Self {
        let figures = contrasts.into_iter().map(|it| Contrast {
            sinks: it.sinks,
            figure: it.figure,
            means: it.means,
            margin: it.margin,
            detectable: it.detectable,
            differs: it.differs,
        });
        let (alpha, power) = (Sample::ALPHA, Sample::POWER);
        Self { seed, replications, until: Seconds(until), alpha, power, figures: figures.collect() }
    }
}

impl Document {
    /// `names` are in backticks.
    pub(crate) fn of_processes(comparison: Comparison, names: [&str; 2]) -> Self {
        let plain = Self {
            verdict: comparison::verdict(&comparison),
            basis: if comparison.behaviour.is_some() { "behaviour" } else { "structure" },
            message: Some(comparison::reason(&comparison, names)),
            warnings: comparison.caveat().into_iter().cloned().collect(),
            sampling: comparison.behaviour.map(Sampling::new),
            ..Self::new(Equivalence::Equivalent { by_behaviour: false })
        };
        match comparison.structure {
            Structure::Same { mapping, .. } => {
                Self { mapping: Some(Mapping::new(mapping)), ..plain }
            }
            Structure::Different { nearest, differences } => {
                let differences = differences.into_iter().map(Difference::new).collect();
                Self { nearest: Some(Mapping::new(nearest)), differences, ..plain }
            }
            Structure::Undecided(_) => plain,
        }
    }

    pub(crate) fn new(equivalence: Equivalence) -> Self {
        let plain = Self {
            format: "assay-equiv",
            version: VERSION,
            verdict: "equivalent",
            basis: "behaviour",
            message: None,
            test: None,
            mapping: None,
            nearest: None,
            differences: Vec::new(),
            sampling: None,
            warnings: Vec::new(),
        };
        match equivalence {
            Equivalence::Equivalent { by_behaviour: true } => plain,
            Equivalence::Equivalent { .. } => Self { basis: "structure", ..plain },
            Equivalence::Undecided(reason) => {
                Self { verdict: "undecided", message: Some(reason), ..plain }
            }
            Equivalence::Different { reason, test, .. } => Self {
                verdict: "different",
                message: Some(reason),
                test: test.map(Test::new),
                ..plain
            },
        }
    }
}
