//! Diagnostics as text.

#[cfg(feature = "cli")]
mod human;
mod plain;

#[cfg(feature = "cli")]
pub(crate) use human::human;
pub(crate) use plain::{plain, short};

use crate::base::text::{is_hidden, printable};
use crate::base::{Diagnostic, Sources};

pub(crate) type Renderer = fn(&Sources, &[Diagnostic]) -> String;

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
