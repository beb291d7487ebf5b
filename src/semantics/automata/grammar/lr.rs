//! LR(1) tables for a trimmed grammar.
//!
//! The small LALR table is tried first. Merging states can bring a conflict between two reductions
//! but never one with a shift, so only the former is a reason to try Knuth's canonical table. A
//! table without conflicts allows at most one parse of any word, and so also proves that the
//! grammar is unambiguous.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Grammar, Symbol};
use crate::base::{Budget, IndexMap, IndexSet, OverBudget};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Refuse,
    /// Takes the terminal and goes to this state.
    Shift(u32),
    /// Replaces the body of this production by its head.
    Reduce(u32),
    Accept,
}

/// State 0 is the start. The terminal after the last stands for the end of the input.
///
/// States with the same items are merged where that brings no conflict (LALR), so the table may
/// reduce before it refuses. It never shifts a terminal that no sentence allows.
#[derive(Debug)]
pub(crate) struct LrTable {
    columns: usize,
    nonterminals: usize,
    actions: Vec<Action>,
    gotos: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Construction {
    /// States that differ only in lookahead are merged.
    Lalr,
    Canonical,
}

enum Failure {
    /// Two reductions conflict, and the canonical table may separate them.
    ReduceReduce,
    /// A shift conflicts with a reduction, or the budget has run out.
    Final,
}

impl From<OverBudget> for Failure {
    fn from(_: OverBudget) -> Self {
        Self::Final
    }
}

impl LrTable {
    /// `None` if the grammar is not LR(1), or the budget runs out.
    pub(super) fn new(grammar: &Grammar, budget: &mut Budget) -> Option<Self> {
        let builder = Builder { grammar, suffixes: suffixes(grammar, budget).ok()? };
        match builder.build(Construction::Lalr, budget) {
            Ok(table) => Some(table),
            Err(Failure::ReduceReduce) => builder.build(Construction::Canonical, budget).ok(),
            Err(Failure::Final) => None,
        }
    }

    pub(crate) fn states(&self) -> usize {
        self.actions.len() / self.columns
    }

    #[inline]
    pub(crate) fn action(&self, state: u32, terminal: u32) -> Action {
        self.actions[state as usize * self.columns + terminal as usize]
    }

    /// The state after a reduction to `nonterminal`. No move leads back to the start, so 0 stands
    /// for no move.
    #[inline]
    pub(crate) fn goto(&self, state: u32, nonterminal: u32) -> u32 {
        self.gotos[state as usize * self.nonterminals + nonterminal as usize]
    }

    /// Makes room for a state's row, and clears the actions that an earlier visit left in it.
    fn reset_row(&mut self, state: usize, budget: &mut Budget) -> Result<(), OverBudget> {
        let rows = self.states().max(state + 1);
        // Cells take memory, which a budget counted in plain steps would not bound.
        let row_cost = 4 * self.columns + 2 * self.nonterminals;
        budget.spend((rows - self.states()) * row_cost + self.columns / 8)?;

        self.actions.resize(rows * self.columns, Action::Refuse);
        self.actions[state * self.columns..][..self.columns].fill(Action::Refuse);
        self.gotos.resize(rows * self.nonterminals, 0);
        Ok(())
    }

    fn set_move(&mut self, state: usize, symbol: Symbol, target: u32) -> Result<(), Failure> {
        match symbol {
            Symbol::Terminal(terminal) => {
                self.set_action(state, terminal as usize, Action::Shift(target))
            }
            Symbol::Nonterminal(nonterminal) => {
                self.gotos[state * self.nonterminals + nonterminal as usize] = target;
                Ok(())
            }
        }
    }

