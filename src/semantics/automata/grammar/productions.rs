//! A grammar as a list of productions, and the ways to cut one down.

use super::{Tally, shortest};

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
    /// A slot that passes no mark when it is filled.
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

/// One alternative of a nonterminal: `head = body`.
#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub head: u32,
    pub body: Vec<Slot>,
    /// Its place among the head's productions as written. Trimming keeps it.
    pub rank: u32,
    /// The marks that each use of it passes.
    pub tally: Tally,
    /// A number of the caller's choice, by which results refer to this production.
    pub origin: u32,
}

impl Production {
    pub(crate) fn nonterminals(&self) -> impl Iterator<Item = u32> {
        self.body.iter().filter_map(|slot| slot.nonterminal())
    }

    /// The mark for putting this production into a slot with these `links`.
    #[inline]
    pub(super) fn link(&self, links: Option<u32>) -> Option<u32> {
        links.map(|first| first + self.rank)
    }

    /// Its own marks together with its [`link`](Self::link).
    pub(super) fn entered_by(&self, links: Option<u32>) -> Tally {
        self.tally.plus_mark(self.link(links))
    }
}

/// A place in a production: before one of its slots, or at its end.
///
/// Dots are numbered so that those of one production are adjacent. Adding 1 to a dot's number
/// therefore moves it over the next slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dot {
    pub production: u32,
    /// `None` at the end of the production.
    pub next: Option<Slot>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    /// The number of terminals.
    pub terminals: usize,
    pub start: u32,
    productions: Vec<Production>,
    /// For each nonterminal, the numbers of its productions.
    by_head: Vec<Vec<u32>>,
    dots: Vec<Dot>,
    /// For each production, the number of the dot at its beginning.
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
        for &slot in &production.body {
            self.dots.push(Dot { production: id, next: Some(slot) });
        }
        self.dots.push(Dot { production: id, next: None });

        self.productions.push(production);
    }

    /// The number of nonterminals.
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

    /// The numbers of a nonterminal's productions.
    pub(crate) fn alternatives(&self, nonterminal: u32) -> &[u32] {
        &self.by_head[nonterminal as usize]
    }

    /// The number of dots, which is the measure of a grammar in budgets.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.dots.len()
    }

    #[inline]
    pub(super) fn first_dot(&self, production: u32) -> u32 {
        self.first_dots[production as usize]
    }

    #[inline]
    pub(super) fn dot(&self, dot: u32) -> Dot {
        self.dots[dot as usize]
    }

    /// The production that a dot is in.
    #[inline]
    pub(super) fn production_at(&self, dot: u32) -> &Production {
        self.production(self.dot(dot).production)
    }

    /// The same nonterminals, with only the productions that `keep` accepts.
    pub(crate) fn filtered(&self, keep: impl Fn(&Production) -> bool) -> Self {
        let mut kept = Self::new(self.terminals, self.nonterminals());
        kept.start = self.start;
        for production in &self.productions {
            if keep(production) {
                kept.add(production.clone());
            }
        }
        kept
    }

    /// For each nonterminal, whether `roots` lead to it.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = u32>) -> Vec<bool> {
        self.reachable_by(roots, |_| true)
    }

    /// For each nonterminal, whether `roots` lead to it through usable productions alone.
    fn reachable_by(
        &self,
        roots: impl IntoIterator<Item = u32>,
        is_usable: impl Fn(&Production) -> bool,
    ) -> Vec<bool> {
        let mut reached = vec![false; self.nonterminals()];
        let mut pending: Vec<u32> = roots.into_iter().collect();

        while let Some(nonterminal) = pending.pop() {
            if reached[nonterminal as usize] {
                continue;
            }
            reached[nonterminal as usize] = true;

            for &id in self.alternatives(nonterminal) {
                let production = self.production(id);
                if is_usable(production) {
                    pending.extend(production.nonterminals());
                }
            }
        }
        reached
    }

    /// Only the productions that some sentence of `start` uses. In such a grammar every partial
    /// derivation can be finished, which is what lets a recogniser fail at the first bad event.
    pub(crate) fn trimmed(&self, start: u32) -> Self {
        let productive = self.productive();
        let can_end =
            |production: &Production| production.nonterminals().all(|n| productive[n as usize]);

        // What is reached only through a production that cannot end is in no sentence.
        let reached = self.reachable_by([start], can_end);
        let kept =
            self.filtered(|production| reached[production.head as usize] && can_end(production));
        Self { start, ..kept }
    }

    /// For each nonterminal, whether it derives any sentence.
    pub(crate) fn productive(&self) -> Vec<bool> {
        shortest::minima(self).iter().map(Option::is_some).collect()
    }

    /// For each nonterminal, whether it derives the empty sentence.
    pub(crate) fn nullable(&self) -> Vec<bool> {
        let minima = shortest::minima(self);
        minima.iter().map(|minimum| minimum.is_some_and(|minimum| minimum.length == 0)).collect()
    }

    /// A trimmed grammar with the same marks for every sentence but the empty one.
    ///
    /// Each nonterminal gets a copy that derives only its non-empty words, and the copy of the
    /// start symbol becomes the start. The result may be ambiguous where this grammar is not.
    pub(crate) fn without_empty_sentence(&self) -> Self {
        let nullable = self.nullable();
        if !nullable[self.start as usize] {
            return self.clone();
        }

        let is_nullable = |slot: &Slot| slot.nonterminal().is_some_and(|n| nullable[n as usize]);
        let count = self.nonterminals() as u32;
        let non_empty = |nonterminal: u32| nonterminal + count;

        let mut doubled = self.clone();
        doubled.by_head.resize(2 * count as usize, Vec::new());
        for production in &self.productions {
            let copy = Production { head: non_empty(production.head), ..production.clone() };
            if !copy.body.iter().all(is_nullable) {
                doubled.add(copy);
                continue;
            }

            // Every slot could be empty, so each in turn is made the one that is not. The body
            // has only nonterminals, so their positions are those of the slots.
            for (position, nonterminal) in production.nonterminals().enumerate() {
                let mut variant = copy.clone();
                variant.body[position].symbol = Symbol::Nonterminal(non_empty(nonterminal));
                doubled.add(variant);
            }
        }
        doubled.trimmed(non_empty(self.start))
    }

    /// For each nonterminal, the productions that use it, in order and once for each use.
    pub(super) fn users(&self) -> Vec<Vec<u32>> {
        let mut users = vec![Vec::new(); self.nonterminals()];
        for (id, production) in (0..).zip(&self.productions) {
            for used in production.nonterminals() {
                users[used as usize].push(id);
            }
        }
        users
    }
}
