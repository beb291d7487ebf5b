//! Earley's algorithm, for any trimmed grammar.
//!
//! Of the earlier item sets only the *calls* are kept: a nonterminal predicted at some position,
//! with the items that wait for it. A call whose only caller ends with it returns straight to the
//! caller's caller (Leo's optimisation), so right recursion takes linear time. Calls that no item
//! leads to are dropped. Each item carries the tally of its part of the derivation.

use std::collections::{BTreeMap, VecDeque};

use indexmap::map::Entry;

use super::tally::Sum;
use super::{Counts, Engine, Grammar, Slot, Symbol, Tally};
use crate::base::limits::{EARLEY_WORK, EARLEY_WORK_PER_EVENT};
use crate::base::{Budget, IndexMap, OverBudget};

#[derive(Clone, Debug)]
struct Item {
    dot: u32,
    call: u32,
    /// Of the symbols before the dot, without the production's own marks.
    tally: Tally,
}

#[derive(Clone, Debug)]
struct Call {
    nonterminal: u32,
    /// The links of each slot that waits, and the item that goes on afterwards.
    returns: Vec<(Option<u32>, Item)>,
}

/// The call of the start symbol at the first position.
const ROOT: u32 = 0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    calls: Vec<Call>,
    /// The calls from this one on were made at the current position.
    fresh: usize,
    /// The items that took the last symbol.
    kernel: Vec<Item>,
    /// The items that wait for a terminal, with that terminal.
    waiting: Vec<(u32, Item)>,
    sentence: Option<Tally>,
    /// The number of calls after the last collection.
    collected: usize,
    work_left: u64,
}

pub(crate) struct Earley<'g> {
    grammar: &'g Grammar,
    initial: Chart,
    /// The item set being closed, by dot and call.
    set: IndexMap<(u32, u32), Tally>,
    pending: VecDeque<usize>,
    /// For each nonterminal called here, the items of `set` that wait for it and that finish it.
    opened: IndexMap<u32, [Vec<usize>; 2]>,
    sum: Sum,
}

impl<'g> Earley<'g> {
    pub(crate) fn new(grammar: &'g Grammar) -> Self {
        let (initial, set, pending, opened, sum) = Default::default();
        let mut engine = Self { grammar, initial, set, pending, opened, sum };
        let mut chart = Chart::default();
        engine.open(grammar.start, 0);
        // The first set depends on the grammar alone, whose size has its own limit.
        engine.close(&mut chart, &mut Budget::new(u64::MAX)).ok();
        engine.initial = Chart { work_left: EARLEY_WORK, ..chart };
        engine
    }

    pub(super) fn take_terminal(
        &mut self,
        chart: &mut Chart,
        terminal: u32,
    ) -> Result<bool, OverBudget> {
        let taking = chart.waiting.iter().filter(|(wanted, _)| *wanted == terminal);
        let kernel = taking.map(|(_, item)| Item { dot: item.dot + 1, ..item.clone() }).collect();
        self.advance(chart, kernel)
    }

    /// Takes a whole nonterminal, derived by a production whose marks are counted elsewhere.
    pub(super) fn take_production(
        &mut self,
        chart: &mut Chart,
        id: u32,
    ) -> Result<bool, OverBudget> {
        let production = self.grammar.production(id);
        let calls = chart.calls[chart.fresh..].iter().filter(|c| c.nonterminal == production.head);
        let kernel = calls.flat_map(|call| &call.returns).map(|(links, item)| {
            let tally = item.tally.plus_mark(links.map(|first| first + production.rank));
            Item { tally, ..*item }
        });
        let kernel = kernel.collect();
        self.advance(chart, kernel)
    }

    fn advance(&mut self, chart: &mut Chart, kernel: Vec<Item>) -> Result<bool, OverBudget> {
        if kernel.is_empty() {
            return Ok(false);
        }
        self.set.clear();
        self.pending.clear();
        self.opened.clear();
        kernel.iter().for_each(|item| self.add(item.clone()));
        chart.kernel = kernel;
        let allowance = EARLEY_WORK_PER_EVENT + 16 * self.grammar.dots.len() as u64;
        let mut budget = Budget::new(EARLEY_WORK.min(chart.work_left) + allowance);
        self.close(chart, &mut budget)?;
        chart.work_left = budget.left();
        Ok(true)
    }

    fn add(&mut self, item: Item) {
        match self.set.entry((item.dot, item.call)) {
            Entry::Vacant(entry) => {
                self.pending.push_back(entry.index());
                entry.insert(item.tally);
            }
            Entry::Occupied(mut entry) => {
                if entry.get_mut().dispute(&item.tally) {
                    self.pending.push_back(entry.index());
                }
            }
        }
    }

