//! LR(1) tables for a trimmed grammar.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Grammar, Symbol};
use crate::base::{Budget, IndexMap, IndexSet, OverBudget};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Refuse,
    Shift(u32),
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

enum Failure {
    /// Two reductions, which keeping states apart may separate.
    Reductions,
    Hopeless,
}

impl From<OverBudget> for Failure {
    fn from(_: OverBudget) -> Self {
        Self::Hopeless
    }
}

impl LrTable {
    /// `None` if the grammar is not LR(1), or the budget runs out.
    pub(super) fn new(grammar: &Grammar, budget: &mut Budget) -> Option<Self> {
        let builder = Builder { grammar, rests: rests(grammar, budget).ok()? };
        match builder.build(true, budget) {
            Err(Failure::Reductions) => builder.build(false, budget).ok(),
            merged => merged.ok(),
        }
    }

    pub(crate) fn states(&self) -> usize {
        self.actions.len() / self.columns
    }

    #[inline]
    pub(crate) fn action(&self, state: u32, terminal: u32) -> Action {
        self.actions[state as usize * self.columns + terminal as usize]
    }

    /// 0 where there is no such move, since none leads back to the start.
    #[inline]
    pub(crate) fn goto(&self, state: u32, nonterminal: u32) -> u32 {
        self.gotos[state as usize * self.nonterminals + nonterminal as usize]
    }

    fn set(&mut self, state: usize, terminal: usize, action: Action) -> Result<(), Failure> {
        match (
            std::mem::replace(&mut self.actions[state * self.columns + terminal], action),
            action,
        ) {
            (Action::Refuse, _) => Ok(()),
            (Action::Shift(_), _) | (_, Action::Shift(_)) => Err(Failure::Hopeless),
            _ => Err(Failure::Reductions),
        }
    }
}

/// For each dot, the terminals that can begin what follows it, and whether that can be empty.
fn rests(grammar: &Grammar, budget: &mut Budget) -> Result<Vec<(FixedBitSet, bool)>, OverBudget> {
    let none = FixedBitSet::with_capacity(grammar.terminals + 1);
    let words = none.as_slice().len() + 1;
    budget.spend(words * (grammar.dots.len() + grammar.nonterminals()))?;
    let (nullable, users) = (grammar.nullable(), grammar.users());
    let mut firsts = vec![none.clone(); grammar.nonterminals()];
    let mut rests = vec![(none, true); grammar.dots.len()];
    let mut pending: IndexSet<u32> = (0..grammar.productions().len() as u32).collect();
    while let Some(id) = pending.pop() {
        let (production, first_dot) = (grammar.production(id), grammar.first_dot(id) as usize);
        budget.spend(words * (1 + production.body.len()))?;
        for (at, slot) in production.body.iter().enumerate().rev() {
            let [here, next] = &mut rests[first_dot + at..=first_dot + at + 1] else { continue };
            here.1 = false;
            match slot.symbol {
                Symbol::Terminal(terminal) => here.0.insert(terminal as usize),
                Symbol::Nonterminal(inner) => {
                    here.0.union_with(&firsts[inner as usize]);
                    if nullable[inner as usize] {
                        here.0.union_with(&next.0);
                        here.1 = next.1;
                    }
                }
            }
        }
        if grow(&mut firsts[production.head as usize], &rests[first_dot].0) {
            pending.extend(&users[production.head as usize]);
        }
    }
    Ok(rests)
}

fn grow(set: &mut FixedBitSet, by: &FixedBitSet) -> bool {
    let grows = !by.is_subset(set);
    set.union_with(by);
    grows
}

/// Dots, sorted, each with its lookahead.
type Items = Vec<(u32, FixedBitSet)>;

/// The dot after the start symbol, which no production has.
const ACCEPT: u32 = u32::MAX;

struct Builder<'g> {
    grammar: &'g Grammar,
    rests: Vec<(FixedBitSet, bool)>,
}

