//! Splits Java into tokens. Any text is accepted, since it is not known beforehand to be Java.

use crate::frontend::import::foreign::formula::skip_trivia;

/// The operators that must not be split, so that an assignment can be told from a comparison. The
/// first match is taken, so the longest come first.
const OPERATORS: [&str; 18] = [
    ">>>=", ">>=", "<<=", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "++", "--", "->",
];

/// The names, numbers, strings and operators of some code, without its comments.
pub(super) fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = skip_trivia(rest);
        let (token, after) = rest.split_at(token_length(rest)?);
        rest = after;
        Some(token)
    })
}

/// The length in bytes of the token that `text` starts with, unless it is empty.
fn token_length(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    let length = if first == '"' || first == '\'' {
        // An unclosed quote is a token by itself, so that it hides none of the code after it.
        string_length(text, first).unwrap_or(1)
    } else if is_word_character(first) {
        text.find(|c| !is_word_character(c)).unwrap_or(text.len())
    } else {
        let operator = OPERATORS.into_iter().find(|operator| text.starts_with(operator));
        operator.map_or(first.len_utf8(), str::len)
    };
    Some(length)
}

/// The length of the literal that `text` starts with, including both quotes. It is `None` if the
/// line ends first.
fn string_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        let (offset, character) = characters.next()?;
        match character {
            // Whatever is escaped cannot end the literal.
            '\\' => {
                characters.next();
            }
            '\n' => return None,
            _ if character == quote => return Some(offset + 1),
            _ => {}
        }
    }
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Whether a token is a name, a keyword or a number.
pub(super) fn is_word(token: &str) -> bool {
    token.starts_with(is_word_character)
}

pub(super) fn is_increment(token: &str) -> bool {
    token == "++" || token == "--"
}

/// Whether a token is an operator that changes a variable.
pub(super) fn is_assignment(token: &str) -> bool {
    let is_comparison = ["==", "!=", "<=", ">="].contains(&token);
    (token.ends_with('=') && !is_comparison) || is_increment(token)
}
