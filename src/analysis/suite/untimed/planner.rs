//! Finding the cheapest tests of a Mealy machine within a limit on their cost.
//!
//! Everything here is a choice between suites that are each complete by themselves, or a refusal.
//! No test is ever dropped from a suite to fit the limit, so no choice can affect the guarantee.

use super::stream::{Source, Stream};
use crate::analysis::explore::Finite;
use crate::analysis::suite::Size;
use crate::analysis::suite::draft::DraftTests;
use crate::base::meter::{self, Allowance};
use crate::base::progress;
use crate::semantics::automata::mealy::chain::Problem;
use crate::semantics::automata::mealy::{Cover, Depth, Identifiers, Mealy, Origin, Traversal};

/// The percentage of the job's remaining work that chaining may take.
const CHAINING_SHARE: u64 = 70;

/// The identifiers of one method of separate checks.
#[derive(Clone)]
pub(super) struct Candidate {
    /// What is applied after each path that others extend, including those of the cover.
    pub along: Identifiers,
    /// What is applied after each of the longest paths.
    pub at_the_end: Identifiers,
}

impl Candidate {
    /// Applies the same identifiers everywhere.
    pub(super) fn uniform(identifiers: Identifiers) -> Self {
        Self { along: identifiers.clone(), at_the_end: identifiers }
    }

    pub(super) fn without_identifiers() -> Self {
        Self::uniform(Identifiers::Shared(Vec::new()))
    }
}

/// Tests that have been counted, and are within the limit.
pub(super) struct Plan {
    source: Source,
    size: Size,
}

impl Plan {
    pub(super) fn into_tests(self, finite: &Finite) -> DraftTests {
        let stream = Stream { source: self.source, written: finite.machine.clone() };
        DraftTests::Streamed(Box::new(stream), self.size)
    }
}

/// No candidate is within the limit.
pub(super) struct TooCostly {
    /// The least estimated cost, if that is itself above the limit.
    pub estimate: Option<f64>,
}

/// A machine, and what its suite must achieve and may cost.
#[derive(Clone, Copy)]
pub(super) struct Planner<'p> {
    pub machine: &'p Mealy,
    pub cover: &'p Cover,
    pub extra_states: usize,
    /// The most tests and inputs, together.
    pub limit: u64,
    /// How many inputs a reset counts as, when suites are compared. It is at least 1.
    pub reset_cost: u32,
}

impl Planner<'_> {
    /// How far each path goes beyond the cover: K + 1 inputs, for K extra states.
    fn path_length(self) -> usize {
        self.extra_states + 1
    }

    /// What suites are compared by. It is never less than the cost, which counts a reset as 1.
    pub(super) fn weight(self, plan: &Plan) -> u64 {
        plan.size.inputs + plan.size.tests * u64::from(self.reset_cost)
    }

    /// About the cost of the paths without any identifiers, which separate checks cannot go below.
    pub(super) fn cost_of_bare_paths(self) -> f64 {
        self.estimate(&Identifiers::Shared(Vec::new()))
    }

    fn estimate(self, at_the_end: &Identifiers) -> f64 {
        Traversal::estimate(self.machine, self.cover, self.path_length(), at_the_end)
    }

    /// The lightest of the candidates' suites, and of equally light ones the first. Paths have
    /// K + 1 inputs, unless `counted_depth` says how far they must go.
    pub(super) fn cheapest_separate(
        self,
        candidates: Vec<Candidate>,
        counted_depth: Option<&Depth>,
    ) -> Result<Plan, TooCostly> {
        let mut best: Option<Plan> = None;
        let mut least_estimate = f64::INFINITY;

        for Candidate { along, at_the_end } in candidates {
            // A suite whose cost reaches the best weight cannot be lighter, so counting stops
            // there.
            let best_weight = best.as_ref().map_or(u64::MAX, |plan| self.weight(plan));
            let limit = self.limit.min(best_weight - 1);

            // Counting walks every test, so an estimate goes first. It is NaN if it has overflowed.
            let estimate = self.estimate(&at_the_end);
            least_estimate = least_estimate.min(estimate);
            if estimate > limit as f64 || estimate.is_nan() {
                continue;
            }

            let traversal = Traversal {
                machine: self.machine.clone(),
                cover: self.cover.clone(),
                depth: counted_depth.cloned().unwrap_or(Depth::Fixed(self.path_length())),
                along,
                at_the_end,
            };
            let Some((tests, inputs)) = traversal.size(limit) else { continue };

            let source = Source::Traversal(Box::new(traversal));
            let plan = Plan { source, size: Size { tests, inputs } };
            if self.weight(&plan) < best_weight {
                best = Some(plan);
            }
        }

        let estimate = (least_estimate > self.limit as f64).then_some(least_estimate);
        best.ok_or(TooCostly { estimate })
    }

    /// Chained checks, if they are found and are within the limit. Chaining only shortens the
    /// suite, so it may be given up.
    pub(super) fn try_chaining(self) -> Option<Plan> {
        let _stage = progress::stage("chaining checks");
        meter::within(Allowance::of_the_rest(CHAINING_SHARE), || self.chained()).ok()?
    }

    fn chained(self) -> Option<Plan> {
        let Self { machine, cover, reset_cost, .. } = self;
        let extra_states = self.extra_states as u32;
        let problem = Problem { machine, cover, extra_states, reset_cost };

        // Aiming at a lower cost of resets sometimes does better at the true one too.
        let mut aims = vec![reset_cost, reset_cost.min(3), reset_cost.min(1)];
        aims.dedup();
        let solutions =
            aims.into_iter().filter_map(|aim| Problem { reset_cost: aim, ..problem }.solve());
        let words = solutions.min_by_key(|words| problem.cost(words))?;

        let size = Size {
            tests: words.len() as u64,
            inputs: words.iter().map(|word| word.len() as u64).sum(),
        };
        // With no test at all, not even the outputs at the start would be checked.
        if size.tests == 0 || size.cost() > self.limit {
            return None;
        }

        let mut tests = Vec::with_capacity(words.len());
        for word in words {
            let origin = self.origin(&word);
            tests.push((word, origin));
        }
        Some(Plan { source: Source::Listed(tests), size })
    }

    /// Where a test first leaves the cover. It is named after the transition that it takes there.
    fn origin(self, word: &[u32]) -> Origin {
        let mut state = 0;
        for (position, &input) in word.iter().enumerate() {
            match self.machine.target(state, input) {
                Some(target) if self.cover.has_edge(state, input, target) => state = target,
                _ => return Origin(position),
            }
        }
        Origin(word.len())
    }
}
