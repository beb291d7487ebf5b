//! Estimates of what joining will cost, which steer the choice of words. They do not affect
//! completeness.
//!
//! Words are chosen before the pieces are joined, so what a piece costs is not known yet. The first
//! attempt guesses, and later ones use the marginal costs of an earlier attempt's flow.

use super::Problem;

/// The first guesses at the price of a start and of an end, as shares of the cost from a reset.
const INITIAL_START_SHARE: f32 = 0.7;
const INITIAL_END_SHARE: f32 = 0.35;

/// All prices are in inputs.
#[derive(Clone)]
pub(super) struct Prices {
    /// For each state, what it costs to get a test there so that a piece can start.
    pub start: Vec<f32>,
    /// For each state, what a piece that ends there saves the piece that follows it.
    pub end: Vec<f32>,
    pub mean_start: f32,
    pub max_end: f32,
}

impl Prices {
    pub(super) fn new(start: Vec<f32>, end: Vec<f32>) -> Self {
        let mean_start = mean(&start);
        let max_end = end.iter().copied().fold(0.0, f32::max);
        Self { start, end, mean_start, max_end }
    }

    pub(super) fn initial(problem: &Problem<'_>) -> Self {
        let share_of_reset = |share: f32| {
            let states = problem.machine.states();
            states.map(|state| share * problem.cost_from_reset(state) as f32).collect()
        };
        Self::new(share_of_reset(INITIAL_START_SHARE), share_of_reset(INITIAL_END_SHARE))
    }

    /// The mean of two sets of prices. Measured prices that are taken as they are swing from one
    /// attempt to the next, and this damps them.
    pub(super) fn halfway_to(&self, other: &Self) -> Self {
        let halfway = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect();
        Self::new(halfway(&self.start, &other.start), halfway(&self.end, &other.end))
    }

    /// What one more piece costs, apart from the word that it is made for.
    pub(super) fn piece_overhead(&self) -> f32 {
        1.0 + self.mean_start - mean(&self.end) / 2.0
    }
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}
