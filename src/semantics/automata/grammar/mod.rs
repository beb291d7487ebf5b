//! Context-free grammars over numbered symbols: analysis, ambiguity, and three recognisers.
//!
//! A derivation passes *marks*: those of each production that it uses, and one for each pair of a
//! linked slot and the production that fills it. The caller numbers them and gives them meaning.

mod ambiguity;
mod derivation;
mod dfa;
mod earley;
mod engine;
mod finite;
mod interleave;
mod lr;
mod nfa;
mod numbered;
mod overlap;
mod parikh;
mod predictive;
mod search;
mod shape;
mod shortest;
mod stack;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use ambiguity::{Ambiguity, ambiguity};
pub(crate) use derivation::{Tree, derivations};
pub(crate) use dfa::Dfa;
pub(crate) use earley::Earley;
pub(crate) use engine::{Engine, Recogniser};
pub(crate) use finite::Finite;
pub(crate) use interleave::{NotInterleaved, interleave};
pub(crate) use lr::{Action, LrTable};
pub(crate) use numbered::{Numbered, StateId};
pub(crate) use shape::{components, marks_before_a_terminal};
pub(crate) use shortest::{Shortest, Use};
pub(crate) use stack::StackMachine;
pub(crate) use tally::{Counts, Tally};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Terminal(u32),
    Nonterminal(u32),
}

/// A symbol at its place in a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub symbol: Symbol,
    /// Filling the slot with a production passes this mark plus the production's rank.
    pub links: Option<u32>,
}

impl Slot {
    pub(crate) fn plain(symbol: Symbol) -> Self {
        Self { symbol, links: None }
    }

    pub(crate) fn nonterminal(self) -> Option<u32> {
        match self.symbol {
            Symbol::Terminal(_) => None,
            Symbol::Nonterminal(nonterminal) => Some(nonterminal),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub head: u32,
    pub body: Vec<Slot>,
    /// Its place among the head's productions as written. Trimming keeps it.
    pub rank: u32,
    pub tally: Tally,
    /// The caller's name for it.
    pub origin: u32,
}

impl Production {
    pub(crate) fn nonterminals(&self) -> impl Iterator<Item = u32> {
        self.body.iter().filter_map(|slot| slot.nonterminal())
    }

    /// The marks passed by putting this production into a slot with these `links`.
    fn entered_by(&self, links: Option<u32>) -> Tally {
        self.tally.plus_mark(links.map(|first| first + self.rank))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub terminals: usize,
    pub start: u32,
    productions: Vec<Production>,
    by_head: Vec<Vec<u32>>,
    /// Every place in every production, with what comes next there. A production's are adjacent.
    dots: Vec<(u32, Option<Slot>)>,
    first_dots: Vec<u32>,
}

impl Grammar {
    pub(crate) fn new(terminals: usize, nonterminals: usize) -> Self {
        Self { terminals, by_head: vec![Vec::new(); nonterminals], ..Self::default() }
    }

    pub(crate) fn add_nonterminal(&mut self) -> u32 {
        self.by_head.push(Vec::new());
        self.by_head.len() as u32 - 1
    }

    pub(crate) fn add(&mut self, production: Production) {
        let id = self.productions.len() as u32;
        self.by_head[production.head as usize].push(id);
        self.first_dots.push(self.dots.len() as u32);
        let next = production.body.iter().copied().map(Some).chain([None]);
        self.dots.extend(next.map(|slot| (id, slot)));
        self.productions.push(production);
    }

    pub(crate) fn nonterminals(&self) -> usize {
        self.by_head.len()
    }

    pub(crate) fn productions(&self) -> &[Production] {
        &self.productions
    }

    #[inline]
    pub(crate) fn production(&self, id: u32) -> &Production {
        &self.productions[id as usize]
    }

    pub(crate) fn alternatives(&self, nonterminal: u32) -> &[u32] {
        &self.by_head[nonterminal as usize]
    }

    fn first_dot(&self, production: u32) -> u32 {
        self.first_dots[production as usize]
    }

    fn dot(&self, dot: u32) -> (u32, Option<Slot>) {
        self.dots[dot as usize]
    }

    /// The same nonterminals, with only the productions that `keep` accepts.
    pub(crate) fn filtered(&self, keep: impl Fn(&Production) -> bool) -> Self {
        let mut kept = Self { start: self.start, ..Self::new(self.terminals, self.nonterminals()) };
        self.productions.iter().filter(|p| keep(p)).for_each(|p| kept.add(p.clone()));
        kept
    }

    /// For each nonterminal, whether `roots` lead to it.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = u32>) -> Vec<bool> {
        self.reachable_by(roots, |_| true)
    }

    fn reachable_by(
        &self,
        roots: impl IntoIterator<Item = u32>,
        is_usable: impl Fn(&Production) -> bool,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.nonterminals()];
        let mut pending: Vec<u32> = roots.into_iter().collect();
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut reached[next as usize], true) {
                let productions = self.alternatives(next).iter().map(|&id| self.production(id));
                pending.extend(
                    productions.filter(|p| is_usable(p)).flat_map(Production::nonterminals),
                );
            }
        }
        reached
    }

    /// Only the productions that some sentence of `start` uses. In such a grammar every partial
    /// derivation can be finished, which is what lets a recogniser fail at the first bad event.
    pub(crate) fn trimmed(&self, start: u32) -> Self {
        let lengths = shortest::lengths(self);
        let ends = |p: &Production| p.nonterminals().all(|n| lengths[n as usize].is_some());
        let reached = self.reachable_by([start], ends);
        Self { start, ..self.filtered(|p| reached[p.head as usize] && ends(p)) }
    }

    /// For each nonterminal, whether it derives any sentence.
    pub(crate) fn productive(&self) -> Vec<bool> {
        shortest::lengths(self).iter().map(Option::is_some).collect()
    }

    /// For each nonterminal, whether it derives the empty sentence.
    pub(crate) fn nullable(&self) -> Vec<bool> {
        shortest::lengths(self).iter().map(|best| matches!(best, Some((0, _)))).collect()
    }

    /// A trimmed grammar with the same marks for every sentence but the empty one.
    pub(crate) fn without_empty_sentence(&self) -> Self {
        let (nullable, count) = (self.nullable(), self.nonterminals() as u32);
        if !nullable[self.start as usize] {
            return self.clone();
        }
        let mut doubled = self.clone();
        doubled.by_head.resize(2 * count as usize, Vec::new());
        for production in &self.productions {
            let copy = Production { head: production.head + count, ..production.clone() };
            if !copy
                .body
                .iter()
                .all(|slot| slot.nonterminal().is_some_and(|n| nullable[n as usize]))
            {
                doubled.add(copy);
                continue;
            }
            for (at, nonterminal) in production.nonterminals().enumerate() {
                let mut copy = copy.clone();
                copy.body[at].symbol = Symbol::Nonterminal(nonterminal + count);
                doubled.add(copy);
            }
        }
        doubled.trimmed(self.start + count)
    }

    /// For each nonterminal, the productions that use it, once for each use.
    fn users(&self) -> Vec<Vec<u32>> {
        let mut users = vec![Vec::new(); self.nonterminals()];
        for (id, production) in (0..).zip(&self.productions) {
            production.nonterminals().for_each(|used| users[used as usize].push(id));
        }
        users
    }
}
