//! What `assay mutate` found, for a person and as JSON.

use std::fmt::Write;

use serde::Serialize;

use super::table::aligned;
use crate::analysis::suite::mutation::{Fate, Scores};
use crate::backend::documents::VERSION;
use crate::base::Sources;
use crate::base::text::{counted, grouped, printable};

/// Survivors that are listed for each method.
const LISTED: usize = 5;

pub(crate) fn human(item: &str, scores: &Scores<'_>, sources: &Sources) -> String {
    let (faulty, undecided) = (scores.faulty(), scores.count(Fate::Undecided));
    let sample = if scores.is_all { "" } else { " (a sample, since the model is large)" };
    let mut text = format!(
        "{}: {}{sample}, of which {} behave as the spec does and are set aside\n",
        printable(item),
        counted(scores.mutants.len(), "mutant"),
        grouped(scores.count(Fate::Equivalent))
    );
    if undecided > 0 {
        _ = writeln!(
            text,
            "{} could be neither told from the spec nor shown the same, and count as survivors",
            grouped(undecided)
        );
    }
    let rows = scores.methods.iter().map(|(method, score)| {
        let figures = match score {
            Ok(score) => {
                let found = faulty - score.survivors.len();
                // Rounded down, so that 100% means all.
                let share = (1_000 * found)
                    .checked_div(faulty)
                    .map_or("-".to_owned(), |share| format!("{}.{}%", share / 10, share % 10));
                [
                    grouped(score.size.tests),
                    grouped(score.size.cost()),
                    format!("{} of {}", grouped(found), grouped(faulty)),
                    share,
                    String::new(),
                ]
            }
            Err(error) => ["-".into(), "-".into(), "-".into(), "-".into(), error.message.clone()],
        };
        [method.name().to_owned()].into_iter().chain(figures).collect()
    });
    let rows: Vec<Vec<String>> =
        [["method", "tests", "cost", "found", "score", ""].map(str::to_owned).to_vec()]
            .into_iter()
            .chain(rows)
            .collect();
    text += "\n";
    aligned(5, &rows).iter().for_each(|row| _ = writeln!(text, "  {row}"));
    for (method, score) in scores.methods.iter().filter_map(|(method, score)| {
        Some((method, score.as_ref().ok().filter(|score| !score.survivors.is_empty())?))
    }) {
        let shown = if scores.methods.len() == 1 { usize::MAX } else { LISTED };
        let rows = score.survivors.iter().take(shown).map(|&survivor| &scores.mutants[survivor].0);
        let rows: Vec<_> = rows
            .map(|mutant| {
                vec![
                    sources.place(mutant.span),
                    mutant.kind.name().to_owned(),
                    mutant.description.clone(),
                ]
            })
            .collect();
        _ = writeln!(text, "\nNot found by {}:", method.name());
        aligned(0, &rows).iter().for_each(|row| _ = writeln!(text, "  {row}"));
        if score.survivors.len() > shown {
            _ = writeln!(
                text,
                "  and {} more; `--method {}` lists all",
                grouped(score.survivors.len() - shown),
                method.name()
            );
        }
    }
    text
}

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
    kinds: std::collections::BTreeMap<&'static str, usize>,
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
        let survivor = |&position: &usize| {
            let mutant = &scores.mutants[position].0;
            Survivor {
                file: sources.name(mutant.span),
                line: sources.line(mutant.span),
                kind: mutant.kind.name(),
                description: &mutant.description,
            }
        };
        let methods = scores.methods.iter().map(|(method, score)| Method {
            method: method.name(),
            error: score.as_ref().err().map(|error| error.message.as_str()),
            score: score.as_ref().ok().map(|score| {
                let killed = scores.faulty() - score.survivors.len();
                Score {
                    tests: score.size.tests,
                    cost: score.size.cost(),
                    killed,
                    score: killed as f64 / scores.faulty() as f64,
                    survivors: score.survivors.iter().map(survivor).collect(),
                }
            }),
        });
        let mut kinds = std::collections::BTreeMap::new();
        scores
            .mutants
            .iter()
            .for_each(|(mutant, _)| *kinds.entry(mutant.kind.name()).or_default() += 1);
        let (equivalent, undecided) =
            (scores.count(Fate::Equivalent), scores.count(Fate::Undecided));
        Self {
            format: "assay-mutation",
            version: VERSION,
            item,
            mutants: scores.mutants.len(),
            equivalent,
            undecided,
            sampled: !scores.is_all,
            kinds,
            methods: methods.collect(),
        }
    }
}
