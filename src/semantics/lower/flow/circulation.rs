//! Which event can follow which, and how often the stated probabilities make it.

use std::collections::BTreeMap;

use super::{Form, Program, stated_shares};
use crate::base::limits::CIRCULATION_WORK;
use crate::base::{Budget, OverBudget};
use crate::semantics::automata::grammar::{Grammar, Production, Symbol};

/// `None` is the start in `from`, and the end in `to`.
pub(crate) struct Arrow {
    pub from: Option<u32>,
    pub to: Option<u32>,
    /// Its share of all departures from `from`, if there is a choice and the spec settles it.
    pub probability: Option<f64>,
}

type Step = (Option<u32>, Option<u32>);

/// `None` if the flow is too large.
///
/// A choice without probabilities is given made-up ones, twice over. A share that comes out the
/// same both times does not depend on them.
pub(crate) fn arrows(program: &Program<'_>) -> Option<Vec<Arrow>> {
    let grammar = &program.grammar;
    let possible = steps(grammar, &vec![1.0; grammar.productions().len()], f64::max).ok()?;
    let shares = |seed| {
        let counts = steps(grammar, &weights(program, seed), |a, b| a + b).ok()?;
        let mut totals = BTreeMap::new();
        counts.iter().for_each(|((from, _), count)| *totals.entry(*from).or_insert(0.0) += count);
        Some(BTreeMap::from_iter(
            counts.iter().map(|(step, count)| (*step, count / totals[&step.0])),
        ))
    };
    let trials = program.flow.states_probabilities().then(|| shares(1).zip(shares(2))).flatten();
    // A repeating flow may stop anywhere, and an object without events is in no trace.
    let is_drawn = |(from, to): &Step| to.is_some() || from.is_some() && !program.flow.repeating;
    let arrows = possible.keys().filter(|step| is_drawn(step)).map(|step @ &(from, to)| {
        let probability = trials.as_ref().and_then(|(first, second)| {
            let share = |trial: &BTreeMap<Step, f64>| {
                let onward = trial.range((from, None)..=(from, Some(u32::MAX)));
                let drawn: f64 =
                    onward.filter(|(it, _)| is_drawn(it)).map(|(_, share)| share).sum();
                Some(trial.get(step)? / drawn)
            };
            let (first, second) = (share(first)?, share(second)?);
            ((first - second).abs() <= 1e-7 * first && first < 1.0 - 1e-9).then_some(first)
        });
        Arrow { from, to, probability }
    });
    Some(arrows.collect())
}

/// The probability of each production.
fn weights(program: &Program<'_>, seed: u32) -> Vec<f64> {
    let grammar = &program.grammar;
    let mut weights = vec![0.0; grammar.productions().len()];
    for head in 0..grammar.nonterminals() as u32 {
        let stated: Option<Vec<f64>> =
            match program.lowered.parts.get(head as usize).map(|it| it.form) {
                Some(Form::Choice(alternatives)) => {
                    stated_shares(alternatives).map(Iterator::collect)
                }
                _ => None,
            };
        let weight = |id: u32| {
            let production = grammar.production(id);
            let noise = libm::sin(f64::from(id + 1) * f64::from(seed + 1) * 12.9898);
            // Productions that call others are made rare, so that derivations end.
            let made_up = (2.0 + noise) / (1.0 + production.nonterminals().count() as f64).powi(2);
            stated.as_ref().map_or(made_up, |stated| stated[production.rank as usize])
        };
        let own = grammar.alternatives(head);
        let sum: f64 = own.iter().map(|&id| weight(id)).sum();
        own.iter()
            .for_each(|&id| weights[id as usize] = if sum > 0.0 { weight(id) / sum } else { 0.0 });
    }
    weights
}

/// How a nonterminal starts or ends: by event, and under `None` with no event at all.
type Ends = BTreeMap<Option<u32>, f64>;

