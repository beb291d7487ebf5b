//! Shortest sentences: of each nonterminal, and of the whole grammar through a given place.
//!
//! A length can be exponential in the size of the grammar. So lengths saturate at `u64::MAX`, which
//! also stands for no word at all, and words are spelled out only on request.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Grammar, Slot, Symbol};

/// The length of a nonterminal's shortest word, and the production that it starts from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Minimum {
    pub length: u64,
    production: u32,
}

/// How much is known of a production's shortest word.
struct Progress {
    /// The number of its nonterminals that have no minimum yet.
    missing: usize,
    /// The length of its other symbols.
    length: u64,
}

/// The minimum of each nonterminal that derives any word.
///
/// This is Knuth's generalisation of Dijkstra's algorithm. A production is no shorter than any of
/// its symbols, so the shortest one that is ready cannot be beaten later. It uses only nonterminals
/// that were settled before its head, so following the chosen productions always ends.
pub(super) fn minima(grammar: &Grammar) -> Vec<Option<Minimum>> {
    let mut ready = BinaryHeap::new();
    let mut progress = Vec::new();
    for (id, production) in (0..).zip(grammar.productions()) {
        let missing = production.nonterminals().count();
        let length = (production.body.len() - missing) as u64;
        progress.push(Progress { missing, length });
        if missing == 0 {
            ready.push(Reverse(Minimum { length, production: id }));
        }
    }

    let users = grammar.users();
    let mut minima = vec![None; grammar.nonterminals()];
    while let Some(Reverse(minimum)) = ready.pop() {
        let head = grammar.production(minimum.production).head as usize;
        if minima[head].is_some() {
            continue;
        }
        minima[head] = Some(minimum);

        // A production is listed once for each use, just as `missing` counts the uses.
        for &user in &users[head] {
            let progress = &mut progress[user as usize];
            progress.missing -= 1;
            progress.length = progress.length.saturating_add(minimum.length);
            if progress.missing == 0 {
                ready.push(Reverse(Minimum { length: progress.length, production: user }));
            }
        }
    }
    minima
}

/// A production, perhaps with one of its slots filled by a given production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Use {
    production: u32,
    filled: Option<Filled>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Filled {
    position: usize,
    filler: u32,
}

/// The shortest surroundings of a nonterminal in a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Context {
    /// The number of terminals before and after it.
    pub length: u64,
    /// The slot in which it stands. A root has none.
    parent: Option<Parent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Parent {
    production: u32,
    position: usize,
}

/// The shortest word and the shortest context of each nonterminal of a trimmed grammar. The two are
/// independent, so together they give a shortest sentence through any place.
pub(crate) struct Shortest<'g> {
    grammar: &'g Grammar,
    minima: Vec<Option<Minimum>>,
    contexts: Vec<Option<Context>>,
}

impl<'g> Shortest<'g> {
    pub(crate) fn new(grammar: &'g Grammar) -> Self {
        let mut shortest = Self { grammar, minima: minima(grammar), contexts: Vec::new() };
        shortest.contexts = shortest.contexts_from([(grammar.start, 0)]);
        shortest
    }

    /// The context of each nonterminal below `roots`, by Dijkstra's algorithm. Each root comes with
    /// the length of its own context.
    pub(super) fn contexts_from(
        &self,
        roots: impl IntoIterator<Item = (u32, u64)>,
    ) -> Vec<Option<Context>> {
        let mut ready = BinaryHeap::new();
        for (root, length) in roots {
            ready.push(Reverse((Context { length, parent: None }, root)));
        }

        let mut contexts = vec![None; self.grammar.nonterminals()];
        while let Some(Reverse((context, head))) = ready.pop() {
            // A context only grows on the way down, so the first one taken is the shortest.
            if contexts[head as usize].is_some() {
                continue;
            }
            contexts[head as usize] = Some(context);

            for &production in self.grammar.alternatives(head) {
                let body = &self.grammar.production(production).body;
                let whole = self.length(body);
                for (position, &slot) in body.iter().enumerate() {
                    let Some(inner) = slot.nonterminal() else { continue };
                    // Around a slot are the head's context and the other slots' shortest words.
                    let length = context.length.saturating_add(self.length_without(whole, slot));
                    let parent = Some(Parent { production, position });
                    ready.push(Reverse((Context { length, parent }, inner)));
                }
            }
        }
        contexts
    }

    /// A length without the share of one slot. One that has saturated stays so.
    fn length_without(&self, whole: u64, slot: Slot) -> u64 {
        if whole == u64::MAX { whole } else { whole - self.slot_length(slot) }
    }

