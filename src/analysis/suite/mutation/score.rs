//! How many seeded faults each method's suite finds.

use super::faults::{self, Kind, Seeded};
use super::{Judge, Mutant, compare, comparison_budget};
use crate::analysis::explore::Comparison;
use crate::analysis::suite::{Method, Size, TestOptions, Wording, generate};
use crate::base::meter::{self, Allowance, Exhausted};
use crate::base::{Budget, Diagnostic, Sources, Time, limits, progress};
use crate::semantics::sim::Network;

/// The percentage of the job's remaining work that making one suite may take. A method that is too
/// costly must leave enough for the other methods, and for the mutants.
const ONLY_SUITE_SHARE: u64 = 70;
const EACH_SUITE_SHARE: u64 = 30;

/// The percentage for trying the mutants. The rest is left for the report.
const TRIALS_SHARE: u64 = 99;

/// The mutants of a model, and how each method did on them.
pub(crate) struct Scores<'m> {
    pub mutants: Vec<(Mutant<'m>, Fate)>,
    /// Whether those are all the mutants. If not, the model is large and they are a sample.
    pub is_all: bool,
    /// What ran out, if some mutants were left out of the sample for that reason.
    pub cut_short: Option<Exhausted>,
    /// Each method with its score, or with the reason why it has no suite.
    pub methods: Vec<(Method, Result<Score, Box<Diagnostic>>)>,
}

/// Whether a mutant behaves differently from the spec.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Differs,
    /// It is proved to behave as the spec does, and so is left out of the scores.
    Equivalent,
    /// It counts against every method whose tests it passes.
    Undecided,
}

pub(crate) struct Score {
    pub size: Size,
    /// The positions of the mutants that pass every test, other than the equivalent ones.
    pub survivors: Vec<usize>,
}

impl Scores<'_> {
    pub(crate) fn count(&self, fate: Fate) -> usize {
        self.mutants.iter().filter(|(_, own)| *own == fate).count()
    }

    /// How many mutants a suite should find.
    pub(crate) fn faulty(&self) -> usize {
        self.mutants.len() - self.count(Fate::Equivalent)
    }
}

impl Kind {
    /// What reports call it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Output => "output",
            Self::Target => "target",
            Self::Update => "update",
            Self::Guard => "guard",
            Self::Window => "window",
            Self::Timeout => "timeout",
            Self::Sneak => "sneak",
            Self::LostLine => "lost-line",
            Self::ExtraState => "extra-state",
        }
    }
}

/// A method's suite, ready to be run on mutants.
struct MethodSuite<'n> {
    judge: Judge<'n>,
    size: Size,
}

/// What became of one mutant.
struct Trial {
    fate: Fate,
    /// For each method that has a suite, whether that suite finds the mutant.
    is_killed_by: Vec<bool>,
}

/// Scores each method of `options` on its own.
pub(crate) fn score<'m>(
    network: &'m Network,
    sources: &Sources,
    options: &TestOptions,
    wording: Wording,
) -> Result<Scores<'m>, Box<Diagnostic>> {
    match meter::within(options.allowance(), || score_methods(network, sources, options, wording)) {
        Ok(Ok(scores)) => Ok(scores),
        Ok(Err(exhausted)) | Err(exhausted) => Err(wording.too_large(&network.model, exhausted)),
    }
}

