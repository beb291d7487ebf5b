//! The tests of the methods W, Wp and HSI, produced one at a time.
//!
//! Every test consists of a word of the cover, a short path that leaves the cover, and an
//! identifier of the state reached. "Separate checks" in `docs/completeness.md` proves such a suite
//! complete. It needs every path of the given [`Depth`], and identifiers after every node of the
//! cover and of those paths, which make the nodes apart.
//!
//! The tests form a tree, which is walked depth first without being built. Its leaves are the
//! tests, so none repeats or is a prefix of another, and only the current branch is in memory.

use std::ops::ControlFlow;

use super::counting::Visits;
use super::{Cover, Depth, Identifiers, Mealy, Word, drop_prefixes};
use crate::base::meter;

/// A description of a suite, from which its tests can be produced.
pub(crate) struct Traversal {
    pub machine: Mealy,
    pub cover: Cover,
    pub depth: Depth,
    /// Applied after each node of the cover, and each node of a path but its last.
    pub along: Identifiers,
    /// Applied after the last node of each path.
    pub at_the_end: Identifiers,
}

/// How many of a test's inputs only lead to the state that it is about. The next input, if there
/// is one, is the transition that it checks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin(pub usize);

/// A node of the cover, or a node of a path that is not yet long enough.
struct Frame<'t> {
    state: u32,
    /// Where the path left the cover, or `None` while it has not.
    origin: Option<Origin>,
    /// The rest of each identifier that begins at this node or passes through it. They are in
    /// descending order, so those that go on with the next input are at the back.
    suffixes: Vec<&'t [u32]>,
    next_input: u32,
    /// Whether no allowed input has been found so far.
    is_leaf: bool,
}

impl<'t> Frame<'t> {
    /// Moves on to the next allowed input, and returns it with its target.
    #[inline]
    fn next_transition(&mut self, machine: &Mealy) -> Option<(u32, u32)> {
        for input in self.next_input..machine.inputs().end {
            if let Some(target) = machine.target(self.state, input) {
                self.next_input = input + 1;
                self.is_leaf = false;
                return Some((input, target));
            }
        }
        None
    }

    /// Moves the suffixes that begin with `input` to `rests`, without that input.
    #[inline]
    fn take_suffixes(&mut self, input: u32, rests: &mut Vec<&'t [u32]>) {
        rests.clear();
        while let Some(suffix) = self.suffixes.pop_if(|suffix| suffix[0] == input) {
            rests.push(&suffix[1..]);
        }
    }
}

impl Traversal {
    /// Calls `visit` with each test, in ascending order.
    pub(crate) fn for_each<B>(
        &self,
        mut visit: impl FnMut(&[u32], Origin) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let is_complete = self.machine.is_complete();
        let mut visits = Visits::new(&self.depth);
        let mut suffixes = Vec::new();

        // The word leads to the node on top of the stack.
        let mut word = Word::new();
        let mut stack = vec![self.frame(0, None, Vec::new())];

        while let Some(frame) = stack.last_mut() {
            let origin = frame.origin.unwrap_or(Origin(word.len()));
            let Some((input, target)) = frame.next_transition(&self.machine) else {
                // A state that allows no input ends a test early.
                if frame.is_leaf {
                    visit(&word, origin)?;
                }
                if frame.origin.is_some() {
                    visits.leave(frame.state);
                }
                stack.pop();
                word.pop();
                continue;
            };

            // An identifier that runs along a path is not a test of its own. It is carried down to
            // the node at which the path ends.
            frame.take_suffixes(input, &mut suffixes);
            meter::spend(40 + 10 * suffixes.len());
            word.push(input);

            if frame.origin.is_none() && self.cover.has_edge(frame.state, input, target) {
                stack.push(self.frame(target, None, suffixes.clone()));
                continue;
            }

            let is_long_enough = visits.enter(target);
            if !is_long_enough {
                stack.push(self.frame(target, Some(origin), suffixes.clone()));
                continue;
            }

            self.add_final_identifiers(target, is_complete, &mut suffixes);
            let length = word.len();
            for suffix in &suffixes {
                word.extend_from_slice(suffix);
                visit(&word, origin)?;
                word.truncate(length);
            }
            visits.leave(target);
            word.pop();
        }
        ControlFlow::Continue(())
    }

