//! Whether a trimmed grammar gives some sentence two derivations.

use super::engine::exact_nfa;
use super::nfa::Nfa;
use super::{Budget, Grammar, LrTable, OverBudget, overlap, search};
use crate::base::IndexMap;
use crate::base::limits::{LR_WORK, PAIR_WORK};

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

pub(crate) fn ambiguity(grammar: &Grammar) -> Ambiguity {
    if grammar.productions().is_empty() {
        return Ambiguity::Unambiguous;
    }
    if let Some(Ok(found)) = exact_nfa(grammar).map(|nfa| two_paths(&nfa, &mut Budget(PAIR_WORK))) {
        return found.map_or(Ambiguity::Unambiguous, Ambiguity::Ambiguous);
    }
    if LrTable::new(grammar, &mut Budget(LR_WORK)).is_some() {
        return Ambiguity::Unambiguous;
    }
    let suspects = overlap::suspects(grammar);
    if suspects.is_empty() {
        return Ambiguity::Unambiguous;
    }
    match search::shortest_witness(grammar, &suspects) {
        Ok(sentence) => Ambiguity::Ambiguous(sentence),
        Err(shorter_than) => Ambiguity::Undecided { shorter_than, suspects },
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
