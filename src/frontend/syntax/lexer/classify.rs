//! Gives a piece of text its kind of token, and reports a piece that is malformed.

use super::piece::Piece;
use crate::base::text::listed_names;
use crate::base::{Code, Diagnostic, Span, Time};
use crate::frontend::syntax::literal::{self, BadNumber};
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::units::{may_share_unit, unit_meant};

/// The kind of the piece at `span`, which is neither space nor a comment, and follows the tokens
/// `before`.
pub(super) fn classify(
    piece: Piece,
    source: &str,
    span: Span,
    before: &[Token<'_>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Kind {
    let text = &source[span.range()];
    let error = match piece {
        Piece::Word if text == "_" => return Kind::Underscore,
        Piece::Word => return Kind::keyword(text).unwrap_or(Kind::Identifier),
        Piece::Number => match literal::number(text) {
            Ok(_) => return Kind::Number,
            Err(cause) => bad_number(cause, span, before),
        },
        Piece::Quoted(kind) if literal::unquote(text).is_some() => return kind,
        Piece::Quoted(_) => {
            Diagnostic::new(Code::Syntax, span, "this text has an escape that is not one of JSON's")
                .help(r#"the escapes are \" \\ \/ \b \f \n \r \t and \u with four hex digits"#)
        }
        Piece::Misquoted => {
            let Some(content) = literal::unquote(text) else { return Kind::Foreign };
            diagnostics.push(wrong_quotes(&content, source, span));
            // What was meant is plain enough to parse on with.
            return Kind::Quoted;
        }
        Piece::UnclosedQuote => Diagnostic::new(Code::Syntax, span, "this quote is never closed")
            .help(format!("add a {text} before the line ends")),
        Piece::UnclosedComment => {
            let opening = Span { end: span.start + 2, ..span };
            Diagnostic::new(Code::Syntax, opening, "this comment is never closed")
                .help("end it with `*/`; comments nest, so each `/*` inside needs its own")
        }
        _ => return Kind::mark(text).unwrap_or(Kind::Foreign),
    };

    diagnostics.push(error);
    Kind::Broken
}

/// The error for `content` that stands in typographic or single quotes at `span`.
fn wrong_quotes(content: &str, source: &str, span: Span) -> Diagnostic {
    // Beside a word or each other, the marks may be primes or apostrophes, as in `x' = y'` and
    // `'it''s'`.
    let adjoins = |c: char| unicode_ident::is_xid_continue(c) || c == '\'';
    let stands_apart = !source[..span.start as usize].ends_with(adjoins)
        && !source[span.end as usize..].starts_with(adjoins);
    // In some languages single quotes keep a backslash, as in `'C:\temp'`.
    let has_backslash = source[span.range()].contains('\\');

    let straight = serde_json::Value::from(content).to_string();
    Diagnostic::new(Code::Syntax, span, "text and names take straight double quotes")
        .suggest(format!("write `{straight}`"), span, straight)
        .safe_if(stands_apart && !has_backslash)
}

fn bad_number(cause: BadNumber<'_>, span: Span, before: &[Token<'_>]) -> Diagnostic {
    let error = |message: &str| Diagnostic::new(Code::Syntax, span, message);
    match cause {
        BadNumber::TooLong => error("this number is too large or too precise")
            .help("a number has at most 38 digits, and a time is at most 292 years"),
        BadNumber::FractionOfANanosecond => {
            error("time is a whole number of nanoseconds").help("round it to the nanosecond")
        }
        BadNumber::Suffix(suffix) if looks_like_radix(suffix, span) => {
            error("this is not a number")
                .help("hexadecimal is written `0x1f`, binary `0b101`, and there is no octal")
        }
        BadNumber::Suffix(suffix) => unknown_unit(suffix, span, before),
    }
}

/// Whether a number is one digit and then the letter of a radix, as in `0o17` and `0xfg`.
fn looks_like_radix(suffix: &str, number: Span) -> bool {
    let has_one_digit = number.end - number.start == 1 + suffix.len() as u32;
    has_one_digit && suffix.starts_with(['x', 'o', 'b'])
}

fn unknown_unit(suffix: &str, number: Span, before: &[Token<'_>]) -> Diagnostic {
    let units = listed_names(Time::UNITS.map(|(name, _)| name), "and");
    let error = Diagnostic::new(Code::Syntax, number, format!("`{suffix}` is not a unit of time"))
        .note(format!("the units are {units}"));

    let place = Span { start: number.end - suffix.len() as u32, ..number };
    match unit_meant(suffix) {
        Some(unit) => {
            error.suggest(format!("write `{unit}`"), place, unit).safe_if(!may_share_unit(before))
        }
        None if suffix == "m" => error
            .help("write `min` or `ms`")
            .suggest("write `min`", place, "min")
            .suggest("write `ms`", place, "ms"),
        None => error.help("a name that starts with a digit needs double quotes"),
    }
}
