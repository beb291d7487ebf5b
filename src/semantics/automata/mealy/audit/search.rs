//! A search through all machines of a size for one that passes the tests and is wrong.
//!
//! The tests are run on a table with gaps. Where one meets a gap, each target is tried. Machines
//! that depart from the spec in one place come first, then in two, and then all.

use std::collections::VecDeque;

use super::tree::Tree;
use crate::base::{IndexMap, meter};
use crate::semantics::automata::mealy::Word;

pub(super) struct OutOfSteps;

/// A target and an output.
type Entry = (u32, Option<u32>);

/// A machine that passes every test.
pub(crate) struct Impostor {
    /// For each state, the spec's state that it is most like. The first is the start.
    pub likeness: Vec<u32>,
    /// For each state and input, the target and the output. `None` is an output that the spec does
    /// not give there, and a missing entry an input that no run needs.
    pub table: Vec<Vec<Option<Entry>>>,
    /// Inputs whose last it answers otherwise than the spec.
    pub word: Word,
}

pub(super) struct Search<'s> {
    tree: &'s Tree<'s>,
    most_states: usize,
    likeness: Vec<u32>,
    /// By state and input, the target and the output.
    table: Vec<Option<(u32, u32)>>,
    /// For each gap, the output that the tests want there, and the nodes that it leads to.
    waiting: Vec<Vec<(u32, u32)>>,
    /// The cell of each entry of `waiting`, oldest first.
    trail: Vec<usize>,
    steps: u64,
    /// Whether the bound on departures has kept a machine from being tried.
    was_bounded: bool,
}

impl<'s> Search<'s> {
    pub(super) fn new(tree: &'s Tree<'s>, most_states: usize, steps: u64) -> Self {
        let (machine, cells) = (tree.machine, most_states * tree.machine.inputs().len());
        let likeness: Vec<u32> =
            machine.states().filter(|&state| tree.basis[state as usize].is_some()).collect();
        let (table, waiting) = (vec![None; cells], vec![Vec::new(); cells]);
        let mut search = Self {
            tree,
            most_states,
            likeness: likeness.clone(),
            table,
            waiting,
            trail: Vec::new(),
            steps,
            was_bounded: false,
        };
        for (own, &state) in (0..).zip(&likeness) {
            for input in machine.inputs() {
                let Some(child) =
                    tree.basis[state as usize].and_then(|node| tree.child(node, input))
                else {
                    continue;
                };
                let (cell, output) = (machine.transition(own, input), machine.output(state, input));
                match likeness
                    .binary_search(&tree.state(child))
                    .ok()
                    .filter(|_| tree.is_basis(child))
                {
                    Some(target) => search.table[cell] = Some((target as u32, output)),
                    None => search.wait(cell, output, child),
                }
            }
        }
        search
    }

    fn wait(&mut self, cell: usize, output: u32, node: u32) {
        self.waiting[cell].push((output, node));
        self.trail.push(cell);
    }

