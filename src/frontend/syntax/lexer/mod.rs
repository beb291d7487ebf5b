//! From text to tokens and comments. Every character becomes part of something.

use chumsky::prelude::*;
use rustc_hash::FxHashSet;

use super::literal::{self, BadNumber};
use super::token::{Kind, Token};
use super::tree::Comment;
use crate::base::limits::SOURCE_PIECES;
use crate::base::text::{grouped, listed_names};
use crate::base::{Code, Diagnostic, Edit, FileId, Span, Time};

#[derive(Clone, Copy)]
enum Piece {
    Space,
    Word,
    Mark,
    Number,
    Quoted(Kind),
    /// In typographic or single quotes.
    Misquoted,
    UnclosedQuote,
    Comment,
    HashComment,
    UnclosedComment,
}

fn pieces<'t>() -> impl Parser<'t, &'t str, Vec<(Piece, SimpleSpan)>> {
    let such = |test: fn(char) -> bool| any().filter(move |c: &char| test(*c));
    let word_rest = such(unicode_ident::is_xid_continue).repeated();
    let line_rest = none_of("\r\n").repeated();
    let digit = such(|c| c.is_ascii_digit());
    let digits = digit.then(such(|c| c.is_ascii_digit() || c == '_').repeated());
    let number = digits
        .then(just('.').then(digits).or_not())
        .then(one_of("eE").then(one_of("+-")).then(digit).or_not())
        .then(word_rest);
    let quoted = |quote: char| {
        let escape = just('\\').ignore_then(none_of("\r\n"));
        let content = escape.or(none_of([quote, '\\', '\r', '\n'])).repeated();
        just(quote).then(content).then(just(quote))
    };
    let misquoted = one_of("“„‘'").then(none_of("”“’'\r\n").repeated()).then(one_of("”“’'"));
    // Comments nest, as in Rust. A counter spares the stack.
    let block_comment = just("/*").ignore_then(custom(|input| {
        let (mut depth, mut last) = (1usize, ' ');
        while depth > 0 {
            let Some(c) = input.next() else { return Ok(Piece::UnclosedComment) };
            (depth, last) = match (last, c) {
                ('*', '/') => (depth - 1, ' '),
                ('/', '*') => (depth + 1, ' '),
                _ => (depth, c),
            };
        }
        Ok(Piece::Comment)
    }));
    let long_mark = choice(
        [
            "..=", "...", "::=", "-->", "===", "..", "->", "==", "!=", "<=", ">=", "&&", "||",
            "::", "=>", ":=", "+=", "-=",
        ]
        .map(just),
    );
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    choice((
        such(is_space).repeated().at_least(1).to(Piece::Space),
        such(|c| c == '_' || unicode_ident::is_xid_start(c)).then(word_rest).to(Piece::Word),
        one_of("{}(),").to(Piece::Mark),
        number.to(Piece::Number),
        just("//").then(line_rest).to(Piece::Comment),
        block_comment,
        quoted('"').to(Piece::Quoted(Kind::Quoted)),
        quoted('`').to(Piece::Quoted(Kind::Backticked)),
        one_of("\"`").to(Piece::UnclosedQuote),
        misquoted.to(Piece::Misquoted),
        just('#')
            .then(such(char::is_whitespace).repeated().then(one_of("[!")).not())
            .then(line_rest)
            .to(Piece::HashComment),
        long_mark.to(Piece::Mark),
        any().to(Piece::Mark),
    ))
    .map_with(|piece, extra| (piece, extra.span()))
    .repeated()
    .collect()
}

