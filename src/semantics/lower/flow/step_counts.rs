//! How often one event directly follows another, in a grammar whose productions have probabilities.
//!
//! Two adjacent events of a sentence have one lowest production above them both. There one ends a
//! slot and the other begins a later slot, with only empty slots between. So three things suffice:
//! how each nonterminal begins, how it ends, and how often it is used. Each is the least fixed point
//! of its equations, and is found by iteration.

use std::collections::BTreeMap;

use crate::base::limits::CIRCULATION_WORK;
use crate::base::{Budget, OverBudget};
use crate::semantics::automata::grammar::{Grammar, Production, Symbol};

/// The iteration ends once no value changes by more than this part of itself.
const TOLERANCE: f64 = 1e-13;
/// What updating a nonterminal costs in the budget, beside the work on its productions.
const UPDATE_COST: usize = 4;

/// Two events in a row. `None` is the start in `from`, and the end in `to`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Step {
    pub from: Option<u32>,
    pub to: Option<u32>,
}

pub(super) type StepCounts = BTreeMap<Step, f64>;

#[derive(Clone, Copy)]
pub(super) enum Measure {
    /// The expected number of each step in a sentence.
    Expectation,
    /// Only which steps occur. Every weight must be 1.
    Possibility,
}

impl Measure {
    /// The value of two cases together.
    fn combine(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Expectation => a + b,
            Self::Possibility => a.max(b),
        }
    }

    fn add<K: Ord>(self, values: &mut BTreeMap<K, f64>, key: K, more: f64) {
        let value = values.entry(key).or_insert(0.0);
        *value = self.combine(*value, more);
    }
}

/// The probability of each event at one end of a word, and under `None` that of the empty word.
type Ends = BTreeMap<Option<u32>, f64>;

#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

/// The measure of each step. `weights` has the probability of each production.
pub(super) fn step_counts(
    grammar: &Grammar,
    weights: &[f64],
    measure: Measure,
) -> Result<StepCounts, OverBudget> {
    let budget = &mut Budget::new(CIRCULATION_WORK);
    let equations = Equations { grammar, weights, measure };
    let firsts = equations.ends(End::First, budget)?;
    let lasts = equations.ends(End::Last, budget)?;
    let uses = equations.uses(budget)?;

    let mut steps = StepCounts::new();
    for (&to, &share) in &firsts[grammar.start as usize] {
        steps.insert(Step { from: None, to }, share);
    }
    for (&from, &share) in &lasts[grammar.start as usize] {
        steps.insert(Step { from, to: None }, share);
    }

    for (production, weight) in grammar.productions().iter().zip(weights) {
        let times = uses[production.head as usize] * weight;
        // How the slots so far end.
        let mut before = empty_word();
        for slot in &production.body {
            let next = ends_of(slot.symbol, &firsts);
            budget.spend(1 + before.len() * next.len())?;
            for (&from, last) in before.iter().filter(|(from, _)| from.is_some()) {
                for (&to, first) in next.iter().filter(|(to, _)| to.is_some()) {
                    measure.add(&mut steps, Step { from, to }, times * last * first);
                }
            }
            before = equations.joined(ends_of(slot.symbol, &lasts), &before);
        }
    }
    Ok(steps)
}

fn empty_word() -> Ends {
    Ends::from([(None, 1.0)])
}

fn ends_of(symbol: Symbol, by_nonterminal: &[Ends]) -> Ends {
    match symbol {
        Symbol::Terminal(event) => Ends::from([(Some(event), 1.0)]),
        Symbol::Nonterminal(inner) => by_nonterminal[inner as usize].clone(),
    }
}

/// One use of a nonterminal in a production.
#[derive(Clone)]
struct Caller {
    head: u32,
    weight: f64,
}

struct Equations<'a> {
    grammar: &'a Grammar,
    weights: &'a [f64],
    measure: Measure,
}

