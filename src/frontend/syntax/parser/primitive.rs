//! Parsers of single tokens, names and lists.

use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::finding::Finding;
use super::unexpected::{Phrase, Unexpected};
use super::{Cursor, Extra, Rule, Tokens};
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::syntax::literal;
use crate::frontend::syntax::token::{Kind, Token};
use crate::frontend::syntax::tree::NameToken;

/// A short name for the bounds of a rule that is not boxed.
pub(super) trait Parse<'t, T>: Parser<'t, Tokens<'t>, T, Extra<'t>> + Clone + 't {}
impl<'t, T, P: Parser<'t, Tokens<'t>, T, Extra<'t>> + Clone + 't> Parse<'t, T> for P {}

/// The index of the next token.
pub(super) fn position(input: &Cursor<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// The tokens still to parse. No rule takes the `End` token, so there is at least one.
pub(super) fn ahead<'t>(input: &mut Cursor<'t, '_>) -> Tokens<'t> {
    let position = position(input);
    &input.state().tokens[position..]
}

pub(super) fn skip_tokens(input: &mut Cursor<'_, '_>, count: usize) {
    for _ in 0..count {
        input.skip();
    }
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

/// A token of this kind. Errors list it among what was expected.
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

/// One token, if the tokens ahead pass the test. Errors do not list it among what was expected.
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
    custom(move |input: &mut Cursor<'t, '_>| {
        if !test(ahead(input)) {
            return Err(Unexpected::quiet(position(input)));
        }
        Ok(())
    })
}

/// The `.` or `::` between the names of a path.
pub(super) fn dot<'t>() -> impl Parse<'t, &'t Token<'t>> {
    quiet(|tokens| matches!(tokens[0].kind, Kind::Dot | Kind::DoubleColon))
}

/// Where a name stands, which decides how it must be quoted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameSite {
    /// In an expression, where double quotes would make it text.
    Expression,
    Elsewhere,
}

impl NameSite {
    pub(super) fn quote(self) -> char {
        match self {
            Self::Expression => '`',
            Self::Elsewhere => '"',
        }
    }
}

/// The name that a token spells, without any quotes.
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
    name_or_reserved(NameSite::Elsewhere, |tokens| match tokens[0].kind {
        // These keywords follow a name, which was more likely left out.
        Kind::Stay | Kind::If | Kind::During | Kind::Within | Kind::After | Kind::As => {
            matches!(kind_at(tokens, 1), Kind::Comma | Kind::Colon | Kind::Arrow)
        }
        // At the start of a line, a reserved word more likely starts the next line.
        _ => !tokens[0].starts_line || matches!(kind_at(tokens, 1), Kind::Comma | Kind::Colon),
    })
}

/// A name. A reserved word is taken too if `meant_as_name` says so, and gets an error whose repair
/// puts it in quotes.
pub(super) fn name_or_reserved<'t>(
    site: NameSite,
    meant_as_name: fn(Tokens<'t>) -> bool,
) -> impl Parse<'t, Name> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let tokens = ahead(input);
        if tokens[0].kind.is_reserved() && meant_as_name(tokens) {
            input.state().add(Finding::ReservedName(tokens[0], site));
        } else if !tokens[0].kind.is_name() {
            return Err(Unexpected::wanted_phrase(position(input), Phrase::Name));
        }

        let is_in_expression = site == NameSite::Expression;
        input.state().names.push(NameToken { span: tokens[0].span, is_in_expression });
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
            // This takes nothing, but lets a later error list the keyword.
            input.parse(token(keyword).or_not())?;
            return Ok(None);
        }
        input.skip();
        input.parse(&content).map(Some)
    })
    .boxed()
}

/// A list that may be left out, known by its opening bracket. Errors do not list that bracket.
pub(super) fn optional_list<'t, T: 't>(open: Kind, list: Rule<'t, Vec<T>>) -> Rule<'t, Vec<T>> {
    custom(move |input: &mut Cursor<'t, '_>| {
        if ahead(input)[0].kind != open {
            return Ok(Vec::new());
        }
        input.parse(&list)
    })
    .boxed()
}

/// Guards a rule that can hold itself, so that no input overflows the stack.
pub(super) fn nested<'t, T: 't>(rule: Rule<'t, T>) -> Rule<'t, T> {
    custom(move |input: &mut Cursor<'t, '_>| {
        if input.state().nesting >= limits::NESTING {
            let message = format!("this is nested more than {} deep", limits::NESTING);
            let error = Diagnostic::new(Code::Limit, ahead(input)[0].span, message);
            input.state().limit_error = Some(error.help("give the inner parts names of their own"));
            return Err(Unexpected::quiet(position(input)));
        }

        input.state().nesting += 1;
        let result = input.parse(&rule);
        input.state().nesting -= 1;
        result
    })
    .boxed()
}