    pub(super) fn run(mut self) -> Result<Option<Impostor>, OutOfSteps> {
        for departures in [0, 1, 2, 3, u32::MAX] {
            self.was_bounded = false;
            let found = self.fill(departures, (self.trail.len(), &[]))?;
            if found.is_some() || !self.was_bounded {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        meter::spend(10 * steps);
        self.steps = self.steps.checked_sub(steps as u64).ok_or(OutOfSteps)?;
        Ok(())
    }

    /// Runs all that is below the nodes from `state`, up to the gaps. Says whether it passes so far.
    fn follow(&mut self, state: u32, nodes: Vec<u32>) -> Result<bool, OutOfSteps> {
        let (tree, mut pending) =
            (self.tree, Vec::from_iter(nodes.into_iter().map(|node| (state, node))));
        while let Some((state, node)) = pending.pop() {
            self.spend(2)?;
            for (input, child) in tree.children(node) {
                let (cell, output) = (
                    tree.machine.transition(state, input),
                    tree.machine.output(tree.state(node), input),
                );
                match (self.table[cell], self.waiting[cell].first()) {
                    (Some((_, given)), _) | (None, Some(&(given, _))) if given != output => {
                        return Ok(false);
                    }
                    (Some((target, _)), _) => pending.push((target, child)),
                    (None, _) => self.wait(cell, output, child),
                }
            }
        }
        Ok(true)
    }

    /// Fills the gap that a test met last, since a wrong guess then shows soonest. No gap is in the
    /// trail from `end` on, but for those in `newer`.
    fn fill(
        &mut self,
        departures: u32,
        (end, newer): (usize, &[usize]),
    ) -> Result<Option<Impostor>, OutOfSteps> {
        let is_gap = |cell: &usize| self.table[*cell].is_none();
        let mut newer: Vec<usize> = newer.iter().copied().filter(is_gap).collect();
        let end = if newer.is_empty() {
            self.trail[..end].iter().rposition(is_gap).map_or(0, |at| at + 1)
        } else {
            end
        };
        let Some(cell) = newer.pop().or_else(|| self.trail[..end].last().copied()) else {
            self.spend(self.table.len())?;
            return Ok(self.impostor());
        };
        let ((output, node), known) = (self.waiting[cell][0], self.likeness.len() as u32);
        let like = self.tree.state(node);
        let natural =
            self.likeness.iter().position(|&state| state == like).map_or(known, |it| it as u32);
        let targets = 0..(known + 1).min(self.most_states as u32);
        self.was_bounded |= departures == 0 && targets.end > 1;
        self.spend(8 + newer.len())?;
        for target in targets
            .clone()
            .filter(|&it| it != natural && departures > 0)
            .chain(targets.contains(&natural).then_some(natural))
        {
            let (before, nodes) =
                (self.trail.len(), self.waiting[cell].iter().map(|&(_, node)| node).collect());
            self.table[cell] = Some((target, output));
            self.likeness.extend((target == known).then_some(like));
            if self.follow(target, nodes)? {
                let gaps = newer
                    .iter()
                    .chain(&self.trail[before..])
                    .copied()
                    .collect::<crate::base::IndexSet<_>>();
                let found = self.fill(
                    departures - u32::from(target != natural),
                    (end, &Vec::from_iter(gaps)),
                )?;
                if found.is_some() {
                    return Ok(found);
                }
            }
            self.trail.drain(before..).for_each(|cell| _ = self.waiting[cell].pop());
            self.likeness.truncate(known as usize);
        }
        self.table[cell] = None;
        Ok(None)
    }

    /// The machine, if some word shows it wrong or leads to a gap, which may then be anything.
    fn impostor(&self) -> Option<Impostor> {
        let machine = self.tree.machine;
        let (mut ways, mut pending) =
            (IndexMap::from_iter([((0, 0), None)]), VecDeque::from([(0, 0)]));
        let (last, input) = 'search: loop {
            let (state, own) = pending.pop_front()?;
            for (input, next) in machine.successors(state) {
                match self.table[machine.transition(own, input)]
                    .filter(|it| it.1 == machine.output(state, input))
                {
                    None => break 'search ((state, own), input),
                    Some((target, _)) if ways.contains_key(&(next, target)) => {}
                    Some((target, _)) => {
                        ways.insert((next, target), Some(((state, own), input)));
                        pending.push_back((next, target));
                    }
                }
            }
        };
        let mut word: Word = std::iter::successors(Some((last, input)), |(pair, _)| ways[pair])
            .map(|(_, input)| input)
            .collect();
        word.reverse();
        let entry = |own: u32, like: u32, at: u32| match self.table[machine.transition(own, at)] {
            Some((target, output)) => Some((target, Some(output))),
            None => {
                let target = machine
                    .target(like, at)
                    .and_then(|to| self.likeness.iter().position(|&it| it == to));
                let is_shown = (own, at) == (last.1, input);
                (is_shown || machine.target(like, at).is_some()).then(|| {
                    (
                        target.map_or(own, |it| it as u32),
                        (!is_shown).then(|| machine.output(like, at)),
                    )
                })
            }
        };
        let table = (0..)
            .zip(&self.likeness)
            .map(|(own, &like)| machine.inputs().map(|at| entry(own, like, at)).collect());
        Some(Impostor { likeness: self.likeness.clone(), table: table.collect(), word })
    }
}
