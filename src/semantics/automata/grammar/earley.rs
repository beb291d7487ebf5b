//! Earley's algorithm, for any trimmed grammar.
//!
//! Of the earlier item sets only the *calls* are kept: a nonterminal predicted at some position,
//! with the items that wait for it. A call whose only caller ends with it returns straight to the
//! caller's caller (Leo's optimisation), so right recursion takes linear time. Calls that no item
//! leads to are dropped.
//!
//! Each item carries the tally of its part of the derivation. Where two derivations give the same
//! item, their tallies are merged by [`Tally::merge`], and the item is processed again if that
//! changed it. Merging only lowers counts and sets flags, so this ends.

use std::collections::{BTreeMap, VecDeque};

use indexmap::map::Entry;

use super::tally::Sum;
use super::{Counts, Engine, Grammar, Symbol, Tally};
use crate::base::limits::{EARLEY_WORK, EARLEY_WORK_PER_EVENT};
use crate::base::{Budget, IndexMap, OverBudget};

/// The call of the start symbol at the first position.
const ROOT: u32 = 0;

/// Each event may take this many steps for each dot of the grammar, beside the fixed allowance.
const WORK_PER_DOT: u64 = 16;
/// Finding the certain marks may take this many steps for each call, beside the fixed allowance.
const WORK_PER_CALL: u64 = 16;
/// Adding up this many marks counts as one step.
const MARKS_PER_STEP: usize = 8;
/// A chart with fewer calls than this is not worth collecting.
const MIN_CALLS_TO_COLLECT: usize = 16;

/// A production that has been read up to a dot, on behalf of a call.
#[derive(Clone, Debug)]
struct Item {
    dot: u32,
    call: u32,
    /// The marks of the symbols before the dot, without the production's own marks.
    tally: Tally,
}

/// What makes two items of one set the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct ItemKey {
    call: u32,
    dot: u32,
}

impl Item {
    fn key(&self) -> ItemKey {
        ItemKey { call: self.call, dot: self.dot }
    }
}

/// A nonterminal that was predicted at some position.
#[derive(Clone, Debug)]
struct Call {
    nonterminal: u32,
    callers: Vec<Caller>,
}

/// An item that waits for a call to finish.
#[derive(Clone, Debug)]
struct Caller {
    /// The links of the slot that the call fills.
    links: Option<u32>,
    /// The item that continues afterwards, with its dot already past that slot.
    continuation: Item,
}

/// An item whose next symbol is a terminal.
#[derive(Clone, Debug)]
struct Scan {
    terminal: u32,
    item: Item,
}

/// What is kept for one object between its events.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    calls: Vec<Call>,
    /// The calls from this one on were made at the current position.
    first_new_call: usize,
    /// The items that took the last symbol.
    kernel: Vec<Item>,
    scans: Vec<Scan>,
    /// The marks of the symbols so far, if they are a sentence.
    sentence: Option<Tally>,
    calls_after_collection: usize,
    /// The steps that earlier events have left unused.
    work_left: u64,
}

/// A call made at the current position, with indices into the item set that is being closed.
#[derive(Default)]
struct NewCall {
    /// The items that wait for it.
    waiting: Vec<usize>,
    /// The items that finish it without reading anything.
    finishing: Vec<usize>,
}

/// The engine. All but `grammar` and `initial` is scratch space for closing one item set.
pub(crate) struct Earley<'g> {
    grammar: &'g Grammar,
    initial: Chart,
    set: IndexMap<ItemKey, Tally>,
    /// The indices of the items of `set` that are new or have changed.
    pending: VecDeque<usize>,
    /// By nonterminal, in the order in which they will be added to the chart's calls.
    new_calls: IndexMap<u32, NewCall>,
    sum: Sum,
}

impl<'g> Earley<'g> {
    pub(crate) fn new(grammar: &'g Grammar) -> Self {
        let mut engine = Self {
            grammar,
            initial: Chart::default(),
            set: IndexMap::default(),
            pending: VecDeque::new(),
            new_calls: IndexMap::default(),
            sum: Sum::default(),
        };

        let mut chart = Chart::default();
        engine.predict(grammar.start, 0);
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
        let scans = chart.scans.iter().filter(|scan| scan.terminal == terminal);
        let kernel =
            scans.map(|scan| Item { dot: scan.item.dot + 1, ..scan.item.clone() }).collect();
        self.advance(chart, kernel)
    }

