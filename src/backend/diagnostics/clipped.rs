//! A diagnostic on a line that is too long to quote, as generated files have.
//!
//! The libraries that draw diagnostics print whole lines. This format quotes only the labelled text.

use std::fmt::Write;

use super::showable::showable_note;
use crate::base::text::printable;
use crate::base::{Diagnostic, Label, Sources};

/// A line is too long if it goes on for this many bytes from either end of a label.
const REACH: usize = 300;

/// The text of the diagnostic if one of its labels is on such a line, and otherwise `None`.
pub(super) fn clipped(sources: &Sources, diagnostic: &Diagnostic) -> Option<String> {
    let labels = || std::iter::once(&diagnostic.primary).chain(&diagnostic.related);
    if !labels().any(|label| is_on_long_line(sources, label)) {
        return None;
    }

    let Diagnostic { severity, code, message, notes, help, .. } = diagnostic;
    let mut text = format!("{}[{}]: {}\n", severity.name(), code.name(), printable(message));
    for label in labels() {
        // A label without a message would leave a space at the end.
        _ = writeln!(text, "{}", label_line(sources, label).trim_end());
    }
    for note in notes {
        _ = writeln!(text, "  = note: {}", showable_note(note));
    }
    if let Some(help) = help {
        _ = writeln!(text, "  = help: {}", printable(help));
    }
    Some(text + "\n")
}

fn label_line(sources: &Sources, label: &Label) -> String {
    let span = label.span;
    let place = sources.place(span);
    let column = sources.file(span.file).location(span.start).column;
    format!("  --> {place}:{column}: `{}` {}", sources.excerpt(span), printable(&label.message))
}

fn is_on_long_line(sources: &Sources, label: &Label) -> bool {
    let text = sources.file(label.span.file).text.as_bytes();
    let range = label.span.range();
    is_far_from_line_end(text, range.start) || is_far_from_line_end(text, range.end)
}

/// Whether the line goes on for [`REACH`] bytes before `offset`, or for as many after it.
fn is_far_from_line_end(text: &[u8], offset: usize) -> bool {
    let (before, after) = text.split_at(offset.min(text.len()));
    let before = &before[before.len().saturating_sub(REACH)..];
    let after = &after[..after.len().min(REACH)];

    let is_unbroken = |side: &[u8]| side.len() == REACH && !side.contains(&b'\n');
    is_unbroken(before) || is_unbroken(after)
}
