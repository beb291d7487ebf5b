//! The search for a shortest ambiguous sentence.
//!
//! The words of each nonterminal below a suspect are listed from the bottom up. Each production is
//! applied to each combination of words exactly once, so a word that comes a second time has two
//! derivations, and so has any sentence that it is put in.
//!
//! Words come in *levels*: a word's level is the length of the shortest sentence that it can be
//! part of, below a suspect. The parts of a word are on its level or a lower one. The derivations
//! of any ambiguous sentence diverge at a suspect, so a word repeats no later than on the level of
//! that sentence's length. The first repeat therefore gives a shortest one.

use std::ops::Range;

use super::{Grammar, Production, Shortest, Slot, Symbol, Tally};
use crate::base::limits::WITNESS_LENGTH;
use crate::base::{Budget, IndexMap, IndexSet, OverBudget};

/// Twins in longer productions are rare, and listing their places would take quadratic time.
const MAX_BODY_WITH_TWINS: usize = 32;

/// A word takes memory beside its terminals, and so does a list of words.
const WORD_COST: usize = 16;
const LIST_COST: usize = 16;

/// A shortest sentence with two derivations, or else a length below which there is none.
pub(super) fn shortest_witness(
    grammar: &Grammar,
    suspects: &[u32],
    budget: &mut Budget,
) -> Result<Vec<u32>, u64> {
    // Both rewritings keep the numbers of the nonterminals, so `suspects` is still valid.
    let grammar = binarised(&without_twin_terminals(grammar));
    let shortest = Shortest::new(&grammar);

    // A nonterminal that is below no suspect gets a context too long for any level, so none of its
    // words are listed.
    let roots = suspects.iter().map(|&suspect| (suspect, shortest.context_length(suspect)));
    let contexts = shortest.contexts_from(roots).into_iter();
    let mut search = Search {
        grammar: &grammar,
        users: grammar.users(),
        contexts: contexts.map(|found| found.map_or(u64::MAX, |context| context.length)).collect(),
        words: vec![Vec::new(); grammar.nonterminals()],
        pending: IndexSet::default(),
        budget,
    };

    for level in 0..=WITNESS_LENGTH {
        match search.list_level(level) {
            Ok(()) => {}
            Err(Stop::Repeated { nonterminal, word }) => {
                return Ok(shortest.in_context(nonterminal, &word));
            }
            // Every lower level was listed in full, and no word came twice.
            Err(Stop::OverBudget) => return Err(level),
        }
    }
    Err(WITNESS_LENGTH + 1)
}

/// A production with one terminal taken out, wherever it stands in it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Template {
    head: u32,
    body: Vec<Option<Symbol>>,
}

/// Terminals that stand in the same places, as in `op = plus | minus`, only multiply the words:
/// renaming one to the other keeps two derivations apart. So one of each kind is enough.
fn without_twin_terminals(grammar: &Grammar) -> Grammar {
    let mut templates = vec![Vec::new(); grammar.terminals];
    let mut is_kept = vec![false; grammar.terminals];
    for production in grammar.productions() {
        for slot in &production.body {
            let Symbol::Terminal(terminal) = slot.symbol else { continue };
            if production.body.len() > MAX_BODY_WITH_TWINS {
                is_kept[terminal as usize] = true;
                continue;
            }
            let symbols = production.body.iter().map(|other| other.symbol);
            let body = symbols.map(|symbol| (symbol != slot.symbol).then_some(symbol)).collect();
            templates[terminal as usize].push(Template { head: production.head, body });
        }
    }

    // The first terminal with each list of templates stands for the others.
    let mut kinds = IndexSet::default();
    for (terminal, mut own) in templates.into_iter().enumerate() {
        if !is_kept[terminal] {
            own.sort_unstable();
            is_kept[terminal] = kinds.insert(own);
        }
    }

    let is_dropped = |slot: &Slot| match slot.symbol {
        Symbol::Terminal(terminal) => !is_kept[terminal as usize],
        Symbol::Nonterminal(_) => false,
    };
    grammar.filtered(|production| !production.body.iter().any(is_dropped))
}