    fn item(&self, index: usize) -> Item {
        let (&(dot, call), tally) = self.set.get_index(index).expect("items are never removed");
        Item { dot, call, tally: tally.clone() }
    }

    /// The place of a nonterminal in `opened`, after predicting it if need be.
    fn open(&mut self, nonterminal: u32, fresh: usize) -> usize {
        if let Some(known) = self.opened.get_index_of(&nonterminal) {
            return known;
        }
        let (index, _) = self.opened.insert_full(nonterminal, Default::default());
        for &id in self.grammar.alternatives(nonterminal) {
            let call = (fresh + index) as u32;
            self.add(Item { dot: self.grammar.first_dot(id), call, tally: Tally::default() });
        }
        index
    }

    /// The slot that an item of `set` waits at, and the item that follows.
    fn return_of(&self, index: usize) -> (Option<u32>, Item) {
        let item = self.item(index);
        let links = self.grammar.dot(item.dot).1.and_then(|slot| slot.links);
        (links, Item { dot: item.dot + 1, ..item })
    }

    /// What a caller goes on as, with the production of `inner` in its slot.
    fn resumed(&self, (links, caller): &(Option<u32>, Item), inner: &Item) -> Item {
        let production = self.grammar.production(self.grammar.dot(inner.dot).0);
        Item {
            tally: caller.tally.plus(&inner.tally.plus(&production.entered_by(*links))),
            ..*caller
        }
    }

    /// Adds a [`resumed`](Self::resumed) caller. In an ambiguous grammar most are there already.
    fn resume(&mut self, (links, caller): &(Option<u32>, Item), inner: &Item) {
        let production = self.grammar.production(self.grammar.dot(inner.dot).0);
        let link = links.map(|first| first + production.rank);
        self.sum.set([&caller.tally, &inner.tally, &production.tally], link);
        if !self
            .set
            .get(&(caller.dot, caller.call))
            .is_some_and(|known| self.sum.adds_nothing_to(known))
        {
            self.add(Item { tally: self.sum.tally(), ..*caller });
        }
    }

    fn close(&mut self, chart: &mut Chart, budget: &mut Budget) -> Result<(), OverBudget> {
        const WAITING: usize = 0;
        const FINISHING: usize = 1;
        chart.fresh = chart.calls.len();
        let mut listed = 0;
        while let Some(index) = self.pending.pop_front() {
            let item = self.item(index);
            // An item comes again when its tally has changed.
            let is_new = index == listed;
            listed += usize::from(is_new);
            budget.spend(1)?;
            let (opened, role) = match self.grammar.dot(item.dot).1.map(|slot| slot.symbol) {
                Some(Symbol::Terminal(_)) => continue,
                Some(Symbol::Nonterminal(inner)) => (self.open(inner, chart.fresh), WAITING),
                None if item.call as usize >= chart.fresh => {
                    (item.call as usize - chart.fresh, FINISHING)
                }
                None => {
                    for caller in &chart.calls[item.call as usize].returns {
                        budget.spend(1 + item.tally.marks().len() / 8)?;
                        self.resume(caller, &item);
                    }
                    continue;
                }
            };
            if is_new {
                self.opened[opened][role].push(index);
            }
            for at in 0..self.opened[opened][1 - role].len() {
                budget.spend(1)?;
                let other = self.opened[opened][1 - role][at];
                let (waiting, finishing) =
                    if role == WAITING { (index, other) } else { (other, index) };
                self.resume(&self.return_of(waiting), &self.item(finishing));
            }
        }
        self.store(chart);
        Ok(())
    }

    /// Keeps what later positions need of the closed set.
    fn store(&self, chart: &mut Chart) {
        for (&nonterminal, [waiting, _]) in &self.opened {
            let mut returns: Vec<_> = waiting.iter().map(|&index| self.return_of(index)).collect();
            if let [(_, caller)] = &mut returns[..]
                && caller.call != ROOT
                && self.grammar.dot(caller.dot).1.is_none()
                && let Some([only]) =
                    chart.calls.get(caller.call as usize).map(|call| &call.returns[..])
            {
                *caller = self.resumed(only, caller);
            }
            chart.calls.push(Call { nonterminal, returns });
        }
        chart.waiting.clear();
        chart.sentence = None;
        for (&(dot, call), tally) in &self.set {
            match self.grammar.dot(dot) {
                (_, Some(Slot { symbol: Symbol::Terminal(terminal), .. })) => {
                    chart.waiting.push((terminal, Item { dot, call, tally: tally.clone() }));
                }
                (id, None) if call == ROOT => {
                    let whole = tally.plus(&self.grammar.production(id).tally);
                    chart.sentence.get_or_insert_with(|| whole.clone()).dispute(&whole);
                }
                _ => {}
            }
        }
    }

