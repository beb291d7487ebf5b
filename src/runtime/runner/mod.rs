//! Running tests on a program: the verdicts, a short reproduction, and the lines to suspect.

mod race;
mod shrink;
mod suspects;

pub(crate) use race::excused;
pub(crate) use shrink::shrink;
pub(crate) use suspects::{Suspect, suspects};

use crate::analysis::case::{Case, Outcome, Section};
use crate::base::Verdict;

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
    pub section: &'r Section,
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
