//! The tokens of Graphviz's DOT language.

use std::borrow::Cow;

use super::{Fallible, syntax_error};
use crate::base::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name, a keyword or a number.
    Word,
    /// `"..."`
    Quoted,
    /// `<...>`
    Html,
    Arrow,
    /// `--`, the edge of an undirected graph.
    Dash,
    Mark(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    /// The text without its quotes or outer angle brackets.
    pub text: Cow<'t, str>,
    pub span: Span,
}

impl Token<'_> {
    /// Whether it is what DOT calls an ID: the name of something, or the value of an attribute.
    pub(super) fn is_id(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted | Kind::Html)
    }

    /// Whether `+` can join it to another.
    pub(super) fn is_string(&self) -> bool {
        matches!(self.kind, Kind::Quoted | Kind::Html)
    }

    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(keyword)
    }
}

/// Gives one token at a time, so that the tokens of a large file are never all in memory.
pub(super) struct Lexer<'t> {
    file: FileId,
    text: &'t str,
    offset: usize,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(file: FileId, text: &'t str) -> Self {
        Self { file, text, offset: 0 }
    }

    /// A part of the file, as it is written.
    pub(super) fn source(&self, span: Span) -> &'t str {
        &self.text[span.range()]
    }

    /// The next token. Once the text is used up, it is always of kind `End`.
    pub(super) fn next(&mut self) -> Fallible<Token<'t>> {
        self.skip_space_and_comments()?;
        let start = self.offset;
        let rest = &self.text[start..];

        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            Some('"') => {
                let length = quoted_length(rest).ok_or_else(|| self.unclosed("\"", "\""))?;
                (Kind::Quoted, length)
            }
            Some('<') => {
                let length = html_length(rest).ok_or_else(|| self.unclosed("<", ">"))?;
                (Kind::Html, length)
            }
            Some('-') if rest.starts_with("->") => (Kind::Arrow, "->".len()),
            Some('-') if rest.starts_with("--") => (Kind::Dash, "--".len()),
            // Any other `-` is the sign of a number.
            Some(first) if first == '-' || is_in_word(first) => {
                (Kind::Word, word_length(rest, first))
            }
            Some(mark) => (Kind::Mark(mark), mark.len_utf8()),
        };
        self.offset += length;

        let written = &rest[..length];
        let text = match kind {
            Kind::Quoted if written.contains('\\') => unescaped(&written[1..length - 1]).into(),
            Kind::Quoted | Kind::Html => written[1..length - 1].into(),
            _ => written.into(),
        };
        Ok(Token { kind, text, span: Span::new(self.file, start..self.offset) })
    }

    fn skip_space_and_comments(&mut self) -> Fallible<()> {
        let is_space = |c: char| c.is_whitespace() || c == '\u{feff}';
        loop {
            let rest = self.text[self.offset..].trim_start_matches(is_space);
            self.offset = self.text.len() - rest.len();

            if rest.starts_with("//") || rest.starts_with('#') {
                self.offset += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let length = comment.find("*/").ok_or_else(|| self.unclosed("/*", "*/"))?;
                self.offset += "/*".len() + length + "*/".len();
            } else {
                return Ok(());
            }
        }
    }

    /// The error for an `opening` at the current offset.
    fn unclosed(&self, opening: &str, closing: &str) -> Box<Diagnostic> {
        let span = Span::new(self.file, self.offset..self.offset + opening.len());
        syntax_error(span, format!("this `{opening}` is never closed"))
            .help(format!("add the `{closing}` that ends it"))
            .into()
    }
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.') || (!c.is_ascii() && !c.is_whitespace())
}

/// The length of the word at the start of `text`, whose first character is `first`.
fn word_length(text: &str, first: char) -> usize {
    let others = &text[first.len_utf8()..];
    first.len_utf8() + others.find(|c| !is_in_word(c)).unwrap_or(others.len())
}

/// The length of the string at the start of `text`, with both quotes. `None` if it is not closed.
fn quoted_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        let (offset, byte) = bytes.next()?;
        if byte == b'"' {
            return Some(offset + 1);
        }
        if byte == b'\\' {
            bytes.next();
        }
    }
}

/// The length of `text` up to and with the `>` that matches the `<` at its start.
fn html_length(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'<' => depth += 1,
            b'>' => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(offset + 1);
        }
    }
    None
}

/// Undoes the escapes of DOT itself: `\"`, and a backslash that continues a line. The other escapes
/// stay, since they mean something only in a label.
fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        if c != '\\' {
            plain.push(c);
            continue;
        }

        match rest.next() {
            None => plain.push('\\'),
            Some('"') => plain.push('"'),
            Some('\n') => {}
            Some('\r') => {
                rest.next_if_eq(&'\n');
            }
            Some(other) => plain.extend(['\\', other]),
        }
    }
    plain
}