/// The same derivations, with bodies of one terminal or up to two nonterminals. Each new
/// nonterminal has one production, so it brings no choice.
fn binarised(grammar: &Grammar) -> Grammar {
    let mut binary =
        Binariser { grammar: grammar.filtered(|_| false), helpers: IndexMap::default() };
    for production in grammar.productions() {
        let mut body = Vec::new();
        for slot in &production.body {
            body.push(match slot.symbol {
                Symbol::Terminal(_) => binary.helper(vec![slot.symbol]),
                Symbol::Nonterminal(_) => slot.symbol,
            });
        }

        while body.len() > 2 {
            let last_two = body.split_off(body.len() - 2);
            body.push(binary.helper(last_two));
        }
        binary.add(production.head, &body);
    }
    binary.grammar
}

struct Binariser {
    grammar: Grammar,
    /// The new nonterminals, by their bodies.
    helpers: IndexMap<Vec<Symbol>, u32>,
}

impl Binariser {
    fn add(&mut self, head: u32, body: &[Symbol]) {
        let body = body.iter().copied().map(Slot::plain).collect();
        self.grammar.add(Production { head, body, rank: 0, tally: Tally::default(), origin: 0 });
    }

    /// The nonterminal whose only production has this body.
    fn helper(&mut self, body: Vec<Symbol>) -> Symbol {
        if let Some(&known) = self.helpers.get(&body) {
            return Symbol::Nonterminal(known);
        }

        let head = self.grammar.add_nonterminal();
        self.add(head, &body);
        self.helpers.insert(body, head);
        Symbol::Nonterminal(head)
    }
}

/// Why the search ends before its last level.
enum Stop {
    Repeated { nonterminal: u32, word: Vec<u32> },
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
    /// How many of them have been passed to the productions that use the nonterminal.
    used: usize,
}

/// Some of the words of one nonterminal and length.
struct Batch {
    nonterminal: u32,
    length: usize,
    indices: Range<usize>,
}

/// A side of a body with two nonterminals.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

struct Search<'g> {
    grammar: &'g Grammar,
    users: Vec<Vec<u32>>,
    /// For each nonterminal, the fewest terminals around it in a sentence, below a suspect.
    contexts: Vec<u64>,
    /// By nonterminal and length.
    words: Vec<Vec<Words>>,
    /// The nonterminals and lengths that have words not used yet.
    pending: IndexSet<(u32, usize)>,
    budget: &'g mut Budget,
}

