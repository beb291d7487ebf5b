//! Tests how often each alternative was chosen against the probability that the spec states.
//!
//! Each alternative gets an exact two-sided binomial test. A choice's p-value is the least of them
//! times their number (Bonferroni), and Holm's method corrects across choices. Neither assumes that
//! the tests are independent.

use crate::base::{Span, Verdict};

/// With fewer objects than this expected on some alternative, not being rejected says little.
const ENOUGH_EXPECTED: f64 = 5.0;

/// The test of one choice among alternatives with stated probabilities.
#[derive(Clone, Debug)]
pub(crate) struct ProbabilityTest {
    pub rule: String,
    /// The choice in brackets, if it is not the rule's own.
    pub choice: Option<String>,
    pub span: Span,
    pub shares: Vec<Share>,
    /// Whether some object had two derivations that choose differently here.
    pub is_ambiguous: bool,
    /// `None` if there was nothing to test, or the counts are in doubt.
    pub p_value: Option<f64>,
    /// The least `alpha` at which it is rejected, given the other tests.
    pub adjusted_p_value: Option<f64>,
    is_rejected: bool,
}

/// One alternative, with its stated probability and the number of times that it was chosen.
#[derive(Clone, Debug)]
pub(crate) struct Share {
    pub alternative: String,
    pub stated: f64,
    pub count: u64,
    /// The Clopper-Pearson interval at confidence `1 - alpha`.
    pub interval: [f64; 2],
}

impl Share {
    /// Until the test has run, its interval excludes nothing.
    pub(super) fn new(alternative: String, stated: f64, count: u64) -> Self {
        Self { alternative, stated, count, interval: [0.0, 1.0] }
    }
}

impl ProbabilityTest {
    /// A test that [`judge`] has yet to run.
    pub(super) fn new(
        rule: String,
        choice: Option<String>,
        span: Span,
        shares: Vec<Share>,
        is_ambiguous: bool,
    ) -> Self {
        Self {
            rule,
            choice,
            span,
            shares,
            is_ambiguous,
            p_value: None,
            adjusted_p_value: None,
            is_rejected: false,
        }
    }

    /// The number of times that the choice was made.
    pub(crate) fn total(&self) -> u64 {
        self.shares.iter().fold(0, |total, share| total.saturating_add(share.count))
    }

    /// The number of choices from which on a pass means something.
    pub(crate) fn enough(&self) -> u64 {
        /// Keeps a quotient that should be whole from being rounded up to the next number.
        const ROUNDING_MARGIN: f64 = 1e-6;

        let stated = self.shares.iter().map(|share| share.stated);
        let rarest = stated.filter(|&stated| stated > 0.0).fold(1.0, f64::min);
        (ENOUGH_EXPECTED / rarest - ROUNDING_MARGIN).ceil() as u64
    }

    pub(crate) fn verdict(&self) -> Verdict {
        if self.is_rejected {
            Verdict::Fail
        } else if self.is_ambiguous || self.total() < self.enough() {
            Verdict::Unresolved
        } else {
            Verdict::Pass
        }
    }

    /// Works out the p-value and the intervals.
    fn run(&mut self, alpha: f64) {
        let total = self.total();
        if self.is_ambiguous || total == 0 {
            return;
        }

        let mut least_p_value = 1f64;
        for share in &mut self.shares {
            // At most `count` successes are at least `others` failures, so one function serves for
            // both tails, and one for both ends of the interval.
            let others = total - share.count;
            let upper_tail = at_least(share.count, total, share.stated);
            let lower_tail = at_least(others, total, 1.0 - share.stated);
            least_p_value = least_p_value.min(2.0 * upper_tail.min(lower_tail));

            let lowest = lower_bound(share.count, total, alpha);
            let highest = 1.0 - lower_bound(others, total, alpha);
            share.interval = [lowest, highest];
        }

        // With two alternatives, the two tests are one.
        let tests = if self.shares.len() <= 2 { 1 } else { self.shares.len() };
        self.p_value = Some((least_p_value * tests as f64).min(1.0));
    }
}

/// Runs the tests, and rejects some so that the probability of any wrong rejection is at most
/// `alpha`.
pub(super) fn judge<'a>(tests: impl Iterator<Item = &'a mut ProbabilityTest>, alpha: f64) {
    let mut ranked = Vec::new();
    for test in tests {
        test.run(alpha);
        if let Some(p_value) = test.p_value {
            ranked.push((p_value, test));
        }
    }
    ranked.sort_by(|(a, _), (b, _)| a.total_cmp(b));

    // Holm's method multiplies each p-value by the number of tests from its rank on. The running
    // maximum sees to it that a test is rejected only if all those before it are.
    let count = ranked.len();
    let mut adjusted = 0f64;
    for (rank, (p_value, test)) in ranked.into_iter().enumerate() {
        adjusted = adjusted.max(p_value * (count - rank) as f64).min(1.0);
        test.adjusted_p_value = Some(adjusted);
        test.is_rejected = adjusted <= alpha;
    }
}

/// The probability of `k` or more successes in `n` trials of probability `p`.
fn at_least(k: u64, n: u64, p: f64) -> f64 {
    if k == 0 || p >= 1.0 {
        return 1.0;
    }
    if p <= 0.0 {
        return 0.0;
    }

    if k as f64 >= n as f64 * p {
        falling_tail(k, n, p)
    } else {
        // Fewer than `k` successes are more than `n - k` failures, and that is above their mean.
        1.0 - falling_tail(n - k + 1, n, 1.0 - p)
    }
}

/// [`at_least`] for a `k` that is not below the mean. The terms then fall, so the sum can stop once
/// they no longer change it.
fn falling_tail(k: u64, n: u64, p: f64) -> f64 {
    /// Only reached beyond 10^11 choices, which no trace has.
    const MAX_TERMS: usize = 1 << 22;

    // The first term is worked out in logarithms, since its factors would overflow.
    let log_factorial = |x: u64| libm::lgamma(x as f64 + 1.0);
    let log_ways = log_factorial(n) - log_factorial(k) - log_factorial(n - k);
    let log_failures = if k == n { 0.0 } else { (n - k) as f64 * libm::log1p(-p) };
    let mut term = libm::exp(log_ways + k as f64 * libm::log(p) + log_failures);

    let mut sum = term;
    for successes in (k..n).take(MAX_TERMS) {
        term *= (n - successes) as f64 / (successes + 1) as f64 * p / (1.0 - p);
        if term <= sum * f64::EPSILON {
            break;
        }
        sum += term;
    }
    sum.min(1.0)
}

/// The least probability that `k` successes in `n` trials do not reject. The upper tail grows with
/// the probability, so bisection finds it.
fn lower_bound(k: u64, n: u64, alpha: f64) -> f64 {
    const BISECTIONS: usize = 40;

    let mut low = 0.0;
    let mut high = k as f64 / n as f64;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if at_least(k, n, middle) < alpha / 2.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
