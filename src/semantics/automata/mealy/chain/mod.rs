//! Small complete suites, whose tests go on from one check to the next in place of a reset.
//!
//! An attempt proves the transitions one by one (`build`), which gives pieces of tests, and joins
//! those (`route`). Attempts in several styles share a budget of work. The best is pruned, and
//! proved again from its tests alone.

mod build;
mod knowledge;
mod proof;
mod prune;
mod route;
mod strategy;
mod words;

pub(crate) use route::{Joint, route};
use strategy::{Dice, Prices, Style};
use words::Seeker;

use super::pairs::Pairs;
use super::{Cover, Mealy, Word, drop_prefixes};
use crate::base::{limits, parallel};

/// Attempts that are made from one best so far. It does not follow the number of cores, so that
/// the result does not either.
const AT_ONCE: usize = 2;
const MOST_ATTEMPTS: usize = 120;

/// Any two states of the machine differ on some word that both allow.
pub(crate) struct Problem<'m> {
    pub machine: &'m Mealy,
    pub cover: &'m Cover,
    pub extra_states: u32,
    /// In inputs.
    pub reset_cost: u32,
}

struct Attempt {
    tests: Vec<Word>,
    cost: u64,
    /// The transitions, as they were proved.
    order: Vec<(u32, u32)>,
    style: Style,
    /// Those that the next attempt should go by.
    prices: Prices,
}

impl Problem<'_> {
    fn reset_to(&self, state: u32) -> u32 {
        self.reset_cost + self.cover.depth(state)
    }

    pub(crate) fn cost(&self, tests: &[Word]) -> u64 {
        tests.iter().map(|test| u64::from(self.reset_cost) + test.len() as u64).sum()
    }

    /// The tests in ascending order, or `None` if the machine is too large.
    pub(crate) fn solve(&self) -> Option<Vec<Word>> {
        let (states, inputs) = (self.machine.states().len(), self.machine.inputs().len());
        let cells = (inputs as f64).powf(f64::from(self.extra_states) + 2.0) * states as f64;
        if states > limits::CHAINED_STATES || cells > limits::CHAINED_CELLS as f64 {
            return None;
        }
        let pairs = Pairs::new(self.machine);
        let (first, mut work) = self.attempt(
            &pairs,
            Style::first(self.extra_states),
            &Prices::first(self),
            limits::FIRST_CHAINING_WORK,
        );
        let (mut best, mut dice, usual) = (first?, Dice(0), work);
        for round in 0..MOST_ATTEMPTS / AT_ONCE {
            let left = limits::CHAINING_WORK.saturating_sub(work);
            let count = AT_ONCE.min((left / usual.max(1)) as usize);
            let style = |at| {
                if (round, at) == (0, 0) {
                    best.style.clone()
                } else {
                    best.style.varied(&mut dice)
                }
            };
            let styles: Vec<Style> = (0..count).map(style).collect();
            let threads = if usual > limits::CHAINING_WORK / 1_000 { parallel::cores() } else { 1 };
            let attempt = |(): &mut (), style: &Style| {
                self.attempt(
                    &pairs,
                    style.clone(),
                    &best.prices,
                    (2 * left / count as u64).min(4 * usual),
                )
            };
            for (attempt, spent) in parallel::map_on(threads, &styles, || (), attempt) {
                work += spent;
                best = attempt.filter(|it| it.cost <= best.cost).unwrap_or(best);
            }
        }
        let order = prune::proof(self, &best.tests, &best.order, &mut work)?;
        prune::prune(self, &mut best.tests, order, limits::PRUNING_WORK);
        Some(best.tests)
    }

    /// Also gives the work that it took.
    fn attempt(
        &self,
        pairs: &Pairs,
        style: Style,
        prices: &Prices,
        budget: u64,
    ) -> (Option<Attempt>, u64) {
        let seeker = Seeker {
            pairs,
            prices,
            style: &style,
            extra_states: self.extra_states,
            piece: prices.piece(),
            work: 0,
        };
        let known = match build::build(self, seeker, budget) {
            Ok(known) => known,
            Err(work) => return (None, work),
        };
        let joints: Vec<Joint> = known.pieces.iter().map(|piece| piece.joint).collect();
        let routes = route(self, &joints, &known.proved);
        let words = routes.tests.iter().map(|legs| {
            legs.iter()
                .flat_map(|(way, piece)| [way, &known.pieces[*piece].word])
                .flatten()
                .copied()
                .collect()
        });
        let mut tests: Vec<Word> = words.collect();
        drop_prefixes(&mut tests);
        let (cost, prices) = (self.cost(&tests), prices.towards(&routes.prices));
        (
            Some(Attempt { tests, cost, order: known.proved, style, prices }),
            known.work + routes.work,
        )
    }
}
