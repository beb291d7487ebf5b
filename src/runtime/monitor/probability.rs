//! Observed against stated shares.
//!
//! Each alternative gets an exact two-sided binomial test. A rule's p-value is the least of them
//! times their number (Bonferroni), and Holm's method corrects across rules. Neither assumes that
//! the tests are independent.

use crate::base::{Span, Verdict};

/// With fewer objects than this expected on some alternative, not being rejected says little.
const ENOUGH_EXPECTED: f64 = 5.0;

#[derive(Clone, Debug)]
pub(crate) struct ProbabilityTest {
    pub rule: String,
    /// The choice in brackets, if it is not the rule's own.
    pub choice: Option<String>,
    pub span: Span,
    pub shares: Vec<Share>,
    /// Some object had two derivations that choose differently here.
    pub is_ambiguous: bool,
    pub p_value: Option<f64>,
    /// The least `alpha` at which it is rejected, given the other tests.
    pub adjusted_p_value: Option<f64>,
    is_rejected: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Share {
    pub alternative: String,
    pub stated: f64,
    pub count: u64,
    /// The Clopper-Pearson interval at confidence `1 - alpha`.
    pub interval: [f64; 2],
}

impl ProbabilityTest {
    pub(super) fn new(
        rule: String,
        choice: Option<String>,
        span: Span,
        shares: impl Iterator<Item = (String, f64, u64)>,
        is_ambiguous: bool,
    ) -> Self {
        let share = |(alternative, stated, count)| Share {
            alternative,
            stated,
            count,
            interval: [0.0, 1.0],
        };
        let shares = shares.map(share).collect();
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

    pub(crate) fn total(&self) -> u64 {
        self.shares.iter().fold(0, |total, share| total.saturating_add(share.count))
    }

    /// The number of choices from which on a pass means something.
    pub(crate) fn enough(&self) -> u64 {
        let stated = self.shares.iter().map(|share| share.stated).filter(|&stated| stated > 0.0);
        (ENOUGH_EXPECTED / stated.fold(1.0, f64::min) - 1e-6).ceil() as u64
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

    fn run(&mut self, alpha: f64) {
        let total = self.total();
        if self.is_ambiguous || total == 0 {
            return;
        }
        let mut least = 1f64;
        for Share { stated, count, interval, .. } in &mut self.shares {
            let tail = at_least(*count, total, *stated).min(at_least(
                total - *count,
                total,
                1.0 - *stated,
            ));
            least = least.min(2.0 * tail);
            *interval = [
                lower_bound(*count, total, alpha),
                1.0 - lower_bound(total - *count, total, alpha),
            ];
        }
        // With two alternatives, the two tests are one.
        let tests = if self.shares.len() <= 2 { 1 } else { self.shares.len() };
        self.p_value = Some((least * tests as f64).min(1.0));
    }
}

pub(super) fn judge<'a>(tests: impl Iterator<Item = &'a mut ProbabilityTest>, alpha: f64) {
    let run = |test: &'a mut ProbabilityTest| {
        test.run(alpha);
        Some((test.p_value?, test))
    };
    let mut tests: Vec<_> = tests.filter_map(run).collect();
    tests.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (count, mut adjusted) = (tests.len(), 0f64);
    for (rank, (p_value, test)) in tests.into_iter().enumerate() {
        adjusted = adjusted.max(p_value * (count - rank) as f64).min(1.0);
        test.adjusted_p_value = Some(adjusted);
        test.is_rejected = adjusted <= alpha;
    }
}

/// The chance of `k` or more successes in `n` trials of probability `p`.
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
        1.0 - falling_tail(n - k + 1, n, 1.0 - p)
    }
}

/// The same for a `k` above the mean, where the terms fall and the sum can stop early.
fn falling_tail(k: u64, n: u64, p: f64) -> f64 {
    let log_factorial = |x: u64| libm::lgamma(x as f64 + 1.0);
    let log_ways = log_factorial(n) - log_factorial(k) - log_factorial(n - k);
    let failures = if k == n { 0.0 } else { (n - k) as f64 * libm::log1p(-p) };
    let mut term = libm::exp(log_ways + k as f64 * libm::log(p) + failures);
    let mut sum = term;
    // The bound on terms is only reached beyond 10^11 choices, which no trace has.
    for successes in (k..n).take(1 << 22) {
        term *= (n - successes) as f64 / (successes + 1) as f64 * p / (1.0 - p);
        if term <= sum * f64::EPSILON {
            break;
        }
        sum += term;
    }
    sum.min(1.0)
}

/// The least probability that `k` successes in `n` trials do not reject.
fn lower_bound(k: u64, n: u64, alpha: f64) -> f64 {
    let (mut low, mut high) = (0.0, k as f64 / n as f64);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        *(if at_least(k, n, middle) < alpha / 2.0 { &mut low } else { &mut high }) = middle;
    }
    low
}
