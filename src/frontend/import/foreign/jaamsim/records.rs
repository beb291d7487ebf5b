//! The syntax of a `.cfg` file.
//!
//! A file is a sequence of records, such as `Define Queue { A B }` or `A FIFO { TRUE }`. A record
//! ends with the first line that leaves no brace open.

use crate::base::{FileId, Span};
use crate::frontend::import::foreign::context::Import;

pub(super) struct Token {
    /// The text, without the quotes of a quoted word.
    pub text: String,
    kind: TokenKind,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TokenKind {
    Word,
    OpenBrace,
    CloseBrace,
}

impl TokenKind {
    /// How the token changes the number of open braces.
    fn depth_change(self) -> i64 {
        match self {
            Self::Word => 0,
            Self::OpenBrace => 1,
            Self::CloseBrace => -1,
        }
    }
}

/// One `Keyword { ... }` of a record.
pub(super) struct Clause<'t> {
    pub keyword: &'t Token,
    value: &'t [Token],
}

impl<'t> Clause<'t> {
    /// The words between the braces, however deeply they are nested.
    pub(super) fn words(&self) -> impl Iterator<Item = &'t Token> {
        self.value.iter().filter(|token| token.kind == TokenKind::Word)
    }
}

/// Splits a file into records. Each has at least one token, and its braces match.
pub(super) fn records(import: &mut Import<'_>, file: FileId) -> Option<Vec<Vec<Token>>> {
    let text = import.text(file);
    let mut records = Vec::new();
    let mut record = Vec::<Token>::new();
    let mut depth = 0;
    let mut offset = 0;

    while let Some(next) = text[offset..].chars().next() {
        let rest = &text[offset..];

        // Old versions began a comment with a double quote.
        if next == '#' || (next == '"' && record.is_empty()) {
            offset += rest.find('\n').unwrap_or(rest.len());
            continue;
        }

        if next.is_whitespace() {
            offset += next.len_utf8();
            if next == '\n' && depth == 0 && !record.is_empty() {
                records.push(std::mem::take(&mut record));
            }
            continue;
        }

        let Some((token, end)) = token_at(file, text, offset) else {
            let quote = Span::new(file, offset..offset + 1);
            import.malformed(quote, "this quote is never closed", "close it with `'`");
            return None;
        };
        offset = end;
        depth += token.kind.depth_change();
        record.push(token);

        // A later opening brace must not make up for a stray closing one.
        if depth < 0 {
            break;
        }
    }

    // What remains is a record that no line end has closed.
    if let Some(first) = record.first() {
        if depth != 0 {
            let message = "the braces of this record do not match";
            import.malformed(first.span, message, "add or remove one");
            return None;
        }
        records.push(record);
    }
    Some(records)
}

/// Returns the token at `start` and the offset after it, or `None` for an unclosed quote.
fn token_at(file: FileId, text: &str, start: usize) -> Option<(Token, usize)> {
    let rest = &text[start..];
    let (kind, content, length) = if rest.starts_with('{') {
        (TokenKind::OpenBrace, "{", 1)
    } else if rest.starts_with('}') {
        (TokenKind::CloseBrace, "}", 1)
    } else if let Some(after_quote) = rest.strip_prefix('\'') {
        let (quoted, _) = after_quote.split_once('\'')?;
        (TokenKind::Word, quoted, quoted.len() + "''".len())
    } else {
        let ends_word = |c: char| c.is_whitespace() || "{}#".contains(c);
        let length = rest.find(ends_word).unwrap_or(rest.len());
        (TokenKind::Word, &rest[..length], length)
    };

    let end = start + length;
    let token = Token { text: content.to_owned(), kind, span: Span::new(file, start..end) };
    Some((token, end))
}

/// Splits what follows the `first` token of a record into clauses, of which there must be some.
pub(super) fn clauses<'t>(
    import: &mut Import<'_>,
    first: &Token,
    mut rest: &'t [Token],
) -> Option<Vec<Clause<'t>>> {
    let mut clauses = Vec::new();
    while let [keyword, brace, after_brace @ ..] = rest
        && keyword.kind == TokenKind::Word
        && brace.kind == TokenKind::OpenBrace
    {
        let end = closing_brace(after_brace);
        clauses.push(Clause { keyword, value: &after_brace[..end] });
        // If the brace is never closed, the value takes all the tokens and `end + 1` is past them.
        rest = after_brace.get(end + 1..).unwrap_or(&[]);
    }

    if clauses.is_empty() || !rest.is_empty() {
        let span = rest.first().unwrap_or(first).span;
        let help = "a record is `Define Type { names }` or `name Keyword { value }`";
        import.malformed(span, "this is no JaamSim record", help);
        return None;
    }
    Some(clauses)
}

/// The position of the brace that closes one that was opened just before `tokens`.
fn closing_brace(tokens: &[Token]) -> usize {
    let mut depth = 1;
    for (position, token) in tokens.iter().enumerate() {
        depth += token.kind.depth_change();
        if depth == 0 {
            return position;
        }
    }
    tokens.len()
}
