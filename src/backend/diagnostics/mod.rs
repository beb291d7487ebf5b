//! Diagnostics as text.

#[cfg(feature = "cli")]
mod human;
mod plain;

#[cfg(feature = "cli")]
pub(crate) use human::human;
pub(crate) use plain::{plain, short};

use crate::base::text::{is_hidden, printable};
use crate::base::{Diagnostic, Label, Sources};

pub(crate) type Renderer = fn(&Sources, &[Diagnostic]) -> String;

/// A diagnostic on a line too long to quote, as generated files have, with only the place itself.
fn clipped(sources: &Sources, diagnostic: &Diagnostic) -> Option<String> {
    const REACH: usize = 300;
    let is_in_long_line = |label: &Label| {
        let text = sources.file(label.span.file).text.as_bytes();
        let is_far = |side: &[u8]| side.len() == REACH && !side.contains(&b'\n');
        [label.span.range().start, label.span.range().end].into_iter().any(|at| {
            let (before, after) = text.split_at(at.min(text.len()));
            is_far(&before[before.len().saturating_sub(REACH)..])
                || is_far(&after[..after.len().min(REACH)])
        })
    };
    let labels = || std::iter::once(&diagnostic.primary).chain(&diagnostic.related);
    labels().any(is_in_long_line).then_some(())?;
    let Diagnostic { severity, code, message, notes, help, .. } = diagnostic;
    let mut text = format!("{}[{}]: {}\n", severity.name(), code.name(), printable(message));
    for Label { span, message } in labels() {
        let (place, column) =
            (sources.place(*span), sources.file(span.file).location(span.start).column);
        let line =
            format!("  --> {place}:{column}: `{}` {}", sources.excerpt(*span), printable(message));
        text.extend([line.trim_end(), "\n"]);
    }
    text.extend(notes.iter().map(|note| format!("  = note: {}\n", showable_note(note))));
    text.extend(help.iter().map(|help| format!("  = help: {}\n", printable(help))));
    Some(text + "\n")
}

/// Source text that is safe to show, with every byte offset as it was.
fn showable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c.len_utf8() {
            // Renderers take U+0085 and form feeds for line ends, which would shift line numbers.
            _ if !is_hidden(c) || matches!(c, '\n' | '\r' | '\t') => shown.push(c),
            1 => shown.push('?'),
            2 => shown.push('¿'),
            _ => shown.push('\u{fffd}'),
        }
    }
    shown
}

/// A note may have several lines.
fn showable_note(note: &str) -> String {
    note.lines().map(printable).collect::<Vec<_>>().join("\n")
}
