//! Finite automata for parts of a trimmed grammar.
//!
//! Where no nonterminal embeds itself, the automaton's paths are the derivations, one for one, and
//! carry their marks. Elsewhere it accepts more than the grammar does: it forgets where a
//! recursive call came from (Mohri and Nederhof's approximation).
//!
//! `construction` first makes a graph with empty moves, and `empty_moves` then removes those. Each
//! use of a nonterminal may get its own copy of the nodes, so the size can be exponential, and
//! every step has a budget.

mod construction;
mod empty_moves;

use super::shape::Shape;
use super::{Grammar, Slot, Symbol, Tally};
use crate::base::{Budget, IndexSet, OverBudget};

/// A move takes memory, and a node more, which a budget counted in plain steps would not bound.
const MOVE_COST: usize = 8;
const NODE_COST: usize = 4 * MOVE_COST;

/// The derivation steps between two terminals.
#[derive(Clone, Debug, Default)]
pub(super) struct Way {
    pub tally: Tally,
    /// It stands for more than one sequence of steps.
    pub is_ambiguous: bool,
}

impl Way {
    fn single(tally: Tally) -> Self {
        Self { tally, is_ambiguous: false }
    }

    pub(super) fn then(&self, next: &Self) -> Self {
        Self {
            tally: self.tally.plus(&next.tally),
            is_ambiguous: self.is_ambiguous || next.is_ambiguous,
        }
    }

    /// Takes in `other`, and says whether that changed anything. `other` may be a newer version of
    /// the known way, so it is for the caller to mark it as ambiguous if it is a different one.
    fn merge_into(known: &mut Option<Self>, other: Self) -> bool {
        let Some(known) = known else {
            *known = Some(other);
            return true;
        };

        let becomes_ambiguous = other.is_ambiguous && !known.is_ambiguous;
        known.is_ambiguous |= other.is_ambiguous;
        let tally_changed = known.tally.merge(&other.tally);
        tally_changed || becomes_ambiguous
    }
}

#[derive(Debug)]
pub(super) struct Edge {
    pub terminal: u32,
    pub to: u32,
    /// The steps that come before the terminal.
    pub way: Way,
    /// The origin of the production that has the terminal.
    pub origin: u32,
}

#[derive(Debug, Default)]
pub(super) struct State {
    /// Sorted by terminal.
    pub edges: Vec<Edge>,
    /// The steps that finish the derivation, if a word may end here.
    pub accept: Option<Way>,
}

impl State {
    /// The edges that read `terminal`.
    pub(super) fn on(&self, terminal: u32) -> &[Edge] {
        let first = self.edges.partition_point(|edge| edge.terminal < terminal);
        let rest = &self.edges[first..];
        let count = rest.partition_point(|edge| edge.terminal == terminal);
        &rest[..count]
    }
}

/// An automaton with no empty moves and no dead states, which starts in state 0.
#[derive(Debug)]
pub(super) struct Nfa {
    states: Vec<State>,
}

impl Nfa {
    pub(super) fn state(&self, state: u32) -> &State {
        &self.states[state as usize]
    }
}

/// Makes automata for sequences of one grammar's symbols.
///
/// Nonterminals that derive only the empty word get no nodes, as they may recurse in any manner.
/// Their marks are worked out once, and are passed on entering the production that uses them.
pub(super) struct Automata<'g> {
    grammar: &'g Grammar,
    pub shape: Shape,
    /// For each production of such a nonterminal, the way through its body.
    empty_bodies: Vec<Option<Way>>,
}

impl<'g> Automata<'g> {
    pub(super) fn new(grammar: &'g Grammar, budget: &mut Budget) -> Result<Self, OverBudget> {
        let empty_bodies = vec![None; grammar.productions().len()];
        let mut automata = Self { grammar, shape: Shape::new(grammar), empty_bodies };
        automata.find_empty_bodies(budget)?;
        Ok(automata)
    }

    /// A fixed point: a production is looked at again whenever the way through one that it may use
    /// has changed.
    fn find_empty_bodies(&mut self, budget: &mut Budget) -> Result<(), OverBudget> {
        let grammar = self.grammar;
        let users = grammar.users();
        let has_empty_head =
            |&id: &u32| self.shape.only_empty[grammar.production(id).head as usize];
        let wanted: IndexSet<u32> =
            (0..grammar.productions().len() as u32).filter(has_empty_head).collect();

        let mut pending = wanted.clone();
        while let Some(id) = pending.pop() {
            let production = grammar.production(id);
            let fillers = production.nonterminals().map(|inner| grammar.alternatives(inner).len());
            budget.spend(1 + fillers.sum::<usize>())?;

            // If some slot has no way yet, this production is queued again when it gets one.
            let Some(way) = self.through_empty_slots(&production.body) else { continue };
            let has_changed = Way::merge_into(&mut self.empty_bodies[id as usize], way);
            if has_changed {
                let users = users[production.head as usize].iter();
                pending.extend(users.filter(|&user| wanted.contains(user)));
            }
        }
        Ok(())
    }

    /// The way through those of `slots` that derive only the empty word. It is `None` while one of
    /// them has no known way, which cannot be once the fixed point has been reached.
    fn through_empty_slots(&self, slots: &[Slot]) -> Option<Way> {
        let mut whole = Way::default();
        for slot in slots {
            let Some(inner) = slot.nonterminal() else { continue };
            if !self.shape.only_empty[inner as usize] {
                continue;
            }

            let mut through_slot = None;
            for &id in self.grammar.alternatives(inner) {
                let Some(body) = &self.empty_bodies[id as usize] else { continue };
                let tally = self.grammar.production(id).entered_by(slot.links);
                // A second alternative is a second derivation of the empty word.
                let entry = Way { tally, is_ambiguous: through_slot.is_some() };
                Way::merge_into(&mut through_slot, entry.then(body));
            }
            whole = whole.then(&through_slot?);
        }
        Some(whole)
    }

    pub(super) fn of_nonterminal(&self, root: u32, budget: &mut Budget) -> Result<Nfa, OverBudget> {
        self.of(&[Slot::plain(Symbol::Nonterminal(root))], budget)
    }

    /// The automaton for the words that `slots` derive.
    pub(super) fn of(&self, slots: &[Slot], budget: &mut Budget) -> Result<Nfa, OverBudget> {
        let graph = construction::graph(self, slots, budget)?;
        empty_moves::remove(&graph, budget)
    }
}
