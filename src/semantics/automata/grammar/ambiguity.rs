//! Whether a trimmed grammar gives some sentence two derivations.
//!
//! This is undecidable in general, so five methods are tried, the cheapest first:
//!
//! 1. An LL(1) grammar is unambiguous (`predictive`).
//! 2. A grammar without self-embedding has an automaton whose paths are its derivations, so it is
//!    ambiguous just if two paths accept one word.
//! 3. An LR(1) grammar is unambiguous (`lr`).
//! 4. So is one in which no nonterminal has a place where two derivations could diverge
//!    (`overlap`).
//! 5. Words are listed by length until one is derived twice (`search`).
//!
//! A method that runs out of budget claims nothing, and the next one is tried.

use super::engine::exact_nfa;
use super::nfa::Nfa;
use super::{Grammar, LrTable, overlap, predictive, search};
use crate::base::limits::{
    AMBIGUITY_WORK_PER_SYMBOL, LR_WORK, NFA_WORK, OVERLAP_WORK, PAIR_WORK, WITNESS_WORK,
};
use crate::base::{Budget, IndexMap, OverBudget};

/// The fixed point of the LL(1) test may take a round for each rule, so it gets only a few.
const PREDICTIVE_ROUNDS: u64 = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ambiguity {
    Unambiguous,
    /// A shortest sentence with two derivations.
    Ambiguous(Vec<u32>),
    Undecided {
        /// No sentence shorter than this has two derivations.
        shorter_than: u64,
        /// The nonterminals in which two derivations might diverge.
        suspects: Vec<u32>,
    },
}

/// Decides whether a grammar is ambiguous, as far as the budget goes.
///
/// `shared` is for all the grammars of one spec, so that many hard ones take no longer than a few.
/// Once it is spent, each method still gets what an ordinary grammar of this size needs.
pub(crate) fn ambiguity(grammar: &Grammar, shared: &mut Budget) -> Ambiguity {
    let size = grammar.size() as u64;
    let mut allowance = Allowance { shared, own: AMBIGUITY_WORK_PER_SYMBOL * size };

    if predictive::is_predictive(grammar, &mut Budget::new(PREDICTIVE_ROUNDS * size)) == Ok(true) {
        return Ambiguity::Unambiguous;
    }

    // Only this method can answer both ways. The next two can only prove the grammar unambiguous,
    // and the last can only find an ambiguous sentence.
    if let Some(nfa) = allowance.run(NFA_WORK, |budget| exact_nfa(grammar, budget)) {
        match allowance.run(PAIR_WORK, |budget| word_with_two_paths(&nfa, budget)) {
            Ok(Some(sentence)) => return Ambiguity::Ambiguous(sentence),
            Ok(None) => return Ambiguity::Unambiguous,
            Err(OverBudget) => {}
        }
    }

    if allowance.run(LR_WORK, |budget| LrTable::new(grammar, budget)).is_some() {
        return Ambiguity::Unambiguous;
    }

    let suspects = allowance.run(OVERLAP_WORK, |budget| overlap::suspects(grammar, budget));
    if suspects.is_empty() {
        return Ambiguity::Unambiguous;
    }

    let witness =
        allowance.run(WITNESS_WORK, |budget| search::shortest_witness(grammar, &suspects, budget));
    match witness {
        Ok(sentence) => Ambiguity::Ambiguous(sentence),
        Err(shorter_than) => Ambiguity::Undecided { shorter_than, suspects },
    }
}

/// The steps that the methods may take on one grammar.
struct Allowance<'a> {
    shared: &'a mut Budget,
    /// Each method gets this many steps before it draws on `shared`.
    own: u64,
}

impl Allowance<'_> {
    /// Runs a method with a budget of at most `limit` steps.
    fn run<T>(&mut self, limit: u64, method: impl FnOnce(&mut Budget) -> T) -> T {
        let granted = limit.min(self.own + self.shared.left());
        let mut budget = Budget::new(granted);
        let outcome = method(&mut budget);

        let spent = granted - budget.left();
        self.shared.charge(spent.saturating_sub(self.own) as usize);
        outcome
    }
}

/// The ends of two paths that read the same word. Their order is of no account, so the lower state
/// is always `left`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    left: u32,
    right: u32,
    /// Whether the paths stand for different derivations.
    has_diverged: bool,
}

/// How the search first came to a pair.
#[derive(Clone, Copy, Default)]
struct Arrival {
    /// The index of the pair before.
    from: usize,
    terminal: u32,
}

/// A shortest word that two paths accept, by a breadth-first search over pairs of states.
fn word_with_two_paths(nfa: &Nfa, budget: &mut Budget) -> Result<Option<Vec<u32>>, OverBudget> {
    let start = Pair { left: 0, right: 0, has_diverged: false };
    let mut pairs = IndexMap::from_iter([(start, Arrival::default())]);

    let mut index = 0;
    while let Some((&pair, _)) = pairs.get_index(index) {
        let left = nfa.state(pair.left);
        let right = nfa.state(pair.right);

        // Paths that have not diverged are in one state, and may still differ in how they end.
        if let Some(ending) = &left.accept
            && right.accept.is_some()
            && (pair.has_diverged || ending.is_ambiguous)
        {
            return Ok(Some(word_to(&pairs, index)));
        }

        for edge in &left.edges {
            let others = right.on(edge.terminal);
            budget.spend(1 + others.len())?;
            for other in others {
                // Two edges are different derivations even if they lead to the same state.
                let diverges = edge.way.is_ambiguous || !std::ptr::eq(edge, other);
                let next = Pair {
                    left: edge.to.min(other.to),
                    right: edge.to.max(other.to),
                    has_diverged: pair.has_diverged || diverges,
                };
                pairs.entry(next).or_insert(Arrival { from: index, terminal: edge.terminal });
            }
        }
        index += 1;
    }
    Ok(None)
}

/// The word that leads from the first pair to the one at `index`.
fn word_to(pairs: &IndexMap<Pair, Arrival>, mut index: usize) -> Vec<u32> {
    let mut word = Vec::new();
    while index > 0 {
        let arrival = pairs[index];
        word.push(arrival.terminal);
        index = arrival.from;
    }
    word.reverse();
    word
}