    /// Takes a whole nonterminal, derived by a production whose marks are counted elsewhere.
    pub(super) fn take_production(
        &mut self,
        chart: &mut Chart,
        id: u32,
    ) -> Result<bool, OverBudget> {
        let production = self.grammar.production(id);
        let mut kernel = Vec::new();
        for call in &chart.calls[chart.first_new_call..] {
            if call.nonterminal != production.head {
                continue;
            }
            for Caller { links, continuation } in &call.callers {
                let tally = continuation.tally.plus_mark(production.link(*links));
                kernel.push(Item { tally, ..*continuation });
            }
        }
        self.advance(chart, kernel)
    }

    /// Moves the chart to the next position, whose set is the closure of `kernel`. If no item took
    /// the symbol, this leaves the chart as it is and returns `false`.
    fn advance(&mut self, chart: &mut Chart, kernel: Vec<Item>) -> Result<bool, OverBudget> {
        if kernel.is_empty() {
            return Ok(false);
        }

        self.set.clear();
        self.pending.clear();
        self.new_calls.clear();
        for item in &kernel {
            self.add(item.clone());
        }
        chart.kernel = kernel;

        // Each event brings its own allowance, and unused steps are saved up to a limit. So a long
        // trace of cheap events never runs out, and one whose events grow ever dearer does.
        let allowance = EARLEY_WORK_PER_EVENT + WORK_PER_DOT * self.grammar.size() as u64;
        let mut budget = Budget::new(EARLEY_WORK.min(chart.work_left) + allowance);
        self.close(chart, &mut budget)?;
        chart.work_left = budget.left();
        Ok(true)
    }

    fn add(&mut self, item: Item) {
        match self.set.entry(item.key()) {
            Entry::Vacant(entry) => {
                self.pending.push_back(entry.index());
                entry.insert(item.tally);
            }
            Entry::Occupied(mut entry) => {
                let has_changed = entry.get_mut().merge(&item.tally);
                if has_changed {
                    self.pending.push_back(entry.index());
                }
            }
        }
    }

    fn item(&self, index: usize) -> Item {
        let (key, tally) = self.set.get_index(index).expect("items are never removed");
        Item { dot: key.dot, call: key.call, tally: tally.clone() }
    }

    /// Calls a nonterminal, unless that has been done at this position. Gives its index in
    /// `new_calls`.
    fn predict(&mut self, nonterminal: u32, first_new_call: usize) -> usize {
        if let Some(known) = self.new_calls.get_index_of(&nonterminal) {
            return known;
        }

        let (index, _) = self.new_calls.insert_full(nonterminal, NewCall::default());
        let call = (first_new_call + index) as u32;
        for &id in self.grammar.alternatives(nonterminal) {
            self.add(Item { dot: self.grammar.first_dot(id), call, tally: Tally::default() });
        }
        index
    }

    /// An item of `set` as the caller of the nonterminal after its dot.
    fn as_caller(&self, index: usize) -> Caller {
        let item = self.item(index);
        let links = self.grammar.dot(item.dot).next.and_then(|slot| slot.links);
        Caller { links, continuation: Item { dot: item.dot + 1, ..item } }
    }

    /// The item that a caller continues as, with the production of `inner` in its slot.
    fn resumed(&self, caller: &Caller, inner: &Item) -> Item {
        let production = self.grammar.production_at(inner.dot);
        let in_slot = inner.tally.plus(&production.entered_by(caller.links));
        Item { tally: caller.continuation.tally.plus(&in_slot), ..caller.continuation }
    }

    /// Adds a [`resumed`](Self::resumed) caller. In an ambiguous grammar most are there already,
    /// so the tally is added up in scratch space and allocated only if it is needed.
    fn resume(&mut self, caller: &Caller, inner: &Item) {
        let production = self.grammar.production_at(inner.dot);
        let continuation = &caller.continuation;
        let parts = [&continuation.tally, &inner.tally, &production.tally];
        self.sum.set(parts, production.link(caller.links));

        let known = self.set.get(&continuation.key());
        if !known.is_some_and(|known| self.sum.adds_nothing_to(known)) {
            self.add(Item { tally: self.sum.tally(), ..*continuation });
        }
    }

