//! A user's text without the characters that a terminal would act on.

use crate::base::text::{is_hidden, printable};

/// Source text that is safe to show. Each hidden character is replaced by one of the same length
/// in UTF-8, so that spans still hold.
pub(super) fn showable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        // No other control character may stay: renderers take U+0085 and form feeds for line ends,
        // which would shift the line numbers.
        let may_stay = !is_hidden(c) || matches!(c, '\n' | '\r' | '\t');
        shown.push(if may_stay { c } else { stand_in(c) });
    }
    shown
}

/// A visible character with as many bytes as `hidden`, which never has four.
fn stand_in(hidden: char) -> char {
    match hidden.len_utf8() {
        1 => '?',
        2 => '¿',
        _ => '\u{fffd}',
    }
}

/// A note that is safe to show. Unlike a message, it may have several lines.
pub(super) fn showable_note(note: &str) -> String {
    let lines: Vec<_> = note.lines().map(printable).collect();
    lines.join("\n")
}