impl Search<'_> {
    /// Finds every word of a level: first those whose parts are all from lower levels, and then
    /// those that have a part from this one.
    fn list_level(&mut self, level: u64) -> Result<(), Stop> {
        let grammar = self.grammar;
        self.budget.spend(grammar.productions().len())?;
        for production in grammar.productions() {
            if let Some(length) = self.length_on_level(production.head, level) {
                self.apply_to_used_words(production, length)?;
            }
        }

        while let Some((nonterminal, length)) = self.pending.pop() {
            self.propagate(nonterminal, length, level)?;
        }
        Ok(())
    }

    /// Makes the words of this length that a production gives from the words used so far.
    fn apply_to_used_words(&mut self, production: &Production, length: usize) -> Result<(), Stop> {
        let head = production.head;
        let mut symbols = production.body.iter().map(|slot| slot.symbol);
        let first = symbols.next();
        let second = symbols.next();

        match (first, second) {
            (None, _) if length == 0 => self.insert(head, Vec::new())?,
            (Some(Symbol::Terminal(terminal)), None) if length == 1 => {
                self.insert(head, vec![terminal])?;
            }
            (Some(Symbol::Nonterminal(only)), None) => {
                self.join(head, &self.used(only, length), None)?;
            }
            (Some(Symbol::Nonterminal(left)), Some(Symbol::Nonterminal(right))) => {
                // Each way to divide the length is tried, up to the longest words on the left.
                for left_length in 0..self.words[left as usize].len().min(length + 1) {
                    let lefts = self.used(left, left_length);
                    let rights = self.used(right, length - left_length);
                    self.join(head, &lefts, Some(&rights))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Joins the new words of a nonterminal with the used words of its neighbours.
    fn propagate(&mut self, nonterminal: u32, length: usize, level: u64) -> Result<(), Stop> {
        let words = &self.words[nonterminal as usize][length];
        let new = Batch { nonterminal, length, indices: words.used..words.all.len() };
        let mut users = self.users[nonterminal as usize].clone();
        users.dedup();
        self.budget.spend(users.len())?;

        // The new words become used between the two sides. So in `A = B B` two new words meet
        // once, on the right. If they met twice, that would be taken for an ambiguity.
        for &user in &users {
            self.apply_to_new_words(user, &new, Side::Left, level)?;
        }
        self.words[nonterminal as usize][length].used = new.indices.end;
        for &user in &users {
            self.apply_to_new_words(user, &new, Side::Right, level)?;
        }
        Ok(())
    }

    /// Makes the words of this level that a production gives with new words on one side. The only
    /// symbol of a body counts as its left side.
    fn apply_to_new_words(
        &mut self,
        id: u32,
        new: &Batch,
        side: Side,
        level: u64,
    ) -> Result<(), Stop> {
        let production = self.grammar.production(id);
        let head = production.head;
        let Some(length) = self.length_on_level(head, level) else { return Ok(()) };
        // The level fixes the length of the head's words, and so that of the other side's.
        let Some(rest) = length.checked_sub(new.length) else { return Ok(()) };

        let mut nonterminals = production.nonterminals();
        let first = nonterminals.next();
        let second = nonterminals.next();
        match (side, first, second) {
            (Side::Left, _, None) if rest == 0 => self.join(head, new, None),
            (Side::Left, Some(left), Some(right)) if left == new.nonterminal => {
                self.join(head, new, Some(&self.used(right, rest)))
            }
            (Side::Right, Some(left), Some(right)) if right == new.nonterminal => {
                self.join(head, &self.used(left, rest), Some(new))
            }
            _ => Ok(()),
        }
    }

    /// The length of a nonterminal's words on a level. `None` if its context alone is too long.
    fn length_on_level(&self, nonterminal: u32, level: u64) -> Option<usize> {
        level.checked_sub(self.contexts[nonterminal as usize]).map(|length| length as usize)
    }

    fn used(&self, nonterminal: u32, length: usize) -> Batch {
        let count = self.words[nonterminal as usize].get(length).map_or(0, |words| words.used);
        Batch { nonterminal, length, indices: 0..count }
    }

    fn word(&self, batch: &Batch, index: usize) -> &[u32] {
        &self.words[batch.nonterminal as usize][batch.length].all[index]
    }

    /// Gives `head` each word of `left`, followed by each word of `right` if there is that side.
    fn join(&mut self, head: u32, left: &Batch, right: Option<&Batch>) -> Result<(), Stop> {
        self.budget.spend(1)?;
        let Some(right) = right else {
            for index in left.indices.clone() {
                self.insert(head, self.word(left, index).to_vec())?;
            }
            return Ok(());
        };

        // Only new words are charged for, so a loop that makes none must not run.
        if right.indices.is_empty() {
            return Ok(());
        }
        for first in left.indices.clone() {
            for second in right.indices.clone() {
                let word = [self.word(left, first), self.word(right, second)].concat();
                self.insert(head, word)?;
            }
        }
        Ok(())
    }

    /// Adds a word of `head`, and stops the search if it was there already.
    fn insert(&mut self, head: u32, word: Vec<u32>) -> Result<(), Stop> {
        let length = word.len();
        let lists = &mut self.words[head as usize];
        self.budget.spend(WORD_COST + length + LIST_COST * length.saturating_sub(lists.len()))?;
        if lists.len() <= length {
            lists.resize(length + 1, Words::default());
        }

        let words = &mut lists[length].all;
        let (index, is_new) = words.insert_full(word.into());
        if !is_new {
            return Err(Stop::Repeated { nonterminal: head, word: words[index].to_vec() });
        }
        self.pending.insert((head, length));
        Ok(())
    }
}
