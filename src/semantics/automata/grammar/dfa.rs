//! The minimal deterministic automaton of a regular grammar.

use super::nfa::Nfa;
use crate::base::{Budget, IndexSet, OverBudget};
use crate::semantics::automata::mealy;
use crate::semantics::automata::mealy::Mealy;

/// State 0 is the start, and from every state some sentence can still be reached.
#[derive(Debug)]
pub(crate) struct Dfa {
    terminals: usize,
    next: Vec<u32>,
    accepting: Vec<bool>,
}

const REFUSED: u32 = mealy::UNDEFINED;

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
            let mut moves: Vec<(u32, u32)> = edges.map(|edge| (edge.terminal, edge.to)).collect();
            budget.spend(terminals + 4 * moves.len() + 16)?;
            moves.sort_unstable();
            moves.dedup();
            let row = dfa.next.len();
            dfa.next.resize(row + terminals, REFUSED);
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                let (target, _) = subsets.insert_full(group.iter().map(|&(_, to)| to).collect());
                dfa.next[row + group[0].0 as usize] = target as u32;
            }
        }
        Ok(dfa.minimised())
    }

    pub(crate) fn states(&self) -> usize {
        self.accepting.len()
    }

    #[inline]
    pub(crate) fn next(&self, state: u32, terminal: u32) -> Option<u32> {
        Some(self.next[state as usize * self.terminals + terminal as usize])
            .filter(|&to| to != REFUSED)
    }

    #[inline]
    pub(crate) fn accepts(&self, state: u32) -> bool {
        self.accepting[state as usize]
    }

    /// As a Mealy machine with no outputs, and one more input that only accepting states allow.
    fn minimised(&self) -> Self {
        let rows = (0..self.states()).flat_map(|state| {
            let end = if self.accepting[state] { 0 } else { REFUSED };
            self.next[state * self.terminals..][..self.terminals].iter().copied().chain([end])
        });
        let table = rows.map(|to| (to, if to == REFUSED { REFUSED } else { 0 })).collect();
        let (least, originals) = Mealy::new(self.states(), self.terminals + 1, table).minimised();
        let cells =
            least.states().flat_map(|state| (0..self.terminals as u32).map(move |t| (state, t)));
        Self {
            terminals: self.terminals,
            next: cells
                .map(|(state, terminal)| least.target(state, terminal).unwrap_or(REFUSED))
                .collect(),
            accepting: originals.into_iter().map(|state| self.accepts(state)).collect(),
        }
    }
}
