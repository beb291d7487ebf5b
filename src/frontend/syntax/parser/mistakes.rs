//! Common mistakes. Each is parsed as what it probably means, and reported with a repair.
//!
//! A repair is safe only where the mistake has no other reading, in this language or in one that
//! the writer may have had in mind.

use chumsky::prelude::*;

use super::primitive::{Parse, ahead, follows_closely, kind_at, position, token};
use super::state::State;
use super::unexpected::Unexpected;
use super::{Cursor, Tokens};
use crate::base::text::closest;
use crate::base::{Code, Diagnostic, Span};
use crate::frontend::syntax::token::Kind;

/// How many tokens back the context of a mistake is sought, so that a long line of mistakes does
/// not take quadratic time.
const MAX_LOOKBACK: usize = 256;

/// Takes any of the wrong `spellings` in place of `meant`, and reports it with `reason` as its
/// label.
pub(super) fn substitute<'t>(
    spellings: &'static [&'static str],
    meant: Kind,
    reason: &'static str,
) -> impl Parse<'t, Span> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let at = position(input);
        let tokens = input.state().tokens;
        let found = &tokens[at];
        if !spellings.contains(&found.text) {
            return Err(Unexpected::quiet(at));
        }
        input.skip();

        // In `list<int, 3>:= []`, the `>` and the `=` must not become one sign.
        let joins_a_sign = follows_closely(tokens, at)
            && tokens[at - 1].text.ends_with(['<', '>', '=', '!', '.', '-', '&', '|']);
        let spelling = meant.spelling();
        let replacement = if joins_a_sign { format!(" {spelling}") } else { spelling.to_owned() };

        let message = format!("expected `{spelling}`, found `{}`", found.text);
        let error = Diagnostic::new(Code::Syntax, found.span, message)
            .label(reason)
            .suggest(format!("write `{spelling}`"), found.span, replacement)
            .safe_if(has_one_reading(tokens, at, meant));
        input.state().report(error);
        Ok(found.span)
    })
}

/// Whether the mistake at `at` can only stand for `meant`. Any that is not listed is a guess: `...`
/// may leave out its end, `&` may be on bits, and `||` in a rule may be interleaving.
fn has_one_reading(tokens: Tokens<'_>, at: usize, meant: Kind) -> bool {
    match (tokens[at].text, meant) {
        ("=>" | "-->" | "→", Kind::Arrow)
        | ("->" | "=>" | "→" | ":" | ":=" | "::=", Kind::Assign)
        | ("===", Kind::Equal)
        | ("and", Kind::AndAnd)
        | ("or", Kind::OrOr)
        | ("within" | "during", Kind::For) => true,
        // As a statement, `x == 1` may be an assertion.
        ("==", Kind::Assign) => is_in_declaration(&tokens[..at]),
        // As a statement, `a = b = true` may assign twice. And `a =! b` may be `a != b`.
        ("=", Kind::Equal) => {
            let is_reversed =
                kind_at(tokens, at + 1) == Kind::Bang && follows_closely(tokens, at + 1);
            context(&tokens[..at]) == Context::Condition && !is_reversed
        }
        // Python's `not` takes a whole comparison, and `!` only the next operand.
        ("not", Kind::Bang) => is_lone_operand(&tokens[at + 1..]),
        // Not in `emit a, b`, nor in `x = 1,5`.
        (",", Kind::Semicolon) => {
            kind_at(tokens, at + 1) == Kind::CloseBrace
                || surely_starts_statement(&tokens[at + 1..])
        }
        _ => false,
    }
}

/// What is being written at some place.
#[derive(PartialEq, Eq)]
enum Context {
    Condition,
    Declaration,
    Unknown,
}

/// The context after the tokens `before`, by the nearest keyword in the same statement and line.
fn context(before: Tokens<'_>) -> Context {
    use Kind::*;
    for token in before.iter().rev().take(MAX_LOOKBACK) {
        match token.kind {
            If | Invariant | Always | Finally | Where | Exclude => return Context::Condition,
            Const | Var | Type | Rule | Scenario | Measure => return Context::Declaration,
            OpenBrace | CloseBrace | Semicolon => break,
            _ if token.starts_line => break,
            _ => {}
        }
    }
    Context::Unknown
}

