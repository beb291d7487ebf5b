//! Shortest sentences: of each nonterminal, and of the whole grammar through a given place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Grammar, Slot, Symbol};

/// For each productive nonterminal, its least length and a production that reaches it. Following
/// those productions always ends (Knuth's generalisation of Dijkstra's algorithm).
pub(super) fn lengths(grammar: &Grammar) -> Vec<Option<(u64, u32)>> {
    let users = grammar.users();
    let mut best = vec![None; grammar.nonterminals()];
    let (mut ready, mut progress) = (BinaryHeap::new(), Vec::new());
    for (id, production) in (0..).zip(grammar.productions()) {
        let missing = production.nonterminals().count();
        let length = (production.body.len() - missing) as u64;
        progress.push((missing, length));
        ready.extend((missing == 0).then_some(Reverse((length, id))));
    }
    while let Some(Reverse((length, id))) = ready.pop() {
        let head = grammar.production(id).head as usize;
        if best[head].is_some() {
            continue;
        }
        best[head] = Some((length, id));
        for &user in &users[head] {
            let (missing, sum) = &mut progress[user as usize];
            (*missing, *sum) = (*missing - 1, sum.saturating_add(length));
            ready.extend((*missing == 0).then_some(Reverse((*sum, user))));
        }
    }
    best
}

/// A production, perhaps with one of its slots filled by a given production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Use {
    pub production: u32,
    pub filled: Option<(usize, u32)>,
}

/// The fewest terminals that stand round a nonterminal, and the slot in which it then stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Context {
    pub length: u64,
    slot: Option<(u32, usize)>,
}

/// For a trimmed grammar.
pub(crate) struct Shortest<'g> {
    grammar: &'g Grammar,
    best: Vec<Option<(u64, u32)>>,
    contexts: Vec<Option<Context>>,
}

impl<'g> Shortest<'g> {
    pub(crate) fn new(grammar: &'g Grammar) -> Self {
        let mut shortest = Self { grammar, best: lengths(grammar), contexts: Vec::new() };
        shortest.contexts = shortest.contexts_from([(grammar.start, 0)]);
        shortest
    }

    /// The context of each nonterminal below `roots`, each of which has one of a given length.
    pub(super) fn contexts_from(
        &self,
        roots: impl IntoIterator<Item = (u32, u64)>,
    ) -> Vec<Option<Context>> {
        let mut contexts = vec![None; self.grammar.nonterminals()];
        let root = |(root, length)| Reverse((Context { length, slot: None }, root));
        let mut ready: BinaryHeap<_> = roots.into_iter().map(root).collect();
        while let Some(Reverse((context, head))) = ready.pop() {
            if contexts[head as usize].is_some() {
                continue;
            }
            contexts[head as usize] = Some(context);
            for &id in self.grammar.alternatives(head) {
                let body = &self.grammar.production(id).body;
                let whole = self.length(body);
                for (at, slot) in body.iter().enumerate() {
                    let length = context.length.saturating_add(self.without(whole, *slot));
                    let context = Context { length, slot: Some((id, at)) };
                    ready.extend(slot.nonterminal().map(|inner| Reverse((context, inner))));
                }
            }
        }
        contexts
    }

    fn without(&self, whole: u64, slot: Slot) -> u64 {
        if whole == u64::MAX { whole } else { whole - self.length(&[slot]) }
    }

    pub(super) fn length(&self, slots: &[Slot]) -> u64 {
        let length = |n: u32| self.best[n as usize].map_or(u64::MAX, |(length, _)| length);
        slots.iter().map(|slot| slot.nonterminal().map_or(1, length)).fold(0, u64::saturating_add)
    }

    pub(super) fn context_length(&self, nonterminal: u32) -> u64 {
        self.contexts[nonterminal as usize].map_or(u64::MAX, |context| context.length)
    }

    /// For each of `marks`, the length of a shortest sentence that passes it, and how it does.
    pub(crate) fn uses(&self, marks: usize) -> Vec<Option<(u64, Use)>> {
        let mut uses: Vec<Option<(u64, Use)>> = vec![None; marks];
        let mut offer = |mark: u32, length, production, filled| {
            if uses[mark as usize].is_none_or(|(best, _)| length < best) {
                uses[mark as usize] = Some((length, Use { production, filled }));
            }
        };
        let productions = self.grammar.productions();
        let lengths: Vec<u64> = productions.iter().map(|p| self.length(&p.body)).collect();
        for (id, production) in (0..).zip(productions) {
            let whole = lengths[id as usize].saturating_add(self.context_length(production.head));
            production.tally.marks().for_each(|mark| offer(mark, whole, id, None));
            for (at, slot) in production.body.iter().enumerate() {
                let Some((first, inner)) = slot.links.zip(slot.nonterminal()) else { continue };
                for &filler in self.grammar.alternatives(inner) {
                    let length =
                        self.without(whole, *slot).saturating_add(lengths[filler as usize]);
                    offer(
                        first + productions[filler as usize].rank,
                        length,
                        id,
                        Some((at, filler)),
                    );
                }
            }
        }
        uses
    }

    /// The caller has seen to it that the length is one that fits in memory.
    pub(crate) fn sentence(&self, through: Use) -> Vec<u32> {
        let production = self.grammar.production(through.production);
        let mut slots = production.body.clone();
        if let Some((at, filler)) = through.filled {
            slots.splice(at..=at, self.grammar.production(filler).body.iter().copied());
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
        let (mut before, mut after) = (Vec::new(), Vec::new());
        while let Some(Context { slot: Some((id, at)), .. }) = self.contexts[nonterminal as usize] {
            let production = self.grammar.production(id);
            before.extend(production.body[..at].iter().rev());
            after.extend(&production.body[at + 1..]);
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
                    if let Some((1.., id)) = self.best[inner as usize] {
                        pending.extend(self.grammar.production(id).body.iter().rev());
                    }
                }
            }
        }
        word
    }
}
