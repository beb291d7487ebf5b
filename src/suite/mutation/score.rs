//! How many seeded faults each method's suite finds.

use super::{Judge, Mutant, compare, faults};
use crate::base::{Diagnostic, Sources, limits};
use crate::explore::Comparison;
use crate::sim::Network;
use crate::suite::{Method, Size, TestOptions, generate};

pub(crate) struct Scores<'m> {
    pub mutants: Vec<(Mutant<'m>, Fate)>,
    /// If not, the model is large and they are a sample.
    pub is_all: bool,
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

/// Scores each method of `options` on its own.
pub(crate) fn score<'m>(
    network: &'m Network,
    sources: &Sources,
    options: &TestOptions,
) -> Scores<'m> {
    let (mutants, is_all) = faults::mutants(network, options.resolution);
    let judge = |&method: &Method| {
        let suite = generate(
            &network.model,
            sources,
            &options.clone().method(method),
            limits::HELD_SUITE_COST,
            None,
        )?;
        Ok((
            Judge::new(network, suite.scripts().into_iter()),
            Score { size: suite.size, survivors: Vec::new() },
        ))
    };
    let mut judges: Vec<Result<_, Box<Diagnostic>>> = options.methods.iter().map(judge).collect();
    let (mut budget, mut fates) = (limits::MUTANT_STEPS_IN_ALL, Vec::new());
    for (position, mutant) in mutants.iter().enumerate() {
        let mutated = mutant.applied(network);
        let kills: Vec<bool> =
            judges.iter().flatten().map(|(judge, _)| judge.kills(mutant, &mutated)).collect();
        let fate = match (!kills.contains(&true))
            .then(|| compare(network, &mutated, options.resolution, &mut budget))
        {
            None | Some(Comparison::Different(..)) => Fate::Differs,
            Some(Comparison::Alike) => Fate::Equivalent,
            Some(Comparison::Undecided { .. }) => Fate::Undecided,
        };
        for ((_, score), _) in judges
            .iter_mut()
            .flatten()
            .zip(kills)
            .filter(|(_, kills)| !kills && fate != Fate::Equivalent)
        {
            score.survivors.push(position);
        }
        fates.push(fate);
    }
    let methods = options
        .methods
        .iter()
        .copied()
        .zip(judges.into_iter().map(|judge| judge.map(|(_, score)| score)))
        .collect();
    Scores { mutants: mutants.into_iter().zip(fates).collect(), is_all, methods }
}
