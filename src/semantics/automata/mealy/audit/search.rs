//! A backtracking search through all machines of a size, for one that passes the tests and is
//! wrong.
//!
//! The tests are run on a table with *gaps*. Where a test meets a gap, it waits. The output of that
//! entry must be the one that the test expects, so only its target is a choice, and each is tried.
//! Once no test waits, the machine passes them all, and `wrong_implementation` decides whether it
//! is wrong.
//!
//! # Why no machine is missed
//!
//! - The basis nodes are apart, so every implementation that passes has a different state for each.
//!   The search starts with those states, and with the transitions of the tree between them.
//! - The states that are not in use yet differ only in their numbers, so it tries only the first.
//! - A choice is rejected only if a test then fails, and filling more gaps cannot change that.
//!
//! A target *departs* from the spec unless it is the first state that is like the spec's target, or
//! a new state where there is none. Machines with few departures are tried first, because they are
//! found quickly and are easy to understand. The last pass has no bound, and takes exponential
//! time.

use super::tree::Tree;
use super::wrong_implementation::{Entry, Hypothesis, WrongImplementation};
use crate::base::{Budget, IndexSet, OverBudget, meter};

/// How many departures from the spec each pass allows.
const DEPARTURES_BY_PASS: [u32; 5] = [0, 1, 2, 3, u32::MAX];

const TICKS_PER_STEP: usize = 10;

/// Tests that have met a gap.
#[derive(Clone, Copy)]
struct Waiter {
    /// The output that they expect there.
    output: u32,
    /// The node that they get to after the gap.
    node: u32,
}

/// A *cell* is a position in the table of the hypothesis.
pub(super) struct Search<'s> {
    tree: &'s Tree<'s>,
    max_states: usize,
    hypothesis: Hypothesis,
    /// For each cell, the tests that met it while it was a gap. They all expect the same output.
    waiting: Vec<Vec<Waiter>>,
    /// The cell of each waiter, oldest first, so that they can be taken back.
    trail: Vec<usize>,
    budget: Budget,
    /// Whether the bound on departures may have kept this pass from trying some machine.
    was_bounded: bool,
}

/// Where to find the gaps at which tests wait. Each is in `recent`, or in the trail before
/// `trail_end`. Both may also hold cells that have been filled since.
struct Agenda {
    trail_end: usize,
    recent: Vec<usize>,
}

impl<'s> Search<'s> {
    pub(super) fn new(tree: &'s Tree<'s>, max_states: usize, budget: Budget) -> Self {
        let machine = tree.machine;
        let cells = max_states * machine.inputs().len();
        let likeness =
            machine.states().filter(|&state| tree.basis[state as usize].is_some()).collect();

        let mut search = Self {
            tree,
            max_states,
            hypothesis: Hypothesis { likeness, table: vec![None; cells] },
            waiting: vec![Vec::new(); cells],
            trail: Vec::new(),
            budget,
            was_bounded: false,
        };
        search.enter_basis();
        search
    }

    /// Fills in the transitions between basis nodes, and lets the tests wait at all the others.
    fn enter_basis(&mut self) {
        let tree = self.tree;
        let machine = tree.machine;

        for own in 0..self.hypothesis.likeness.len() {
            let state = self.hypothesis.likeness[own];
            for input in machine.inputs() {
                let Some(child) = tree.basis_child(state, input) else { continue };
                let cell = machine.transition(own as u32, input);
                let output = machine.output(state, input);

                if tree.is_basis(child) {
                    // So far the states are those of the basis, in ascending order.
                    let target = self.hypothesis.likeness.binary_search(&tree.state(child));
                    let target = target.expect("each basis node has a state") as u32;
                    self.hypothesis.table[cell] = Some(Entry { target, output });
                } else {
                    self.wait(cell, Waiter { output, node: child });
                }
            }
        }
    }