    /// Predicts and completes until the set no longer changes, and stores it in the chart.
    ///
    /// A call made here may be finished here too, by an empty derivation, and its callers and the
    /// items that finish it come in any order. So each is paired with all of the other kind so far.
    fn close(&mut self, chart: &mut Chart, budget: &mut Budget) -> Result<(), OverBudget> {
        chart.first_new_call = chart.calls.len();

        let mut visited = 0;
        while let Some(index) = self.pending.pop_front() {
            let item = self.item(index);
            // First visits come in the order of the set. Any other is for a changed tally.
            let is_new = index == visited;
            visited += usize::from(is_new);
            budget.spend(1)?;

            match self.grammar.dot(item.dot).next.map(|slot| slot.symbol) {
                Some(Symbol::Terminal(_)) => {}
                Some(Symbol::Nonterminal(inner)) => {
                    let call = self.predict(inner, chart.first_new_call);
                    if is_new {
                        self.new_calls[call].waiting.push(index);
                    }
                    for nth in 0..self.new_calls[call].finishing.len() {
                        budget.spend(1)?;
                        let finishing = self.new_calls[call].finishing[nth];
                        self.resume(&self.as_caller(index), &self.item(finishing));
                    }
                }
                None if item.call as usize >= chart.first_new_call => {
                    let call = item.call as usize - chart.first_new_call;
                    if is_new {
                        self.new_calls[call].finishing.push(index);
                    }
                    for nth in 0..self.new_calls[call].waiting.len() {
                        budget.spend(1)?;
                        let waiting = self.new_calls[call].waiting[nth];
                        // The item is read again, since resuming a caller may have changed it.
                        self.resume(&self.as_caller(waiting), &self.item(index));
                    }
                }
                None => {
                    for caller in &chart.calls[item.call as usize].callers {
                        budget.spend(1 + item.tally.marks().len() / MARKS_PER_STEP)?;
                        self.resume(caller, &item);
                    }
                }
            }
        }

        self.store_calls(chart);
        self.store_items(chart);
        Ok(())
    }

    fn store_calls(&self, chart: &mut Chart) {
        for (&nonterminal, call) in &self.new_calls {
            let mut callers: Vec<_> =
                call.waiting.iter().map(|&index| self.as_caller(index)).collect();

            // Leo's optimisation: the only caller has nothing left to read, and has only one
            // caller itself, so finishing this call can do nothing but resume that one. The root
            // is never skipped, since finishing it is what makes a sentence.
            if let [Caller { continuation, .. }] = &mut callers[..]
                && continuation.call != ROOT
                && self.grammar.dot(continuation.dot).next.is_none()
                && let Some(outer_call) = chart.calls.get(continuation.call as usize)
                && let [outer_caller] = &outer_call.callers[..]
            {
                *continuation = self.resumed(outer_caller, continuation);
            }
            chart.calls.push(Call { nonterminal, callers });
        }
    }

    /// Keeps the items that can take the next terminal, and the tally of those that end a sentence.
    fn store_items(&self, chart: &mut Chart) {
        chart.scans.clear();
        chart.sentence = None;

        for (&ItemKey { call, dot }, tally) in &self.set {
            match self.grammar.dot(dot).next.map(|slot| slot.symbol) {
                Some(Symbol::Terminal(terminal)) => {
                    let item = Item { dot, call, tally: tally.clone() };
                    chart.scans.push(Scan { terminal, item });
                }
                None if call == ROOT => {
                    let whole = tally.plus(&self.grammar.production_at(dot).tally);
                    Tally::merge_into(&mut chart.sentence, whole);
                }
                _ => {}
            }
        }
    }

