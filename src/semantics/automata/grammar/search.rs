//! The search for a shortest ambiguous sentence.
//!
//! The words of each nonterminal below a suspect are listed from the bottom up, every derivation
//! step once, in the order of the shortest sentence that each can be part of. The first word that
//! is derived a second time, put in that sentence, is the answer.

use std::ops::Range;

use super::{Grammar, Production, Shortest, Slot, Symbol, Tally};
use crate::base::limits::WITNESS_LENGTH;
use crate::base::{Budget, IndexMap, IndexSet, OverBudget};

/// The sentence, or else a length below which there is none.
pub(super) fn shortest_witness(
    grammar: &Grammar,
    suspects: &[u32],
    budget: &mut Budget,
) -> Result<Vec<u32>, u64> {
    let grammar = binary(&without_twin_terminals(grammar));
    let shortest = Shortest::new(&grammar);
    let roots = suspects.iter().map(|&suspect| (suspect, shortest.context_length(suspect)));
    let contexts = shortest.contexts_from(roots).into_iter();
    let mut search = Search {
        grammar: &grammar,
        users: grammar.users(),
        contexts: contexts.map(|context| context.map_or(u64::MAX, |c| c.length)).collect(),
        words: vec![Vec::new(); grammar.nonterminals()],
        fresh: IndexSet::default(),
        budget,
    };
    for length in 0..=WITNESS_LENGTH {
        match search.level(length) {
            Ok(()) => {}
            Err(Stop::Twice(nonterminal, word)) => {
                return Ok(shortest.in_context(nonterminal, &word));
            }
            Err(Stop::OverBudget) => return Err(length),
        }
    }
    Err(WITNESS_LENGTH + 1)
}

/// Terminals that stand in the same places, as in `op = plus | minus`, only multiply the words:
/// renaming one to the other keeps two derivations apart. So one of each kind is enough.
fn without_twin_terminals(grammar: &Grammar) -> Grammar {
    let mut places = vec![Vec::new(); grammar.terminals];
    // Twins in long productions are rare, and listing them would take quadratic time.
    let mut is_kept = vec![false; grammar.terminals];
    for production in grammar.productions() {
        for slot in &production.body {
            let Symbol::Terminal(terminal) = slot.symbol else { continue };
            if production.body.len() > 32 {
                is_kept[terminal as usize] = true;
                continue;
            }
            let others =
                production.body.iter().map(|s| Some(s.symbol).filter(|&s| s != slot.symbol));
            places[terminal as usize].push((production.head, others.collect::<Vec<_>>()));
        }
    }
    let mut kinds = IndexSet::default();
    for (mut places, is_kept) in places.into_iter().zip(&mut is_kept) {
        places.sort_unstable();
        *is_kept = *is_kept || kinds.insert(places);
    }
    let is_dropped =
        |slot: &Slot| matches!(slot.symbol, Symbol::Terminal(t) if !is_kept[t as usize]);
    grammar.filtered(|production| !production.body.iter().any(is_dropped))
}

/// The same derivations, with bodies of one terminal or up to two nonterminals.
fn binary(grammar: &Grammar) -> Grammar {
    let mut binary = grammar.filtered(|_| false);
    let add = |binary: &mut Grammar, head: Option<u32>, body: &[Symbol]| {
        let head = head.unwrap_or_else(|| binary.add_nonterminal());
        let body = body.iter().copied().map(Slot::plain).collect();
        binary.add(Production { head, body, rank: 0, tally: Tally::default(), origin: 0 });
        Symbol::Nonterminal(head)
    };
    let mut helpers: IndexMap<Vec<Symbol>, Symbol> = IndexMap::default();
    let mut helper = |binary: &mut Grammar, body: Vec<Symbol>| {
        *helpers.entry(body).or_insert_with_key(|body| add(binary, None, body))
    };
    for production in grammar.productions() {
        let wrapped = production.body.iter().map(|slot| match slot.symbol {
            terminal @ Symbol::Terminal(_) => helper(&mut binary, vec![terminal]),
            nonterminal => nonterminal,
        });
        let mut body: Vec<Symbol> = wrapped.collect();
        while body.len() > 2 {
            let tail = body.split_off(body.len() - 2);
            body.push(helper(&mut binary, tail));
        }
        add(&mut binary, Some(production.head), &body);
    }
    binary
}

enum Stop {
    Twice(u32, Vec<u32>),
    OverBudget,
}

impl From<OverBudget> for Stop {
    fn from(_: OverBudget) -> Self {
        Self::OverBudget
    }
}

/// The words of one nonterminal and length.
#[derive(Clone, Default)]
struct Words {
    all: IndexSet<Box<[u32]>>,
    /// How many have been handed to the productions that use the nonterminal.
    used: usize,
}

