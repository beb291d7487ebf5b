//! The forms of a suite that only the program needs: to run it, to score it and to size its file.

use std::convert::Infallible;

use super::{Suite, Test, Tests};
use crate::analysis::case::Case;
use crate::analysis::explore::Script;
use crate::base::text::counted;

/// About how many bytes a suite takes as text.
pub(crate) struct Bulk {
    pub total: u64,
    pub longest_test: u64,
}

impl Suite {
    /// Visits the steps of each test, without the cost of naming it.
    pub(crate) fn for_each_unnamed<E>(
        &self,
        mut visit: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.tests {
            Tests::Streamed(stream) => {
                stream.for_each_unnamed(&self.steps, |test| visit(test.steps))
            }
            Tests::Listed(tests) => tests.iter().try_for_each(|(_, steps)| visit(steps)),
        }
    }

    /// Estimates the suite's text. Each message takes `framing` bytes beside its name and values.
    pub(crate) fn bulk(&self, framing: u64, has_outputs: bool) -> Bulk {
        let bytes_of_step = self.steps.bulk(&self.interface, framing, has_outputs);

        let mut bulk = Bulk { total: 0, longest_test: 0 };
        let Ok(()) = self.for_each_unnamed(|steps| {
            let bytes = 2 * framing + steps.iter().map(|&step| bytes_of_step(step)).sum::<u64>();
            bulk.total = bulk.total.saturating_add(bytes);
            bulk.longest_test = bulk.longest_test.max(bytes);
            Ok::<(), Infallible>(())
        });
        bulk
    }

    /// The inputs and waits of each test.
    pub(crate) fn scripts(&self) -> Vec<Script> {
        self.map_tests(|test| self.steps.script(test.steps).kept())
    }

    /// Each test with its name and its expected outputs.
    pub(crate) fn cases(&self) -> Vec<Case> {
        self.map_tests(|test| self.case(test))
    }

    fn map_tests<T>(&self, convert: impl Fn(Test<'_>) -> T) -> Vec<T> {
        let mut converted = Vec::new();
        let Ok(()) = self.for_each(|test| {
            converted.push(convert(test));
            Ok::<(), Infallible>(())
        });
        converted
    }

    /// One line on how many tests there are.
    pub(crate) fn summary(&self) -> String {
        let tests = counted(self.size.tests, "test");
        let inputs = counted(self.size.inputs, "input");
        format!("{}: {tests} with {inputs} by {}", self.item, self.options.method_names())
    }
}
