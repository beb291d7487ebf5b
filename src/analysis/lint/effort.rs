//! Sharing out the work that all lints of a compilation may take.

use crate::base::meter::{self, Allowance};
use crate::base::{Budget, Diagnostic, Name, limits};

/// The ticks of the meter that the lints have left.
pub(super) struct Effort {
    ticks: Budget,
}

impl Effort {
    pub(super) fn new(ticks: u64) -> Self {
        Self { ticks: Budget::new(ticks) }
    }

    pub(super) fn ticks_left(&self) -> u64 {
        self.ticks.left()
    }

    pub(super) fn charge(&mut self, ticks: u64) {
        self.ticks.charge(usize::try_from(ticks).unwrap_or(usize::MAX));
    }

    /// Runs one lint of `item`. If it is cut short, what it has found stands, and a note says that
    /// `question` is open. `{}` in that stands for the item.
    pub(super) fn lint(
        &mut self,
        item: &Name,
        question: &str,
        findings: &mut Vec<Diagnostic>,
        lint: impl FnOnce(&mut Vec<Diagnostic>),
    ) {
        // Even when nothing is left, each lint gets enough to settle a small item.
        let ticks = self.ticks.left().clamp(limits::LINT_TICKS_AT_LEAST, limits::LINT_TICKS);
        let start = meter::spent();
        let outcome =
            meter::within(Allowance { ticks, bytes: limits::LINT_BYTES }, || lint(findings));
        self.charge(meter::spent() - start);

        if let Err(exhausted) = outcome {
            let question = question.replace("{}", item.as_str());
            let note = super::incomplete(item, &question, exhausted.to_string());
            findings
                .push(note.help("narrower types, shorter lists and fewer lines make it quicker"));
        }
    }
}
