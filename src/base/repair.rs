//! Making the repairs that diagnostics offer.

use std::collections::BTreeMap;

use super::line_ends::LineEnds;
use super::{Diagnostic, Edit, FileId};

/// The safe repairs of one file that can be made at once.
#[derive(Default)]
pub(crate) struct SafeRepairs {
    pub count: usize,
    /// In order, and apart from each other.
    pub edits: Vec<Edit>,
}

impl SafeRepairs {
    /// Of two repairs that touch the same text, the second is left out.
    pub(crate) fn among(findings: &[Diagnostic], file: FileId) -> Self {
        let mut by_start: BTreeMap<u32, &Edit> = BTreeMap::new();
        let mut count = 0;

        for finding in findings {
            let Some(fix) = finding.fixes.iter().find(|fix| fix.automatic) else { continue };

            // The accepted edits are disjoint, so only the last that starts before the end can overlap.
            let is_free = |edit: &Edit| {
                let nearest = by_start.range(..=edit.span.end).next_back();
                nearest.is_none_or(|(_, taken)| taken.span.end < edit.span.start)
            };

            if fix.edits.iter().all(|edit| edit.span.file == file && is_free(edit)) {
                by_start.extend(fix.edits.iter().map(|edit| (edit.span.start, edit)));
                count += 1;
            }
        }

        Self { count, edits: by_start.into_values().cloned().collect() }
    }
}

impl Edit {
    /// `text` after the edits, which must be in order. New lines get the line end that `text` uses.
    pub(crate) fn applied<'e>(text: &str, edits: impl IntoIterator<Item = &'e Self>) -> String {
        let line_ends = LineEnds::of(text);

        let mut edited = String::new();
        let mut done = 0;
        for Self { span, replacement } in edits {
            edited.push_str(&text[done..span.start as usize]);
            edited.push_str(&line_ends.convert(replacement));
            done = span.end as usize;
        }

        edited + &text[done..]
    }
}