/// The tokens end with one of kind `End`.
pub(super) fn lex<'t>(
    file: FileId,
    source: &'t str,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Token<'t>>, Vec<Comment>) {
    let excess = first_excess(source).map(|at| {
        let message = format!("this file has over {} words and signs", grouped(SOURCE_PIECES));
        let error = Diagnostic::new(Code::Limit, Span::new(file, at..at), message);
        diagnostics.push(error.help("split it, or give a large machine as DOT"));
        ""
    });
    let source = excess.unwrap_or(source);
    let pieces = pieces().parse(source).into_output().expect("any character is a piece");
    let (mut tokens, mut comments) = (Vec::with_capacity(pieces.len()), Vec::new());
    let (mut line_start, mut indent, mut documented) = (0, None, false);
    for (piece, range) in pieces {
        let (text, span) = (&source[range.into_range()], Span::new(file, range.into_range()));
        if !matches!(piece, Piece::Word | Piece::Mark | Piece::Number)
            && let Some(at) = text.bytes().rposition(|byte| byte == b'\n')
        {
            (line_start, indent) = (span.start + at as u32 + 1, None);
        }
        let kind = match piece {
            Piece::Space => continue,
            Piece::Comment | Piece::HashComment => {
                if let Piece::HashComment = piece {
                    let hash = Span { end: span.start + 1, ..span };
                    let slip = Diagnostic::new(Code::Syntax, hash, "`#` does not start a comment");
                    // After code it may be an operator, and before a word a directive.
                    let is_plainly_comment = indent.is_none()
                        && text[1..].chars().next().is_none_or(char::is_whitespace);
                    diagnostics
                        .push(slip.suggest("write `//`", hash, "//").safe_if(is_plainly_comment));
                }
                let is_doc = text.starts_with("///") && !text.starts_with("////");
                documented |= is_doc;
                comments.push(Comment { span, is_doc });
                continue;
            }
            _ => classify(piece, source, span, &tokens, diagnostics),
        };
        let (column, starts_line) = (span.start.saturating_sub(line_start), indent.is_none());
        let indent = *indent.get_or_insert(column);
        tokens.push(Token { kind, text, span, starts_line, column, indent, documented });
        documented = false;
    }
    let span = tokens.last().map_or(Span::new(file, 0..0), |last| last.span.after());
    let (kind, text) = (Kind::End, "");
    tokens.push(Token { kind, text, span, starts_line: true, column: 0, indent: 0, documented });
    (tokens, comments)
}

/// Where a file gets too large to parse. It is counted first, since the pieces take the memory.
fn first_excess(source: &str) -> Option<usize> {
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let bytes = source.as_bytes().get(..).filter(|bytes| bytes.len() > SOURCE_PIECES)?;
    let starts_piece = |&at: &usize| {
        !(bytes[at].is_ascii_whitespace() || is_in_word(bytes[at - 1]) && is_in_word(bytes[at]))
    };
    (1..bytes.len()).filter(starts_piece).nth(SOURCE_PIECES)
}

