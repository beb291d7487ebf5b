//! The tokens of Graphviz's DOT language.

use std::borrow::Cow;

use crate::base::{Code, Diagnostic, FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Quoted,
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
    /// Without its quotes or outer angle brackets.
    pub text: Cow<'t, str>,
    pub span: Span,
}

impl Token<'_> {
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

pub(super) struct Lexer<'t> {
    pub file: FileId,
    pub text: &'t str,
    pub at: usize,
}

impl<'t> Lexer<'t> {
    pub(super) fn next(&mut self) -> Result<Token<'t>, Box<Diagnostic>> {
        self.skip_blanks()?;
        let (start, rest) = (self.at, &self.text[self.at..]);
        let is_word = |c: char| {
            c.is_ascii_alphanumeric()
                || matches!(c, '_' | '.')
                || !c.is_ascii() && !c.is_whitespace()
        };
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            Some('"') => {
                (Kind::Quoted, closing_quote(rest).ok_or_else(|| self.unclosed("\"", "\""))?)
            }
            Some('<') => (Kind::Html, closing_angle(rest).ok_or_else(|| self.unclosed("<", ">"))?),
            Some('-') if rest.starts_with("->") => (Kind::Arrow, 2),
            Some('-') if rest.starts_with("--") => (Kind::Dash, 2),
            Some(first) if first == '-' || is_word(first) => {
                let others = &rest[first.len_utf8()..];
                (
                    Kind::Word,
                    first.len_utf8() + others.find(|c| !is_word(c)).unwrap_or(others.len()),
                )
            }
            Some(mark) => (Kind::Mark(mark), mark.len_utf8()),
        };
        self.at += length;
        let text = match kind {
            Kind::Quoted if rest[..length].contains('\\') => unquoted(&rest[1..length - 1]).into(),
            Kind::Quoted | Kind::Html => rest[1..length - 1].into(),
            _ => rest[..length].into(),
        };
        Ok(Token { kind, text, span: Span::new(self.file, start..self.at) })
    }

    fn skip_blanks(&mut self) -> Result<(), Box<Diagnostic>> {
        loop {
            let rest = self.text[self.at..]
                .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.at = self.text.len() - rest.len();
            self.at += if rest.starts_with("//") || rest.starts_with('#') {
                rest.find('\n').unwrap_or(rest.len())
            } else if let Some(comment) = rest.strip_prefix("/*") {
                comment.find("*/").ok_or_else(|| self.unclosed("/*", "*/"))? + 4
            } else {
                return Ok(());
            };
        }
    }

    fn unclosed(&self, opening: &str, closing: &str) -> Box<Diagnostic> {
        let span = Span::new(self.file, self.at..self.at + opening.len());
        Diagnostic::new(Code::Syntax, span, format!("this `{opening}` is never closed"))
            .help(format!("add the `{closing}` that ends it"))
            .into()
    }
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 1),
            (_, b'\\') => _ = bytes.next(),
            _ => {}
        }
    }
}

fn closing_angle(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let closes = |byte: u8| {
        depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
        depth == 0
    };
    text.bytes().position(closes).map(|at| at + 1)
}

/// All that DOT itself undoes in quotes: `\"`, and a backslash that continues a line. The other
/// escapes mean something only in a label.
fn unquoted(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        match (c, rest.next_if(|_| c == '\\')) {
            (_, None) => plain.push(c),
            (_, Some('"')) => plain.push('"'),
            (_, Some('\n')) => {}
            (_, Some('\r')) => _ = rest.next_if_eq(&'\n'),
            (_, Some(other)) => plain.extend([c, other]),
        }
    }
    plain
}
