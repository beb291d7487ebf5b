//! Turns text into tokens and comments.
//!
//! `piece` cuts the text up, and `classify` gives each piece its kind or reports what is wrong with
//! it. This module adds where each token stands on its line. Nothing is dropped but space.

mod classify;
mod piece;

use self::classify::classify;
use self::piece::Piece;
use super::token::{Kind, Token};
use super::tree::Comment;
use crate::base::limits::SOURCE_PIECES;
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, FileId, Span};

/// The tokens of a text, of which the last is of kind `End`, and its comments.
pub(super) fn lex<'t>(
    file: FileId,
    mut source: &'t str,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Token<'t>>, Vec<Comment>) {
    if let Some(offset) = offset_past_limit(source) {
        let message = format!("this file has over {} words and signs", grouped(SOURCE_PIECES));
        let error = Diagnostic::new(Code::Limit, Span::new(file, offset..offset), message);
        diagnostics.push(error.help("split it, or give a large machine as DOT"));
        // The file is then read as empty. That takes no memory, and still yields the `End` token.
        source = "";
    }

    let pieces = piece::split(source);
    let mut lexer = Lexer {
        source,
        diagnostics,
        tokens: Vec::with_capacity(pieces.len()),
        comments: Vec::new(),
        line_start: 0,
        indent: None,
        documented: false,
    };
    for (piece, range) in pieces {
        lexer.add(piece, Span::new(file, range.into_range()));
    }

    lexer.add_end(file);
    (lexer.tokens, lexer.comments)
}

/// Where a file gets too large to parse. The pieces are what takes the memory, so their number is
/// estimated from the bytes before any is made.
fn offset_past_limit(source: &str) -> Option<usize> {
    let bytes = source.as_bytes();
    if bytes.len() <= SOURCE_PIECES {
        return None;
    }

    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let continues_word = |offset: usize| is_in_word(bytes[offset - 1]) && is_in_word(bytes[offset]);
    (1..bytes.len())
        .filter(|&offset| !bytes[offset].is_ascii_whitespace() && !continues_word(offset))
        .nth(SOURCE_PIECES)
}

struct Lexer<'t, 'd> {
    source: &'t str,
    diagnostics: &'d mut Vec<Diagnostic>,
    tokens: Vec<Token<'t>>,
    comments: Vec<Comment>,
    /// The offset at which the current line starts.
    line_start: u32,
    /// The column of the current line's first token, once it has one.
    indent: Option<u32>,
    /// Whether a doc comment has come since the last token.
    documented: bool,
}

impl<'t> Lexer<'t, '_> {
    fn add(&mut self, piece: Piece, span: Span) {
        let text = &self.source[span.range()];

        // The commonest pieces cannot hold a line end, and are spared the search for one.
        if !matches!(piece, Piece::Word | Piece::Mark | Piece::Number)
            && let Some(line_end) = text.bytes().rposition(|byte| byte == b'\n')
        {
            self.line_start = span.start + line_end as u32 + 1;
            self.indent = None;
        }

        match piece {
            Piece::Space => {}
            Piece::Comment => self.add_comment(text, span),
            Piece::HashComment => {
                self.report_hash_comment(text, span);
                self.add_comment(text, span);
            }
            _ => {
                let kind = classify(piece, self.source, span, &self.tokens, self.diagnostics);
                self.add_token(kind, text, span);
            }
        }
    }

    fn add_comment(&mut self, text: &str, span: Span) {
        let is_doc = text.starts_with("///") && !text.starts_with("////");
        self.documented |= is_doc;
        self.comments.push(Comment { span, is_doc });
    }

    fn report_hash_comment(&mut self, text: &str, span: Span) {
        // After code, `#` may be meant as an operator, and before a word as a directive.
        let starts_line = self.indent.is_none();
        let stands_apart = text[1..].chars().next().is_none_or(char::is_whitespace);

        let hash = Span { end: span.start + 1, ..span };
        let error = Diagnostic::new(Code::Syntax, hash, "`#` does not start a comment")
            .suggest("write `//`", hash, "//")
            .safe_if(starts_line && stands_apart);
        self.diagnostics.push(error);
    }

    fn add_token(&mut self, kind: Kind, text: &'t str, span: Span) {
        // An unclosed comment is a token that may start before the current line.
        let column = span.start.saturating_sub(self.line_start);
        let starts_line = self.indent.is_none();
        let indent = *self.indent.get_or_insert(column);

        let documented = std::mem::take(&mut self.documented);
        self.tokens.push(Token { kind, text, span, starts_line, column, indent, documented });
    }

    /// The end stands just after the last token, so that an error about it points at some code.
    fn add_end(&mut self, file: FileId) {
        let span = self.tokens.last().map_or(Span::new(file, 0..0), |last| last.span.after());
        self.tokens.push(Token {
            kind: Kind::End,
            text: "",
            span,
            starts_line: true,
            column: 0,
            indent: 0,
            documented: self.documented,
        });
    }
}
