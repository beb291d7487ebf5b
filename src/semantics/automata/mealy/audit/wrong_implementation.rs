//! Deciding whether a machine that passes the tests is wrong, and describing it if so.
//!
//! The machine may have *gaps*: entries of its table that no test uses. It passes whatever they
//! hold. So it can be made wrong exactly if some allowed word gets a wrong output or reaches a gap.
//! A breadth-first search over pairs of a state of the spec and one of the machine finds a shortest
//! such word.

use std::collections::VecDeque;

use crate::base::IndexMap;
use crate::semantics::automata::mealy::{Mealy, Word};

/// A target and an output. An output of `None` is one that the spec does not give there.
type Response = (u32, Option<u32>);

/// An implementation that passes every test, and is wrong.
pub(crate) struct WrongImplementation {
    /// For each of its states, the state of the spec that it is most like. The first is initial.
    pub likeness: Vec<u32>,
    /// What it does for each state and input. An entry is missing if no run needs it.
    pub table: Vec<Vec<Option<Response>>>,
    /// Inputs for the last of which it gives another output than the spec.
    pub word: Word,
}

/// An implementation whose table may have gaps.
pub(super) struct Hypothesis {
    /// For each of its states, the state of the spec at the node that it was made for.
    pub likeness: Vec<u32>,
    /// By state and input. It has rows for states that are not made yet, too.
    pub table: Vec<Option<Entry>>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub target: u32,
    pub output: u32,
}

/// The states that one word leads to in the spec and in the hypothesis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    spec: u32,
    own: u32,
}

/// An input in a pair of states.
#[derive(Clone, Copy)]
struct Step {
    from: Pair,
    input: u32,
}

/// A word whose last input gets a wrong output or reaches a gap.
struct Counterexample {
    word: Word,
    last: Step,
}

impl Hypothesis {
    /// The first of its states that is like a given state of the spec.
    pub(super) fn state_like(&self, spec_state: u32) -> Option<u32> {
        let position = self.likeness.iter().position(|&like| like == spec_state)?;
        Some(position as u32)
    }

    /// Fills the gaps so that the hypothesis is wrong, or returns `None` if it is right however
    /// they are filled.
    pub(super) fn to_wrong_implementation(&self, spec: &Mealy) -> Option<WrongImplementation> {
        let Counterexample { word, last } = self.counterexample(spec)?;

        let mut table = Vec::new();
        for state in 0..self.likeness.len() as u32 {
            table
                .push(spec.inputs().map(|input| self.response(spec, state, input, last)).collect());
        }
        Some(WrongImplementation { likeness: self.likeness.clone(), table, word })
    }

    /// A shortest allowed word that gets a wrong output or reaches a gap, if there is one.
    fn counterexample(&self, spec: &Mealy) -> Option<Counterexample> {
        let initial = Pair { spec: 0, own: 0 };
        let mut reached_by = IndexMap::from_iter([(initial, None)]);
        let mut queue = VecDeque::from([initial]);

        while let Some(pair) = queue.pop_front() {
            for (input, spec_target) in spec.successors(pair.spec) {
                let step = Step { from: pair, input };
                // The hypothesis has the spec's inputs, so its table is laid out as the spec's is.
                let entry = self.table[spec.transition(pair.own, input)];
                let right_output = spec.output(pair.spec, input);
                let Some(entry) = entry.filter(|entry| entry.output == right_output) else {
                    return Some(Counterexample {
                        word: word_ending_in(step, &reached_by),
                        last: step,
                    });
                };

                let next = Pair { spec: spec_target, own: entry.target };
                if !reached_by.contains_key(&next) {
                    reached_by.insert(next, Some(step));
                    queue.push_back(next);
                }
            }
        }
        None
    }

    /// What the machine does for an input, given the step at which it is to be wrong.
    fn response(&self, spec: &Mealy, state: u32, input: u32, wrong: Step) -> Option<Response> {
        if let Some(Entry { target, output }) = self.table[spec.transition(state, input)] {
            return Some((target, Some(output)));
        }

        // A gap copies the spec as far as it can, so that the report shows few differences.
        let like = self.likeness[state as usize];
        let spec_target = spec.target(like, input);
        let target = spec_target.and_then(|target| self.state_like(target)).unwrap_or(state);

        if state == wrong.from.own && input == wrong.input {
            Some((target, None))
        } else if spec_target.is_some() {
            Some((target, Some(spec.output(like, input))))
        } else {
            None
        }
    }
}

/// The inputs by which the search got to a step, and the input of that step.
fn word_ending_in(last: Step, reached_by: &IndexMap<Pair, Option<Step>>) -> Word {
    let steps = std::iter::successors(Some(last), |step| reached_by[&step.from]);
    let mut word: Word = steps.map(|step| step.input).collect();
    word.reverse();
    word
}