fn is_in_declaration(before: Tokens<'_>) -> bool {
    // The last token is left out, since it may be a variable that is called `type`.
    let before_name = &before[..before.len().saturating_sub(1)];
    context(before_name) == Context::Declaration
}

/// Whether the tokens start with a name or a field that no tighter operator than `&&` follows.
fn is_lone_operand(tokens: Tokens<'_>) -> bool {
    use Kind::*;
    let mut next = 1;
    while kind_at(tokens, next) == Dot && kind_at(tokens, next + 1).is_name() {
        next += 2;
    }

    let kind = kind_at(tokens, next);
    matches!(kind, AndAnd | OrOr | OpenBrace | CloseBrace | CloseParen | Semicolon | Comma | Arrow)
        || (kind.is_word() && kind != As)
}

/// Whether the tokens can only be the start of a new statement.
///
/// An `if` on the same line may be a condition on what came before, as in `x = 1 if c`.
pub(super) fn surely_starts_statement(tokens: Tokens<'_>) -> bool {
    match tokens[0].kind {
        Kind::Emit | Kind::Schedule => true,
        Kind::If => tokens[0].starts_line,
        _ => tokens.get(1).is_some_and(|next| matches!(next.text, "=" | ":=" | "+=" | "-=")),
    }
}

/// Takes nothing, and reports that `keyword` was left out before a name, where `test` says so.
/// `has_one_reading` is given the position of that name, and says whether the repair is safe.
pub(super) fn forgotten<'t>(
    keyword: Kind,
    test: fn(Tokens<'t>) -> bool,
    has_one_reading: fn(&State<'t>, usize) -> bool,
) -> impl Parse<'t, Span> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let tokens = ahead(input);
        if !test(tokens) {
            return Err(Unexpected::quiet(position(input)));
        }

        let at = position(input);
        let keyword = keyword.spelling();
        let gap = tokens[0].span.before();
        let message = format!("expected `{keyword}` before this name");
        let error = Diagnostic::new(Code::Syntax, tokens[0].span, message)
            .suggest(format!("add `{keyword}`"), gap, format!("{keyword} "))
            .safe_if(has_one_reading(input.state(), at));
        input.state().report(error);
        Ok(gap)
    })
}

/// `initial`, or a word like it before `noun`, where no other word may stand.
pub(super) fn initial<'t>(noun: Kind) -> impl Parse<'t, Span> {
    let misspelt = custom(move |input: &mut Cursor<'t, '_>| {
        let tokens = ahead(input);
        let found = &tokens[0];
        let is_before_noun =
            found.kind == Kind::Identifier && tokens[1].kind == noun && !tokens[1].starts_line;
        if !is_before_noun || !resembles_initial(found.text) {
            return Err(Unexpected::quiet(position(input)));
        }
        input.skip();

        let is_one_letter_off = strsim::osa_distance(&found.text.to_lowercase(), "initial") < 2;
        let message = format!("expected `initial`, found `{}`", found.text);
        let error = Diagnostic::new(Code::Syntax, found.span, message)
            .suggest("write `initial`", found.span, "initial")
            .safe_if(is_one_letter_off);
        input.state().report(error);
        Ok(found.span)
    });
    token(Kind::Initial).or(misspelt)
}

fn resembles_initial(word: &str) -> bool {
    !closest(word, ["initial"]).is_empty() || matches!(word, "init" | "start")
}

pub(super) fn arrow<'t>() -> impl Parse<'t, Span> {
    token(Kind::Arrow).or(substitute(&["=>", "-->", "→"], Kind::Arrow, "the arrow is `->`"))
}

/// The `=` that gives a name its value.
pub(super) fn assign<'t>() -> impl Parse<'t, Span> {
    token(Kind::Assign).or(substitute(&["==", ":="], Kind::Assign, "a single `=` gives a value"))
}
