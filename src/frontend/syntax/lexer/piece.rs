//! Cuts a text into pieces. This never fails, since any character is at least a piece by itself.

use chumsky::prelude::*;

use crate::frontend::syntax::token::Kind;

/// The marks of several characters, including those that only other languages have. A mark stands
/// before any that it starts with.
const LONG_MARKS: [&str; 18] = [
    "..=", "...", "::=", "-->", "===", "..", "->", "==", "!=", "<=", ">=", "&&", "||", "::", "=>",
    ":=", "+=", "-=",
];

/// What a stretch of text looks like. Whether it is valid has not been checked yet.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Space,
    Word,
    Mark,
    /// Digits, with any letters that follow them.
    Number,
    Quoted(Kind),
    /// Text in typographic or single quotes.
    Misquoted,
    UnclosedQuote,
    Comment,
    /// A comment that starts with `#`, as in other languages.
    HashComment,
    UnclosedComment,
}

pub(super) fn split(source: &str) -> Vec<(Piece, SimpleSpan)> {
    let pieces = piece().map_with(|piece, extra| (piece, extra.span())).repeated().collect();
    pieces.parse(source).into_output().expect("any character is a piece")
}

fn piece<'t>() -> impl Parser<'t, &'t str, Piece> {
    // A byte-order mark and a zero-width space cannot be seen, and come along with pasted text.
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    let space = character(is_space).repeated().at_least(1);
    let word = character(|c| c == '_' || unicode_ident::is_xid_start(c)).then(rest_of_word());
    let misquoted = one_of("“„‘'").then(none_of("”“’'\r\n").repeated()).then(one_of("”“’'"));

    let rest_of_line = none_of("\r\n").repeated();
    let starts_attribute = character(char::is_whitespace).repeated().then(one_of("[!"));
    let hash_comment = just('#').then(starts_attribute.not()).then(rest_of_line);

    choice((
        space.to(Piece::Space),
        word.to(Piece::Word),
        // The last alternative would take these too, but they are too common to wait for it.
        one_of("{}(),").to(Piece::Mark),
        number().to(Piece::Number),
        just("//").then(rest_of_line).to(Piece::Comment),
        block_comment(),
        quoted('"').to(Piece::Quoted(Kind::Quoted)),
        quoted('`').to(Piece::Quoted(Kind::Backticked)),
        one_of("\"`").to(Piece::UnclosedQuote),
        misquoted.to(Piece::Misquoted),
        hash_comment.to(Piece::HashComment),
        choice(LONG_MARKS.map(just)).to(Piece::Mark),
        any().to(Piece::Mark),
    ))
}

fn character<'t>(test: fn(char) -> bool) -> impl Parser<'t, &'t str, char> + Copy {
    any().filter(move |c: &char| test(*c))
}

fn rest_of_word<'t>() -> impl Parser<'t, &'t str, ()> {
    character(unicode_ident::is_xid_continue).repeated()
}

/// The rest of the word covers a unit, the digits after `0x`, and an exponent that has no sign.
fn number<'t>() -> impl Parser<'t, &'t str, ()> {
    let digit = character(|c| c.is_ascii_digit());
    let digits = digit.then(character(|c| c.is_ascii_digit() || c == '_').repeated());
    let fraction = just('.').then(digits);
    let signed_exponent = one_of("eE").then(one_of("+-")).then(digit);

    digits.then(fraction.or_not()).then(signed_exponent.or_not()).then(rest_of_word()).ignored()
}

/// Text between two of `quote`, on one line.
fn quoted<'t>(quote: char) -> impl Parser<'t, &'t str, ()> {
    let escape = just('\\').ignore_then(none_of("\r\n"));
    let content = escape.or(none_of([quote, '\\', '\r', '\n'])).repeated();
    just(quote).then(content).then(just(quote)).ignored()
}

/// Block comments nest, as in Rust. The depth is counted, since recursion could overflow the stack.
fn block_comment<'t>() -> impl Parser<'t, &'t str, Piece> {
    just("/*").ignore_then(custom(|input| {
        let mut depth = 1usize;
        let mut previous = ' ';
        while depth > 0 {
            let Some(current) = input.next() else { return Ok(Piece::UnclosedComment) };

            // A character is part of only one delimiter, so `/*/` opens and does not close.
            match (previous, current) {
                ('*', '/') => {
                    depth -= 1;
                    previous = ' ';
                }
                ('/', '*') => {
                    depth += 1;
                    previous = ' ';
                }
                _ => previous = current,
            }
        }
        Ok(Piece::Comment)
    }))
}
