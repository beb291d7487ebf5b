//! Whether a trimmed grammar gives some sentence two derivations.

use super::engine::exact_nfa;
use super::nfa::Nfa;
use super::{Grammar, LrTable, overlap, predictive, search};
use crate::base::limits::{
    AMBIGUITY_WORK_PER_SYMBOL, LR_WORK, NFA_WORK, OVERLAP_WORK, PAIR_WORK, WITNESS_WORK,
};
use crate::base::{Budget, IndexMap, OverBudget};

const PREDICTIVE_ROUNDS: u64 = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ambiguity {
    Unambiguous,
    /// A shortest sentence with two derivations.
    Ambiguous(Vec<u32>),
    Undecided {
        /// No sentence shorter than this has two derivations.
        shorter_than: u64,
        /// The nonterminals in which two derivations might part.
        suspects: Vec<u32>,
    },
}

/// `shared` is for all the grammars of one spec, so that many hard ones take no longer than a few.
/// Once it is spent, each step still gets what an ordinary grammar of this size needs.
pub(crate) fn ambiguity(grammar: &Grammar, shared: &mut Budget) -> Ambiguity {
    let effort = &mut Effort { shared, own: AMBIGUITY_WORK_PER_SYMBOL * grammar.dots.len() as u64 };
    // Its fixed point may take a round for each rule, so it gets only a few.
    if predictive::is_predictive(
        grammar,
        &mut Budget::new(PREDICTIVE_ROUNDS * grammar.dots.len() as u64),
    ) == Ok(true)
    {
        return Ambiguity::Unambiguous;
    }
    if let Some(nfa) = effort.up_to(NFA_WORK, |budget| exact_nfa(grammar, budget))
        && let Ok(found) = effort.up_to(PAIR_WORK, |budget| two_paths(&nfa, budget))
    {
        return found.map_or(Ambiguity::Unambiguous, Ambiguity::Ambiguous);
    }
    if effort.up_to(LR_WORK, |budget| LrTable::new(grammar, budget)).is_some() {
        return Ambiguity::Unambiguous;
    }
    let suspects = effort.up_to(OVERLAP_WORK, |budget| overlap::suspects(grammar, budget));
    if suspects.is_empty() {
        return Ambiguity::Unambiguous;
    }
    match effort.up_to(WITNESS_WORK, |budget| search::shortest_witness(grammar, &suspects, budget))
    {
        Ok(sentence) => Ambiguity::Ambiguous(sentence),
        Err(shorter_than) => Ambiguity::Undecided { shorter_than, suspects },
    }
}

struct Effort<'a> {
    shared: &'a mut Budget,
    own: u64,
}

impl Effort<'_> {
    fn up_to<T>(&mut self, most: u64, step: impl FnOnce(&mut Budget) -> T) -> T {
        let granted = most.min(self.own + self.shared.left());
        let mut budget = Budget::new(granted);
        let outcome = step(&mut budget);
        self.shared.charge((granted - budget.left()).saturating_sub(self.own) as usize);
        outcome
    }
}

/// A shortest word that two paths accept: a breadth-first search over pairs of states.
fn two_paths(nfa: &Nfa, budget: &mut Budget) -> Result<Option<Vec<u32>>, OverBudget> {
    // Two states and whether their paths have parted, with the pair and the terminal before.
    let mut pairs = IndexMap::from_iter([((0, 0, false), (0, 0))]);
    let mut index = 0;
    while let Some((&(left, right, parted), _)) = pairs.get_index(index) {
        let (left, right) = (nfa.state(left), nfa.state(right));
        if let (Some(way), Some(_)) = (&left.accept, &right.accept)
            && (parted || way.twice)
        {
            let mut word = Vec::new();
            while index > 0 {
                word.push(pairs[index].1);
                index = pairs[index].0;
            }
            word.reverse();
            return Ok(Some(word));
        }
        for a in &left.edges {
            let others = right.on(a.terminal);
            budget.spend(1 + others.len())?;
            for b in others {
                let parted = parted || a.way.twice || !std::ptr::eq(a, b);
                pairs
                    .entry((a.to.min(b.to), a.to.max(b.to), parted))
                    .or_insert((index, a.terminal));
            }
        }
        index += 1;
    }
    Ok(None)
}
