//! What is run on the program, and how often: retries, giving up, and the effort of shrinking.

use super::race::{as_lost_race, is_lost_race};
use super::shrink::shrink;
use super::suspects::suspects;
use super::{Results, TestRun};
use crate::analysis::case::{Case, Outcome, SystemUnderTest, Timing, judge};
use crate::base::{Time, Verdict};
use crate::semantics::sim::Network;

/// A program that cannot even be reset this often in a row will not run the other tests either.
const MAX_FAILED_RESETS: usize = 3;
/// How often a test is tried that keeps losing a race with the real clock.
const MAX_ATTEMPTS: usize = 3;
/// About how many steps the program is asked for while one test is shrunk.
const SHRINKING_STEPS: usize = 50_000;

/// Where the time of a test comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clock {
    /// The program is told the time, so a wait costs nothing.
    Virtual,
    Real,
}

impl Clock {
    /// The tolerance that holds unless the user gives one.
    pub(crate) fn default_tolerance(self) -> Time {
        match self {
            Self::Virtual => Time::ZERO,
            Self::Real => Time::from_nanos(50_000_000),
        }
    }

    /// The most tests that are run to shrink one failure.
    fn max_shrinking_tries(self) -> usize {
        match self {
            Self::Virtual => 200,
            Self::Real => 6,
        }
    }
}

/// How a suite is to be run.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub clock: Clock,
    /// How far outside its window an output may come.
    pub tolerance: Time,
    /// How long to wait for an output that has no deadline.
    pub max_wait: Time,
    /// Whether time passes in any test of the suite.
    pub is_timed: bool,
}

impl Settings {
    fn timing(self) -> Timing {
        let Self { clock, tolerance, max_wait, is_timed } = self;
        let mut timing = Timing { tolerance, max_wait, ..Timing::default() };

        if clock == Clock::Real {
            // The program's timers run on between two inputs, so in a timed test that wait may use
            // up only a small part of the tolerance.
            timing.settling_between_inputs =
                if is_timed { Time::from_nanos(tolerance.nanos() / 8) } else { tolerance };
            timing.settling_at_end = tolerance;
        }
        timing
    }
}

/// Runs tests on one program.
pub(crate) struct Runner<'r> {
    program: &'r mut dyn SystemUnderTest,
    /// The model that the tests were made from. Without it, no race is recognised and no failure
    /// is looked into.
    network: Option<&'r Network>,
    clock: Clock,
    timing: Timing,
}

impl<'r> Runner<'r> {
    pub(crate) fn new(
        program: &'r mut dyn SystemUnderTest,
        network: Option<&'r Network>,
        settings: Settings,
    ) -> Self {
        Self { program, network, clock: settings.clock, timing: settings.timing() }
    }

    /// Runs the tests in order, and tells `on_outcome` of each as it ends.
    pub(crate) fn run_all(
        &mut self,
        cases: Vec<Case>,
        mut on_outcome: impl FnMut(&Outcome),
    ) -> Vec<TestRun> {
        let mut tests: Vec<TestRun> = Vec::new();
        let mut failed_resets = 0;
        for case in cases {
            let outcome = match tests.last() {
                // The copy is a failed reset too, so all later tests are skipped as well.
                Some(last) if failed_resets >= MAX_FAILED_RESETS => Outcome {
                    message: "not run, since the program does not get past a reset".into(),
                    ..last.outcome.clone()
                },
                _ => self.run(&case),
            };

            let has_failed_reset = outcome.is_error && outcome.reached == 0;
            failed_resets = if has_failed_reset { failed_resets + 1 } else { 0 };

            on_outcome(&outcome);
            tests.push(TestRun { case, outcome });
        }
        tests
    }

    /// Runs one test, and runs it again if it loses a race with the real clock.
    fn run(&mut self, case: &Case) -> Outcome {
        let tolerance = self.timing.tolerance;
        let mut attempts = 0;
        loop {
            let outcome = judge(case, self.program, self.timing);
            attempts += 1;

            let has_lost_race = tolerance > Time::ZERO
                && self.network.is_some_and(|network| is_lost_race(&outcome, network, tolerance));
            if !has_lost_race {
                return outcome;
            }

            // On a virtual clock, another attempt would meet the same times.
            if self.clock == Clock::Virtual || attempts == MAX_ATTEMPTS {
                return as_lost_race(outcome, tolerance);
            }
        }
    }

    /// Shrinks the `max_shrunk` failed tests that stopped soonest, and ranks the lines of the spec
    /// by how well they explain all failures. `resolution` is the smallest step of time in the tests.
    pub(crate) fn diagnose(&mut self, results: &mut Results, max_shrunk: usize, resolution: Time) {
        let Some(network) = self.network else {
            return;
        };

        for position in results.shortest_first(Verdict::Fail).into_iter().take(max_shrunk) {
            let failure = &results.tests[position];
            let affordable_tries = SHRINKING_STEPS / failure.outcome.reached.max(1);
            let tries = affordable_tries.min(self.clock.max_shrinking_tries());

            if let Some(shorter) = shrink(failure, network, tries, |case| self.run(case)) {
                results.reproductions.insert(position, shorter);
            }
        }

        results.suspects = suspects(network, &results.tests, resolution);
    }
}
