//! A finished suite, and how to go through its tests.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::untimed::Stream;
use super::{Steps, TestOptions, Unreached, Wording};
use crate::base::text::grouped;
use crate::base::{Name, Sources, meter};
use crate::semantics::model::Interface;

/// The most subjects of a streamed suite whose tests are being counted at once.
const MAX_COUNTED_SUBJECTS: usize = 500_000;

/// The most unreached goals that the remarks list.
const MAX_LISTED_GOALS: usize = 20;

/// The tests of a machine or a system.
pub(crate) struct Suite {
    pub item: Name,
    pub interface: Arc<Interface>,
    pub options: TestOptions,
    pub is_timed: bool,
    /// What passing shows, in plain words.
    pub guarantee: String,
    /// Whether passing rules out every fault of the model that the guarantee states.
    pub is_complete: bool,
    /// What the user should be told, beside the guarantee.
    pub warnings: Vec<String>,
    pub unreached: Vec<Unreached>,
    /// Whether it has only the tests that a change can affect, which may be none.
    pub is_selection: bool,
    pub size: Size,
    /// The steps that the tests share.
    pub steps: Steps,
    pub(super) tests: Tests,
    pub(super) wording: Wording,
}

/// How many tests a suite has, and how many inputs they send together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub tests: u64,
    pub inputs: u64,
}

impl Size {
    /// The resets and the inputs. Each test starts with one reset.
    pub(crate) fn cost(self) -> u64 {
        self.tests + self.inputs
    }
}

/// How a suite holds its tests.
pub(super) enum Tests {
    /// They are made anew each time that they are visited.
    Streamed(Box<Stream>),
    /// The subject and the steps of each.
    Listed(Vec<(String, Vec<u32>)>),
}

/// One test, which starts from a reset.
#[derive(Clone, Copy)]
pub(crate) struct Test<'s> {
    /// What it checks, such as `Closed on open`.
    pub subject: &'s str,
    /// Its place among the tests of that subject, from 1.
    pub number: usize,
    /// Positions in [`Suite::steps`].
    pub steps: &'s [u32],
}

impl Test<'_> {
    pub(crate) fn name(&self) -> String {
        if self.number == 1 {
            self.subject.to_owned()
        } else {
            format!("{} #{}", self.subject, self.number)
        }
    }
}

impl Suite {
    /// Visits the tests in order, without holding them all.
    pub(crate) fn for_each<E>(
        &self,
        mut visit: impl FnMut(Test<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_streamed = matches!(self.tests, Tests::Streamed(_));
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();

        let mut visit_numbered = |subject: &str, steps: &[u32]| {
            // In a streamed suite of this size, the tests of one subject come together. So the
            // earlier subjects can be forgotten, which bounds the memory.
            if is_streamed && counts.len() >= MAX_COUNTED_SUBJECTS && !counts.contains_key(subject)
            {
                counts.clear();
            }
            meter::spend(300 + 200 * steps.len());

            // The subject is copied only the first time that it comes.
            let count = match counts.get_mut(subject) {
                Some(count) => count,
                None => counts.entry(subject.to_owned()).or_default(),
            };
            *count += 1;
            visit(Test { subject, number: *count, steps })
        };

        match &self.tests {
            Tests::Streamed(stream) => {
                stream.for_each(&self.steps, &self.interface, visit_numbered)
            }
            Tests::Listed(tests) => {
                tests.iter().try_for_each(|(subject, steps)| visit_numbered(subject, steps))
            }
        }
    }

    /// The lines to show the user: the warnings, and the first of the goals that no test reaches.
    pub(crate) fn remarks(&self, sources: &Sources) -> Vec<String> {
        let mut remarks = self.warnings.clone();
        for Unreached { span, goal, reason } in self.unreached.iter().take(MAX_LISTED_GOALS) {
            remarks.push(format!("{}: no test for {goal}: {reason}", sources.place(*span)));
        }

        if self.unreached.len() > MAX_LISTED_GOALS {
            let unlisted = grouped(self.unreached.len() - MAX_LISTED_GOALS);
            let mut remark = format!("and {unlisted} more without a test");
            if let Some(full_listing) = self.wording.full_listing {
                remark += &format!("; {full_listing}");
            }
            remarks.push(remark);
        }
        remarks
    }
}
