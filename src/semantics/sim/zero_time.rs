//! Noticing that time stands still, because a model loops within one instant.

use std::collections::BTreeSet;

use super::{AtomId, Network};
use crate::base::text::{grouped, listed_names};
use crate::base::{Code, Diagnostic};
use crate::semantics::model::LineId;

/// Brent's cycle detection. A term is saved at each power of two. Once the gap between two saves
/// exceeds the length of the cycle, the sequence meets the saved term again.
pub(super) struct CycleDetector<S> {
    steps: usize,
    saved: Option<S>,
}

/// The steps before the first save. Ordinary instants are over by then, and copy nothing.
const GRACE: usize = 64;

impl<S> CycleDetector<S> {
    pub(super) fn new() -> Self {
        Self { steps: 0, saved: None }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// Takes one more step, and says whether the present term equals the saved one.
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

/// The error for a loop through `lines`.
///
/// `gave_up` is the number of steps after which a loop that never quite repeats was stopped.
pub(super) fn zero_time_loop(
    network: &Network,
    lines: &BTreeSet<(AtomId, LineId)>,
    gave_up: Option<usize>,
) -> Diagnostic {
    let atoms: BTreeSet<AtomId> = lines.iter().map(|&(atom, _)| atom).collect();
    let paths = atoms.iter().map(|&atom| &*network.atoms[atom].path);
    let paths: Vec<&str> = paths.filter(|path| !path.is_empty()).collect();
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

    // The line that stands last in the source gets the error, and a few others get a label.
    let spans: BTreeSet<_> =
        lines.iter().map(|&(atom, line)| network.atoms[atom].machine.line(line).span).collect();
    let mut spans = spans.into_iter().rev();
    let last = spans.next().unwrap_or(network.model.name().span);

    let mut error = Diagnostic::new(Code::ZeroTimeLoop, last, message)
        .label("this line closes the loop")
        .help("give a timeout in the loop a delay above 0, or a guard that ends it");
    for span in spans.take(4) {
        error = error.related(span, "the loop goes through this line");
    }
    error
}
