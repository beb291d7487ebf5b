//! Parsers of single tokens, names and lists.

use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::state::Finding;
use super::unexpected::{Phrase, Unexpected};
use super::{Cursor, Extra, Rule, Tokens};
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::syntax::literal;
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::NameToken;

pub(super) trait Parse<'t, T>: Parser<'t, Tokens<'t>, T, Extra<'t>> + Clone + 't {}
impl<'t, T, P: Parser<'t, Tokens<'t>, T, Extra<'t>> + Clone + 't> Parse<'t, T> for P {}

pub(super) fn position(input: &Cursor<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// The tokens still to parse. No rule takes the `End` token, so there is at least one.
pub(super) fn ahead<'t>(input: &mut Cursor<'t, '_>) -> Tokens<'t> {
    let position = position(input);
    &input.state().tokens[position..]
}

/// The kind of the token `distance` ahead.
pub(super) fn kind_at(tokens: Tokens<'_>, distance: usize) -> Kind {
    tokens.get(distance).map_or(Kind::End, |token| token.kind)
}

/// Whether nothing stands between the token at `position` and the one before.
pub(super) fn follows_closely(tokens: Tokens<'_>, position: usize) -> bool {
    position > 0 && tokens[position - 1].span.end == tokens[position].span.start
}

/// The span of what was just parsed, which is at least one token.
pub(super) fn span<'t>(extra: &mut MapExtra<'t, '_, Tokens<'t>, Extra<'t>>) -> Span {
    let tokens = extra.slice();
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

pub(super) fn token<'t>(kind: Kind) -> impl Parse<'t, Span> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let next = &ahead(input)[0];
        if next.kind != kind {
            return Err(Unexpected::wanted(position(input), kind));
        }
        input.skip();
        Ok(next.span)
    })
}

/// A token that passes a test on the tokens from it on. Errors do not list it.
pub(super) fn quiet<'t>(test: fn(Tokens<'t>) -> bool) -> impl Parse<'t, &'t Token<'t>> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let tokens = ahead(input);
        if !test(tokens) {
            return Err(Unexpected::quiet(position(input)));
        }
        input.skip();
        Ok(&tokens[0])
    })
}

/// Takes nothing, and fails unless the tokens ahead pass the test.
pub(super) fn provided<'t>(test: fn(Tokens<'t>) -> bool) -> impl Parse<'t, ()> {
    custom(
        move |input: &mut Cursor<'t, '_>| {
            if test(ahead(input)) { Ok(()) } else { Err(Unexpected::quiet(position(input))) }
        },
    )
}

pub(super) fn name_of(token: &Token<'_>) -> Name {
    match token.kind {
        Kind::Quoted | Kind::Backticked => {
            Name::new(&literal::unquote(token.text).unwrap_or_default(), token.span)
        }
        _ => Name::new(token.text, token.span),
    }
}

/// A name where nothing else could stand.
pub(super) fn name<'t>() -> impl Parse<'t, Name> {
    name_or_reserved('"', |tokens| match tokens[0].kind {
        // The name before these was left out.
        Kind::Stay | Kind::If | Kind::During | Kind::Within | Kind::After | Kind::As => {
            matches!(kind_at(tokens, 1), Kind::Comma | Kind::Colon | Kind::Arrow)
        }
        _ => !tokens[0].starts_line || matches!(kind_at(tokens, 1), Kind::Comma | Kind::Colon),
    })
}

/// A name. A reserved word passes, with an error whose fix puts it in `quote`s, where
/// `meant_as_name` says so.
pub(super) fn name_or_reserved<'t>(
    quote: char,
    meant_as_name: fn(Tokens<'t>) -> bool,
) -> impl Parse<'t, Name> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let tokens = ahead(input);
        if tokens[0].kind.is_reserved() && meant_as_name(tokens) {
            input.state().add(Finding::ReservedName(tokens[0], quote));
        } else if !tokens[0].kind.is_name() {
            return Err(Unexpected::wanted_phrase(position(input), Phrase::Name));
        }
        input
            .state()
            .names
            .push(NameToken { span: tokens[0].span, is_in_expression: quote == '`' });
        input.skip();
        Ok(name_of(&tokens[0]))
    })
}

/// Items with commas between them, in brackets, with an optional last comma.
pub(super) fn bracketed<'t, T: 't>(open: Kind, item: Rule<'t, T>, close: Kind) -> Rule<'t, Vec<T>> {
    let items = item.separated_by(token(Kind::Comma)).allow_trailing().collect();
    items.delimited_by(token(open), token(close)).boxed()
}

/// One or more items with commas between them.
pub(super) fn comma_list<'t, T: 't>(item: Rule<'t, T>) -> Rule<'t, Vec<T>> {
    item.separated_by(token(Kind::Comma)).at_least(1).collect().boxed()
}

/// A clause that may be left out, known by its keyword.
pub(super) fn clause<'t, T: 't>(keyword: Kind, content: &Rule<'t, T>) -> Rule<'t, Option<T>> {
    let content = content.clone();
    // Once the keyword is there the clause is not optional, or its error would come too late.
    custom(move |input: &mut Cursor<'t, '_>| {
        if ahead(input)[0].kind != keyword {
            return input.parse(token(keyword).or_not()).map(|_| None);
        }
        input.skip();
        input.parse(&content).map(Some)
    })
    .boxed()
}

/// Guards a rule that can hold itself, so that no input overflows the stack.
pub(super) fn nested<'t, T: 't>(rule: Rule<'t, T>) -> Rule<'t, T> {
    custom(move |input: &mut Cursor<'t, '_>| {
        if input.state().nesting >= limits::NESTING {
            let message = format!("this is nested more than {} deep", limits::NESTING);
            let error = Diagnostic::new(Code::Limit, ahead(input)[0].span, message);
            input.state().limit_passed =
                Some(error.help("give the inner parts names of their own"));
            return Err(Unexpected::quiet(position(input)));
        }
        input.state().nesting += 1;
        let result = input.parse(&rule);
        input.state().nesting -= 1;
        result
    })
    .boxed()
}
