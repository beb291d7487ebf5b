//! Whether two processes or graphs are the same, and if not, what differs.

mod behaviour;
mod block_differences;
mod blocks;
mod graphs;
mod nearest;
mod normal;
mod terms;

pub(crate) use self::behaviour::{Contrast, Sample, Sampling};
use crate::base::IndexSet;
use crate::base::text::{grouped, listed};
use crate::semantics::lower::process::{Fault, ProcessOrGraph};

/// A fault, and which of the two models has it.
pub(crate) type Failure = (usize, Fault);

pub(crate) struct Comparison {
    pub structure: Structure,
    /// Only if it was asked for and the structure proves nothing.
    pub behaviour: Option<Sample>,
}

pub(crate) enum Structure {
    Same {
        mapping: Mapping,
        /// False only for processes with blocks that look alike from every side but are not
        /// symmetric. There, names decide which goes first.
        breaks_ties_alike: bool,
        /// Says where a name that both models have stands for something else in the other.
        caveat: Option<String>,
    },
    /// The nearest match that was found, and how it falls short.
    Different {
        nearest: Mapping,
        differences: Vec<Difference>,
    },
    Undecided(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Equivalent,
    Different,
    Undecided,
}

/// What stands for what. Each pair has the first model's side and then the second's.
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

/// One way in which the first model differs from the second, the reference.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Difference {
    /// A block's argument (`time`, `capacity`, ...), or `extra`, `missing`, `route`, `variable`,
    /// `update`, `edge`, `order`, `initial` or `draws`.
    pub kind: &'static str,
    /// The blocks, event or variable in each model. A side is empty if it has none.
    pub names: [Vec<String>; 2],
    /// What each model has there. Two values are never the same.
    pub values: [Option<String>; 2],
    pub message: String,
}

impl Comparison {
    pub(crate) fn caveat(&self) -> Option<&String> {
        match &self.structure {
            Structure::Same { caveat, .. } => caveat.as_ref(),
            _ => None,
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        match (&self.structure, &self.behaviour) {
            (Structure::Same { .. }, _) => Verdict::Equivalent,
            (_, Some(sample)) if sample.differs() => Verdict::Different,
            (_, Some(_)) | (Structure::Undecided(_), None) => Verdict::Undecided,
            (Structure::Different { .. }, None) => Verdict::Different,
        }
    }
}

/// Compares a model with a reference. With `sampling`, models that differ in structure are run.
pub(crate) fn compare(
    subjects: [&ProcessOrGraph; 2],
    steps: usize,
    sampling: Option<Sampling>,
) -> Result<Comparison, Failure> {
    let (structure, rivals) = match subjects {
        [ProcessOrGraph::Process(first), ProcessOrGraph::Process(second)] => {
            blocks::compare([first, second], steps)?
        }
        _ => graphs::compare(both(|side| Ok(subjects[side].event_graph()?.graph))?, steps),
    };
    let behaviour =
        sampling.zip(rivals).map(|(sampling, rivals)| sampling.run(&rivals)).transpose()?;
    Ok(Comparison { structure, behaviour })
}

fn both<T>(job: impl Fn(usize) -> Result<T, Fault>) -> Result<[T; 2], Failure> {
    Ok([job(0).map_err(|fault| (0, fault))?, job(1).map_err(|fault| (1, fault))?])
}

fn out_of_steps(steps: usize) -> Structure {
    Structure::Undecided(format!(
        "the models look alike from every part, but {} steps neither found a mapping nor ruled one out",
        grouped(steps)
    ))
}

/// The caveat for pairs that part a name from its namesake. `names` are all that each model has.
fn crossed_names(pairs: &[[Vec<String>; 2]], names: &[IndexSet<&str>; 2]) -> Option<String> {
    let is_crossed = |pair: &&[Vec<String>; 2]| {
        [0, 1].into_iter().any(|side| {
            let mut own = pair[side].iter();
            own.any(|it| names[1 - side].contains(it.as_str()) && !pair[1 - side].contains(it))
        })
    };
    let crossed = pairs.iter().filter(is_crossed);
    let crossed: Vec<_> = crossed
        .map(|[own, other]| format!("{} is the reference's {}", joined(own), joined(other)))
        .collect();
    (!crossed.is_empty())
        .then(|| format!("the same name stands for different things: {}", listed(crossed, "and")))
}

fn joined(names: &[String]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" with ")
}

/// The subject of a sentence about something that both models have.
fn called([own, other]: &[Vec<String>; 2]) -> String {
    match own == other {
        true => joined(own),
        false => format!("{} ({} in the reference)", joined(own), joined(other)),
    }
}

/// How far apart a match leaves two models. Of equally many differences, those of settings say
/// more than those of routes.
fn distance(differences: &[Difference]) -> (usize, usize) {
    (differences.len(), differences.iter().filter(|it| it.kind == "route").count())
}

/// Something that only one side has. `noun` is without its article.
fn lone(side: usize, noun: &str, name: &str) -> Difference {
    let (mut names, mut values) = ([Vec::new(), Vec::new()], [None, None]);
    (names[side], values[side]) = (vec![name.to_owned()], Some(noun.to_owned()));
    let (kind, message) = match side {
        0 => ("extra", format!("the {noun} `{name}` has no counterpart in the reference")),
        _ => ("missing", format!("the {noun} `{name}` of the reference is missing here")),
    };
    Difference { kind, names, values, message }
}

/// What is left of each list once the items with equal keys have cancelled.
fn uncancelled<T, K: std::hash::Hash + Eq>(lists: [Vec<(K, T)>; 2]) -> [Vec<T>; 2] {
    let mut surplus = rustc_hash::FxHashMap::<&K, i64>::default();
    for (list, sign) in lists.iter().zip([1, -1]) {
        list.iter().for_each(|(key, _)| *surplus.entry(key).or_default() += sign);
    }
    let mut is_left = [1, -1]
        .into_iter()
        .zip(&lists)
        .flat_map(|(sign, list)| list.iter().map(move |it| (sign, &it.0)))
        .map(|(sign, key)| {
            let count = surplus.entry(key).or_default();
            let is_left = *count * sign > 0;
            *count -= if is_left { sign } else { 0 };
            is_left
        })
        .collect::<Vec<_>>()
        .into_iter();
    lists.map(|list| {
        list.into_iter().filter(|_| is_left.next() == Some(true)).map(|(_, item)| item).collect()
    })
}
