//! Which event can follow which, and how often the stated probabilities make it.
//!
//! A flow need not state probabilities for every choice. Those without are given made-up ones, in
//! two different ways, and a share that comes out the same both times is taken not to depend on
//! them. That is a test and not a proof: the shares only label the arrows of a picture.

use std::collections::BTreeMap;

use super::step_counts::{Measure, Step, StepCounts, step_counts};
use super::{CompiledFlow, Form, stated_shares};
use crate::semantics::automata::grammar::Production;

/// Two shares count as the same if their relative difference is at most this.
const AGREEMENT: f64 = 1e-7;
/// A share of at least this leaves no choice, so it is not shown.
const CERTAINTY: f64 = 1.0 - 1e-9;

/// `None` is the start in `from`, and the end in `to`.
pub(crate) struct Arrow {
    pub from: Option<u32>,
    pub to: Option<u32>,
    /// Its share of all departures from `from`, if there is a choice and the spec settles it.
    pub probability: Option<f64>,
}

/// An arrow for each event that can directly follow another. `None` if the flow is too large.
pub(crate) fn arrows(compiled: &CompiledFlow<'_>) -> Option<Vec<Arrow>> {
    let grammar = &compiled.grammar;
    let ones = vec![1.0; grammar.productions().len()];
    let possible = step_counts(grammar, &ones, Measure::Possibility).ok()?;

    let trials = if compiled.flow.states_probabilities() {
        shares(compiled, 1).zip(shares(compiled, 2))
    } else {
        None
    };

    let mut arrows = Vec::new();
    for &step in possible.keys() {
        if is_drawn(compiled, step) {
            let probability =
                trials.as_ref().and_then(|trials| settled_share(compiled, trials, step));
            arrows.push(Arrow { from: step.from, to: step.to, probability });
        }
    }
    Some(arrows)
}

/// A step to the end is left out of a repeating flow, which may stop anywhere. So is the step from
/// the start to the end, since an object without events is in no trace.
fn is_drawn(compiled: &CompiledFlow<'_>, step: Step) -> bool {
    step.to.is_some() || (step.from.is_some() && !compiled.flow.repeating)
}

/// Each step's share of all departures from its event, with the made-up probabilities of `seed`.
fn shares(compiled: &CompiledFlow<'_>, seed: u32) -> Option<StepCounts> {
    let counts =
        step_counts(&compiled.grammar, &weights(compiled, seed), Measure::Expectation).ok()?;

    let mut totals = BTreeMap::new();
    for (step, count) in &counts {
        *totals.entry(step.from).or_insert(0.0) += count;
    }
    Some(counts.iter().map(|(&step, count)| (step, count / totals[&step.from])).collect())
}

/// The share of a step, if both trials agree on it and it is not the only departure.
fn settled_share(
    compiled: &CompiledFlow<'_>,
    (first_trial, second_trial): &(StepCounts, StepCounts),
    step: Step,
) -> Option<f64> {
    let first = share_among_drawn(compiled, first_trial, step)?;
    let second = share_among_drawn(compiled, second_trial, step)?;
    let agree = (first - second).abs() <= AGREEMENT * first;
    (agree && first < CERTAINTY).then_some(first)
}

/// A step's share, scaled so that the arrows that are drawn from its event add up to 1.
fn share_among_drawn(compiled: &CompiledFlow<'_>, shares: &StepCounts, step: Step) -> Option<f64> {
    let departures = shares.range(Step { to: None, ..step }..=Step { to: Some(u32::MAX), ..step });
    let drawn = departures.filter(|&(&departure, _)| is_drawn(compiled, departure));
    let total: f64 = drawn.map(|(_, share)| share).sum();
    Some(shares.get(&step)? / total)
}

/// The probability of each production among those of its head.
fn weights(compiled: &CompiledFlow<'_>, seed: u32) -> Vec<f64> {
    let grammar = &compiled.grammar;
    let mut weights = vec![0.0; grammar.productions().len()];

    for head in 0..grammar.nonterminals() as u32 {
        let stated = stated_weights(compiled, head);
        let weight = |id: u32| {
            let production = grammar.production(id);
            match &stated {
                Some(stated) => stated[production.rank as usize],
                None => made_up_weight(production, id, seed),
            }
        };

        // Stated weights need scaling too, since trimming may have removed an alternative.
        let alternatives = grammar.alternatives(head);
        let sum: f64 = alternatives.iter().map(|&id| weight(id)).sum();
        for &id in alternatives {
            weights[id as usize] = if sum > 0.0 { weight(id) / sum } else { 0.0 };
        }
    }
    weights
}

/// The probabilities that the flow states for a nonterminal's productions, by rank.
fn stated_weights(compiled: &CompiledFlow<'_>, head: u32) -> Option<Vec<f64>> {
    // The states of an interleaving are nonterminals that have no part.
    let part = compiled.lowered.parts.get(head as usize)?;
    let Form::Choice(alternatives) = part.form else { return None };
    Some(stated_shares(alternatives)?.collect())
}

/// An arbitrary positive weight, which is the same on every machine.
fn made_up_weight(production: &Production, id: u32, seed: u32) -> f64 {
    let noise = libm::sin(f64::from(id + 1) * f64::from(seed + 1) * 12.9898);
    // Productions that call others are made rare, so that derivations end.
    let calls = production.nonterminals().count() as f64;
    (2.0 + noise) / (1.0 + calls).powi(2)
}
