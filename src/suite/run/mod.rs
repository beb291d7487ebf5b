//! Running tests on a program: the verdicts, a short reproduction, and the lines to suspect.

mod race;
mod reference;
mod shrink;
mod suspects;
mod verdict;

pub(crate) use race::excused;
pub(crate) use reference::Reference;
pub(crate) use shrink::shrink;
pub(crate) use suspects::{Suspect, suspects};
pub(crate) use verdict::{Entry, Happening, Outcome, Timing, judge};

use super::Case;
use crate::base::Time;
use crate::model::Signal;
use crate::monitor::Verdict;

/// Outputs with their times since the reset, in order.
pub(crate) type Outputs = Vec<(Time, Signal)>;

/// The program died, hung or wrote nonsense. The text says which.
#[derive(Clone, Debug)]
pub(crate) struct Trouble(pub String);

/// What is being tested. Each call gives the outputs since the last.
pub(crate) trait Subject {
    fn reset(&mut self) -> Result<Outputs, Trouble>;

    fn send(&mut self, input: &Signal) -> Result<Outputs, Trouble>;

    /// Runs up to and including `time`, or with `until_output` to the first instant that has one.
    fn advance(&mut self, time: Time, until_output: bool) -> Result<Outputs, Trouble>;

    /// The time since the reset.
    fn now(&self) -> Time;
}

/// What came of running a suite.
pub(crate) struct Results {
    pub item: String,
    pub tests: Vec<(Case, Outcome)>,
    /// For some failed tests, by position, a shorter test that fails too.
    pub reproductions: Vec<(usize, Case, Outcome)>,
    pub suspects: Vec<Suspect>,
    /// For pairs that come with a machine, its lines that none exercises.
    pub unexercised: Option<Vec<crate::base::Span>>,
}

/// A pair over all its places in the tests.
pub(crate) struct Requirement<'r> {
    pub section: &'r super::Section,
    /// The worst. `None` if every test stopped before it.
    pub verdict: Option<Verdict>,
}

impl Results {
    pub(crate) fn requirements(&self) -> Vec<Requirement<'_>> {
        let mut rows = crate::base::IndexMap::default();
        for (case, outcome) in &self.tests {
            let (mut start, reached) = (0, outcome.reached.max(1));
            for section in &case.sections {
                let verdict =
                    if reached > start + section.checks { Verdict::Pass } else { outcome.verdict };
                let row = rows
                    .entry((&section.name, &section.doc))
                    .or_insert(Requirement { section, verdict: None });
                row.verdict = row.verdict.max((reached > start).then_some(verdict));
                start += section.checks;
            }
        }
        rows.into_values().collect()
    }

    pub(crate) fn count(&self, verdict: Verdict) -> usize {
        self.tests.iter().filter(|(_, outcome)| outcome.verdict == verdict).count()
    }
}
