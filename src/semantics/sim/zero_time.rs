//! Noticing that time stands still.

use std::collections::BTreeSet;

use super::{AtomId, Network};
use crate::base::text::{grouped, listed_names};
use crate::base::{Code, Diagnostic};
use crate::semantics::model::LineId;

/// Brent's cycle detection: a sequence that repeats meets a saved term again.
pub(super) struct Repetition<S> {
    steps: usize,
    saved: Option<S>,
}

/// Ordinary instants are over before anything is saved.
const GRACE: usize = 64;

impl<S> Repetition<S> {
    pub(super) fn new() -> Self {
        Self { steps: 0, saved: None }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// Takes one more step, and says whether the present is what was saved.
    pub(super) fn repeats(
        &mut self,
        is_present: impl FnOnce(&S) -> bool,
        present: impl FnOnce() -> S,
    ) -> bool {
        self.steps += 1;
        if self.saved.as_ref().is_some_and(is_present) {
            return true;
        }
        if self.steps >= GRACE && self.steps.is_power_of_two() {
            self.saved = Some(present());
        }
        false
    }
}

/// `gave_up` is the number of steps after which a loop that never quite repeats was stopped.
pub(super) fn zero_time_loop(
    network: &Network,
    lines: &BTreeSet<(AtomId, LineId)>,
    gave_up: Option<usize>,
) -> Diagnostic {
    let spans: BTreeSet<_> =
        lines.iter().map(|&(atom, line)| network.atoms[atom].machine.line(line).span).collect();
    let atoms: BTreeSet<AtomId> = lines.iter().map(|&(atom, _)| atom).collect();
    let paths: Vec<&str> = atoms
        .iter()
        .map(|&atom| &*network.atoms[atom].path)
        .filter(|path| !path.is_empty())
        .collect();
    let actors = if paths.is_empty() {
        format!("`{}`", network.model.name())
    } else {
        listed_names(&paths, "and")
    };
    let message = match gave_up {
        None => format!("time stands still: {actors} can go round for ever in one instant"),
        Some(steps) => format!(
            "time stands still: {actors} had not settled after {} steps in one instant",
            grouped(steps)
        ),
    };
    let last = spans.last().copied().unwrap_or(network.model.name().span);
    let error = Diagnostic::new(Code::ZeroTimeLoop, last, message)
        .label("this line closes the loop")
        .help("give a timeout in the loop a delay above 0, or a guard that ends it");
    spans
        .iter()
        .rev()
        .skip(1)
        .take(4)
        .fold(error, |error, &span| error.related(span, "the loop goes through this line"))
}
