//! Up to two derivations of one short word, to show to a person.
//!
//! This is Earley's algorithm in its textbook form: it keeps every item set, and each item
//! remembers the first two steps that gave it. An item's first step refers only to items that were
//! there before it, so following first steps ends even in a grammar with cycles. A second tree
//! takes one second step.

use std::ops::Range;

use super::{Grammar, Symbol};
use crate::base::limits::{DRAWING_WORK, DRAWN_NODES};
use crate::base::{Budget, IndexMap, OverBudget};

/// A parse tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tree {
    pub production: u32,
    /// The part of the word that it derives.
    pub range: Range<usize>,
    /// One for each nonterminal of the production.
    pub children: Vec<Tree>,
}

/// A place in a production, and the position in the word at which that production began.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    dot: u32,
    start: usize,
}

#[derive(Clone, Copy)]
struct ItemId {
    /// The position in the word, which picks the item set.
    position: usize,
    index: usize,
}

/// One move of a dot.
#[derive(Clone, Copy)]
struct Step {
    /// The item before the dot moved.
    before: ItemId,
    /// The finished item that the dot moved over, or `None` for a terminal.
    child: Option<ItemId>,
}

/// The items of one position, each with the first two steps that gave it.
type ItemSet = IndexMap<Item, Vec<Step>>;

/// The derivations of `word` from `root`: none, one, or two different ones.
pub(crate) fn derivations(
    grammar: &Grammar,
    root: u32,
    word: &[u32],
) -> Result<Vec<Tree>, OverBudget> {
    let sets = parse(grammar, root, word)?;

    let mut roots = Vec::new();
    for (index, item) in sets[word.len()].keys().enumerate() {
        let is_finished = grammar.dot(item.dot).next.is_none();
        if is_finished && item.start == 0 && grammar.production_at(item.dot).head == root {
            roots.push(ItemId { position: word.len(), index });
        }
    }

    let read = |root, may_deviate| {
        Reader { grammar, sets: &sets, may_deviate, budget: Budget::new(DRAWN_NODES) }.tree(root)
    };
    let mut trees = match roots[..] {
        [] => Vec::new(),
        [only] => vec![read(only, false)?, read(only, true)?],
        [first, second, ..] => vec![read(first, false)?, read(second, false)?],
    };
    // With no second step to take, the second tree is the first again.
    trees.dedup();
    Ok(trees)
}

/// The item set of each position of the word, from 0 to its length.
fn parse(grammar: &Grammar, root: u32, word: &[u32]) -> Result<Vec<ItemSet>, OverBudget> {
    let mut budget = Budget::new(DRAWING_WORK);
    let mut parser = Parser {
        grammar,
        word,
        sets: vec![ItemSet::default(); word.len() + 1],
        waiting: IndexMap::default(),
        finished_empty: IndexMap::default(),
    };
    parser.predict(root, 0);

    for position in 0..=word.len() {
        // The set is its own work list: predictions and completions add to it while it is read.
        let mut index = 0;
        while index < parser.sets[position].len() {
            let steps = parser.visit(ItemId { position, index });
            budget.spend(1 + steps.len())?;
            for step in steps {
                parser.take(step, position);
            }
            index += 1;
        }
    }
    Ok(parser.sets)
}

struct Parser<'a> {
    grammar: &'a Grammar,
    word: &'a [u32],
    sets: Vec<ItemSet>,
    /// By position and nonterminal, the indices of the items that wait for it there.
    waiting: IndexMap<(usize, u32), Vec<usize>>,
    /// By position and nonterminal, the indices of the items that derive the empty word there.
    finished_empty: IndexMap<(usize, u32), Vec<usize>>,
}

impl Parser<'_> {
    fn predict(&mut self, nonterminal: u32, position: usize) {
        for &id in self.grammar.alternatives(nonterminal) {
            let item = Item { dot: self.grammar.first_dot(id), start: position };
            self.sets[position].entry(item).or_default();
        }
    }

    /// Registers an item, and gives the steps that it makes possible.
    fn visit(&mut self, here: ItemId) -> Vec<Step> {
        let ItemId { position, index } = here;
        let item = item(&self.sets, here);
        let mut steps = Vec::new();

        match self.grammar.dot(item.dot).next.map(|slot| slot.symbol) {
            Some(Symbol::Terminal(terminal)) => {
                if self.word.get(position) == Some(&terminal) {
                    steps.push(Step { before: here, child: None });
                }
            }
            Some(Symbol::Nonterminal(inner)) => {
                let waiting = self.waiting.entry((position, inner)).or_default();
                waiting.push(index);
                if waiting.len() == 1 {
                    self.predict(inner, position);
                }

                // An empty derivation may have been finished before this item came to wait for it.
                if let Some(finished) = self.finished_empty.get(&(position, inner)) {
                    for &index in finished {
                        steps.push(Step { before: here, child: Some(ItemId { position, index }) });
                    }
                }
            }
            None => {
                let call = (item.start, self.grammar.production_at(item.dot).head);
                if item.start == position {
                    self.finished_empty.entry(call).or_default().push(index);
                }

                if let Some(callers) = self.waiting.get(&call) {
                    for &index in callers {
                        let before = ItemId { position: item.start, index };
                        steps.push(Step { before, child: Some(here) });
                    }
                }
            }
        }
        steps
    }

    /// Adds the item that a step at `position` gives.
    fn take(&mut self, step: Step, position: usize) {
        let before = item(&self.sets, step.before);
        let after = Item { dot: before.dot + 1, start: before.start };
        // A step without a child has read a terminal, so its item belongs to the next position.
        let target = if step.child.is_some() { position } else { position + 1 };

        // At most two trees are read, so an item needs no more than two ways to reach it.
        let known = self.sets[target].entry(after).or_default();
        if known.len() < 2 {
            known.push(step);
        }
    }
}

fn item(sets: &[ItemSet], id: ItemId) -> Item {
    let (&item, _) = sets[id.position].get_index(id.index).expect("items are never removed");
    item
}

/// Reads one tree out of the item sets.
struct Reader<'a> {
    grammar: &'a Grammar,
    sets: &'a [ItemSet],
    /// Whether to take the second step at the first item that has one.
    may_deviate: bool,
    budget: Budget,
}

impl Reader<'_> {
    fn tree(&mut self, finished: ItemId) -> Result<Tree, OverBudget> {
        self.budget.spend(1)?;
        let Item { dot, start } = item(self.sets, finished);

        // Walking back to the beginning of the production meets the children from right to left.
        let mut child_items = Vec::new();
        let mut current = finished;
        while let Some(step) = self.step_to(current) {
            if let Some(child) = step.child {
                child_items.push(child);
            }
            current = step.before;
        }

        let mut children = Vec::new();
        for child in child_items.into_iter().rev() {
            children.push(self.tree(child)?);
        }

        let production = self.grammar.dot(dot).production;
        Ok(Tree { production, range: start..finished.position, children })
    }

    /// Chooses a step that gave an item. An item at the beginning of its production has none.
    fn step_to(&mut self, id: ItemId) -> Option<Step> {
        let steps = &self.sets[id.position][id.index];
        if steps.len() > 1 && self.may_deviate {
            self.may_deviate = false;
            return Some(steps[1]);
        }
        steps.first().copied()
    }
}
