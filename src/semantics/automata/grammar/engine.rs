//! What the three recognisers have in common, and the choice among them.

use super::nfa::{Automata, Nfa};
use super::{Counts, Dfa, Grammar, LrTable};
use crate::base::limits::{DFA_WORK, LR_WORK, NFA_WORK};
use crate::base::{Budget, OverBudget};

/// Follows objects through a trimmed grammar, one terminal at a time.
///
/// A mark is counted once the terminals so far leave no derivation without it, so counts are never
/// those of a guess. The engine holds the scratch space and the caches that all objects share.
pub(crate) trait Engine {
    /// What is kept for one object.
    type State: Clone;

    fn start(&self) -> Self::State;

    /// Reads a terminal. If no sentence continues with it, this leaves the state as it is and
    /// returns `false`.
    fn step(
        &mut self,
        state: &mut Self::State,
        terminal: u32,
        counts: &mut Counts,
    ) -> Result<bool, OverBudget>;

    /// A key that two states share only if they allow the same continuations. `None` if the
    /// engine has no such key.
    fn language_key(&self, _state: &Self::State) -> Option<Vec<u32>> {
        None
    }

    /// A key that two states share only if they also count the same marks from here on.
    /// `None` for a state that is not likely to be met again.
    fn counting_key(&self, _state: &Self::State) -> Option<Vec<u32>> {
        None
    }

    /// Whether some sentence continues with this terminal.
    fn allows(&mut self, state: &Self::State, terminal: u32) -> bool;

    /// Whether the terminals so far are a sentence.
    fn accepts(&mut self, state: &Self::State) -> bool;

    /// The terminals that may come next, each with the origin of a production that has it. Sorted.
    fn expected(&mut self, state: &Self::State) -> Result<Vec<(u32, u32)>, OverBudget>;

    /// Counts the marks that `step` has not, for a sentence that ends here.
    fn count_sentence(&mut self, state: &Self::State, counts: &mut Counts);

    /// Counts the marks that `step` has not and that every way of going on would pass.
    fn count_prefix(&mut self, state: &Self::State, counts: &mut Counts) -> Result<(), OverBudget>;
}

/// The tables for the fastest engine that can run a grammar.
#[derive(Debug)]
pub(crate) enum Recogniser {
    Finite(Regular),
    Stack(LrTable),
    Earley,
}

/// The tables of a regular grammar. The DFA gives verdicts, and the NFA carries the marks.
#[derive(Debug)]
pub(crate) struct Regular {
    pub dfa: Dfa,
    pub(super) nfa: Nfa,
}

impl Recogniser {
    /// Tables that would outgrow their budget give way to the next engine, with the same results.
    pub(crate) fn choose(grammar: &Grammar) -> Self {
        if let Some(tables) = Regular::new(grammar) {
            return Self::Finite(tables);
        }
        match LrTable::new(grammar, &mut Budget::new(LR_WORK)) {
            Some(table) => Self::Stack(table),
            None => Self::Earley,
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Finite(_) => "dfa",
            Self::Stack(_) => "lr1",
            Self::Earley => "earley",
        }
    }
}

impl Regular {
    pub(super) fn new(grammar: &Grammar) -> Option<Self> {
        let nfa = exact_nfa(grammar, &mut Budget::new(NFA_WORK))?;
        let dfa = Dfa::minimal(&nfa, grammar.terminals, &mut Budget::new(DFA_WORK)).ok()?;
        Some(Self { dfa, nfa })
    }
}

/// The automaton whose paths are the derivations, if the grammar has one within the budget.
pub(super) fn exact_nfa(grammar: &Grammar, budget: &mut Budget) -> Option<Nfa> {
    let automata = Automata::new(grammar, budget).ok()?;
    if automata.shape.self_embedding().is_some() {
        return None;
    }
    automata.of_nonterminal(grammar.start, budget).ok()
}
