//! What came of running a suite on a program.

use std::collections::BTreeMap;

use super::Suspect;
use crate::analysis::case::{Case, Outcome, Section};
use crate::base::{IndexMap, Span, Verdict};

/// The outcome of each test, and what was learnt about the failures.
pub(crate) struct Results {
    /// The name of what the suite was made from.
    pub item: String,
    pub tests: Vec<TestRun>,
    /// For some failed tests, by position, a shorter test that fails too.
    pub reproductions: BTreeMap<usize, TestRun>,
    /// The lines of the spec that best explain the failures, likeliest first.
    pub suspects: Vec<Suspect>,
    /// For pairs that come with a machine, the lines of it that no pair exercises.
    pub unexercised: Option<Vec<Span>>,
}

/// A test, and what came of it on the program.
pub(crate) struct TestRun {
    pub case: Case,
    pub outcome: Outcome,
}

/// A pair, with its verdict over all its uses in the tests.
pub(crate) struct Requirement<'r> {
    pub section: &'r Section,
    /// The worst verdict of any use, or `None` if every test stopped before the pair.
    pub verdict: Option<Verdict>,
}

impl Results {
    /// Results in which no failure has been looked into yet.
    pub(crate) fn new(item: String, tests: Vec<TestRun>, unexercised: Option<Vec<Span>>) -> Self {
        Self { item, tests, reproductions: BTreeMap::new(), suspects: Vec::new(), unexercised }
    }

    pub(crate) fn count(&self, verdict: Verdict) -> usize {
        self.tests.iter().filter(|test| test.outcome.verdict == verdict).count()
    }

    /// Whether some test could not be carried out.
    pub(crate) fn has_errors(&self) -> bool {
        self.tests.iter().any(|test| test.outcome.is_error)
    }

    /// The positions of the tests with this verdict. Those that stopped soonest are the easiest to
    /// read, and come first.
    pub(crate) fn shortest_first(&self, verdict: Verdict) -> Vec<usize> {
        let mut positions: Vec<usize> = (0..self.tests.len())
            .filter(|&position| self.tests[position].outcome.verdict == verdict)
            .collect();
        positions.sort_by_key(|&position| self.tests[position].outcome.reached);
        positions
    }

    /// Fails the tests that gave up on an output. One that could not be carried out says nothing
    /// about the program's answers, and stays unresolved.
    pub(crate) fn fail_unresolved(&mut self) {
        for TestRun { outcome, .. } in &mut self.tests {
            if outcome.verdict == Verdict::Unresolved && !outcome.is_error {
                outcome.verdict = Verdict::Fail;
            }
        }
    }

    /// The pairs that the tests are made of, in the order of their first use.
    pub(crate) fn requirements(&self) -> Vec<Requirement<'_>> {
        let mut requirements = IndexMap::default();
        for TestRun { case, outcome } in &self.tests {
            // A test that stopped at the reset counts against its first pair.
            let reached = outcome.reached.max(1);

            let mut start = 0;
            for section in &case.sections {
                let end = start + section.step_count;
                let verdict = if reached > end {
                    Some(Verdict::Pass)
                } else if reached > start {
                    Some(outcome.verdict)
                } else {
                    None
                };

                let requirement = requirements
                    .entry((&section.name, &section.doc))
                    .or_insert(Requirement { section, verdict: None });
                requirement.verdict = requirement.verdict.max(verdict);
                start = end;
            }
        }
        requirements.into_values().collect()
    }
}
