//! How many seeded faults each method's suite finds.

use super::{Judge, Mutant, compare, faults};
use crate::analysis::explore::Comparison;
use crate::analysis::suite::{Method, Size, TestOptions, generate, too_large};
use crate::base::meter::{self, Allowance, Exhausted};
use crate::base::{Budget, Diagnostic, Sources, Time, limits, progress};
use crate::semantics::sim::Network;

pub(crate) struct Scores<'m> {
    pub mutants: Vec<(Mutant<'m>, Fate)>,
    /// If not, the model is large and they are a sample.
    pub is_all: bool,
    /// Why some mutants were left out of the sample.
    pub cut_short: Option<Exhausted>,
    pub methods: Vec<(Method, Result<Score, Box<Diagnostic>>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Differs,
    /// Proved to behave as the spec does, and so set aside.
    Equivalent,
    /// It counts against every method that it passes.
    Undecided,
}

pub(crate) struct Score {
    pub size: Size,
    /// Positions among the mutants, none of them equivalent.
    pub survivors: Vec<usize>,
}

impl Scores<'_> {
    pub(crate) fn count(&self, fate: Fate) -> usize {
        self.mutants.iter().filter(|(_, own)| *own == fate).count()
    }

    /// The mutants that a suite should find.
    pub(crate) fn faulty(&self) -> usize {
        self.mutants.len() - self.count(Fate::Equivalent)
    }
}

/// A method's suite, ready to be run on mutants.
struct Contestant<'n> {
    judge: Judge<'n>,
    size: Size,
}

/// What became of one mutant.
struct Trial {
    fate: Fate,
    /// For each method that has a suite.
    kills: Vec<bool>,
}

/// Scores each method of `options` on its own.
pub(crate) fn score<'m>(
    network: &'m Network,
    sources: &Sources,
    options: &TestOptions,
) -> Result<Scores<'m>, Box<Diagnostic>> {
    let scores = meter::within(options.allowance(), || score_methods(network, sources, options));
    scores.and_then(|scores| scores).map_err(|exhausted| too_large(&network.model, exhausted))
}

fn score_methods<'m>(
    network: &'m Network,
    sources: &Sources,
    options: &TestOptions,
) -> Result<Scores<'m>, Exhausted> {
    let (mutants, is_all) = faults::mutants(network, options.resolution);
    let contestants: Vec<_> = options
        .methods
        .iter()
        .map(|&method| contestant(network, sources, options, method))
        .collect();
    let judges: Vec<&Judge<'_>> = contestants.iter().flatten().map(|it| &it.judge).collect();

    // In this order, those that the budget is enough for are spread over the whole model.
    let mut order: Vec<usize> = (0..mutants.len()).collect();
    order.sort_by_key(|position| position.reverse_bits());

    let mut trials: Vec<Option<Trial>> = mutants.iter().map(|_| None).collect();
    let cut_short = meter::within(Allowance::of_the_rest(99), || {
        let stage = progress::stage("trying mutants");
        let mut budget = Budget::new(limits::MUTANT_STEPS_IN_ALL as u64);
        for (done, &position) in order.iter().enumerate().filter(|_| !judges.is_empty()) {
            stage.reached(done, order.len());
            let mutant = &mutants[position];
            trials[position] =
                Some(trial(network, mutant, &judges, options.resolution, &mut budget));
        }
    })
    .err();

    let (mutants, trials): (Vec<Mutant<'_>>, Vec<Trial>) = mutants
        .into_iter()
        .zip(trials)
        .filter_map(|(mutant, trial)| Some((mutant, trial?)))
        .unzip();
    if let Some(exhausted) = cut_short.filter(|_| trials.is_empty()) {
        return Err(exhausted);
    }

    let mut methods = Vec::new();
    let mut column = 0;
    for (&method, contestant) in options.methods.iter().zip(contestants) {
        let survives = |trial: &Trial| !trial.kills[column] && trial.fate != Fate::Equivalent;
        let score = contestant.map(|Contestant { size, .. }| Score {
            size,
            survivors: (0..trials.len()).filter(|&at| survives(&trials[at])).collect(),
        });
        column += usize::from(score.is_ok());
        methods.push((method, score));
    }

    Ok(Scores {
        mutants: mutants.into_iter().zip(trials.iter().map(|trial| trial.fate)).collect(),
        is_all: is_all && cut_short.is_none(),
        cut_short,
        methods,
    })
}

/// One method that is too costly must leave enough for the others, and for the mutants.
fn contestant<'n>(
    network: &'n Network,
    sources: &Sources,
    options: &TestOptions,
    method: Method,
) -> Result<Contestant<'n>, Box<Diagnostic>> {
    let share = if options.methods.len() == 1 { 70 } else { 30 };
    let options = options.clone().method(method);

    let made = meter::within(Allowance::of_the_rest(share), || {
        let suite = generate(&network.model, sources, &options, limits::HELD_SUITE_COST, None)?;
        let _stage = progress::stage("running the tests on the model");
        Ok(Contestant { judge: Judge::new(network, suite.scripts().into_iter()), size: suite.size })
    });
    made.unwrap_or_else(|exhausted| Err(too_large(&network.model, exhausted)))
}

fn trial(
    network: &Network,
    mutant: &Mutant<'_>,
    judges: &[&Judge<'_>],
    resolution: Time,
    budget: &mut Budget,
) -> Trial {
    let mutated = mutant.applied(network);
    let kills: Vec<bool> = judges.iter().map(|judge| judge.kills(mutant, &mutated)).collect();
    if kills.contains(&true) {
        return Trial { fate: Fate::Differs, kills };
    }

    let fate = match compare(network, &mutated, resolution, budget) {
        Comparison::Different(..) => Fate::Differs,
        Comparison::Alike => Fate::Equivalent,
        Comparison::Undecided { .. } => Fate::Undecided,
    };
    Trial { fate, kills }
}