/// It is an error if the allowance runs out before any mutant has been tried.
fn score_methods<'m>(
    network: &'m Network,
    sources: &Sources,
    options: &TestOptions,
    wording: Wording,
) -> Result<Scores<'m>, Exhausted> {
    let Seeded { mutants, is_all } = faults::seed(network, options.resolution);
    let mut suites = Vec::new();
    for &method in &options.methods {
        suites.push(method_suite(network, sources, options, method, wording));
    }

    let judges: Vec<&Judge<'_>> = suites.iter().flatten().map(|suite| &suite.judge).collect();
    let mut outcomes: Vec<Option<Trial>> = mutants.iter().map(|_| None).collect();
    let finished = meter::within(Allowance::of_the_rest(TRIALS_SHARE), || {
        try_mutants(network, &mutants, &judges, options.resolution, &mut outcomes);
    });
    let cut_short = finished.err();

    // Only the mutants that were tried count.
    let mut tried = Vec::new();
    let mut trials = Vec::new();
    for (mutant, outcome) in mutants.into_iter().zip(outcomes) {
        if let Some(trial) = outcome {
            tried.push((mutant, trial.fate));
            trials.push(trial);
        }
    }
    if let Some(exhausted) = cut_short
        && trials.is_empty()
    {
        return Err(exhausted);
    }

    let mut methods = Vec::new();
    let mut judge = 0;
    for (&method, suite) in options.methods.iter().zip(suites) {
        let score =
            suite.map(|suite| Score { size: suite.size, survivors: survivors(&trials, judge) });
        if score.is_ok() {
            judge += 1;
        }
        methods.push((method, score));
    }

    Ok(Scores { mutants: tried, is_all: is_all && cut_short.is_none(), cut_short, methods })
}

/// Makes the suite of one of the methods, and runs it on the model.
fn method_suite<'n>(
    network: &'n Network,
    sources: &Sources,
    options: &TestOptions,
    method: Method,
    wording: Wording,
) -> Result<MethodSuite<'n>, Box<Diagnostic>> {
    let model = &network.model;
    let share = if options.methods.len() == 1 { ONLY_SUITE_SHARE } else { EACH_SUITE_SHARE };
    let options = options.clone().method(method);

    let outcome = meter::within(Allowance::of_the_rest(share), || {
        let suite = generate(model, sources, &options, limits::HELD_SUITE_COST, None, wording)?;
        let _stage = progress::stage("running the tests on the model");
        let judge = Judge::new(network, suite.scripts().into_iter());
        Ok(MethodSuite { judge, size: suite.size })
    });
    outcome.unwrap_or_else(|exhausted| Err(wording.too_large(model, exhausted)))
}

/// Fills in the outcome of each mutant as soon as it is known, since this may be cut short.
fn try_mutants(
    network: &Network,
    mutants: &[Mutant<'_>],
    judges: &[&Judge<'_>],
    resolution: Time,
    outcomes: &mut [Option<Trial>],
) {
    let stage = progress::stage("trying mutants");
    if judges.is_empty() {
        return;
    }

    // In this order, those that the allowance is enough for are spread over the whole model.
    let mut order: Vec<usize> = (0..mutants.len()).collect();
    order.sort_by_key(|position| position.reverse_bits());

    let mut budget = comparison_budget();
    for (done, position) in order.into_iter().enumerate() {
        stage.reached(done, mutants.len());
        let trial = try_mutant(network, &mutants[position], judges, resolution, &mut budget);
        outcomes[position] = Some(trial);
    }
}

fn try_mutant(
    network: &Network,
    mutant: &Mutant<'_>,
    judges: &[&Judge<'_>],
    resolution: Time,
    budget: &mut Budget,
) -> Trial {
    let mutated = mutant.applied(network);
    let is_killed_by: Vec<bool> =
        judges.iter().map(|judge| judge.kills(mutant, &mutated)).collect();

    // A test that fails shows a difference, so no search is needed.
    if is_killed_by.contains(&true) {
        return Trial { fate: Fate::Differs, is_killed_by };
    }

    let fate = match compare(network, &mutated, resolution, budget) {
        Comparison::Different(..) => Fate::Differs,
        Comparison::Alike => Fate::Equivalent,
        Comparison::Undecided { .. } => Fate::Undecided,
    };
    Trial { fate, is_killed_by }
}

/// The positions of the mutants that count against the judge at this position.
fn survivors(trials: &[Trial], judge: usize) -> Vec<usize> {
    let survives = |trial: &Trial| !trial.is_killed_by[judge] && trial.fate != Fate::Equivalent;
    (0..trials.len()).filter(|&position| survives(&trials[position])).collect()
}