    /// Fails if the cell has an action already.
    fn set_action(&mut self, state: usize, terminal: usize, action: Action) -> Result<(), Failure> {
        let cell = &mut self.actions[state * self.columns + terminal];
        let earlier = std::mem::replace(cell, action);
        match (earlier, action) {
            (Action::Refuse, _) => Ok(()),
            (Action::Shift(_), _) | (_, Action::Shift(_)) => Err(Failure::Final),
            _ => Err(Failure::ReduceReduce),
        }
    }
}

/// What the symbols from a dot to the end of its production can derive.
#[derive(Clone)]
struct Suffix {
    /// The terminals that can come first.
    first: FixedBitSet,
    is_nullable: bool,
}

/// The suffix of each dot. A production is looked at again whenever the FIRST set of a nonterminal
/// in its body grows.
fn suffixes(grammar: &Grammar, budget: &mut Budget) -> Result<Vec<Suffix>, OverBudget> {
    let no_terminals = FixedBitSet::with_capacity(grammar.terminals + 1);
    let set_cost = no_terminals.as_slice().len() + 1;
    budget.spend(set_cost * (grammar.size() + grammar.nonterminals()))?;

    let nullable = grammar.nullable();
    let users = grammar.users();
    let mut firsts = vec![no_terminals.clone(); grammar.nonterminals()];
    // This is right for the dot at the end of a production. The loop sets the others.
    let mut suffixes = vec![Suffix { first: no_terminals, is_nullable: true }; grammar.size()];

    let mut pending: IndexSet<u32> = (0..grammar.productions().len() as u32).collect();
    while let Some(id) = pending.pop() {
        let production = grammar.production(id);
        let first_dot = grammar.first_dot(id) as usize;
        budget.spend(set_cost * (1 + production.body.len()))?;

        for (position, slot) in production.body.iter().enumerate().rev() {
            let dot = first_dot + position;
            let [here, next] = &mut suffixes[dot..=dot + 1] else { continue };
            here.is_nullable = false;
            match slot.symbol {
                Symbol::Terminal(terminal) => here.first.insert(terminal as usize),
                Symbol::Nonterminal(inner) => {
                    here.first.union_with(&firsts[inner as usize]);
                    if nullable[inner as usize] {
                        here.first.union_with(&next.first);
                        here.is_nullable = next.is_nullable;
                    }
                }
            }
        }

        let has_grown = grow(&mut firsts[production.head as usize], &suffixes[first_dot].first);
        if has_grown {
            pending.extend(&users[production.head as usize]);
        }
    }
    Ok(suffixes)
}

/// Adds `more` to `set`, and says whether that changed it.
fn grow(set: &mut FixedBitSet, more: &FixedBitSet) -> bool {
    let grows = !more.is_subset(set);
    set.union_with(more);
    grows
}

/// A dot, with the terminals that may follow its production.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Item {
    dot: u32,
    lookahead: FixedBitSet,
}

/// The dot after the start symbol, which no production has.
const ACCEPT: u32 = u32::MAX;

/// The states that have been found, and which of them need their row written.
struct States {
    construction: Construction,
    /// For each state, the items whose dot has just moved, sorted. The start has none.
    kernels: Vec<Vec<Item>>,
    /// By kernel, which for LALR is without its lookahead.
    numbers: FxHashMap<Vec<Item>, usize>,
    pending: BTreeSet<usize>,
    /// The state at which the current round goes on.
    cursor: usize,
}

impl States {
    fn new(construction: Construction) -> Self {
        Self {
            construction,
            kernels: vec![Vec::new()],
            numbers: FxHashMap::default(),
            pending: BTreeSet::from([0]),
            cursor: 0,
        }
    }

    /// States are taken in rounds, so that one gathers all the lookahead of a round before it is
    /// redone.
    fn take_pending(&mut self) -> Option<usize> {
        let in_this_round = self.pending.range(self.cursor..).next();
        let state = *in_this_round.or(self.pending.first())?;
        self.pending.remove(&state);
        self.cursor = state + 1;
        Some(state)
    }

    /// The state for a kernel. It becomes pending if it is new or gains lookahead.
    fn intern(&mut self, mut kernel: Vec<Item>) -> usize {
        kernel.sort_unstable_by_key(|item| item.dot);
        let without_lookahead = |item: &Item| Item { dot: item.dot, lookahead: FixedBitSet::new() };
        let key = match self.construction {
            Construction::Lalr => kernel.iter().map(without_lookahead).collect(),
            Construction::Canonical => kernel.clone(),
        };

        let state = *self.numbers.entry(key).or_insert(self.kernels.len());
        if state == self.kernels.len() {
            self.kernels.push(kernel);
            self.pending.insert(state);
            return state;
        }

        // Both kernels are sorted and have the same dots, so their items pair up. Only LALR can
        // gain lookahead here, since a canonical state is found by its lookahead too.
        for (known, item) in self.kernels[state].iter_mut().zip(&kernel) {
            let has_grown = grow(&mut known.lookahead, &item.lookahead);
            if has_grown {
                self.pending.insert(state);
            }
        }
        state
    }
}

/// What the items of one state call for.
#[derive(Default)]
struct Row {
    /// For each symbol that can come next, the kernel of the state after it.
    moves: BTreeMap<Symbol, Vec<Item>>,
    /// Each reduction or acceptance, with the terminals before which it is done.
    reductions: Vec<(Action, FixedBitSet)>,
}