    /// The marks that all partial derivations of the symbols so far have passed.
    pub(super) fn certain(&self, chart: &Chart) -> Result<Tally, OverBudget> {
        let budget = &mut Budget::new(EARLEY_WORK + 16 * chart.calls.len() as u64);
        // Latest call first, so that all ways into a call have met before it is left.
        let (mut known, mut pending) = (BTreeMap::<_, Tally>::new(), BTreeMap::new());
        let mut reached = chart.kernel.clone();
        let mut certain: Option<Tally> = None;
        loop {
            for mut item in reached.drain(..) {
                budget.spend(1)?;
                let key = (item.call, item.dot);
                if let Some(earlier) = known.get(&key) {
                    item.tally = item.tally.shared(earlier);
                }
                if known.insert(key, item.tally.clone()).as_ref() != Some(&item.tally) {
                    pending.insert(key, item);
                }
            }
            let Some((_, item)) = pending.pop_last() else {
                return Ok(certain.unwrap_or_default());
            };
            if item.call == ROOT {
                let whole =
                    item.tally.plus(&self.grammar.production(self.grammar.dot(item.dot).0).tally);
                certain = Some(certain.map_or(whole.clone(), |certain| certain.shared(&whole)));
            }
            let callers = chart.calls[item.call as usize].returns.iter();
            reached.extend(callers.map(|caller| self.resumed(caller, &item)));
        }
    }
}

impl Chart {
    /// Drops the calls that no item leads to, whenever their number has doubled.
    fn collect(&mut self) {
        if self.calls.len() < 2 * self.collected + 16 {
            return;
        }
        let mut is_live = vec![false; self.calls.len()];
        let items = self.kernel.iter().chain(self.waiting.iter().map(|(_, item)| item));
        let mut pending: Vec<u32> = items.map(|item| item.call).chain([ROOT]).collect();
        while let Some(call) = pending.pop() {
            if !std::mem::replace(&mut is_live[call as usize], true) {
                pending.extend(self.calls[call as usize].returns.iter().map(|(_, item)| item.call));
            }
        }
        let live_before = |count: &mut u32, &live: &bool| {
            Some(std::mem::replace(count, *count + u32::from(live)))
        };
        let numbers: Vec<u32> = is_live.iter().scan(0, live_before).collect();
        let mut keep = is_live.into_iter();
        self.calls.retain(|_| keep.next() == Some(true));
        let returns =
            self.calls.iter_mut().flat_map(|call| &mut call.returns).map(|(_, item)| item);
        let waiting = self.waiting.iter_mut().map(|(_, item)| item);
        returns
            .chain(waiting)
            .chain(&mut self.kernel)
            .for_each(|item| item.call = numbers[item.call as usize]);
        (self.collected, self.fresh) = (self.calls.len(), self.calls.len());
    }

    #[cfg(test)]
    pub(super) fn size(&self) -> usize {
        self.calls.len() + self.waiting.len()
    }
}

impl Engine for Earley<'_> {
    type State = Box<Chart>;

    fn start(&self) -> Box<Chart> {
        Box::new(self.initial.clone())
    }

    fn step(
        &mut self,
        chart: &mut Box<Chart>,
        terminal: u32,
        _: &mut Counts,
    ) -> Result<bool, OverBudget> {
        let taken = self.take_terminal(chart, terminal)?;
        chart.collect();
        Ok(taken)
    }

    fn allows(&mut self, chart: &Box<Chart>, terminal: u32) -> bool {
        chart.waiting.iter().any(|(wanted, _)| *wanted == terminal)
    }

    fn accepts(&mut self, chart: &Box<Chart>) -> bool {
        chart.sentence.is_some()
    }

    fn expected(&mut self, chart: &Box<Chart>) -> Result<Vec<(u32, u32)>, OverBudget> {
        let origin = |item: &Item| self.grammar.production(self.grammar.dot(item.dot).0).origin;
        let mut expected: Vec<_> =
            chart.waiting.iter().map(|(t, item)| (*t, origin(item))).collect();
        expected.sort_unstable();
        Ok(expected)
    }

    fn count_sentence(&mut self, chart: &Box<Chart>, counts: &mut Counts) {
        chart.sentence.iter().for_each(|tally| counts.add(tally));
    }

    fn count_prefix(&mut self, chart: &Box<Chart>, counts: &mut Counts) -> Result<(), OverBudget> {
        self.certain(chart).map(|tally| counts.add(&tally))
    }
}
