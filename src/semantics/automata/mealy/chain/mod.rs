//! Small complete suites, whose tests go on from one check to the next in place of a reset.
//!
//! This is the method of "Chained checks" in `docs/completeness.md`, whose terms it uses. One
//! *attempt* proves the transitions one by one (`build`), which yields *pieces* of tests, and joins
//! the pieces into tests (`route`). Attempts with different strategies share a budget of work. The
//! cheapest suite is proved again from its tests alone (`check`), and then pruned (`prune`).
//!
//! # What the guarantee rests on
//!
//! [`Problem::solve`] returns only tests that `check` has accepted. So to verify the guarantee,
//! read these three modules, in this order:
//!
//! 1. `knowledge`: what passing the tests shows about an implementation, and folding.
//! 2. `proof`: the premises of the lemma that proves one transition.
//! 3. `check`: the basis, and the loop over all transitions.
//!
//! They assume only that the tests are allowed, that the [`Cover`] is right, and that the list of
//! transitions to prove, which `strategy` makes and `build` reorders, has every transition outside
//! the cover. Any other mistake can make a suite larger or make `solve` fail, but cannot make a
//! suite incomplete. That does not hold for a caller that uses [`route()`] by itself, as the suites
//! for timed models do: nothing checks its result again.

mod build;
mod check;
mod costs;
mod knowledge;
mod paths;
mod prices;
mod proof;
mod prune;
mod route;
mod strategy;
mod words;

use build::GaveUp;
use costs::CostModel;
use knowledge::Piece;
use prices::Prices;
use route::Routes;
pub(crate) use route::{Joint, route};
use strategy::{Lcg, Strategy};
use words::WordSearch;

use super::pairs::Pairs;
use super::{Cover, Mealy, Transition, Word, drop_prefixes};
use crate::base::{limits, parallel};

/// How many attempts start from the same best result. It does not depend on the number of cores,
/// so that the suite does not either.
const ATTEMPTS_PER_ROUND: usize = 2;
const MAX_ATTEMPTS: usize = 120;

/// Attempts that take no more work than this are not worth a thread.
const MAX_WORK_ON_ONE_THREAD: u64 = limits::CHAINING_WORK / 1_000;

/// A machine to make a suite for. Any two of its states must be separable.
pub(crate) struct Problem<'m> {
    pub machine: &'m Mealy,
    /// Its words are the basis.
    pub cover: &'m Cover,
    /// How many more states than the machine an implementation may have: the K of the proofs.
    pub extra_states: u32,
    /// How many inputs cost as much as one reset.
    pub reset_cost: u32,
}

/// The suite that one attempt has made.
struct Candidate {
    /// In ascending order, and none is a prefix of another.
    tests: Vec<Word>,
    cost: u64,
    /// All transitions outside the cover, in the order in which they were proved.
    order: Vec<Transition>,
    strategy: Strategy,
    /// The prices that an attempt to improve on it should use.
    prices: Prices,
}

struct Attempt {
    /// `None` if the attempt ran out of work.
    candidate: Option<Candidate>,
    work: u64,
}

impl Problem<'_> {
    /// What it costs to reach `state` with a new test.
    fn cost_from_reset(&self, state: u32) -> u32 {
        self.reset_cost + self.cover.depth(state)
    }

    /// What it costs to run the tests, in inputs.
    pub(crate) fn cost(&self, tests: &[Word]) -> u64 {
        tests.iter().map(|test| u64::from(self.reset_cost) + test.len() as u64).sum()
    }

    /// A complete suite in ascending order. It is `None` if the machine is too large, or if the
    /// tests that were found could not be proved complete.
    pub(crate) fn solve(&self) -> Option<Vec<Word>> {
        if self.is_too_large() {
            return None;
        }

        let Candidate { mut tests, order, .. } = self.cheapest_candidate()?;
        let order = check::check(self, &tests, &order).order?;
        prune::prune(self, &mut tests, order, limits::PRUNING_WORK);
        Some(tests)
    }

    fn is_too_large(&self) -> bool {
        let states = self.machine.states().len();
        let inputs = self.machine.inputs().len();

        // Each word of K + 1 inputs after each state gets a class, with a cell for each input.
        let cells = (inputs as f64).powf(f64::from(self.extra_states) + 2.0) * states as f64;
        states > limits::CHAINED_STATES || cells > limits::CHAINED_CELLS as f64
    }

    /// Searches for a good strategy by hill climbing: each round varies the best one so far.
    fn cheapest_candidate(&self) -> Option<Candidate> {
        let pairs = Pairs::new(self.machine);
        let first = self.attempt(
            &pairs,
            Strategy::initial(self.extra_states),
            &Prices::initial(self),
            limits::FIRST_CHAINING_WORK,
        );
        let mut best = first.candidate?;

        // The first attempt shows about how much work each of the others will take.
        let usual_work = first.work;
        let threads = if usual_work > MAX_WORK_ON_ONE_THREAD { parallel::cores() } else { 1 };
        let mut work_left = limits::CHAINING_WORK.saturating_sub(first.work);
        let mut random = Lcg::new(0);

        for round in 0..MAX_ATTEMPTS / ATTEMPTS_PER_ROUND {
            let count = ATTEMPTS_PER_ROUND.min((work_left / usual_work.max(1)) as usize);
            if count == 0 {
                break;
            }

            // The initial strategy had only guessed prices, so it is repeated with measured ones.
            let mut strategies = Vec::new();
            if round == 0 {
                strategies.push(best.strategy.clone());
            }
            while strategies.len() < count {
                strategies.push(best.strategy.varied(&mut random));
            }

            let max_work = (2 * work_left / count as u64).min(4 * usual_work);
            let run = |(): &mut (), strategy: &Strategy| {
                self.attempt(&pairs, strategy.clone(), &best.prices, max_work)
            };
            for attempt in parallel::map_on(threads, &strategies, || (), run) {
                work_left = work_left.saturating_sub(attempt.work);

                // Taking a tie lets the search move on across strategies that are equally good.
                if let Some(candidate) = attempt.candidate
                    && candidate.cost <= best.cost
                {
                    best = candidate;
                }
            }
        }
        Some(best)
    }

    /// Makes one suite with one strategy.
    fn attempt(
        &self,
        pairs: &Pairs,
        strategy: Strategy,
        prices: &Prices,
        max_work: u64,
    ) -> Attempt {
        let costs = CostModel::new(prices, &strategy, self.extra_states);
        let known = match build::build(self, WordSearch::new(pairs, costs), max_work) {
            Ok(known) => known,
            Err(GaveUp { work }) => return Attempt { candidate: None, work },
        };

        let joints: Vec<Joint> = known.pieces.iter().map(|piece| piece.joint).collect();
        let routes = route(self, &joints, &known.proved);
        let tests = joined_tests(&routes, &known.pieces);

        let candidate = Candidate {
            cost: self.cost(&tests),
            tests,
            order: known.proved,
            strategy,
            prices: prices.halfway_to(&routes.prices),
        };
        Attempt { candidate: Some(candidate), work: known.work + routes.work }
    }
}

/// The inputs of each route, in ascending order and without tests that are a prefix of another.
fn joined_tests(routes: &Routes, pieces: &[Piece]) -> Vec<Word> {
    let mut tests = Vec::with_capacity(routes.tests.len());
    for legs in &routes.tests {
        let mut test = Word::new();
        for (transfer, piece) in legs {
            test.extend(transfer);
            test.extend(&pieces[*piece].word);
        }
        tests.push(test);
    }

    drop_prefixes(&mut tests);
    tests
}
