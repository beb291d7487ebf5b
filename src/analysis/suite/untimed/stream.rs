//! Tests that are made as they are written out, so that a large suite need not fit in memory.

use std::ops::ControlFlow;

use crate::analysis::suite::Steps;
use crate::semantics::automata::mealy::{Mealy, Origin, Traversal, Word};
use crate::semantics::model::Interface;

/// Where the inputs of the tests come from.
pub(super) enum Source {
    Traversal(Box<Traversal>),
    Listed(Vec<(Word, Origin)>),
}

impl Source {
    fn for_each<B>(
        &self,
        mut visit: impl FnMut(&[u32], Origin) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match self {
            Self::Traversal(traversal) => traversal.for_each(visit),
            Self::Listed(tests) => tests.iter().try_for_each(|(word, origin)| visit(word, *origin)),
        }
    }
}

/// The tests of an untimed model, ready to be visited any number of times.
pub(in crate::analysis::suite) struct Stream {
    pub(super) source: Source,
    /// The machine as it is written. The inputs may have been chosen on the minimal machine, but
    /// only this one knows the state and the line that each step should be reported with.
    pub(super) written: Mealy,
}

/// One test of a stream.
pub(in crate::analysis::suite) struct StreamedTest<'t> {
    /// Positions in the table of steps.
    pub steps: &'t [u32],
    /// The step that the test is about. There is none if it only reaches a state.
    checked_step: Option<u32>,
    final_state: u32,
}

impl Stream {
    /// Visits the tests in order. `table` has a step for each transition of the written machine,
    /// under that transition's number.
    pub(in crate::analysis::suite) fn for_each_unnamed<E>(
        &self,
        table: &Steps,
        mut visit: impl FnMut(StreamedTest<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        // If the model has outputs before any input, each test opens with a step for them.
        let mut steps = Vec::from_iter(table.opening());
        let opening = steps.len();

        // The inputs of the last test, and the state after each of its starts.
        let mut previous = Word::new();
        let mut states = vec![0];

        let outcome = self.source.for_each(|word, Origin(lead_in)| {
            // A test mostly starts as the last did, so only the rest is followed.
            let shared = word.iter().zip(&previous).take_while(|(new, old)| new == old).count();
            steps.truncate(opening + shared);
            states.truncate(shared + 1);
            previous.truncate(shared);
            previous.extend_from_slice(&word[shared..]);

            let mut state = states[shared];
            for &input in &word[shared..] {
                steps.push(self.written.transition(state, input) as u32);
                let target = self.written.target(state, input);
                state = target.expect("equivalent states allow the same inputs");
                states.push(state);
            }

            let checked_step = steps.get(opening + lead_in).copied();
            match visit(StreamedTest { steps: &steps, checked_step, final_state: state }) {
                Ok(()) => ControlFlow::Continue(()),
                Err(error) => ControlFlow::Break(error),
            }
        });
        outcome.break_value().map_or(Ok(()), Err)
    }

    /// Visits the subject and the steps of each test, in order.
    pub(in crate::analysis::suite) fn for_each<E>(
        &self,
        table: &Steps,
        interface: &Interface,
        mut visit: impl FnMut(&str, &[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        // Many tests in a row check the same step, so their subject is worded once.
        let mut subject = String::new();
        let mut worded_step = None;

        self.for_each_unnamed(table, |test| {
            match test.checked_step {
                None => subject = format!("reach {}", table.situation(test.final_state)),
                Some(step) if worded_step != Some(step) => subject = table.subject(step, interface),
                Some(_) => {}
            }
            worded_step = test.checked_step;
            visit(&subject, test.steps)
        })
    }
}
