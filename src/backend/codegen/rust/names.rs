//! A user's names and words as Rust identifiers, literals and comments.

use heck::{ToSnakeCase, ToUpperCamelCase};
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use crate::base::text::printable;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self static struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// Hands out identifiers that differ from each other. A name that comes out as an earlier one
/// gets a number, so adding a name to the end of a list changes no other.
#[derive(Default)]
pub(crate) struct Namer {
    taken: FxHashSet<String>,
}

impl Namer {
    pub(crate) fn without(taken: &[&str]) -> Self {
        Self { taken: taken.iter().map(|&name| name.to_owned()).collect() }
    }

    /// For a type or a variant.
    pub(crate) fn camel(&mut self, name: &str) -> String {
        let base = identifier(&words(name).to_upper_camel_case(), "N", "Unnamed");
        self.unique(if base == "Self" { "SelfValue".into() } else { base }, "")
    }

    /// For a field, a function or a module.
    pub(crate) fn snake(&mut self, name: &str) -> String {
        self.unique(snake(name), "_")
    }

    fn unique(&mut self, base: String, separator: &str) -> String {
        let numbered =
            (2..).map(|number| format!("{}{separator}{number}", base.trim_end_matches('_')));
        let mut candidates = std::iter::once(base.clone()).chain(numbered);
        candidates
            .find(|candidate| self.taken.insert(candidate.clone()))
            .expect("numbers do not run out")
    }
}

pub(crate) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// A keyword gets `_` after it.
pub(crate) fn snake(name: &str) -> String {
    let base = identifier(&words(name).to_snake_case(), "n", "unnamed");
    if is_keyword(&base) { base + "_" } else { base }
}

/// Spells out the signs that often are all that tells two names apart.
fn words(name: &str) -> String {
    let spelled = |sign: char| match sign {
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
    };
    if name.contains(char::is_alphanumeric) {
        name.nfkc().collect()
    } else {
        name.chars().map(spelled).collect()
    }
}

fn identifier(text: &str, before_digit: &str, fallback: &str) -> String {
    let text: String = text.nfc().filter(|&c| unicode_ident::is_xid_continue(c)).collect();
    let text = text.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    match text.chars().next() {
        None => fallback.to_owned(),
        Some(first) if unicode_ident::is_xid_start(first) => text,
        Some(_) => format!("{before_digit}{text}"),
    }
}

pub(crate) fn string_literal(text: &str) -> String {
    format!("{text:?}")
}

/// `///` lines, wrapped, in which Markdown that would make a doctest, a link, markup or a list
/// stays text.
pub(crate) fn doc_comment(text: &str, indent: &str) -> String {
    let mut comment = String::new();
    for paragraph in text.trim().lines() {
        let mut lines = vec![String::new()];
        for word in paragraph.split_whitespace() {
            match lines
                .last_mut()
                .filter(|line| line.is_empty() || indent.len() + line.len() + word.len() < 96)
            {
                Some(line) => line.extend([" ", word]),
                None => lines.push(format!(" {word}")),
            }
        }
        comment.extend(
            lines.iter().map(|line| format!("{indent}///{}\n", escape_markdown(&printable(line)))),
        );
    }
    comment
}

fn escape_markdown(line: &str) -> String {
    let has_code = !line.contains("``") && line.matches('`').count().is_multiple_of(2);
    let mut escaped = String::new();
    let mut is_code = false;
    let mut is_start = true;

    let mut rest = line;
    while let Some(c) = rest.chars().next() {
        // `rustdoc` warns of an address that is not a link.
        if !is_code && let Some(address) = leading_url(rest) {
            escaped.extend(["<", address, ">"]);
            rest = &rest[address.len()..];
            is_start = false;
            continue;
        }

        is_code ^= c == '`' && has_code;
        let is_markup = match c {
            '[' | ']' | '<' | '>' | '\\' | '~' => !is_code,
            '`' => !has_code,
            '-' | '*' | '+' | '#' | '=' | '.' | ')' | '|' | '_' | ':' => is_start,
            _ => false,
        };
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(c);

        is_start &= c == ' ' || c.is_ascii_digit();
        rest = &rest[c.len_utf8()..];
    }
    escaped
}

/// The web address that `text` starts with, without the punctuation of the sentence round it.
fn leading_url(text: &str) -> Option<&str> {
    let after_scheme = text.strip_prefix("https://").or_else(|| text.strip_prefix("http://"))?;

    let mut open_brackets = 0;
    let ends_address = |c: char| {
        match c {
            '(' => open_brackets += 1,
            ')' => open_brackets -= 1,
            _ => {}
        }
        open_brackets < 0 || c.is_whitespace() || "<>[]`\"\\".contains(c)
    };
    let length = after_scheme.find(ends_address).unwrap_or(after_scheme.len());
    let length =
        after_scheme[..length].trim_end_matches(['.', ',', ';', ':', '!', '?', '\'']).len();

    (length > 0).then(|| &text[..text.len() - after_scheme.len() + length])
}
