//! A user's names and words as Rust identifiers, literals and comments.
//!
//! A spec may have any text in a quoted name or in its documentation. What comes out of here
//! compiles, and `rustdoc` shows it as the text that it was.

use heck::{ToSnakeCase, ToUpperCamelCase};
use rustc_hash::FxHashSet;
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

use crate::base::text::printable;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self static struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// The bytes that a line of documentation may take with its indentation, not counting `///`.
const COMMENT_WIDTH: usize = 96;

/// Hands out identifiers that differ from each other. A name that comes out the same as an earlier
/// one gets a number, so adding a name to the end of a list changes no other.
#[derive(Default)]
pub(crate) struct Namer {
    taken: FxHashSet<String>,
}

impl Namer {
    /// A namer that hands out none of `taken`.
    pub(crate) fn without(taken: &[&str]) -> Self {
        Self { taken: taken.iter().map(|&name| name.to_owned()).collect() }
    }

    /// A new identifier for a type or a variant.
    pub(crate) fn camel(&mut self, name: &str) -> String {
        let base = identifier(&words(name).to_upper_camel_case(), "N", "Unnamed");
        // This is the only keyword that starts with a capital.
        let base = if base == "Self" { "SelfValue".into() } else { base };
        self.unique(base, "")
    }

    /// A new identifier for a field, a function or a module.
    pub(crate) fn snake(&mut self, name: &str) -> String {
        self.unique(snake(name), "_")
    }

    fn unique(&mut self, base: String, separator: &str) -> String {
        // A keyword's `_` is dropped before a number, since `type__2` is not in snake case.
        let stem = base.trim_end_matches('_');

        let mut candidate = base.clone();
        let mut number = 1;
        while self.taken.contains(&candidate) {
            number += 1;
            candidate = format!("{stem}{separator}{number}");
        }

        self.taken.insert(candidate.clone());
        candidate
    }
}

pub(crate) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// `name` as an identifier in snake case. A keyword gets `_` after it.
pub(crate) fn snake(name: &str) -> String {
    let base = identifier(&words(name).to_snake_case(), "n", "unnamed");
    if is_keyword(&base) { base + "_" } else { base }
}

/// The text to make an identifier from. A name with no letter or digit has its signs spelled out,
/// since otherwise nothing would be left to tell `+` from `-`.
fn words(name: &str) -> String {
    if name.contains(char::is_alphanumeric) {
        name.nfkc().collect()
    } else {
        name.chars().map(word_for_sign).collect()
    }
}

fn word_for_sign(sign: char) -> &'static str {
    match sign {
        '+' => " plus ",
        '-' => " minus ",
        '*' => " star ",
        '/' => " slash ",
        '<' => " less ",
        '>' => " greater ",
        '=' => " equal ",
        '!' => " bang ",
        '?' => " query ",
        '#' => " hash ",
        _ => " ",
    }
}

/// What an identifier can hold of `text`. It gets `prefix` if its first character cannot start an
/// identifier, as a digit cannot, and it is `fallback` if nothing is left.
fn identifier(text: &str, prefix: &str, fallback: &str) -> String {
    let allowed: String = text.nfc().filter(|&c| is_xid_continue(c)).collect();

    // Dropping characters can leave a `_` at either end, or two in a row.
    let words: Vec<&str> = allowed.split('_').filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");

    match joined.chars().next() {
        None => fallback.to_owned(),
        Some(first) if is_xid_start(first) => joined,
        Some(_) => format!("{prefix}{joined}"),
    }
}

pub(crate) fn string_literal(text: &str) -> String {
    format!("{text:?}")
}

/// `text` as wrapped `///` lines. Markdown that would make a doctest, a link, markup or a list is
/// escaped, so that it stays text.
pub(crate) fn doc_comment(text: &str, indent: &str) -> String {
    let mut comment = String::new();
    for paragraph in text.trim().lines() {
        for line in wrapped(paragraph, indent) {
            let line = escape_markdown(&printable(&line));
            comment += &format!("{indent}///{line}\n");
        }
    }
    comment
}

/// The lines of a paragraph, with a space before each word. An empty paragraph has one empty line.
fn wrapped(paragraph: &str, indent: &str) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in paragraph.split_whitespace() {
        // A line takes its first word however long that is.
        let fits = line.is_empty() || indent.len() + line.len() + word.len() < COMMENT_WIDTH;
        if !fits {
            lines.push(line);
            line = String::new();
        }
        line.push(' ');
        line += word;
    }

    lines.push(line);
    lines
}

/// One line with `\` before each character that Markdown would act on. Code in backticks stays.
fn escape_markdown(line: &str) -> String {
    // Backticks mark code only if they pair up within the line. Several in a row could open a
    // block of code, which `rustdoc` would run as a test.
    let has_code = !line.contains("``") && line.matches('`').count().is_multiple_of(2);

    let mut escaped = String::new();
    let mut is_in_code = false;
    // Whether only spaces and digits came before, so that a sign could start a list or a heading.
    let mut is_at_start = true;

    let mut rest = line;
    while let Some(c) = rest.chars().next() {
        // `rustdoc` warns of an address that is not a link.
        if !is_in_code && let Some(address) = leading_url(rest) {
            escaped.extend(["<", address, ">"]);
            rest = &rest[address.len()..];
            is_at_start = false;
            continue;
        }

        if c == '`' && has_code {
            is_in_code = !is_in_code;
        }
        let is_markup = match c {
            '[' | ']' | '<' | '>' | '\\' | '~' => !is_in_code,
            '`' => !has_code,
            '-' | '*' | '+' | '#' | '=' | '.' | ')' | '|' | '_' | ':' => is_at_start,
            _ => false,
        };
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(c);

        is_at_start &= c == ' ' || c.is_ascii_digit();
        rest = &rest[c.len_utf8()..];
    }
    escaped
}

/// The web address that `text` starts with, without the punctuation of the sentence around it.
fn leading_url(text: &str) -> Option<&str> {
    let after_scheme = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"))?;
    let scheme_length = text.len() - after_scheme.len();

    let address = &after_scheme[..address_length(after_scheme)];
    let address = address.trim_end_matches(['.', ',', ';', ':', '!', '?', '\'']);
    if address.is_empty() {
        return None;
    }
    Some(&text[..scheme_length + address.len()])
}

/// The number of bytes before the first character that cannot belong to an address.
fn address_length(text: &str) -> usize {
    // An address may have brackets of its own, but a `)` that it did not open is the sentence's.
    let mut open_brackets = 0;
    for (offset, c) in text.char_indices() {
        match c {
            '(' => open_brackets += 1,
            ')' => open_brackets -= 1,
            _ => {}
        }
        if open_brackets < 0 || c.is_whitespace() || "<>[]`\"\\".contains(c) {
            return offset;
        }
    }
    text.len()
}
