//! Whether two processes or graphs are the same, and if not, what differs.
//!
//! Both models are put in a normal form, and a search looks for an isomorphism between the two.
//! Only a confirmed isomorphism makes them equivalent. If there is none, a heuristic finds a near
//! match (`nearest`), whose shortcomings are listed as the differences. On request, the two are
//! then also run and their figures compared (`behaviour`), which can tell them apart but can never
//! prove them the same.
//!
//! Two processes are compared as reduced networks (`blocks`). Any other pair is compared as event
//! graphs (`graphs`), whose normal form (`normal`) comes from symbolic execution into `terms`.

mod behaviour;
mod block_differences;
mod blocks;
mod contrasts;
mod difference;
mod graph_differences;
mod graph_items;
mod graphs;
mod matching;
mod nearest;
mod normal;
mod side;
mod symbolic;
mod terms;

pub(crate) use self::behaviour::{Sample, Sampling};
pub(crate) use self::contrasts::Contrast;
pub(crate) use self::difference::Difference;
use self::side::{Failure, try_both};
use crate::analysis::suite::equivalence::SideError;
use crate::base::text::grouped;
use crate::semantics::lower::process::ProcessOrGraph;

/// All that a comparison has found.
pub(crate) struct Comparison {
    pub structure: Structure,
    /// This is there only if it was asked for and the structure does not prove the models the same.
    pub behaviour: Option<Sample>,
}

/// What the search for an isomorphism has found.
pub(crate) enum Structure {
    Same {
        mapping: Mapping,
        /// Whether simultaneous events happen in the same order in both. This is false only for
        /// processes with blocks that look alike from every side but are not symmetric, where names
        /// decide which goes first.
        breaks_ties_alike: bool,
        /// Says where a name that both models have stands for different things in the two.
        caveat: Option<String>,
    },
    /// There is no isomorphism. This has the nearest match that was found, and how it falls short.
    Different { nearest: Mapping, differences: Vec<Difference> },
    /// The search ran out of steps, as the text explains.
    Undecided(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Equivalent,
    Different,
    Undecided,
}

/// What corresponds to what. Each pair has the model's side and then the reference's.
#[derive(Default)]
pub(crate) struct Mapping {
    /// Only for two processes. A side has several blocks where the other needs fewer, and a block
    /// that objects only pass through is in no pair.
    pub blocks: Vec<[Vec<String>; 2]>,
    pub events: Vec<[String; 2]>,
    /// Each edge is the event that schedules and the event that is scheduled.
    pub edges: Vec<[[String; 2]; 2]>,
    pub variables: Vec<[String; 2]>,
}

impl Structure {
    fn out_of_steps(steps: usize) -> Self {
        Self::Undecided(format!(
            "the models look alike from every part, but {} steps neither found a mapping nor ruled one out",
            grouped(steps)
        ))
    }
}

impl Comparison {
    pub(crate) fn caveat(&self) -> Option<&String> {
        match &self.structure {
            Structure::Same { caveat, .. } => caveat.as_ref(),
            Structure::Different { .. } | Structure::Undecided(_) => None,
        }
    }

    pub(crate) fn conclusion(&self) -> Conclusion {
        match (&self.structure, &self.behaviour) {
            (Structure::Same { .. }, _) => Conclusion::Equivalent,

            // If behaviour was asked about, a difference in structure does not settle the question,
            // and neither do runs that agree.
            (_, Some(sample)) if sample.differs() => Conclusion::Different,
            (_, Some(_)) => Conclusion::Undecided,

            (Structure::Different { .. }, None) => Conclusion::Different,
            (Structure::Undecided(_), None) => Conclusion::Undecided,
        }
    }
}

/// Compares a model with a reference. `steps` is the budget of each search for an isomorphism. With
/// `sampling`, models that are not found to be the same in structure are also run.
pub(crate) fn compare(
    subjects: [&ProcessOrGraph; 2],
    steps: usize,
    sampling: Option<Sampling>,
) -> Result<Comparison, SideError> {
    compare_sides(subjects, steps, sampling)
        .map_err(|Failure { side, fault }| SideError { side: side as usize, diagnostic: fault })
}

fn compare_sides(
    subjects: [&ProcessOrGraph; 2],
    steps: usize,
    sampling: Option<Sampling>,
) -> Result<Comparison, Failure> {
    let (structure, paired) = match subjects {
        [ProcessOrGraph::Process(model), ProcessOrGraph::Process(reference)] => {
            blocks::compare([model, reference], steps)?
        }
        _ => {
            let graphs = try_both(|side| Ok(subjects[side].event_graph()?.graph))?;
            graphs::compare(graphs, steps)
        }
    };

    let behaviour = match (sampling, paired) {
        (Some(sampling), Some(paired)) => Some(sampling.run(&paired)?),
        _ => None,
    };
    Ok(Comparison { structure, behaviour })
}
