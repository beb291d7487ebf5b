//! What `assay mutate` found, as JSON. The doc comments of these types go into its schema.

use std::collections::BTreeMap;

use serde::Serialize;

use super::VERSION;
use crate::analysis::suite::mutation::{Fate, Scores};
use crate::base::Sources;

/// How many seeded faults each method's suite finds.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Mutation"))]
pub(crate) struct Document<'d> {
    #[cfg_attr(test, schemars(extend("const" = "assay-mutation")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    item: &'d str,
    mutants: usize,
    /// Proved to behave as the spec does, and set aside.
    equivalent: usize,
    /// Neither told from the spec nor shown the same. They count as survivors.
    undecided: usize,
    /// Whether the mutants are a sample of a large model's.
    sampled: bool,
    /// How many mutants are of each kind.
    kinds: BTreeMap<&'static str, usize>,
    methods: Vec<Method<'d>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Method<'d> {
    method: &'static str,
    #[serde(flatten)]
    score: Option<Score<'d>>,
    /// Why there is no suite.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'d str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Score<'d> {
    tests: u64,
    cost: u64,
    killed: usize,
    /// The share of the mutants that are not set aside. Null if there are none.
    score: f64,
    survivors: Vec<Survivor<'d>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Survivor<'d> {
    file: &'d str,
    line: usize,
    kind: &'static str,
    description: &'d str,
}

impl<'d> Document<'d> {
    pub(crate) fn new(item: &'d str, scores: &'d Scores<'_>, sources: &'d Sources) -> Self {
        let mut kinds = BTreeMap::new();
        for (mutant, _) in &scores.mutants {
            *kinds.entry(mutant.kind.name()).or_default() += 1;
        }

        let mut methods = Vec::new();
        for (method, outcome) in &scores.methods {
            let method = method.name();
            methods.push(match outcome {
                Ok(score) => {
                    let killed = scores.faulty() - score.survivors.len();
                    let survivor = |&position: &usize| Survivor::new(position, scores, sources);
                    let score = Score {
                        tests: score.size.tests,
                        cost: score.size.cost(),
                        killed,
                        // With no faulty mutant this is NaN, which is written as null.
                        score: killed as f64 / scores.faulty() as f64,
                        survivors: score.survivors.iter().map(survivor).collect(),
                    };
                    Method { method, score: Some(score), error: None }
                }
                Err(error) => Method { method, score: None, error: Some(&error.message) },
            });
        }

        Self {
            format: "assay-mutation",
            version: VERSION,
            item,
            mutants: scores.mutants.len(),
            equivalent: scores.count(Fate::Equivalent),
            undecided: scores.count(Fate::Undecided),
            sampled: !scores.is_all,
            kinds,
            methods,
        }
    }
}

impl<'d> Survivor<'d> {
    /// The mutant at this position among all of them.
    fn new(position: usize, scores: &'d Scores<'_>, sources: &'d Sources) -> Self {
        let (mutant, _) = &scores.mutants[position];
        Self {
            file: sources.name(mutant.span),
            line: sources.line(mutant.span),
            kind: mutant.kind.name(),
            description: &mutant.description,
        }
    }
}