    /// A wrong machine that passes the tests, or `None` if there is none.
    pub(super) fn run(mut self) -> Result<Option<WrongImplementation>, OverBudget> {
        for departures in DEPARTURES_BY_PASS {
            self.was_bounded = false;
            let agenda = Agenda { trail_end: self.trail.len(), recent: Vec::new() };
            let found = self.fill_gaps(departures, agenda)?;

            // A pass that the bound has never held back has tried every machine.
            if found.is_some() || !self.was_bounded {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Tries all ways to fill the gaps at which tests wait, with at most `departures` departures.
    /// If it finds nothing, it leaves the hypothesis and the waiters as they were.
    fn fill_gaps(
        &mut self,
        departures: u32,
        mut agenda: Agenda,
    ) -> Result<Option<WrongImplementation>, OverBudget> {
        let Some(cell) = self.next_gap(&mut agenda) else {
            self.spend(self.hypothesis.table.len())?;
            return Ok(self.hypothesis.to_wrong_implementation(self.tree.machine));
        };
        let Waiter { output, node } = self.waiting[cell][0];
        let spec_target = self.tree.state(node);

        // The target is a state that is in use or, if there is room, the first that is not.
        let new_state = self.hypothesis.likeness.len() as u32;
        let target_count = (new_state + 1).min(self.max_states as u32);
        let natural = self.hypothesis.state_like(spec_target).unwrap_or(new_state);
        self.was_bounded |= departures == 0 && target_count > 1;
        self.spend(8 + agenda.recent.len())?;

        // The departures go first, since it is a wrong machine that is sought.
        let departing = (0..target_count).filter(|&target| departures > 0 && target != natural);
        let conforming = (natural < target_count).then_some(natural);
        for target in departing.chain(conforming) {
            let trail_length = self.trail.len();
            self.hypothesis.table[cell] = Some(Entry { target, output });
            if target == new_state {
                self.hypothesis.likeness.push(spec_target);
            }

            let passes_so_far = self.resume_tests(cell, target)?;
            if passes_so_far {
                let departures_left = if target == natural { departures } else { departures - 1 };
                let next_agenda = self.with_new_gaps(&agenda, trail_length);
                if let Some(implementation) = self.fill_gaps(departures_left, next_agenda)? {
                    return Ok(Some(implementation));
                }
            }

            self.take_back_waiters(trail_length);
            self.hypothesis.likeness.truncate(new_state as usize);
        }

        self.hypothesis.table[cell] = None;
        Ok(None)
    }

    /// The gap to fill next, or `None` if no test waits. Gaps that tests have met recently go
    /// first, because a wrong choice then shows soonest.
    fn next_gap(&self, agenda: &mut Agenda) -> Option<usize> {
        let is_gap = |&cell: &usize| self.hypothesis.table[cell].is_none();

        agenda.recent.retain(is_gap);
        if let Some(cell) = agenda.recent.pop() {
            return Some(cell);
        }

        // Cells stay filled further down in the search, so it need not look past this one again.
        let position = self.trail[..agenda.trail_end].iter().rposition(is_gap)?;
        agenda.trail_end = position + 1;
        Some(self.trail[position])
    }

    /// The agenda, with the gaps that tests have met since the trail had `trail_length` entries.
    fn with_new_gaps(&self, agenda: &Agenda, trail_length: usize) -> Agenda {
        let cells = agenda.recent.iter().chain(&self.trail[trail_length..]);
        let distinct: IndexSet<usize> = cells.copied().collect();
        Agenda { trail_end: agenda.trail_end, recent: distinct.into_iter().collect() }
    }

    /// Runs the tests that wait at a cell, which now leads to `target`, until they end or meet
    /// another gap. Returns `false` if one of them fails.
    fn resume_tests(&mut self, cell: usize, target: u32) -> Result<bool, OverBudget> {
        let tree = self.tree;

        // Each node to go on from, with the state that the hypothesis is in there.
        let mut pending: Vec<(u32, u32)> =
            self.waiting[cell].iter().map(|waiter| (waiter.node, target)).collect();
        while let Some((node, state)) = pending.pop() {
            self.spend(2)?;

            for (input, child) in tree.children(node) {
                let cell = tree.machine.transition(state, input);
                let expected = tree.machine.output(tree.state(node), input);

                if let Some(entry) = self.hypothesis.table[cell] {
                    if entry.output != expected {
                        return Ok(false);
                    }
                    pending.push((child, entry.target));
                } else {
                    // No way to fill the gap can satisfy tests that expect different outputs.
                    if self.waiting[cell].first().is_some_and(|other| other.output != expected) {
                        return Ok(false);
                    }
                    self.wait(cell, Waiter { output: expected, node: child });
                }
            }
        }
        Ok(true)
    }

    fn wait(&mut self, cell: usize, waiter: Waiter) {
        self.waiting[cell].push(waiter);
        self.trail.push(cell);
    }

    /// Removes the waiters that were added since the trail had `trail_length` entries.
    fn take_back_waiters(&mut self, trail_length: usize) {
        for cell in self.trail.drain(trail_length..) {
            self.waiting[cell].pop();
        }
    }

    /// Pays for steps, and charges the job's meter for them too.
    fn spend(&mut self, steps: usize) -> Result<(), OverBudget> {
        meter::spend(TICKS_PER_STEP * steps);
        self.budget.spend(steps)
    }
}