    /// The marks that all partial derivations of the symbols so far have passed.
    ///
    /// A partial derivation is a chain from a kernel item through its callers to the root. This
    /// follows all chains at once, and where two meet it keeps only what they share.
    pub(super) fn certain(&self, chart: &Chart) -> Result<Tally, OverBudget> {
        let mut budget = Budget::new(EARLEY_WORK + WORK_PER_CALL * chart.calls.len() as u64);
        let mut known: BTreeMap<ItemKey, Tally> = BTreeMap::new();
        let mut pending: BTreeMap<ItemKey, Item> = BTreeMap::new();
        let mut reached = chart.kernel.clone();
        let mut certain: Option<Tally> = None;

        loop {
            for mut item in reached.drain(..) {
                budget.spend(1)?;
                let key = item.key();
                if let Some(earlier) = known.get(&key) {
                    item.tally = item.tally.shared(earlier);
                    if item.tally == *earlier {
                        continue;
                    }
                }
                known.insert(key, item.tally.clone());
                pending.insert(key, item);
            }

            // The latest call comes first, so that the chains into a call meet before it is left.
            let Some((_, item)) = pending.pop_last() else {
                return Ok(certain.unwrap_or_default());
            };
            if item.call == ROOT {
                let whole = item.tally.plus(&self.grammar.production_at(item.dot).tally);
                certain = Some(match certain {
                    Some(so_far) => so_far.shared(&whole),
                    None => whole,
                });
            }
            for caller in &chart.calls[item.call as usize].callers {
                reached.push(self.resumed(caller, &item));
            }
        }
    }
}

impl Chart {
    /// Drops the calls that no item leads to. It waits until the number of calls has doubled, so
    /// that the cost is spread over the events that made them.
    fn collect_garbage(&mut self) {
        if self.calls.len() < 2 * self.calls_after_collection + MIN_CALLS_TO_COLLECT {
            return;
        }
        let is_live = self.live_calls();

        // The order is kept, so the root is still the first call.
        let mut new_numbers = Vec::with_capacity(is_live.len());
        let mut live_so_far = 0;
        for &live in &is_live {
            new_numbers.push(live_so_far);
            live_so_far += u32::from(live);
        }
        let mut keep = is_live.into_iter();
        self.calls.retain(|_| keep.next() == Some(true));

        let callers = self.calls.iter_mut().flat_map(|call| &mut call.callers);
        let continuations = callers.map(|caller| &mut caller.continuation);
        let scanning = self.scans.iter_mut().map(|scan| &mut scan.item);
        for item in continuations.chain(scanning).chain(&mut self.kernel) {
            item.call = new_numbers[item.call as usize];
        }

        self.calls_after_collection = self.calls.len();
        self.first_new_call = self.calls.len();
    }

    /// For each call, whether it is the root or some item leads to it.
    fn live_calls(&self) -> Vec<bool> {
        let mut is_live = vec![false; self.calls.len()];
        let items = self.kernel.iter().chain(self.scans.iter().map(|scan| &scan.item));
        let mut pending: Vec<u32> = items.map(|item| item.call).chain([ROOT]).collect();

        while let Some(call) = pending.pop() {
            if is_live[call as usize] {
                continue;
            }
            is_live[call as usize] = true;
            let callers = &self.calls[call as usize].callers;
            pending.extend(callers.iter().map(|caller| caller.continuation.call));
        }
        is_live
    }

    #[cfg(test)]
    pub(super) fn size(&self) -> usize {
        self.calls.len() + self.scans.len()
    }
}

impl Engine for Earley<'_> {
    type State = Box<Chart>;

    fn start(&self) -> Box<Chart> {
        Box::new(self.initial.clone())
    }

    /// It counts nothing: the marks stay in the items until the object ends.
    fn step(
        &mut self,
        chart: &mut Box<Chart>,
        terminal: u32,
        _: &mut Counts,
    ) -> Result<bool, OverBudget> {
        let taken = self.take_terminal(chart, terminal)?;
        chart.collect_garbage();
        Ok(taken)
    }

    fn allows(&mut self, chart: &Box<Chart>, terminal: u32) -> bool {
        chart.scans.iter().any(|scan| scan.terminal == terminal)
    }

    fn accepts(&mut self, chart: &Box<Chart>) -> bool {
        chart.sentence.is_some()
    }

    fn expected(&mut self, chart: &Box<Chart>) -> Result<Vec<(u32, u32)>, OverBudget> {
        let origin = |scan: &Scan| self.grammar.production_at(scan.item.dot).origin;
        let mut expected: Vec<_> =
            chart.scans.iter().map(|scan| (scan.terminal, origin(scan))).collect();
        expected.sort_unstable();
        Ok(expected)
    }

    fn count_sentence(&mut self, chart: &Box<Chart>, counts: &mut Counts) {
        if let Some(tally) = &chart.sentence {
            counts.add(tally);
        }
    }

    fn count_prefix(&mut self, chart: &Box<Chart>, counts: &mut Counts) -> Result<(), OverBudget> {
        counts.add(&self.certain(chart)?);
        Ok(())
    }
}
