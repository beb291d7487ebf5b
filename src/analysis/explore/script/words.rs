//! A script in words, for a finding that shows how the model gets somewhere.

use super::Script;
use crate::base::text::grouped;
use crate::base::{Diagnostic, Time};
use crate::semantics::model::Interface;

/// An outline shows this many entries, half from each end.
const OUTLINE_ENTRIES: usize = 24;
/// An outline counts a repeated input once it comes this many times in a row.
const COUNTED_REPEATS: usize = 4;

impl Script {
    /// Each wait and input, as in `a`, `wait 2s`, `b(3)`.
    pub(crate) fn words(&self, interface: &Interface) -> Vec<String> {
        let mut words = Vec::new();
        for (delay, input) in self.steps() {
            if delay > Time::ZERO {
                words.push(format!("wait {delay}"));
            }
            if let Some(input) = input {
                words.push(input.show(&interface.inputs));
            }
        }
        words
    }

    /// The words, shortened for a person: repeats are counted, and a long middle is left out.
    pub(crate) fn outline(&self, interface: &Interface) -> Vec<String> {
        let words = self.words(interface);
        let mut entries: Vec<String> = words.chunk_by(|a, b| a == b).map(repeated).collect();

        if entries.len() > OUTLINE_ENTRIES {
            let middle = OUTLINE_ENTRIES / 2..entries.len() - OUTLINE_ENTRIES / 2;
            entries.splice(middle, ["...".to_owned()]);
        }
        entries
    }

    /// Adds to a finding that it happens at the end of this script.
    pub(crate) fn explain(&self, finding: Diagnostic, interface: &Interface) -> Diagnostic {
        let words = self.words(interface);
        let outline = self.outline(interface);
        let note = if outline.is_empty() {
            "this happens at the start, before any input".to_owned()
        } else {
            format!("this happens after: {}", outline.join(", "))
        };
        finding.note(note).witness(words)
    }
}

/// One entry of an outline, for a run of equal words.
fn repeated(run: &[String]) -> String {
    if run.len() < COUNTED_REPEATS {
        run.join(", ")
    } else {
        format!("{} ({} times)", run[0], grouped(run.len()))
    }
}
