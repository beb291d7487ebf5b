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
    fn new(sample: Sample) -> Self {
        let figures = sample.contrasts.into_iter().map(|contrast| Contrast {
            sinks: contrast.sinks,
            figure: contrast.figure,
            means: contrast.means,
            margin: contrast.margin,
            detectable: contrast.detectable,
            differs: contrast.differs,
        });
        Self {
            seed: sample.seed,
            replications: sample.replications,
            until: Seconds(sample.until),
            alpha: Sample::ALPHA,
            power: Sample::POWER,
            figures: figures.collect(),
        }
    }
}

impl Document {
    /// The document for two machines or systems.
    pub(crate) fn new(equivalence: Equivalence) -> Self {
        match equivalence {
            Equivalence::Equivalent { by_behaviour } => {
                let basis = if by_behaviour { "behaviour" } else { "structure" };
                Self::without_details("equivalent", basis)
            }
            Equivalence::Undecided(reason) => {
                Self { message: Some(reason), ..Self::without_details("undecided", "behaviour") }
            }
            Equivalence::Different { reason, test, .. } => Self {
                message: Some(reason),
                test: test.map(Test::new),
                ..Self::without_details("different", "behaviour")
            },
        }
    }

    /// The document for two processes or graphs. Their `names` are in backticks.
    pub(crate) fn of_processes(comparison: Comparison, names: [&str; 2]) -> Self {
        let basis = if comparison.behaviour.is_some() { "behaviour" } else { "structure" };
        let mut document = Self::without_details(comparison::verdict(&comparison), basis);
        document.message = Some(comparison::reason(&comparison, names));
        if let Some(caveat) = comparison.caveat() {
            document.warnings.push(caveat.clone());
        }
        document.sampling = comparison.behaviour.map(Sampling::new);

        match comparison.structure {
            Structure::Same { mapping, .. } => document.mapping = Some(Mapping::new(mapping)),
            Structure::Different { nearest, differences } => {
                document.nearest = Some(Mapping::new(nearest));
                document.differences = differences.into_iter().map(Difference::new).collect();
            }
            Structure::Undecided(_) => {}
        }
        document
    }

    fn without_details(verdict: &'static str, basis: &'static str) -> Self {
        Self {
            format: "assay-equiv",
            version: VERSION,
            verdict,
            basis,
            message: None,
            test: None,
            mapping: None,
            nearest: None,
            differences: Vec::new(),
            sampling: None,
            warnings: Vec::new(),
        }
    }
}