/// The expected number of each step in a sentence, if `add` adds. If it takes the greater and all
/// weights are 1, the steps that are possible.
fn steps(
    grammar: &Grammar,
    weights: &[f64],
    add: fn(f64, f64) -> f64,
) -> Result<BTreeMap<Step, f64>, OverBudget> {
    let budget = &mut Budget::new(CIRCULATION_WORK);
    let weighted = || grammar.productions().iter().zip(weights.iter().copied());
    let of = |known: &[Ends], symbol: Symbol| match symbol {
        Symbol::Terminal(event) => Ends::from([(Some(event), 1.0)]),
        Symbol::Nonterminal(inner) => known[inner as usize].clone(),
    };
    // What `near` has, and where it is empty, what `far` has.
    let joined = |mut near: Ends, far: &Ends| {
        if let Some(empty) = near.remove(&None) {
            for (&event, share) in far {
                let known = near.entry(event).or_insert(0.0);
                *known = add(*known, empty * share);
            }
        }
        near
    };
    let nothing = Ends::from([(None, 1.0)]);
    let mut ends = |backwards: bool| {
        settle(grammar, budget, |known, head, budget| {
            let mut sum = Ends::new();
            for &id in grammar.alternatives(head) {
                let (body, mut own) = (&grammar.production(id).body, nothing.clone());
                for at in 0..body.len() {
                    if own.contains_key(&None) {
                        let slot = body[if backwards { body.len() - 1 - at } else { at }];
                        own = joined(own, &of(known, slot.symbol));
                    }
                    budget.spend(1 + own.len())?;
                }
                for (event, share) in own {
                    let known = sum.entry(event).or_insert(0.0);
                    *known = add(*known, weights[id as usize] * share);
                }
            }
            Ok(sum)
        })
    };
    let (firsts, lasts) = (ends(false)?, ends(true)?);
    let mut callers: Vec<Vec<(&Production, f64)>> = vec![Vec::new(); grammar.nonterminals()];
    for call @ (production, _) in weighted() {
        production.nonterminals().for_each(|inner| callers[inner as usize].push(call));
    }
    let count = |uses: &[Ends], head: u32| uses[head as usize].get(&None).copied().unwrap_or(0.0);
    let uses = settle(grammar, budget, |known, head, budget| {
        budget.spend(callers[head as usize].len())?;
        let calls =
            callers[head as usize].iter().map(|(it, weight)| count(known, it.head) * weight);
        Ok(Ends::from([(None, calls.fold(f64::from(head == grammar.start), add))]))
    })?;
    let (start, mut steps) = (grammar.start as usize, BTreeMap::new());
    steps.extend(firsts[start].iter().map(|(&event, &share)| ((None, event), share)));
    steps.extend(lasts[start].iter().map(|(&event, &share)| ((event, None), share)));
    for (production, weight) in weighted() {
        let (times, mut before) = (count(&uses, production.head) * weight, nothing.clone());
        for slot in &production.body {
            let next = of(&firsts, slot.symbol);
            budget.spend(1 + before.len() * next.len())?;
            for (&from, last) in before.iter().filter(|(from, _)| from.is_some()) {
                for (&to, first) in next.iter().filter(|(to, _)| to.is_some()) {
                    let known = steps.entry((from, to)).or_insert(0.0);
                    *known = add(*known, times * last * first);
                }
            }
            before = joined(of(&lasts, slot.symbol), &before);
        }
    }
    Ok(steps)
}

/// The least values that `update` leaves as they are.
fn settle(
    grammar: &Grammar,
    budget: &mut Budget,
    update: impl Fn(&[Ends], u32, &mut Budget) -> Result<Ends, OverBudget>,
) -> Result<Vec<Ends>, OverBudget> {
    let count = grammar.nonterminals();
    let mut known = vec![Ends::new(); count];
    loop {
        let mut has_moved = false;
        for head in (0..count).chain((0..count).rev()) {
            budget.spend(4)?;
            let new = update(&known, head as u32, budget)?;
            if new.values().any(|value| !value.is_finite()) {
                return Err(OverBudget);
            }
            let differs = |(new, old): (&f64, &f64)| (new - old).abs() > 1e-13 * new;
            has_moved |= new.len() != known[head].len()
                || new.values().zip(known[head].values()).any(differs);
            known[head] = new;
        }
        if !has_moved {
            return Ok(known);
        }
    }
}