impl Builder<'_> {
    fn build(&self, merge: bool, budget: &mut Budget) -> Result<LrTable, Failure> {
        let (columns, nonterminals) = (self.grammar.terminals + 1, self.grammar.nonterminals());
        let mut table = LrTable { columns, nonterminals, actions: Vec::new(), gotos: Vec::new() };
        let mut kernels = vec![Items::new()];
        let mut known: FxHashMap<Items, usize> = FxHashMap::default();
        // In rounds, so that a state gathers all the lookahead of a round before it is redone.
        let (mut pending, mut next_from) = (BTreeSet::from([0]), 0);
        while let Some(&state) = pending.range(next_from..).next().or(pending.first()) {
            pending.remove(&state);
            next_from = state + 1;
            let mut moves: BTreeMap<Symbol, Items> = BTreeMap::new();
            let mut reductions = Vec::new();
            for (dot, lookahead) in self.closure(&kernels[state], budget)? {
                match (dot != ACCEPT).then(|| self.grammar.dot(dot)) {
                    Some((_, Some(next))) => {
                        moves.entry(next.symbol).or_default().push((dot + 1, lookahead))
                    }
                    Some((production, None)) => {
                        reductions.push((Action::Reduce(production), lookahead))
                    }
                    None => reductions.push((Action::Accept, lookahead)),
                }
            }
            if state == 0 {
                moves
                    .entry(Symbol::Nonterminal(self.grammar.start))
                    .or_default()
                    .push((ACCEPT, self.end()));
            }
            let rows = table.states().max(state + 1);
            // Cells take memory, which a budget counted in plain steps would not bound.
            budget
                .spend((rows - table.states()) * (4 * columns + 2 * nonterminals) + columns / 8)?;
            table.actions.resize(rows * columns, Action::Refuse);
            table.actions[state * columns..][..columns].fill(Action::Refuse);
            table.gotos.resize(rows * nonterminals, 0);
            for (symbol, mut kernel) in moves {
                kernel.sort_unstable_by_key(|(dot, _)| *dot);
                let key = kernel.iter().map(|(dot, lookahead)| {
                    (*dot, if merge { FixedBitSet::new() } else { lookahead.clone() })
                });
                let target = *known.entry(key.collect()).or_insert(kernels.len());
                if target == kernels.len() {
                    kernels.push(kernel);
                    pending.insert(target);
                } else {
                    for ((_, known), (_, more)) in kernels[target].iter_mut().zip(&kernel) {
                        pending.extend(grow(known, more).then_some(target));
                    }
                }
                match symbol {
                    Symbol::Terminal(t) => {
                        table.set(state, t as usize, Action::Shift(target as u32))?
                    }
                    Symbol::Nonterminal(n) => {
                        table.gotos[state * nonterminals + n as usize] = target as u32
                    }
                }
            }
            for (action, lookahead) in reductions {
                lookahead.ones().try_for_each(|terminal| table.set(state, terminal, action))?;
            }
        }
        Ok(table)
    }

    fn end(&self) -> FixedBitSet {
        let mut end = FixedBitSet::with_capacity(self.grammar.terminals + 1);
        end.insert(self.grammar.terminals);
        end
    }

    /// The kernel and what it predicts. The empty kernel is the start's.
    fn closure(&self, kernel: &Items, budget: &mut Budget) -> Result<Items, OverBudget> {
        let mut predicted: IndexMap<u32, FixedBitSet> = IndexMap::default();
        let mut pending = IndexSet::default();
        if kernel.is_empty() {
            predicted.insert(self.grammar.start, self.end());
            pending.insert(self.grammar.start);
        }
        let starts = |nonterminal, lookahead: &FixedBitSet| -> Items {
            let ids = self.grammar.alternatives(nonterminal).iter();
            ids.map(|&id| (self.grammar.first_dot(id), lookahead.clone())).collect()
        };
        let mut items = kernel.clone();
        loop {
            budget.spend(items.len() * (8 + self.grammar.terminals / 64))?;
            for (dot, lookahead) in items.iter().filter(|(dot, _)| *dot != ACCEPT) {
                let Some(inner) = self.grammar.dot(*dot).1.and_then(|slot| slot.nonterminal())
                else {
                    continue;
                };
                let (first, may_be_empty) = &self.rests[*dot as usize + 1];
                let set = predicted
                    .entry(inner)
                    .or_insert_with(|| FixedBitSet::with_capacity(first.len()));
                if grow(set, first) | (*may_be_empty && grow(set, lookahead)) {
                    pending.insert(inner);
                }
            }
            let Some(next) = pending.pop() else { break };
            items = starts(next, &predicted[&next]);
        }
        let predictions = predicted.iter().flat_map(|(&inner, lookahead)| starts(inner, lookahead));
        Ok(kernel.iter().cloned().chain(predictions).collect())
    }
}