impl Equations<'_> {
    /// One end of two words in a row. It is that of the `near` word, unless that is empty.
    fn joined(&self, mut near: Ends, far: &Ends) -> Ends {
        if let Some(empty) = near.remove(&None) {
            for (&event, share) in far {
                self.measure.add(&mut near, event, empty * share);
            }
        }
        near
    }

    /// How the words of each nonterminal begin, or how they end.
    fn ends(&self, end: End, budget: &mut Budget) -> Result<Vec<Ends>, OverBudget> {
        fixed_point(self.grammar, budget, |known, head, budget| {
            let mut sum = Ends::new();
            for &id in self.grammar.alternatives(head) {
                let production = self.grammar.production(id);
                for (event, share) in self.ends_of_body(production, end, known, budget)? {
                    self.measure.add(&mut sum, event, self.weights[id as usize] * share);
                }
            }
            Ok(sum)
        })
    }

    fn ends_of_body(
        &self,
        production: &Production,
        end: End,
        known: &[Ends],
        budget: &mut Budget,
    ) -> Result<Ends, OverBudget> {
        let body = &production.body;
        let mut ends = empty_word();
        for distance in 0..body.len() {
            // A slot matters only if all that are nearer to the end can be empty.
            if ends.contains_key(&None) {
                let slot = match end {
                    End::First => body[distance],
                    End::Last => body[body.len() - 1 - distance],
                };
                ends = self.joined(ends, &ends_of(slot.symbol, known));
            }
            budget.spend(1 + ends.len())?;
        }
        Ok(ends)
    }

    /// How often each nonterminal is used in a sentence.
    fn uses(&self, budget: &mut Budget) -> Result<Vec<f64>, OverBudget> {
        let grammar = self.grammar;
        let mut callers = vec![Vec::new(); grammar.nonterminals()];
        for (production, &weight) in grammar.productions().iter().zip(self.weights) {
            for inner in production.nonterminals() {
                callers[inner as usize].push(Caller { head: production.head, weight });
            }
        }

        // The iteration works on maps, so each count is kept as the one entry of a map.
        let count_in = |map: &Ends| map.get(&None).copied().unwrap_or(0.0);
        let uses = fixed_point(grammar, budget, |known, nonterminal, budget| {
            let callers = &callers[nonterminal as usize];
            budget.spend(callers.len())?;

            let mut count = if nonterminal == grammar.start { 1.0 } else { 0.0 };
            for caller in callers {
                let calls = count_in(&known[caller.head as usize]) * caller.weight;
                count = self.measure.combine(count, calls);
            }
            Ok(Ends::from([(None, count)]))
        })?;
        Ok(uses.iter().map(count_in).collect())
    }
}

/// The least values, one for each nonterminal, that `update` leaves as they are. Values that grow
/// without bound are reported as over the budget.
fn fixed_point(
    grammar: &Grammar,
    budget: &mut Budget,
    update: impl Fn(&[Ends], u32, &mut Budget) -> Result<Ends, OverBudget>,
) -> Result<Vec<Ends>, OverBudget> {
    let count = grammar.nonterminals();
    let mut known = vec![Ends::new(); count];
    loop {
        let mut has_changed = false;
        // Some values flow from a rule to its users and others the other way, so a round goes both.
        for head in (0..count).chain((0..count).rev()) {
            budget.spend(UPDATE_COST)?;
            let new = update(&known, head as u32, budget)?;
            if new.values().any(|value| !value.is_finite()) {
                return Err(OverBudget);
            }
            has_changed |= differs(&new, &known[head]);
            known[head] = new;
        }

        if !has_changed {
            return Ok(known);
        }
    }
}

/// Keys are only ever added, so maps of one size have the same keys.
fn differs(new: &Ends, old: &Ends) -> bool {
    let mut pairs = new.values().zip(old.values());
    new.len() != old.len() || pairs.any(|(new, old)| (new - old).abs() > TOLERANCE * new)
}
