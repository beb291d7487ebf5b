//! The minimal deterministic automaton of a regular grammar, by the subset construction. That can
//! take exponential time, so it has a budget.

use super::nfa::Nfa;
use crate::base::{Budget, IndexSet, OverBudget};
use crate::semantics::automata::mealy;
use crate::semantics::automata::mealy::Mealy;

/// State 0 is the start, and from every state some sentence can still be reached.
#[derive(Debug)]
pub(crate) struct Dfa {
    terminals: usize,
    /// A row for each state, with the target for each terminal or [`REFUSED`].
    next: Vec<u32>,
    accepting: Vec<bool>,
}

const REFUSED: u32 = mealy::UNDEFINED;

/// What a subset and each move out of it cost in the budget, beside the cells of its row.
const SUBSET_COST: usize = 16;
const MOVE_COST: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    terminal: u32,
    to: u32,
}

impl Dfa {
    pub(super) fn minimal(
        nfa: &Nfa,
        terminals: usize,
        budget: &mut Budget,
    ) -> Result<Self, OverBudget> {
        let mut subsets = IndexSet::from_iter([vec![0]]);
        let mut dfa = Self { terminals, next: Vec::new(), accepting: Vec::new() };

        while let Some(subset) = subsets.get_index(dfa.states()) {
            let states = subset.iter().map(|&state| nfa.state(state));
            dfa.accepting.push(states.clone().any(|state| state.accept.is_some()));

            let edges = states.flat_map(|state| &state.edges);
            let mut moves: Vec<Move> =
                edges.map(|edge| Move { terminal: edge.terminal, to: edge.to }).collect();
            budget.spend(terminals + MOVE_COST * moves.len() + SUBSET_COST)?;

            // Sorting groups the moves by terminal, and gives each subset one spelling.
            moves.sort_unstable();
            moves.dedup();

            let row = dfa.next.len();
            dfa.next.resize(row + terminals, REFUSED);
            for group in moves.chunk_by(|a, b| a.terminal == b.terminal) {
                let targets = group.iter().map(|step| step.to).collect();
                let (target, _) = subsets.insert_full(targets);
                dfa.next[row + group[0].terminal as usize] = target as u32;
            }
        }
        Ok(dfa.minimised())
    }

    pub(crate) fn states(&self) -> usize {
        self.accepting.len()
    }

    #[inline]
    pub(crate) fn next(&self, state: u32, terminal: u32) -> Option<u32> {
        let target = self.next[state as usize * self.terminals + terminal as usize];
        (target != REFUSED).then_some(target)
    }

    #[inline]
    pub(crate) fn accepts(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    fn minimised(&self) -> Self {
        let (minimal, representatives) = self.as_mealy().minimised();

        let mut next = Vec::new();
        for state in minimal.states() {
            for terminal in 0..self.terminals as u32 {
                next.push(minimal.target(state, terminal).unwrap_or(REFUSED));
            }
        }
        let accepting = representatives.into_iter().map(|state| self.accepts(state)).collect();
        Self { terminals: self.terminals, next, accepting }
    }

    /// A Mealy machine with a single output, and one more input that only accepting states allow.
    /// Two of its states allow the same inputs for ever just if they accept the same words here.
    fn as_mealy(&self) -> Mealy {
        const OUTPUT: u32 = 0;
        const UNDEFINED: (u32, u32) = (REFUSED, REFUSED);

        let mut table = Vec::with_capacity(self.states() * (self.terminals + 1));
        for state in 0..self.states() as u32 {
            for terminal in 0..self.terminals as u32 {
                table.push(self.next(state, terminal).map_or(UNDEFINED, |to| (to, OUTPUT)));
            }
            table.push(if self.accepts(state) { (0, OUTPUT) } else { UNDEFINED });
        }
        Mealy::new(self.states(), self.terminals + 1, table)
    }
}
