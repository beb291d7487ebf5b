//! Up to two derivations of one short word, to show to a person.

use std::ops::Range;

use super::{Grammar, Symbol};
use crate::base::limits::{DRAWING_WORK, DRAWN_NODES};
use crate::base::{Budget, IndexMap, OverBudget};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tree {
    pub production: u32,
    /// The part of the word that it derives.
    pub range: Range<usize>,
    /// One for each nonterminal of the production.
    pub children: Vec<Tree>,
}

/// An Earley item: the position, and the place in that position's set.
type ItemId = (usize, usize);
/// The item before the dot moved, and the finished item that moved it, if it was no terminal.
type Step = (ItemId, Option<ItemId>);
/// By dot and starting position, the first two steps that give an item. The first never loops.
type Set = IndexMap<(u32, usize), Vec<Step>>;

/// No tree, one, or two different ones.
pub(crate) fn derivations(
    grammar: &Grammar,
    root: u32,
    word: &[u32],
) -> Result<Vec<Tree>, OverBudget> {
    let sets = parse(grammar, root, word)?;
    let is_whole = |&(dot, start): &(u32, usize)| matches!(grammar.dot(dot), (id, None) if start == 0 && grammar.production(id).head == root);
    let wholes = sets[word.len()].keys().enumerate().filter(|(_, key)| is_whole(key));
    let wholes: Vec<ItemId> = wholes.map(|(index, _)| (word.len(), index)).collect();
    let mut trees = Vec::new();
    for (whole, deviate) in
        wholes.iter().map(|&id| (id, false)).chain(wholes.iter().map(|&id| (id, true))).take(2)
    {
        let mut reader = Reader { grammar, sets: &sets, deviate, budget: Budget::new(DRAWN_NODES) };
        trees.push(reader.tree(whole)?);
    }
    trees.dedup();
    Ok(trees)
}

fn parse(grammar: &Grammar, root: u32, word: &[u32]) -> Result<Vec<Set>, OverBudget> {
    let budget = &mut Budget::new(DRAWING_WORK);
    let mut sets = vec![Set::default(); word.len() + 1];
    // By position and nonterminal, the items that wait for it, and the items that finish it empty.
    let mut waiting: IndexMap<(usize, u32), Vec<usize>> = IndexMap::default();
    let mut empty = waiting.clone();
    let predict = |set: &mut Set, nonterminal, at| {
        for &id in grammar.alternatives(nonterminal) {
            set.entry((grammar.first_dot(id), at)).or_default();
        }
    };
    predict(&mut sets[0], root, 0);
    for at in 0..=word.len() {
        let mut index = 0;
        while let Some((&(dot, start), _)) = sets[at].get_index(index) {
            let (here, (id, next)) = ((at, index), grammar.dot(dot));
            let mut steps: Vec<Step> = Vec::new();
            match next.map(|slot| slot.symbol) {
                Some(Symbol::Terminal(terminal)) => {
                    steps.extend((word.get(at) == Some(&terminal)).then_some((here, None)));
                }
                Some(Symbol::Nonterminal(inner)) => {
                    let waiting = waiting.entry((at, inner)).or_default();
                    if waiting.is_empty() {
                        predict(&mut sets[at], inner, at);
                    }
                    waiting.push(index);
                    let finished = empty.get(&(at, inner)).into_iter().flatten();
                    steps.extend(finished.map(|&done| (here, Some((at, done)))));
                }
                None => {
                    let key = (start, grammar.production(id).head);
                    if start == at {
                        empty.entry(key).or_default().push(index);
                    }
                    let callers = waiting.get(&key).into_iter().flatten();
                    steps.extend(callers.map(|&caller| ((start, caller), Some(here))));
                }
            }
            budget.spend(1 + steps.len())?;
            for step @ (before, finished) in steps {
                let (dot, start) = key(&sets, before);
                let known =
                    sets[at + usize::from(finished.is_none())].entry((dot + 1, start)).or_default();
                known.extend((known.len() < 2).then_some(step));
            }
            index += 1;
        }
    }
    Ok(sets)
}

fn key(sets: &[Set], (at, index): ItemId) -> (u32, usize) {
    *sets[at].get_index(index).expect("items are never removed").0
}

struct Reader<'a> {
    grammar: &'a Grammar,
    sets: &'a [Set],
    /// Whether to take the second step at the first item that has one.
    deviate: bool,
    budget: Budget,
}

impl Reader<'_> {
    fn tree(&mut self, mut item: ItemId) -> Result<Tree, OverBudget> {
        self.budget.spend(1)?;
        let (dot, start) = key(self.sets, item);
        let (range, mut finished) = (start..item.0, Vec::new());
        while let steps @ [_, ..] = &self.sets[item.0][item.1][..] {
            let (before, child) =
                steps[usize::from(steps.len() > 1 && std::mem::take(&mut self.deviate))];
            finished.extend(child);
            item = before;
        }
        let mut children = Vec::new();
        for child in finished.into_iter().rev() {
            children.push(self.tree(child)?);
        }
        Ok(Tree { production: self.grammar.dot(dot).0, range, children })
    }
}