    fn slot_length(&self, slot: Slot) -> u64 {
        match slot.symbol {
            Symbol::Terminal(_) => 1,
            Symbol::Nonterminal(inner) => {
                self.minima[inner as usize].map_or(u64::MAX, |minimum| minimum.length)
            }
        }
    }

    /// The length of a shortest word that `slots` derive.
    pub(super) fn length(&self, slots: &[Slot]) -> u64 {
        slots.iter().map(|&slot| self.slot_length(slot)).fold(0, u64::saturating_add)
    }

    pub(super) fn context_length(&self, nonterminal: u32) -> u64 {
        self.contexts[nonterminal as usize].map_or(u64::MAX, |context| context.length)
    }

    /// For each of `marks`, the length of a shortest sentence that passes it, and the use by which
    /// it does. Of equally short ones it is the first in the grammar.
    pub(crate) fn uses(&self, marks: usize) -> Vec<Option<(u64, Use)>> {
        let mut uses: Vec<Option<(u64, Use)>> = vec![None; marks];
        let mut offer = |mark: u32, length: u64, through: Use| {
            if uses[mark as usize].is_none_or(|(best, _)| length < best) {
                uses[mark as usize] = Some((length, through));
            }
        };

        let productions = self.grammar.productions();
        let body_lengths: Vec<u64> =
            productions.iter().map(|production| self.length(&production.body)).collect();
        for (id, production) in (0..).zip(productions) {
            // A production's own marks are passed by every sentence that uses it.
            let context = self.context_length(production.head);
            let whole = body_lengths[id as usize].saturating_add(context);
            for mark in production.tally.marks() {
                offer(mark, whole, Use { production: id, filled: None });
            }

            // A link is passed only if a certain production fills the slot, so that production's
            // shortest word takes the place of the slot's.
            for (position, &slot) in production.body.iter().enumerate() {
                let Some(first_link) = slot.links else { continue };
                let Some(inner) = slot.nonterminal() else { continue };
                let around = self.length_without(whole, slot);
                for &filler in self.grammar.alternatives(inner) {
                    let link = first_link + productions[filler as usize].rank;
                    let length = around.saturating_add(body_lengths[filler as usize]);
                    let filled = Some(Filled { position, filler });
                    offer(link, length, Use { production: id, filled });
                }
            }
        }
        uses
    }

    /// A shortest sentence with this use. The caller must have checked that its length fits in
    /// memory.
    pub(crate) fn sentence(&self, through: Use) -> Vec<u32> {
        let production = self.grammar.production(through.production);
        let mut slots = production.body.clone();
        if let Some(Filled { position, filler }) = through.filled {
            let filling = self.grammar.production(filler).body.iter().copied();
            slots.splice(position..=position, filling);
        }
        self.in_context(production.head, &self.word(&slots))
    }

    /// A shortest sentence of the grammar, if there is one of at most `limit` terminals.
    pub(crate) fn sample(&self, limit: u64) -> Option<Vec<u32>> {
        let start = [Slot::plain(Symbol::Nonterminal(self.grammar.start))];
        (self.length(&start) <= limit).then(|| self.word(&start))
    }

    /// A shortest sentence in which `nonterminal` derives `word`.
    pub(super) fn in_context(&self, mut nonterminal: u32, word: &[u32]) -> Vec<u32> {
        // The walk goes outwards, so the slots before the word are gathered from right to left.
        let mut before = Vec::new();
        let mut after = Vec::new();
        while let Some(Context { parent: Some(parent), .. }) = self.contexts[nonterminal as usize] {
            let production = self.grammar.production(parent.production);
            before.extend(production.body[..parent.position].iter().rev());
            after.extend(&production.body[parent.position + 1..]);
            nonterminal = production.head;
        }
        before.reverse();

        [&self.word(&before), word, &self.word(&after)].concat()
    }

    /// A shortest word that `slots` derive.
    pub(super) fn word(&self, slots: &[Slot]) -> Vec<u32> {
        let mut word = Vec::new();
        let mut pending: Vec<Slot> = slots.iter().rev().copied().collect();
        while let Some(slot) = pending.pop() {
            match slot.symbol {
                Symbol::Terminal(terminal) => word.push(terminal),
                Symbol::Nonterminal(inner) => {
                    // The derivation of an empty word may be huge, and would add nothing.
                    if let Some(minimum) = self.minima[inner as usize]
                        && minimum.length > 0
                    {
                        let body = &self.grammar.production(minimum.production).body;
                        pending.extend(body.iter().rev());
                    }
                }
            }
        }
        word
    }
}