struct Builder<'g> {
    grammar: &'g Grammar,
    suffixes: Vec<Suffix>,
}

impl Builder<'_> {
    /// Lookahead only grows, so a conflict that is seen early would be in the finished table too.
    fn build(&self, construction: Construction, budget: &mut Budget) -> Result<LrTable, Failure> {
        let mut table = LrTable {
            columns: self.grammar.terminals + 1,
            nonterminals: self.grammar.nonterminals(),
            actions: Vec::new(),
            gotos: Vec::new(),
        };

        let mut states = States::new(construction);
        while let Some(state) = states.take_pending() {
            let mut row = self.row(self.closure(&states.kernels[state], budget)?);
            // The grammar has no added production `S' = S`. Its move over the start symbol is put
            // in by hand, and leads to the item that accepts at the end of the input.
            if state == 0 {
                let accept = Item { dot: ACCEPT, lookahead: self.end_of_input() };
                row.moves.entry(Symbol::Nonterminal(self.grammar.start)).or_default().push(accept);
            }

            // A state that has gained lookahead comes here again, and its row is written anew.
            table.reset_row(state, budget)?;
            for (symbol, kernel) in row.moves {
                let target = states.intern(kernel);
                table.set_move(state, symbol, target as u32)?;
            }
            for (action, lookahead) in row.reductions {
                for terminal in lookahead.ones() {
                    table.set_action(state, terminal, action)?;
                }
            }
        }
        Ok(table)
    }

    fn row(&self, items: Vec<Item>) -> Row {
        let mut row = Row::default();
        for Item { dot, lookahead } in items {
            if dot == ACCEPT {
                row.reductions.push((Action::Accept, lookahead));
                continue;
            }

            let place = self.grammar.dot(dot);
            match place.next {
                Some(slot) => {
                    let moved = Item { dot: dot + 1, lookahead };
                    row.moves.entry(slot.symbol).or_default().push(moved);
                }
                None => row.reductions.push((Action::Reduce(place.production), lookahead)),
            }
        }
        row
    }

    fn end_of_input(&self) -> FixedBitSet {
        let mut end = FixedBitSet::with_capacity(self.grammar.terminals + 1);
        end.insert(self.grammar.terminals);
        end
    }

    /// The kernel and the items that it predicts.
    fn closure(&self, kernel: &[Item], budget: &mut Budget) -> Result<Vec<Item>, OverBudget> {
        // All productions of a predicted nonterminal have the same lookahead, so it is kept once.
        let mut predicted: IndexMap<u32, FixedBitSet> = IndexMap::default();
        let mut pending = IndexSet::default();
        if kernel.is_empty() {
            predicted.insert(self.grammar.start, self.end_of_input());
            pending.insert(self.grammar.start);
        }

        let item_cost = 8 + self.grammar.terminals / 64;
        let mut items = kernel.to_vec();
        loop {
            budget.spend(items.len() * item_cost)?;
            for item in &items {
                let Some(inner) = self.awaited(item) else { continue };
                let suffix = &self.suffixes[item.dot as usize + 1];
                let lookahead = predicted
                    .entry(inner)
                    .or_insert_with(|| FixedBitSet::with_capacity(suffix.first.len()));

                // In a trimmed grammar something can always follow, so a nonterminal that is
                // predicted for the first time does grow.
                let mut has_grown = grow(lookahead, &suffix.first);
                if suffix.is_nullable {
                    has_grown |= grow(lookahead, &item.lookahead);
                }
                if has_grown {
                    pending.insert(inner);
                }
            }

            let Some(next) = pending.pop() else { break };
            items = self.predictions(next, &predicted[&next]).collect();
        }

        let mut closure = kernel.to_vec();
        for (&nonterminal, lookahead) in &predicted {
            closure.extend(self.predictions(nonterminal, lookahead));
        }
        Ok(closure)
    }

    /// The nonterminal after an item's dot, if there is one.
    fn awaited(&self, item: &Item) -> Option<u32> {
        if item.dot == ACCEPT {
            return None;
        }
        self.grammar.dot(item.dot).next?.nonterminal()
    }

    /// An item at the beginning of each production of a nonterminal.
    fn predictions(&self, nonterminal: u32, lookahead: &FixedBitSet) -> impl Iterator<Item = Item> {
        let ids = self.grammar.alternatives(nonterminal).iter();
        ids.map(|&id| Item { dot: self.grammar.first_dot(id), lookahead: lookahead.clone() })
    }
}
