//! The probabilities that a flow states for its alternatives.

use crate::semantics::model::Alternative;

/// How far stated probabilities may miss a sum of 1, for the rounding in numbers like `1/3`.
const SUM_TOLERANCE: f64 = 1e-9;

fn stated_probability(alternative: &Alternative) -> Option<f64> {
    alternative.probability.map(|(probability, _)| probability)
}

/// The probabilities that one choice states, taken together.
#[derive(Clone, Copy)]
pub(crate) struct StatedSum {
    pub sum: f64,
    /// The number of alternatives that state none.
    unstated: usize,
}

impl StatedSum {
    /// Whether it leaves a probability for each alternative, and nothing over.
    pub(crate) fn adds_up(self) -> bool {
        self.sum <= 1.0 + SUM_TOLERANCE && (self.unstated > 0 || self.sum >= 1.0 - SUM_TOLERANCE)
    }
}

/// `None` for a choice that states no probability.
pub(crate) fn stated_sum(alternatives: &[Alternative]) -> Option<StatedSum> {
    let stated = alternatives.iter().filter_map(stated_probability);
    let unstated = alternatives.len() - stated.clone().count();
    (unstated < alternatives.len()).then(|| StatedSum { sum: stated.sum(), unstated })
}

/// Each alternative's probability. Those without one share what is left, equally.
pub(crate) fn stated_shares(alternatives: &[Alternative]) -> Option<impl Iterator<Item = f64>> {
    let StatedSum { sum, unstated } = stated_sum(alternatives)?;
    // A remainder that may be only rounding is not shared out.
    let rest = if sum > 1.0 - SUM_TOLERANCE { 0.0 } else { (1.0 - sum) / unstated.max(1) as f64 };
    Some(
        alternatives.iter().map(move |alternative| stated_probability(alternative).unwrap_or(rest)),
    )
}
