//! The tests of the W family, streamed.
//!
//! Every test is a way to a state, a short path, and an identifier of the state reached. Together
//! they form a tree, which is walked depth first without being built: its leaves are the tests, so
//! none repeats or is the start of another, and memory follows the length of one test.

use std::ops::ControlFlow;

use super::counting::Visits;
use super::{Cover, Depth, Identifiers, Mealy, drop_prefixes};
use crate::base::meter;

pub(crate) struct Traversal {
    pub machine: Mealy,
    pub cover: Cover,
    pub depth: Depth,
    /// Applied on the way, and at the end of each path.
    pub along: Identifiers,
    pub at_the_end: Identifiers,
}

/// How many of a test's inputs only lead to the state that it is about. The next input, if there
/// is one, is the transition that it checks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin(pub usize);

struct Frame<'t> {
    state: u32,
    /// Set once the path has left the cover.
    origin: Option<Origin>,
    /// What is left of the identifiers that pass through this node, in descending order.
    pending: Vec<&'t [u32]>,
    next_input: u32,
    is_leaf: bool,
}

impl Traversal {
    /// Calls `visit` with each test, in ascending order.
    pub(crate) fn for_each<B>(
        &self,
        mut visit: impl FnMut(&[u32], Origin) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (mut word, mut visits, mut ends) = (Vec::new(), Visits::new(&self.depth), Vec::new());
        let is_complete = self.machine.is_complete();
        let mut stack = vec![self.frame(0, None, Vec::new())];
        while let Some(frame) = stack.last_mut() {
            let mut later = frame.next_input..self.machine.inputs().end;
            let Some((input, target)) =
                later.find_map(|input| Some((input, self.machine.target(frame.state, input)?)))
            else {
                if frame.is_leaf {
                    visit(&word, frame.origin.unwrap_or(Origin(word.len())))?;
                }
                if frame.origin.is_some() {
                    visits.leave(frame.state);
                }
                stack.pop();
                word.pop();
                continue;
            };
            (frame.next_input, frame.is_leaf) = (input + 1, false);
            ends.clear();
            while let Some(rest) = frame.pending.pop_if(|rest| rest[0] == input) {
                ends.push(&rest[1..]);
            }
            meter::spend(40 + 10 * ends.len());
            let stays_in_cover =
                frame.origin.is_none() && self.cover.has_edge(frame.state, input, target);
            let origin = (!stays_in_cover).then(|| frame.origin.unwrap_or(Origin(word.len())));
            word.push(input);
            match origin {
                Some(origin) if visits.enter(target) => {
                    let own = self.at_the_end.of(target).iter();
                    ends.extend(own.map(|end| {
                        if is_complete { end } else { self.machine.allowed(target, end) }
                    }));
                    ends.push(&[]);
                    drop_prefixes(&mut ends);
                    let length = word.len();
                    meter::spend(ends.iter().map(|end| 20 + end.len()).sum());
                    for end in &ends {
                        word.extend_from_slice(end);
                        visit(&word, origin)?;
                        word.truncate(length);
                    }
                    visits.leave(target);
                    word.pop();
                }
                _ => stack.push(self.frame(target, origin, ends.clone())),
            }
        }
        ControlFlow::Continue(())
    }

    fn frame<'t>(
        &'t self,
        state: u32,
        origin: Option<Origin>,
        mut pending: Vec<&'t [u32]>,
    ) -> Frame<'t> {
        pending.extend(self.along.of(state).iter().map(|word| self.machine.allowed(state, word)));
        meter::spend(pending.iter().map(|rest| 20 + rest.len() / 8).sum());
        pending.retain(|rest| !rest.is_empty());
        drop_prefixes(&mut pending);
        pending.reverse();
        Frame { state, origin, pending, next_input: 0, is_leaf: true }
    }

    /// How many tests and inputs there are, or `None` if together that is above `limit`.
    pub(crate) fn size(&self, limit: u64) -> Option<(u64, u64)> {
        let (mut tests, mut inputs) = (0, 0);
        let outcome = self.for_each(|test, _| {
            (tests, inputs) = (tests + 1, inputs + test.len() as u64);
            if tests + inputs > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        outcome.is_continue().then_some((tests, inputs))
    }

    /// About the cost with paths of `length` inputs, without walking them. It counts the tests at
    /// the ends of paths, which are nearly all.
    pub(crate) fn estimate(
        machine: &Mealy,
        cover: &Cover,
        length: usize,
        at_the_end: &Identifiers,
    ) -> f64 {
        // For each state, how many paths end in it, and how long they are together.
        let mut paths = vec![(0.0, 0.0); machine.states().len()];
        for state in machine.states() {
            for (_, target) in machine
                .successors(state)
                .filter(|&(input, target)| !cover.has_edge(state, input, target))
            {
                paths[target as usize].0 += 1.0;
                paths[target as usize].1 += f64::from(cover.depth(state)) + 1.0;
            }
        }
        for _ in 1..length {
            meter::spend(5 * machine.states().len() * machine.inputs().len());
            let mut longer = vec![(0.0, 0.0); paths.len()];
            for (state, (count, inputs)) in machine.states().zip(paths) {
                for (_, target) in machine.successors(state) {
                    longer[target as usize].0 += count;
                    longer[target as usize].1 += inputs + count;
                }
            }
            paths = longer;
        }
        let cost = |(state, (count, inputs)): (u32, (f64, f64))| {
            let mut ends: Vec<&[u32]> = at_the_end
                .of(state)
                .iter()
                .map(|end| machine.allowed(state, end))
                .chain([&[][..]])
                .collect();
            drop_prefixes(&mut ends);
            (count + inputs) * ends.len() as f64
                + count * ends.iter().map(|end| end.len()).sum::<usize>() as f64
        };
        machine.states().zip(paths).filter(|(_, (count, _))| *count > 0.0).map(cost).sum()
    }
}
