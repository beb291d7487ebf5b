//! The test of a flow's stated probabilities against what was seen.

use super::numbers::percent;
use super::page::{Page, bold};
use super::table::{coloured, row};
use crate::base::Verdict;
use crate::base::text::{counted, grouped};
use crate::runtime::monitor::ProbabilityTest;

/// The first columns of [`share_rows`], which hold numbers.
pub(super) const NUMBER_COLUMNS: usize = 4;

/// The outcome of a test, in words.
pub(super) struct Finding {
    pub title: String,
    pub verdict: &'static str,
    /// What the verdict rests on.
    pub grounds: String,
}

impl Finding {
    pub(super) fn of(test: &ProbabilityTest) -> Self {
        let title = match &test.choice {
            Some(choice) => format!("Probabilities of {choice} in {}", test.rule),
            None => format!("Probabilities of {}", test.rule),
        };

        let choices = counted(test.total(), "choice");
        let (verdict, grounds) = match test.verdict() {
            Verdict::Fail => ("rejected", format!("{} over {choices}", p_value(test))),
            Verdict::Pass => ("not rejected", format!("{} over {choices}", p_value(test))),
            Verdict::Unresolved if test.is_ambiguous => {
                let why =
                    "objects have derivations that choose differently here, so counts mean nothing";
                ("not tested", why.to_owned())
            }
            Verdict::Unresolved => {
                let needed = grouped(test.enough());
                ("too little data", format!("{choices}, and a pass needs {needed}"))
            }
        };
        Self { title, verdict, grounds }
    }
}

/// The p-value that is adjusted for the other tests, since the verdict follows that one.
fn p_value(test: &ProbabilityTest) -> String {
    match test.adjusted_p_value.unwrap_or(1.0) {
        p if p < 1e-9 => "p < 1e-9".to_owned(),
        p if p < 1e-3 => format!("p = {p:.1e}"),
        p => format!("p = {p:.3}"),
    }
}

impl Page<'_> {
    pub(super) fn probabilities(&mut self, test: &ProbabilityTest, alpha: f64) {
        let Finding { title, verdict, grounds } = Finding::of(test);
        let headline = format!("{}: {}", bold(&title), coloured(test.verdict(), verdict));
        self.blank_line();
        self.styled(2, &headline, &format!(" ({grounds}; {})", self.sources.place(test.span)));

        if test.p_value.is_some() {
            self.table(4, NUMBER_COLUMNS, &share_rows(test, alpha));
        }
    }
}

/// A header, and then a row for each alternative.
pub(super) fn share_rows(test: &ProbabilityTest, alpha: f64) -> Vec<Vec<String>> {
    // Six decimals of a percent drop the noise of floating point.
    let confidence = ((1.0 - alpha) * 1e8).round() / 1e6;
    let mut rows = vec![row(&["count", "stated", "seen", &format!("{confidence}% interval"), ""])];

    for share in &test.shares {
        let [low, high] = share.interval;
        rows.push(vec![
            grouped(share.count),
            percent(share.stated),
            percent(share.count as f64 / test.total() as f64),
            format!("{} to {}", percent(low), percent(high)),
            share.alternative.clone(),
        ]);
    }
    rows
}