fn classify(
    piece: Piece,
    source: &str,
    span: Span,
    before: &[Token<'_>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Kind {
    let text = &source[span.range()];
    let error = |message: &str| Diagnostic::new(Code::Syntax, span, message);
    let problem = match piece {
        Piece::Word if text == "_" => return Kind::Underscore,
        Piece::Word => return Kind::keyword(text).unwrap_or(Kind::Identifier),
        Piece::Number => match literal::number(text) {
            Ok(_) => return Kind::Number,
            Err(cause) => bad_number(cause, span, before),
        },
        Piece::Quoted(kind) if literal::unquote(text).is_some() => return kind,
        Piece::Quoted(_) => error("this text has an escape that is not one of JSON's")
            .help(r#"the escapes are \" \\ \/ \b \f \n \r \t and \u with four hex digits"#),
        Piece::Misquoted => {
            let Some(inner) = literal::unquote(text) else { return Kind::Foreign };
            let straight = serde_json::Value::from(inner).to_string();
            let slip = error("text and names take straight double quotes");
            let slip = slip.suggest(format!("write `{straight}`"), span, straight);

            // Beside a word or each other, the marks may be primes or apostrophes, as in `x' = y'`
            // and `'it''s'`.
            let adjoins = |c: char| unicode_ident::is_xid_continue(c) || c == '\'';
            let stands_apart = !source[..span.start as usize].ends_with(adjoins)
                && !source[span.end as usize..].starts_with(adjoins);
            // In some languages single quotes keep a backslash, as in `'C:\temp'`.
            diagnostics.push(slip.safe_if(stands_apart && !text.contains('\\')));
            return Kind::Quoted;
        }
        Piece::UnclosedQuote => {
            error("this quote is never closed").help(format!("add a {text} before the line ends"))
        }
        Piece::UnclosedComment => {
            let opening = Span { end: span.start + 2, ..span };
            Diagnostic::new(Code::Syntax, opening, "this comment is never closed")
                .help("end it with `*/`; comments nest, so each `/*` inside needs its own")
        }
        _ => return Kind::mark(text).unwrap_or(Kind::Foreign),
    };
    diagnostics.push(problem);
    Kind::Broken
}

fn bad_number(cause: BadNumber<'_>, span: Span, before: &[Token<'_>]) -> Diagnostic {
    let error = |message: &str| Diagnostic::new(Code::Syntax, span, message);
    match cause {
        BadNumber::TooLong => error("this number is too large or too precise")
            .help("a number has at most 38 digits, and a time is at most 292 years"),
        BadNumber::FractionOfANanosecond => {
            error("time is a whole number of nanoseconds").help("round it to the nanosecond")
        }
        BadNumber::Suffix(suffix)
            if suffix.starts_with(['x', 'o', 'b'])
                && span.end - span.start == 1 + suffix.len() as u32 =>
        {
            error("this is not a number")
                .help("hexadecimal is written `0x1f`, binary `0b101`, and there is no octal")
        }
        BadNumber::Suffix(suffix) => {
            let units = listed_names(Time::UNITS.map(|(name, _)| name), "and");
            let error = error(&format!("`{suffix}` is not a unit of time"))
                .note(format!("the units are {units}"));
            let place = Span { start: span.end - suffix.len() as u32, ..span };
            match unit_meant(suffix) {
                Some(unit) => error
                    .suggest(format!("write `{unit}`"), place, unit)
                    .safe_if(!may_share_unit(before)),
                None if suffix == "m" => {
                    let error = error.help("write `min` or `ms`");
                    error.suggest("write `min`", place, "min").suggest("write `ms`", place, "ms")
                }
                None => error.help("a name that starts with a digit needs double quotes"),
            }
        }
    }
}

/// Whether the unit of the number after these tokens may be meant for an earlier number too, as in
/// `1..5 min` and `1/2 hour`.
pub(super) fn may_share_unit(before: &[Token<'_>]) -> bool {
    let [.., operand, sign] = before else { return false };
    let is_number = operand.text.starts_with(|c: char| c.is_ascii_digit());
    let has_unit = is_number && operand.text.ends_with(char::is_alphabetic);
    if has_unit || operand.text == "0" {
        return false;
    }

    match sign.text {
        ".." | "..=" | "..." | "+" | "-" | "/" => true,
        "," => is_number,
        _ => false,
    }
}

/// The unit that a word spells out.
pub(super) fn unit_meant(word: &str) -> Option<&'static str> {
    Some(match word {
        "ns" | "nanos" => "ns",
        "us" | "µs" | "μs" | "micros" => "us",
        "ms" | "msec" | "millis" | "milliseconds" => "ms",
        "s" | "sec" | "secs" | "second" | "seconds" => "s",
        "min" | "mins" | "minute" | "minutes" => "min",
        "h" | "hr" | "hrs" | "hour" | "hours" => "h",
        "d" | "day" | "days" => "d",
        _ => return None,
    })
}

/// Leaves to the user each repair of a unit whose word is also a name in the file. With a constant
/// `days`, `2 days` may be a product.
pub(super) fn doubt_units(source: &str, tokens: &[Token<'_>], diagnostics: &mut [Diagnostic]) {
    if diagnostics.is_empty() {
        return;
    }

    let mut names = FxHashSet::default();
    for (before, token) in tokens.iter().zip(&tokens[1..]) {
        let is_unit = before.kind == Kind::Number && !token.starts_line;
        if !is_unit && unit_meant(token.text).is_some() {
            names.insert(token.text);
        }
    }

    for fix in diagnostics.iter_mut().flat_map(|finding| &mut finding.fixes) {
        let replaces_a_name = |edit: &Edit| names.contains(source[edit.span.range()].trim());
        fix.automatic &= !fix.edits.iter().any(replaces_a_name);
    }
}