/// Some of the words of a nonterminal and a length.
type Batch = (u32, usize, Range<usize>);

struct Search<'g> {
    grammar: &'g Grammar,
    users: Vec<Vec<u32>>,
    /// For each nonterminal, the fewest terminals round it in a sentence, below a suspect.
    contexts: Vec<u64>,
    words: Vec<Vec<Words>>,
    /// The nonterminals and lengths that have words not used yet.
    fresh: IndexSet<(u32, usize)>,
    budget: &'g mut Budget,
}

impl Search<'_> {
    /// Finds every word whose shortest sentence has this length.
    fn level(&mut self, sentence: u64) -> Result<(), Stop> {
        let grammar = self.grammar;
        self.budget.spend(grammar.productions().len())?;
        for production in grammar.productions() {
            let Some(length) = self.room(production.head, sentence) else { continue };
            let head = production.head;
            match (&production.body[..], length) {
                ([], 0) => self.insert(head, Vec::new())?,
                (&[Slot { symbol: Symbol::Terminal(terminal), .. }], 1) => {
                    self.insert(head, vec![terminal])?
                }
                ([only], _) => {
                    if let Some(inner) = only.nonterminal() {
                        self.join(head, self.used(inner, length), None)?;
                    }
                }
                ([left, right], _) => {
                    let Some((left, right)) = left.nonterminal().zip(right.nonterminal()) else {
                        continue;
                    };
                    for split in 0..self.words[left as usize].len().min(length + 1) {
                        self.join(
                            head,
                            self.used(left, split),
                            Some(self.used(right, length - split)),
                        )?;
                    }
                }
                _ => {}
            }
        }
        while let Some((nonterminal, length)) = self.fresh.pop() {
            self.hand_on(nonterminal, length, sentence)?;
        }
        Ok(())
    }

    /// Joins the fresh words of a nonterminal with the used words of its neighbours. They count as
    /// used between their turns on the left and on the right, so that each pair meets once.
    fn hand_on(&mut self, nonterminal: u32, length: usize, sentence: u64) -> Result<(), Stop> {
        let words = &self.words[nonterminal as usize][length];
        let batch = (nonterminal, length, words.used..words.all.len());
        let mut users = self.users[nonterminal as usize].clone();
        users.dedup();
        self.budget.spend(users.len())?;
        for on_left in [true, false] {
            for &user in &users {
                let production = self.grammar.production(user);
                let room = self.room(production.head, sentence);
                let Some(rest) = room.and_then(|room| room.checked_sub(length)) else { continue };
                let mut parts = production.nonterminals();
                match (parts.next(), parts.next()) {
                    (_, None) if on_left && rest == 0 => {
                        self.join(production.head, batch.clone(), None)?
                    }
                    (Some(left), Some(right)) if on_left && left == nonterminal => {
                        self.join(production.head, batch.clone(), Some(self.used(right, rest)))?;
                    }
                    (Some(left), Some(right)) if !on_left && right == nonterminal => {
                        self.join(production.head, self.used(left, rest), Some(batch.clone()))?;
                    }
                    _ => {}
                }
            }
            self.words[nonterminal as usize][length].used = batch.2.end;
        }
        Ok(())
    }

    fn room(&self, nonterminal: u32, sentence: u64) -> Option<usize> {
        sentence.checked_sub(self.contexts[nonterminal as usize]).map(|room| room as usize)
    }

    fn used(&self, nonterminal: u32, length: usize) -> Batch {
        let words = self.words[nonterminal as usize].get(length);
        (nonterminal, length, 0..words.map_or(0, |words| words.used))
    }

    fn join(&mut self, head: u32, left: Batch, right: Option<Batch>) -> Result<(), Stop> {
        self.budget.spend(1)?;
        let others = right.as_ref().map_or(0..1, |right| right.2.clone());
        for i in left.2.clone().take_while(|_| !others.is_empty()) {
            for j in others.clone() {
                let word =
                    |batch: &Batch, at| &self.words[batch.0 as usize][batch.1].all[at] as &[u32];
                let joined = [word(&left, i), right.as_ref().map_or(&[], |right| word(right, j))];
                self.insert(head, joined.concat())?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, head: u32, word: Vec<u32>) -> Result<(), Stop> {
        let (length, lists) = (word.len(), &mut self.words[head as usize]);
        self.budget.spend(16 + length + 16 * length.saturating_sub(lists.len()))?;
        if lists.len() <= length {
            lists.resize(length + 1, Words::default());
        }
        match lists[length].all.insert_full(word.into()) {
            (known, false) => Err(Stop::Twice(head, lists[length].all[known].to_vec())),
            (_, true) => {
                self.fresh.insert((head, length));
                Ok(())
            }
        }
    }
}
