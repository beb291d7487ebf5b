//! Small pieces of HTML, made from text that may hold anything.

use std::fmt;

use crate::backend::picture::canvas::escaped;
use crate::base::Verdict;

/// A longer text is cut short, so that one huge value cannot fill a page.
const MAX_CHARACTERS: usize = 600;

/// A piece of HTML. A user's text must enter it only through [`text`], [`code`] or [`prose`].
#[derive(Clone, Default)]
pub(super) struct Markup(pub String);

impl fmt::Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub(super) fn text(text: &str) -> Markup {
    Markup(escaped(&shortened(text)))
}

pub(super) fn code(source: &str) -> Markup {
    Markup(format!("<code>{}</code>", text(source)))
}

/// A message, with what it has in backticks as code.
pub(super) fn prose(message: &str) -> Markup {
    let Markup(plain) = text(message);

    // With a backtick left over, there is no telling which of them belong together.
    if plain.matches('`').count() % 2 == 1 {
        return Markup(plain);
    }

    let mut html = String::new();
    for (position, piece) in plain.split('`').enumerate() {
        let is_quoted = position % 2 == 1;
        if is_quoted {
            html += &format!("<code>{piece}</code>");
        } else {
            html += piece;
        }
    }
    Markup(html)
}

/// A sign and a word, so that colour is never all there is.
pub(super) fn badge(verdict: Verdict, word: &str) -> Markup {
    let sign = match verdict {
        Verdict::Pass => "✓",
        Verdict::Unresolved => "?",
        Verdict::Fail => "✗",
    };
    Markup(format!(r#"<span class="badge {}">{sign} {}</span>"#, verdict.name(), text(word)))
}