    /// The frame of a node, given the suffixes that come down to it.
    fn frame<'t>(
        &'t self,
        state: u32,
        origin: Option<Origin>,
        mut suffixes: Vec<&'t [u32]>,
    ) -> Frame<'t> {
        let identifiers = self.along.of(state).iter();
        suffixes.extend(identifiers.map(|word| self.machine.allowed_prefix(state, word)));
        meter::spend(suffixes.iter().map(|suffix| 20 + suffix.len() / 8).sum());

        suffixes.retain(|suffix| !suffix.is_empty());
        drop_prefixes(&mut suffixes);
        suffixes.reverse();
        Frame { state, origin, suffixes, next_input: 0, is_leaf: true }
    }

    /// Completes the suffixes of a path that ends in `state`, so that each makes one test.
    #[inline]
    fn add_final_identifiers<'t>(
        &'t self,
        state: u32,
        is_complete: bool,
        suffixes: &mut Vec<&'t [u32]>,
    ) {
        let identifiers = self.at_the_end.of(state).iter();
        if is_complete {
            suffixes.extend(identifiers.map(Vec::as_slice));
        } else {
            suffixes.extend(identifiers.map(|word| self.machine.allowed_prefix(state, word)));
        }

        // The path is a test even if nothing follows it.
        suffixes.push(&[]);
        drop_prefixes(suffixes);
        meter::spend(suffixes.iter().map(|suffix| 20 + suffix.len()).sum());
    }

    /// How many tests and how many inputs there are, or `None` if their sum is above `limit`.
    pub(crate) fn size(&self, limit: u64) -> Option<(u64, u64)> {
        let mut tests = 0;
        let mut inputs = 0;
        let outcome = self.for_each(|test, _| {
            tests += 1;
            inputs += test.len() as u64;
            if tests + inputs > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        outcome.is_continue().then_some((tests, inputs))
    }

    /// Estimates the sum of tests and inputs for paths of `length` inputs, without walking them.
    /// It counts only the identifiers at the ends of paths, which make nearly all tests.
    pub(crate) fn estimate(
        machine: &Mealy,
        cover: &Cover,
        length: usize,
        at_the_end: &Identifiers,
    ) -> f64 {
        let cost_of_state = |(state, paths): (u32, Paths)| {
            let identifiers = at_the_end.of(state).iter();
            let mut suffixes: Vec<&[u32]> =
                identifiers.map(|word| machine.allowed_prefix(state, word)).collect();
            suffixes.push(&[]);
            drop_prefixes(&mut suffixes);

            // Each path is repeated, with a reset, for each suffix. Each suffix follows each path.
            let suffix_inputs: usize = suffixes.iter().map(|suffix| suffix.len()).sum();
            (paths.count + paths.inputs) * suffixes.len() as f64
                + paths.count * suffix_inputs as f64
        };

        let by_state = machine.states().zip(paths_by_last_state(machine, cover, length));
        by_state.filter(|(_, paths)| paths.count > 0.0).map(cost_of_state).sum()
    }
}

/// The size of a set of paths. It grows exponentially, and so is kept in floating point.
#[derive(Clone, Copy, Default)]
struct Paths {
    count: f64,
    /// Their total length, from the initial state.
    inputs: f64,
}

/// For each state, the paths that end in it `length` inputs after they leave the cover.
fn paths_by_last_state(machine: &Mealy, cover: &Cover, length: usize) -> Vec<Paths> {
    // The first input is a transition outside the cover, taken after its state's cover word.
    let mut paths = vec![Paths::default(); machine.states().len()];
    for state in machine.states() {
        for (input, target) in machine.successors(state) {
            if !cover.has_edge(state, input, target) {
                paths[target as usize].count += 1.0;
                paths[target as usize].inputs += f64::from(cover.depth(state)) + 1.0;
            }
        }
    }

    for _ in 1..length {
        meter::spend(5 * machine.states().len() * machine.inputs().len());
        let mut longer = vec![Paths::default(); paths.len()];
        for (state, Paths { count, inputs }) in machine.states().zip(paths) {
            for (_, target) in machine.successors(state) {
                longer[target as usize].count += count;
                // Each of the `count` paths grows by one input.
                longer[target as usize].inputs += inputs + count;
            }
        }
        paths = longer;
    }
    paths
}
